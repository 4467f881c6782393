//! The portfolio and its parts, as holdings of shared instruments.

use indexmap::IndexSet;

use super::instruments::Instrument;

/// The distinct instruments, in the order in which they were first held.
#[derive(Default)]
pub struct SharedInstruments(pub IndexSet<Instrument>);

impl SharedInstruments {
    /// A holding of `instrument`, which is added unless an equal one is already there.
    pub fn hold(&mut self, amount: f64, instrument: Instrument) -> InstrumentHolding {
        let (instrument, _) = self.0.insert_full(instrument);
        InstrumentHolding { instrument, amount }
    }
}

/// A position that is neither the portfolio nor a contract.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Product,
    OtherLiabilities,
    Assets,
    /// The portfolio without its assets.
    Liabilities,
}

/// An amount of one instrument.
#[derive(Debug, Clone, Copy)]
pub struct InstrumentHolding {
    /// The instrument's index in [`PolicyBook::instruments`].
    pub instrument: usize,
    /// The number of units held. It is negative where premiums exceed benefits.
    pub amount: f64,
}

/// A contract times its count, a [`Part`], or the whole portfolio.
#[derive(Debug, Clone)]
pub struct Position {
    pub id: String,
    pub count: f64,
    pub term: usize,
    /// The equivalent single premium of all its policies, if that is known.
    pub premium: Option<f64>,
    pub holdings: Vec<InstrumentHolding>,
}

impl Position {
    /// Σ amount × figure, where `per_unit` gives the figure of the instrument with a given index.
    pub fn total(&self, per_unit: impl Fn(usize) -> f64) -> f64 {
        self.holdings.iter().map(|held| held.amount * per_unit(held.instrument)).sum()
    }

    /// Σ |amount × figure|. If the figures are the instruments' errors, this bounds the position's error.
    pub fn absolute_total(&self, per_unit: impl Fn(usize) -> f64) -> f64 {
        self.holdings.iter().map(|held| (held.amount * per_unit(held.instrument)).abs()).sum()
    }

    /// Whether it holds an instrument whose index passes the test.
    pub fn holds(&self, is_wanted: impl Fn(usize) -> bool) -> bool {
        self.holdings.iter().any(|held| is_wanted(held.instrument))
    }
}

/// All the contracts of a request. Those that differ only in amount share an instrument, which is valued
/// once.
#[derive(Debug)]
pub struct PolicyBook {
    pub instruments: Vec<Instrument>,
    /// The portfolio comes first, then its parts with the products first, and then each contract in the order
    /// of the request.
    pub positions: Vec<Position>,
    pub parts: Vec<Part>,
}

impl PolicyBook {
    /// The portfolio's index among the positions.
    pub const PORTFOLIO: usize = 0;

    pub fn part_of(&self, position: usize) -> Option<Part> {
        self.parts.get(position.checked_sub(1)?).copied()
    }

    /// The index of the first contract among the positions.
    pub fn first_contract(&self) -> usize {
        1 + self.parts.len()
    }

    /// Whether any instrument passes the test.
    pub fn any(&self, is_wanted: impl Fn(&Instrument) -> bool) -> bool {
        self.instruments.iter().any(is_wanted)
    }

    /// The largest number of `years` that any instrument gives.
    pub fn longest(&self, years: impl Fn(&Instrument) -> usize) -> usize {
        self.instruments.iter().map(years).max().unwrap_or_default()
    }

    /// The longest term of any contract.
    pub fn term(&self) -> usize {
        self.positions[Self::PORTFOLIO].term
    }

    pub fn needs_index(&self) -> bool {
        self.any(|instrument| instrument.needs_index())
    }

    /// The last year in which the index matters to any instrument, or zero if it never does.
    pub fn index_years(&self) -> usize {
        self.longest(|instrument| if instrument.needs_index() { instrument.term() } else { 0 })
    }

    /// How many years of each scenario must be kept, counting back from the horizon. It is all of them if an
    /// instrument depends on the path, and otherwise only the horizon itself.
    pub fn kept_years(&self, horizon: usize) -> usize {
        if self.any(|instrument| instrument.is_path_dependent(horizon)) { horizon } else { 1 }
    }

    /// The longest maturity that is read from a scenario's curve in each kept year, the earliest year first.
    pub fn curve_years_by_kept_year(&self, horizon: usize) -> Vec<usize> {
        let before_horizon = self.longest(|instrument| instrument.curve_years_before_horizon());
        let mut curve_years = vec![before_horizon; self.kept_years(horizon) - 1];
        curve_years.push(self.longest(|instrument| instrument.curve_years(horizon)));
        curve_years
    }
}
