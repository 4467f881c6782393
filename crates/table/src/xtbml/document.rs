//! Parses the XML of an XTbML file into its tables, without yet asking what they mean.
//!
//! A value is a `Y` element inside one or two `Axis` elements. The attribute `t` gives its place on each
//! axis. For example, this may be the rate at age 40 and duration 1:
//! `<Axis t="40"><Axis><Y t="1">0.001</Y></Axis></Axis>`.

use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};

use crate::{MAX_ROWS, TableError, shortened};

/// No real file nests its elements this deep.
const MAX_DEPTH: usize = 16;

#[derive(Default)]
pub struct Document {
    pub name: String,
    /// The file's name and the descriptions of its tables, in lower case.
    pub wording: String,
    /// The code that says what the file holds, such as mortality or lapse rates.
    pub content_type: Option<u32>,
    pub tables: Vec<RawTable>,
}

#[derive(Default)]
pub struct RawTable {
    pub description: String,
    /// The names are in lower case, with the outer axis first.
    pub axis_names: Vec<String>,
    pub cells: Vec<RawCell>,
}

pub struct RawCell {
    /// The cell's place on the outer axis, if the table has two.
    pub outer: Option<i64>,
    /// The cell's place on the inner axis, or on the only one.
    pub inner: i64,
    /// An empty cell has no value, which is not the same as a rate of zero.
    pub value: Option<f64>,
}

impl Document {
    /// Whether the name or a description has any of these lower-case phrases.
    pub fn mentions(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.wording.contains(phrase))
    }
}

pub fn parse(text: &str) -> Result<Document, TableError> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser::default();
    loop {
        match reader.read_event().map_err(malformed)? {
            Event::Start(element) => parser.open(&element)?,
            Event::Text(text) => parser.text.push_str(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                parser.text.push_str(&quick_xml::escape::unescape(&reference).map_err(malformed)?);
            }
            Event::End(element) => parser.close(element.local_name().as_ref())?,
            Event::DocType(_) => return Err(TableError::unreadable("has a DOCTYPE, which XTbML never does")),
            Event::Eof if parser.open_elements.is_empty() => return Ok(parser.document),
            Event::Eof => return Err(malformed("it is cut short")),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Parser {
    document: Document,
    /// The text that has been read since an element last opened.
    text: String,
    /// The attribute `t` of each element that is open, from the outermost inwards.
    open_elements: Vec<Option<i64>>,
    element_count: usize,
}

impl Parser {
    fn open(&mut self, element: &BytesStart) -> Result<(), TableError> {
        if self.open_elements.len() == MAX_DEPTH {
            return Err(TableError::too_large(MAX_DEPTH, "levels of elements"));
        }
        self.open_elements.push(whole_attribute(element, "t").map(i64::from));
        self.text.clear();
        match element.local_name().as_ref() {
            "Table" => self.document.tables.push(RawTable::default()),
            "ContentType" => self.document.content_type = whole_attribute(element, "tc"),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: &str) -> Result<(), TableError> {
        self.element_count += 1;
        if self.element_count > MAX_ROWS {
            return Err(TableError::too_large(MAX_ROWS, "elements"));
        }
        let text = self.text.trim();
        let document = &mut self.document;
        if matches!(element, "TableName" | "TableDescription") {
            document.wording += &text.to_lowercase();
            document.wording.push('\n');
        }
        match (element, document.tables.last_mut()) {
            ("TableName", _) => document.name = text.to_owned(),
            ("TableDescription", Some(table)) => table.description = text.to_owned(),
            ("AxisName", Some(table)) => table.axis_names.push(text.to_lowercase()),
            ("ScalingFactor", _) if text.parse() != Ok(0.0) => {
                let complaint = "has a ScalingFactor other than 0, whose meaning is not defined";
                return Err(TableError::unreadable(complaint));
            }
            ("Y", Some(table)) => {
                let cell = RawCell::parse(text, &self.open_elements).ok_or_else(|| unreadable_cell(text))?;
                table.cells.push(cell);
            }
            _ => {}
        }
        self.open_elements.pop();
        Ok(())
    }
}

impl RawCell {
    /// `open_elements` has the `t` of each element around the cell, and ends with the cell's own.
    fn parse(text: &str, open_elements: &[Option<i64>]) -> Option<Self> {
        let (&own_place, enclosing) = open_elements.split_last()?;
        let mut outer_places = enclosing.iter().flatten().copied();
        let outer = outer_places.next();
        let has_third_axis = outer_places.next().is_some();

        let value = text.parse::<f64>().ok().filter(|value| value.is_finite());
        if has_third_axis || (value.is_none() && !text.is_empty()) {
            return None;
        }
        Some(Self { outer, inner: own_place?, value })
    }
}

fn whole_attribute(element: &BytesStart, name: &str) -> Option<u32> {
    let attribute = element.try_get_attribute(name).ok().flatten()?;
    attribute.value.trim().parse().ok()
}

fn malformed(cause: impl Display) -> TableError {
    TableError::unreadable(format_args!("is not well-formed XML: {}", shortened(&cause.to_string())))
}

fn unreadable_cell(text: &str) -> TableError {
    TableError::unreadable(format_args!(
        "has the cell \"{}\", which is no number on one or two axes",
        shortened(text)
    ))
}
