//! Checks the request as far as the summary of its members allows. Each row is checked when it is read.

mod cost;
mod movement;

pub use cost::estimate;
use halley_input::child_pointer;
use halley_method::book::{align_valuation_years, group_columns};
use halley_method::vocabulary::{Curve, Date, Mortality};
use halley_method::{Checks, ErrorCode, WarningCode};
use halley_table::Day;
pub use movement::MovementPlan;

use super::basis::{Basis, Calendar};
use super::scheme::Scheme;
use super::{PensionValuationRequest, Service};

#[derive(Debug)]
pub struct Plan {
    pub(super) scheme: Scheme,
    pub(super) basis: Basis,
    /// The basis with faster improvement, if the mortality has any.
    pub(super) improved_basis: Option<Basis>,
    /// The curve as it was given, which is checked again once the last payment is known.
    pub(super) curve: Curve,
    pub(super) valuation_date: Option<Date>,
    /// The names in the file of the columns that form the groups.
    pub(super) group_columns: Vec<String>,
    pub(super) cash_flows_of: Service,
    pub(super) traced_ids: Vec<String>,
    pub(super) sensitivity_shift: f64,
    pub(super) assets: Option<f64>,
    pub(super) movement: Option<Box<MovementPlan>>,
}

pub fn build(request: &mut PensionValuationRequest, checks: &mut Checks) -> Option<Plan> {
    let (scheme, basis) = scheme_and_basis(request, "", checks)?;
    warn_of_unused_input(request, checks);
    let traced_ids: Vec<String> = request.trace.iter().flatten().map(|id| id.0.clone()).collect();
    checks.check_distinct("/trace", &traced_ids);
    if !traced_ids.is_empty() && scheme.records.column("id").is_none() {
        checks.refuse("/trace", ErrorCode::MissingField, "names members, but `members` has no `id`");
    }
    if request.benefits_paid.is_some() && request.previous.is_none() {
        checks.refuse("/benefits_paid", ErrorCode::Conflict, "has no effect without `previous`");
    }
    checks.passed().ok()?;

    let movement = if request.previous.is_some() {
        Some(Box::new(MovementPlan::new(request, &scheme, checks)?))
    } else {
        None
    };
    let group_by = request.group_by.as_deref().unwrap_or_default();
    let group_columns = group_columns(group_by, &scheme.records, "members", "", checks);
    Some(Plan {
        improved_basis: improved_basis(request),
        curve: request.curve.clone(),
        valuation_date: request.valuation_date,
        group_columns,
        cash_flows_of: request.cash_flows_of,
        traced_ids,
        sensitivity_shift: request.sensitivity_shift,
        assets: request.assets,
        movement,
        scheme,
        basis,
    })
}

fn scheme_and_basis(
    request: &mut PensionValuationRequest,
    pointer: &str,
    checks: &mut Checks,
) -> Option<(Scheme, Basis)> {
    let calendar = calendar(request, pointer, checks)?;
    let scheme = Scheme { pointer: format!("{pointer}/members"), records: request.members.clone(), calendar };
    refuse_select_rates(request, pointer, checks);
    let basis = Basis::new(request, pointer, checks)?;
    for assumption in basis.assumptions() {
        assumption.check_keys(&scheme.records, &scheme.pointer, calendar.year.is_some(), checks);
    }
    Some((scheme, basis))
}

/// The projection starts at the end of the valuation date, so one of 31 December starts in the next year.
fn calendar(request: &mut PensionValuationRequest, pointer: &str, checks: &mut Checks) -> Option<Calendar> {
    let date_pointer = format!("{pointer}/valuation_date");
    let date = request.valuation_date.map(Date::civil);
    let day = date.and_then(Day::from_civil);
    if date.is_some() && day.is_none() {
        checks.refuse(&date_pointer, ErrorCode::OutOfRange, "must be from 1800 to 2300");
        return None;
    }
    let first_year = date.map(|date| i32::from(date.year()) + i32::from(date == date.last_of_year()));
    let year =
        first_year.or_else(|| request.mortalities_mut().find_map(|mortality| mortality.valuation_year));
    if let Some(year) = year {
        let year_of_date = date.map(|date| date.year().into());
        align_valuation_years(request.mortalities_mut(), year_of_date, year, &date_pointer, checks);
    }
    Some(Calendar { day, year, age_basis: request.age_basis })
}

