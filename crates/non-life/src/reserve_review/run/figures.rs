//! Writes a valued segment as its result, and adds figures up.

use halley_actuarial::instruments::flows::Flow;
use halley_method::vocabulary::CashFlow;

use super::super::MissingPart;
use super::super::{MethodTotal, OriginEstimate, OriginReview, ReviewFigures, SegmentReview};
use super::valuation::Valued;

/// The result of a segment, with no comparison, range, patterns or total yet.
pub fn segment_review(name: Option<String>, valued: &Valued) -> SegmentReview {
    let planned = valued.planned;
    let mut review = SegmentReview {
        segment: name,
        development_months: Some(planned.claims.axes().step_months),
        cape_cod_trend: Some(planned.settings.cape_cod_trend()),
        cape_cod_decay: Some(planned.settings.cape_cod_decay()),
        origins: valued.origins().map(|origin| origin_review(valued, origin)).collect(),
        ..SegmentReview::default()
    };
    if let Some(Err(fault)) = &planned.incurred {
        review.unavailable.push(MissingPart { part: "Incurred pattern".to_owned(), reason: fault.reason() });
    }

    let paid: Option<f64> = valued.origins().map(|origin| valued.paid(origin)).sum();
    if paid.is_some() {
        review.cash_flows = cash_flows(valued.flows());
    }
    for (estimator, estimate) in planned.estimators.iter().zip(&valued.estimates) {
        let exposed =
            |origin: usize| Some(estimate.ultimate(origin)? * planned.origins[origin].exposed_share);
        let ultimate: Option<f64> = valued.origins().map(exposed).sum();
        review.methods.push(MethodTotal {
            method: estimator.method,
            measure: estimator.stated_measure(),
            ultimate,
            unpaid: ultimate.zip(paid).map(|(ultimate, paid)| ultimate - paid),
            standard_error: estimate.errors.as_ref().map(|errors| errors.total.standard_error()),
            parameters: estimate.parameters.clone(),
        });
        if let Some(reason) = &estimate.gap {
            review.unavailable.push(MissingPart { part: estimator.name(), reason: reason.clone() });
        }
    }
    review
}

pub fn cash_flows(flows: Vec<Flow>) -> Vec<CashFlow> {
    flows.into_iter().map(|flow| CashFlow::new(flow.time, flow.amount)).collect()
}

fn origin_review(valued: &Valued, origin: usize) -> OriginReview {
    let planned = valued.planned;
    let axes = planned.claims.axes();
    let basis = planned.origins[origin];
    let selection = &planned.selections[origin];
    let estimates =
        planned.estimators.iter().zip(&valued.estimates).map(|(&estimator, estimate)| OriginEstimate {
            method: estimator.method,
            measure: estimator.stated_measure(),
            ultimate: estimate.ultimate(origin),
            loss_ratio: loss_ratio(estimate.ultimate(origin), basis.premium),
            weight: selection.weight_of(estimator),
            expected_loss_ratio: estimate.loss_ratios.get(origin).copied().flatten(),
            standard_error: estimate.errors.as_ref().map(|errors| errors.by_origin[origin].standard_error()),
        });
    OriginReview {
        origin: axes.origins[origin].clone(),
        development: axes.development(planned.claims.latest_age(origin)),
        position: axes.position(origin),
        exposed_share: basis.exposed_share,
        whole_ultimate: valued.whole_ultimates[origin],
        prior_loss_ratio: basis.prior_loss_ratio,
        prior_ultimate: basis.prior_ultimate,
        given_ultimate: selection.given.map(|given| given.ultimate),
        given_weight: selection.given.map(|given| given.weight),
        note: selection.note.clone(),
        figures: origin_figures(valued, origin),
        standard_error: None,
        one_year_standard_error: None,
        estimates: estimates.collect(),
        emergence: None,
        movement: None,
    }
}

fn origin_figures(valued: &Valued, origin: usize) -> ReviewFigures {
    let basis = valued.planned.origins[origin];
    let premium = basis.stated_premium.or(basis.premium).map(|premium| premium * basis.exposed_share);
    let paid = valued.paid(origin);
    let incurred = valued.incurred(origin);
    let ultimate = valued.ultimate(origin);
    ReviewFigures {
        premium,
        paid,
        case: incurred.zip(paid).map(|(incurred, paid)| incurred - paid),
        incurred,
        ibnr: incurred.map(|incurred| ultimate - incurred),
        unpaid: paid.map(|paid| ultimate - paid),
        ultimate,
        loss_ratio: loss_ratio(Some(ultimate), premium),
        discounted: valued.discounted(origin),
        previous_ultimate: None,
        change_in_ultimate: None,
    }
}

pub fn total<'a>(parts: impl Iterator<Item = &'a ReviewFigures> + Clone) -> ReviewFigures {
    let of_all = |figure: fn(&ReviewFigures) -> Option<f64>| parts.clone().map(figure).sum::<Option<f64>>();
    let of_any = |figure: fn(&ReviewFigures) -> Option<f64>| {
        parts.clone().filter_map(figure).reduce(|sum, part| sum + part)
    };
    let premium = of_all(|figures| figures.premium);
    let ultimate = parts.clone().map(|figures| figures.ultimate).sum();
    ReviewFigures {
        premium,
        paid: of_all(|figures| figures.paid),
        case: of_all(|figures| figures.case),
        incurred: of_all(|figures| figures.incurred),
        ibnr: of_all(|figures| figures.ibnr),
        unpaid: of_all(|figures| figures.unpaid),
        ultimate,
        loss_ratio: loss_ratio(Some(ultimate), premium),
        discounted: of_all(|figures| figures.discounted),
        previous_ultimate: of_any(|figures| figures.previous_ultimate),
        change_in_ultimate: of_any(|figures| figures.change_in_ultimate),
    }
}

fn loss_ratio(ultimate: Option<f64>, premium: Option<f64>) -> Option<f64> {
    ratio(ultimate, premium.filter(|&premium| premium > 0.0))
}

/// It is `None` if either figure is unknown, or if the denominator is zero.
pub fn ratio(numerator: Option<f64>, denominator: Option<f64>) -> Option<f64> {
    Some(numerator? / denominator?).filter(|ratio| ratio.is_finite())
}
