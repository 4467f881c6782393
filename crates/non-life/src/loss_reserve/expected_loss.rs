//! Adds the three expected-loss reserves to a segment's origins. They lean on premium, so they are steadier
//! than the chain ladder for an origin that has had few claims so far.

use halley_actuarial::reserving::expected_loss::{Origin, cape_cod_ratios};

use super::fit::FittedSegment;
use super::plan::Plan;
use super::priors::Priors;
use super::{ExpectedLossReserve, ReserveFigures};

/// Let E be an origin's premium, L its latest value, and q the share of its ultimate that the chain ladder
/// has still to come. The reserves are:
///
/// ```text
/// Bornhuetter-Ferguson:  B = q × E × the given loss ratio
/// Benktander:            q × (L + B)
/// Cape Cod:              q × E × ρ
/// ```
///
/// ρ is Gluck's (1997) loss ratio, which [`cape_cod_ratios`] estimates from the triangle itself.
pub fn add_reserves(plan: &Plan, fitted: &FittedSegment, priors: &Priors, figures: &mut [ReserveFigures]) {
    let origins = origins_with_premiums(fitted, &priors.premiums);
    let estimated_ratios = cape_cod_ratios(&origins, plan.cape_cod_trend, plan.cape_cod_decay);

    for (index, (figures, origin)) in figures.iter_mut().zip(&origins).enumerate() {
        let with_ultimate = |reserve: f64, loss_ratio: f64| ExpectedLossReserve {
            ultimate: origin.latest + reserve,
            reserve,
            loss_ratio,
        };
        figures.premium = Some(origin.premium);

        if let Some(given_ratios) = &priors.loss_ratios {
            let given = given_ratios[index];
            figures.bornhuetter_ferguson = Some(with_ultimate(origin.bornhuetter_ferguson(given), given));
            figures.benktander = Some(with_ultimate(origin.benktander(given), given));
        }
        let estimated = estimated_ratios[index];
        figures.cape_cod = Some(with_ultimate(origin.bornhuetter_ferguson(estimated), estimated));
    }
}

fn origins_with_premiums(fitted: &FittedSegment, premiums: &[f64]) -> Vec<Origin> {
    let latest_amounts = fitted.ladder.latest_and_factors(&fitted.data.triangle);
    let mut origins = Vec::with_capacity(premiums.len());
    for (index, (amount, &premium)) in latest_amounts.iter().zip(premiums).enumerate() {
        origins.push(Origin {
            latest: amount.latest,
            to_ultimate: amount.to_ultimate,
            premium,
            position: fitted.data.axes.position(index) as i32,
        });
    }
    origins
}
