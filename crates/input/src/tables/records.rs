//! Tables with one record in each row.

use halley_table::{Grid, Row, TableError};

use super::body::{TITLE_ROWS, headings, is_subtotal};
use super::columns::Columns;
use super::dates::prefer_dates;
use super::entries::{CURVE_FIELD, Entries};
use super::fields::{Field, Fields, Kind};
use super::frame::Frame;
use super::setting::Setting;
use super::{Resolved, Unreadable, formats, units, unread};
use crate::rules::Layout;

/// The first of the rows that name the most fields.
pub fn find_header(grid: &Grid, fields: &Fields) -> Option<usize> {
    let takes_tenors = fields.rules.layout == Layout::Scenarios;
    let named = |row: Row| {
        let headings = headings(&row);
        let is_named = |field: &&Field| {
            let is_curve = takes_tenors && field.name == CURVE_FIELD;
            headings
                .iter()
                .any(|heading| field.matches(heading) || (is_curve && units::is_tenor_with_unit(heading)))
        };
        fields.list.iter().filter(is_named).count()
    };
    let counts: Vec<usize> = grid.rows().take(TITLE_ROWS).map(named).collect();
    let most = counts.iter().max().filter(|&&most| most > 0)?;
    let first = counts.iter().position(|count| count == most)?;
    // Headings that are merged down end on the row that has the most particular ones.
    let top = grid.rows().nth(first)?.number;
    let is_merged_on =
        |row: Row| grid.merges.iter().any(|merge| merge.first_row <= top && row.number <= merge.last_row);
    let below = grid.rows().zip(&counts).skip(first + 1);
    Some(first + below.take_while(|&(row, count)| count == most && is_merged_on(row)).count())
}

pub fn read(grid: &Grid, setting: &Setting) -> Result<Resolved, Unreadable> {
    // With no known heading, the first row is shown as the headings in the refusal.
    let header = find_header(grid, setting.fields).unwrap_or_default();
    Frame::new(grid, Some(header), setting)?.read(|frame| {
        let tenors = curve_columns(frame);
        let curve: Vec<usize> = tenors.iter().map(|(column, _)| *column).collect();
        let columns = assign_columns(frame, &curve)?;
        let columns_of = |is_wanted: &dyn Fn(&Field) -> bool| -> Vec<usize> {
            let wanted = setting.fields.list.iter().filter(|field| is_wanted(field));
            wanted.filter_map(|field| columns.first(&field.name)).collect()
        };
        let needed_labels = columns_of(&|field| field.required && field.kind == Kind::Text);
        frame.skip("a total", |row| is_subtotal(row, &needed_labels));
        formats::leave_out_rows(frame, &columns)?;
        let labels = columns_of(&|field| field.kind != Kind::Number);
        let numbers = [columns_of(&|field| field.kind == Kind::Number), curve.clone()].concat();
        let style = frame.settle_numbers(&columns, &labels, &numbers, CURVE_FIELD)?;
        unread::examine(frame, &columns, &curve);

        Entries::new(&columns, &curve, style, frame)?.push_all(frame);
        if !tenors.is_empty() {
            frame.imply("tenors", tenors.iter().map(|(_, years)| *years).collect::<Vec<_>>());
        }
        if !frame.has_faults() {
            formats::restate(frame, &columns)?;
        }
        Ok(columns)
    })
}

/// Each column that is headed by a tenor, with its years, in a table that takes them.
fn curve_columns(frame: &Frame) -> Vec<(usize, f64)> {
    if frame.setting.fields.rules.layout != Layout::Scenarios {
        return Vec::new();
    }
    let headings = frame.headings.iter().enumerate();
    headings.filter_map(|(column, heading)| Some((column, units::tenor(&heading.text)?))).collect()
}

fn assign_columns(frame: &mut Frame, curve: &[usize]) -> Result<Columns, TableError> {
    let fields: Vec<&Field> = frame.setting.fields.list.iter().collect();
    let known = formats::known_columns(frame)?;
    let mut columns = Columns::assign_with(&fields, &frame.headings, curve, &known)?;
    prefer_dates(&mut columns, &fields, frame);
    unread::adopt(frame, &mut columns, curve);
    columns.check_complete(&fields, &frame.headings, |field| field.required)?;
    if columns.0.is_empty() && curve.is_empty() {
        columns.check_complete(&fields, &frame.headings, |_| true)?;
    }
    Ok(columns)
}
