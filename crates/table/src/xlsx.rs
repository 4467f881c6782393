//! Excel workbooks.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use crate::{Cell, Grid, MAX_CELLS, MAX_UNPACKED_BYTES, TableError, quoted_list, shortened, too_large};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(bytes: &[u8], sheet: Option<&str>) -> Result<Vec<Grid>, TableError> {
    check_unpacked_size(bytes, MAX_UNPACKED_BYTES)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let chosen: Vec<&str> = match sheet {
        None => sheets
            .iter()
            .filter(|sheet| sheet.visible == SheetVisible::Visible)
            .map(|sheet| sheet.name.as_str())
            .collect(),
        Some(wanted) => {
            let by_name =
                sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
            let by_position = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            let missing = || {
                let names = quoted_list(sheets.iter().map(|sheet| &sheet.name));
                TableError::new(
                    "unknown_value",
                    format_args!("has no sheet \"{}\"; set `sheet` to one of {names}", shortened(wanted)),
                )
            };
            vec![&by_name.or_else(by_position).ok_or_else(missing)?.name]
        }
    };
    let mut grids: Vec<Grid> = Vec::new();
    for name in chosen {
        grids.push(read_sheet(&mut workbook, name)?);
        if grids.iter().map(Grid::cell_count).sum::<usize>() > MAX_CELLS {
            return Err(too_large(MAX_CELLS, "cells in its sheets together"));
        }
    }
    if grids.iter().any(|grid| grid.cell_count() > 0) {
        grids.retain(|grid| grid.cell_count() > 0);
    }
    Ok(grids)
}

/// Declared sizes give a quick refusal. They can lie, so the parts are then unpacked to nowhere.
fn check_unpacked_size(bytes: &[u8], limit: u64) -> Result<(), TableError> {
    let refusal = || too_large((limit >> 20) as usize, "MiB when unpacked");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|declared| declared > u128::from(limit)) {
        return Err(refusal());
    }
    let mut left = limit;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = std::io::copy(&mut part.take(left + 1), &mut std::io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(refusal)?;
    }
    Ok(())
}

/// Cell by cell: calamine's ranges are dense, so one far-off cell would allocate the whole sheet.
fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Grid, TableError> {
    let mut grid = Grid::default();
    grid.sheet = Some(name.to_owned());
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(record) = cells.next_cell_with_formula().map_err(damaged)? {
        let spelt;
        let cell = match &record.value {
            DataRef::Empty if record.formula.is_some() => {
                Cell::Text("=(a formula that was never calculated)")
            }
            DataRef::Empty => Cell::Empty,
            DataRef::Int(number) => Cell::Number(*number as f64),
            DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
            DataRef::Float(_) => Cell::Text("#NUM!"),
            DataRef::SharedString(text) => Cell::Text(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Cell::Text(text)
            }
            DataRef::Bool(truth) => Cell::Text(if *truth { "true" } else { "false" }),
            // Serial numbers end with the year 9999.
            DataRef::DateTime(date) if date.is_datetime() && (1.0..2_958_466.0).contains(&date.as_f64()) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                spelt = format!("{year:04}-{month:02}-{day:02}");
                Cell::Text(&spelt)
            }
            DataRef::DateTime(time) => Cell::Number(time.as_f64()),
            DataRef::Error(error) => {
                spelt = error.to_string();
                Cell::Text(&spelt)
            }
        };
        grid.set(record.pos.0 as usize + 1, record.pos.1 as usize, cell)?;
    }
    Ok(grid)
}

fn damaged(cause: impl std::fmt::Display) -> TableError {
    TableError::unreadable(format_args!(
        "is not a workbook that can be read ({}); save it as .xlsx or CSV",
        shortened(&cause.to_string())
    ))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn an_archive_that_understates_its_size_is_still_refused() {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file("sheet.xml", zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&vec![b' '; 3 << 20]).unwrap();
        let mut bytes = archive.finish().unwrap().into_inner();
        assert_eq!(check_unpacked_size(&bytes, 3 << 20), Ok(()));
        assert_eq!(check_unpacked_size(&bytes, 1 << 20).unwrap_err().code, "table_too_large");

        let size = (3u32 << 20).to_le_bytes();
        while let Some(at) = bytes.windows(4).position(|window| window == size) {
            bytes[at..at + 4].copy_from_slice(&10u32.to_le_bytes());
        }
        assert!(check_unpacked_size(&bytes, 1 << 20).is_err());
    }
}
