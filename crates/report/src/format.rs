//! How numbers are shown. The page and the workbook round alike; the workbook keeps every digit underneath.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::heading;

/// Beyond these, a number is written with an exponent.
const FIXED_RANGE: std::ops::Range<f64> = 1e-6..1e15;
const LARGE: f64 = 1e6;
/// A value this far below the largest of its column is rounding noise, and earns no decimals.
const NOISE: f64 = 1e-7;
/// A smaller value may show as zero beside larger ones.
const SMALLEST_RESCUED: f64 = 0.005;

/// What a value is, as far as showing it goes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    /// An amount, a count, a factor or a time.
    #[default]
    Number,
    /// A decimal, shown as a percentage.
    Percent,
    /// Numbers whose scale differs from row to row, so that each is rounded by itself.
    Mixed,
    /// A calendar year or a code, which takes no separators.
    Plain,
    /// One of our own snake_case names, shown as words.
    Keyword,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Format {
    pub unit: Unit,
    /// None writes an exponent.
    pub decimals: Option<u8>,
}

impl Format {
    /// One format for all of `values`: five significant figures of the largest (four of a percentage)
    /// and three of the median, less any decimals that are zero throughout.
    pub fn fitting(unit: Unit, values: impl IntoIterator<Item = f64>) -> Self {
        let (scale, figures, most) = if unit == Unit::Percent { (100.0, 4, 4) } else { (1.0, 5, 8) };
        let mut sizes: Vec<f64> = values.into_iter().map(|value| scale * value.abs()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        if largest == 0.0 {
            return Self { unit, decimals: Some(0) };
        }
        if !FIXED_RANGE.contains(&largest) && (unit != Unit::Percent || largest > 1.0) {
            return Self { unit, decimals: None };
        }
        sizes.retain(|size| *size >= NOISE * largest);
        let middle = sizes.len() / 2;
        let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        let needed = |size: f64, figures: i32| figures - 1 - size.log10().floor() as i32;
        let wanted = needed(largest, figures).max(needed(median, 3)).clamp(0, most);
        let is_exact = |decimals: &i32| {
            let factor = 10f64.powi(*decimals);
            sizes.iter().all(|size| ((size * factor).round() - size * factor).abs() <= 1e-12 * size * factor)
        };
        Self { unit, decimals: Some((0..wanted).find(is_exact).unwrap_or(wanted) as u8) }
    }

    /// The column's format, unless that would leave this value with fewer than two significant figures.
    pub fn suiting(self, value: f64) -> Self {
        let shown = value.abs() * 10f64.powi(self.decimals.map_or(i32::MAX, i32::from));
        match self.unit {
            // Beside a number that needs an exponent, other large ones have one too.
            Unit::Mixed if self.decimals.is_none() && value.abs() >= LARGE => self,
            Unit::Mixed => Self::fitting(Unit::Number, [value]),
            Unit::Number
                if value.abs() >= SMALLEST_RESCUED
                    && shown < 10.0
                    && (shown - shown.round()).abs() > 1e-9 =>
            {
                Self { decimals: Some((1.0 - value.abs().log10().floor()) as u8), ..self }
            }
            _ => self,
        }
    }

    pub fn number(self, value: f64) -> String {
        let (value, sign) = if self.unit == Unit::Percent { (100.0 * value, "%") } else { (value, "") };
        let Some(decimals) = self.decimals.map(usize::from) else {
            return if value == 0.0 { "0".to_owned() } else { format!("{value:.3e}{sign}") };
        };
        // Halves round away from zero, as in a spreadsheet.
        let digits = format!("{:.decimals$}", value.abs().next_up());
        let minus =
            if value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) { "-" } else { "" };
        format!("{minus}{}{sign}", if self.unit == Unit::Plain { digits } else { separated(&digits) })
    }

    /// Any cell of a table.
    pub fn text(self, value: &Value) -> String {
        match value {
            Value::Null => String::new(),
            Value::Bool(true) => "Yes".to_owned(),
            Value::Bool(false) => "No".to_owned(),
            Value::Number(number) => {
                number.as_f64().map(|value| self.suiting(value).number(value)).unwrap_or_default()
            }
            Value::String(name) if self.unit == Unit::Keyword => heading(name),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        }
    }

    /// The same as a spreadsheet's number format.
    pub fn code(self) -> String {
        let sign = if self.unit == Unit::Percent { "%" } else { "" };
        let Some(decimals) = self.decimals else { return format!("0.000E+00{sign}") };
        let whole = if self.unit == Unit::Plain { "0" } else { "#,##0" };
        format!("{whole}{}{}{sign}", if decimals > 0 { "." } else { "" }, "0".repeat(decimals.into()))
    }
}

/// One number by itself, for a label or a note.
pub fn rounded(value: f64, unit: Unit) -> String {
    Format::fitting(unit, [value]).number(value)
}

/// Digits with no sign, with a comma between thousands.
pub fn separated(digits: &str) -> String {
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && index < whole && (whole - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(unit: Unit, values: &[f64]) -> (Vec<String>, String) {
        let format = Format::fitting(unit, values.iter().copied());
        (values.iter().map(|value| format.number(*value)).collect(), format.code())
    }

    #[test]
    fn a_small_value_among_large_ones_keeps_its_figures() {
        let texts = |unit| {
            let values = [2e13, 3e13, 4e13, 5e13, 6e13, 0.869, 3.0, 0.000_115];
            let format = Format::fitting(unit, values);
            values[5..].iter().map(|&value| format.text(&value.into())).collect::<Vec<_>>()
        };
        assert_eq!(texts(Unit::Number), ["0.87", "3", "0"]);
        assert_eq!(texts(Unit::Mixed), ["0.869", "3", "0.000115"]);
    }

    #[test]
    fn a_column_shares_a_precision_that_suits_its_size() {
        let cases: [(Unit, &[f64], &[&str], &str); 9] = [
            (Unit::Number, &[18_680_855.61, -94_633.8, -1e-9], &["18,680,856", "-94,634", "0"], "#,##0"),
            (Unit::Number, &[3.490_606_5, 1.017_724_7], &["3.4906", "1.0177"], "#,##0.0000"),
            (Unit::Number, &[0.5, 1.5, 10.0], &["0.5", "1.5", "10.0"], "#,##0.0"),
            (Unit::Number, &[52_135.2, 1.234_5, 2.345_6], &["52,135.20", "1.23", "2.35"], "#,##0.00"),
            (Unit::Number, &[12_344.5, 99_999.7], &["12,345", "100,000"], "#,##0"),
            (Unit::Number, &[2.5e-9, 0.0], &["2.500e-9", "0"], "0.000E+00"),
            (Unit::Percent, &[0.65, 0.995], &["65.0%", "99.5%"], "#,##0.0%"),
            (Unit::Percent, &[-0.031_234_5], &["-3.123%"], "#,##0.000%"),
            (Unit::Plain, &[2007.0], &["2007"], "0"),
        ];
        for (unit, values, texts, code) in cases {
            assert_eq!(
                column(unit, values),
                (texts.iter().map(|&text| text.to_owned()).collect(), code.to_owned())
            );
        }
    }
}
