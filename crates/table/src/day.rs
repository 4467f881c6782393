//! A date in four bytes, for columns that hold millions.

use std::fmt;
use std::num::NonZeroU32;
use std::sync::LazyLock;

use crate::Period;
use crate::period::{YEAR, YEARS};

/// The day of the month takes the low bits, and the month the rest.
const DAY_BITS: u32 = 5;
const FIRST_MONTH: u32 = 12 * *YEARS.start();
const USUAL_MONTH_LENGTHS: [u8; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const SECONDS_PER_DAY: i64 = 86_400;

/// The days from 1970-01-01 to the start of each month of the allowed years, and to the end of the last.
static MONTH_STARTS: LazyLock<Vec<i32>> = LazyLock::new(|| {
    let epoch = jiff::civil::date(1970, 1, 1);
    let start_of = |month: u32| {
        let first_day = jiff::civil::date((month / 12) as i16, (month % 12 + 1) as i8, 1);
        (first_day.duration_since(epoch).as_secs() / SECONDS_PER_DAY) as i32
    };
    (FIRST_MONTH..=12 * (YEARS.end() + 1)).map(start_of).collect()
});

/// A day from 1800 to 2300. Days sort in the order of the calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Day(NonZeroU32);

impl Day {
    /// Makes the day, if the calendar has it.
    #[inline]
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        if !YEARS.contains(&year) || !(1..=12).contains(&month) || day == 0 {
            return None;
        }
        let month_number = 12 * year + month - 1;
        // The calendar is needed only for a leap day.
        if day > u32::from(USUAL_MONTH_LENGTHS[month as usize - 1]) && day > days_in(month_number) {
            return None;
        }
        Self::packed(month_number, day)
    }

    #[inline]
    fn packed(month_number: u32, day: u32) -> Option<Self> {
        NonZeroU32::new(month_number << DAY_BITS | day).map(Self)
    }

    /// Reads a date that is written as YYYY-MM-DD, and in no other way.
    #[inline]
    pub fn parse_standard(text: &str) -> Option<Self> {
        Self::parse_standard_bytes(text.as_bytes())
    }

    #[inline]
    pub fn parse_standard_bytes(text: &[u8]) -> Option<Self> {
        let bytes: &[u8; 10] = text.try_into().ok()?;
        // Each digit becomes its value, and each dash becomes zero.
        let start = u64::from_le_bytes(*bytes.first_chunk()?) ^ u64::from_le_bytes(*b"0000-00-");
        let end = u16::from_le_bytes(*bytes.last_chunk()?) ^ u16::from_le_bytes(*b"00");
        // Adding 118 sets the top bit of a byte above 9, and adding 127 that of a byte above 0.
        let start_faults = (start.wrapping_add(0x7f76_767f_7676_7676) | start) & 0x8080_8080_8080_8080;
        let end_faults = (end.wrapping_add(0x7676) | end) & 0x8080;
        if start_faults != 0 || end_faults != 0 {
            return None;
        }
        // Each byte becomes the number that its digit and the next one make.
        let pairs = (start * 10 + (start >> 8)).to_le_bytes().map(u32::from);
        let [tens, units] = end.to_le_bytes().map(u32::from);
        Self::new(100 * pairs[0] + pairs[2], pairs[5], 10 * tens + units)
    }

    /// Four bytes that stand for a day or, if they are all zero, for none.
    #[inline]
    pub(crate) fn to_bits(day: Option<Self>) -> u32 {
        day.map_or(0, |day| day.0.get())
    }

    #[inline]
    pub(crate) fn from_bits(bits: u32) -> Option<Self> {
        NonZeroU32::new(bits).map(Self)
    }

    pub fn from_civil(date: jiff::civil::Date) -> Option<Self> {
        Self::new(u32::try_from(date.year()).ok()?, date.month() as u32, date.day() as u32)
    }

    /// The day that a period is, unless it is a month or longer.
    pub fn from_period(period: Period) -> Option<Self> {
        Self::packed(u32::try_from(period.first_month).ok()?, period.day?)
    }

    /// The last day of a month, which is counted as [`Self::month`] counts it.
    pub fn last_of(month: i64) -> Option<Self> {
        let first_day =
            Self::new(u32::try_from(month / YEAR).ok()?, u32::try_from(month % YEAR + 1).ok()?, 1)?;
        Self::packed(first_day.month_number(), days_in(first_day.month_number()))
    }

    /// The day that comes this many days after 1970-01-01.
    #[inline]
    pub fn from_epoch_days(days: i32) -> Option<Self> {
        let starts = MONTH_STARTS.as_slice();
        if days < starts[0] || days >= starts[starts.len() - 1] {
            return None;
        }
        // There are 4,800 months in 146,097 days, which finds the month to within one.
        let estimate = (i64::from(days - starts[0]) * 4800 / 146_097) as usize;
        let mut index = (estimate + 1).min(starts.len() - 1);
        while starts[index] > days {
            index -= 1;
        }
        Self::packed(FIRST_MONTH + index as u32, (days - starts[index]) as u32 + 1)
    }

    /// The days since 1970-01-01.
    #[inline]
    pub fn epoch_days(self) -> i32 {
        MONTH_STARTS[(self.month_number() - FIRST_MONTH) as usize] + self.day_of_month() as i32 - 1
    }

    #[inline]
    fn month_number(self) -> u32 {
        self.0.get() >> DAY_BITS
    }

    /// The month, counted from January of year 0. March 2019 is 12 × 2019 + 2.
    #[inline]
    pub fn month(self) -> i64 {
        self.month_number().into()
    }

    #[inline]
    pub fn day_of_month(self) -> u32 {
        self.0.get() & ((1 << DAY_BITS) - 1)
    }

    /// The date as YYYY-MM-DD, in ASCII.
    #[inline]
    pub(crate) fn spelt(self) -> [u8; 10] {
        let digit = |value: u32, place: u32| b'0' + (value / place % 10) as u8;
        let mut text = *b"0000-00-00";
        for (position, place) in [1000, 100, 10, 1].into_iter().enumerate() {
            text[position] = digit(self.month_number() / 12, place);
        }
        for (position, value) in [(5, self.month_number() % 12 + 1), (8, self.day_of_month())] {
            text[position] = digit(value, 10);
            text[position + 1] = digit(value, 1);
        }
        text
    }
}

