//! Comparing the numbers in two texts, and a page's bold figures with its answers.

use std::sync::LazyLock;

use regex::Regex;

static NUMBER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"-?\d+(\.\d+)?(e[-+]?\d+)?").unwrap());
static BOLD_FIGURE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\*\*[-−]?(\d[\d,]*(?:\.(\d+))?)(%|\smillion|\sbillion)?\*\*").unwrap());

fn numbers_in(text: &str) -> impl Iterator<Item = f64> {
    NUMBER.find_iter(text).map(|number| number.as_str().parse().unwrap())
}

/// Whether two texts have the same words, and numbers that are `close`. A part of a hash, such as 84e900, may
/// read as infinity, which is equal to itself but not close to it.
pub fn agree(first: &str, second: &str, close: fn(f64, f64) -> bool) -> bool {
    NUMBER.replace_all(first, "0") == NUMBER.replace_all(second, "0")
        && numbers_in(first).zip(numbers_in(second)).all(|(a, b)| a == b || close(a, b))
}

/// The figures in bold on a page that are no rounding of a number in its `answers`. Signs are ignored.
pub fn unsupported_figures(page: &str, answers: &str) -> Vec<String> {
    let mut unsupported = Vec::new();
    for figure in BOLD_FIGURE.captures_iter(page) {
        let shown: f64 = figure[1].replace(',', "").parse().unwrap();
        let decimals = figure.get(2).map_or(0, |digits| digits.len());
        let half_of_last_place = 0.5 * 10f64.powi(-(decimals as i32));
        let unit = match figure.get(3).map(|word| word.as_str().trim()) {
            Some("%") => 0.01,
            Some("million") => 1e6,
            Some("billion") => 1e9,
            _ => 1.0,
        };
        if !numbers_in(answers).any(|number| (number.abs() / unit - shown).abs() <= half_of_last_place) {
            unsupported.push(figure[0].to_owned());
        }
    }
    unsupported
}

#[test]
fn a_bold_figure_must_round_a_number_in_an_answer() {
    let answers = r#"{"reserve": 52135.228, "share": 0.1249, "total": -18680855.6}"#;
    let page = "**52,135**, **12.5%** and **18.7 million**, but neither **52,136** nor **12.4%**.";
    assert_eq!(unsupported_figures(page, answers), ["**52,136**", "**12.4%**"]);
}
