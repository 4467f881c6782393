//! Works out a plot's size, its margins and its two scales, before anything is drawn.
//!
//! Each depends on the one before. The names down the side set the height, the height limits the ticks on
//! that side, their text sets the left margin, and the width that remains limits the ticks along the bottom.

use halley_report::{Axis, Chart, Positions};

use super::names::SideNames;
use super::painter::Bounds;
use super::scale::Scale;
use super::text;

/// The room under a plot, for the text of the ticks and the label of the axis.
pub const BOTTOM_MARGIN: f64 = 44.0;
/// The room that the side axis needs besides the text of its ticks. Most of it is for its label.
const SIDE_LABEL_WIDTH: f64 = 28.0;
/// The right margin depends on the bottom ticks, so this much is assumed for it while they are chosen.
const ASSUMED_RIGHT_MARGIN: f64 = 20.0;
const MIN_RIGHT_MARGIN: f64 = 10.0;

/// Each tick or name down the side needs at least this height.
const MIN_ROW_HEIGHT: f64 = 22.0;
/// The texts of neighbouring ticks along the bottom are at least this far apart.
const TICK_TEXT_GAP: f64 = 8.0;
/// The names down the side may take this share of a plot's width.
const NAMES_SHARE: f64 = 0.4;

/// The size at which a plot is drawn. It grows taller if it has many names down its side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlotSize {
    width: f64,
    height: f64,
}

impl PlotSize {
    pub const WIDE_SCREEN: Self = Self { width: 500.0, height: 300.0 };
    /// A plot is drawn again for a phone, because text that is scaled down to fit is too small to read.
    pub const NARROW_SCREEN: Self = Self { width: 350.0, height: 270.0 };
    /// The size of each panel of a chart that has several.
    pub const ONE_OF_SEVERAL: Self = Self { width: 330.0, height: 230.0 };
}

pub struct Frame<'a> {
    pub width: f64,
    pub height: f64,
    pub left_margin: f64,
    pub right_margin: f64,
    /// The axis along the bottom. It is the chart's x, or its y if the chart is sideways.
    pub bottom_axis: &'a Axis,
    pub bottom_scale: Scale,
    /// The axis down the left side.
    pub side_axis: &'a Axis,
    pub side_scale: Scale,
    /// The names of a sideways chart's categories, which take the place of the side scale's own text.
    pub side_names: Option<SideNames<'a>>,
    is_sideways: bool,
}

impl<'a> Frame<'a> {
    pub fn new(chart: &'a Chart, size: PlotSize) -> Self {
        let PlotSize { width, mut height } = size;
        let positions = all_positions(chart);
        let bottom_axis = if chart.sideways { &chart.y } else { &chart.x };
        let bottom_positions = if chart.sideways { &positions.y } else { &positions.x };
        let side_axis = if chart.sideways { &chart.x } else { &chart.y };
        let side_positions = if chart.sideways { &positions.x } else { &positions.y };

        let mut side_names = None;
        if chart.sideways && !side_axis.categories.is_empty() {
            let names = SideNames::new(&side_axis.categories, NAMES_SHARE * width);
            // One row more than there are names leaves room above the first and below the last.
            let row_count = side_axis.categories.len() + 1;
            height = height.max(BOTTOM_MARGIN + names.row_height().max(MIN_ROW_HEIGHT) * row_count as f64);
            side_names = Some(names);
        }

        let side_capacity = ((height - BOTTOM_MARGIN) / MIN_ROW_HEIGHT) as usize;
        let mut side_scale = Scale::fitting(side_axis, side_positions, |_| side_capacity);
        if chart.sideways {
            side_scale.reverse();
        }
        let side_text_width = match &side_names {
            Some(names) => {
                side_scale.clear_text();
                names.width()
            }
            None => side_scale.widest_tick(),
        };
        let left_margin = SIDE_LABEL_WIDTH + side_text_width;

        let bottom_length = width - left_margin - ASSUMED_RIGHT_MARGIN;
        let bottom_capacity = |text_width: f64| (bottom_length / (TICK_TEXT_GAP + text_width)) as usize;
        let bottom_scale = Scale::fitting(bottom_axis, bottom_positions, bottom_capacity);
        // Half of the last tick's text may stand beyond the end of the axis.
        let right_margin = ((TICK_TEXT_GAP + bottom_scale.widest_tick()) / 2.0).max(MIN_RIGHT_MARGIN);

        Self {
            width,
            height,
            left_margin,
            right_margin,
            bottom_axis,
            bottom_scale,
            side_axis,
            side_scale,
            side_names,
            is_sideways: chart.sideways,
        }
    }

    /// The ends of the chart's own x and y, whichever way it is turned.
    pub fn bounds(&self) -> Bounds {
        let x = if self.is_sideways { &self.side_scale } else { &self.bottom_scale };
        let y = if self.is_sideways { &self.bottom_scale } else { &self.side_scale };
        Bounds { x_start: x.start, x_end: x.end, y_start: y.start, y_end: y.end }
    }

    /// The bottom label stands under the middle of its axis. If it would then run off the right edge it moves
    /// left, but no further than the middle of the canvas.
    pub fn bottom_label_centre(&self) -> f64 {
        let middle_of_axis = (self.left_margin + self.width - self.right_margin) / 2.0;
        let furthest_right = self.width - text::width(&self.bottom_axis.label) / 2.0;
        middle_of_axis.min(furthest_right).max(self.width / 2.0)
    }
}

/// The positions of the marks in all of a chart's panels, which share their axes.
fn all_positions(chart: &Chart) -> Positions {
    let mut all = Positions::default();
    for series in chart.panels.iter().flat_map(|panel| &panel.series) {
        for mark in &series.marks {
            let positions = mark.positions();
            all.add(&positions.x, &positions.y);
        }
    }
    all
}
