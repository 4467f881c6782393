//! Checks the request as far as the summary of its policies allows. Each row is checked when it is read.

mod capital;
mod cost;
mod guarantees;
mod movement;
mod stress_sizes;

pub use capital::{CapitalPlan, LIFE_STRESSES, StressAmounts};
pub use cost::{Size, estimate};
pub use guarantees::{GuaranteePlan, ScenarioSource};
use halley_method::book::align_valuation_years;
use halley_method::vocabulary::{Curve, Date, Label, Mortality};
use halley_method::{Checks, ErrorCode, Records, WarningCode};
use halley_table::{ColumnKind, Day};
pub use movement::MovementPlan;

use super::basis::Basis;
use super::book::{Book, Calendar, Products};
use super::{Business, FundReturn, LifeProjectionRequest, PolicyType};

#[derive(Debug)]
pub struct Plan {
    pub book: Book,
    pub basis: Basis,
    /// The curve as it was given, which is checked again once the last payment is known.
    pub curve: Curve,
    pub valuation_date: Option<Date>,
    /// The names in the book of the columns that form the groups.
    pub group_columns: Vec<String>,
    pub cash_flows_of: Business,
    pub traced_ids: Vec<String>,
    pub fund_returns: Option<Vec<f64>>,
    pub capital: Option<CapitalPlan>,
    pub guarantees: Option<GuaranteePlan>,
    pub movement: Option<Box<MovementPlan>>,
}

pub fn build(request: &mut LifeProjectionRequest, checks: &mut Checks) -> Option<Plan> {
    let (book, basis) = book_and_basis(request, "", checks)?;
    warn_of_unused_input(request, &book, checks);
    let traced_ids: Vec<String> = request.trace.iter().flatten().map(|id| id.0.clone()).collect();
    checks.check_distinct("/trace", &traced_ids);
    if !traced_ids.is_empty() && book.records.column("id").is_none() {
        checks.refuse("/trace", ErrorCode::MissingField, "names policies, but `policies` has no `id`");
    }

    let capital = request.capital.as_mut().map(|settings| CapitalPlan::new(settings, &book, "", checks));
    let guarantees = request.guarantees.as_mut().map(|settings| GuaranteePlan::new(settings, checks));
    let previous = request.previous.as_mut().map(|previous| {
        let Some(earlier) = previous.0.request.as_deref_mut() else {
            checks.refuse("/previous", ErrorCode::MissingField, "needs a `job`, a `step` or a `request`");
            return None;
        };
        book_and_basis(earlier, "/previous/request", checks)
    });
    let movement = match previous {
        Some(previous) => Some(Box::new(MovementPlan::new(request, &book, &basis, previous?, checks)?)),
        None => None,
    };
    Some(Plan {
        group_columns: group_columns(request.group_by.as_deref(), &book.records, "", checks),
        curve: request.curve.clone(),
        valuation_date: request.valuation_date,
        cash_flows_of: request.cash_flows_of,
        traced_ids,
        fund_returns: request.fund_returns.as_deref().map(|rows| returns_in_order(rows, checks)),
        capital: capital.map_or(Some(None), |plan| plan.map(Some))?,
        guarantees: guarantees.map_or(Some(None), |plan| plan.map(Some))?,
        movement,
        book,
        basis,
    })
}

pub fn book_and_basis(
    request: &mut LifeProjectionRequest,
    pointer: &str,
    checks: &mut Checks,
) -> Option<(Book, Basis)> {
    let calendar = calendar(request, pointer, checks)?;
    let products = Products::new(
        request.products.as_deref().unwrap_or_default(),
        &format!("{pointer}/products"),
        checks,
    );
    let book = Book {
        pointer: format!("{pointer}/policies"),
        records: request.policies.clone(),
        products,
        calendar,
    };
    let basis = Basis::new(request, pointer, checks)?;
    for assumption in
        basis.assumptions().map(|(_, assumption)| assumption).chain(basis.premium_rate.as_deref())
    {
        assumption.check_keys(&book.records, &book.pointer, calendar.first_month.is_some(), checks);
    }
    Some((book, basis))
}

