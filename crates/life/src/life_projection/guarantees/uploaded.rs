//! Reads the user's own scenarios, whose rows may come in any order.

use halley_input::Spellings;
use halley_method::{Checks, Context, ErrorCode, Failure, FieldError, Records, Refusal};
use halley_table::shortened;

use crate::life_projection::engine::Market;

const POINTER: &str = "/guarantees/scenarios";
const COLUMNS: [&str; 4] = ["scenario", "month", "rate", "discount_factor"];

/// A month that has not been met is NaN.
struct Path {
    returns: Vec<f64>,
    /// The discount factor at the start of each month. It is empty if the scenarios have none.
    discount: Vec<f64>,
}

/// Gives a market for each scenario, in the order in which they first appear. Months from `months` on are not
/// needed, and are passed over.
pub fn read(
    records: &Records,
    market: &Market,
    claim_delay: f64,
    months: usize,
    context: &Context,
    checks: &mut Checks,
) -> Result<Vec<Market>, Failure> {
    let mut names = Spellings::new(true);
    let mut paths: Vec<Path> = Vec::new();
    for index in 0..records.summary().chunk_count() {
        let chunk = context.read_chunk(records, index, &COLUMNS)?;
        let month_column = chunk.numbers("month").unwrap_or_default();
        let rates = chunk.numbers("rate").unwrap_or_default();
        let discount_factors = chunk.numbers("discount_factor");
        for (row, name) in chunk.labels("scenario").into_iter().flat_map(|names| names.iter()).enumerate() {
            let scenario = names.number_of(name);
            if scenario == paths.len() {
                if (scenario + 1) * months > records.rows() {
                    return Err(too_short("some scenarios lack months", months).into());
                }
                let discount = if discount_factors.is_some() { vec![1.0; months + 1] } else { Vec::new() };
                paths.push(Path { returns: vec![f64::NAN; months], discount });
            }
            let month = month_column[row] as usize;
            let Some(known) = paths[scenario].returns.get_mut(month) else { continue };
            if !std::mem::replace(known, rates[row]).is_nan() {
                let complaint =
                    format!("repeats month {month} of scenario \"{}\"; give each once", shortened(name));
                checks.refuse(
                    &format!("{POINTER}/{}/month", chunk.first_row + row),
                    ErrorCode::Duplicate,
                    complaint,
                );
            }
            if let Some(factors) = discount_factors {
                paths[scenario].discount[month + 1] = factors[row];
            }
        }
        checks.passed()?;
    }

    for (path, name) in paths.iter().zip(names.labels()) {
        if let Some(month) = path.returns.iter().position(|rate| rate.is_nan()) {
            return Err(
                too_short(&format!("scenario \"{}\" lacks month {month}", shortened(name)), months).into()
            );
        }
    }
    Ok(paths.into_iter().map(|path| path.into_market(market, claim_delay)).collect())
}

fn too_short(lack: &str, months: usize) -> Refusal {
    let complaint = format!("needs months 0 to {} in every scenario, but {lack}", months - 1);
    FieldError::new(POINTER, ErrorCode::TooShort, complaint).into()
}

impl Path {
    /// Within a month, a scenario's discount factor falls at a level rate.
    fn into_market(self, curve: &Market, claim_delay: f64) -> Market {
        let market = curve.with_returns(self.returns);
        let Some(&last) = self.discount.last() else { return market };
        let within_months =
            self.discount.windows(2).map(|pair| pair[0] * (pair[1] / pair[0]).powf(claim_delay));
        Market {
            claim_discount: within_months.chain([last]).collect(),
            discount: self.discount.into(),
            ..market
        }
    }
}
