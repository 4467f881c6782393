//! The released functions and bounds, used as a caller's program would use them.

use std::num::NonZeroUsize;
use std::process::ExitCode;

use halley::methods::non_life::loss_reserve::LossReserve;
use halley::methods::vocabulary::{Date, InvalidDate, Label};
use halley::methods::{
    Cancelled, ComputePool, Control, Cost, Failure, FieldError, Figure, Limits, Method, MethodInfo, Outcome,
    Prepared, Refusal, Report, Table, Warning,
};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

const _: fn() -> ExitCode = halley::cli::main;
const _: fn(NonZeroUsize) -> std::io::Result<ComputePool> = ComputePool::new;
const _: fn(&Report) -> &[Figure] = Report::figures;
const _: fn(&Report) -> &[Table] = Report::tables;
const _: fn(&Table) -> Vec<u8> = Table::to_csv;
const _: fn(FieldError) -> Refusal = Refusal::from;
const _: fn(Refusal) -> Failure = Failure::from;
const _: fn(Cancelled) -> Failure = Failure::from;
const _: fn(String) -> Label = Label;
const _: [Limits; 2] = [Limits::DEFAULT, Limits::NONE];
const _: (Cancelled, InvalidDate) = (Cancelled, InvalidDate);

fn pool() -> ComputePool {
    ComputePool::new(NonZeroUsize::MIN).unwrap()
}

/// Runs any method, and passes its request and its result through JSON, by the bounds of `Method` alone.
fn report_by_way_of_json<M: Method>(request: &Value, files: &[(&str, &[u8])]) -> Report {
    let info: MethodInfo = M::INFO;
    assert!(!info.examples.is_empty());
    assert!(<M::Request as ToSchema>::name().ends_with("Request"));
    assert!(<M::Output as ToSchema>::name().ends_with("Result"));

    let prepared: Result<Prepared<M>, Refusal> = Prepared::with_files(request, files, &Limits::DEFAULT);
    // A prepared request may be handed to another thread.
    let prepared: Prepared<M> = std::thread::spawn(|| prepared.unwrap()).join().unwrap();
    let _: (&Option<u64>, &Cost, &Vec<Warning>) =
        (&prepared.seed, &prepared.cost, &prepared.reading_warnings);

    let outcome: Result<Outcome<M::Output>, Failure> = prepared.run(&pool(), &Control::default());
    let Outcome { result, warnings, .. } = outcome.unwrap();
    let _: Vec<Warning> = warnings;

    let request_read_back: M::Request = serde_json::from_value(json!(prepared.request)).unwrap();
    let result_read_back: M::Output = serde_json::from_value(json!(result)).unwrap();
    assert!(result_read_back == result);
    M::report(&request_read_back, &result_read_back)
}

#[test]
fn a_generic_caller_runs_a_method_and_reads_its_tables() {
    // The link ratio is 150 / 100, so the second year grows from 200 to 300.
    let triangle = b"origin,1,2\n2020,100,150\n2021,200,\n";
    let report =
        report_by_way_of_json::<LossReserve>(&json!({"cumulative": true}), &[("triangle", triangle)]);

    assert_eq!(report.figures()[0].value, 100.0);
    let rows: Vec<Map<String, Value>> = report.tables()[0].row_objects().collect();
    assert_eq!(rows.len(), report.tables()[0].rows.len());
}

#[test]
fn a_caller_watches_and_cancels_a_calculation() {
    let request = json!({"triangle": [[100, 150], [200]], "cumulative": true});
    let prepared: Result<Prepared<LossReserve>, Refusal> = Prepared::new(request, &Limits::NONE);
    let prepared = prepared.unwrap();
    let control = Control::default();
    assert_eq!(control.progress(), 0.0);

    let outcome = prepared.run(&pool(), &control).unwrap();
    assert_eq!(outcome.clone(), outcome);

    control.cancel();
    assert_eq!(prepared.run(&pool(), &control), Err(Failure::Cancelled(Cancelled)));
}

#[test]
fn a_date_is_read_and_written_as_text() {
    assert_eq!("2024-02-29".parse::<Date>().unwrap().to_string(), "2024-02-29");
    assert_eq!("29/02/2024".parse::<Date>(), Err(InvalidDate));
}
