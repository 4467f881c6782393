//! Checks the field `guarantees`, and draws Halley's own scenarios.
//!
//! With v the discount factor, σ the volatility and ε a standard normal draw, the return in month t is
//!
//! ```text
//! v(t)/v(t + 1) × exp(σε/√12 - σ²/24) - 1
//! ```

use halley_method::vocabulary::check_one_of;
use halley_method::{Checks, Context, ErrorCode, Failure, Records};
use halley_numerics::vector;

use super::{Scenarios, uploaded};
use crate::life_projection::GuaranteeScenarios;
use crate::life_projection::engine::Market;

const USUAL_PATHS: usize = 1000;

#[derive(Debug)]
pub struct GuaranteePlan {
    source: Source,
    is_antithetic: bool,
}

#[derive(Debug)]
enum Source {
    Drawn { volatility: f64, paths: usize },
    Uploaded(Records),
}

impl GuaranteePlan {
    pub fn new(settings: &mut GuaranteeScenarios, checks: &mut Checks) -> Option<Self> {
        let sources =
            [("volatility", settings.volatility.is_some()), ("scenarios", settings.scenarios.is_some())];
        check_one_of("/guarantees", &sources, checks)?;
        let is_antithetic = *settings.antithetic.get_or_insert(settings.volatility.is_some());
        if let Some(records) = &settings.scenarios {
            if settings.simulation.is_some() {
                checks.refuse(
                    "/guarantees/simulation",
                    ErrorCode::Conflict,
                    "is only for `volatility`, and not for `scenarios`",
                );
            }
            if let Some(row) = records.column("discount_factor").and_then(|column| column.first_blank) {
                let pointer = format!("/guarantees/scenarios/{row}/discount_factor");
                checks.refuse(
                    &pointer,
                    ErrorCode::MissingField,
                    "is blank; give it in every row, or in none",
                );
            }
            return Some(Self { source: Source::Uploaded(records.clone()), is_antithetic });
        }

        let simulation = settings.simulation.get_or_insert_default();
        let paths = simulation.fill_in_paths(USUAL_PATHS, &[]);
        if simulation.inner_paths.is_some() {
            checks.refuse(
                "/guarantees/simulation/inner_paths",
                ErrorCode::Conflict,
                "is not used, since nothing is nested",
            );
        }
        if is_antithetic && (paths % 2 == 1 || paths < 4) {
            let complaint = format!("is {paths}; with `antithetic` it must be even, and at least 4");
            checks.refuse("/guarantees/simulation/paths", ErrorCode::OutOfRange, complaint);
        }
        Some(Self { source: Source::Drawn { volatility: settings.volatility?, paths }, is_antithetic })
    }

    pub fn is_drawn(&self) -> bool {
        matches!(self.source, Source::Drawn { .. })
    }

    /// There are no more scenarios than this.
    pub fn most_scenarios(&self) -> usize {
        match &self.source {
            Source::Drawn { paths, .. } => *paths,
            Source::Uploaded(records) => records
                .rows()
                .div_ceil(records.column("month").map_or(1, |months| months.greatest as usize + 1)),
        }
    }

    /// The number of returns in all the scenarios together, for a book that lasts this many months.
    pub fn scenario_months(&self, months: f64) -> f64 {
        match &self.source {
            Source::Drawn { paths, .. } => *paths as f64 * months,
            Source::Uploaded(records) => 2.0 * records.rows() as f64,
        }
    }

    pub(super) fn scenarios(
        &self,
        market: &Market,
        claim_delay: f64,
        months: usize,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Scenarios, Failure> {
        let per_sample = if self.is_antithetic { 2 } else { 1 };
        match &self.source {
            Source::Uploaded(records) => {
                let markets = uploaded::read(records, market, claim_delay, months, context, checks)?;
                if markets.len() % per_sample != 0 || markets.len() < 2 * per_sample {
                    let complaint = format!(
                        "has {} scenarios; it needs at least 2, or with `antithetic` 2 whole pairs",
                        markets.len()
                    );
                    checks.refuse("/guarantees/scenarios", ErrorCode::TooFewPaths, complaint);
                    checks.passed()?;
                }
                Ok(Scenarios {
                    markets,
                    per_sample,
                    has_own_discounting: records.column("discount_factor").is_some(),
                })
            }
            &Source::Drawn { volatility, paths } => {
                let streams = context.named("fund returns");
                let mut markets = Vec::with_capacity(paths);
                let mut draws = vec![0.0; months];
                for sample in 0..paths / per_sample {
                    context.check()?;
                    streams.stream(sample).fill_normal(&mut draws);
                    for sign in [1.0, -1.0].into_iter().take(per_sample) {
                        markets.push(lognormal(market, sign * volatility, &draws));
                    }
                }
                Ok(Scenarios { markets, per_sample, has_own_discounting: false })
            }
        }
    }
}

/// A volatility below zero gives the mirror image of the scenario.
fn lognormal(market: &Market, volatility: f64, draws: &[f64]) -> Market {
    let monthly_deviation = volatility / 12f64.sqrt();
    let mut shocks: Vec<f64> =
        draws.iter().map(|draw| monthly_deviation * draw - volatility * volatility / 24.0).collect();
    vector::exp(&mut shocks);
    market.with_returns(
        shocks.iter().zip(&*market.returns).map(|(shock, forward)| (1.0 + forward) * shock - 1.0),
    )
}
