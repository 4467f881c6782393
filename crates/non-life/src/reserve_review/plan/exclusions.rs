//! Finds the link ratios of one triangle that the rows of `exclude` name.

use std::collections::HashSet;

use halley_actuarial::reserving::selection::LinkPosition;
use halley_method::vocabulary::{Fault, LabelledTriangle};

use super::super::{ClaimsMeasure, ExclusionJudgement};
use super::claims::Claims;
use super::judgements::{Rows, Scope};
use crate::development::{ages_with_a_link, has_link, links_by_last_month};

pub fn links_in<'a>(
    claims: &Claims,
    measure: ClaimsMeasure,
    data: &LabelledTriangle,
    rows: &Rows<'a, ExclusionJudgement>,
    scope: Scope<'a>,
) -> Result<HashSet<LinkPosition>, Fault> {
    let mut excluded = HashSet::new();
    let mut links_by_month = None;
    // An origin or a diagonal is gone through only once, so that a row which is repeated costs nothing more.
    let mut whole_origins = HashSet::new();
    for row in rows.within(scope).filter(|row| row.judgement.measure.is_none_or(|named| named == measure)) {
        if let Some(diagonal) = &row.judgement.diagonal {
            let months = data.axes.months_of(&diagonal.0, &format!("{}/diagonal", row.pointer()))?;
            for (_, links) in
                links_by_month.get_or_insert_with(|| links_by_last_month(data)).range_mut(months)
            {
                excluded.extend(links.drain(..));
                row.mark_applied();
            }
        }
        let Some(origin) = row.origin.as_ref().and_then(|key| claims.origin_of(key)) else { continue };
        match row.judgement.development.map(|development| data.axes.age_of(development)) {
            Some(Some(step)) if has_link(data, origin, step) => {
                excluded.insert(LinkPosition { origin, step });
            }
            Some(_) => continue,
            None if whole_origins.insert(origin) => {
                excluded.extend(ages_with_a_link(data, origin).map(|step| LinkPosition { origin, step }));
            }
            None => {}
        }
        row.mark_applied();
    }
    Ok(excluded)
}
