//! A table, the multiplier that makes it meet an underwriter's estimate, and survival by month.

use halley_actuarial::life::Lifetime;
use halley_numerics::optimisation::root::find_crossing;

/// ln multiplier is looked for within this of zero.
const WIDEST_LOG: f64 = 20.0;
pub const MONTHS: f64 = 12.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Estimate {
    MeanMonths(f64),
    MedianMonth(usize),
    Multiplier(f64),
}

pub fn mean_months(table: &Lifetime, multiplier: f64) -> f64 {
    MONTHS * table.scaled(multiplier, 0.0).expectancy()
}

/// Deaths are uniform within each year.
fn alive(life: &Lifetime, month: usize) -> f64 {
    let year = month / 12;
    if year < life.years() {
        life.alive(year) - life.dies(year + 1) * (month % 12) as f64 / MONTHS
    } else {
        0.0
    }
}

impl Estimate {
    /// Rises with the multiplier, and is zero where the estimate is met.
    fn excess(self, table: &Lifetime, log: f64) -> f64 {
        match self {
            Self::MeanMonths(months) => months - mean_months(table, log.exp()),
            Self::MedianMonth(month) => 0.5 - alive(&table.scaled(log.exp(), 0.0), month),
            Self::Multiplier(multiplier) => log - multiplier.ln(),
        }
    }

    pub fn is_in_reach(self, table: &Lifetime) -> bool {
        self.excess(table, -WIDEST_LOG) <= 0.0 && self.excess(table, WIDEST_LOG) >= 0.0
    }

    /// The nearest that the table allows.
    pub fn multiplier(self, table: &Lifetime) -> f64 {
        match self {
            Self::Multiplier(multiplier) => multiplier,
            // Every multiplier that caps the first rate gives six months, so the least of them is taken.
            _ => find_crossing((-WIDEST_LOG, (-table.rates()[0].ln()).min(WIDEST_LOG)), 1e-13, |log| {
                self.excess(table, log)
            })
            .exp(),
        }
    }
}

/// S(0), S(1) and so on, to the first month that nobody survives. The table's own rate of 1 takes no improvement.
pub fn by_month(table: &Lifetime, multiplier: f64, improvement: f64) -> Vec<f64> {
    let rate = |(year, &rate): (i32, &f64)| {
        if rate == 1.0 {
            1.0
        } else {
            ((multiplier * rate).min(1.0) * (1.0 - improvement).powi(year)).min(1.0)
        }
    };
    let life = Lifetime::new((0..).zip(table.rates()).map(rate).collect());
    (0..=12 * life.fatal_year().unwrap_or(life.years())).map(|month| alive(&life, month)).collect()
}
