//! The factors that a segment can take from elsewhere: a benchmark, and the total of its peer group.

use std::collections::HashMap;

use halley_actuarial::reserving::gaps::SourcedFactor;
use halley_method::Checks;
use halley_method::vocabulary::{Fault, LabelledTriangle, Segment};

use super::super::{ClaimsMeasure, ReserveReviewRequest};
use super::claim_rows::name_of;
use super::claims::Claims;
use super::exclusions;
use super::judgements::{Judgements, Scope};
use super::rules::pattern_rules;
use crate::development::benchmark::{Benchmark, BenchmarkRow};
use crate::development::peer_totals::{PeerFactors, PeerSums};

/// One measure of one peer group.
type Pool<'a> = (ClaimsMeasure, Option<&'a str>);

pub struct Lenders<'a> {
    paid_benchmark: Benchmark<'a>,
    incurred_benchmark: Benchmark<'a>,
    pools: HashMap<Pool<'a>, PeerFactors>,
    borrows_from_total: bool,
}

impl<'a> Lenders<'a> {
    pub fn new(
        request: &'a ReserveReviewRequest,
        segments: &[Segment<Claims>],
        scopes: &[Scope<'a>],
        judgements: &Judgements<'a>,
        checks: &mut Checks,
    ) -> Option<Self> {
        let borrows_from_total = request.borrow_from_total == Some(true);
        let pools_any = request.patterns.iter().flatten().any(|row| row.is_pooled());
        Some(Self {
            paid_benchmark: benchmark_of(request, ClaimsMeasure::Paid, checks)?,
            incurred_benchmark: benchmark_of(request, ClaimsMeasure::Incurred, checks)?,
            pools: if borrows_from_total || pools_any {
                pools(segments, scopes, judgements)
            } else {
                HashMap::new()
            },
            borrows_from_total,
        })
    }

    /// The factors for the steps that have no estimate.
    pub fn borrowed(
        &mut self,
        measure: ClaimsMeasure,
        data: &LabelledTriangle,
        scope: Scope<'a>,
    ) -> Result<Vec<Option<SourcedFactor>>, Fault> {
        let benchmark = match measure {
            ClaimsMeasure::Paid => &mut self.paid_benchmark,
            ClaimsMeasure::Incurred => &mut self.incurred_benchmark,
        };
        let mut factors = benchmark.factors_for(scope.segment, data)?;
        if self.borrows_from_total {
            self.fill_from_pool(measure, data, scope, &mut factors);
        }
        Ok(factors)
    }

    /// Puts the peer group's factor at each step of `factors` that has none.
    pub fn fill_from_pool(
        &self,
        measure: ClaimsMeasure,
        data: &LabelledTriangle,
        scope: Scope<'a>,
        factors: &mut Vec<Option<SourcedFactor>>,
    ) {
        if let Some(pool) = self.pools.get(&(measure, scope.peer_group)) {
            pool.fill(data, factors);
        }
    }

    pub fn check_matched(&self, checks: &mut Checks) {
        self.paid_benchmark.check_matched(checks);
        self.incurred_benchmark.check_matched(checks);
    }
}

fn benchmark_of<'a>(
    request: &'a ReserveReviewRequest,
    measure: ClaimsMeasure,
    checks: &mut Checks,
) -> Option<Benchmark<'a>> {
    let rows = request.benchmark.iter().flatten().enumerate().filter(|(_, row)| row.measure == measure);
    let rows = rows.map(|(index, row)| BenchmarkRow {
        index,
        segment: name_of(&row.segment),
        development: &row.development.0,
        factor: row.factor,
    });
    Benchmark::read(rows, checks)
}

/// Each member's own exclusions apply to its part of the total. The total is then averaged by the rules for
/// its peer group, so that every member gets the same factors.
fn pools<'a>(
    segments: &[Segment<Claims>],
    scopes: &[Scope<'a>],
    judgements: &Judgements<'a>,
) -> HashMap<Pool<'a>, PeerFactors> {
    let mut sums: HashMap<Pool, PeerSums> = HashMap::new();
    for (segment, &scope) in segments.iter().zip(scopes) {
        let Ok(claims) = &segment.content else { continue };
        for (measure, data) in claims.measures() {
            if let Ok(excluded) = exclusions::links_in(claims, measure, data, &judgements.exclusions, scope) {
                sums.entry((measure, scope.peer_group)).or_default().add(data, &excluded);
            }
        }
    }
    let mut pools = HashMap::new();
    for ((measure, peer_group), sums) in sums {
        let rules = pattern_rules(&judgements.patterns, Scope { segment: None, peer_group }, measure);
        pools.insert((measure, peer_group), sums.into_factors(&rules.selection()));
    }
    pools
}
