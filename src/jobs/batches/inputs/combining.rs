//! Stacks the tables of several steps, or adds them.
//!
//! A wrong sum looks just like a right one, so anything that leaves a sum in doubt fails the step.

use std::borrow::Cow;

use halley_report::Unit;
use halley_table::{MAX_ROWS, Table};
use indexmap::IndexMap;
use serde_json::Value;

use super::figure::{cell, cell_key, column_index, described_row};
use super::footing::{Footing, Footings};
use crate::jobs::batches::job_documents::{JobDocuments, StepJobs};
use crate::jobs::batches::reference::{PAYMENTS, StepInput, StepTable};

/// A column with one of these words in its name holds figures whose sum is not the figure of the total.
const WORDS_THAT_DO_NOT_ADD: &[&str] = &[
    "age",
    "convexity",
    "correlation",
    "cv",
    "development",
    "deviation",
    "duration",
    "error",
    "factor",
    "hhi",
    "index",
    "level",
    "median",
    "price",
    "probability",
    "quantile",
    "rank",
    "rate",
    "ratio",
    "share",
    "skewness",
    "tenor",
    "time",
    "var",
    "variance",
    "volatility",
    "yield",
];

/// One of the tables that are combined.
struct Member<'a> {
    step: &'a str,
    job: &'a dyn JobDocuments,
    table: Cow<'a, Table>,
    footing: Footing,
}

/// One row of a sum.
struct Total {
    keys: Vec<Value>,
    sums: Vec<f64>,
    /// The positions of the members that have this row, in order.
    members: Vec<usize>,
}

/// Whether a column's name shows that it is a rate, an error, a quantile or the like.
pub fn cannot_be_added(column: &str) -> bool {
    column == "to_ultimate" || column.split('_').any(|word| WORDS_THAT_DO_NOT_ADD.contains(&word))
}

/// Puts the rows of the tables one after another.
pub fn stack(
    input: &StepInput,
    tables: &[StepTable],
    jobs: &dyn StepJobs,
    footings: &Footings,
) -> Result<Table, String> {
    let members = fetch(tables, jobs, footings)?;
    let columns = match &input.columns {
        Some(chosen) => chosen.clone(),
        None => shared_columns(&members)?,
    };
    let names: Vec<&str> = columns.iter().map(String::as_str).collect();
    check_projections_stay_marked(&names, "columns", &members)?;
    // Figures of two dates may stand side by side, but their times would not mean the same days.
    if names.contains(&"time") {
        check_valuation_dates(input, &members)?;
    }
    check_units(input, &members, Footing::differing_units)?;
    if let Some(label) = &input.label
        && columns.contains(label)
    {
        return Err(format!("the tables already have a column `{label}`; choose another `label`"));
    }

    let mut rows = Vec::new();
    for member in &members {
        let indices = member.column_indices(&names)?;
        let label = input.label.is_some().then(|| Value::from(member.step));
        for row in &member.table.rows {
            let cells = indices.iter().map(|&index| cell(row, index).clone());
            rows.push(label.iter().cloned().chain(cells).collect());
        }
    }
    Ok(Table::from_cells("stack", input.label.iter().cloned().chain(columns).collect(), rows))
}

