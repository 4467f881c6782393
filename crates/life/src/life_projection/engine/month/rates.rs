//! Loads the assumptions of a period once, for all its months.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use crate::life_projection::engine::periods::Period;
use crate::life_projection::engine::{Batch, Rate, Stress};

/// The rates of one period, in the form in which each month uses them.
pub struct Rates<'a, S: Simd> {
    pub period: &'a Period,
    pub death_rate: f64x8<S>,
    pub lapse_rate: f64x8<S>,
    pub inflation_growth: f64x8<S>,
    pub acquisition: f64x8<S>,
    pub monthly_maintenance: f64x8<S>,
    pub claim_expense: f64x8<S>,
    pub premium_expense: f64x8<S>,
    pub commission: f64x8<S>,
    /// A policy with no account gets this on surrender, and also `refund` times the premiums that it has
    /// paid.
    pub surrender_value: f64x8<S>,
    pub refund: f64x8<S>,
    pub invested_share: f64x8<S>,
    pub monthly_fee: f64x8<S>,
    /// The risk charge for 1 of cover above the account.
    pub risk_charge: f64x8<S>,
    pub surrendered_share: f64x8<S>,
    pub ceded_share: f64x8<S>,
    pub reinsurance_commission: f64x8<S>,
    pub has_surrender_values: bool,
    pub has_reinsurance: bool,
}

impl<'a, S: Simd> Rates<'a, S> {
    #[inline(always)]
    pub fn of(simd: S, batch: &Batch, period: &'a Period, stress: Stress) -> Self {
        macro_rules! rate {
            ($name:ident) => {
                f64x8::load_array(simd, batch.rate(Rate::$name, period.year))
            };
        }
        let one = f64x8::splat(simd, 1.0);
        let terms = &batch.terms;
        let assured =
            f64x8::load_array(simd, terms.sum_assured).max(f64x8::load_array(simd, terms.maturity_benefit));
        Self {
            period,
            death_rate: f64x8::load_array(simd, period.death_rate),
            lapse_rate: f64x8::load_array(simd, period.lapse_rate),
            inflation_growth: f64x8::load_array(simd, period.inflation_growth),
            acquisition: rate!(AcquisitionExpense) * stress.expense,
            monthly_maintenance: rate!(MaintenanceExpense) * (stress.expense / 12.0),
            claim_expense: rate!(ClaimExpense) * stress.expense,
            premium_expense: rate!(PremiumExpense) * stress.expense,
            commission: rate!(Commission) * stress.commission,
            surrender_value: rate!(SurrenderValue) * assured,
            refund: rate!(PremiumRefund),
            invested_share: one - rate!(PremiumLoad),
            monthly_fee: rate!(AccountFee) * (1.0 / 12.0),
            risk_charge: rate!(RiskCharge) * f64x8::load_array(simd, period.charged_death_rate),
            surrendered_share: one - rate!(SurrenderCharge),
            ceded_share: rate!(CededShare),
            reinsurance_commission: rate!(ReinsuranceCommission),
            has_surrender_values: !batch.is_rate_zero[Rate::SurrenderValue as usize]
                || !batch.is_rate_zero[Rate::PremiumRefund as usize],
            has_reinsurance: !batch.is_rate_zero[Rate::CededShare as usize],
        }
    }
}
