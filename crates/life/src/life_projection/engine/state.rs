//! Where a batch's policies stand, from which a run starts.

use halley_numerics::vector::LANES;

use super::loan::Loan;
use super::{Annuity, Contract, Lanes, NEVER, YEAR};

/// Where the policies stand at the start of a month. Amounts are for one policy.
#[derive(Debug, Clone, Copy, Default)]
pub struct State {
    pub month: usize,
    /// The policies whose first life is alive and has not lapsed.
    pub lives: Lanes,
    pub(super) cover: Lanes,
    pub(super) account: Lanes,
    pub(super) premiums_paid: Lanes,
    pub(super) next_premium: Lanes,
    pub(super) inflation_index: Lanes,
    /// The policies that were in force when their annuity started, or until then those in force now.
    pub(super) vested: Lanes,
    pub(super) second_survival: Lanes,
    pub(super) annuity_payment: Lanes,
    pub(super) next_payment: Lanes,
    pub(super) next_rise: Lanes,
}

impl State {
    /// The numbers of policies and the premiums paid are left to the batch.
    pub(super) fn opening(contracts: &[&Contract; LANES]) -> Self {
        let of_annuity =
            |value: fn(Annuity) -> f64| contracts.map(|contract| contract.annuity.map_or(0.0, value));
        Self {
            cover: contracts.map(|contract| Loan::of(contract).balance),
            account: contracts.map(|contract| contract.account),
            next_premium: contracts
                .map(|contract| first_to_come(contract.issue, contract.premium_interval).into()),
            inflation_index: [1.0; LANES],
            second_survival: [1.0; LANES],
            annuity_payment: of_annuity(|annuity| annuity.payment),
            next_payment: of_annuity(|annuity| first_to_come(annuity.first_payment, annuity.interval).into()),
            next_rise: of_annuity(|annuity| first_to_come(annuity.first_payment + YEAR, YEAR).into()),
            ..Self::default()
        }
    }

    /// The sum of each lane's accounts.
    pub fn balances(&self) -> Lanes {
        std::array::from_fn(|lane| self.lives[lane] * self.account[lane])
    }

    /// The same state, once it is known that no annuity is being paid for a life that has died.
    pub fn with_survivors_only(&self) -> Self {
        Self { vested: self.lives, second_survival: [1.0; LANES], ..*self }
    }
}

/// Of the months `first`, `first + interval` and so on, the first that is not before the valuation date.
#[inline]
fn first_to_come(first: i32, interval: i32) -> i32 {
    match interval {
        _ if first >= 0 => first,
        1 => 0,
        NEVER => NEVER,
        _ => first.rem_euclid(interval),
    }
}

#[inline]
pub(super) fn premiums_before_valuation(contract: &Contract) -> u32 {
    let months_paying = (contract.premium_end.min(0) - contract.issue).max(0) as u32;
    months_paying.div_ceil(contract.premium_interval as u32)
}
