//! The three kinds of contract.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A policy, or a group of identical ones. Cash flows fall on anniversaries of today, and today's
/// premium has been received. There are no lapses or expenses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Contract {
    Endowment(Endowment),
    InterestSensitiveAnnuity(InterestSensitiveAnnuity),
    EquityIndexedAnnuity(EquityIndexedAnnuity),
}

/// Pays the sum assured at the end of the year of death, or at maturity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Endowment {
    /// Your name for it, unique in the request. The default is `contract-1`, `contract-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<halley_method::vocabulary::Label>)]
    pub id: Option<String>,
    /// Number of such policies. Amounts are per policy; results are for all of them.
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000, default = 1)]
    pub count: f64,
    /// Whole years from today to maturity.
    #[schema(minimum = 1, maximum = 100)]
    pub term: usize,
    /// The insured's age today in years; on a select table, also the age at selection.
    #[schema(maximum = 150)]
    pub age: u32,
    /// The benefit on death or survival.
    #[schema(exclusive_minimum = 0, maximum = 1e15)]
    pub sum_assured: f64,
    /// Premium that survivors still pay on each anniversary before maturity. It lowers the value.
    #[schema(minimum = 0, maximum = 1e15, default = 0)]
    pub annual_premium: f64,
    /// Yearly office premium, paid in advance. With `pricing_rate` it gives the equivalent single
    /// premium that risk is compared with; it does not affect the value.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1e15)]
    pub gross_premium: Option<f64>,
    /// Yearly interest rate at which `gross_premium` is discounted, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub pricing_rate: Option<f64>,
    /// Which of `mortality_bases` applies. The default is `mortality`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<halley_method::vocabulary::Label>)]
    pub mortality_basis: Option<String>,
}

/// An account credited each year with a market zero rate, and paid out at maturity. No deaths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InterestSensitiveAnnuity {
    /// Your name for it, unique in the request. The default is `contract-1`, `contract-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<halley_method::vocabulary::Label>)]
    pub id: Option<String>,
    /// Number of such policies. Amounts are per policy; results are for all of them.
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000, default = 1)]
    pub count: f64,
    /// Whole years from today to maturity.
    #[schema(minimum = 1, maximum = 100)]
    pub term: usize,
    /// The account today.
    #[schema(exclusive_minimum = 0, maximum = 1e15)]
    pub account_value: f64,
    /// Tenor in whole years of the zero rate that is credited, fixed at the start of each year.
    #[schema(minimum = 1, maximum = 50)]
    pub crediting_tenor: usize,
    /// Floor on each year's credited rate, as a decimal. The default is no floor.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = -1, exclusive_maximum = 1)]
    pub minimum_rate: Option<f64>,
}

/// Pays at maturity the greater of a guarantee and premium × (1 + participation × the index's rise).
/// No deaths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EquityIndexedAnnuity {
    /// Your name for it, unique in the request. The default is `contract-1`, `contract-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<halley_method::vocabulary::Label>)]
    pub id: Option<String>,
    /// Number of such policies. Amounts are per policy; results are for all of them.
    #[schema(exclusive_minimum = 0, maximum = 1_000_000_000, default = 1)]
    pub count: f64,
    /// Whole years from today to maturity.
    #[schema(minimum = 1, maximum = 100)]
    pub term: usize,
    /// The premium, invested today.
    #[schema(exclusive_minimum = 0, maximum = 1e15)]
    pub single_premium: f64,
    /// Share of the index's rise that is credited, as a decimal.
    #[schema(minimum = 0.000001, maximum = 5)]
    pub participation: f64,
    /// Share of the premium that is guaranteed, as a decimal.
    #[schema(minimum = 0, maximum = 5, default = 1)]
    pub guarantee_fraction: f64,
    /// Yearly growth of the guarantee, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub guarantee_rate: f64,
    /// Discounts this contract at one fixed yearly rate, as a decimal, so that it has no rate risk.
    /// The default is the pricing model's curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub flat_rate: Option<f64>,
}

impl Contract {
    /// The fields that every kind has: id, count and term.
    pub(in super::super) fn common(&self) -> (Option<&str>, f64, usize) {
        match self {
            Self::Endowment(Endowment { id, count, term, .. })
            | Self::InterestSensitiveAnnuity(InterestSensitiveAnnuity { id, count, term, .. })
            | Self::EquityIndexedAnnuity(EquityIndexedAnnuity { id, count, term, .. }) => {
                (id.as_deref(), *count, *term)
            }
        }
    }
}
