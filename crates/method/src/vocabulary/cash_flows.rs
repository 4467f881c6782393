//! `cash_flows`, by which one job feeds the next.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Date;

/// A payment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CashFlow {
    /// Years from the valuation date.
    #[schema(minimum = 0, maximum = 1000)]
    pub time: f64,
    /// The amount; negative for a recovery.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub amount: f64,
}

#[doc(hidden)]
impl CashFlow {
    pub const fn new(time: f64, amount: f64) -> Self {
        Self { time, amount }
    }
}

/// A payment that may be given by its date.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DatedCashFlow {
    /// Years from the valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1000)]
    pub time: Option<f64>,
    /// Its date, in place of `time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The amount; negative for a recovery.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub amount: f64,
}

/// When in each period its payments fall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = PaymentTiming)]
#[non_exhaustive]
pub enum Timing {
    Start,
    Middle,
    End,
}

impl Timing {
    /// The share of the period that has passed.
    #[doc(hidden)]
    pub fn elapsed(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}
