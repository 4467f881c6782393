//! Runs any method on a JSON request, with no server, and reads figures out of its result as JSON.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use flate2::read::GzDecoder;
use halley_method::{
    ComputePool, Control, Failure, FieldError, Limits, Method, Prepared, Report, Warning, WarningCode,
};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

/// Tests run on more than one thread, so that they also exercise the sharing out of the work.
const USUAL_THREADS: usize = 2;
/// Each step in shrinking a failed property test runs a whole valuation, so only this many are taken.
const MAX_SHRINK_STEPS: u32 = 20;

/// The files that go with a request. Each is the name of a table field, and the contents that fill it.
pub type Files<'a> = &'a [(&'a str, &'a [u8])];

/// The outcome of a valuation that succeeded.
#[derive(Debug, PartialEq)]
pub struct Valued {
    pub result: Value,
    /// The warnings from reading the request's tables, followed by those of the method.
    pub warnings: Vec<Warning>,
    /// The large tables, by name.
    pub tables: BTreeMap<&'static str, Vec<Row>>,
}

impl Valued {
    pub fn has_warning(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }
}

/// Runs a request, and returns either its result or the faults for which it was refused.
///
/// It also makes the report, so that every test checks that the report can be made from its result.
pub fn attempt<M: Method>(
    request: &Value,
    files: Files,
    threads: usize,
    limits: &Limits,
) -> Result<Valued, Vec<FieldError>> {
    let prepared = Prepared::<M>::with_files(request, files, limits).map_err(|refusal| refusal.errors)?;
    let pool = ComputePool::new(threads.try_into().unwrap()).unwrap();
    let outcome = prepared.run(&pool, &Control::default()).map_err(faults_of)?;

    assert_rows_fit_their_columns(&M::report(&prepared.request, &outcome.result));
    let mut tables = BTreeMap::new();
    for &name in M::INFO.tables {
        if let Some(pieces) = outcome.large_table_as_csv(name) {
            tables.insert(name, rows_of(&pieces.flat_map(Result::unwrap).collect::<Vec<u8>>()));
        }
    }
    let warnings = [prepared.reading_warnings, outcome.warnings].concat();
    Ok(Valued { result: json!(outcome.result), warnings, tables })
}

/// One row of a table, as its cells are written.
pub type Row = BTreeMap<String, String>;

/// Reads a CSV file in which no cell is quoted.
pub fn rows_of(file: &[u8]) -> Vec<Row> {
    let mut lines = str::from_utf8(file).unwrap().lines().map(|line| line.split(',').map(str::to_owned));
    let headings: Vec<String> = lines.next().unwrap().collect();
    lines.map(|cells| headings.iter().cloned().zip(cells).collect()).collect()
}

/// The faults of a run that was refused. No test cancels its run, so any other failure is a bug.
pub(crate) fn faults_of(failure: Failure) -> Vec<FieldError> {
    match failure {
        Failure::Refused(refusal) => refusal.errors,
        other => panic!("{other}"),
    }
}

pub(crate) fn assert_rows_fit_their_columns(report: &Report) {
    for table in report.tables() {
        assert!(table.rows.iter().all(|row| row.len() <= table.columns.len()));
    }
}

/// Runs a request that must succeed.
#[track_caller]
pub fn value<M: Method>(request: &Value, files: Files) -> Valued {
    attempt::<M>(request, files, USUAL_THREADS, &Limits::DEFAULT).unwrap()
}

/// Runs a request that must succeed. `file_names` is an object that gives, for each table field, the name of
/// the file in `tests/data` that fills it.
#[track_caller]
pub fn value_with_data<M: Method>(request: &Value, file_names: &Value) -> Valued {
    value_with_files::<M>(request, file_names, data)
}

