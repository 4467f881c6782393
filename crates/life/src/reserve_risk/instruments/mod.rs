//! The unit instruments, of which every contract is a linear combination.
//!
//! Each kind of instrument has one file, in which it answers every question of [`Behaviour`]. The rest of the
//! method asks those questions, and cannot find out which kind it holds. So a new instrument does not compile
//! until it has answered them all. `docs/adding-a-product.md` goes through the steps.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod accounts;
mod behaviour;
mod bond;
mod credited_annuity;
mod fields;
mod floor_grid;
mod indexed_annuity;
mod paths;
mod payments;

use std::ops::Deref;

pub use accounts::AccountSide;
pub use behaviour::{Behaviour, EXACT_VALUE_NANOSECONDS};
pub use floor_grid::{FloorValues, GridDomain};
pub use paths::{CONTROL_COUNT, InnerTile, PerControl, RunOffPaths};

use self::fields::ByIdentity;

/// Something that is valued once in each scenario, however many contracts hold it.
///
/// Each kind's file has its constructor, such as [`Instrument::bond`]. Two instruments are equal if they are
/// of one kind and have the same terms, and that is how contracts come to share one.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Instrument(Kind);

#[derive(Debug, PartialEq, Eq, Hash)]
enum Kind {
    Bond(bond::Bond),
    CreditedAnnuity(credited_annuity::CreditedAnnuity),
    IndexedAnnuity(indexed_annuity::IndexedAnnuity),
    Payments(ByIdentity<payments::Payments>),
    Accounts(ByIdentity<accounts::Accounts>),
}

/// This is the only dispatch on the kind. Through it, a call such as `instrument.term()` reaches the kind's
/// own implementation of [`Behaviour`].
impl Deref for Instrument {
    type Target = dyn Behaviour;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match &self.0 {
            Kind::Bond(bond) => bond,
            Kind::CreditedAnnuity(annuity) => annuity,
            Kind::IndexedAnnuity(annuity) => annuity,
            Kind::Payments(payments) => &**payments,
            Kind::Accounts(accounts) => &**accounts,
        }
    }
}

impl Instrument {
    /// The years left to run after `elapsed` years. It is zero once the instrument has matured.
    pub fn remaining(&self, elapsed: usize) -> usize {
        self.term().saturating_sub(elapsed)
    }

    /// Whether its payoff follows the fund month by month. Such a path is slow, and is taken eight at a time.
    pub fn follows_fund(&self) -> bool {
        self.fund_months(0) > 0
    }

    /// Whether there is a value without simulation after `elapsed` years. `has_grid` says whether the grid
    /// for crediting floors can be used.
    pub fn has_exact_value(&self, elapsed: usize, has_grid: bool) -> bool {
        self.has_closed_form(elapsed) || (has_grid && self.floored_account().is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::Instrument;

    #[test]
    fn instruments_are_equal_only_if_their_kind_and_all_their_terms_are() {
        let all = || {
            [
                Instrument::bond(5),
                Instrument::bond(6),
                Instrument::credited_annuity(5, 2, None),
                Instrument::credited_annuity(5, 3, None),
                Instrument::credited_annuity(5, 2, Some(0.0)),
                Instrument::indexed_annuity(5, 0.6, 1.0, None),
                Instrument::indexed_annuity(5, 0.7, 1.0, None),
                Instrument::indexed_annuity(5, 0.6, 1.1, None),
                Instrument::indexed_annuity(5, 0.6, 1.0, Some(0.0)),
            ]
        };
        for (first_index, first) in all().iter().enumerate() {
            for (second_index, second) in all().iter().enumerate() {
                assert_eq!(first == second, first_index == second_index, "{first:?} and {second:?}");
            }
        }
    }
}
