//! Each target takes any bytes. It must not panic, hang or fill memory, and what it accepts must be consistent.

use std::sync::LazyLock;

use halley_input::{Date, Form, Sources};
use halley_method::{AnyMethod, Limits};
use halley_table::{
    Cell, DateOrder, FileOptions, NumberStyle, Period, PeriodSpacing, Row, numbered_quarters, standard_labels,
};

/// One method that takes a triangle, and one that takes rows. More would only make each try slower.
static METHODS: LazyLock<Vec<Box<dyn AnyMethod>>> = LazyLock::new(|| {
    let mut methods = halley_non_life::methods();
    methods.retain(|method| ["loss-reserve", "concentration"].contains(&method.info().name));
    methods
});

/// A file, from its bytes to the numbers of its second column.
pub fn delimited(bytes: &[u8]) {
    for grid in halley_table::read(bytes, &FileOptions::default()).unwrap_or_default() {
        let rows: Vec<Row> = grid.rows().collect();
        assert!(rows.is_sorted_by(|above, below| above.number < below.number));
        let Ok(style) = NumberStyle::decide(&grid, &rows, &[1], None, None) else { continue };
        for row in &rows {
            let value = style.value(row, 1, false).unwrap_or_default();
            assert!(value.is_none_or(f64::is_finite));
        }
    }
}

/// One cell. Plain digits with a point must keep the value that Rust gives them.
pub fn numbers(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let readings: Vec<f64> = NumberStyle::readings(Cell::Text(&text)).collect();
    assert!(readings.iter().all(|value| value.is_finite()), "{readings:?}");
    let is_plain =
        text.len() < 20 && text.split('.').all(|part| part.parse::<u32>().is_ok()) && !text.contains('+');
    if is_plain && let Ok(value) = text.parse::<f64>() {
        assert!(readings.contains(&value), "{readings:?}");
    }
}

/// A column of labels, one on each line.
pub fn periods(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let labels: Vec<&str> = text.lines().collect();
    for label in &labels {
        let _ = label.parse::<Date>();
        let _ = Period::from_excel_serial(label);
        if let Some(period) = Period::parse(label, DateOrder::MonthFirst) {
            assert_eq!(Period::parse(&period.to_string(), DateOrder::DayFirst), Some(period));
        }
    }
    let _ = numbered_quarters(&labels);
    if let Ok(Some(periods)) = standard_labels(&labels, None) {
        assert_eq!(periods.len(), labels.len());
        if let Some(spacing) = PeriodSpacing::of(&periods) {
            assert!(periods.iter().all(|&period| spacing.start(period) <= period.end()));
        }
    }
}

pub fn xtbml(bytes: &[u8]) {
    for sheet in [None, Some("2")] {
        let _ = halley_table::read(bytes, &FileOptions { sheet, ..FileOptions::default() });
    }
}

/// A request for each method. Whatever is read as JSON must be JSON to another parser too.
pub fn json(bytes: &[u8]) {
    let may_be_utf16 = bytes.contains(&0);
    if bytes.is_ascii() && !may_be_utf16 && halley_input::parse(bytes).is_ok() {
        serde_json::from_slice::<serde_json::Value>(bytes).expect("it was accepted");
    }
    for method in METHODS.iter() {
        prepare(method.as_ref(), Form::from_json(bytes.to_vec()));
    }
}

/// Parts with `&` between them: `NAME=TEXT` is a field, `NAME@TEXT` is a file, and any other is the document.
pub fn forms(bytes: &[u8]) {
    let mut form = Form::default();
    for part in String::from_utf8_lossy(bytes).split('&') {
        if let Some((name, content)) = part.split_once('@') {
            form.files.push((name.to_owned(), content.into()));
        } else if let Some((name, text)) = part.split_once('=') {
            form.texts.push((name.to_owned(), text.to_owned()));
        } else {
            form.document = Some(part.into());
        }
    }
    for method in METHODS.iter() {
        prepare(method.as_ref(), form.clone());
    }
}

/// A request that is accepted is stored, and a worker must read that back as the same request.
fn prepare(method: &dyn AnyMethod, form: Form) {
    let Some(stored) = stored_request(method, form) else { return };
    let read_back = stored_request(method, Form::from_json(stored.clone().into_bytes()));
    assert_eq!(read_back, Some(stored));
}

fn stored_request(method: &dyn AnyMethod, form: Form) -> Option<String> {
    let (request, files) = form.assemble(method.request_schemas()).ok()?;
    let prepared = method.prepare(request, &Sources { files, ..Sources::none() }, &Limits::DEFAULT).ok()?;
    Some(prepared.request().to_string())
}
