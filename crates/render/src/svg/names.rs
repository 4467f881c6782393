//! The names of the categories down the side of a sideways chart.
//!
//! A name wraps over a few lines, and has its whole text as a tooltip. plotters can do neither, so this
//! module writes its own SVG.

use maud::{Markup, html};
use plotters::style::RGBColor;

use super::canvas::{Point, units};
use super::palette;
use super::text::{FONT_SIZE, shortened, shortened_distinctly, width};

/// A name that needs more lines than this is shortened.
const MAX_LINES: usize = 3;
const LINE_HEIGHT: f64 = 1.1 * FONT_SIZE;
const GAP_BETWEEN_NAMES: f64 = 6.0;
const GAP_TO_AXIS: f64 = 7.0;
/// A name is cut to this width before it is wrapped, which limits the work that an enormous one can cause.
const MAX_UNWRAPPED_WIDTH: f64 = 65_535.0;

pub struct SideNames<'a> {
    names: &'a [String],
    /// The lines that each name is shown in.
    wrapped_names: Vec<Vec<String>>,
}

impl<'a> SideNames<'a> {
    /// Wraps the names so that no line is wider than `max_width`.
    pub fn new(names: &'a [String], max_width: f64) -> Self {
        let mut wrapped_names: Vec<Vec<String>> = names.iter().map(|name| wrapped(name, max_width)).collect();

        // The last line takes all that did not fit above it, shortened so as to tell the names apart.
        let mut remainders = Vec::new();
        for lines in &mut wrapped_names {
            let full_line_count = lines.len().min(MAX_LINES - 1);
            remainders.push(lines.split_off(full_line_count).join(" "));
        }
        for (lines, last_line) in wrapped_names.iter_mut().zip(shortened_distinctly(&remainders, max_width)) {
            if !last_line.is_empty() {
                lines.push(last_line);
            }
        }
        Self { names, wrapped_names }
    }

    /// The width of the widest line.
    pub fn width(&self) -> f64 {
        self.wrapped_names.iter().flatten().map(|line| width(line)).fold(0.0, f64::max)
    }

    /// The height that each category needs, which is that of the tallest name.
    pub fn row_height(&self) -> f64 {
        let most_lines = self.wrapped_names.iter().map(Vec::len).max().unwrap_or(0);
        GAP_BETWEEN_NAMES + LINE_HEIGHT * most_lines as f64
    }

    /// Writes the names as SVG. `anchors` has the point where the middle of each row meets the axis.
    pub fn markup(&self, anchors: &[Point]) -> Markup {
        html! {
            @for ((name, lines), &anchor) in self.names.iter().zip(&self.wrapped_names).zip(anchors) {
                (name_markup(name, lines, anchor))
            }
        }
    }
}

/// Writes one name's lines to the left of the axis, centred on its row.
fn name_markup(name: &str, lines: &[String], (axis_x, middle_y): Point) -> Markup {
    let RGBColor(red, green, blue) = palette::INK;
    let ink = format!("rgb({red} {green} {blue})");
    html! {
        g fill=(ink) font-size=(units(FONT_SIZE)) text-anchor="end" {
            title { (name) }
            @for (index, line) in lines.iter().enumerate() {
                @let below_middle = LINE_HEIGHT * (index as f64 + 0.5 - lines.len() as f64 / 2.0);
                text x=(axis_x - units(GAP_TO_AXIS)) y=(middle_y + units(below_middle)) dy="0.5ex" { (line) }
            }
        }
    }
}

/// Breaks a name into lines between its words, and inside any word that is too wide for a line of its own.
fn wrapped(name: &str, max_width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in shortened(name, MAX_UNWRAPPED_WIDTH).split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}")) <= max_width => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.extend(pieces_of(word, max_width)),
        }
    }
    lines
}

/// Breaks a word into pieces that each fit on a line, after a hyphen if it can. Most words are one piece.
fn pieces_of(word: &str, max_width: f64) -> Vec<String> {
    let mut pieces = Vec::new();
    let mut piece = String::new();
    for character in word.chars() {
        if width(&format!("{piece}{character}")) > max_width {
            let rest = piece.split_off(piece.rfind('-').map_or(piece.len(), |hyphen| hyphen + 1));
            pieces.push(piece);
            piece = rest;
        }
        piece.push(character);
    }
    pieces.push(piece);
    pieces
}
