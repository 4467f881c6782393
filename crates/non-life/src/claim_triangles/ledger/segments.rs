//! Gives each row of a ledger the number of its segment.

use halley_input::Spellings;
use halley_method::book::BLANK_LABEL;
use halley_method::{Checks, WarningCode};
use halley_table::{Labels, TextMap};

pub struct Segments {
    names: Spellings,
    /// The number of each spelling of a name.
    numbers: TextMap<u32>,
    /// Room to join the labels of a segment.
    joined: String,
    has_blank: bool,
}

impl Segments {
    pub fn new(is_exact: bool) -> Self {
        let names = Spellings::new(is_exact);
        Self { names, numbers: TextMap::default(), joined: String::new(), has_blank: false }
    }

    pub fn names(&self) -> &[String] {
        self.names.labels()
    }

    /// `columns` are those whose labels together name a segment.
    #[inline]
    pub fn number_of(&mut self, columns: &[&Labels], row: usize) -> u32 {
        if let [labels] = columns
            && let Some(number) = self.numbers.get(labels.span(row))
        {
            return number;
        }
        self.number_of_joined(columns, row)
    }

    fn number_of_joined(&mut self, columns: &[&Labels], row: usize) -> u32 {
        self.joined.clear();
        for (index, labels) in columns.iter().enumerate() {
            let label = labels.get(row);
            self.has_blank |= label.is_empty();
            self.joined.push_str(if index == 0 { "" } else { " / " });
            self.joined.push_str(if label.is_empty() { BLANK_LABEL } else { label });
        }
        let number = self.names.number_of(&self.joined) as u32;
        if let [labels] = columns {
            self.numbers.insert(labels.span(row), number);
        }
        number
    }

    pub fn warn(&self, checks: &mut Checks) {
        self.names.warn("/transactions", "segments", checks);
        if self.has_blank {
            let message =
                format!("Some rows have a blank for their segment, and are kept apart as \"{BLANK_LABEL}\".");
            checks.warn(WarningCode::BlankCells, message);
        }
    }
}
