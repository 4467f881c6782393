//! Finds what differs between two requests, and makes the bases that lead from the old one to the new.

use halley_method::{Checks, ErrorCode};

use crate::life_projection::LifeProjectionRequest;
use crate::life_projection::basis::Basis;
use crate::life_projection::book::{Book, nearest_months_between};
use crate::life_projection::engine::Rate;

/// Two valuations may be at most fifty years apart.
const MOST_MONTHS: i32 = 600;

#[derive(Debug)]
pub struct MovementPlan {
    /// The earlier policies and their basis.
    pub book: Book,
    pub basis: Basis,
    pub stored_opening: Option<f64>,
    pub elapsed_months: usize,
    /// Today's policies, with a calendar that also serves the earlier basis.
    pub new_book: Book,
    /// The earlier basis as it would stand today.
    pub rolled_basis: Basis,
    /// Each field that has changed, with the basis once it has.
    pub steps: Vec<(&'static str, Basis)>,
}

impl MovementPlan {
    pub fn new(
        request: &LifeProjectionRequest,
        new_book: &Book,
        new_basis: &Basis,
        (book, basis): (Book, Basis),
        checks: &mut Checks,
    ) -> Option<Self> {
        let source = &request.previous.as_ref()?.0;
        check_ids(&book, checks);
        check_ids(new_book, checks);
        let elapsed_months = elapsed_months(&book, new_book, checks)?;

        let mut new_book = new_book.clone();
        new_book.calendar.first_month = new_book.calendar.first_month.or(book.calendar.first_month);
        for (_, assumption) in basis.assumptions() {
            assumption.check_keys(&new_book.records, &new_book.pointer, true, checks);
        }
        // A premium that is looked up is a term of the policy, and so comes with today's rows.
        let mut rolled_basis = Basis {
            premium_rate: new_basis.premium_rate.clone(),
            curve_age: elapsed_months,
            ..basis.clone()
        };
        for cost in [Rate::MaintenanceExpense, Rate::ClaimExpense] {
            if basis.rates[cost as usize].is_some() && basis.rates[Rate::ExpenseInflation as usize].is_some()
            {
                rolled_basis.months_out_of_date[cost as usize] = elapsed_months;
            }
        }
        Some(Self {
            stored_opening: source.result.map(|result| result.in_force.net_best_estimate),
            steps: steps(source.request.as_deref()?, request, &rolled_basis, new_basis),
            book,
            basis,
            elapsed_months,
            new_book,
            rolled_basis,
        })
    }
}

fn check_ids(book: &Book, checks: &mut Checks) {
    let complaint = "is required with `previous`, to match the policies of the two dates";
    match book.records.column("id") {
        None => checks.refuse(&format!("{}/0/id", book.pointer), ErrorCode::MissingField, complaint),
        Some(ids) => {
            if let Some(row) = ids.first_blank {
                checks.refuse(&format!("{}/{row}/id", book.pointer), ErrorCode::MissingField, complaint);
            }
        }
    }
}

fn elapsed_months(earlier: &Book, later: &Book, checks: &mut Checks) -> Option<usize> {
    let months = match (earlier.calendar.valuation_day, later.calendar.valuation_day) {
        (None, None) => Some(0),
        (Some(then), Some(today)) => (then <= today).then(|| nearest_months_between(then, today)),
        _ => None,
    };
    let allowed = months.filter(|months| (0..=MOST_MONTHS).contains(months));
    if allowed.is_none() {
        let complaint = "must be given in both projections or in neither, and be from 0 to 50 years after \
                         the earlier one";
        checks.refuse("/valuation_date", ErrorCode::Conflict, complaint);
    }
    allowed.map(|months| months as usize)
}

fn steps(
    old: &LifeProjectionRequest,
    new: &LifeProjectionRequest,
    rolled: &Basis,
    target: &Basis,
) -> Vec<(&'static str, Basis)> {
    let mut basis = rolled.clone();
    let mut steps = Vec::new();
    if old.mortality != new.mortality || old.mortality_bases != new.mortality_bases {
        basis.mortalities = target.mortalities.clone();
        steps.push(("mortality", basis.clone()));
    }
    for (old_field, new_field) in old.assumptions.fields().into_iter().zip(new.assumptions.fields()) {
        let rate = new_field.rate as usize;
        if old_field.rows != new_field.rows || basis.months_out_of_date[rate] > 0 {
            basis.rates[rate].clone_from(&target.rates[rate]);
            basis.months_out_of_date[rate] = 0;
            steps.push((new_field.name, basis.clone()));
        }
    }
    if basis.conduct.dynamic_lapse != target.conduct.dynamic_lapse {
        basis.conduct.dynamic_lapse = target.conduct.dynamic_lapse;
        steps.push(("dynamic_lapse", basis.clone()));
    }
    if old.curve != new.curve || basis.curve_age > 0 {
        basis.curve = target.curve.clone();
        basis.curve_age = 0;
        steps.push(("curve", basis.clone()));
    }
    if basis.conduct != target.conduct || basis.claim_delay != target.claim_delay {
        steps.push(("settings", target.clone()));
    }
    steps
}
