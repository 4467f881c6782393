//! Each estimator's forecast of every future cell. A reserve is the sum of an origin's forecasts, but only
//! the first few of them can be compared with an ordinary triangle's held-back diagonals.

use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::expected_loss::Origin;
use halley_actuarial::reserving::selection::Average;
use halley_actuarial::reserving::{Projection, Unavailable};

use super::Estimator;
use super::estimators::{self, Buhlmann, NO_LOSS_RATIO};
use super::known::KnownTriangle;
use super::log_regression::Model;
use super::panel::Panel;
use super::projections;

/// For each origin, its increment at each age after its latest.
pub type FutureIncrements = Vec<Vec<f64>>;

pub fn future_increments(
    panel: &Panel,
    estimator: Estimator,
    known: &KnownTriangle,
) -> Result<FutureIncrements, Unavailable> {
    let loss_ratio = panel.loss_ratio.ok_or(NO_LOSS_RATIO);
    let increments = |projection| by_projection(known, projection);
    match estimator {
        Estimator::LossDevelopment => Ok(by_ladder(known, &known.fit_ladder(Average::Simple)?)),
        Estimator::ChainLadder => Ok(by_ladder(known, known.volume_ladder()?)),
        Estimator::Buhlmann => Ok(by_buhlmann(known, panel.buhlmann_rate)),
        Estimator::Regression1 => by_regression(known, Model::OriginAndAge),
        Estimator::Regression2 => by_regression(known, Model::TrendAndAge),
        Estimator::Regression3 => by_regression(known, Model::TrendAndCurve),
        Estimator::BornhuetterFerguson => {
            let loss_ratio = loss_ratio?;
            by_pattern(known, |origin| origin.premium * loss_ratio)
        }
        Estimator::Benktander => {
            let loss_ratio = loss_ratio?;
            by_pattern(known, |origin| origin.latest + origin.bornhuetter_ferguson(loss_ratio))
        }
        Estimator::CapeCod => {
            let loss_ratio = estimators::cape_cod_ratio(&estimators::origins_with_premiums(known)?);
            by_pattern(known, |origin| origin.premium * loss_ratio)
        }
        Estimator::ClarkLdf => projections::clark_ldf(known, panel.settings).map(increments),
        Estimator::ClarkCapeCod => projections::clark_cape_cod(known, panel.settings).map(increments),
        Estimator::TweedieGlm => projections::tweedie_glm(known, panel.settings).map(increments),
        Estimator::Additive => projections::additive(known).map(increments),
        Estimator::Munich => projections::munich(known).map(increments),
        Estimator::CaseOutstanding => projections::case_outstanding(known, panel.settings).map(increments),
        Estimator::BerquistSherman => projections::berquist_sherman(known).map(increments),
        Estimator::FrequencySeverity => projections::frequency_severity(known).map(increments),
    }
}

fn by_projection(known: &KnownTriangle, projection: Projection) -> FutureIncrements {
    let mut increments = Vec::new();
    for (origin, mut amounts) in projection.future.into_iter().enumerate() {
        amounts.insert(0, known.cumulative().latest(origin));
        increments.push(differences(&amounts));
    }
    increments
}

fn by_ladder(known: &KnownTriangle, ladder: &ChainLadder) -> FutureIncrements {
    let triangle = known.cumulative();
    let of_origin = |origin| differences(&ladder.projection(triangle, origin).collect::<Vec<_>>());
    (0..triangle.origins()).map(of_origin).collect()
}

fn by_buhlmann(known: &KnownTriangle, rate: f64) -> FutureIncrements {
    let Buhlmann { trend_factors, mean_increments } = Buhlmann::fit(known, rate);
    let mut increments = Vec::new();
    for (trend_factor, &known_ages) in trend_factors.iter().zip(&known.shape.row_lengths) {
        increments.push(mean_increments[known_ages..].iter().map(|mean| mean * trend_factor).collect());
    }
    increments
}

fn by_regression(known: &KnownTriangle, model: Model) -> Result<FutureIncrements, Unavailable> {
    Ok(known.design(model)?.future_increments(&estimators::logs_in_every_lane(known)))
}

/// An expected-loss method spreads its `expected_ultimate` over the ages by the chain ladder's pattern, in
/// which the share developed by an age is 1 over its factor to ultimate.
fn by_pattern(
    known: &KnownTriangle,
    expected_ultimate: impl Fn(&Origin) -> f64,
) -> Result<FutureIncrements, Unavailable> {
    let to_ultimate = known.volume_ladder()?.to_ultimate();
    let mut increments = Vec::new();
    for (origin, &known_ages) in
        estimators::origins_with_premiums(known)?.iter().zip(&known.shape.row_lengths)
    {
        let ultimate = expected_ultimate(origin);
        let developed: Vec<f64> =
            to_ultimate[known_ages - 1..].iter().map(|factor| ultimate / factor).collect();
        increments.push(differences(&developed));
    }
    Ok(increments)
}

fn differences(cumulative: &[f64]) -> Vec<f64> {
    cumulative.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
