//! A request is planned while its caller waits, so the work of planning must grow only in step with the
//! request's size.
//!
//! These tests measure work by the bytes that are allocated, which is the same on every machine.
//! `scripts/estimates.py` measures the time of planning, and of cancelling.

use std::collections::HashSet;

use halley_input::{ErrorCode, Library, Refusal, Sources};
use halley_method::{AnyMethod, AnyPrepared, ComputePool, Control, Failure, Limits};
use serde_json::{Value, json};

use crate::support::methods;

/// Repeated items may each be a fault, and a refusal lists a hundred. Their messages take about this much.
const BYTES_OF_A_FULL_REFUSAL: u64 = 500_000;

fn prepare(method: &dyn AnyMethod, request: Value) -> Result<Box<dyn AnyPrepared>, Refusal> {
    method.prepare(request, &Sources::none(), &Limits::NONE)
}

/// Returns the examples of a method, with their defaults filled in.
fn examples(method: &dyn AnyMethod) -> Vec<Value> {
    let with_defaults = |text| {
        let prepared = prepare(method, serde_json::from_str(text).unwrap()).unwrap();
        serde_json::from_str(prepared.request().get()).unwrap()
    };
    method.info().examples.iter().map(|example| with_defaults(example.request)).collect()
}

/// Returns the pointer of every list that has items. Of a list's items, only the first is searched.
fn lists_in(value: &Value, pointer: &str) -> Vec<String> {
    match value {
        Value::Object(fields) => {
            fields.iter().flat_map(|(name, field)| lists_in(field, &format!("{pointer}/{name}"))).collect()
        }
        Value::Array(items) if !items.is_empty() => {
            [vec![pointer.to_owned()], lists_in(&items[0], &format!("{pointer}/0"))].concat()
        }
        _ => Vec::new(),
    }
}

/// How a list's items are copied to make it longer.
#[derive(Clone, Copy, PartialEq)]
enum Copies {
    Identical,
    /// The first text of each item gets a suffix, so that the copies are new segments, firms or the like.
    Renamed,
}

/// Repeats the items of the list at `pointer` until it has `length` of them.
fn lengthened(request: &Value, pointer: &str, length: usize, copies: Copies) -> Value {
    let mut request = request.clone();
    let items = request.pointer_mut(pointer).unwrap().as_array_mut().unwrap();
    let original_count = items.len();
    for index in original_count..length {
        let mut item = items[index % original_count].clone();
        if copies == Copies::Renamed
            && let Some(fields) = item.as_object_mut()
            && let Some(Value::String(text)) = fields.values_mut().find(|field| field.is_string())
        {
            *text += &format!(" {}", index / original_count);
        }
        items.push(item);
    }
    request
}

struct Planning {
    allocated_bytes: u64,
    /// Whether a list was refused for its length, in which case little was planned.
    is_too_long: bool,
}

fn measure(method: &dyn AnyMethod, request: Value) -> Planning {
    let mut is_too_long = false;
    let allocations = allocation_counter::measure(|| {
        if let Err(refusal) = prepare(method, request) {
            is_too_long = refusal.errors.iter().any(|error| error.code == ErrorCode::TooLong);
        }
    });
    Planning { allocated_bytes: allocations.bytes_total, is_too_long }
}

/// Compares the work for the longest list that is allowed with that for a quarter of it. Returns a complaint
/// if the work grows too fast.
fn excessive_growth(
    method: &dyn AnyMethod,
    request: &Value,
    pointer: &str,
    copies: Copies,
) -> Option<String> {
    for length in [1000, 100, 20] {
        let long = measure(method, lengthened(request, pointer, length, copies));
        if long.is_too_long {
            continue;
        }
        let long_bytes = long.allocated_bytes;
        let short_bytes = measure(method, lengthened(request, pointer, length / 4, copies)).allocated_bytes;
        if long_bytes <= 6 * short_bytes + BYTES_OF_A_FULL_REFUSAL {
            return None;
        }
        return Some(format!("{} {pointer} x {length}: {short_bytes} then {long_bytes}", method.info().name));
    }
    None
}

