//! Worksheets: grids of workings, whose cells have a value and perhaps the formula that gives it.
//!
//! A worksheet is a stack of blocks, and a block is a small table with a title. A formula names a cell by its
//! place in a block. Only the renderer knows the names of sheets and the addresses of cells, so a user's text
//! can never become part of a formula.

mod evaluation;
mod formula;

pub use formula::{Address, Formula, Function, Operator, Span, Statistic};
use serde::{Deserialize, Serialize};

use crate::{Format, Unit};

/// Development factors are shown to this many places.
const FACTOR_DECIMALS: u8 = 4;
const PERCENT_DECIMALS: u8 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Worksheet {
    pub title: String,
    pub note: String,
    /// The decimal places of every amount on the sheet.
    pub amount_decimals: u8,
    /// Whether the page shows the sheet. The workbook always does.
    pub is_on_page: bool,
    /// The index in the report of the sheet that this one's formulas call sheet 0. It is above 0 only in a
    /// report that has absorbed others.
    #[serde(default)]
    pub first_sheet: usize,
    pub blocks: Vec<Block>,
}

/// A table within a worksheet. Its first column names the rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub title: String,
    pub note: String,
    /// A block that only serves the formulas is left off the page.
    pub is_on_page: bool,
    pub headings: Vec<String>,
    /// A row may be shorter than `headings`.
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cell {
    #[default]
    Empty,
    Text(String),
    Number(Number),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Number {
    pub value: f64,
    pub quantity: Quantity,
    pub source: Source,
    #[serde(default, skip_serializing_if = "Emphasis::is_plain")]
    pub emphasis: Emphasis,
}

/// What a number measures, which decides how it is rounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Amount,
    Factor,
    Percent,
    /// A count, an age or a rank, which is shown with the decimals that it needs.
    Plain,
}

/// Where a number comes from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// Data or a judgement, which a reviewer may change.
    Input,
    /// A fitted or simulated figure, which does not follow a change to the inputs.
    Fixed,
    Formula(Box<Formula>),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Emphasis {
    /// The cell's class in a heat map, from -2 for the coldest to 2 for the hottest.
    #[serde(default)]
    pub heat: i8,
    #[serde(default)]
    pub is_struck_out: bool,
    #[serde(default)]
    pub is_bold: bool,
}

impl Emphasis {
    pub const BOLD: Self = Self { heat: 0, is_struck_out: false, is_bold: true };

    fn is_plain(&self) -> bool {
        *self == Self::default()
    }
}

impl Worksheet {
    pub fn format_of(&self, number: &Number) -> Format {
        match number.quantity {
            Quantity::Amount => Format { unit: Unit::Number, decimals: Some(self.amount_decimals) },
            Quantity::Factor => Format { unit: Unit::Number, decimals: Some(FACTOR_DECIMALS) },
            Quantity::Percent => Format { unit: Unit::Percent, decimals: Some(PERCENT_DECIMALS) },
            Quantity::Plain => Format::fitting(Unit::Number, [number.value]),
        }
    }
}

/// Names one block of one worksheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlockId {
    sheet: usize,
    block: usize,
}

impl BlockId {
    /// Rows count from the first one below the headings, and columns from the one that names the rows.
    pub fn at(self, row: usize, column: usize) -> Address {
        Address { sheet: self.sheet, block: self.block, row, column }
    }
}

/// Worksheets while they are being filled.
///
/// Blocks are added in the order in which they are read, and may be filled in any other. A formula is worked
/// out when it is put in its cell, so the cells that it refers to must be filled first.
///
/// ```
/// use halley_report::worksheet::{Quantity, Workings};
///
/// let mut workings = Workings::default();
/// let sheet = workings.add_sheet("Motor", "", 0);
/// let block = workings.add_block(sheet, "Claims", "", ["Origin", "Paid", "Ultimate"]);
/// workings.input(block.at(0, 1), 100.0, Quantity::Amount);
/// workings.calculate(block.at(0, 2), block.at(0, 1).cell() * 1.5, Quantity::Amount);
/// assert_eq!(workings.value_at(block.at(0, 2)), Some(150.0));
/// ```
#[derive(Debug, Default)]
pub struct Workings {
    sheets: Vec<Worksheet>,
}

impl Workings {
    /// Adds a sheet, and returns its index.
    pub fn add_sheet(&mut self, title: &str, note: &str, amount_decimals: u8) -> usize {
        self.sheets.push(Worksheet {
            title: title.to_owned(),
            note: note.to_owned(),
            amount_decimals,
            is_on_page: true,
            first_sheet: 0,
            blocks: Vec::new(),
        });
        self.sheets.len() - 1
    }

    pub fn add_block(
        &mut self,
        sheet: usize,
        title: &str,
        note: &str,
        headings: impl IntoIterator<Item = impl Into<String>>,
    ) -> BlockId {
        let blocks = &mut self.sheets[sheet].blocks;
        blocks.push(Block {
            title: title.to_owned(),
            note: note.to_owned(),
            is_on_page: true,
            headings: headings.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        });
        BlockId { sheet, block: blocks.len() - 1 }
    }

    pub fn leave_sheet_off_page(&mut self, sheet: usize) {
        self.sheets[sheet].is_on_page = false;
    }

    pub fn leave_off_page(&mut self, id: BlockId) {
        self.sheets[id.sheet].blocks[id.block].is_on_page = false;
    }

    pub fn text(&mut self, address: Address, text: impl Into<String>) {
        *self.cell_mut(address) = Cell::Text(text.into());
    }

    /// Puts in data or a judgement. `None` leaves the cell empty.
    pub fn input(&mut self, address: Address, value: impl Into<Option<f64>>, quantity: Quantity) {
        self.put(address, value.into(), quantity, Source::Input);
    }

    /// Puts in a figure that has no formula. `None` leaves the cell empty.
    pub fn fixed(&mut self, address: Address, value: impl Into<Option<f64>>, quantity: Quantity) {
        self.put(address, value.into(), quantity, Source::Fixed);
    }

    /// Puts in a formula with its value. One that has no finite value leaves the cell empty.
    pub fn calculate(&mut self, address: Address, formula: Formula, quantity: Quantity) {
        let value = formula.value(&|address| self.value_at(address));
        self.put(address, Some(value), quantity, Source::Formula(Box::new(formula)));
    }

    pub fn emphasise(&mut self, address: Address, emphasis: Emphasis) {
        if let Cell::Number(number) = self.cell_mut(address) {
            number.emphasis = emphasis;
        }
    }

    /// The number in a cell. It is `None` if the cell is empty or holds text.
    pub fn value_at(&self, address: Address) -> Option<f64> {
        let block = &self.sheets[address.sheet].blocks[address.block];
        match block.rows.get(address.row)?.get(address.column)? {
            Cell::Number(number) => Some(number.value),
            Cell::Empty | Cell::Text(_) => None,
        }
    }

    pub fn into_sheets(self) -> Vec<Worksheet> {
        self.sheets
    }

    fn put(&mut self, address: Address, value: Option<f64>, quantity: Quantity, source: Source) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            let emphasis = Emphasis::default();
            *self.cell_mut(address) = Cell::Number(Number { value, quantity, source, emphasis });
        }
    }

    fn cell_mut(&mut self, address: Address) -> &mut Cell {
        let rows = &mut self.sheets[address.sheet].blocks[address.block].rows;
        rows.resize(rows.len().max(address.row + 1), Vec::new());
        let row = &mut rows[address.row];
        row.resize(row.len().max(address.column + 1), Cell::Empty);
        &mut row[address.column]
    }
}
