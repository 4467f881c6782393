//! Finds the rows of judgements that apply to a segment, and keeps track of those that have named nothing.
//!
//! A row is for every segment, for a peer group or for one segment, and the more particular one prevails.

use std::cell::Cell;
use std::collections::HashMap;

use halley_method::vocabulary::Label;
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::super::{
    ExclusionJudgement, FactorJudgement, MethodSettings, PatternJudgement, PriorJudgement, RecordedJudgement,
    ReserveReviewRequest, SelectionJudgement,
};
use super::claim_rows::name_of;
use super::judgement_rows::Judgement;
use crate::development::OriginKey;

/// The names by which a row may apply to one segment.
#[derive(Debug, Clone, Copy)]
pub struct Scope<'a> {
    pub segment: Option<&'a str>,
    pub peer_group: Option<&'a str>,
}

impl<'a> Scope<'a> {
    /// The names from the least particular to the most. `None` stands for every segment.
    pub fn names(self) -> impl Iterator<Item = Option<&'a str>> {
        let peer_group = self.peer_group.filter(|&group| Some(group) != self.segment);
        [None].into_iter().chain([peer_group, self.segment].into_iter().flatten().map(Some))
    }
}

/// A row with its place in the request.
pub struct Row<'a, T> {
    pub index: usize,
    pub judgement: &'a T,
    /// The key of the origin that it names, which is read once for all segments.
    pub origin: Option<OriginKey>,
    has_applied: Cell<bool>,
}

impl<T: Judgement> Row<'_, T> {
    /// Records that the row has named something in a triangle.
    pub fn mark_applied(&self) {
        self.has_applied.set(true);
    }

    pub fn pointer(&self) -> String {
        format!("/{}/{}", T::FIELD, self.index)
    }
}

/// One table of judgements.
pub struct Rows<'a, T> {
    rows: Vec<Row<'a, T>>,
    by_name: HashMap<Option<&'a str>, Vec<usize>>,
}

impl<'a, T: Judgement> Rows<'a, T> {
    fn new(table: &'a Option<Vec<T>>) -> Self {
        let mut rows = Vec::new();
        let mut by_name: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, judgement) in table.iter().flatten().enumerate() {
            let origin = judgement.origin().map(|label| OriginKey::of(&label.0));
            rows.push(Row { index, judgement, origin, has_applied: Cell::new(false) });
            by_name.entry(name_of(judgement.segment())).or_default().push(index);
        }
        Self { rows, by_name }
    }

    /// The rows that give exactly this name, in the order of the request.
    pub fn named(&self, name: Option<&'a str>) -> impl Iterator<Item = &Row<'a, T>> {
        self.by_name.get(&name).into_iter().flatten().map(|&index| &self.rows[index])
    }

    /// The rows for one segment, the most particular last.
    pub fn within(&self, scope: Scope<'a>) -> impl Iterator<Item = &Row<'a, T>> {
        scope.names().flat_map(|name| self.named(name))
    }
}

/// What can be done with any table of judgements, whatever its rows.
trait Table<'a> {
    fn count_within(&self, scope: Scope<'a>) -> usize;
    fn excuse(&self, scope: Scope<'a>);
    fn record(&self, record: &mut Vec<RecordedJudgement>, checks: &mut Checks);
}

impl<'a, T: Judgement> Table<'a> for Rows<'a, T> {
    fn count_within(&self, scope: Scope<'a>) -> usize {
        scope.names().filter_map(|name| self.by_name.get(&name)).map(Vec::len).sum()
    }

    fn excuse(&self, scope: Scope<'a>) {
        for row in self.within(scope) {
            row.mark_applied();
        }
    }

    fn record(&self, record: &mut Vec<RecordedJudgement>, checks: &mut Checks) {
        let text = |label: &Option<Label>| name_of(label).map(str::to_owned);
        for row in &self.rows {
            let judgement = row.judgement;
            if !row.has_applied.get() && judgement.carried_from().is_none() {
                checks.refuse(&row.pointer(), ErrorCode::UnknownValue, names_nothing(judgement));
            }
            record.push(RecordedJudgement {
                segment: text(judgement.segment()),
                field: T::FIELD.to_owned(),
                judgement: judgement.in_words(),
                note: judgement.note().clone(),
                carried_from: text(judgement.carried_from()),
                applies: row.has_applied.get(),
            });
        }
    }
}

fn names_nothing(judgement: &impl Judgement) -> String {
    let place = match name_of(judgement.segment()) {
        Some(name) => format!("a segment or peer group \"{}\"", shortened(name)),
        None => "any segment".to_owned(),
    };
    format!("({}) matches nothing in {place}; check its labels against the triangle's", judgement.subject())
}

/// All the tables of judgements in one request.
pub struct Judgements<'a> {
    pub patterns: Rows<'a, PatternJudgement>,
    pub exclusions: Rows<'a, ExclusionJudgement>,
    pub factors: Rows<'a, FactorJudgement>,
    pub priors: Rows<'a, PriorJudgement>,
    pub settings: Rows<'a, MethodSettings>,
    pub selections: Rows<'a, SelectionJudgement>,
}

impl<'a> Judgements<'a> {
    pub fn of(request: &'a ReserveReviewRequest) -> Self {
        Self {
            patterns: Rows::new(&request.patterns),
            exclusions: Rows::new(&request.exclude),
            factors: Rows::new(&request.selected_factors),
            priors: Rows::new(&request.priors),
            settings: Rows::new(&request.settings),
            selections: Rows::new(&request.selections),
        }
    }

    /// The number of rows that apply to a segment.
    pub fn count_within(&self, scope: Scope<'a>) -> usize {
        self.tables().iter().map(|table| table.count_within(scope)).sum()
    }

    /// Lets the rows of a segment that has no figures pass, since they could not be tried on it.
    pub fn excuse(&self, scope: Scope<'a>) {
        for table in self.tables() {
            table.excuse(scope);
        }
    }

    /// Puts every row into words. One that has named nothing is probably mistyped, so it is refused, unless
    /// it was carried forward.
    pub fn record(&self, checks: &mut Checks) -> Vec<RecordedJudgement> {
        let mut record = Vec::new();
        for table in self.tables() {
            table.record(&mut record, checks);
        }
        record
    }

    fn tables(&self) -> [&dyn Table<'a>; 6] {
        [&self.patterns, &self.exclusions, &self.factors, &self.priors, &self.settings, &self.selections]
    }
}
