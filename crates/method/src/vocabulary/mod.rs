//! The request fields that mean the same in every method, with the checks that go with them.
//!
//! A type such as [`Curve`] holds a field as the caller wrote it. Its `check` function records any faults,
//! and returns the form that the calculations use. A function that takes a `pointer` is told where the field
//! is in the request, as a JSON Pointer such as `/curve`, so that a fault can name it.

mod assumption;
mod bond;
mod cash_flows;
mod checked_mortality;
mod checked_scenarios;
mod cir_calibration;
pub mod columns;
mod curve;
mod day_count;
mod earlier_job;
mod history;
mod market_model;
mod mortality;
mod mortality_bases;
mod rate_model;
mod return_model;
mod scenario_model;
mod simulation;
mod stresses;
mod triangle;

pub use assumption::{
    AssumptionLookup, AssumptionRange, AssumptionRow, CheckedAssumption, PolicyFacts, YearlyValues,
};
pub use bond::{Bond, BondTerms, Dealing, Indexation, ModelValue, Quote, QuotedBond, SettledBond};
pub use cash_flows::{CashFlow, DatedCashFlow, Timing, yearly_cash_flows};
pub use checked_mortality::{CheckedMortality, PolicyYears};
pub use checked_scenarios::CheckedScenarios;
pub use cir_calibration::{CirCalibration, CirFit};
pub use curve::{
    CheckedCurve, Curve, SmithWilson, Svensson, ZERO_RATE_RANGE, ZeroRate, check_has_no_steps,
    check_last_tenor, yield_error,
};
pub use day_count::{ValuationDate, check_in_future, years_between};
pub use earlier_job::earlier_job_schema;
pub use halley_actuarial::mortality::{
    BuiltinTable, CarriereInverseWeibullLaw, CarriereLaw, GompertzLaw, HeligmanPollardLaw, KannistoLaw,
    MakehamLaw, ModifiedHeligmanPollardLaw, MortalityLaw, WeibullLaw,
};
pub use halley_actuarial::rates::curve::{Compounding, Extrapolation, Interpolation};
pub use halley_input::{
    AgeFill, Date, InvalidDate, Label, RateSpan, Rounding, TableSource, find_label, warn_of_similar_labels,
};
pub use halley_numerics::time_series::statistics::{ChiSquareTest, SeriesSummary};
pub use halley_numerics::time_series::unit_root::UnitRootTest;
pub use halley_table::{Dash, DateOrder, DecimalMark};
pub use history::{History, PeriodRange, SeriesValue, TimeSeries, find_series};
pub use market_model::{FittedWorld, GarchWorld, GeneratedYield, MarketModel, YieldSeries};
pub use mortality::{AgeBasis, Closure, Improvement, ImprovementRate, Mortality, MortalityRate};
pub use mortality_bases::Bases;
pub use rate_model::{CirModel, RateModel, VasicekModel, check_cir};
pub use return_model::{
    Ar1Returns, CheckedReturns, ForceDeviation, MovingAverageReturns, OrnsteinUhlenbeckReturns, ReturnFit,
    ReturnModel, YearlyReturn,
};
pub use scenario_model::{Innovations, ScenarioFactor, ScenarioModel, ScenarioSeries, SeriesTransform};
pub use simulation::{Simulation, check_levels, check_probabilities, check_tail_size};
pub use stresses::{InterestStressSize, InterestStresses, SizesUsed, fill_in_size};
pub use triangle::{
    AbsentAges, AgeAxis, Axes, Fault, LabelledTriangle, MAX_GRID_CELLS, OriginAxis, Segment, TriangleCell,
    TriangleInput,
};

use crate::{Checks, ErrorCode};

/// Refuses the object at `pointer` unless it gives exactly one of several alternative fields.
///
/// Each of `fields` is a field's name, and whether the object gives it. The result is `None` after a fault.
pub fn check_one_of(pointer: &str, fields: &[(&str, bool)], checks: &mut Checks) -> Option<()> {
    let given_count = fields.iter().filter(|(_, is_given)| *is_given).count();
    if given_count == 1 {
        return Some(());
    }

    let names: Vec<String> = fields.iter().map(|(name, _)| format!("`{name}`")).collect();
    let alternatives = names.join(" or ");
    if given_count == 0 {
        checks.refuse(pointer, ErrorCode::MissingField, format_args!("needs {alternatives}"));
    } else {
        checks.refuse(pointer, ErrorCode::Conflict, format_args!("takes only one of {alternatives}"));
    }
    None
}
