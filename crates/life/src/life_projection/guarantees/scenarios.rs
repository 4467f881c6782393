//! Gives the scenarios, which are the user's or else are drawn here.
//!
//! With v the discount factor, σ the volatility and ε a standard normal draw, the return in month t is
//!
//! ```text
//! v(t)/v(t + 1) × exp(σε/√12 - σ²/24) - 1
//! ```

use halley_method::{Checks, Context, ErrorCode, Failure};
use halley_numerics::vector;

use super::{Scenarios, uploaded};
use crate::life_projection::engine::Market;
use crate::life_projection::plan::{GuaranteePlan, ScenarioSource};

impl GuaranteePlan {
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
            ScenarioSource::Uploaded(records) => {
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
            &ScenarioSource::Drawn { volatility, paths } => {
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
