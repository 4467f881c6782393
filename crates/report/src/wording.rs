//! Field names and keywords as words for people.

use serde::Serialize;

const SPELLINGS: &[(&str, &str)] = &[
    ("aic", "AIC"),
    ("ar", "AR"),
    ("arch", "ARCH"),
    ("benktander", "Benktander"),
    ("bic", "BIC"),
    ("bornhuetter-ferguson", "Bornhuetter-Ferguson"),
    ("buhlmann", "Bühlmann"),
    ("cape", "Cape"),
    ("cbd", "CBD"),
    ("cipm", "CIPM"),
    ("cod", "Cod"),
    ("cppi", "CPPI"),
    ("cte", "CTE"),
    ("cv", "CV"),
    ("dcf", "DCF"),
    ("dickey-fuller", "Dickey-Fuller"),
    ("garch", "GARCH"),
    ("heligman-pollard", "Heligman-Pollard"),
    ("herfindahl", "Herfindahl"),
    ("hhi", "HHI"),
    ("irr", "IRR"),
    ("jarque-bera", "Jarque-Bera"),
    ("kpss", "KPSS"),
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

/// `var_standard_error` as "VaR standard error".
pub fn heading(name: &str) -> String {
    // A request's nested field stays as it is written.
    if name.contains('.') && !name.contains(' ') {
        return name.to_owned();
    }
    let joined = |name: String, (plain, _): &(&str, &str)| name.replace(&plain.replace('-', "_"), plain);
    let name = SPELLINGS.iter().filter(|(plain, _)| plain.contains('-')).fold(name.to_owned(), joined);
    let spelt =
        |word| SPELLINGS.iter().find(|(plain, _)| *plain == word).map_or(word, |(_, spelling)| *spelling);
    let words = name.split('_').map(spelt).collect::<Vec<_>>().join(" ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The [`heading`] of an enum's name in JSON.
pub fn keyword(value: impl Serialize) -> String {
    heading(serde_json::json!(value).as_str().unwrap_or_default())
}

/// Users' text on one line, cut to `most` characters.
pub fn clipped(text: &str, most: usize) -> String {
    let visible = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    if text.chars().nth(most).is_none() {
        visible.collect()
    } else {
        visible.take(most - 1).chain(['…']).collect()
    }
}
