//! Builds a curve from bond prices, and says which bond is at fault if that fails.
//!
//! Bootstrapping takes the bonds from the shortest to the longest. For each, it finds the one forward rate
//! since the previous maturity that gives the bond its price. The arithmetic is in
//! [`ZeroCurve::bootstrapped`].

use std::ops::Range;

use halley_actuarial::instruments::bond::PricedBond;
use halley_actuarial::instruments::flows::SAME_TIME;
use halley_actuarial::rates::curve::{Conventions, ZeroCurve};
use halley_input::field_name;

use crate::{Checks, ErrorCode, WarningCode};

/// A continuous yearly forward rate outside this range more likely comes from a wrong price than a market.
const USUAL_FORWARD_RATES: Range<f64> = -0.05..0.25;

/// Builds the curve that gives back the price of each of the `bonds`, which are the table at `pointer`.
pub fn bootstrap(
    bonds: &[PricedBond],
    conventions: Conventions,
    pointer: &str,
    checks: &mut Checks,
) -> Option<ZeroCurve> {
    let rows = rows_by_maturity(bonds, pointer, checks)?;
    let sorted_bonds: Vec<PricedBond> = rows.iter().map(|&row| bonds[row].clone()).collect();

    match ZeroCurve::bootstrapped(&sorted_bonds, conventions) {
        Ok(curve) => {
            warn_of_odd_forward_rate(&curve, &rows, pointer, checks);
            Some(curve)
        }
        Err(fault) => {
            let complaint = "has a price that leaves no positive, plausible discount factor after the \
                             shorter bonds; prices are clean, and for 100 of face value";
            checks.refuse(&format!("{pointer}/{}", rows[fault.bond]), ErrorCode::OutOfRange, complaint);
            None
        }
    }
}

/// The indices of the bonds, from the shortest to the longest. It refuses two bonds that mature together,
/// because one forward rate cannot match both of their prices.
fn rows_by_maturity(bonds: &[PricedBond], pointer: &str, checks: &mut Checks) -> Option<Vec<usize>> {
    let mut rows: Vec<usize> = (0..bonds.len()).collect();
    rows.sort_by(|&first, &second| bonds[first].maturity().total_cmp(&bonds[second].maturity()));

    for (&previous, &row) in rows.iter().zip(rows.iter().skip(1)) {
        if bonds[row].maturity() - bonds[previous].maturity() <= SAME_TIME {
            let complaint = "matures with an earlier bond; give one bond for each maturity, or fit a \
                             smooth curve with `svensson`";
            checks.refuse(&format!("{pointer}/{row}"), ErrorCode::Duplicate, complaint);
            return None;
        }
    }
    Some(rows)
}

/// Warns of the shortest bond whose price implies an unusual forward rate. `rows` gives the row of the bond
/// that matures at each of the curve's tenors.
///
/// The continuous forward rate from time s to time t is (ln P(s) - ln P(t)) / (t - s), where P is the
/// discount factor.
fn warn_of_odd_forward_rate(curve: &ZeroCurve, rows: &[usize], pointer: &str, checks: &mut Checks) {
    let mut start = 0.0;
    for (end, row) in curve.tenors().zip(rows) {
        let forward_rate = (curve.log_discount(start) - curve.log_discount(end)) / (end - start);
        if !USUAL_FORWARD_RATES.contains(&forward_rate) {
            let bond = field_name(&format!("{pointer}/{row}"));
            let percent = 100.0 * forward_rate;
            let message =
                format_args!("{bond} implies a forward rate of {percent:.0}%; check its price and terms.");
            checks.warn(WarningCode::OddForwardRate, message);
            return;
        }
        start = end;
    }
}
