//! Checks the bonds. It finds each bond's payments, and the spread and the dealing cost that its quote
//! implies.

use std::collections::HashMap;

use halley_actuarial::instruments::bond::BondPayments;
use halley_actuarial::instruments::flows::{Flow, merged};
use halley_actuarial::rates::term_structure::TermStructure;
use halley_method::vocabulary::{Dealing, Indexation, ModelValue, Quote, check_one_of};
use halley_method::{Checks, ErrorCode, WarningCode};
use halley_table::shortened;

use super::super::market::Security;
use super::super::{Bond, ImmunizationRequest};
use super::calendar::{time_of_row, today};

/// The most payments that all the bonds together may have.
const MAX_PAYMENTS: usize = 1_000_000;

/// A bond whose spread has yet to be found.
pub struct Candidate {
    /// What one unit pays, after any indexation.
    pub payments: BondPayments,
    quote: Option<Quote>,
    index_ratio: f64,
    settlement_time: f64,
}

/// Finds each bond's payments, from its coupon terms or from its rows in `bond_payments`.
pub fn candidates(request: &ImmunizationRequest, checks: &mut Checks) -> Option<Vec<Candidate>> {
    let listed_by_bond = listed_payments(request, checks);
    let dealing =
        Dealing::new(today(request), request.settlement_date, request.holidays.as_deref(), "", checks);

    let mut candidates = Vec::new();
    let mut payment_count = 0;
    for (index, (bond, listed)) in request.bonds.iter().zip(listed_by_bond).enumerate() {
        let candidate =
            candidate(bond, listed, &dealing, request.inflation, &format!("/bonds/{index}"), checks);
        payment_count += candidate.as_ref().map_or(0, |candidate| candidate.payments.flows.len());
        if payment_count > MAX_PAYMENTS {
            let complaint = format!("have more than {MAX_PAYMENTS} payments, which is the limit");
            checks.refuse("/bonds", ErrorCode::TooLong, complaint);
            return None;
        }
        candidates.push(candidate);
    }
    candidates.into_iter().collect()
}

/// Sorts the rows of `bond_payments` into a list for each bond.
fn listed_payments(request: &ImmunizationRequest, checks: &mut Checks) -> Vec<Vec<Flow>> {
    let index_by_id = index_by_id(&request.bonds, checks);

    let mut listed = vec![Vec::new(); request.bonds.len()];
    for (index, row) in request.bond_payments.iter().enumerate() {
        let pointer = format!("/bond_payments/{index}");
        let Some(&bond) = index_by_id.get(&row.bond.0) else {
            let complaint = format!("is \"{}\", which is no bond's id", shortened(&row.bond.0));
            checks.refuse(&format!("{pointer}/bond"), ErrorCode::UnknownValue, complaint);
            continue;
        };
        if let Some(time) = time_of_row(request, row.time, row.date, &pointer, checks) {
            listed[bond].push(Flow { time: time.years, amount: row.amount });
        }
    }
    listed
}

/// Indexes the bonds, and refuses any id that is repeated.
fn index_by_id(bonds: &[Bond], checks: &mut Checks) -> HashMap<String, usize> {
    let mut index_by_id = HashMap::new();
    for (index, bond) in bonds.iter().enumerate() {
        if index_by_id.insert(bond.name(index), index).is_some() {
            let complaint = format!("repeats \"{}\"; give each bond once", shortened(&bond.name(index)));
            checks.refuse(&format!("/bonds/{index}/id"), ErrorCode::Duplicate, complaint);
        }
    }
    index_by_id
}

