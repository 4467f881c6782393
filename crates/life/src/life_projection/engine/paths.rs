//! A market that differs from lane to lane, so that one account can follow eight paths at once.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::Lanes;
use super::month::{MonthMarket, MonthlyMarket};

/// One month's market, on the path of each lane.
#[derive(Debug, Clone, Copy)]
pub struct PathMonth {
    pub discount: Lanes,
    pub claim_discount: Lanes,
    pub fund_return: Lanes,
    /// (1 + the fund's return) / (1 + the risk-free return) - 1.
    pub excess_return: Lanes,
}

impl MonthlyMarket for &[PathMonth] {
    #[inline(always)]
    fn month<S: Simd>(self, simd: S, index: usize) -> MonthMarket<S> {
        let month = &self[index];
        MonthMarket {
            discount: f64x8::load_array(simd, month.discount),
            claim_discount: f64x8::load_array(simd, month.claim_discount),
            fund_return: f64x8::load_array(simd, month.fund_return),
            excess_return: Some(f64x8::load_array(simd, month.excess_return)),
        }
    }
}