/// It also gives each mortality that needs a `valuation_year` the one that the valuation date implies.
fn calendar(request: &mut LifeProjectionRequest, pointer: &str, checks: &mut Checks) -> Option<Calendar> {
    let date_pointer = format!("{pointer}/valuation_date");
    let date = request.valuation_date;
    let valuation_day = date.and_then(|date| Day::from_civil(date.civil()));
    if date.is_some() && valuation_day.is_none() {
        checks.refuse(&date_pointer, ErrorCode::OutOfRange, "must be from 1800 to 2300");
        return None;
    }
    let stated_year = request.mortalities_mut().find_map(|mortality| mortality.valuation_year);
    let calendar = Calendar::new(valuation_day, stated_year, request.age_basis);
    let Some(first_year) = calendar.first_month.map(|month| (month / 12) as i32) else {
        return Some(calendar);
    };

    let year_of_date = valuation_day.map(|day| (day.month() / 12) as i32);
    align_valuation_years(request.mortalities_mut(), year_of_date, first_year, &date_pointer, checks);
    Some(calendar)
}

impl LifeProjectionRequest {
    fn mortalities_mut(&mut self) -> impl Iterator<Item = &mut Mortality> {
        self.mortality.iter_mut().chain(self.mortality_bases.iter_mut().flat_map(|bases| bases.values_mut()))
    }
}

/// The default is the column `product`, or else `type`.
pub fn group_columns(
    given: Option<&[Label]>,
    book: &Records,
    pointer: &str,
    checks: &mut Checks,
) -> Vec<String> {
    match given {
        Some(given) => halley_method::book::group_columns(given, book, "policies", pointer, checks),
        None => {
            let usual = ["product", "type"].into_iter().find(|name| book.column(name).is_some());
            usual.map(str::to_owned).into_iter().collect()
        }
    }
}

fn returns_in_order(rows: &[FundReturn], checks: &mut Checks) -> Vec<f64> {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&row| rows[row].month);
    if let Some(position) = (0..rows.len()).find(|&position| rows[order[position]].month as usize != position)
    {
        let row = order[position];
        let complaint =
            format!("is {}, where {position} should come; give each month once, from 0", rows[row].month);
        checks.refuse(&format!("/fund_returns/{row}/month"), ErrorCode::Conflict, complaint);
    }
    order.into_iter().map(|row| rows[row].rate).collect()
}

pub fn warn_of_unused_input(request: &LifeProjectionRequest, book: &Book, checks: &mut Checks) {
    let assumptions = &request.assumptions;
    if !book.products.may_have(PolicyType::Savings, &book.records) {
        let for_accounts = [
            ("fund_returns", request.fund_returns.is_some()),
            ("guarantees", request.guarantees.is_some()),
            ("assumptions.dynamic_lapse", assumptions.dynamic_lapse.is_some()),
            ("assumptions.premium_load", assumptions.premium_load.is_some()),
            ("assumptions.account_fee", assumptions.account_fee.is_some()),
            ("assumptions.risk_charge", assumptions.risk_charge.is_some()),
            ("assumptions.surrender_charge", assumptions.surrender_charge.is_some()),
        ];
        for (field, _) in for_accounts.into_iter().filter(|(_, is_given)| *is_given) {
            checks.warn(
                WarningCode::UnusedInput,
                format_args!("`{field}` has no effect, since no policy is savings."),
            );
        }
    }
    let has_cash_values = [PolicyType::WholeLife, PolicyType::Endowment]
        .iter()
        .any(|&kind| book.products.may_have(kind, &book.records));
    let pays_on_surrender = assumptions.surrender_value.is_some() || assumptions.premium_refund.is_some();
    if has_cash_values && assumptions.lapse_rate.is_some() && !pays_on_surrender {
        let message = "Whole life policies and endowments lapse with no payment. Give \
                       `assumptions.surrender_value`, or set it to 0 if that is right.";
        checks.warn(WarningCode::NoSurrenderValue, message);
    }

    let sexes = book.records.column("sex").filter(|column| column.kind == ColumnKind::Label);
    let has_both_sexes =
        sexes.is_some_and(|column| column.labels.as_ref().is_none_or(|labels| labels.len() > 1));
    let is_keyed_on_sex = assumptions.mortality_multiplier.iter().flatten().any(|row| row.sex.is_some());
    if has_both_sexes && request.mortality_bases.is_none() && !is_keyed_on_sex {
        let message = "The policies have a `sex`, but all have the same mortality. Give `mortality_bases` to \
                       tell them apart, or set `policies.ignore` to list that column.";
        checks.warn(WarningCode::UnusedInput, message);
    }
}
