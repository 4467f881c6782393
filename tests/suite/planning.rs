//! Planning happens before the queue, so it must stay in step with the request. Its work is counted in the bytes that
//! it allocates. `scripts/estimates.py` times it, and times cancelling.

use std::collections::HashSet;

use halley_input::{Library, NoLibrary, Sources};
use halley_method::{AnyMethod, ComputePool, Control, Failure, Limits};
use serde_json::{Value, json};

use crate::support::methods;

/// Repeated items may each be a fault, and a refusal lists a hundred.
const BYTES_OF_A_FULL_REFUSAL: u64 = 500_000;

/// The examples of a method, with their defaults filled in.
fn examples(method: &dyn AnyMethod) -> Vec<Value> {
    let resolve = |text| {
        let prepared = method.prepare(serde_json::from_str(text).unwrap(), &Sources::none(), &Limits::NONE);
        serde_json::from_str(prepared.unwrap().request().get()).unwrap()
    };
    method.info().examples.iter().map(|example| resolve(example.request)).collect()
}

/// The pointer of every list that has items. Of a list's items, only the first is searched.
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

/// The list's items in turn, up to `length`. In each round, the first text of an item is a new one if `renamed`.
fn lengthened(request: &Value, pointer: &str, length: usize, renamed: bool) -> Value {
    let mut request = request.clone();
    let items = request.pointer_mut(pointer).unwrap().as_array_mut().unwrap();
    let count = items.len();
    for index in count..length {
        let mut item = items[index % count].clone();
        let text =
            item.as_object_mut().and_then(|fields| fields.values_mut().find(|field| field.is_string()));
        if renamed && let Some(Value::String(text)) = text {
            *text += &format!(" {}", index / count);
        }
        items.push(item);
    }
    request
}

/// The bytes that were allocated, and whether a list was refused for its length.
fn plan(method: &dyn AnyMethod, request: Value) -> (u64, bool) {
    let mut is_too_long = false;
    let allocations = allocation_counter::measure(|| {
        let outcome = method.prepare(request, &Sources::none(), &Limits::NONE);
        is_too_long =
            outcome.is_err_and(|refusal| refusal.errors.iter().any(|error| error.code == "too_long"));
    });
    (allocations.bytes_total, is_too_long)
}

#[test]
fn a_list_four_times_as_long_takes_at_most_six_times_the_work() {
    let mut faults = Vec::new();
    for method in methods() {
        let mut done = HashSet::new();
        for request in examples(method.as_ref()) {
            for pointer in lists_in(&request, "").into_iter().filter(|pointer| done.insert(pointer.clone())) {
                for renamed in [false, true] {
                    let work =
                        |length| plan(method.as_ref(), lengthened(&request, &pointer, length, renamed));
                    let allowed = [1000, 100, 20].into_iter().map(|length| (length, work(length)));
                    let Some((length, (long, _))) = allowed.into_iter().find(|(_, (_, too_long))| !too_long)
                    else {
                        continue;
                    };
                    let (short, _) = work(length / 4);
                    if long > 6 * short + BYTES_OF_A_FULL_REFUSAL {
                        faults.push(format!(
                            "{} {pointer} x {length}: {short} then {long}",
                            method.info().name
                        ));
                    }
                }
            }
        }
    }
    assert_eq!(faults, [""; 0]);
}

/// That of a caller who has hung up.
struct Abandoned;

impl Library for Abandoned {
    fn dataset(&self, id: &str) -> Result<Vec<u8>, String> {
        NoLibrary.dataset(id)
    }

    fn job_table(&self, job: &str, table: &str) -> Result<String, String> {
        NoLibrary.job_table(job, table)
    }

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
            let prepared = method.prepare(request, &Sources::none(), &Limits::NONE).unwrap();
            assert!(matches!(prepared.run(&pool, &cancelled), Err(Failure::Cancelled(_))));
        }
    }
}

fn method(name: &str) -> Box<dyn AnyMethod> {
    methods().into_iter().find(|method| method.info().name == name).unwrap()
}

#[test]
fn exclusions_and_segments_do_not_multiply() {
    let request = |segments: usize, exclusions: usize| {
        let cells = [(2020, 1), (2020, 2), (2020, 3), (2021, 1), (2021, 2), (2022, 1)];
        let triangle: Vec<Value> = (0..segments)
            .flat_map(|segment| cells.map(|(origin, age)| json!({"segment": segment, "origin": origin, "development": age, "value": age})))
            .collect();
        let exclude = vec![json!({"origin": "2020", "development": 1}); exclusions];
        json!({"triangle": triangle, "cumulative": true, "exclude": exclude})
    };
    let method = method("loss-reserve");
    let work = |segments, exclusions| plan(method.as_ref(), request(segments, exclusions)).0;
    assert!(method.prepare(request(300, 3000), &Sources::none(), &Limits::NONE).is_ok());
    assert!(work(300, 3000) < work(300, 1) + work(1, 3000) + work(300, 1) / 10);
}

#[test]
fn a_census_is_projected_by_the_job_and_is_in_its_estimate() {
    let method = method("pension-contributions");
    let small = examples(method.as_ref()).into_iter().find(|request| request["census"].is_object()).unwrap();
    let mut large = lengthened(&small, "/census/benefits", 50, false);
    large["census"]["entrants"] = (0..50).map(|_| json!({"age": 25, "share": 0.02, "salary": 1})).collect();
    let seconds = |request: &Value| {
        method.prepare(request.clone(), &Sources::none(), &Limits::NONE).unwrap().cost().seconds
    };
    assert!(seconds(&large) > seconds(&small) + 0.01);
    assert!(plan(method.as_ref(), large).0 < 2 * plan(method.as_ref(), small).0);
}
