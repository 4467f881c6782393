//! A second route to the triangles: at each date, look at where every claim stands, and add the claims up.
//!
//! Halley adds movements into cells and cumulates them, so the two routes share nothing.

use halley_testkit::merged;
use halley_testkit::valuation::{at, config, is_close, number};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::triangles;

/// Months are counted from January of this year.
const FIRST_YEAR: i32 = 2020;

#[derive(Debug, Clone)]
pub struct Claim {
    accident_month: i32,
    /// Where the claim stands after each of its transactions, which are in the order of time.
    standings: Vec<Standing>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Standing {
    month: i32,
    paid: i32,
    case: i32,
    is_closed: bool,
}

pub fn claims() -> impl Strategy<Value = Vec<Claim>> {
    let steps = prop::collection::vec((0..9, -20..200, 0..300, any::<bool>()), 1..5);
    let claim = (0..40, steps).prop_map(|(accident_month, steps)| {
        let mut standing = Standing { month: accident_month, ..Standing::default() };
        let mut standings = Vec::new();
        for (months, payment, case, is_closed) in steps {
            standing =
                Standing { month: standing.month + months, paid: standing.paid + payment, case, is_closed };
            standings.push(standing);
        }
        Claim { accident_month, standings }
    });
    // The first claim makes sure that the triangles start in the first month.
    prop::collection::vec(claim, 1..25).prop_map(|mut claims| {
        claims[0].accident_month = 0;
        claims
    })
}

fn date(month: i32, day: usize) -> String {
    format!("{}-{:02}-{day:02}", FIRST_YEAR + month / 12, month % 12 + 1)
}

pub fn month_end(month: i32) -> String {
    let is_leap_year = month / 12 % 4 == 0;
    let february = if is_leap_year { 29 } else { 28 };
    date(month, [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize % 12])
}

/// Writes the claims as movements or as totals to date. The rows of the claims are mixed, and run backwards.
pub fn ledger(claims: &[Claim], as_totals: bool) -> String {
    let mut rows = Vec::new();
    for (id, claim) in claims.iter().enumerate() {
        let mut before = Standing::default();
        for (index, &after) in claim.standings.iter().enumerate() {
            let base = if as_totals { Standing::default() } else { before };
            let status = if after.is_closed { "closed" } else { "open" };
            let dates = format!("{},{}", date(after.month, 2 + index), date(claim.accident_month, 1));
            rows.push(format!(
                "{dates},C{id},{},{},{status}",
                after.paid - base.paid,
                after.case - base.case
            ));
            before = after;
        }
    }
    rows.sort_by(|first, second| second.cmp(first));
    let amounts = if as_totals { "paid_to_date,case_balance" } else { "paid,case_change" };
    format!("transaction_date,accident_date,claim_id,{amounts},status_after\n{}", rows.join("\n"))
}

#[derive(Debug, Clone, Copy)]
struct Layout {
    origin_months: i32,
    step_months: i32,
    year_end_month: i32,
    valuation_month: i32,
}

impl Layout {
    fn request(self) -> Value {
        let grain = |months| match months {
            1 => "month",
            3 => "quarter",
            6 => "half_year",
            _ => "year",
        };
        json!({
            "origin_grain": grain(self.origin_months),
            "development_grain": grain(self.step_months),
            "year_end_month": self.year_end_month,
            "valuation_date": month_end(self.valuation_month),
        })
    }

    /// Adds up a figure of each claim's standing, in each origin and at each date.
    fn triangle(self, claims: &[Claim], figure: impl Fn(Standing) -> i32) -> Value {
        let first_start = (self.year_end_month - 12..=0).step_by(self.origin_months as usize).last().unwrap();
        let mut rows = Vec::new();
        for start in (first_start..=self.valuation_month).step_by(self.origin_months as usize) {
            let months = start..start + self.origin_months;
            let cohort: Vec<&Claim> =
                claims.iter().filter(|claim| months.contains(&claim.accident_month)).collect();
            let total_at = |month: i32| -> i32 {
                let standing = |claim: &&Claim| claim.standings.iter().rfind(|at| at.month <= month).copied();
                cohort.iter().filter_map(standing).map(&figure).sum()
            };
            let dates_backwards = (start..=self.valuation_month).rev().step_by(self.step_months as usize);
            let mut row: Vec<i32> = dates_backwards.map(total_at).collect();
            row.reverse();
            rows.push(row);
        }
        json!(rows)
    }
}

fn layouts() -> impl Strategy<Value = Layout> {
    let grains =
        prop::sample::select(vec![(12, 12), (12, 6), (12, 3), (12, 1), (6, 3), (3, 3), (3, 1), (1, 1)]);
    (grains, 1..=12, 0..60).prop_map(|((origin_months, step_months), year_end_month, valuation_month)| {
        Layout { origin_months, step_months, year_end_month, valuation_month }
    })
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_cell_is_the_sum_of_its_claims_standings(
        claims in claims(), layout in layouts(), cap in prop::option::of(50..400), as_totals: bool,
    ) {
        let request = merged(layout.request(), json!({"claim_cap": cap}));
        let result = triangles(&ledger(&claims, as_totals), request).result;
        let limit = cap.unwrap_or(i32::MAX);
        let capped_incurred = |claim: Standing| (claim.paid + claim.case).min(limit);
        let capped_case = |claim: Standing| capped_incurred(claim) - claim.paid.min(limit);
        let mut expected = vec![
            ("triangles.paid", layout.triangle(&claims, |claim| claim.paid.min(limit))),
            ("triangles.incurred", layout.triangle(&claims, capped_incurred)),
            ("triangles.case", layout.triangle(&claims, capped_case)),
            ("triangles.reported_count", layout.triangle(&claims, |_| 1)),
            ("triangles.closed_count", layout.triangle(&claims, |claim| claim.is_closed.into())),
        ];
        if cap.is_some() {
            expected.push(("excess.paid", layout.triangle(&claims, |claim| (claim.paid - limit).max(0))));
            let is_large = |claim: Standing| (claim.paid + claim.case > limit).into();
            expected.push(("excess.reported_count", layout.triangle(&claims, is_large)));
        }
        for (path, triangle) in expected {
            let actual = at(&result, &format!("segments.0.{path}"));
            prop_assert!(is_close(&actual, &triangle, 0.0), "{path} is {actual}, and not {triangle}");
        }

        let all_paid: i32 = claims.iter().map(|claim| claim.standings.last().unwrap().paid).sum();
        prop_assert_eq!(number(&result, "reconciliation.0.sent"), f64::from(all_paid));
        prop_assert_eq!(at(&result, "reconciliation.*.difference"), json!([0.0, 0.0, 0.0]));
    }
}
