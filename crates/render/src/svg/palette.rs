//! Colours, shapes and dashes. No two series differ by colour alone, where they have points or are guides.

use halley_report::Colour;
use plotters::style::RGBColor;

pub const INK: RGBColor = RGBColor(0x2b, 0x34, 0x40);
pub const GRID: RGBColor = RGBColor(0xe3, 0xe7, 0xec);
pub const AXIS: RGBColor = RGBColor(0x8a, 0x94, 0xa1);

/// Okabe and Ito's colours for colour-blind readers, without their yellow, and then Tol's wine, indigo and olive.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x33, 0x22, 0x88),
    RGBColor(0x99, 0x99, 0x33),
    RGBColor(0x88, 0x22, 0x55),
];
const NEUTRAL: RGBColor = RGBColor(0x5b, 0x65, 0x72);
const PALE: RGBColor = RGBColor(0xc6, 0xcd, 0xd6);

/// Polygons of about unit radius: a square, a triangle, a diamond and a triangle pointing down.
const SHAPES: [&[[f64; 2]]; 4] = [
    &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    &[[0.0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
    &[[0.0, -1.3], [1.3, 0.0], [0.0, 1.3], [-1.3, 0.0]],
    &[[0.0, 1.3], [1.2, -0.9], [-1.2, -0.9]],
];

/// Dash and gap, in pixels, after the solid line.
const DASHES: [[f64; 2]; 3] = [[7.0, 4.0], [2.0, 3.0], [13.0, 4.0]];

pub fn rgb(colour: Colour) -> RGBColor {
    match colour {
        Colour::Nth(place) => COLOURS[place % COLOURS.len()],
        Colour::Neutral => NEUTRAL,
        Colour::Pale => PALE,
    }
}

/// None is a circle.
pub fn shape(colour: Colour) -> Option<&'static [[f64; 2]]> {
    let Colour::Nth(place) = colour else { return None };
    (place % (SHAPES.len() + 1)).checked_sub(1).map(|index| SHAPES[index])
}

/// None is solid.
pub fn dashes(pattern: usize) -> Option<[f64; 2]> {
    pattern.checked_sub(1).map(|index| DASHES[index % DASHES.len()])
}
