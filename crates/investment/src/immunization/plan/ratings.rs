//! The band of a credit rating, which is its letters without the notch.

/// Each band, and then Moody's name for it.
const BANDS: [[&str; 2]; 9] = [
    ["AAA", "Aaa"],
    ["AA", "Aa"],
    ["A", "A"],
    ["BBB", "Baa"],
    ["BB", "Ba"],
    ["B", "B"],
    ["CCC", "Caa"],
    ["CC", "Ca"],
    ["C", "C"],
];

/// BBB-, Baa3, BBB (low) and BBBu are all in the band BBB. The last is a rating that was not asked for.
pub fn band_of(rating: &str) -> Option<&'static str> {
    let letters = rating.trim().split(|letter: char| !letter.is_ascii_alphabetic()).next()?;
    let letters = letters.strip_suffix('u').unwrap_or(letters);
    let is_named = |names: &&[&str; 2]| names.iter().any(|name| name.eq_ignore_ascii_case(letters));
    BANDS.iter().find(is_named).map(|[band, _]| *band)
}

pub fn is_band(name: &str) -> bool {
    BANDS.as_flattened().iter().any(|band| band.eq_ignore_ascii_case(name.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notch_of_either_scale_is_in_its_band() {
        for rating in ["BBB", "BBB-", "BBB−", "bbb+", "Baa3", "BBB (low)", "BBBu", "BBB- *-"] {
            assert_eq!(band_of(rating), Some("BBB"), "{rating}");
        }
        assert_eq!([band_of("BB+"), band_of("Ba1"), band_of("A1")], [Some("BB"), Some("BB"), Some("A")]);
        assert_eq!([band_of("NR"), band_of("Acme")], [None, None]);
        assert!(is_band("Baa") && !is_band("BBB-"));
    }
}
