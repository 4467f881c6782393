//! What a sheet says of its cells besides their values. calamine passes over much of it.

use std::collections::HashSet;
use std::io::BufReader;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::{Archive, Position, damaged};
use crate::TableError;

#[derive(Debug, Default)]
pub struct Marks {
    /// From 0, in rising order.
    pub hidden_rows: Vec<u32>,
    pub merges: Vec<Dimensions>,
    /// Cells that are shown as percentages.
    pub percents: HashSet<Position>,
    /// Formulas that have no saved value.
    pub uncalculated: Vec<Position>,
}

/// Shows `visit` the start of each element in one XML part of the archive, and how many bytes come before it.
/// A part that is missing has none.
pub fn for_each_element(
    archive: &mut Archive,
    path: &str,
    mut visit: impl FnMut(&BytesStart, usize) -> Result<(), TableError>,
) -> Result<(), TableError> {
    let found = archive.file_names().flatten().find(|name| name.eq_ignore_ascii_case(path)).map(String::from);
    let Some(name) = found else { return Ok(()) };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(&name).map_err(damaged)?));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let offset = reader.buffer_position() as usize;
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => visit(&element, offset)?,
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The value of the attribute with this name, whatever its namespace.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let found = attributes.with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(String::from)
}
