//! Matches the rows of `benchmark` to the steps of each segment.
//!
//! A benchmark in other units than the triangle would lend the wrong factors and still look right. So a row
//! must start at one of the segment's ages, and its step must be as long as the segment's.

use std::collections::HashMap;

use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
use halley_method::vocabulary::{Fault, LabelledTriangle};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::MAX_STEPS;

/// Labels may be rounded, so two steps are of one length if they differ by less than this share.
const LENGTH_ROUNDING: f64 = 0.02;
/// The words and signs that may stand between the two ends of a step.
const RANGE_MARKS: [&str; 5] = ["-", "–", ":", "/", "to"];

/// One row of a request's `benchmark`.
#[derive(Clone, Copy)]
pub struct BenchmarkRow<'a> {
    pub index: usize,
    pub segment: Option<&'a str>,
    pub development: &'a str,
    pub factor: f64,
}

/// The rows of a benchmark, by the segment or peer group that they name.
#[derive(Default)]
pub struct Benchmark<'a> {
    patterns: HashMap<Option<&'a str>, Pattern>,
    has_matched: bool,
}

/// The rows that name one segment or peer group, in rising order of age.
#[derive(Default)]
struct Pattern {
    rows: Vec<Row>,
    /// The least distance between the starts of two rows. It is the length of a step whose end is not given.
    spacing: Option<f64>,
}

struct Row {
    index_in_request: usize,
    start: f64,
    end: Option<f64>,
    factor: f64,
}

impl<'a> Benchmark<'a> {
    pub fn read(rows: impl Iterator<Item = BenchmarkRow<'a>>, checks: &mut Checks) -> Option<Self> {
        let mut benchmark = Self::default();
        for given in rows {
            let Some(row) = Row::parse(given) else {
                checks.refuse(&pointer(given.index), ErrorCode::WrongType, not_a_step(given.development));
                continue;
            };
            let pattern = benchmark.patterns.entry(given.segment).or_default();
            if pattern.rows.len() == MAX_STEPS {
                let complaint =
                    format!("has more than {MAX_STEPS} factors for one segment, which is the limit");
                checks.refuse("/benchmark", ErrorCode::TooLong, complaint);
                return None;
            }
            pattern.rows.push(row);
        }

        let mut repeats = Vec::new();
        for pattern in benchmark.patterns.values_mut() {
            repeats.extend(pattern.sort_and_find_repeats());
        }
        repeats.sort_unstable();
        for index in repeats {
            let complaint = "repeats an earlier row's step; give each once, or tell them apart by `segment`";
            checks.refuse(&pointer(index), ErrorCode::Duplicate, complaint);
        }
        checks.passed().ok()?;
        Some(benchmark)
    }

    /// The benchmark's factor for each step of one segment. A row for the segment itself comes before one for
    /// its peer group, and that comes before one for every segment.
    pub fn factors_for(
        &mut self,
        segment: Option<&str>,
        data: &LabelledTriangle,
    ) -> Result<Vec<Option<SourcedFactor>>, Fault> {
        let mut factors = Vec::new();
        let names = [data.peer_group.as_deref(), segment].into_iter().flatten();
        for name in [None].into_iter().chain(names.map(Some)) {
            let Some(pattern) = self.patterns.get(&name) else { continue };
            self.has_matched = true;
            for row in &pattern.rows {
                let Some(step) = row.step_in(data, pattern.spacing)? else { continue };
                factors.resize(factors.len().max(step + 1), None);
                factors[step] = Some(SourcedFactor { factor: row.factor, source: FactorSource::Benchmark });
            }
        }
        Ok(factors)
    }

    /// A benchmark may cover more lines than the request has, but one that covers none is probably mistyped.
    pub fn check_matched(&self, checks: &mut Checks) {
        let rows = self.patterns.values().flat_map(|pattern| &pattern.rows);
        if !self.has_matched
            && let Some(first) = rows.map(|row| row.index_in_request).min()
        {
            let complaint = "names no segment or peer group of the triangle, and nor does any other row";
            checks.refuse(&format!("/benchmark/{first}/segment"), ErrorCode::UnknownValue, complaint);
        }
    }
}

impl Pattern {
    /// Returns the index in the request of each row that starts where an earlier one does.
    fn sort_and_find_repeats(&mut self) -> Vec<usize> {
        self.rows.sort_by(|first, second| first.start.total_cmp(&second.start));
        let pairs = self.rows.windows(2);
        self.spacing = pairs.clone().map(|pair| pair[1].start - pair[0].start).reduce(f64::min);
        pairs.filter(|pair| pair[0].start == pair[1].start).map(|pair| pair[1].index_in_request).collect()
    }
}

impl Row {
    fn parse(given: BenchmarkRow) -> Option<Self> {
        let age = |text: &str| text.trim().parse::<f64>().ok().filter(|age| age.is_finite() && *age >= 0.0);
        let label = given.development;
        let row = |start, end| Self { index_in_request: given.index, start, end, factor: given.factor };
        match RANGE_MARKS.iter().find_map(|mark| label.split_once(mark)) {
            Some((start, end)) => Some(row(age(start)?, Some(age(end)?))),
            None => Some(row(age(label)?, None)),
        }
    }

    /// The segment's step that this row is for. It is `None` if the row is before the segment's first age.
    fn step_in(&self, data: &LabelledTriangle, spacing: Option<f64>) -> Result<Option<usize>, Fault> {
        let first_age = data.axes.development(0);
        let step_length = data.axes.development(1) - first_age;
        let fault =
            |complaint: String| Fault::new(&pointer(self.index_in_request), ErrorCode::Conflict, complaint);

        if let Some(length) = self.end.map(|end| end - self.start).or(spacing)
            && (length / step_length - 1.0).abs() > LENGTH_ROUNDING
        {
            return Err(fault(other_length(length, first_age, step_length)));
        }
        match data.axes.age_of(self.start) {
            Some(step) if step < MAX_STEPS => Ok(Some(step)),
            // A start of 0 shows that the benchmark counts its ages from 0, and this triangle does not.
            None if self.start > 0.0 && self.start < first_age => Ok(None),
            _ => Err(fault(not_an_age(self.start, first_age, step_length))),
        }
    }
}

fn pointer(index: usize) -> String {
    format!("/benchmark/{index}/development")
}

fn not_a_step(label: &str) -> String {
    format!(
        "is \"{}\"; it must be an age such as 12, or a step such as 12-24. Give a \
         factor to ultimate as a tail",
        shortened(label)
    )
}

fn other_length(length: f64, first_age: f64, step_length: f64) -> String {
    let second_age = first_age + step_length;
    format!(
        "is in steps of {length}, but the triangle's ages rise by {step_length}; label the steps as the \
         triangle does, and if you leave some out, give both ends of each, as in {first_age}-{second_age}"
    )
}

fn not_an_age(start: f64, first_age: f64, step_length: f64) -> String {
    format!(
        "is {start}, which is not an age of the triangle; those start at {first_age} and \
         rise by {step_length}"
    )
}
