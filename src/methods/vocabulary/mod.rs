//! The request fields that mean the same in every method.

mod bond;
mod cash_flows;
mod checked_mortality;
mod checked_scenarios;
mod curve;
mod date;
mod history;
mod label;
mod mortality;
mod mortality_bases;
mod rate_model;
mod return_model;
mod scenario_model;
mod simulation;
mod table_source;
mod triangle;

pub use crate::numerics::time_series::statistics::{ChiSquareTest, SeriesSummary, UnitRootTest};
pub use bond::QuotedBond;
pub(crate) use bond::{Today, coupon_payments, in_future, quote};
pub use cash_flows::{CashFlow, DatedCashFlow, Timing};
pub(crate) use checked_mortality::CheckedMortality;
pub(crate) use checked_scenarios::CheckedScenarios;
pub use curve::{Curve, SmithWilson, ZeroRate};
pub(crate) use curve::{ZERO_RATE_RANGE, check_reach, sorted_quotes};
pub use date::{Date, InvalidDate};
pub use history::SeriesValue;
pub(crate) use history::{Column, History, place_among};
pub use label::Label;
pub(crate) use label::warn_of_similar_labels;
pub use mortality::{Closure, Improvement, ImprovementRate, Mortality, MortalityRate};
pub(crate) use mortality_bases::Bases;
pub(crate) use rate_model::check_cir;
pub use rate_model::{CirCalibration, CirModel, RateModel, VasicekModel};
pub(crate) use return_model::CheckedReturns;
pub use return_model::{
    Ar1Returns, ForceDeviation, MovingAverageReturns, OrnsteinUhlenbeckReturns, ReturnFit, ReturnModel,
    YearlyReturn,
};
pub use scenario_model::{Innovations, ScenarioFactor, ScenarioModel, ScenarioSeries, SeriesTransform};
pub use simulation::Simulation;
pub(crate) use simulation::{check_levels, check_probabilities, check_tail_size};
pub use table_source::TableSource;
pub use triangle::TriangleCell;
pub(crate) use triangle::{Fault, LabelledTriangle, Segment, TriangleInput, origin_starts};

pub use crate::actuarial::curve::{Compounding, Extrapolation, Interpolation};
pub use crate::actuarial::mortality::{BuiltinTable, MakehamLaw, MortalityLaw, WeibullLaw};

pub use crate::table::{Dash, DateOrder, DecimalMark};

use super::Checks;

/// Refuses an object that gives none, or more than one, of a set of alternative fields.
pub(crate) fn check_one_of(pointer: &str, fields: &[(&str, bool)], checks: &mut Checks) -> Option<()> {
    let names = fields.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>().join(" or ");
    match fields.iter().filter(|(_, given)| *given).count() {
        1 => return Some(()),
        0 => checks.refuse(pointer, "missing_field", format_args!("needs {names}")),
        _ => checks.refuse(pointer, "conflict", format_args!("takes only one of {names}")),
    }
    None
}
