//! Help with a misspelt name.

/// Names that papers and other tools use for our fields.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("a", "mean_reversion"),
    ("alpha", "significance"),
    ("b", "long_run_mean"),
    ("age", "development"),
    ("cte_levels", "levels"),
    ("iterations", "paths"),
    ("kind", "type"),
    ("valuation_year", "as_at"),
    ("issue_age", "age"),
    ("maturity", "tenor"),
    ("outer_paths", "paths"),
    ("p_model", "real_world"),
    ("policies", "policy_count"),
    ("q", "rate"),
    ("q_model", "rate_model"),
    ("qx", "rate"),
    ("r0", "short_rate"),
    ("return_sd", "return_volatility"),
    ("scale", "multiplier"),
    ("se", "standard_error"),
    ("sigma", "process_deviation"),
    ("sigma_rule", "deviation_rule"),
    ("sigma", "volatility"),
    ("var_levels", "levels"),
];

/// "did you mean …?" with the nearest of `known`, or the whole list if none is near.
pub fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let given: String = given.trim().chars().take(60).flat_map(char::to_lowercase).collect();
    let synonym = OTHER_NAMES.iter().find(|(other, ours)| *other == given && known.contains(ours));
    let nearest = (known.iter().map(|&name| (strsim::normalized_damerau_levenshtein(&given, name), name)))
        .filter(|&(similarity, name)| similarity >= 0.6 || (given.len() > 3 && name.contains(&given)))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match synonym.map(|pair| pair.1).or(nearest.map(|pair| pair.1)) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "none is expected here".to_owned(),
        None => format!("use one of {}", listed(known)),
    }
}

/// `a`, `b`, `c`.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_a_near_name_a_synonym_or_the_list() {
        let known = ["volatility", "short_rate"];
        assert_eq!(suggestion("Volatilty", known), "did you mean `volatility`?");
        assert_eq!(suggestion("r0", known), "did you mean `short_rate`?");
        assert_eq!(suggestion("colour", known), "use one of `volatility`, `short_rate`");
    }
}
