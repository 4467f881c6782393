//! Turns a value of a Parquet file into the cell that a CSV file of the same table would have.

use std::fmt::{Display, Write};

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::schema::types::ColumnDescriptor;

use super::values::Stored;
use crate::{Cell, Day};

/// From 2^53 upwards, a double cannot hold every whole number exactly.
const FIRST_INEXACT_WHOLE: u128 = 1 << 53;
/// A double holds each power of ten up to this one exactly.
const LAST_EXACT_POWER: i32 = 22;
const SECONDS_PER_DAY: i64 = 86_400;
/// This stands for a value of a type that has no plain spelling. A field that needs the cell refuses it.
const UNREADABLE: &str = "(a value of a type that cannot be read)";

/// What a column's stored values mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Plain,
    Unsigned,
    /// A value counts the days since 1970.
    Date,
    /// A value counts the ticks since 1970. A time that is not in UTC is as a local clock showed it.
    Time {
        ticks_per_second: i64,
        is_in_utc: bool,
    },
    /// A value counts units of 10^-scale.
    Decimal {
        scale: i32,
    },
    Uuid,
    Unreadable,
}

impl Meaning {
    /// Older programs write only a converted type, which the logical type has since replaced.
    pub fn of(column: &ColumnDescriptor) -> Self {
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => {
                let ticks_per_second = match time.unit {
                    TimeUnit::MILLIS => 1_000,
                    TimeUnit::MICROS => 1_000_000,
                    TimeUnit::NANOS => 1_000_000_000,
                };
                Self::Time { ticks_per_second, is_in_utc: time.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Time(_) | LogicalType::Float16), _) => Self::Unreadable,
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal { scale: column.type_scale() },
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Time { ticks_per_second: 1_000, is_in_utc: true },
            (_, ConvertedType::TIMESTAMP_MICROS) => {
                Self::Time { ticks_per_second: 1_000_000, is_in_utc: true }
            }
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            (_, ConvertedType::TIME_MILLIS | ConvertedType::TIME_MICROS | ConvertedType::INTERVAL) => {
                Self::Unreadable
            }
            _ => Self::Plain,
        }
    }

    /// Whether the value is a time of day in UTC. Its date may then differ from the date where it happened.
    pub fn may_shift_date(self, value: Stored) -> bool {
        match (self, value) {
            (Self::Time { ticks_per_second, is_in_utc: true }, Stored::Int64(ticks)) => {
                ticks % (ticks_per_second * SECONDS_PER_DAY) != 0
            }
            _ => false,
        }
    }

    /// `text` is room for the spelling of a value that is not stored as text.
    #[inline]
    pub fn cell<'a>(self, value: Stored<'a>, text: &'a mut String) -> Cell<'a> {
        text.clear();
        match (self, value) {
            (Self::Unreadable, _) => Cell::Text(UNREADABLE),
            (Self::Date, Stored::Int32(days)) => date(days.into(), text),
            (Self::Time { ticks_per_second, .. }, Stored::Int64(ticks)) => {
                time(ticks.div_euclid(ticks_per_second), text)
            }
            (_, Stored::Seconds(seconds)) => time(seconds, text),
            (Self::Decimal { scale }, Stored::Int32(units)) => decimal(units.into(), scale, text),
            (Self::Decimal { scale }, Stored::Int64(units)) => decimal(units.into(), scale, text),
            (Self::Decimal { scale }, Stored::Bytes(bytes)) => match big_endian(bytes) {
                Some(units) => decimal(units, scale, text),
                None => Cell::Text(UNREADABLE),
            },
            (Self::Unsigned, Stored::Int32(bits)) => decimal(bits.cast_unsigned().into(), 0, text),
            (Self::Unsigned, Stored::Int64(bits)) => decimal(bits.cast_unsigned().into(), 0, text),
            (Self::Uuid, Stored::Bytes(bytes)) => uuid(bytes, text),
            (_, Stored::Truth(truth)) => Cell::Text(if truth { "true" } else { "false" }),
            (_, Stored::Int32(whole)) => Cell::Number(whole.into()),
            (_, Stored::Int64(whole)) => decimal(whole.into(), 0, text),
            // A single's shortest spelling is the number that was meant, so 0.1 stays 0.1.
            (_, Stored::Float(number)) => float(spelt(number, text).parse().unwrap_or(f64::NAN)),
            (_, Stored::Double(number)) => float(number),
            (_, Stored::Bytes(bytes)) => Cell::Text(str::from_utf8(bytes).unwrap_or(UNREADABLE)),
        }
    }
}

