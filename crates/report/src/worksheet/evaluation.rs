//! Works out a formula as a spreadsheet would, so that its cell can be shown before anything is recalculated.

use super::{Address, Formula, Function, Operator, Span, Statistic};

/// Gives the number in a cell, if it holds one.
type Cells<'a> = &'a dyn Fn(Address) -> Option<f64>;

impl Formula {
    pub(super) fn value(&self, cells: Cells) -> f64 {
        self.value_for(0, cells)
    }

    /// The value when each span stands for its cell at `index`.
    fn value_for(&self, index: usize, cells: Cells) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Cell(address) => cells(*address).unwrap_or_default(),
            Self::Span(span) => cells(span.address(index)).unwrap_or_default(),
            Self::Operation(operator, left, right) => {
                operator.apply(left.value_for(index, cells), right.value_for(index, cells))
            }
            Self::Call(function, arguments) => function.value_for(arguments, index, cells),
            Self::Ranked { statistic, values, ranks, last_rank } => {
                statistic.of(&ranked_values(*values, *ranks, *last_rank, cells))
            }
        }
    }

    /// The length of the spans in this formula, other than those that a sum within it has used up.
    fn length(&self) -> usize {
        match self {
            Self::Span(span) => span.length,
            Self::Operation(_, left, right) => left.length().max(right.length()),
            Self::Call(Function::Sum | Function::SumProduct, _) => 1,
            Self::Call(_, arguments) => longest(arguments),
            Self::Number(_) | Self::Cell(_) | Self::Ranked { .. } => 1,
        }
    }
}

fn longest(arguments: &[Formula]) -> usize {
    arguments.iter().map(Formula::length).max().unwrap_or_default()
}

fn ranked_values(values: Span, ranks: Span, last_rank: usize, cells: Cells) -> Vec<f64> {
    let is_chosen = |index: &usize| {
        cells(ranks.address(*index)).is_some_and(|rank| (1.0..=last_rank as f64).contains(&rank))
    };
    (0..values.length).filter(is_chosen).filter_map(|index| cells(values.address(index))).collect()
}

impl Operator {
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            // A spreadsheet gives an error here, which spreads as NaN does and as infinity does not.
            Self::Divide if right == 0.0 => f64::NAN,
            Self::Divide => left / right,
            Self::Power => left.powf(right),
            Self::Less => f64::from(left < right),
            Self::AtMost => f64::from(left <= right),
        }
    }
}

impl Function {
    fn value_for(self, arguments: &[Formula], index: usize, cells: Cells) -> f64 {
        let argument = |position: usize| arguments[position].value_for(index, cells);
        let total = |term: &Formula| (0..term.length()).map(|item| term.value_for(item, cells)).sum::<f64>();
        let product = |item| arguments.iter().map(|factor| factor.value_for(item, cells)).product::<f64>();
        match self {
            Self::Sum => arguments.iter().map(total).sum(),
            Self::SumProduct => (0..longest(arguments)).map(product).sum(),
            Self::If => argument(if argument(0) == 0.0 { 2 } else { 1 }),
            Self::Abs => argument(0).abs(),
            Self::Ln => argument(0).ln(),
            Self::Exp => argument(0).exp(),
        }
    }
}

impl Statistic {
    fn of(self, values: &[f64]) -> f64 {
        let sum: f64 = values.iter().sum();
        match self {
            Self::Sum => sum,
            Self::Mean => sum / values.len() as f64,
            Self::Highest => values.iter().copied().reduce(f64::max).unwrap_or_default(),
            Self::Lowest => values.iter().copied().reduce(f64::min).unwrap_or_default(),
        }
    }
}
