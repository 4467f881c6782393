//! Lists of payments, each as (years from today, amount).

/// Times closer than this many years are the same.
pub const SAME_TIME: f64 = 1e-9;

/// The flows strictly after `time`.
pub fn after(flows: &[(f64, f64)], time: f64) -> &[(f64, f64)] {
    &flows[flows.partition_point(|flow| flow.0 <= time + SAME_TIME)..]
}

/// Flows in rising time, with those at one time added up.
pub fn merged(mut flows: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    flows.sort_by(|a, b| a.0.total_cmp(&b.0));
    flows.dedup_by(|later, kept| {
        let is_same = later.0 - kept.0 <= SAME_TIME;
        kept.1 += if is_same { later.1 } else { 0.0 };
        is_same
    });
    flows
}
