//! Adds up figures, both over the origins of a segment and over segments.

use super::{ExpectedLossReserve, ReserveBacktest, ReserveFigures, SelectedFigures};

/// The sum of some origins or segments. It has no errors, because they do not add. It has a premium, or an
/// expected-loss reserve, only if every one of the `parts` has.
pub fn sum(parts: &[&ReserveFigures]) -> ReserveFigures {
    let premium: Option<f64> = parts.iter().map(|part| part.premium).sum();
    let selected: Option<f64> = parts.iter().map(|part| Some(part.selected.as_ref()?.reserve)).sum();
    ReserveFigures {
        latest: parts.iter().map(|part| part.latest).sum(),
        ultimate: parts.iter().map(|part| part.ultimate).sum(),
        reserve: parts.iter().map(|part| part.reserve).sum(),
        premium,
        bornhuetter_ferguson: sum_expected_loss(parts, premium, |part| part.bornhuetter_ferguson),
        benktander: sum_expected_loss(parts, premium, |part| part.benktander),
        cape_cod: sum_expected_loss(parts, premium, |part| part.cape_cod),
        selected: selected.map(|reserve| SelectedFigures { reserve, ..Default::default() }),
        backtest: sum_backtests(parts),
        ..Default::default()
    }
}

/// Adds up the reserves of the one expected-loss method that `method` picks out. The total's loss ratio is
/// the average of the parts' ratios, weighted by premium.
fn sum_expected_loss(
    parts: &[&ReserveFigures],
    total_premium: Option<f64>,
    method: fn(&ReserveFigures) -> Option<ExpectedLossReserve>,
) -> Option<ExpectedLossReserve> {
    let total_premium = total_premium?;
    let mut total = ExpectedLossReserve { ultimate: 0.0, reserve: 0.0, loss_ratio: 0.0 };
    for part in parts {
        let term = method(part)?;
        total.ultimate += term.ultimate;
        total.reserve += term.reserve;
        if total_premium > 0.0 {
            total.loss_ratio += term.loss_ratio * part.premium? / total_premium;
        }
    }
    Some(total)
}

/// Adds up the back-tests of the parts that have one. The total is complete only if every part has a complete
/// back-test.
fn sum_backtests(parts: &[&ReserveFigures]) -> Option<ReserveBacktest> {
    let mut backtests = parts.iter().filter_map(|part| part.backtest);
    let mut total = backtests.next()?;
    for backtest in backtests {
        total.actual += backtest.actual;
        total.expected += backtest.expected;
        total.difference += backtest.difference;
    }
    total.complete = parts.iter().all(|part| part.backtest.is_some_and(|backtest| backtest.complete));
    Some(total)
}
