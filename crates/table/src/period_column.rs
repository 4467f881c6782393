//! Reads a whole column of labels as periods.
//!
//! The labels together show what one alone cannot: the order of day and month, the century of a year with two
//! digits, and whether 2020-1 is a month or a quarter.

use std::collections::HashSet;

use crate::period::{QUARTER, YEAR};
use crate::{Century, DateOrder, Day, Period, TableError, shortened};

/// A run of past periods with years of two digits is taken to end before this year.
const END_OF_THE_PAST: u32 = 2050;

/// How a column writes its dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DateStyle {
    order: DateOrder,
    century: Century,
}

impl DateStyle {
    /// Gives the style in which [`standard_labels`] or [`standard_labels_in`] reads these dates.
    pub fn of(dates: &[&str], order: Option<DateOrder>, century: Option<Century>) -> Self {
        let century = century.unwrap_or_else(|| century_of_run(dates));
        let suits_day_first = parse_all(dates, DateOrder::DayFirst, century).is_some();
        let order =
            order.unwrap_or(if suits_day_first { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        Self { order, century }
    }

    pub fn day(self, text: &str) -> Option<Day> {
        Day::from_period(Period::parse_in(text, self.order, self.century)?)
    }
}

/// Reads every label as a period, or gives `None` if any of them is not one.
///
/// Years of two digits are taken to be a run in the past. An error's `row` is the index of the label at
/// fault.
pub fn standard_labels(labels: &[&str], order: Option<DateOrder>) -> Result<Option<Vec<Period>>, TableError> {
    standard_labels_in(labels, order, century_of_run(labels))
}

/// Reads the labels as [`standard_labels`] does, for a caller that knows the century.
pub fn standard_labels_in(
    labels: &[&str],
    order: Option<DateOrder>,
    century: Century,
) -> Result<Option<Vec<Period>>, TableError> {
    if are_financial_years(labels) {
        return Ok(None);
    }
    // Numbers that go from 4 straight to the next year's 1 count quarters, and not months.
    if let Some(quarters) = numbered_quarters(labels)
        && cross_a_year_end(&quarters)
    {
        return Ok(Some(quarters));
    }

    // If the caller has given the order, both readings use it and cannot differ.
    let day_first = parse_all(labels, order.unwrap_or(DateOrder::DayFirst), century);
    let month_first = parse_all(labels, order.unwrap_or(DateOrder::MonthFirst), century);
    if let (Some(day_first), Some(month_first)) = (&day_first, &month_first) {
        check_readings_agree(labels, day_first, month_first)?;
    }
    if let Some(periods) = day_first.or(month_first) {
        return Ok(Some(periods));
    }

    let excel_dates: Option<Vec<Period>> =
        labels.iter().map(|label| Period::from_excel_serial(label)).collect();
    if excel_dates.is_none() && labels.iter().all(|label| Period::parse_in_either_order(label).is_some()) {
        return Err(mixed_date_orders(labels, order.unwrap_or(DateOrder::DayFirst)));
    }
    Ok(excel_dates)
}

/// Reads labels such as 2020-1, 2020.1, 20201 or 202001 as quarters, provided that none counts past 4.
pub fn numbered_quarters(labels: &[&str]) -> Option<Vec<Period>> {
    let quarter_of = |label: &&str| {
        let NumberedLabel { year, number } = NumberedLabel::parse(label)?;
        Period::part_of_year(year, number, QUARTER)
    };
    labels.iter().map(quarter_of).collect()
}

fn parse_all(labels: &[&str], order: DateOrder, century: Century) -> Option<Vec<Period>> {
    labels.iter().map(|label| Period::parse_in(label, order, century)).collect()
}

/// Finds the century in which years of two digits run on with no break, so that 57 to 62 is 1957 to 1962.
fn century_of_run(labels: &[&str]) -> Century {
    // A year with four digits is the same in every century.
    let has_short_years = labels.first().is_some_and(|label| year_of(label, 1900) != year_of(label, 2000));
    if !has_short_years {
        return Century::USUAL;
    }
    let mut short_years: Vec<u32> =
        labels.iter().filter_map(|label| year_of(label, 1900)).map(|year| year as u32 % 100).collect();
    short_years.sort_unstable();
    short_years.dedup();

    // The years lie on a circle, on which 00 follows 99. The run ends where the longest gap begins.
    let gap_after = |index: &usize| {
        let next_year = short_years[(index + 1) % short_years.len()];
        (next_year + 99 - short_years[*index]) % 100
    };
    let last_short_year = (0..short_years.len()).max_by_key(gap_after).map_or(0, |index| short_years[index]);
    let last_year = if 2000 + last_short_year < END_OF_THE_PAST {
        2000 + last_short_year
    } else {
        1900 + last_short_year
    };
    Century { first_year: last_year - 99 }
}

/// Gives a label's year, if years of two digits lie in the century that starts with `first_year`.
fn year_of(label: &str, first_year: u32) -> Option<i64> {
    let parse = |order| Period::parse_in(label, order, Century { first_year });
    let period = parse(DateOrder::DayFirst).or_else(|| parse(DateOrder::MonthFirst))?;
    Some(period.year())
}

/// Whether some fourth quarter is followed by the first quarter of the next year.
fn cross_a_year_end(quarters: &[Period]) -> bool {
    let ends: HashSet<i64> = quarters.iter().map(Period::end).collect();
    ends.iter().any(|end| end % YEAR == 0 && ends.contains(&(end + QUARTER)))
}

/// Together, 2007-08 and 2008-09 are financial years, although each alone reads as a month.
fn are_financial_years(labels: &[&str]) -> bool {
    let spans_two_years = |label: &&str| {
        label.len() == "2007-08".len()
            && NumberedLabel::parse(label).is_some_and(|parts| parts.number == (parts.year + 1) % 100)
    };
    labels.len() > 1 && labels.iter().all(spans_two_years)
}

/// A label that is a year of four digits and then a number, such as 2020-1.
struct NumberedLabel {
    year: u32,
    number: u32,
}

impl NumberedLabel {
    fn parse(label: &str) -> Option<Self> {
        let (year, rest) = label.split_at_checked(4)?;
        let number = rest.trim_start_matches(['-', '.', '/', '_', ' ']);
        Some(Self { year: year.parse().ok()?, number: number.parse().ok()? })
    }
}

/// Refuses labels that can all be read in both orders, if that makes any of them two different dates.
fn check_readings_agree(
    labels: &[&str],
    day_first: &[Period],
    month_first: &[Period],
) -> Result<(), TableError> {
    for (index, label) in labels.iter().enumerate() {
        if day_first[index] != month_first[index] {
            let complaint = format!(
                "is \"{}\", which may be {} or {}; set `date_order` to `day_first` or `month_first`",
                shortened(label),
                day_first[index],
                month_first[index]
            );
            return Err(TableError::ambiguous(complaint).in_row(index));
        }
    }
    Ok(())
}

/// Names the first label that cannot be read in `order`.
fn mixed_date_orders(labels: &[&str], order: DateOrder) -> TableError {
    let index = labels.iter().position(|label| Period::parse(label, order).is_none()).unwrap_or_default();
    let complaint = format!(
        "is \"{}\", whose day and month are not in the order of the other dates or of `date_order`",
        shortened(labels[index])
    );
    TableError::ambiguous(complaint).in_row(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads the labels, and gives the standard spelling of the first.
    fn first_label(labels: &[&str], order: Option<DateOrder>) -> Result<Option<String>, TableError> {
        let periods = standard_labels(labels, order)?;
        Ok(periods.map(|periods| periods[0].to_string()))
    }

    #[test]
    fn years_of_two_digits_run_on_without_a_break() {
        for (labels, expected) in [
            (["Dec-59", "Jan-60"], ["1959-12", "1960-01"]),
            (["Dec-99", "Jan-00"], ["1999-12", "2000-01"]),
            (["Jan-53", "Jan-54"], ["1953-01", "1954-01"]),
            (["Jan-24", "Jan-23"], ["2024-01", "2023-01"]),
        ] {
            let periods = standard_labels(&labels, None).unwrap().unwrap();
            assert_eq!([periods[0].to_string(), periods[1].to_string()], expected);
        }
    }

    #[test]
    fn one_clear_date_decides_for_the_others_and_none_is_an_error() {
        assert_eq!(first_label(&["03/04/2020", "30/06/2020"], None), Ok(Some("2020-04-03".to_owned())));
        assert_eq!(
            first_label(&["03/04/2020"], Some(DateOrder::MonthFirst)),
            Ok(Some("2020-03-04".to_owned()))
        );
        assert_eq!(first_label(&["2011-12", "2012-13"], None), Ok(None));
        assert_eq!(first_label(&["01/01/2020", "03/04/2020"], None).unwrap_err().row, Some(1));
        assert!(first_label(&["13/01/2020", "01/13/2020"], None).is_err());
    }
}
