//! Turns the names of fields and keywords into words for people, and makes users' text fit to show.

use serde::Serialize;

/// Abbreviations and proper names, each in lower case and then as it is printed. A hyphen here stands for the
/// underscore in a field's name.
const SPELLINGS: &[(&str, &str)] = &[
    ("aic", "AIC"),
    ("ar", "AR"),
    ("arch", "ARCH"),
    ("benktander", "Benktander"),
    ("berquist-sherman", "Berquist-Sherman"),
    ("bic", "BIC"),
    ("bornhuetter-ferguson", "Bornhuetter-Ferguson"),
    ("buhlmann", "Bühlmann"),
    ("cape", "Cape"),
    ("cbd", "CBD"),
    ("cipm", "CIPM"),
    ("clark", "Clark"),
    ("cod", "Cod"),
    ("cppi", "CPPI"),
    ("cte", "CTE"),
    ("cv", "CV"),
    ("dcf", "DCF"),
    ("dickey-fuller", "Dickey-Fuller"),
    ("frequency-severity", "Frequency-severity"),
    ("garch", "GARCH"),
    ("glm", "GLM"),
    ("heligman-pollard", "Heligman-Pollard"),
    ("herfindahl", "Herfindahl"),
    ("hhi", "HHI"),
    ("ibnr", "IBNR"),
    ("irr", "IRR"),
    ("jarque-bera", "Jarque-Bera"),
    ("kpss", "KPSS"),
    ("ldf", "LDF"),
    ("lee-carter", "Lee-Carter"),
    ("lht", "LHT"),
    ("ljung-box", "Ljung-Box"),
    ("ma", "MA"),
    ("mae", "MAE"),
    ("mcleod-li", "McLeod-Li"),
    ("naic", "NAIC"),
    ("poisson", "Poisson"),
    ("qpq", "QPQ"),
    ("ripm", "RIPM"),
    ("rmse", "RMSE"),
    ("tipp", "TIPP"),
    ("us", "US"),
    ("var", "VaR"),
    ("weibull", "Weibull"),
    ("whittaker-henderson", "Whittaker-Henderson"),
];

/// Writes a name in snake case as a heading, so that `var_standard_error` becomes "VaR standard error".
///
/// The path of a request's nested field, such as `curve.flat_rate`, is left as it is.
pub fn heading(name: &str) -> String {
    let is_path = name.contains('.') && !name.contains(' ');
    if is_path {
        return name.to_owned();
    }

    // A name such as `lee_carter` gets its hyphen first, so that it is not split into two words.
    let mut name = name.to_owned();
    for (lower_case, _) in SPELLINGS {
        if lower_case.contains('-') {
            name = name.replace(&lower_case.replace('-', "_"), lower_case);
        }
    }

    let words: Vec<&str> = name.split('_').map(printed_spelling).collect();
    capitalised(&words.join(" "))
}

fn printed_spelling(word: &str) -> &str {
    match SPELLINGS.iter().find(|(lower_case, _)| *lower_case == word) {
        Some((_, printed)) => printed,
        None => word,
    }
}

fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    match characters.next() {
        Some(first) => first.to_uppercase().chain(characters).collect(),
        None => String::new(),
    }
}

/// Writes an enum's variant as a [`heading`], from the name that it has in JSON.
pub fn keyword(value: impl Serialize) -> String {
    heading(serde_json::json!(value).as_str().unwrap_or_default())
}

/// Puts a user's text on one line of at most `max_characters`. Text that has been cut ends with an ellipsis.
pub fn clipped(text: &str, max_characters: usize) -> String {
    let visible = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let is_too_long = text.chars().nth(max_characters).is_some();
    if is_too_long { visible.take(max_characters - 1).chain(['…']).collect() } else { visible.collect() }
}
