//! Exceedance curves and layers from a year loss table.

use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::statistics::sample::summarise;

use super::plan::Questions;
use super::simulated_years::SimulatedYears;
use super::weighted_years::WeightedFigures;
use super::{Exceedance, ReinsuranceLayer, ReturnPeriodLoss, ThresholdChance};

/// What is reported of one yearly figure. The lists have an entry for each level.
struct Curve {
    mean: SimulatedValue,
    standard_deviation: f64,
    quantiles: Vec<SimulatedValue>,
    tail_means: Vec<SimulatedValue>,
}

pub fn analyse(
    years: &SimulatedYears,
    asked: &Questions,
    context: &Context,
) -> Result<Exceedance, Cancelled> {
    let largest = years.yearly(|year| year.iter().map(|row| row.loss).fold(0.0, f64::max));
    let totals = years.yearly(|year| year.iter().map(|row| row.loss).sum());
    let levels: Vec<f64> = asked.return_periods.iter().map(|period| 1.0 - period.recip()).collect();
    let occurrence = curve(&largest, years, &levels, context)?;
    let aggregate = curve(&totals, years, &levels, context)?;
    let chance = |holds: &dyn Fn(f64) -> bool| years.mean(largest.iter().map(|&loss| f64::from(holds(loss))));
    let at = |place: usize| ReturnPeriodLoss {
        return_period: asked.return_periods[place],
        occurrence_loss: occurrence.quantiles[place],
        aggregate_loss: aggregate.quantiles[place],
        aggregate_tail_mean: aggregate.tail_means[place],
    };
    let layer = |layer: &ReinsuranceLayer| {
        context.check()?;
        let ceded = years.yearly(|year| {
            year.iter().map(|row| (row.loss - layer.attachment).clamp(0.0, layer.limit)).sum()
        });
        let within = |extra: usize| {
            let most =
                layer.reinstatements.map_or(f64::INFINITY, |count| (count + extra) as f64 * layer.limit);
            years.mean(ceded.iter().map(|total| total.min(most)))
        };
        Ok(layer.priced(
            [chance(&|loss| loss > layer.attachment), chance(&|loss| loss >= layer.attachment + layer.limit)],
            years.mean(ceded.iter().copied()),
            [0, 1].map(within),
        ))
    };
    let threshold = |&threshold: &f64| ThresholdChance {
        threshold,
        occurrence_probability: chance(&|loss| loss > threshold),
    };
    Ok(Exceedance {
        event_rate: years.mean(years.yearly(|year| year.len() as f64).into_iter()),
        average_annual_loss: aggregate.mean,
        annual_standard_deviation: aggregate.standard_deviation,
        return_periods: (0..levels.len()).map(at).collect(),
        thresholds: asked.thresholds.iter().map(threshold).collect(),
        layers: asked.layers.iter().map(layer).collect::<Result<_, _>>()?,
    })
}

fn curve(
    figures: &[f64],
    years: &SimulatedYears,
    levels: &[f64],
    context: &Context,
) -> Result<Curve, Cancelled> {
    let Some(weights) = &years.weights else {
        let distribution = summarise(figures, levels, context)?.distribution;
        let at_levels = || distribution.levels.iter();
        return Ok(Curve {
            mean: SimulatedValue::new(distribution.mean, distribution.mean_standard_error),
            standard_deviation: distribution.standard_deviation,
            quantiles: at_levels().map(|at| at.simulated_quantile()).collect(),
            tail_means: at_levels()
                .map(|at| SimulatedValue::new(at.upper_tail_mean, at.upper_tail_mean_standard_error))
                .collect(),
        });
    };
    let weighted = WeightedFigures::new(figures, weights);
    let mut curve = Curve {
        mean: weighted.mean_of(|figure| figure),
        standard_deviation: weighted.standard_deviation(),
        quantiles: Vec::new(),
        tail_means: Vec::new(),
    };
    for &level in levels {
        context.check()?;
        curve.quantiles.push(weighted.quantile(level));
        curve.tail_means.push(weighted.tail_mean(level));
    }
    Ok(curve)
}
