//! Runs a request that has a `book`: it reduces the book, plans again on what it found, and runs that plan.

use halley_method::{Checks, Context, Failure, SimulatedValue};

use super::grouping::ReductionErrors;
use super::plan::{self, Flows, Plan, Products, UnreducedBook, cost};
use super::run::{self, BookFindings};
use super::{ReducedBook, ReserveRiskResult, ReserveValuation, StandardFormula};
use crate::life_projection::reduction::{LifeBook, ReducedProduct};

pub fn run(
    outline: &Plan,
    unreduced: &UnreducedBook,
    context: &Context,
    checks: &mut Checks,
) -> Result<ReserveRiskResult, Failure> {
    let UnreducedBook { request, book, reducing, grouping_seconds } = unreduced;
    let reading = unreduced.reading_cost().seconds;
    let [on_reduction, on_formula, on_errors, on_risk] =
        context.split([0.75 * reading, 0.25 * reading, *grouping_seconds, cost::of_risk(outline).seconds]);

    let products = book.reduce(reducing, &on_reduction, checks)?;
    let plan = plan::build_on(&mut request.clone(), Products::Reduced(&products), checks);
    let plan = checks.finish(plan)?;
    let flows = Flows::of_request(request, checks).unwrap_or_default();
    let is_in_force = products.iter().any(|product| product.rows_in_force > 0);
    let formula = is_in_force.then(|| standard_formula(book, &flows, &on_formula, checks)).transpose()?;
    let errors = ReductionErrors::measure(&plan, book, &products, &on_errors, checks)?;

    let findings = BookFindings { errors, formula };
    let mut result = run::run(&plan, &findings, &on_risk, checks)?;
    result.book = Some(summary(&products, &result.products));
    result.standard_formula = findings.formula;
    Ok(result)
}

fn standard_formula(
    book: &LifeBook,
    [liabilities, assets]: &[Flows; 2],
    context: &Context,
    checks: &mut Checks,
) -> Result<StandardFormula, Failure> {
    let capital = book.standard_formula(context, checks)?;
    let mut rises = [capital.interest_up, capital.interest_down];
    for (flows, sign) in [(liabilities, 1.0), (assets, -1.0)] {
        for (&time, amount) in flows.times.iter().zip(&flows.amounts) {
            for (rise, per_unit) in rises.iter_mut().zip(book.interest_stresses(time)) {
                *rise += sign * amount * per_unit;
            }
        }
    }
    Ok(StandardFormula { book: capital, interest_up: rises[0], interest_down: rises[1] })
}

fn summary(products: &[ReducedProduct], valuations: &[ReserveValuation]) -> ReducedBook {
    let accounts = || products.iter().filter_map(|product| product.accounts.as_deref());
    let projected: f64 = products.iter().map(|product| product.best_estimate).sum();
    let best_estimate: f64 = valuations.iter().map(|product| product.best_estimate).sum();
    let error = valuations.iter().map(|product| product.best_estimate_standard_error).sum();
    let has_guarantees = accounts().any(|accounts| accounts.has_guarantees);
    ReducedBook {
        rows: products.iter().map(|product| product.rows).sum(),
        account_rows: accounts().map(|accounts| accounts.rows).sum(),
        model_points: accounts().map(|accounts| accounts.points.batch_count()).sum(),
        projected_best_estimate: projected,
        time_value: SimulatedValue::new(if has_guarantees { best_estimate - projected } else { 0.0 }, error),
        best_estimate,
    }
}