#[test]
fn a_list_four_times_as_long_takes_at_most_six_times_the_work() {
    let mut complaints = Vec::new();
    for method in methods() {
        let mut pointers_seen = HashSet::new();
        for request in examples(method.as_ref()) {
            for pointer in lists_in(&request, "") {
                if pointers_seen.insert(pointer.clone()) {
                    complaints.extend(excessive_growth(
                        method.as_ref(),
                        &request,
                        &pointer,
                        Copies::Identical,
                    ));
                    complaints.extend(excessive_growth(method.as_ref(), &request, &pointer, Copies::Renamed));
                }
            }
        }
    }
    assert!(complaints.is_empty(), "{complaints:#?}");
}

/// The library of a caller who has hung up, which refuses to give any memory.
struct Abandoned;

impl Library for Abandoned {
    fn make_room(&self, _: usize) -> Result<(), String> {
        Err("the caller has gone".to_owned())
    }
}

#[test]
fn every_method_stops_for_a_hang_up_and_for_a_cancel() {
    let pool = ComputePool::new(1.try_into().unwrap()).unwrap();
    let cancelled = Control::default();
    cancelled.cancel();
    for method in methods() {
        for request in examples(method.as_ref()) {
            let sources = Sources { library: &Abandoned, ..Sources::none() };
            assert!(method.prepare(request.clone(), &sources, &Limits::NONE).is_err());
            let prepared = prepare(method.as_ref(), request).unwrap();
            assert!(matches!(prepared.run(&pool, &cancelled), Err(Failure::Cancelled(_))));
        }
    }
}

fn method(name: &str) -> Box<dyn AnyMethod> {
    methods().into_iter().find(|method| method.info().name == name).unwrap()
}

/// Returns a `loss-reserve` request with a small triangle in each segment, and one exclusion many times over.
fn segmented_request(segment_count: usize, exclusion_count: usize) -> Value {
    let mut triangle = Vec::new();
    for segment in 0..segment_count {
        for (origin, age) in [(2020, 1), (2020, 2), (2020, 3), (2021, 1), (2021, 2), (2022, 1)] {
            triangle.push(json!({"segment": segment, "origin": origin, "development": age, "value": age}));
        }
    }
    let exclude = vec![json!({"origin": "2020", "development": 1}); exclusion_count];
    json!({"triangle": triangle, "cumulative": true, "exclude": exclude})
}

#[test]
fn exclusions_and_segments_do_not_multiply() {
    let method = method("loss-reserve");
    assert!(prepare(method.as_ref(), segmented_request(300, 3000)).is_ok());

    let work = |request| measure(method.as_ref(), request).allocated_bytes;
    let many_segments = work(segmented_request(300, 1));
    let many_exclusions = work(segmented_request(1, 3000));
    let many_of_both = work(segmented_request(300, 3000));
    assert!(many_of_both < many_segments + many_exclusions + many_segments / 10);
}

#[test]
fn a_census_is_projected_by_the_job_and_is_in_its_estimate() {
    let method = method("pension-contributions");
    let method = method.as_ref();
    let small = examples(method).into_iter().find(|request| request["census"].is_object()).unwrap();
    let mut large = lengthened(&small, "/census/benefits", 50, Copies::Identical);
    large["census"]["entrants"] = (0..50).map(|_| json!({"age": 25, "share": 0.02, "salary": 1})).collect();

    let estimated_seconds = |request: &Value| prepare(method, request.clone()).unwrap().cost().seconds;
    assert!(estimated_seconds(&large) > estimated_seconds(&small) + 0.01);
    assert!(measure(method, large).allocated_bytes < 2 * measure(method, small).allocated_bytes);
}
