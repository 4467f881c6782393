//! Reads the numbers that have only digits, points, commas and perhaps a leading minus sign.
//!
//! A large table has tens of millions of those, so this allocates nothing. It gives up on anything unusual,
//! and leaves that to [`crate::number`].

/// A whole number with at most this many digits is exact in a double, and so is each power of ten up to it.
const MOST_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; MOST_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const GROUP_DIGITS: usize = 3;

/// Gives the text's value with a decimal point and with a decimal comma, where it makes sense that way.
#[inline]
pub fn readings(text: &str) -> Option<[Option<f64>; 2]> {
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let digits = Digits::of(unsigned)?;
    // Subtracting from zero, unlike negating, never gives a negative zero.
    let whole = if unsigned.len() < text.len() { 0.0 - digits.value as f64 } else { digits.value as f64 };
    let Some(last_mark) = digits.last_mark else { return Some([Some(whole); 2]) };

    // The last mark is either the decimal one, or one more of those that separate thousands.
    let earlier_marks_differ = digits.first_mark != last_mark || digits.mark_count == 1;
    let is_decimal = earlier_marks_differ && (digits.mark_count == 1 || digits.is_grouped_before_last_mark);
    let is_thousands = digits.first_mark == last_mark
        && digits.is_grouped_before_last_mark
        && digits.after_last_mark == GROUP_DIGITS;
    // Both numbers are exact, so their quotient is the double that is nearest to the decimal.
    let as_decimal = is_decimal.then(|| whole / POWERS_OF_TEN[digits.after_last_mark]);
    let as_thousands = is_thousands.then_some(whole);
    if !is_decimal && !is_thousands {
        return None;
    }
    Some(if last_mark == b'.' { [as_decimal, as_thousands] } else { [as_thousands, as_decimal] })
}

/// The digits of a number, and where its marks are.
struct Digits {
    /// All the digits as one whole number.
    value: u64,
    mark_count: usize,
    first_mark: u8,
    last_mark: Option<u8>,
    after_last_mark: usize,
    /// Whether the digits before the last mark are in groups of thousands, with one kind of mark between.
    is_grouped_before_last_mark: bool,
}

impl Digits {
    #[inline]
    fn of(text: &[u8]) -> Option<Self> {
        let mut digits = Self {
            value: 0,
            mark_count: 0,
            first_mark: 0,
            last_mark: None,
            after_last_mark: 0,
            is_grouped_before_last_mark: *text.first()? != b'0',
        };
        if text.len() > 2 * MOST_DIGITS {
            return None;
        }
        for &byte in text {
            if byte.is_ascii_digit() {
                digits.value = digits.value.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
                digits.after_last_mark += 1;
            } else if matches!(byte, b'.' | b',') && digits.after_last_mark > 0 {
                digits.add_mark(byte);
            } else {
                return None;
            }
        }
        (digits.after_last_mark > 0 && text.len() - digits.mark_count <= MOST_DIGITS).then_some(digits)
    }

    #[inline]
    fn add_mark(&mut self, mark: u8) {
        self.is_grouped_before_last_mark &= match self.last_mark {
            None => self.after_last_mark <= GROUP_DIGITS,
            Some(previous) => previous == self.first_mark && self.after_last_mark == GROUP_DIGITS,
        };
        if self.last_mark.is_none() {
            self.first_mark = mark;
        }
        self.mark_count += 1;
        self.last_mark = Some(mark);
        self.after_last_mark = 0;
    }
}
