//! Text in a chart. Sizes are in pixels, and generous, since the reader's font is not known.

use plotters::prelude::*;

use super::{UNITS_PER_PIXEL, palette};

pub const FONT_SIZE: f64 = 12.0;

pub fn font() -> TextStyle<'static> {
    // plotters divides a font's size by this.
    const LINE_HEIGHT: f64 = 1.24;
    ("sans-serif", FONT_SIZE * UNITS_PER_PIXEL * LINE_HEIGHT).into_font().color(&palette::INK)
}

pub fn width(text: &str) -> f64 {
    let ems = |character: char| match character {
        ' ' | '.' | ',' | '-' | 'i' | 'j' | 'l' | 'I' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '\u{1100}'.. => 1.02,
        other if other.is_uppercase() => 0.76,
        _ => 0.64,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// Users' text on one line of at most this width. The middle goes, since names tend to differ at their ends.
pub fn fitted(text: &str, most: f64) -> String {
    let characters: Vec<char> = text.chars().map(|own| if own.is_control() { ' ' } else { own }).collect();
    let keeping = |count: usize| -> String {
        let (head, tail) = (&characters[..count - count / 3], &characters[characters.len() - count / 3..]);
        head.iter().chain((count < characters.len()).then_some(&'…')).chain(tail).collect()
    };
    (0..=characters.len().min(most as usize))
        .rev()
        .map(keeping)
        .find(|text| width(text) <= most)
        .unwrap_or_default()
}
