//! Triangles from files and from seeds, and comparisons of figures.

use std::collections::BTreeMap;
use std::path::Path;

use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::selection::Selection;
use halley_numerics::simulation::random::{Stream, StreamKey};

pub type Record = BTreeMap<String, String>;

pub fn records(bytes: &[u8]) -> Vec<Record> {
    csv::Reader::from_reader(bytes).deserialize().map(Result::unwrap).collect()
}

/// Reads a file in `tests/data`.
pub fn data(name: &str) -> Vec<Record> {
    records(
        &std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data").join(name)).unwrap(),
    )
}

/// Reads a file that may not be redistributed.
pub fn reference_file(name: &str) -> Vec<u8> {
    let folder = std::env::var("HALLEY_REFERENCE_DATA").unwrap();
    std::fs::read(Path::new(&folder).join("methods/reserve-review/data").join(name)).unwrap()
}

/// One column of records that have a year of origin and a calendar year.
pub fn column(records: &[Record], [origin, calendar]: [&str; 2], value: &str) -> Triangle {
    let mut rows: BTreeMap<usize, Vec<Option<f64>>> = BTreeMap::new();
    for record in records {
        let year: usize = record[origin].parse().unwrap();
        let age = record[calendar].parse::<usize>().unwrap() - year;
        let row = rows.entry(year).or_default();
        row.resize(row.len().max(age + 1), None);
        row[age] = record[value].parse().ok();
    }
    Triangle::new(rows.into_values().collect())
}

pub fn taylor_ashe() -> Triangle {
    let row = |record: &Record| (1..=10).map(|age| record[&age.to_string()].parse().ok()).collect();
    Triangle::new(data("taylor_ashe_wide.csv").iter().map(row).collect())
}

pub fn ladder(triangle: &Triangle) -> ChainLadder {
    ChainLadder::fit(triangle, &Selection::default(), &[]).unwrap()
}

pub fn ladder_ultimates(triangle: &Triangle) -> Vec<f64> {
    let origins = ladder(triangle).latest_and_factors(triangle);
    origins.iter().map(|origin| origin.latest * origin.to_ultimate).collect()
}

/// A triangle of the same shape, with each known cell changed.
pub fn mapped(triangle: &Triangle, mut change: impl FnMut(usize, usize, f64) -> Option<f64>) -> Triangle {
    let row = |origin| {
        let cells = triangle.row(origin).iter().enumerate();
        cells.map(|(age, &cell)| change(origin, age, cell?)).collect()
    };
    Triangle::new((0..triangle.origins()).map(row).collect())
}

/// A triangle in which each origin is known at `lengths[origin]` ages.
pub fn from_increments(lengths: &[usize], mut increment: impl FnMut(usize, usize) -> f64) -> Triangle {
    let mut rows = Vec::new();
    for (origin, &length) in lengths.iter().enumerate() {
        let mut total = 0.0;
        let row = (0..length).map(|age| {
            total += increment(origin, age);
            Some(total)
        });
        rows.push(row.collect());
    }
    Triangle::new(rows)
}

pub fn stream(seed: u64) -> Stream {
    StreamKey::new(seed).stream(0)
}

pub fn below(stream: &mut Stream, count: usize) -> usize {
    (stream.uniform() * count as f64) as usize
}

/// The lengths of the rows of a triangle or a trapezium, with one to four ages in an origin period.
pub fn random_shape(stream: &mut Stream) -> Vec<usize> {
    let origins = 4 + below(stream, 8);
    let ages_per_origin = 1 + below(stream, 4);
    let newest = 1 + below(stream, ages_per_origin);
    let most = 4 + below(stream, origins * ages_per_origin);
    (0..origins).rev().map(|older| (newest + older * ages_per_origin).min(most)).collect()
}

pub fn positive_triangle(stream: &mut Stream, lengths: &[usize]) -> Triangle {
    from_increments(lengths, |_, age| (20.0 + 100.0 * stream.uniform()) * 0.85_f64.powi(age as i32))
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_all_close(actual: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(actual.len(), expected.len());
    for (&actual, &expected) in actual.iter().zip(expected) {
        assert_close(actual, expected, relative);
    }
}

pub fn standard_deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
}
