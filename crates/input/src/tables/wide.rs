//! Reads a table that has labels down its side, names across its top, and a figure where the two meet.

use halley_table::{NumberStyle, TableError};

use super::adjustments::NumberColumns;
use super::columns::Columns;
use super::dates::StandardDates;
use super::reader::TableReader;
use super::rows::Entry;
use super::unread;

/// Such a table gives a record for each figure, with its row's label and its column's heading.
pub struct WideTable<'a> {
    /// The fields of the label, the heading and the figure, in that order.
    fields: [&'a str; 3],
    columns: &'a Columns,
    figure_columns: &'a [usize],
    style: NumberStyle,
}

impl<'a> WideTable<'a> {
    /// Finds how the figures are written, and questions the other columns. `columns` has that of the labels.
    pub fn prepare(
        fields: [&'a str; 3],
        columns: &'a Columns,
        figure_columns: &'a [usize],
        reader: &mut TableReader,
    ) -> Result<Self, TableError> {
        let [label_field, _, figure_field] = fields;
        let numbers = NumberColumns { all: figure_columns, wide_field: figure_field };
        let style = reader.prepare_numbers(columns, columns.first(label_field).as_slice(), numbers)?;
        unread::examine(reader, columns, figure_columns);
        Ok(Self { fields, columns, figure_columns, style })
    }

    /// A label that is among the `dates` takes its standard spelling. A blank cell gives no record.
    pub fn push_all(&self, dates: &StandardDates, reader: &mut TableReader) {
        reader.name_fields(&self.fields);
        for &column in self.figure_columns {
            let heading = reader.headings[column].text.clone();
            for index in 0..reader.rows.len() {
                let row = reader.rows[index];
                let Some(figure) = reader.number(&self.style, &row, column) else { continue };
                let spelling = self.columns.text(self.fields[0], &row);
                let label = spelling.as_deref().map(|label| dates.get(label).map_or(label, String::as_str));

                reader.start_record(&row, Some(column));
                reader.push(label.map(Entry::Text));
                reader.push(Some(Entry::Text(&heading)));
                reader.push(Some(Entry::Number(figure)));
            }
        }
    }
}

/// Whether a column has a heading, is not explained by an option, and holds a number.
pub fn holds_figures(column: usize, reader: &TableReader) -> bool {
    !reader.explained_columns.contains(&column)
        && !reader.headings[column].text.is_empty()
        && reader.rows.iter().any(|row| NumberStyle::is_number(row.get(column)))
}
