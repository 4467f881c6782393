//! A range of numbers, as a table of assumptions writes one.

/// The numbers from `least` to `greatest`, with both included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Band {
    pub least: f64,
    pub greatest: f64,
}

/// These stand between the two ends of a band.
const SEPARATORS: [&str; 5] = ["..", "to", "–", "—", "-"];
/// These follow the first number of a band that has no end.
const OPEN_ENDINGS: [&str; 6] = ["+", "and over", "and above", "and later", "or more", "or over"];

impl Band {
    /// Reads a number such as `5`, a range such as `1-5` or `1 to 5`, or an open range such as `6+`, `>5`,
    /// `<30` or `<=29`. Any other text, and a range that runs backwards, gives none.
    ///
    /// ```
    /// # use halley_actuarial::assumptions::Band;
    /// assert_eq!(Band::parse("18 - 29"), Some(Band { least: 18.0, greatest: 29.0 }));
    /// assert_eq!(Band::parse("100,000+"), Some(Band { least: 1e5, greatest: f64::INFINITY }));
    /// assert!(Band::parse("<30").is_some_and(|band| band.greatest > 29.999 && band.greatest < 30.0));
    /// assert_eq!(Band::parse("5-Jan"), None);
    /// ```
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let after = |prefixes: &[&str]| prefixes.iter().find_map(|prefix| number(text.strip_prefix(prefix)?));
        let from = |least: f64| Self { least, greatest: f64::INFINITY };
        let up_to = |greatest: f64| Self { least: f64::NEG_INFINITY, greatest };
        let between = |separator: &&str| {
            let (first, last) = text.split_once(separator)?;
            Some(Self { least: number(first)?, greatest: number(last)? })
        };
        let readings = [
            number(&text).map(|only| Self { least: only, greatest: only }),
            after(&[">=", "≥", "from"]).map(from),
            after(&[">", "over"]).map(f64::next_up).map(from),
            after(&["<=", "≤", "up to"]).map(up_to),
            after(&["<", "under"]).map(f64::next_down).map(up_to),
            OPEN_ENDINGS.iter().find_map(|ending| number(text.strip_suffix(ending)?)).map(from),
            SEPARATORS.iter().find_map(between),
        ];
        readings.into_iter().flatten().next().filter(|band| band.least <= band.greatest)
    }
}

/// Reads digits with an optional sign and decimal point. Commas may only separate thousands.
fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let whole_part = unsigned.split('.').next()?;
    let is_grouped = whole_part.split(',').skip(1).all(|group| group.len() == 3);
    let has_only_digits = unsigned.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b','));
    if !is_grouped || !has_only_digits || unsigned[whole_part.len()..].contains(',') {
        return None;
    }
    text.replace(',', "").parse().ok().filter(|number: &f64| number.is_finite())
}
