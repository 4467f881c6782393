//! How far a printed total may miss the sum of its printed parts, when all of them were rounded.

/// Figures that merely end in zeros may have been rounded there, but are not taken to miss by more than this
/// share of their total.
const MOST_FOR_ROUND_FIGURES: f64 = 2e-3;
/// Figures that are rounded in their last digit are not taken to fall short by more than this share.
const MOST_FOR_LAST_DIGIT: f64 = 1e-2;
/// Floating-point arithmetic leaves no more than this share.
const ARITHMETIC: f64 = 1e-9;
/// Figures are taken to be rounded to a power of ten in this range.
const POWERS: std::ops::RangeInclusive<i32> = -9..=9;

#[derive(Debug, Clone, Copy)]
pub struct Rounding {
    /// The largest power of ten of which every figure is a multiple.
    pub unit: f64,
}

impl Rounding {
    pub fn of(figures: impl IntoIterator<Item = f64>) -> Self {
        let mut power = *POWERS.end();
        let mut unit = 10f64.powi(power);
        for figure in figures {
            while power > *POWERS.start() && !is_multiple(figure, unit) {
                power -= 1;
                unit = 10f64.powi(power);
            }
        }
        Self { unit }
    }

    /// Whether `total` could be the sum of `count` figures that add up to `sum`.
    pub fn agrees(self, total: f64, sum: f64, count: usize) -> bool {
        let size = total.abs();
        // Each figure, and the total itself, may be out by half a unit.
        let half_units = (count + 1) as f64 / 2.0;
        let by_zeros = (half_units * self.unit).max(Self::of([total]).unit / 2.0);
        let by_last_digit = half_units * self.unit.min(1.0);
        let allowance =
            by_zeros.min(MOST_FOR_ROUND_FIGURES * size).max(by_last_digit.min(MOST_FOR_LAST_DIGIT * size));
        (total - sum).abs() <= allowance + ARITHMETIC * size
    }

    /// Whether `total` is at least the sum, but for rounding. A total that falls a little short can mean
    /// nothing else, so it is allowed more than in [`Self::agrees`].
    pub fn covers(self, total: f64, sum: f64, count: usize) -> bool {
        let by_last_digit =
            ((count + 1) as f64 / 2.0 * self.unit.min(1.0)).min(5.0 * MOST_FOR_LAST_DIGIT * total);
        total + by_last_digit.max(MOST_FOR_ROUND_FIGURES * total) + ARITHMETIC * total >= sum
    }
}

fn is_multiple(figure: f64, unit: f64) -> bool {
    let units = figure / unit;
    (units - units.round()).abs() <= 1e-12 * units.abs()
}