fn spelt(value: impl Display, text: &mut String) -> &str {
    write!(text, "{value}").expect("a string can be written to");
    text
}

/// A data frame marks a missing number with NaN.
#[inline]
fn float(number: f64) -> Cell<'static> {
    if number.is_finite() {
        Cell::Number(number + 0.0)
    } else if number.is_nan() {
        Cell::Empty
    } else {
        Cell::Text("infinity")
    }
}

#[inline]
fn decimal(units: i128, scale: i32, text: &mut String) -> Cell<'_> {
    if units.unsigned_abs() < FIRST_INEXACT_WHOLE && (0..=LAST_EXACT_POWER).contains(&scale) {
        // Both numbers are exact, so their quotient is the double that the decimal's text would give.
        let divisor = (0..scale).fold(1.0, |power, _| power * 10.0);
        return Cell::Number(units as i64 as f64 / divisor);
    }
    if scale == 0 {
        // A whole number that is too long for a double is an id, and must keep all its digits.
        return Cell::Text(spelt(units, text));
    }
    float(spelt(format_args!("{units}e{}", -i64::from(scale)), text).parse().unwrap_or(f64::NAN))
}

/// Reads a signed whole number of up to sixteen bytes.
fn big_endian(bytes: &[u8]) -> Option<i128> {
    let is_negative = bytes.first()?.cast_signed() < 0;
    let mut padded = [if is_negative { u8::MAX } else { 0 }; size_of::<i128>()];
    let padding = padded.len().checked_sub(bytes.len())?;
    padded[padding..].copy_from_slice(bytes);
    Some(i128::from_be_bytes(padded))
}

#[inline]
fn date(epoch_days: i64, text: &mut String) -> Cell<'_> {
    if let Some(day) = i32::try_from(epoch_days).ok().and_then(Day::from_epoch_days) {
        text.extend(day.spelt().map(char::from));
        return Cell::Text(text);
    }
    // A date outside the usual years is spelt out, so that a message can quote it.
    let since_epoch = jiff::SignedDuration::from_secs(epoch_days.saturating_mul(SECONDS_PER_DAY));
    match jiff::civil::date(1970, 1, 1).checked_add(since_epoch) {
        Ok(date) => Cell::Text(spelt(date, text)),
        Err(_) => Cell::Text(UNREADABLE),
    }
}

/// A time at midnight is a plain date, which is how a data frame stores one.
fn time(epoch_seconds: i64, text: &mut String) -> Cell<'_> {
    if date(epoch_seconds.div_euclid(SECONDS_PER_DAY), text) == Cell::Text(UNREADABLE) {
        return Cell::Text(UNREADABLE);
    }
    let second = epoch_seconds.rem_euclid(SECONDS_PER_DAY);
    if second > 0 {
        spelt(format_args!(" {:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60), text);
    }
    Cell::Text(text)
}

fn uuid<'a>(bytes: &[u8], text: &'a mut String) -> Cell<'a> {
    for (index, byte) in bytes.iter().enumerate() {
        let hyphen = if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" };
        spelt(format_args!("{hyphen}{byte:02x}"), text);
    }
    Cell::Text(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_is_spelt_as_its_csv_would_be() {
        let in_millis = Meaning::Time { ticks_per_second: 1000, is_in_utc: false };
        for (meaning, value, expected) in [
            (Meaning::Plain, Stored::Float(0.1), Cell::Number(0.1)),
            (Meaning::Plain, Stored::Double(f64::NAN), Cell::Empty),
            (Meaning::Plain, Stored::Int64(9_007_199_254_740_993), Cell::Text("9007199254740993")),
            (Meaning::Unsigned, Stored::Int32(-1), Cell::Number(4_294_967_295.0)),
            (Meaning::Decimal { scale: 2 }, Stored::Int32(110), Cell::Number(1.1)),
            (Meaning::Decimal { scale: 2 }, Stored::Bytes(&[0xff, 0x85]), Cell::Number(-1.23)),
            (Meaning::Decimal { scale: 18 }, Stored::Int64(1_100_000_000_000_000_000), Cell::Number(1.1)),
            (Meaning::Date, Stored::Int32(365), Cell::Text("1971-01-01")),
            (Meaning::Date, Stored::Int32(2_932_896), Cell::Text("9999-12-31")),
            (in_millis, Stored::Int64(86_400_000), Cell::Text("1970-01-02")),
            (in_millis, Stored::Int64(-1000), Cell::Text("1969-12-31 23:59:59")),
        ] {
            assert_eq!(meaning.cell(value, &mut String::new()), expected, "{value:?}");
        }
    }
}