/// Adds the tables' rows that have the same keys. Each sum is taken in the order of the tables.
pub fn add(
    input: &StepInput,
    tables: &[StepTable],
    jobs: &dyn StepJobs,
    footings: &Footings,
) -> Result<Table, String> {
    let members = fetch(tables, jobs, footings)?;
    let by = input.key_columns();
    let sum = input.summed_columns();
    check_valuation_dates(input, &members)?;
    check_units(input, &members, Footing::differing_units)?;
    check_units(input, &members, Footing::differing_bases)?;
    check_projections_stay_marked(&by, "by", &members)?;

    let mut totals = IndexMap::new();
    for (position, member) in members.iter().enumerate() {
        member.check_are_amounts(&sum)?;
        member.add_to(&mut totals, position, &by, &sum)?;
    }
    // A time at which one step has no payment is a time at which it pays nothing.
    let are_payments = sum == ["amount"] && tables.iter().all(|table| table.table == PAYMENTS);
    if !input.absent_means_zero.unwrap_or(are_payments) {
        check_no_row_is_absent(totals.values(), &by, &members)?;
    }

    let mut totals: Vec<Total> = totals.into_values().collect();
    if totals.iter().flat_map(|total| &total.keys).all(Value::is_number) {
        let numbers = |total: &Total| total.keys.iter().map(Value::as_f64).collect::<Vec<_>>();
        totals.sort_by(|left, right| {
            numbers(left).partial_cmp(&numbers(right)).unwrap_or(std::cmp::Ordering::Equal)
        });
    }
    if totals.iter().flat_map(|total| &total.sums).any(|sum| !sum.is_finite()) {
        return Err("a sum is too large to compute".to_owned());
    }
    let to_row =
        |total: Total| total.keys.into_iter().chain(total.sums.into_iter().map(Value::from)).collect();
    let columns = by.iter().chain(&sum).map(|&name| name.to_owned()).collect();
    Ok(Table::from_cells("sum", columns, totals.into_iter().map(to_row).collect()))
}

fn fetch<'a>(
    tables: &'a [StepTable],
    jobs: &'a dyn StepJobs,
    footings: &Footings,
) -> Result<Vec<Member<'a>>, String> {
    let mut members = Vec::new();
    let mut row_count = 0;
    for StepTable { step, table } in tables {
        let job = jobs.job_of(step).map_err(|reason| in_step(step, &reason))?;
        let table =
            job.table(table).map_err(|reason| format!("step `{step}` gave no `{table}`: {reason}"))?;
        row_count += table.rows.len();
        if row_count > MAX_ROWS {
            return Err(format!("the tables have more than {MAX_ROWS} rows together, which is the limit"));
        }
        members.push(Member { step, job, table, footing: footings.of(step)? });
    }
    Ok(members)
}

fn in_step(step: &str, reason: &str) -> String {
    format!("in step `{step}`, {reason}")
}

/// Returns the first table's columns, provided that every table has just those.
fn shared_columns(members: &[Member]) -> Result<Vec<String>, String> {
    for one in members {
        for other in members {
            if let Some(column) = one.table.columns.iter().find(|name| !other.table.columns.contains(name)) {
                return Err(format!(
                    "the table of step `{}` has a column `{column}`, and that of step `{}` does not; \
                     list the `columns` to take from each",
                    one.step, other.step
                ));
            }
        }
    }
    Ok(members.first().map(|first| first.table.columns.clone()).unwrap_or_default())
}

fn check_valuation_dates(input: &StepInput, members: &[Member]) -> Result<(), String> {
    if input.ignore_valuation_dates == Some(true) {
        return Ok(());
    }
    let mut dated = members.iter().filter_map(|member| Some((member.step, member.footing.valued_at?)));
    let Some((first_step, first_month)) = dated.next() else { return Ok(()) };
    match dated.find(|&(_, month)| month != first_month) {
        None => Ok(()),
        Some((step, month)) => Err(format!(
            "step `{first_step}` is valued at the end of {first_month}, and step `{step}` at the end of \
             {month}; value both at one date, or set `ignore_valuation_dates`"
        )),
    }
}

/// `difference` words what two footings disagree on, if they do.
fn check_units(
    input: &StepInput,
    members: &[Member],
    difference: fn(&Footing, &Footing) -> Option<[String; 2]>,
) -> Result<(), String> {
    if input.ignore_units == Some(true) {
        return Ok(());
    }
    for (position, one) in members.iter().enumerate() {
        for other in &members[position + 1..] {
            if let Some([first, second]) = difference(&one.footing, &other.footing) {
                return Err(format!(
                    "the amounts of step `{}` are {first}, and those of step `{}` are {second}; \
                     make their files agree, or set `ignore_units` if the amounts are alike",
                    one.step, other.step
                ));
            }
        }
    }
    Ok(())
}

