//! Puts a segment's values in their places, accumulates them and cuts them at the valuation date.

use halley_actuarial::reserving::Triangle;
use halley_table::shortened;

use super::axes::{Axes, PlacedCell, Placement};
use super::fault::Fault;
use super::input::TriangleInput;
use super::labelled::{BlankOrigin, LabelledTriangle};
use crate::ErrorCode;

/// A smaller amount than this, other than zero, is refused, because the square of a ratio to it could
/// overflow. It is far below the rounding residue that any spreadsheet leaves.
const SMALLEST_AMOUNT: f64 = 1e-30;

/// The values of one origin at each age. An unknown value is `None`.
type Row = Vec<Option<f64>>;

/// Makes a segment's triangle. `ledger_end` is the latest valuation month of any cell in any segment.
pub(super) fn triangle(
    input: &TriangleInput,
    placement: Placement,
    ledger_end: Option<i64>,
) -> Result<LabelledTriangle, Fault> {
    let mut grid = Grid::arrange(input, placement)?;
    let as_at_month = match input.as_at {
        Some(label) => Some(grid.axes.months_of(&label.0, "/as_at")?.end),
        None => None,
    };
    if input.absent_means_zero
        && let Some(last_month) = ledger_end.max(as_at_month)
    {
        grid.fill_with_zeros_until(last_month);
    }
    if as_at_month.is_none() {
        grid.check_future_is_not_zeros()?;
    }
    if !input.cumulative {
        grid.accumulate()?;
    }
    grid.cut_at(as_at_month)
}

/// A segment's values as a rectangle, with a row for each origin and a column for each age.
struct Grid {
    axes: Axes,
    rows: Vec<Row>,
    premiums: Vec<Option<f64>>,
    peer_group: Option<String>,
}

impl Grid {
    fn arrange(input: &TriangleInput, placement: Placement) -> Result<Self, Fault> {
        let axes = placement.axes;
        let mut rows = vec![vec![None; axes.age_count()]; axes.origins.len()];
        let mut premiums = vec![None; axes.origins.len()];
        let mut peer_group = None;
        for PlacedCell { index, origin, age } in placement.cells {
            let cell = &input.cells[index];
            if let Some(value) = cell.value {
                if value != 0.0 && value.abs() < SMALLEST_AMOUNT {
                    return Err(tiny_value(index, value));
                }
                if rows[origin][age].is_some() {
                    return Err(repeated_cell(index, &axes.origins[origin], cell.development));
                }
                rows[origin][age] = Some(value);
            }
            if let Some(premium) = cell.premium {
                let first_given = *premiums[origin].get_or_insert(premium);
                if premium != first_given {
                    return Err(conflicting_premium(index, &axes.origins[origin], premium));
                }
            }
            if let Some(group) = &cell.peer_group
                && *peer_group.get_or_insert_with(|| group.0.clone()) != group.0
            {
                return Err(conflicting_peer_group(index, &group.0));
            }
        }
        Ok(Self { axes, rows, premiums, peer_group })
    }

    /// In a ledger, a cell that is absent although its period has ended had no payments.
    fn fill_with_zeros_until(&mut self, last_month: i64) {
        for (origin, row) in self.rows.iter_mut().enumerate() {
            for (age, value) in row.iter_mut().enumerate() {
                if value.is_none() && self.axes.valuation_month(origin, age) <= last_month {
                    *value = Some(0.0);
                }
            }
        }
    }

    /// Spreadsheets often show zeros below the latest diagonal. Zero is data, so such a square would be taken
    /// as fully developed, and would show no reserve at all.
    fn check_future_is_not_zeros(&self) -> Result<(), Fault> {
        let youngest_origin_begins = self.axes.valuation_month(self.rows.len() - 1, 0);
        let oldest_origin_ends = self.axes.valuation_month(0, self.axes.age_count() - 1);
        let latest_diagonal = youngest_origin_begins.max(oldest_origin_ends);

        let mut diagonal_has_amount = false;
        let mut has_future = false;
        for (origin, row) in self.rows.iter().enumerate() {
            for (age, &value) in row.iter().enumerate() {
                let month = self.axes.valuation_month(origin, age);
                if month > latest_diagonal {
                    if value != Some(0.0) {
                        return Ok(());
                    }
                    has_future = true;
                } else if month == latest_diagonal && value.is_some_and(|value| value != 0.0) {
                    diagonal_has_amount = true;
                }
            }
        }
        if has_future && diagonal_has_amount { Err(zeros_for_the_future()) } else { Ok(()) }
    }

