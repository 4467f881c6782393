//! Cape Cod's loss ratios, from a segment's own origins or from those of its whole peer group.

use std::collections::{BTreeMap, HashMap};

use halley_actuarial::reserving::expected_loss::{Origin, cape_cod_ratios};

use super::super::ClaimsMeasure;
use super::segments::PlannedSegment;

/// Segments are pooled only if they are of one peer group, and their origins are of one length.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Pool {
    measure: ClaimsMeasure,
    peer_group: Option<String>,
    origin_months: i64,
}

impl Pool {
    fn of(segment: &PlannedSegment, measure: ClaimsMeasure) -> Self {
        let base = &segment.claims.base;
        Self { measure, peer_group: base.peer_group.clone(), origin_months: base.axes.origin_months }
    }
}

/// The claims and the used-up premium of each peer group, by origin. Each sum counts as fully developed,
/// since its premium has been used up already.
#[derive(Debug, Default)]
pub struct PooledOrigins {
    pools: HashMap<Pool, BTreeMap<i32, Origin>>,
}

impl PooledOrigins {
    /// Adds a segment to its pools. A group's premium is the sum of its members', even those below zero.
    pub fn add(&mut self, segment: &PlannedSegment) {
        for (measure, _) in segment.claims.measures() {
            let pool = self.pools.entry(Pool::of(segment, measure)).or_default();
            for origin in origins(segment, measure, true).into_iter().flatten() {
                let empty = Origin { latest: 0.0, to_ultimate: 1.0, premium: 0.0, position: origin.position };
                let sum = pool.entry(origin.position).or_insert(empty);
                sum.latest += origin.latest;
                sum.premium += origin.premium / origin.to_ultimate;
            }
        }
    }
}

/// Each origin's loss ratio, and then each one's prior ultimate. An origin with no premium has neither.
pub fn ratios_and_priors(
    segment: &PlannedSegment,
    measure: ClaimsMeasure,
    pools: &PooledOrigins,
) -> (Vec<Option<f64>>, Vec<Option<f64>>) {
    let is_pooled = segment.pattern(measure).is_some_and(|pattern| pattern.rules.is_pooled());
    let own = origins(segment, measure, is_pooled);
    let evidence: Vec<Origin> = match pools.pools.get(&Pool::of(segment, measure)) {
        Some(pool) if is_pooled => pool.values().copied().collect(),
        _ => own.iter().flatten().copied().collect(),
    };
    let mut ratio_at = HashMap::new();
    if !evidence.is_empty() {
        let trend = segment.settings.cape_cod_trend();
        let ratios = cape_cod_ratios(&evidence, trend, segment.settings.cape_cod_decay());
        ratio_at.extend(evidence.iter().map(|origin| origin.position).zip(ratios));
    }
    let figures = own.iter().map(|origin| {
        let ratio = origin
            .and_then(|origin| ratio_at.get(&origin.position).copied())
            .filter(|ratio| ratio.is_finite());
        (ratio, ratio.zip(*origin).map(|(ratio, origin)| ratio * origin.premium))
    });
    figures.unzip()
}

/// Each origin that has a premium. Positions are counted on the calendar, so they agree between segments.
fn origins(segment: &PlannedSegment, measure: ClaimsMeasure, is_pooled: bool) -> Vec<Option<Origin>> {
    let Ok((data, pattern)) = segment.fitted(measure) else { return Vec::new() };
    let mut origins = Vec::new();
    for (origin, basis) in segment.origins.iter().enumerate() {
        let start = data.axes.valuation_month(origin, 0) - data.axes.age_in_months(0);
        let premium = if is_pooled { basis.stated_premium.or(basis.premium) } else { basis.premium };
        origins.push(premium.map(|premium| Origin {
            latest: data.triangle.latest(origin),
            to_ultimate: pattern.to_ultimate[data.triangle.latest_age(origin)],
            premium,
            position: start.div_euclid(data.axes.origin_months) as i32,
        }));
    }
    origins
}
