//! Draws complete squares of increments, and finds each origin's expected ultimate.

use super::{BackwardFactor, ChangingSeverity, PentikainenRantala, ReportingFactor, Simulator};
use crate::methods::{Cancelled, Context};
use crate::numerics::quadrature::integrate;
use crate::numerics::random::Stream;
use crate::numerics::vector;

/// Inflation paths behind an expected ultimate under a floor, which has no closed form.
const PILOT_PATHS: usize = 20_000;
/// Below this, 1 - exp(-step) would lose digits.
const SMALL_STEP: f64 = 0.01;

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
    let mut claims = normals(stream.poisson(count_mean) as usize, stream);
    vector::update(&mut claims, [], move |normal, []| log_mean + log_deviation * normal);
    vector::exp(&mut claims);
    vector::sum(&claims)
}

impl ReportingFactor {
    /// From the unreported amount, since late increments are too small to survive a difference of totals.
    fn increments(&self, level: f64, periods: usize, stream: &mut Stream) -> Vec<f64> {
        let mut unreported = level
            * compound(self.claim_count_mean, self.severity_log_mean, self.severity_log_deviation, stream);
        let mut steps: Vec<f64> = (1..=periods).map(|age| age as f64).collect();
        vector::ln(&mut steps);
        steps.iter_mut().for_each(|log| {
            *log = self.step_base + self.step_uniform * stream.uniform() + self.step_log * *log
        });
        let mut increments: Vec<f64> = steps.iter().map(|step| -step).collect();
        vector::exp(&mut increments);
        for (increment, step) in increments.iter_mut().zip(&steps[..periods - 1]) {
            let reported = if *step < SMALL_STEP { -(-step).exp_m1() } else { 1.0 - *increment };
            (*increment, unreported) = (unreported * reported, unreported * *increment);
        }
        increments[periods - 1] = unreported;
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
        let mut increments = normals(periods, stream);
        increments
            .iter_mut()
            .zip(steps)
            .for_each(|(normal, (mean, deviation))| *normal = -mean - deviation * *normal);
        vector::exp(&mut increments);
        for increment in &mut increments[..periods - 1] {
            let earlier = cumulative * *increment;
            (*increment, cumulative) = (cumulative - earlier, earlier);
        }
        increments[periods - 1] = cumulative;
        increments.reverse();
        increments
    }
}

struct Claims {
    sizes: Vec<f64>,
    /// The time of each report.
    reports: Vec<f64>,
    /// For each period from 0: how many claims settle in it or later.
    unsettled: Vec<usize>,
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
        let Claims { sizes, reports, unsettled } = self.claims(periods, stream);
        let mut work = vec![0.0; 3 * sizes.len()];
        let (powers, rest) = work.split_at_mut(sizes.len());
        let (mut values, mut earlier) = rest.split_at_mut(sizes.len());
        let grow = |shape_age: usize, powers: &mut [f64]| {
            let per_shape = self.shape(shape_age).recip();
            vector::update(powers, [&sizes], move |_, [size]| size * per_shape);
            vector::exp(powers);
        };
        if !self.freeze_at_settlement {
            grow(0, powers);
        }
        let mut increments = vec![0.0; periods];
        for age in 1..=periods {
            // Only the first `growing` claims take this age's shape, and only the first `open` its scale.
            let growing = unsettled[age - usize::from(self.freeze_at_settlement)];
            let open = if self.freeze_at_settlement { growing } else { sizes.len() };
            let (scale, deadline) =
                (level * self.scale(age), if age < periods { age as f64 } else { f64::INFINITY });
            grow(age, &mut powers[..growing]);
            vector::update(&mut values[..open], [powers, &reports], move |_, [power, report]| {
                if report < deadline { scale * (power - 1.0) } else { 0.0 }
            });
            increments[age - 1] =
                vector::sums([&values[..open], &earlier[..open]], |[now, before]| [now - before])[0];
            std::mem::swap(&mut values, &mut earlier);
        }
        increments
    }

    /// One origin's claims, those that settle last first.
    fn claims(&self, periods: usize, stream: &mut Stream) -> Claims {
        let count = stream.poisson(self.claim_count_mean) as usize;
        let (mut draws, mut reports) = (vec![0.0; 3 * count], vec![0.0; count]);
        stream.fill_exponential(&mut draws);
        stream.fill_uniform(&mut reports);
        let (report_delays, settlement_delays) = draws[count..].split_at(count);
        vector::update(&mut reports, [report_delays], |occurred, [delay]| {
            occurred + self.report_delay_mean * delay
        });
        let settled_in = |(report, delay): (&f64, &f64)| {
            (report + self.settlement_delay_mean * delay).min(periods as f64) as u8
        };
        let settlements: Vec<u8> = reports.iter().zip(settlement_delays).map(settled_in).collect();
        let mut unsettled = vec![0; periods + 2];
        settlements.iter().for_each(|&period| unsettled[usize::from(period)] += 1);
        (0..=periods).rev().for_each(|period| unsettled[period] += unsettled[period + 1]);
        let (mut next_places, mut ordered) = (unsettled[1..].to_vec(), vec![0.0; count]);
        for (report, period) in reports.into_iter().zip(settlements) {
            let place = &mut next_places[usize::from(period)];
            ordered[*place] = report;
            *place += 1;
        }
        // Sizes are independent of all else, so any order serves.
        draws.truncate(count);
        Claims { sizes: draws, reports: ordered, unsettled }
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
