//! Draws complete squares of increments, and finds each origin's expected ultimate.

use super::{BackwardFactor, ChangingSeverity, PentikainenRantala, ReportingFactor, Simulator};
use crate::methods::{Cancelled, Context};
use crate::numerics::quadrature::integrate;
use crate::numerics::random::Stream;

/// Inflation paths behind an expected ultimate under a floor, which has no closed form.
const PILOT_PATHS: usize = 20_000;

/// Increments by origin and age.
pub type Square = Vec<Vec<f64>>;

pub fn draw(
    simulator: &Simulator,
    periods: usize,
    stream: &mut Stream,
    context: &Context,
) -> Result<Square, Cancelled> {
    let index = if let Simulator::PentikainenRantala(model) = simulator {
        model.price_index(periods, stream)
    } else {
        Vec::new()
    };
    let growth = 1.0 + simulator.trend();
    let origin = |origin: usize| {
        context.check()?;
        let level = growth.powi(origin as i32);
        Ok(match simulator {
            Simulator::ReportingFactor(model) => model.increments(level, periods, stream),
            Simulator::BackwardFactor(model) => model.increments(level, periods, stream),
            Simulator::ChangingSeverity(model) => model.increments(level, periods, stream),
            Simulator::PentikainenRantala(model) => model
                .expected(origin, &index)
                .zip(model.errors(periods, stream))
                .map(|(mean, error)| mean * error)
                .collect(),
        })
    };
    (0..periods).map(origin).collect()
}

pub fn expected_ultimates(simulator: &Simulator, periods: usize, stream: &mut Stream) -> Vec<f64> {
    let first = match simulator {
        Simulator::ReportingFactor(ReportingFactor {
            claim_count_mean,
            severity_log_mean,
            severity_log_deviation,
            ..
        })
        | Simulator::BackwardFactor(BackwardFactor {
            claim_count_mean,
            severity_log_mean,
            severity_log_deviation,
            ..
        }) => claim_count_mean * (severity_log_mean + 0.5 * severity_log_deviation.powi(2)).exp(),
        Simulator::ChangingSeverity(model) => model.claim_count_mean * model.mean_final_claim(periods),
        Simulator::PentikainenRantala(model) => {
            let mut index = vec![0.0; 2 * periods - 1];
            for _ in 0..PILOT_PATHS {
                index
                    .iter_mut()
                    .zip(model.price_index(periods, stream))
                    .for_each(|(mean, level)| *mean += level / PILOT_PATHS as f64);
            }
            return (0..periods).map(|origin| model.expected(origin, &index).sum()).collect();
        }
    };
    (0..periods).map(|origin| first * (1.0 + simulator.trend()).powi(origin as i32)).collect()
}

fn normals(count: usize, stream: &mut Stream) -> Vec<f64> {
    let mut draws = vec![0.0; count];
    stream.fill_normal(&mut draws);
    draws
}

/// The sum of a Poisson number of lognormal claims.
fn compound(count_mean: f64, log_mean: f64, log_deviation: f64, stream: &mut Stream) -> f64 {
    normals(stream.poisson(count_mean) as usize, stream)
        .into_iter()
        .map(|normal| (log_mean + log_deviation * normal).exp())
        .sum()
}

impl ReportingFactor {
    /// From the unreported amount, since late increments are too small to survive a difference of totals.
    fn increments(&self, level: f64, periods: usize, stream: &mut Stream) -> Vec<f64> {
        let mut unreported = level
            * compound(self.claim_count_mean, self.severity_log_mean, self.severity_log_deviation, stream);
        let mut increments = Vec::with_capacity(periods);
        for age in 1..periods {
            let step =
                self.step_base + self.step_uniform * stream.uniform() + self.step_log * (age as f64).ln();
            increments.push(-unreported * (-step).exp_m1());
            unreported *= (-step).exp();
        }
        increments.push(unreported);
        increments
    }
}

