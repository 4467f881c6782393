//! The rules by which a bond counts the part of a year between two dates.

use jiff::civil::Date;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum DayCount {
    /// The days over those of the coupon period, as a share of that period's year.
    #[default]
    ActualActual,
    /// Months of 30 days, with the American rules for the ends of months.
    Thirty360Us,
    /// Months of 30 days, in which any 31st counts as the 30th.
    Thirty360European,
    Actual360,
    Actual365,
}

impl DayCount {
    /// The years from one date to another. It is `None` for actual/actual, which needs the coupon dates.
    pub(super) fn years(self, from: Date, to: Date) -> Option<f64> {
        let in_months_of_30 = |[first_day, last_day]: [i8; 2]| {
            let months = 12 * i32::from(to.year() - from.year()) + i32::from(to.month() - from.month());
            f64::from(30 * months + i32::from(last_day - first_day)) / 360.0
        };
        match self {
            Self::ActualActual => None,
            Self::Thirty360Us => Some(in_months_of_30(american_days(from, to))),
            Self::Thirty360European => Some(in_months_of_30([from.day().min(30), to.day().min(30)])),
            Self::Actual360 => Some(days_between(from, to) / 360.0),
            Self::Actual365 => Some(days_between(from, to) / 365.0),
        }
    }
}

/// The last day of February counts as the 30th at the start, and at the end if it does at the start too. A
/// 31st counts as the 30th at the start, and at the end if the start is a 30th.
fn american_days(from: Date, to: Date) -> [i8; 2] {
    let ends_february = |date: Date| date.month() == 2 && date == date.last_of_month();
    let first_day = if ends_february(from) { 30 } else { from.day().min(30) };
    let is_cut = (ends_february(from) && ends_february(to)) || (to.day() == 31 && first_day == 30);
    [first_day, if is_cut { 30 } else { to.day() }]
}

pub(super) fn days_between(from: Date, to: Date) -> f64 {
    (to.duration_since(from).as_hours() / 24) as f64
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn the_two_counts_of_thirty_days_differ_at_the_ends_of_months() {
        for (from, to, american, european) in [
            (date(2023, 8, 31), date(2024, 2, 29), 179, 179),
            (date(2024, 2, 29), date(2024, 8, 31), 180, 181),
            (date(2024, 2, 29), date(2025, 2, 28), 360, 359),
            (date(2024, 1, 15), date(2024, 3, 31), 76, 75),
        ] {
            assert_eq!(DayCount::Thirty360Us.years(from, to), Some(f64::from(american) / 360.0));
            assert_eq!(DayCount::Thirty360European.years(from, to), Some(f64::from(european) / 360.0));
        }
    }
}
