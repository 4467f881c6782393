//! The names down the side of a chart. They wrap, and each has its whole text as a tooltip, which plotters cannot write.

use maud::{Markup, html};

use super::text::{FONT_SIZE, fitted, fitted_apart, width};
use super::{palette, units};

const MOST_LINES: usize = 3;
/// In pixels.
const LINE_HEIGHT: f64 = 1.1 * FONT_SIZE;
const GAP_TO_AXIS: f64 = 7.0;

pub struct SideNames<'a> {
    names: &'a [String],
    lines: Vec<Vec<String>>,
}

impl<'a> SideNames<'a> {
    /// No line is wider than `room` pixels.
    pub fn new(names: &'a [String], room: f64) -> Self {
        let mut lines: Vec<Vec<String>> = names.iter().map(|name| wrapped(name, room)).collect();
        // What does not fit in the first lines goes on the last, cut so that it still differs from the others.
        let rests: Vec<String> =
            lines.iter().map(|own| own.get(MOST_LINES - 1..).unwrap_or_default().join(" ")).collect();
        for (own, rest) in lines.iter_mut().zip(fitted_apart(&rests, room)) {
            own.truncate(MOST_LINES - 1);
            own.extend((!rest.is_empty()).then_some(rest));
        }
        Self { names, lines }
    }

    pub fn width(&self) -> f64 {
        self.lines.iter().flatten().map(|line| width(line)).fold(0.0, f64::max)
    }

    pub fn row_height(&self) -> f64 {
        6.0 + LINE_HEIGHT * self.lines.iter().map(Vec::len).max().unwrap_or_default() as f64
    }

    /// `places` are where each name's row meets the axis.
    pub fn markup(&self, places: &[(i32, i32)]) -> Markup {
        let ink = format!("rgb({} {} {})", palette::INK.0, palette::INK.1, palette::INK.2);
        html! {
            @for ((name, lines), (x, y)) in self.names.iter().zip(&self.lines).zip(places) {
                g fill=(ink) font-size=(units(FONT_SIZE)) text-anchor="end" {
                    title { (name) }
                    @for (place, line) in lines.iter().enumerate() {
                        @let offset = LINE_HEIGHT * (place as f64 + 0.5 - lines.len() as f64 / 2.0);
                        text x=(x - units(GAP_TO_AXIS)) y=(y + units(offset)) dy="0.5ex" { (line) }
                    }
                }
            }
        }
    }
}

/// Lines break between words, and inside a word that is longer than a line.
fn wrapped(name: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in fitted(name, f64::from(u16::MAX)).split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}")) <= room => *line += &format!(" {word}"),
            _ => {
                let mut line = String::new();
                for character in word.chars() {
                    if width(&format!("{line}{character}")) > room {
                        lines.push(std::mem::take(&mut line));
                    }
                    line.push(character);
                }
                lines.push(line);
            }
        }
    }
    lines
}