/// Without its column `projected`, a completed triangle would be read as one that has nothing left to pay.
/// `option` is the field that lists the `kept` columns.
fn check_projections_stay_marked(kept: &[&str], option: &str, members: &[Member]) -> Result<(), String> {
    let has_mark = |member: &&Member| member.table.columns.iter().any(|column| column == "projected");
    match members.iter().find(has_mark) {
        Some(member) if !kept.contains(&"projected") => Err(in_step(
            member.step,
            &format!("some rows are projections, which would pass for data; add `projected` to `{option}`"),
        )),
        _ => Ok(()),
    }
}

fn check_no_row_is_absent<'a>(
    totals: impl Iterator<Item = &'a Total>,
    by: &[&str],
    members: &[Member],
) -> Result<(), String> {
    for total in totals {
        if let Some(lacking) = (0..members.len()).find(|position| !total.members.contains(position)) {
            return Err(format!(
                "the table of step `{}` has a row with {}, and that of step `{}` has none; \
                 set `absent_means_zero` if such a row counts as zero",
                members[total.members[0]].step,
                described_keys(by, &total.keys),
                members[lacking].step
            ));
        }
    }
    Ok(())
}

fn described_keys(by: &[&str], keys: &[Value]) -> String {
    described_row(&by.iter().copied().zip(keys).collect::<Vec<_>>())
}

impl Member<'_> {
    fn column_indices(&self, columns: &[&str]) -> Result<Vec<usize>, String> {
        let index_of = |column: &&str| column_index(&self.table, column);
        columns.iter().map(index_of).collect::<Result<_, _>>().map_err(|reason| in_step(self.step, &reason))
    }

    /// Refuses to add a column that the step's own report shows as a percentage, a year or a code.
    fn check_are_amounts(&self, sum: &[&str]) -> Result<(), String> {
        let units = self.job.column_units(&self.table.name)?;
        for (column, index) in sum.iter().zip(self.column_indices(sum)?) {
            if matches!(units.get(index), Some(Unit::Percent | Unit::Plain | Unit::Keyword)) {
                return Err(in_step(
                    self.step,
                    &format!("`{column}` is not an amount, so it cannot be added"),
                ));
            }
        }
        Ok(())
    }

    fn add_to(
        &self,
        totals: &mut IndexMap<Vec<String>, Total>,
        position: usize,
        by: &[&str],
        sum: &[&str],
    ) -> Result<(), String> {
        let key_indices = self.column_indices(by)?;
        let sum_indices = self.column_indices(sum)?;
        for row in &self.table.rows {
            let keys: Vec<Value> = key_indices.iter().map(|&index| cell(row, index).clone()).collect();
            let refuse = |complaint: &str| {
                let place = format!("the row with {} of `{}`", described_keys(by, &keys), self.table.name);
                Err(in_step(self.step, &format!("{place} {complaint}")))
            };
            if keys.iter().any(Value::is_null) {
                return refuse("has a null key, so it cannot be matched");
            }
            let new_total = || Total { keys: keys.clone(), sums: vec![0.0; sum.len()], members: Vec::new() };
            let total = totals.entry(keys.iter().map(cell_key).collect()).or_insert_with(new_total);
            // Such rows may be scenarios, or a total beside its parts, and then their sum would be wrong.
            if total.members.last() == Some(&position) {
                return refuse("is not the only one; add the columns that tell them apart to `by`");
            }
            total.members.push(position);
            for ((column, &index), running_sum) in sum.iter().zip(&sum_indices).zip(&mut total.sums) {
                match cell(row, index).as_f64() {
                    Some(amount) => *running_sum += amount,
                    None => return refuse(&format!("has no number in `{column}`")),
                }
            }
        }
        Ok(())
    }
}
