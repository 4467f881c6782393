//! A spreadsheet formula as a small tree. It can hold numbers and references to cells, and no text.

use std::ops::{Add, Div, Mul, Sub};

use serde::{Deserialize, Serialize};

/// The place of a cell. It is stored as a list of its four numbers, since a report may hold very many.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[usize; 4]", into = "[usize; 4]")]
pub struct Address {
    pub sheet: usize,
    pub block: usize,
    pub row: usize,
    pub column: usize,
}

impl From<[usize; 4]> for Address {
    fn from([sheet, block, row, column]: [usize; 4]) -> Self {
        Self { sheet, block, row, column }
    }
}

impl From<Address> for [usize; 4] {
    fn from(address: Address) -> Self {
        [address.sheet, address.block, address.row, address.column]
    }
}

impl Address {
    /// The formula that refers to this cell.
    pub fn cell(self) -> Formula {
        Formula::Cell(self)
    }

    /// This many cells, from this one down. There must be at least one.
    pub fn down(self, length: usize) -> Span {
        Span { first: self, length, is_across: false }
    }

    /// This many cells, from this one to the right. There must be at least one.
    pub fn across(self, length: usize) -> Span {
        Span { first: self, length, is_across: true }
    }
}

/// A run of cells in one column or one row of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub first: Address,
    pub length: usize,
    pub is_across: bool,
}

impl Span {
    /// The cell that comes `index` places after the first.
    pub fn address(self, index: usize) -> Address {
        let first = self.first;
        if self.is_across {
            Address { column: first.column + index, ..first }
        } else {
            Address { row: first.row + index, ..first }
        }
    }

    /// The formula that stands for each of the cells in turn, within a sum of products.
    pub fn each(self) -> Formula {
        Formula::Span(self)
    }

    pub fn sum(self) -> Formula {
        Formula::Call(Function::Sum, vec![self.each()])
    }

    /// A statistic of those cells whose counterpart in `ranks` is from 1 to `last_rank`. Empty cells do not
    /// count.
    pub fn ranked(self, statistic: Statistic, ranks: Span, last_rank: usize) -> Formula {
        Formula::Ranked { statistic, values: self, ranks, last_rank }
    }
}

/// An empty cell counts as 0, as it does in a spreadsheet.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Formula {
    Number(f64),
    Cell(Address),
    /// It may stand only within [`Function::Sum`] or [`Function::SumProduct`].
    Span(Span),
    Operation(Operator, Box<Formula>, Box<Formula>),
    Call(Function, Vec<Formula>),
    Ranked {
        statistic: Statistic,
        values: Span,
        ranks: Span,
        last_rank: usize,
    },
}

/// A comparison gives 1 if it holds, and otherwise 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Function {
    /// The sum of its arguments, each of which is a span or a single value.
    Sum,
    /// The sum, over the cells of its spans, of the product of its arguments. The spans are of one length.
    SumProduct,
    /// Its second argument if the first is not 0, and otherwise its third.
    If,
    Abs,
    Ln,
    Exp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statistic {
    Sum,
    Mean,
    Highest,
    Lowest,
}

impl From<f64> for Formula {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl Formula {
    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::Call(Function::Sum, terms.into_iter().collect())
    }

    pub fn sum_product(factors: impl IntoIterator<Item = Self>) -> Self {
        Self::Call(Function::SumProduct, factors.into_iter().collect())
    }

    /// `then` if this comparison holds, and `otherwise` if it does not.
    pub fn choose(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::Call(Function::If, vec![self, then.into(), otherwise.into()])
    }

    pub fn apply(self, function: Function) -> Self {
        Self::Call(function, vec![self])
    }

    pub fn power(self, exponent: impl Into<Self>) -> Self {
        self.combine(Operator::Power, exponent)
    }

    pub fn less_than(self, other: impl Into<Self>) -> Self {
        self.combine(Operator::Less, other)
    }

    pub fn at_most(self, other: impl Into<Self>) -> Self {
        self.combine(Operator::AtMost, other)
    }

    fn combine(self, operator: Operator, other: impl Into<Self>) -> Self {
        Self::Operation(operator, Box::new(self), Box::new(other.into()))
    }
}

impl<Other: Into<Self>> Add<Other> for Formula {
    type Output = Self;
    fn add(self, other: Other) -> Self {
        self.combine(Operator::Add, other)
    }
}

impl<Other: Into<Self>> Sub<Other> for Formula {
    type Output = Self;
    fn sub(self, other: Other) -> Self {
        self.combine(Operator::Subtract, other)
    }
}

impl<Other: Into<Self>> Mul<Other> for Formula {
    type Output = Self;
    fn mul(self, other: Other) -> Self {
        self.combine(Operator::Multiply, other)
    }
}

impl<Other: Into<Self>> Div<Other> for Formula {
    type Output = Self;
    fn div(self, other: Other) -> Self {
        self.combine(Operator::Divide, other)
    }
}
