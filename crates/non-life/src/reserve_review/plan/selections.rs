//! Finds the selection that covers each origin of a segment.

use std::collections::HashMap;

use super::super::estimator::Estimator;
use super::super::{ClaimsMeasure, ReservingMethod, SelectionJudgement};
use super::claims::Claims;
use super::judgements::{Row, Rows, Scope};

/// An age may be rounded, so it counts as within a limit that it passes by no more than this.
const AGE_ROUNDING: f64 = 1e-6;

/// One origin's selection.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub weights: Vec<WeightedEstimator>,
    pub given: Option<GivenUltimate>,
    /// The index in `selections` of its first row. The default selection has none.
    pub first_row: Option<usize>,
    pub note: Option<String>,
}

#[derive(Debug, Clone, Copy)]
pub struct WeightedEstimator {
    pub estimator: Estimator,
    pub weight: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct GivenUltimate {
    pub ultimate: f64,
    pub weight: f64,
}

type SelectionRows<'r, 'a> = Vec<&'r Row<'a, SelectionJudgement>>;

impl Selection {
    fn chain_ladder(measure: ClaimsMeasure) -> Self {
        let estimator = Estimator::new(ReservingMethod::ChainLadder, Some(measure));
        Self { weights: vec![WeightedEstimator { estimator, weight: 1.0 }], ..Self::default() }
    }

    fn of(rows: &SelectionRows) -> Self {
        let mut selection = Self { first_row: rows.first().map(|row| row.index), ..Self::default() };
        let mut notes: Vec<&str> = Vec::new();
        for &Row { judgement, .. } in rows.iter().copied() {
            let weight = judgement.weight;
            if let Some(ultimate) = judgement.ultimate {
                selection.given = Some(GivenUltimate { ultimate, weight });
            } else if let Some(method) = judgement.method
                && weight > 0.0
            {
                let estimator = Estimator::new(method, judgement.measure);
                selection.weights.push(WeightedEstimator { estimator, weight });
            }
            notes.extend(judgement.note.as_deref().filter(|note| !notes.contains(note)));
        }
        selection.note = (!notes.is_empty()).then(|| notes.join(" "));
        selection
    }

    pub fn weight_of(&self, estimator: Estimator) -> f64 {
        self.weights.iter().find(|part| part.estimator == estimator).map_or(0.0, |part| part.weight)
    }
}

/// The selection of each origin. A segment's own rows come before its peer group's, and those before the rows
/// for every segment.
pub fn by_origin<'a>(
    claims: &Claims,
    rows: &Rows<'a, SelectionJudgement>,
    scope: Scope<'a>,
) -> Vec<Selection> {
    let mut selections = vec![Selection::chain_ladder(claims.base_measure); claims.origin_count()];
    for name in scope.names() {
        let sorted = SortedRows::of(rows.named(name), claims);
        for (origin, selection) in selections.iter_mut().enumerate() {
            let rows = sorted.covering(origin, claims.axes().development(claims.latest_age(origin)));
            if !rows.is_empty() {
                *selection = Selection::of(&rows);
            }
        }
    }
    selections
}

/// The rows of one segment, peer group or of all, by what they cover.
#[derive(Default)]
struct SortedRows<'r, 'a> {
    by_origin: HashMap<usize, SelectionRows<'r, 'a>>,
    /// These are in rising order of their limit. A row with none has an infinite one.
    by_age: SelectionRows<'r, 'a>,
}

impl<'r, 'a> SortedRows<'r, 'a> {
    fn of(rows: impl Iterator<Item = &'r Row<'a, SelectionJudgement>>, claims: &Claims) -> Self {
        let mut sorted = Self::default();
        for row in rows {
            match row.origin.as_ref().map(|key| claims.origin_of(key)) {
                Some(Some(origin)) => sorted.by_origin.entry(origin).or_default().push(row),
                Some(None) => continue,
                None => sorted.by_age.push(row),
            }
            row.mark_applied();
        }
        sorted.by_age.sort_by(|first, second| age_limit(first).total_cmp(&age_limit(second)));
        sorted
    }

    /// The rows that name the origin, or else those with the lowest limit that its age is within.
    fn covering(&self, origin: usize, development: f64) -> SelectionRows<'r, 'a> {
        if let Some(rows) = self.by_origin.get(&origin) {
            return rows.clone();
        }
        let first = self.by_age.partition_point(|row| age_limit(row) + AGE_ROUNDING < development);
        let within = &self.by_age[first..];
        within.iter().copied().take_while(|row| age_limit(row) == age_limit(within[0])).collect()
    }
}

fn age_limit(row: &Row<SelectionJudgement>) -> f64 {
    row.judgement.up_to_development.unwrap_or(f64::INFINITY)
}
