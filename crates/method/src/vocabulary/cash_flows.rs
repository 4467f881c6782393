//! The rows of `cash_flows`. Results and requests write them alike, so that one job can feed the next.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Date;

/// One payment, at a time in the future.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CashFlow {
    /// The time of the payment, in years from the valuation date.
    #[schema(minimum = 0, maximum = 1000)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: f64,
    /// The amount that is paid. It is negative for a recovery, which is money that comes back.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: f64,
}

#[doc(hidden)]
impl CashFlow {
    pub const fn new(time: f64, amount: f64) -> Self {
        Self { time, amount }
    }
}

/// One payment, with either its `time` or its `date`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DatedCashFlow {
    /// The time of the payment, in years from the valuation date. Give this or `date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1000)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: Option<f64>,
    /// The date of the payment, in place of `time`. The request must then have a valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The amount that is paid. It is negative for a recovery, which is money that comes back.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: f64,
}

/// The payments of a period are taken to fall all at once: at its `start`, in its `middle` or at its `end`.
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
    /// The share of a period that has passed when its payments fall.
    #[doc(hidden)]
    pub fn elapsed(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

/// Each year's sum falls at the mean time of its payments, in which each counts by its size, in or out.
pub fn yearly_cash_flows(flows: &[CashFlow]) -> Vec<CashFlow> {
    let sum_of_year = |year: &[CashFlow]| {
        let size: f64 = year.iter().map(|flow| flow.amount.abs()).sum();
        let time = year.iter().map(|flow| flow.time * (flow.amount.abs() / size)).sum();
        CashFlow::new(time, year.iter().map(|flow| flow.amount).sum())
    };
    flows.chunk_by(|first, second| first.time.floor() == second.time.floor()).map(sum_of_year).collect()
}
