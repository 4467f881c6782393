//! Takes expected defaults off the bonds' payments, and gives each bond its rise in the shock to spreads.

use halley_method::{Checks, ErrorCode};

use super::super::market::Security;
use super::super::{CreditRisk, ImmunizationRequest};
use super::groups::Groups;

/// A bond that several rows name takes the largest loss and the largest rise among them.
///
/// With λ for the force of loss, a payment at time t is expected to be exp(−λt) of what was promised. A
/// quoted bond keeps its price, so its spread falls by λ.
pub fn apply(request: &ImmunizationRequest, groups: &Groups, bonds: &mut [Security], checks: &mut Checks) {
    let mut loss_forces = vec![0.0; bonds.len()];
    for (row, risk) in request.credit_risks.iter().flatten().enumerate() {
        for index in members(risk, bonds.len(), groups, &format!("/credit_risks/{row}"), checks) {
            let bond = &mut bonds[index];
            let spread = bond.spread.max(0.0);
            let loss_force = -(-risk.expected_loss).ln_1p() + risk.loss_share_of_spread * spread;
            loss_forces[index] = loss_force.max(loss_forces[index]);
            bond.spread_rise = bond.spread_rise.max(risk.spread_rise + risk.spread_rise_share * spread);
        }
    }
    for ((bond, row), force) in bonds.iter_mut().zip(&request.bonds).zip(loss_forces) {
        if force > 0.0 {
            bond.loss_force = force;
            for flow in &mut bond.payments.flows {
                flow.amount *= (-force * flow.time).exp();
            }
            if row.terms().is_quoted() {
                bond.spread -= force;
            }
        }
    }
}

fn members(
    risk: &CreditRisk,
    bond_count: usize,
    groups: &Groups,
    pointer: &str,
    checks: &mut Checks,
) -> Vec<usize> {
    let column = risk.column.as_ref().map(|column| column.0.as_str());
    match &risk.group {
        Some(group) => groups.members(&group.0, column, pointer, checks),
        None if column.is_some() => {
            checks.refuse(&format!("{pointer}/group"), ErrorCode::MissingField, "is required with `column`");
            Vec::new()
        }
        None => (0..bond_count).collect(),
    }
}