impl fmt::Display for Day {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.spelt()))
    }
}

fn days_in(month_number: u32) -> u32 {
    let index = (month_number - FIRST_MONTH) as usize;
    (MONTH_STARTS[index + 1] - MONTH_STARTS[index]) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_agrees_with_the_calendar_library() {
        let mut date = jiff::civil::date(1800, 1, 1);
        // 1800 is 170 years before 1970, and 41 of those are leap years.
        let mut epoch_days = -(170 * 365 + 41);
        assert_eq!(Day::from_epoch_days(epoch_days - 1), None);
        while date.year() <= 2300 {
            let day = Day::from_civil(date).unwrap();
            assert_eq!(day.epoch_days(), epoch_days);
            assert_eq!(Day::from_epoch_days(epoch_days), Some(day));
            assert_eq!(Day::parse_standard(&date.to_string()), Some(day));
            assert_eq!(day.to_string(), date.to_string());
            date = date.tomorrow().unwrap();
            epoch_days += 1;
        }
        assert_eq!(Day::from_epoch_days(epoch_days), None);
    }

    #[test]
    fn a_day_that_does_not_exist_is_not_read() {
        for text in ["2019-02-29", "2019-04-31", "2019-13-01", "2019-00-10", "9999-12-31", "2019-1-011"] {
            assert_eq!(Day::parse_standard(text), None, "{text}");
        }
        for text in ["2019/01/01", "2019.01-01", "2019-01-0:", "201:-01-01", "2019-01-é", "2019001001"] {
            assert_eq!(Day::parse_standard(text), None, "{text}");
        }
        assert_eq!(Day::last_of(12 * 2020 + 1), Day::new(2020, 2, 29));
    }
}