/// Does what [`value_with_data`] does, but gets the contents of each named file from `read_file`.
#[track_caller]
pub(crate) fn value_with_files<M: Method>(
    request: &Value,
    file_names: &Value,
    read_file: impl Fn(&str) -> Vec<u8>,
) -> Valued {
    let mut contents = Vec::new();
    for (field, name) in file_names.as_object().unwrap() {
        contents.push((field.as_str(), read_file(name.as_str().unwrap())));
    }
    let files: Vec<(&str, &[u8])> =
        contents.iter().map(|(field, bytes)| (*field, bytes.as_slice())).collect();
    value::<M>(request, &files)
}

/// The settings for a property test with this many cases. Its seed is fixed, so every run is the same.
pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: MAX_SHRINK_STEPS,
        ..Config::default()
    }
}

/// Reads a file in `tests/data`.
pub fn data(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data");
    std::fs::read(folder.join(name)).unwrap()
}

/// Reads a file that may not be redistributed, from the folder that `HALLEY_REFERENCE_DATA` names. One whose
/// name ends in `.gz` is unpacked.
pub fn reference_file(path: &str) -> Vec<u8> {
    let folder = std::env::var("HALLEY_REFERENCE_DATA")
        .expect("HALLEY_REFERENCE_DATA names the folder of reference data");
    let bytes = std::fs::read(Path::new(&folder).join(path)).unwrap();
    if !path.ends_with(".gz") {
        return bytes;
    }
    let mut unpacked = Vec::new();
    GzDecoder::new(bytes.as_slice()).read_to_end(&mut unpacked).unwrap();
    unpacked
}

/// Whether two JSON values are the same, except that their numbers may differ by up to `tolerance`. True and
/// false count as the numbers 1 and 0.
pub fn is_close(actual: &Value, expected: &Value, tolerance: f64) -> bool {
    match (actual, expected) {
        (Value::Array(actual_items), Value::Array(expected_items)) => {
            let mut pairs = actual_items.iter().zip(expected_items);
            actual_items.len() == expected_items.len()
                && pairs.all(|(actual, expected)| is_close(actual, expected, tolerance))
        }
        (Value::Object(actual_fields), Value::Object(expected_fields)) => {
            actual_fields.len() == expected_fields.len()
                && actual_fields
                    .iter()
                    .all(|(name, field)| is_close(field, &expected_fields[name], tolerance))
        }
        _ => match (as_number(actual), as_number(expected)) {
            (Some(actual), Some(expected)) => (actual - expected).abs() <= tolerance,
            _ => actual == expected,
        },
    }
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_f64().or(value.as_bool().map(f64::from))
}

/// The value at a dotted path, such as `segments.0.reserve`. It is null if there is none.
///
/// A step of `*` stands for every item of a list, so `segments.*.reserve` gives a list of all the reserves.
pub fn at(value: &Value, path: &str) -> Value {
    let (step, rest) = path.split_once('.').unwrap_or((path, ""));
    if step.is_empty() {
        return value.clone();
    }
    if step == "*" {
        let Some(items) = value.as_array() else { return json!([]) };
        return items.iter().map(|item| at(item, rest)).collect();
    }
    match step.parse::<usize>() {
        Ok(index) => at(&value[index], rest),
        Err(_) => at(&value[step], rest),
    }
}

/// The number at a dotted path. It panics if something else is there.
#[track_caller]
pub fn number(value: &Value, path: &str) -> f64 {
    let found = at(value, path);
    let Some(number) = found.as_f64() else { panic!("{path} is {found}") };
    number
}

/// The first item of a list whose `field` holds the text `wanted`.
#[track_caller]
pub fn find<'a>(list: &'a Value, field: &str, wanted: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|item| item[field] == wanted).unwrap()
}

/// The sum of a list of numbers.
pub fn sum(list: &Value) -> f64 {
    list.as_array().unwrap().iter().map(|item| item.as_f64().unwrap()).sum()
}

/// The numbers in the list at a dotted path, which usually has a `*`. Nulls are left out.
pub fn numbers(value: &Value, path: &str) -> Vec<f64> {
    at(value, path).as_array().unwrap().iter().filter_map(Value::as_f64).collect()
}
