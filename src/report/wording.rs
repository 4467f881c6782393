//! Field names and keywords as words for people.

use serde::Serialize;

const SPELLINGS: &[(&str, &str)] = &[
    ("aad", "AAD"),
    ("ape", "APE"),
    ("benktander", "Benktander"),
    ("bornhuetter-ferguson", "Bornhuetter-Ferguson"),
    ("buhlmann", "Bühlmann"),
    ("cape", "Cape"),
    ("cipm", "CIPM"),
    ("cod", "Cod"),
    ("cte", "CTE"),
    ("cv", "CV"),
    ("dcf", "DCF"),
    ("herfindahl", "Herfindahl"),
    ("hhi", "HHI"),
    ("naic", "NAIC"),
    ("qpq", "QPQ"),
    ("ripm", "RIPM"),
    ("rmse", "RMSE"),
    ("se", "s.e."),
    ("us", "US"),
    ("var", "VaR"),
];

/// `var_standard_error` as "VaR standard error".
pub fn heading(name: &str) -> String {
    let name = name.replace("bornhuetter_", "bornhuetter-");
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