impl BackwardFactor {
    fn increments(&self, level: f64, periods: usize, stream: &mut Stream) -> Vec<f64> {
        let mut cumulative = level
            * compound(self.claim_count_mean, self.severity_log_mean, self.severity_log_deviation, stream);
        let steps = self
            .log_factor_means
            .iter()
            .flatten()
            .rev()
            .zip(self.log_factor_deviations.iter().flatten().rev());
        let mut increments = Vec::with_capacity(periods);
        for ((mean, deviation), normal) in steps.zip(normals(periods - 1, stream)) {
            let earlier = cumulative * (-mean - deviation * normal).exp();
            increments.push(cumulative - earlier);
            cumulative = earlier;
        }
        increments.push(cumulative);
        increments.reverse();
        increments
    }
}

impl ChangingSeverity {
    /// The ages whose scale and shape value a claim at `age` (from 1), if it settles in period `settled` (from 0).
    fn valued_at(&self, age: usize, settled: usize) -> (usize, usize) {
        if self.freeze_at_settlement {
            (age.min(settled + 1), age.min(settled + 1))
        } else {
            (age, age.min(settled))
        }
    }

    /// A claim is worth scale × (exp(E / shape) - 1), for one exponential E that it keeps for life.
    fn increments(&self, level: f64, periods: usize, stream: &mut Stream) -> Vec<f64> {
        let scales: Vec<f64> = (0..=periods).map(|age| level * self.scale(age)).collect();
        let mut increments = vec![0.0; periods];
        for _ in 0..stream.poisson(self.claim_count_mean) as usize {
            let size = stream.exponential();
            let reported = stream.uniform() + self.report_delay_mean * stream.exponential();
            let settled =
                ((reported + self.settlement_delay_mean * stream.exponential()) as usize).min(periods);
            let (mut before, mut latest) = (0.0, (usize::MAX, 0.0));
            for age in (reported as usize).min(periods - 1) + 1..=periods {
                let (scale_age, shape_age) = self.valued_at(age, settled);
                if latest.0 != shape_age {
                    latest = (shape_age, (size / self.shape(shape_age)).exp_m1());
                }
                let value = scales[scale_age] * latest.1;
                increments[age - 1] += value - std::mem::replace(&mut before, value);
            }
        }
        increments
    }

    /// Σ P(settles in period R) × scale / (shape - 1), at the last age.
    fn mean_final_claim(&self, periods: usize) -> f64 {
        let (first, second) = (self.report_delay_mean, self.settlement_delay_mean);
        let delays_exceed = |time: f64| match time {
            ..=0.0 => 1.0,
            _ if (first - second).abs() < 1e-6 * first => (1.0 + time / first) * (-time / first).exp(),
            _ => (first * (-time / first).exp() - second * (-time / second).exp()) / (first - second),
        };
        let still_open = |period: usize| {
            let Ok(share) = integrate(&[0.0, 1.0], 1e-12, |occurred| {
                Ok::<_, std::convert::Infallible>([delays_exceed(period as f64 - occurred)])
            });
            if period > periods { 0.0 } else { share.value[0] }
        };
        let weighted_mean = |settled: usize| {
            let (scale_age, shape_age) = self.valued_at(periods, settled);
            (still_open(settled) - still_open(settled + 1)) * self.scale(scale_age)
                / (self.shape(shape_age) - 1.0)
        };
        (0..=periods).map(weighted_mean).sum()
    }
}

impl PentikainenRantala {
    /// By calendar period, from 1 in the first. The floored rate feeds the next period.
    fn price_index(&self, periods: usize, stream: &mut Stream) -> Vec<f64> {
        let (mut rate, mut index) = (self.inflation, vec![1.0]);
        for shock in normals(2 * periods - 2, stream) {
            rate = (self.inflation
                + self.inflation_persistence * (rate - self.inflation)
                + self.inflation_volatility * shock)
                .max(self.inflation_floor);
            index.push(index[index.len() - 1] * (1.0 + rate));
        }
        index
    }

    fn expected(&self, origin: usize, index: &[f64]) -> impl Iterator<Item = f64> {
        let exposure = self.first_year_losses * (1.0 + self.exposure_growth).powi(origin as i32);
        self.pattern
            .iter()
            .flatten()
            .zip(&index[origin..])
            .map(move |(share, level)| exposure * share * level)
    }

    fn errors(&self, periods: usize, stream: &mut Stream) -> impl Iterator<Item = f64> {
        normals(periods, stream).into_iter().scan(0.0, |excess, shock| {
            *excess = self.reporting_persistence * *excess + self.reporting_volatility * shock;
            Some(1.0 + *excess)
        })
    }
}
