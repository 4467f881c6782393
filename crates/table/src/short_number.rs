//! Reads a number of up to eight characters, such as -1234.56, with all its digits at once.
//!
//! The characters are loaded as one `u64`, whose highest byte is the last of them.

use crate::{DecimalMark, Span};

const WORD_BYTES: usize = 8;
/// Multiplying a byte by this puts it in every byte of a word.
const IN_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [f64; WORD_BYTES] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// A number that has only digits, and perhaps a leading minus sign and one decimal mark between two digits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ShortNumber {
    pub value: f64,
    pub shape: NumberShape,
}

/// All short numbers of one shape have the same [`crate::NumberClue`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NumberShape {
    Whole,
    Fraction,
    /// The mark could also separate thousands, as in 1.234.
    LikeThousands,
}

impl NumberShape {
    pub const COUNT: usize = 3;
}

impl ShortNumber {
    #[inline]
    pub fn read(text: Span, mark: DecimalMark) -> Option<Self> {
        let is_negative = *text.bytes().first()? == b'-';
        let length = text.bytes().len() - usize::from(is_negative);
        if !(1..=WORD_BYTES).contains(&length) {
            return None;
        }
        // Each digit becomes its value, and the bytes before the number become leading zeros.
        let first_byte = WORD_BYTES - length;
        let characters = u64::from_le_bytes(text.window()?);
        let word = (characters ^ (IN_EACH_BYTE * u64::from(b'0'))) & (u64::MAX << (8 * first_byte));
        let sign = u64::from(is_negative) << 63;
        // Adding zero turns a negative zero into a plain one.
        let signed = |size: f64| f64::from_bits(size.to_bits() | sign) + 0.0;

        // Adding 118 sets the top bit of each byte that is above 9.
        let not_digits = (word.wrapping_add(IN_EACH_BYTE * 118) | word) & (IN_EACH_BYTE * 0x80);
        if not_digits == 0 {
            return Some(Self { value: signed(value_of(word)), shape: NumberShape::Whole });
        }
        let mark_byte = not_digits.trailing_zeros() as usize / 8;
        let is_one_mark = not_digits & (not_digits - 1) == 0
            && (characters >> (8 * mark_byte)) as u8 == if mark == DecimalMark::Point { b'.' } else { b',' };
        if !is_one_mark || mark_byte == first_byte || mark_byte == WORD_BYTES - 1 {
            return None;
        }

        let before_mark = word & !(u64::MAX << (8 * mark_byte));
        let after_mark = word & (u64::MAX << (8 * (mark_byte + 1)));
        let decimals = WORD_BYTES - 1 - mark_byte;
        let is_like_thousands =
            decimals == 3 && mark_byte - first_byte <= 3 && (word >> (8 * first_byte)) as u8 != 0;
        Some(Self {
            // Both numbers are exact, so their quotient is the double that is nearest to the decimal.
            value: signed(value_of(before_mark << 8 | after_mark) / POWERS_OF_TEN[decimals]),
            shape: if is_like_thousands { NumberShape::LikeThousands } else { NumberShape::Fraction },
        })
    }
}

/// Joins eight digits into four pairs, those into two fours, and those into one number.
#[inline]
fn value_of(digits: u64) -> f64 {
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    f64::from(fours as u32 * 10_000 + (fours >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NumberClue;

    /// Tries every text of up to nine characters from a small alphabet.
    #[test]
    fn a_short_number_has_the_value_that_the_standard_library_reads_and_the_clue_of_its_shape() {
        let mut clues = [None; NumberShape::COUNT];
        let mut read_count = 0;
        for length in 0..=9 {
            for choice in 0..4usize.pow(length) {
                let letter = |place: u32| ["0", "9", ".", "-"][choice >> (2 * place) & 3];
                let text: String = (0..length).map(letter).collect();
                let buffer = format!("é1.5,-77{text}");
                let span = Span::new(&buffer, buffer.len() - text.len(), buffer.len());
                let Some(number) = ShortNumber::read(span, DecimalMark::Point) else { continue };
                assert_eq!(number.value.to_bits(), (text.parse::<f64>().unwrap() + 0.0).to_bits(), "{text}");
                let clue = NumberClue::of(&text).unwrap();
                assert_eq!(*clues[number.shape as usize].get_or_insert(clue), clue, "{text}");
                read_count += 1;
            }
        }
        // With n characters there are 2^n whole numbers and (n - 2) × 2^(n - 1) fractions, of either sign.
        assert_eq!(read_count, 2 * (510 + 1284));
    }

    #[test]
    fn any_other_character_is_left_to_the_full_reader() {
        for text in ["1,5", "1e5", "1 5", "+15", "1é", "1/5", "1:5", "15%"] {
            let buffer = format!("12345678{text}");
            assert_eq!(ShortNumber::read(Span::new(&buffer, 8, buffer.len()), DecimalMark::Point), None);
        }
        let number = ShortNumber::read(Span::new("a;b;c;12,25", 6, 11), DecimalMark::Comma).unwrap();
        assert_eq!(number.value, 12.25);
    }
}
