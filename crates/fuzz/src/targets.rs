//! The fuzz targets. Each takes any bytes at all.
//!
//! A target must not panic, hang or fill memory, and whatever it accepts must be consistent. Where a result
//! is thrown away, the call is there only to show that it returns.

use std::sync::LazyLock;

use halley_input::{Date, Form, Sources};
use halley_method::{AnyMethod, Limits};
use halley_table::{
    Cell, DateOrder, FileOptions, NumberStyle, Period, PeriodSpacing, Row, numbered_quarters, standard_labels,
};

/// Only a number shorter than this is compared with Rust's own reading of it.
const LONG_NUMBER_BYTES: usize = 20;

/// One of these methods takes a triangle, and the other takes rows. More would only make each try slower.
static METHODS: LazyLock<Vec<Box<dyn AnyMethod>>> = LazyLock::new(|| {
    let mut methods = halley_non_life::methods();
    methods.retain(|method| ["loss-reserve", "concentration"].contains(&method.info().name));
    methods
});

/// Reads the bytes as a file. Its rows must be in order, and the numbers of its second column finite.
pub fn delimited(bytes: &[u8]) {
    const SECOND_COLUMN: usize = 1;
    let Ok(grids) = halley_table::read(bytes, &FileOptions::default()) else { return };
    for grid in grids {
        let rows: Vec<Row> = grid.rows().collect();
        assert!(rows.is_sorted_by(|above, below| above.number < below.number));

        let Ok(style) = NumberStyle::decide(&grid, &rows, &[SECOND_COLUMN], None, None) else { continue };
        for row in &rows {
            if let Ok(Some(value)) = style.value(row, SECOND_COLUMN, false) {
                assert!(value.is_finite());
            }
        }
    }
}

/// Reads the bytes as one cell. Plain digits with a point must keep the value that Rust gives them.
pub fn numbers(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let readings: Vec<f64> = NumberStyle::readings(Cell::Text(&text)).collect();
    assert!(readings.iter().all(|value| value.is_finite()), "{readings:?}");

    let has_only_digits_and_points =
        text.split('.').all(|part| part.parse::<u32>().is_ok()) && !text.contains('+');
    if text.len() < LONG_NUMBER_BYTES
        && has_only_digits_and_points
        && let Ok(value) = text.parse::<f64>()
    {
        assert!(readings.contains(&value), "{readings:?}");
    }
}

/// Reads the bytes as a column of labels, one on each line. A period's standard spelling must read back as
/// the same period, and no period may start after it ends.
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

/// Reads the bytes as an XTbML file, first with all its tables and then with only the second.
pub fn xtbml(bytes: &[u8]) {
    for sheet in [None, Some("2")] {
        let _ = halley_table::read(bytes, &FileOptions { sheet, ..FileOptions::default() });
    }
}

/// Reads the bytes as a request for each method. Whatever we accept as JSON, another parser must accept too.
pub fn json(bytes: &[u8]) {
    let may_be_utf16 = bytes.contains(&0);
    if bytes.is_ascii() && !may_be_utf16 && halley_input::parse(bytes).is_ok() {
        serde_json::from_slice::<serde_json::Value>(bytes).expect("it was accepted");
    }
    for method in METHODS.iter() {
        assert_stored_request_reads_back(method.as_ref(), Form::from_json(bytes.to_vec()));
    }
}

/// Reads the bytes as the parts of a form, with `&` between them.
///
/// `NAME=TEXT` sets a field, `NAME@TEXT` attaches a file, and any other part is the JSON document.
pub fn forms(bytes: &[u8]) {
    let mut form = Form::default();
    for part in String::from_utf8_lossy(bytes).split('&') {
        if let Some((name, content)) = part.split_once('@') {
            form.files.push((name.to_owned(), content.as_bytes().to_vec().into()));
        } else if let Some((name, text)) = part.split_once('=') {
            form.texts.push((name.to_owned(), text.to_owned()));
        } else {
            form.document = Some(part.into());
        }
    }
    for method in METHODS.iter() {
        assert_stored_request_reads_back(method.as_ref(), form.clone());
    }
}

/// A request that is accepted is stored, and a worker must read the stored text back as the same request.
fn assert_stored_request_reads_back(method: &dyn AnyMethod, form: Form) {
    let Some(stored) = stored_request(method, form) else { return };
    let read_back = stored_request(method, Form::from_json(stored.clone().into_bytes()));
    assert_eq!(read_back, Some(stored));
}

/// Gives the request as it would be stored, or `None` if it is refused.
fn stored_request(method: &dyn AnyMethod, form: Form) -> Option<String> {
    let (request, files) = form.assemble(method.request_schemas()).ok()?;
    let sources = Sources { files, ..Sources::none() };
    let prepared = method.prepare(request, &sources, &Limits::DEFAULT).ok()?;
    Some(prepared.request().to_string())
}