fn candidate(
    bond: &Bond,
    listed: Vec<Flow>,
    dealing: &Dealing,
    inflation: Option<f64>,
    pointer: &str,
    checks: &mut Checks,
) -> Option<Candidate> {
    let forms = [
        ("maturity", bond.maturity.is_some()),
        ("maturity_date", bond.maturity_date.is_some()),
        ("bond_payments", !listed.is_empty()),
    ];
    check_one_of(pointer, &forms, checks)?;
    let terms = bond.terms();
    let indexation = Indexation::of(bond.index_ratio, inflation, checks)?;
    let index_ratio = indexation.ratio;

    if !listed.is_empty() {
        if bond.coupon_rate.is_some() {
            let complaint = "is given, but so are the bond's payments; give one or the other";
            checks.refuse(&format!("{pointer}/coupon_rate"), ErrorCode::Conflict, complaint);
            return None;
        }
        let payments =
            BondPayments { flows: indexation.applied_to(merged(listed), 0.0), accrued_interest: 0.0 };
        return Some(Candidate {
            payments,
            quote: terms.quote(None, pointer, checks),
            index_ratio,
            settlement_time: 0.0,
        });
    }
    if bond.maturity_date.is_some() {
        dealing.today.required(checks)?;
    }
    let schedule = terms.settle(dealing, pointer, checks)?.schedule;
    let settlement_time = schedule.settlement_time;
    let payments = BondPayments {
        flows: indexation.applied_to(schedule.flows(), settlement_time),
        accrued_interest: index_ratio * schedule.accrued_interest,
    };
    Some(Candidate {
        payments,
        quote: terms.quote(Some(&schedule), pointer, checks),
        index_ratio,
        settlement_time,
    })
}

/// Gives each bond the spread and the dealing cost that its quote implies. One with no quote has neither.
///
/// The cost of dealing is (ask − bid) / 2, divided by the mid price with accrued interest.
pub fn securities(
    request: &ImmunizationRequest,
    candidates: Vec<Candidate>,
    structure: &TermStructure,
    checks: &mut Checks,
) -> Vec<Security> {
    warn_if_only_some_are_quoted(&request.bonds, checks);

    let mut securities = Vec::new();
    for (index, (bond, candidate)) in request.bonds.iter().zip(candidates).enumerate() {
        let id = bond.name(index);
        let mut spread = 0.0;
        let mut quote_cost = 0.0;
        if let Some(quote) = candidate.quote {
            let model = candidate.model_value(structure);
            spread = quote.spread_over(&model, &id, &format!("/bonds/{index}"), checks).unwrap_or_default();
            quote_cost =
                0.5 * (quote.ask - quote.bid) / (quote.mid() + model.accrued_interest / model.index_ratio);
        }
        securities.push(Security {
            id,
            payments: candidate.payments,
            spread,
            loss_force: 0.0,
            spread_rise: 0.0,
            quote_cost,
            initial_units: bond.initial_units,
            max_units: bond.max_units.or(request.max_units),
        });
    }
    securities
}

impl Candidate {
    /// A quote is paid at the settlement, so the payments are valued then.
    fn model_value(&self, structure: &TermStructure) -> ModelValue {
        let price = structure.prices_at(0.0);
        let to_settlement =
            if self.settlement_time > 0.0 { price(self.settlement_time).log_price } else { 0.0 };
        let discount = |flow: &Flow| Flow {
            time: flow.time - self.settlement_time,
            amount: flow.amount * (price(flow.time).log_price - to_settlement).exp(),
        };
        ModelValue {
            discounted: self.payments.flows.iter().map(discount).collect(),
            accrued_interest: self.payments.accrued_interest,
            index_ratio: self.index_ratio,
        }
    }
}

fn warn_if_only_some_are_quoted(bonds: &[Bond], checks: &mut Checks) {
    let is_quoted = |bond: &Bond| bond.terms().is_quoted();
    if bonds.iter().any(is_quoted)
        && let Some(index) = bonds.iter().position(|bond| !is_quoted(bond))
    {
        let first = shortened(&bonds[index].name(index));
        let message = format!("Some bonds, such as \"{first}\", have no quote and take the model's price.");
        checks.warn(WarningCode::UnquotedBonds, message);
    }
}
