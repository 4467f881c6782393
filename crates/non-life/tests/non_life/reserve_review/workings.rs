//! The worksheets' formulas start from the data and the judgements alone, and must arrive at the result.

use halley_method::{ComputePool, Control, Limits, Method, Prepared};
use halley_non_life::reserve_review::{ReserveReview, SegmentReview};
use halley_report::worksheet::{Block, Cell, Source, Worksheet};
use halley_testkit::valuation::{Files, config};
use halley_testkit::{example_of, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::books::{Book, random_judgements, request_for};

const ON_THE_PATTERN: [&str; 6] =
    ["latest", "chain_ladder", "expected_loss", "bornhuetter_ferguson", "benktander", "cape_cod"];
const AVERAGES: [&str; 8] =
    ["volume_all", "volume_5", "volume_3", "simple_all", "simple_5", "simple_3", "medial_5", "geometric_4"];

#[track_caller]
pub fn assert_workings_agree(request: &Value, files: Files) {
    let prepared = Prepared::<ReserveReview>::with_files(request, files, &Limits::DEFAULT).unwrap();
    let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    let result = prepared.run(&pool, &Control::default()).unwrap().result;
    let report = ReserveReview::report(&prepared.request, &result);

    let segments: Vec<&SegmentReview> =
        result.segments.iter().filter(|segment| segment.total.is_some()).collect();
    assert_eq!(report.worksheets().len(), segments.len() + 1);
    for (sheet, segment) in report.worksheets()[1..].iter().zip(segments) {
        assert_sheet_agrees(sheet, segment);
    }
}

fn assert_sheet_agrees(sheet: &Worksheet, segment: &SegmentReview) {
    let block = |title: &str| sheet.blocks.iter().find(|block| block.title == title).unwrap();
    let agree = |block: &Block, row: usize, column: usize, expected: Option<f64>| {
        let found = match block.rows[row].get(column) {
            Some(Cell::Number(number)) => Some(number.value),
            _ => None,
        };
        let is_near =
            |(found, expected): (f64, f64)| (found - expected).abs() <= 1e-9 * expected.abs().max(1e3);
        let agrees = found == expected || found.zip(expected).is_some_and(is_near);
        assert!(agrees, "{}, {}, {row}, {column}: {found:?} against {expected:?}", sheet.title, block.title);
    };
    let selection = block("Selection");
    let name = if segment.origins[0].figures.paid.is_some() { "Unpaid" } else { "IBNR" };
    let reserve = selection.headings.iter().position(|heading| heading == name).unwrap();
    for (row, origin) in segment.origins.iter().enumerate() {
        for (column, estimate) in (1..).zip(&origin.estimates) {
            agree(block("Ultimates by method"), row, column, estimate.ultimate);
        }
        agree(selection, row, reserve, origin.figures.unpaid.or(origin.figures.ibnr));
        let Cell::Number(number) = &selection.rows[row][reserve] else { panic!("no reserve") };
        assert!(matches!(number.source, Source::Formula(_)));
    }
    for pattern in &segment.patterns {
        let title = &format!("{:?} development factors", pattern.measure);
        for (column, step) in (1..).zip(&pattern.steps) {
            for (row, name) in AVERAGES.into_iter().enumerate() {
                agree(block(title), row, column, json!(step.averages)[name].as_f64());
            }
            agree(block(title), AVERAGES.len(), column, step.estimate);
        }
    }
}

#[test]
fn on_every_example() {
    for example in ReserveReview::INFO.examples {
        assert_workings_agree(&example_of::<ReserveReview>(example.name, json!({"simulation": null})), &[]);
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn on_any_book_with_any_judgements(seed: u32, quarters in 24..37usize) {
        let seed = u64::from(seed);
        let books = [Book::random("A", seed, false), Book::random("B", seed + 1, true)];
        let request = merged(request_for(&books.each_ref(), quarters), random_judgements(seed, quarters));
        assert_workings_agree(&merged(request, json!({"methods": ON_THE_PATTERN})), &[]);
    }
}
