//! Finds what differs between two requests, and makes the bases that lead from the old one to the new.

use halley_method::vocabulary::years_between;
use halley_method::{Checks, ErrorCode};

use super::scheme_and_basis;
use crate::pension_valuation::basis::Basis;
use crate::pension_valuation::scheme::Scheme;
use crate::pension_valuation::{PensionValuationRequest, Tranche};

const MOST_YEARS_APART: f64 = 20.0;

#[derive(Debug)]
pub struct MovementPlan {
    /// The earlier members and their basis.
    pub scheme: Scheme,
    pub basis: Basis,
    pub stored_opening: Option<f64>,
    /// The time between the two valuations, to the nearest month.
    pub elapsed_years: f64,
    pub benefits_paid: Option<f64>,
    pub new_scheme: Scheme,
    /// The earlier basis as it would stand today.
    pub rolled_basis: Basis,
    /// Each field that has changed, with the basis once it has.
    pub steps: Vec<(&'static str, Basis)>,
}

impl MovementPlan {
    pub fn new(
        request: &mut PensionValuationRequest,
        new_scheme: &Scheme,
        checks: &mut Checks,
    ) -> Option<Self> {
        let mut new = request.alone();
        let source = &mut request.previous.as_mut()?.0;
        let Some(old) = source.request.as_deref_mut() else {
            checks.refuse("/previous", ErrorCode::MissingField, "needs a `job`, a `step` or a `request`");
            return None;
        };
        let (scheme, basis) = scheme_and_basis(old, "/previous/request", checks)?;
        check_ids(&scheme, checks);
        check_ids(new_scheme, checks);
        let elapsed_years = elapsed_years(old, &new, checks)?;
        let mut new_scheme = new_scheme.clone();
        new_scheme.calendar.year = new_scheme.calendar.year.or(scheme.calendar.year);
        for assumption in basis.assumptions() {
            assumption.check_keys(&new_scheme.records, &new_scheme.pointer, true, checks);
        }
        checks.passed().ok()?;

        // A tranche that has been added since is closed until the step for the benefits.
        let mut current = old.alone();
        let tranches = current.tranches.get_or_insert(vec![Tranche::USUAL]);
        tranches[0].is_open.get_or_insert(true);
        let added = new.tranches.iter().flatten().skip(tranches.len());
        tranches.extend(added.map(|tranche| Tranche { is_open: Some(false), ..tranche.clone() }));
        let mut rolled_basis = basis_of(&mut current, checks)?;
        rolled_basis.curve_age = elapsed_years;

        let has_new_rules = old.benefits != new.benefits || old.tranches != new.tranches;
        Some(Self {
            steps: steps(current, &mut new, has_new_rules, elapsed_years),
            stored_opening: source.result.map(|result| result.total.liability),
            benefits_paid: request.benefits_paid,
            scheme,
            basis,
            elapsed_years,
            new_scheme,
            rolled_basis,
        })
    }
}

/// Its warnings would only repeat those of the two requests.
fn basis_of(request: &mut PensionValuationRequest, checks: &mut Checks) -> Option<Basis> {
    let mut own_checks = Checks::default();
    let basis = Basis::new(request, "/previous/request", &mut own_checks);
    match own_checks.finish(basis) {
        Ok(basis) => Some(basis),
        Err(refusal) => {
            for error in refusal.errors {
                checks.add(error);
            }
            None
        }
    }
}

fn check_ids(scheme: &Scheme, checks: &mut Checks) {
    let first_blank = scheme.records.column("id").map_or(Some(0), |ids| ids.first_blank);
    if let Some(row) = first_blank {
        let complaint = "is required with `previous`, to match the members of the two dates";
        checks.refuse(&format!("{}/{row}/id", scheme.pointer), ErrorCode::MissingField, complaint);
    }
}

fn elapsed_years(
    old: &PensionValuationRequest,
    new: &PensionValuationRequest,
    checks: &mut Checks,
) -> Option<f64> {
    let years = match (old.valuation_date, new.valuation_date) {
        (None, None) => Some(0.0),
        (Some(then), Some(today)) => {
            Some((12.0 * years_between(then, today) * 365.0 / 365.25).round() / 12.0)
        }
        _ => None,
    };
    let allowed = years.filter(|years| (0.0..=MOST_YEARS_APART).contains(years));
    if allowed.is_none() {
        let complaint =
            "must be given in both valuations or in neither, and be from 0 to 20 years after the earlier one";
        checks.refuse("/valuation_date", ErrorCode::Conflict, complaint);
    }
    allowed
}

/// Some fields make no basis without others, as commutation makes none without its factor. Such a change is
/// counted with the next step that makes one, and the last step always does.
fn steps(
    mut current: PensionValuationRequest,
    new: &mut PensionValuationRequest,
    has_new_rules: bool,
    mut curve_age: f64,
) -> Vec<(&'static str, Basis)> {
    let mut steps = Vec::new();
    let mut record = |cause: &'static str, request: &mut PensionValuationRequest, curve_age: f64| {
        let basis = basis_of(request, &mut Checks::default());
        steps.extend(basis.map(|basis| (cause, Basis { curve_age, ..basis })));
    };
    if has_new_rules {
        current.benefits.clone_from(&new.benefits);
        current.tranches.clone_from(&new.tranches);
        record("benefit_rules", &mut current, curve_age);
    }
    // The year of each valuation is written into its mortality, and is no change of assumption.
    let year = new.mortalities_mut().find_map(|mortality| mortality.valuation_year);
    for mortality in current.mortalities_mut().filter(|mortality| mortality.valuation_year.is_some()) {
        mortality.valuation_year = year.or(mortality.valuation_year);
    }
    if take(&mut current.mortality, &new.mortality) | take(&mut current.mortality_bases, &new.mortality_bases)
    {
        record("mortality", &mut current, curve_age);
    }
    let latest_age = &mut current.assumptions.latest_retirement_age;
    if take(latest_age, &new.assumptions.latest_retirement_age)
        | take(&mut current.decrements, &new.decrements)
    {
        record("decrements", &mut current, curve_age);
    }
    if take(&mut current.assumptions.husband_older_by, &new.assumptions.husband_older_by) {
        record("husband_older_by", &mut current, curve_age);
    }
    for (index, field) in new.assumptions.fields().into_iter().enumerate() {
        if take(current.assumptions.fields()[index].rows, field.rows) {
            record(field.name, &mut current, curve_age);
        }
    }
    current.valuation_date = new.valuation_date;
    if take(&mut current.curve, &new.curve) || curve_age > 0.0 {
        curve_age = 0.0;
        record("curve", &mut current, curve_age);
    }
    if take(&mut current.cost_method, &new.cost_method) {
        record("cost_method", &mut current, curve_age);
    }
    steps
}

/// Gives a field its new value, and says whether that is a change.
fn take<T: Clone + PartialEq>(field: &mut T, new: &T) -> bool {
    let is_change = field != new;
    field.clone_from(new);
    is_change
}
