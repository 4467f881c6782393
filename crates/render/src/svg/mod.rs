//! Draws charts as SVG with the plotters library, which escapes all text.
//!
//! `frame` decides where a plot's axes go, with the help of `scale` for their ticks and `names` for the names
//! down the side. `painter` then draws the marks. Titles and legends are left to the page, where they can
//! wrap.
//!
//! Sizes in these modules are in pixels. They become the canvas's finer units only as they are drawn.

mod canvas;
mod frame;
mod names;
mod painter;
mod palette;
mod scale;
mod text;
mod tick_text;
mod values;

pub use canvas::DrawError;
use canvas::{Canvas, Point, drawing, stroke_units, units};
pub use frame::PlotSize;
use frame::{BOTTOM_MARGIN, Frame};
use halley_report::{Chart, Mark, Panel, Series};
use painter::{Bounds, Painter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use scale::Scale;
use text::font;

/// The room above a plot, into which the top half of its highest tick's text can reach.
const TOP_MARGIN: f64 = 10.0;
/// The room between the left edge and the label of the axis there.
const LEFT_EDGE: f64 = 2.0;
const AXIS_LINE_WIDTH: f64 = 1.0;
const TICK_LENGTH: f64 = 3.5;

const SWATCH_WIDTH: f64 = 26.0;
const SWATCH_HEIGHT: f64 = 14.0;

/// Axes that have been drawn, and that know where on the canvas each position lies.
type Axes<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

/// Draws one panel of a chart, on axes that reach the data of all its panels.
pub fn plot(chart: &Chart, panel: &Panel, size: PlotSize) -> Result<String, DrawError> {
    let frame = Frame::new(chart, size);
    let bounds = frame.bounds();
    let mut name_anchors = Vec::new();
    let mut tooltips = String::new();

    let svg = drawing(frame.width, frame.height, |canvas| {
        let axes = draw_axes(canvas, &frame)?;
        let to_canvas = |[x, y]: [f64; 2]| axes.backend_coord(&if chart.sideways { (y, x) } else { (x, y) });

        if frame.side_names.is_some() {
            for category in 0..chart.x.categories.len() {
                name_anchors.push(to_canvas([category as f64, bounds.y_start]));
            }
        }
        // A phone has no pointer to hover with.
        if size != PlotSize::NARROW_SCREEN {
            tooltips = values::tooltips(chart, panel, bounds, &to_canvas).into_string();
        }
        draw_panel(&mut Painter::new(canvas, &to_canvas, bounds), panel)
    })?;

    // plotters cannot write tooltips, so the names and the values are added to the finished SVG.
    let names = frame.side_names.as_ref().map(|names| names.markup(&name_anchors).into_string());
    Ok(svg.replace("</svg>", &format!("{}{tooltips}</svg>", names.unwrap_or_default())))
}

/// Draws both axes, with their ticks, grid lines and labels.
fn draw_axes<'a, 'b>(canvas: &'a Canvas<'b>, frame: &Frame) -> Result<Axes<'a, 'b>, DrawError> {
    let mut axes = ChartBuilder::on(canvas)
        .margin_top(units(TOP_MARGIN))
        .margin_left(units(LEFT_EDGE))
        .margin_right(units(frame.right_margin))
        .x_label_area_size(units(BOTTOM_MARGIN))
        .y_label_area_size(units(frame.left_margin))
        .build_cartesian_2d(frame.bottom_scale.clone(), frame.side_scale.clone())?;

    // An axis of categories has no grid lines, which would run through the middle of its bars.
    let mut mesh = axes.configure_mesh();
    if !frame.bottom_axis.categories.is_empty() {
        mesh.disable_x_mesh();
    }
    if !frame.side_axis.categories.is_empty() {
        mesh.disable_y_mesh();
    }
    mesh.y_desc(&frame.side_axis.label)
        .label_style(font())
        .axis_desc_style(font())
        .axis_style(palette::AXIS.stroke_width(stroke_units(AXIS_LINE_WIDTH)))
        .bold_line_style(palette::GRID.stroke_width(stroke_units(AXIS_LINE_WIDTH)))
        .set_all_tick_mark_size(units(TICK_LENGTH))
        .draw()?;

    let label_style = font().pos(Pos::new(HPos::Center, VPos::Bottom));
    let label_anchor = (units(frame.bottom_label_centre()), units(frame.height));
    canvas.draw_text(&frame.bottom_axis.label, &label_style, label_anchor)?;
    Ok(axes)
}

fn draw_panel(painter: &mut Painter, panel: &Panel) -> Result<(), DrawError> {
    for series in &panel.series {
        painter.series(series)?;
    }

    // A bar that hangs below zero is easily misread without a line to hang from.
    if panel.series.iter().flat_map(|series| &series.marks).any(hangs_from_zero) {
        painter.series(&Series::zero_line())?;
    }
    Ok(())
}

fn hangs_from_zero(mark: &Mark) -> bool {
    let Mark::Bars(bars) = mark else { return false };
    bars.iter().any(|&[_, _, bottom, top]| bottom.max(top) == 0.0 && bottom != top)
}

/// Draws the small picture that stands for a series in the legend. It has a sample of each of its marks.
pub fn swatch(series: &Series) -> Result<String, DrawError> {
    drawing(SWATCH_WIDTH, SWATCH_HEIGHT, |canvas| {
        let to_canvas = |[x, y]: [f64; 2]| -> Point { (units(x * SWATCH_WIDTH), units(y * SWATCH_HEIGHT)) };
        let mut painter = Painter::new(canvas, &to_canvas, Bounds::UNIT_SQUARE);
        for mark in series.marks.iter().filter_map(sample_of) {
            painter.mark(&mark, series.colour)?;
        }
        Ok(())
    })
}

/// A mark of the same kind that fits in a square from 0 to 1. Text has no sample.
fn sample_of(mark: &Mark) -> Option<Mark> {
    let level_line = || vec![[0.0, 0.5], [1.0, 0.5]];
    Some(match *mark {
        Mark::Line(_) => Mark::Line(level_line()),
        Mark::Dashed(_) => Mark::Dashed(level_line()),
        Mark::AtX { dashes, .. } | Mark::AtY { dashes, .. } => Mark::AtY { at: 0.5, dashes },
        Mark::Points(_) => Mark::Points(vec![[0.5, 0.5]]),
        Mark::Band { depth, .. } => Mark::Band { edges: vec![[0.0, 0.0, 1.0], [1.0, 0.0, 1.0]], depth },
        Mark::Whiskers(_) => Mark::Whiskers(vec![[0.5, 0.05, 0.95]]),
        Mark::Bars(_) => Mark::Bars(vec![[0.2, 0.8, 0.0, 1.0]]),
        Mark::Beyond(_) => Mark::Beyond([0.0, 0.0]),
        Mark::Labels(_) => return None,
    })
}
