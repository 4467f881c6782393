//! The field `assumptions`.

use halley_method::vocabulary::AssumptionRow;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Each assumption is one number, or a table whose rows are chosen by keys. A value holds for a whole policy
/// year, and is looked up only for the policies that it concerns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeAssumptions {
    /// The factor on the first life's yearly death rate. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub mortality_multiplier: Option<Vec<AssumptionRow>>,
    /// The yearly chance of a lapse or a surrender, as a decimal. An annuity that has started cannot lapse.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub lapse_rate: Option<Vec<AssumptionRow>>,
    /// What whole life, an endowment or a deferred annuity pays on surrender, as a share of its sum assured,
    /// or of its maturity benefit if that is larger.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub surrender_value: Option<Vec<AssumptionRow>>,
    /// The share of the premiums paid so far that a policy with no account returns on surrender, on top of
    /// `surrender_value`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub premium_refund: Option<Vec<AssumptionRow>>,
    /// The cost of selling one policy. It is not inflated.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub acquisition_expense: Option<Vec<AssumptionRow>>,
    /// The cost of keeping one policy for a year, in today's money.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub maintenance_expense: Option<Vec<AssumptionRow>>,
    /// The cost of paying one death or maturity, in today's money.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub claim_expense: Option<Vec<AssumptionRow>>,
    /// The cost of collecting premiums, as a share of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub premium_expense: Option<Vec<AssumptionRow>>,
    /// The yearly rise in the costs from the valuation date on, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub expense_inflation: Option<Vec<AssumptionRow>>,
    /// The commission, as a share of each premium.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub commission: Option<Vec<AssumptionRow>>,
    /// Each premium for 1 of sum assured, for the policies that give no premium. The premium is rounded to
    /// two decimals.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub premium_rate: Option<Vec<AssumptionRow>>,
    /// The share of each premium that does not go into the account.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub premium_load: Option<Vec<AssumptionRow>>,
    /// The yearly fee, as a share of the account. A twelfth is taken each month.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub account_fee: Option<Vec<AssumptionRow>>,
    /// The charge for the death guarantee, as a multiple of its expected cost in the month.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub risk_charge: Option<Vec<AssumptionRow>>,
    /// The share of the account that is kept back on surrender.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub surrender_charge: Option<Vec<AssumptionRow>>,
    /// The reinsurer's share of the premiums and the benefits. For savings, it shares only the risk charges
    /// and the cost of the guarantees.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub ceded_share: Option<Vec<AssumptionRow>>,
    /// What the reinsurer pays back, as a share of its premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub reinsurance_commission: Option<Vec<AssumptionRow>>,
    /// Makes the lapses of a savings policy depend on how far its guarantee is in the money.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dynamic_lapse: Option<DynamicLapse>,
}

/// The monthly lapse rate is multiplied by 1 − `sensitivity` × (guarantee ÷ account − `threshold`), held
/// between two limits. The guarantee is the maturity benefit, or the sum assured if there is none.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DynamicLapse {
    /// How fast lapses fall as the guarantee grows beside the account.
    #[schema(minimum = 0, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub sensitivity: f64,
    /// The ratio of the guarantee to the account at which lapses are unchanged.
    #[schema(minimum = 0, maximum = 10, default = 1)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub threshold: f64,
    /// The lower limit of the multiplier.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub least_multiplier: f64,
    /// The upper limit of the multiplier. With 1, lapses never rise.
    #[schema(minimum = 1, maximum = 20, default = 1)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub greatest_multiplier: f64,
}