    /// Replaces each increment by the origin's total up to that age.
    fn accumulate(&mut self) -> Result<(), Fault> {
        for (origin, row) in self.rows.iter_mut().enumerate() {
            let known_count = row.iter().take_while(|value| value.is_some()).count();
            if row[known_count..].iter().any(Option::is_some) {
                return Err(missing_increment(
                    &self.axes.origins[origin],
                    self.axes.development(known_count),
                ));
            }
            let mut total = 0.0;
            for value in row.iter_mut().flatten() {
                total += *value;
                *value = total;
            }
        }
        Ok(())
    }

    /// Separates what is known by `as_at_month` from what came later. Origins that start later are dropped,
    /// and those with no known value are set aside.
    fn cut_at(self, as_at_month: Option<i64>) -> Result<LabelledTriangle, Fault> {
        let Self { mut axes, rows, premiums, peer_group } = self;
        let is_known = |origin: usize, age: usize| {
            as_at_month.is_none_or(|as_at_month| axes.valuation_month(origin, age) <= as_at_month)
        };

        let origin_count = (0..rows.len()).take_while(|&origin| is_known(origin, 0)).count();
        if origin_count == 0 {
            return Err(Fault::new(
                "/as_at",
                ErrorCode::OutOfRange,
                "comes before the triangle's first value",
            ));
        }

        let mut kept = Vec::with_capacity(origin_count);
        let mut known_rows = Vec::with_capacity(origin_count);
        let mut whole_rows = Vec::with_capacity(origin_count);
        let mut blank_origins = Vec::new();
        for (origin, row) in rows.into_iter().enumerate().take(origin_count) {
            let known_count = (0..row.len()).take_while(|&age| is_known(origin, age)).count();
            if row[..known_count].iter().all(Option::is_none) {
                blank_origins.push(BlankOrigin {
                    label: axes.origins[origin].clone(),
                    index: origin,
                    premium: premiums[origin],
                    is_leading: kept.is_empty(),
                });
            } else {
                kept.push(origin);
                known_rows.push(row[..known_count].to_vec());
                whole_rows.push(row);
            }
        }
        if kept.is_empty() {
            return Err(origin_without_values(&axes.origins[0]));
        }
        axes.keep_origins(&kept);
        let premiums = kept.iter().map(|&origin| premiums[origin]).collect();

        let triangle = Triangle::new(known_rows);
        let with_later_values = Triangle::new(whole_rows);
        let outcome = (with_later_values != triangle).then_some(with_later_values);
        Ok(LabelledTriangle { triangle, axes, premiums, outcome, peer_group, blank_origins })
    }
}

fn tiny_value(index: usize, value: f64) -> Fault {
    let complaint = format!("is {value:e}, which is too small to divide by; write 0 if it is nothing");
    Fault::in_cell(index, "value", ErrorCode::OutOfRange, complaint)
}

fn repeated_cell(index: usize, origin: &str, development: f64) -> Fault {
    let complaint = format!(
        "repeats origin {} at development {development}; give each cell once, or tell the triangles apart \
         by `segment`",
        shortened(origin)
    );
    Fault::in_cell(index, "value", ErrorCode::Duplicate, complaint)
}

fn conflicting_premium(index: usize, origin: &str, premium: f64) -> Fault {
    let complaint =
        format!("is {premium}, but another row of origin {} has a different premium", shortened(origin));
    Fault::in_cell(index, "premium", ErrorCode::Conflict, complaint)
}

fn conflicting_peer_group(index: usize, group: &str) -> Fault {
    let complaint =
        format!("is \"{}\", but another row of its segment has a different one", shortened(group));
    Fault::in_cell(index, "peer_group", ErrorCode::Conflict, complaint)
}

fn zeros_for_the_future() -> Fault {
    let complaint = "has only zeros below its latest diagonal. Zero is data: if they stand for the future, \
                     leave them blank or set `as_at` to the valuation date; if they are real, set `as_at` \
                     after them";
    Fault::new("/triangle", ErrorCode::Conflict, complaint)
}

fn missing_increment(origin: &str, development: f64) -> Fault {
    let complaint = format!(
        "has no increment for origin {} at development {development}, so its later totals are unknown; set \
         `absent_means_zero` if nothing was paid",
        shortened(origin)
    );
    Fault::new("/triangle", ErrorCode::MissingField, complaint)
}

fn origin_without_values(origin: &str) -> Fault {
    let complaint = format!(
        "has no value for origin {} or for any other; give 0 where nothing has been reported",
        shortened(origin)
    );
    Fault::new("/triangle", ErrorCode::MissingField, complaint)
}
