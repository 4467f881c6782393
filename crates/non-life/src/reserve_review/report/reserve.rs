//! The reserve that the exhibit is about: the unpaid claims, or the IBNR if there are no paid claims.

use super::super::ReviewFigures;

pub fn amount_of(figures: &ReviewFigures) -> f64 {
    figures.unpaid.or(figures.ibnr).unwrap_or_default()
}

/// Its name at the start of a title.
pub fn title_of(figures: &ReviewFigures) -> &'static str {
    if figures.unpaid.is_some() { "Unpaid claims" } else { "IBNR" }
}

/// Its name within a sentence.
pub fn name_of(figures: &ReviewFigures) -> &'static str {
    if figures.unpaid.is_some() { "unpaid claims" } else { "IBNR" }
}
