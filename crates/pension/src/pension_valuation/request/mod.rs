//! The request of `pension-valuation`. Its doc comments become the descriptions in the OpenAPI document.

mod member;
mod previous;
mod rules;

use std::collections::BTreeMap;

use halley_method::Records;
use halley_method::vocabulary::{AgeBasis, Curve, Date, Label, Mortality};
pub use member::*;
pub use previous::*;
pub use rules::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use crate::service::{CostMethod, Decrement};

/// The members of a defined-benefit scheme, its benefits, and the assumptions on which to value them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionValuationRequest {
    /// The scheme's benefit rules.
    #[schema(default = json!({}))]
    pub benefits: BenefitRules,
    /// The parts of the benefits that have terms of their own. By default there is one, of final salary.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 5)]
    pub tranches: Option<Vec<Tranche>>,
    /// Salaries, pension increases, exits and spouses.
    #[schema(default = json!({}))]
    pub assumptions: SchemeAssumptions,
    /// The members of every status. It is a large table, and may have millions of rows.
    #[schema(value_type = Vec<PensionMember>, min_items = 1, max_items = 20_000_000)]
    pub members: Records,
    /// The chances of leaving service at each age, as one table. It takes the place of the four rates of exit
    /// in `assumptions`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    pub decrements: Option<Vec<Decrement>>,
    /// The mortality of every life for which `mortality_bases` has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Several kinds of mortality, by name. A name is a sex or a `mortality_basis`, a status, or both, as in
    /// `male pensioner`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// The discount rate, as a `flat_rate` or a whole curve.
    pub curve: Curve,
    /// The day at whose end the projection starts. It is needed if the members have dates, or if an
    /// assumption is keyed on calendar years.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// How a date of birth gives the age today.
    #[schema(default = "nearest_birthday")]
    pub age_basis: AgeBasis,
    /// How the value of an active member's benefits is shared between past and future service.
    #[schema(default = "projected_unit_credit")]
    pub cost_method: CostMethod,
    /// The value of the scheme's assets, for its funding ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub assets: Option<f64>,
    /// The columns of the members by which to total the results, besides the status.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 5)]
    pub group_by: Option<Vec<Label>>,
    /// The service whose benefits go into `cash_flows` and `yearly_cash_flows`.
    #[schema(default = "accrued")]
    pub cash_flows_of: Service,
    /// The change in each yearly rate for the sensitivities, as a decimal.
    #[schema(minimum = 0.0001, maximum = 0.03, default = 0.005)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub sensitivity_shift: f64,
    /// The ids of the members for whom to show every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 20)]
    pub trace: Option<Vec<Label>>,
    /// An earlier valuation, from which the change in the liability is explained.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub previous: Option<PreviousPensionValuation>,
    /// The benefits that have been paid since `previous`. By default they are taken to be those that were
    /// expected.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub benefits_paid: Option<f64>,
}

/// `accrued` is the service up to today, with future rises in salary. `all` adds the future service of
/// today's members.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = CountedService)]
#[non_exhaustive]
pub enum Service {
    Accrued,
    All,
}