/// The members do not say when they were selected, and counting from today would make everyone too healthy.
fn refuse_select_rates(request: &PensionValuationRequest, pointer: &str, checks: &mut Checks) {
    let named = request.mortality_bases.iter().flatten();
    let named = named
        .map(|(name, mortality)| (child_pointer(&format!("{pointer}/mortality_bases"), name), mortality));
    for (pointer, mortality) in
        named.chain(request.mortality.iter().map(|own| (format!("{pointer}/mortality"), own)))
    {
        if mortality.table.iter().flatten().any(|rate| rate.duration.is_some()) {
            let complaint = "has select rates, which this method cannot use; give the ultimate rates alone";
            checks.refuse(&format!("{pointer}/table"), ErrorCode::Conflict, complaint);
        }
    }
}

impl PensionValuationRequest {
    fn mortalities_mut(&mut self) -> impl Iterator<Item = &mut Mortality> {
        self.mortality.iter_mut().chain(self.mortality_bases.iter_mut().flat_map(|bases| bases.values_mut()))
    }

    /// A copy without the earlier valuation.
    fn alone(&mut self) -> Self {
        let previous = self.previous.take();
        let copy = self.clone();
        self.previous = previous;
        copy
    }
}

fn improved_basis(request: &mut PensionValuationRequest) -> Option<Basis> {
    request.mortalities_mut().find(|mortality| mortality.improvement.is_some())?;
    let shift = request.sensitivity_shift;
    let mut changed = request.alone();
    for improvement in changed.mortalities_mut().filter_map(|mortality| mortality.improvement.as_mut()) {
        let by_age = improvement.rates.iter_mut().flatten().map(|row| &mut row.rate);
        for rate in improvement.rate.iter_mut().chain(by_age) {
            *rate += shift;
        }
    }
    // Its warnings would only repeat those of the request itself.
    Basis::new(&mut changed, "", &mut Checks::default())
}

fn warn_of_unused_input(request: &PensionValuationRequest, checks: &mut Checks) {
    let members = &request.members;
    let is_varied = |name: &str| {
        members
            .column(name)
            .is_some_and(|column| column.labels.as_ref().is_none_or(|labels| labels.len() > 1))
    };
    if is_varied("sex") && request.mortality_bases.is_none() {
        let message = "The members have a `sex`, but all have the same mortality. Give `mortality_bases` \
                       to tell them apart.";
        checks.warn(WarningCode::UnusedInput, message);
    }
    if members.column("mortality_basis").is_some() && request.mortality_bases.is_none() {
        checks.refuse(
            "/mortality_bases",
            ErrorCode::MissingField,
            "is required, since members have a `mortality_basis`",
        );
    }
    let rules = &request.benefits;
    let has_reversion = rules.reversion.is_some()
        || rules.reversion_before_retirement.is_some()
        || members.column("spouse_pension").is_some();
    let describes_spouses =
        ["spouse_age", "spouse_birth_date", "married"].iter().any(|name| members.column(name).is_some());
    if !has_reversion && (describes_spouses || request.assumptions.married.is_some()) {
        let complaint = "is required, since the request describes spouses; give 0 if they get no pension";
        checks.refuse("/benefits/reversion", ErrorCode::MissingField, complaint);
    }
    if members.column("spouse_pension").is_some_and(|column| column.filled < members.rows())
        && rules.reversion.is_none()
    {
        let complaint =
            "is required for the members with no `spouse_pension`; give 0 if their spouses get none";
        checks.refuse("/benefits/reversion", ErrorCode::MissingField, complaint);
    }
}
