//! Where the policies stand between two months.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use crate::life_projection::engine::State;

/// A [`State`] in vector registers.
pub struct Standing<S: Simd> {
    pub lives: f64x8<S>,
    pub cover: f64x8<S>,
    pub account: f64x8<S>,
    pub lowest_account: f64x8<S>,
    pub excess_gains: f64x8<S>,
    pub premiums_paid: f64x8<S>,
    pub next_premium: f64x8<S>,
    pub inflation_index: f64x8<S>,
    pub vested: f64x8<S>,
    pub second_survival: f64x8<S>,
    pub annuity_payment: f64x8<S>,
    pub next_payment: f64x8<S>,
    pub next_rise: f64x8<S>,
}

impl<S: Simd> Standing<S> {
    #[inline(always)]
    pub fn of(simd: S, state: &State) -> Self {
        Self {
            lives: f64x8::load_array(simd, state.lives),
            cover: f64x8::load_array(simd, state.cover),
            account: f64x8::load_array(simd, state.account),
            lowest_account: f64x8::splat(simd, 0.0),
            excess_gains: f64x8::splat(simd, 0.0),
            premiums_paid: f64x8::load_array(simd, state.premiums_paid),
            next_premium: f64x8::load_array(simd, state.next_premium),
            inflation_index: f64x8::load_array(simd, state.inflation_index),
            vested: f64x8::load_array(simd, state.vested),
            second_survival: f64x8::load_array(simd, state.second_survival),
            annuity_payment: f64x8::load_array(simd, state.annuity_payment),
            next_payment: f64x8::load_array(simd, state.next_payment),
            next_rise: f64x8::load_array(simd, state.next_rise),
        }
    }

    #[inline(always)]
    pub fn as_state(&self, month: usize) -> State {
        State {
            month,
            lives: self.lives.to_array(),
            cover: self.cover.to_array(),
            account: self.account.to_array(),
            premiums_paid: self.premiums_paid.to_array(),
            next_premium: self.next_premium.to_array(),
            inflation_index: self.inflation_index.to_array(),
            vested: self.vested.to_array(),
            second_survival: self.second_survival.to_array(),
            annuity_payment: self.annuity_payment.to_array(),
            next_payment: self.next_payment.to_array(),
            next_rise: self.next_rise.to_array(),
        }
    }
}
