//! Checks each bond's terms and the curve.

use halley_actuarial::instruments::bond_yield::YIELD_RANGE;
use halley_actuarial::instruments::flows::Flow;
use halley_method::vocabulary::{
    Bond, CheckedCurve, Dealing, Indexation, ModelValue, Quote, SettledBond, ValuationDate,
};
use halley_method::{Checks, Cost, ErrorCode, WarningCode};
use halley_table::shortened;

use super::BondAnalyticsRequest;
use crate::key_rates::check_tenors;

/// The most coupon dates that all the bonds together may have.
const MOST_PAYMENTS: usize = 1_000_000;
const SECONDS_PER_PAYMENT: f64 = 1e-6;
const SECONDS_PER_PAYMENT_AND_TENOR: f64 = 1.5e-8;
const SECONDS_PER_BOND: f64 = 3e-5;
const BYTES_PER_PAYMENT: f64 = 500.0;
const BYTES_PER_BOND: f64 = 8000.0;
const BYTES_PER_KEY_RATE: f64 = 400.0;

#[derive(Debug)]
pub struct Plan {
    pub(super) bonds: Vec<CheckedBond>,
    pub(super) curve: Option<CheckedCurve>,
    pub(super) key_rate_tenors: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct CheckedBond {
    pub name: String,
    pub settled: SettledBond,
    pub indexation: Indexation,
    pub units: f64,
    pub quote: Option<Quote>,
}

pub fn build(request: &BondAnalyticsRequest, checks: &mut Checks) -> Option<Plan> {
    if request.bonds.is_empty() && request.curve.is_none() {
        checks.refuse("/bonds", ErrorCode::MissingField, "is required, unless there is a `curve` to fit");
    }
    check_tenors(&request.key_rate_tenors, "/key_rate_tenors", checks);
    let today = ValuationDate { date: request.valuation_date, pointer: "/valuation_date" };
    let dealing = Dealing::new(today, request.settlement_date, request.holidays.as_deref(), "", checks);

    let mut bonds = Vec::new();
    let mut payment_count = 0;
    for (index, bond) in request.bonds.iter().enumerate() {
        let Some(checked) = check_bond(request, bond, index, &dealing, checks) else { continue };
        payment_count += checked.settled.schedule.payments.len();
        if payment_count > MOST_PAYMENTS {
            let complaint = format!("have more than {MOST_PAYMENTS} payments, which is the limit");
            checks.refuse("/bonds", ErrorCode::TooLong, complaint);
            return None;
        }
        bonds.push(checked);
    }

    let mut curve = None;
    if let Some(given) = &request.curve {
        // The curve's own bonds settle with the request's, unless it says otherwise.
        let mut given = given.clone();
        given.settlement_date = given.settlement_date.or(request.settlement_date);
        let longest = bonds.iter().map(CheckedBond::maturity).fold(0.0, f64::max);
        curve = Some(given.check_with_bonds("/curve", longest, request.valuation_date, checks)?);
    }
    checks.passed().ok()?;
    Some(Plan { bonds, curve, key_rate_tenors: request.key_rate_tenors.clone() })
}

fn check_bond(
    request: &BondAnalyticsRequest,
    bond: &Bond,
    index: usize,
    dealing: &Dealing,
    checks: &mut Checks,
) -> Option<CheckedBond> {
    let pointer = format!("/bonds/{index}");
    let terms = bond.terms();
    let settled = terms.settle(dealing, &pointer, checks)?;
    let indexation = Indexation::of(bond.index_ratio, request.inflation, checks)?;
    let quote = terms.quote(Some(&settled.schedule), &pointer, checks);
    if !terms.is_quoted() {
        if request.curve.is_none() {
            let complaint = "is required, or `bid` and `ask`, or `yield`, since there is no `curve`";
            checks.refuse(&format!("{pointer}/price"), ErrorCode::MissingField, complaint);
        } else if request.bonds.first().is_some_and(|first| first.terms().is_quoted()) {
            checks.warn(WarningCode::UnquotedBonds, "Some bonds have no quote, and take the curve's price.");
        }
    }
    Some(CheckedBond { name: bond.name(index), settled, indexation, units: bond.initial_units, quote })
}

impl CheckedBond {
    pub fn maturity(&self) -> f64 {
        let schedule = &self.settled.schedule;
        schedule.payments.last().map_or(0.0, |payment| payment.time - schedule.settlement_time)
    }

    /// The payments in money, each discounted to the settlement.
    pub fn value_on(&self, curve: &CheckedCurve) -> ModelValue {
        let flows = self.indexation.applied_to(self.settled.flows_from_settlement(), 0.0);
        let discount =
            |flow: Flow| Flow { amount: flow.amount * curve.curve.log_discount(flow.time).exp(), ..flow };
        ModelValue {
            discounted: flows.into_iter().map(discount).collect(),
            accrued_interest: self.indexation.ratio * self.settled.schedule.accrued_interest,
            index_ratio: self.indexation.ratio,
        }
    }

    pub fn refuse_price(&self, index: usize, clean_price: f64, checks: &mut Checks) {
        let field = self.quote.map_or("price", |quote| quote.field);
        let (lowest, highest) = YIELD_RANGE;
        let complaint = format_args!(
            "gives \"{}\" a price of {clean_price:.4}, which needs a yield outside {lowest} to {highest}; \
             prices are for 100 of face value",
            shortened(&self.name)
        );
        checks.refuse(&format!("/bonds/{index}/{field}"), ErrorCode::OutOfRange, complaint);
    }
}

impl Plan {
    pub(super) fn cost(&self) -> Cost {
        let bonds = self.bonds.len() as f64;
        let tenors = self.key_rate_tenors.len() as f64;
        let payments = self.bonds.iter().map(|bond| bond.settled.schedule.payments.len() as f64).sum::<f64>();
        let seconds = SECONDS_PER_BOND * bonds
            + payments * (SECONDS_PER_PAYMENT + SECONDS_PER_PAYMENT_AND_TENOR * tenors);
        let bytes = BYTES_PER_PAYMENT * payments + bonds * (BYTES_PER_BOND + BYTES_PER_KEY_RATE * tenors);
        Cost::new(seconds, bytes, "/bonds", "send fewer bonds")
    }
}
