//! A workbook that gives each new sheet a name that a spreadsheet will accept.

use std::collections::HashSet;

use rust_xlsxwriter::{DocProperties, Workbook, Worksheet};

use crate::RenderError;

/// A spreadsheet allows this many characters in the name of a sheet.
const MAX_NAME_CHARACTERS: usize = 31;
/// A sheet with more rows than this is written row by row through a temporary file, to save memory.
const MAX_ROWS_IN_MEMORY: usize = 20_000;

pub struct Book {
    workbook: Workbook,
    /// The names that are taken. They are in lower case, because a spreadsheet ignores their case.
    sheet_names: HashSet<String>,
}

impl Book {
    pub fn new(title: &str) -> Self {
        let mut workbook = Workbook::new();
        workbook.set_properties(&DocProperties::new().set_title(title));
        Self { workbook, sheet_names: HashSet::new() }
    }

    /// Adds a sheet that is held in memory, so its cells may be written in any order.
    pub fn add_sheet(&mut self, name: &str) -> Result<&mut Worksheet, RenderError> {
        let name = self.take_name(name);
        self.add_sheet_with_taken_name(&name)
    }

    /// Adds a sheet under a name that [`Self::take_name`] has returned.
    pub fn add_sheet_with_taken_name(&mut self, name: &str) -> Result<&mut Worksheet, RenderError> {
        Ok(self.workbook.add_worksheet().set_name(name)?)
    }

    /// Adds a sheet for a table of `row_count` rows, which must be written from the top down.
    pub fn add_table_sheet(&mut self, name: &str, row_count: usize) -> Result<&mut Worksheet, RenderError> {
        // If there is no folder that a temporary file can be written to, even a long sheet stays in memory.
        let uses_file =
            row_count > MAX_ROWS_IN_MEMORY && self.workbook.set_tempdir(std::env::temp_dir()).is_ok();
        if !uses_file {
            return self.add_sheet(name);
        }
        let name = self.take_name(name);
        Ok(self.workbook.add_worksheet_with_constant_memory()?.set_name(name)?)
    }

    pub fn into_bytes(mut self) -> Result<Vec<u8>, RenderError> {
        Ok(self.workbook.save_to_buffer()?)
    }

    /// Makes a legal and unique name from one that may hold a user's text.
    ///
    /// Anything but a letter or a digit becomes a space. So does a character that takes two UTF-16 units,
    /// because a spreadsheet would count it twice. A name that is taken gets a number, as in "Reserves (2)".
    pub fn take_name(&mut self, wanted: &str) -> String {
        let is_unsafe = |character: char| !character.is_alphanumeric() || character.len_utf16() > 1;
        let mut legal = wanted.replace(is_unsafe, " ").trim().to_owned();
        // A name may not be empty, and Excel keeps "History" for itself.
        if legal.is_empty() || legal.eq_ignore_ascii_case("history") {
            legal.insert_str(0, "Sheet ");
        }

        let mut copy = 1;
        loop {
            let ending = if copy == 1 { String::new() } else { format!(" ({copy})") };
            let start: String = legal.chars().take(MAX_NAME_CHARACTERS - ending.len()).collect();
            let name = format!("{}{ending}", start.trim());

            let is_new = self.sheet_names.insert(name.to_lowercase());
            if is_new {
                return name;
            }
            copy += 1;
        }
    }
}
