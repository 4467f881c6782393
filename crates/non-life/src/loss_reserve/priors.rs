//! Gathers one segment's premiums and expected loss ratios, from the request's lists or the triangle's
//! column.

use halley_method::ErrorCode;
use halley_method::vocabulary::{Fault, LabelledTriangle};
use halley_table::shortened;

use super::LossReserveRequest;

/// What the expected-loss methods know before they see any claims. Each list has an entry for each origin.
#[derive(Debug)]
pub struct Priors {
    pub premiums: Vec<f64>,
    /// Without loss ratios only Cape Cod can run, because it estimates its own.
    pub loss_ratios: Option<Vec<f64>>,
}

/// This is `None` if the request gives the segment neither premiums nor a loss ratio.
pub fn gather(request: &LossReserveRequest, data: &LabelledTriangle) -> Option<Result<Priors, Fault>> {
    let has_premiums = request.premium.is_some() || data.premiums.iter().any(Option::is_some);
    (has_premiums || request.has_loss_ratio()).then(|| priors(request, data))
}

fn priors(request: &LossReserveRequest, data: &LabelledTriangle) -> Result<Priors, Fault> {
    let premiums = match &request.premium {
        Some(list) => premiums_from_list(list, request, data)?,
        None => premiums_from_column(data)?,
    };
    let loss_ratios = match &request.expected_loss_ratios {
        Some(list) => {
            let items = item_of_each_origin("/expected_loss_ratios", list.len(), request, data)?;
            Some(items.into_iter().map(|item| list[item]).collect())
        }
        None => request.expected_loss_ratio.map(|ratio| vec![ratio; premiums.len()]),
    };
    Ok(Priors { premiums, loss_ratios })
}

fn premiums_from_list(
    list: &[f64],
    request: &LossReserveRequest,
    data: &LabelledTriangle,
) -> Result<Vec<f64>, Fault> {
    let items = item_of_each_origin("/premium", list.len(), request, data)?;
    if list.len() > items.len() {
        for blank in &data.blank_origins {
            if !blank.is_leading && list[blank.index] > 0.0 {
                return Err(premium_without_claims(&blank.label));
            }
        }
    }
    let stated: Vec<Option<f64>> = items.iter().map(|&item| Some(list[item])).collect();
    data.usable_premiums(&stated).map_err(|origin| {
        let complaint = format!("is 0, but origin {} has claims", shortened(&data.axes.origins[origin]));
        Fault::new(&format!("/premium/{}", items[origin]), ErrorCode::OutOfRange, complaint)
    })
}

fn premiums_from_column(data: &LabelledTriangle) -> Result<Vec<f64>, Fault> {
    for blank in &data.blank_origins {
        if !blank.is_leading && blank.premium.is_some_and(|premium| premium > 0.0) {
            return Err(premium_without_claims(&blank.label));
        }
    }
    data.usable_premiums(&data.premiums).map_err(|origin| {
        let complaint =
            format!("has no premium above 0 for origin {}", shortened(&data.axes.origins[origin]));
        Fault::new("/triangle", ErrorCode::OutOfRange, complaint)
    })
}

/// The index in a list of this `length` of each origin's item. The list may have items for the origins that
/// have no value, or leave them all out. With `as_at`, it may also cover the origins that came later, and
/// then it must leave none out.
fn item_of_each_origin(
    pointer: &str,
    length: usize,
    request: &LossReserveRequest,
    data: &LabelledTriangle,
) -> Result<Vec<usize>, Fault> {
    let origin_count = data.triangle.origins();
    let named_count = origin_count + data.blank_origins.len();
    if length == origin_count {
        return Ok((0..origin_count).collect());
    }
    if length == named_count || (request.as_at.is_some() && length > named_count) {
        let is_blank =
            |item: &usize| data.blank_origins.binary_search_by_key(item, |blank| blank.index).is_ok();
        return Ok((0..named_count).filter(|item| !is_blank(item)).collect());
    }
    Err(Fault::new(pointer, ErrorCode::Conflict, format!("has {length} values for {named_count} origins")))
}

/// The expected-loss methods would give such an origin a reserve, so it cannot be left out.
fn premium_without_claims(origin: &str) -> Fault {
    let complaint = format!(
        "has no value for origin {}, which has a premium; give 0 if nothing has been reported, or \
         remove it",
        shortened(origin)
    );
    Fault::new("/triangle", ErrorCode::MissingField, complaint)
}
