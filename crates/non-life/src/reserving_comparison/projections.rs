//! The estimators that run only when the request names them. Each projects the paid amounts up to the last
//! age, as far as the true reserve goes. `docs/methods/reserving-estimators.md` gives their formulas.

use halley_actuarial::reserving::additive::Additive;
use halley_actuarial::reserving::berquist_sherman::{Counts, for_settlement_speed};
use halley_actuarial::reserving::case_outstanding::CaseOutstanding;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::clark::{Clark, ClarkOptions, GrowthCurve};
use halley_actuarial::reserving::frequency_severity::FrequencySeverity;
use halley_actuarial::reserving::glm::TweedieGlm;
use halley_actuarial::reserving::munich::{Munich, MunichOptions};
use halley_actuarial::reserving::selection::{Average, Selection};
use halley_actuarial::reserving::{Projection, Unavailable};

use super::estimators::NO_PREMIUM;
use super::known::KnownTriangle;
use super::{Estimator, ReservingComparisonRequest};

/// A power of 1 would only repeat the chain ladder, and one of 2 takes no increment of zero.
const DEFAULT_TWEEDIE_POWER: f64 = 1.5;

const NO_INCURRED: Unavailable = "there are no incurred amounts";
const NO_COUNTS: Unavailable = "there are no claim counts";

/// The request's choices for these estimators.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    growth_curve: GrowthCurve,
    tweedie_power: f64,
    case_average: Average,
}

impl Settings {
    /// A default is written back into the request only if one of the `estimators` uses it.
    pub fn of(request: &mut ReservingComparisonRequest, estimators: &[Estimator]) -> Self {
        let settings = Self {
            growth_curve: request.growth_curve.unwrap_or_default(),
            tweedie_power: request.tweedie_power.unwrap_or(DEFAULT_TWEEDIE_POWER),
            case_average: request.case_average.unwrap_or(Average::Simple),
        };
        if estimators.contains(&Estimator::ClarkLdf) || estimators.contains(&Estimator::ClarkCapeCod) {
            request.growth_curve = Some(settings.growth_curve);
        }
        if estimators.contains(&Estimator::TweedieGlm) {
            request.tweedie_power = Some(settings.tweedie_power);
        }
        if estimators.contains(&Estimator::CaseOutstanding) {
            request.case_average = Some(settings.case_average);
        }
        settings
    }

    fn clark_options(self, known: &KnownTriangle) -> ClarkOptions {
        let grid = known.shape.grid;
        let last_age = grid.first_age_months + grid.step_months * (known.shape.ages - 1) as f64;
        ClarkOptions { curve: self.growth_curve, grid, cut_off_months: Some(last_age) }
    }
}

pub fn clark_ldf(known: &KnownTriangle, settings: Settings) -> Result<Projection, Unavailable> {
    Ok(Clark::ldf(known.cumulative(), &settings.clark_options(known))?.projection)
}

pub fn clark_cape_cod(known: &KnownTriangle, settings: Settings) -> Result<Projection, Unavailable> {
    let premiums = known.premiums.as_ref().ok_or(NO_PREMIUM)?;
    Ok(Clark::cape_cod(known.cumulative(), premiums, &settings.clark_options(known))?.projection)
}

pub fn tweedie_glm(known: &KnownTriangle, settings: Settings) -> Result<Projection, Unavailable> {
    Ok(TweedieGlm::fit(known.cumulative(), settings.tweedie_power)?.projection)
}

pub fn additive(known: &KnownTriangle) -> Result<Projection, Unavailable> {
    Ok(Additive::fit(known.cumulative(), known.premiums.as_ref().ok_or(NO_PREMIUM)?)?.projection)
}

pub fn munich(known: &KnownTriangle) -> Result<Projection, Unavailable> {
    let incurred = known.measures.incurred.as_ref().ok_or(NO_INCURRED)?;
    let incurred_ladder = ChainLadder::fit(incurred, &Selection::default(), &[]).or(Err(NO_INCURRED))?;
    let options = MunichOptions::default();
    let munich =
        Munich::fit(known.cumulative(), known.volume_ladder()?, incurred, &incurred_ladder, &options)?;
    Ok(munich.paid.projection)
}

pub fn case_outstanding(known: &KnownTriangle, settings: Settings) -> Result<Projection, Unavailable> {
    let incurred = known.measures.incurred.as_ref().ok_or(NO_INCURRED)?;
    Ok(CaseOutstanding::fit(known.cumulative(), incurred, settings.case_average)?.paid)
}

/// The adjustment for case adequacy changes only incurred amounts, so it has no forecast of payments to
/// score.
pub fn berquist_sherman(known: &KnownTriangle) -> Result<Projection, Unavailable> {
    let counts = Counts {
        reported: known.measures.reported_counts.as_ref().ok_or(NO_COUNTS)?,
        closed: known.measures.closed_counts.as_ref().ok_or(NO_COUNTS)?,
    };
    for_settlement_speed(known.cumulative(), counts)?.project(known.cumulative(), &Selection::default())
}

/// Payments go with closed claims, so reported counts are used only if there are no closed ones.
pub fn frequency_severity(known: &KnownTriangle) -> Result<Projection, Unavailable> {
    let counts = known.measures.closed_counts.as_ref().or(known.measures.reported_counts.as_ref());
    Ok(FrequencySeverity::fit(known.cumulative(), counts.ok_or(NO_COUNTS)?, &Selection::default())?
        .projection)
}
