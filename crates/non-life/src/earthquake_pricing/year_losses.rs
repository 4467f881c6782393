//! Exceedance curves and layers from a year loss table.

use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::statistics::moments::mean;
use halley_numerics::statistics::sample::summarise;

use super::plan::Questions;
use super::{Exceedance, ReinsuranceLayer, ReturnPeriodLoss, ThresholdChance, YearLoss};

/// `rows` are in rising year, and the rest of the `years` had no loss.
pub fn analyse(
    rows: &[YearLoss],
    years: usize,
    asked: &Questions,
    context: &Context,
) -> Result<Exceedance, Cancelled> {
    let yearly = |figure: &dyn Fn(&[YearLoss]) -> f64| {
        rows.chunk_by(|a, b| a.year == b.year)
            .map(figure)
            .chain(std::iter::repeat(0.0))
            .take(years)
            .collect::<Vec<f64>>()
    };
    let largest = yearly(&|year| year.iter().map(|row| row.loss).fold(0.0, f64::max));
    let levels: Vec<f64> = asked.return_periods.iter().map(|period| 1.0 - period.recip()).collect();
    let occurrence = summarise(&largest, &levels, context)?.distribution;
    let aggregate =
        summarise(&yearly(&|year| year.iter().map(|row| row.loss).sum()), &levels, context)?.distribution;
    let chance = |holds: &dyn Fn(f64) -> bool| {
        largest.iter().filter(|&&loss| holds(loss)).count() as f64 / years as f64
    };
    let at = |place: usize| {
        let (one, all) = (&occurrence.levels[place], &aggregate.levels[place]);
        ReturnPeriodLoss {
            return_period: asked.return_periods[place],
            occurrence_loss: one.simulated_quantile(),
            aggregate_loss: all.simulated_quantile(),
            aggregate_tail_mean: SimulatedValue::new(all.upper_tail_mean, all.upper_tail_mean_standard_error),
        }
    };
    let layer = |layer: &ReinsuranceLayer| {
        context.check()?;
        let ceded = yearly(&|year| {
            year.iter().map(|row| (row.loss - layer.attachment).clamp(0.0, layer.limit)).sum()
        });
        let within = |extra: usize| {
            let most =
                layer.reinstatements.map_or(f64::INFINITY, |count| (count + extra) as f64 * layer.limit);
            ceded.iter().map(|total| total.min(most)).sum::<f64>() / years as f64
        };
        Ok(layer.priced(
            [chance(&|loss| loss > layer.attachment), chance(&|loss| loss >= layer.attachment + layer.limit)],
            mean(&ceded),
            [0, 1].map(within),
        ))
    };
    Ok(Exceedance {
        event_rate: rows.len() as f64 / years as f64,
        average_annual_loss: SimulatedValue::new(aggregate.mean, aggregate.mean_standard_error),
        annual_standard_deviation: aggregate.standard_deviation,
        return_periods: (0..levels.len()).map(at).collect(),
        thresholds: asked
            .thresholds
            .iter()
            .map(|&threshold| ThresholdChance {
                threshold,
                occurrence_probability: chance(&|loss| loss > threshold),
            })
            .collect(),
        layers: asked.layers.iter().map(layer).collect::<Result<_, _>>()?,
    })
}
