//! Takes a batch through the months of a run, on the chosen instruction set.
//!
//! No closure is used in the loop, because only what is inlined is compiled for that set.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use halley_numerics::vector::level;

use super::month::{Month, MonthMarket, MonthlyMarket, Rates, Standing};
use super::periods::Periods;
use super::{Batch, Conduct, Flow, FlowValues, Lanes, Market, PathMonth, Recorder, State, Stress};

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub periods: &'a Periods,
    pub market: &'a Market,
    pub conduct: Conduct,
}

pub struct Outcome {
    /// The value at the valuation date of each kind of payment in the run.
    values: [Lanes; Flow::COUNT],
    pub closing: State,
    /// The lowest that each account was while its policy was in force, or 0 if it was never below that.
    pub lowest_account: Lanes,
    /// The value of what the accounts earned above the risk-free rate. It is found only along paths.
    pub excess_gains: Lanes,
}

/// The lists of a [`Market`], which all the lanes share.
#[derive(Clone, Copy)]
struct SharedMarket<'a> {
    discount: &'a [f64],
    claim_discount: &'a [f64],
    /// It may be too short for a batch that has no accounts.
    returns: &'a [f64],
}

impl MonthlyMarket for SharedMarket<'_> {
    #[inline(always)]
    fn month<S: Simd>(self, simd: S, index: usize) -> MonthMarket<S> {
        MonthMarket {
            discount: f64x8::splat(simd, self.discount[index]),
            claim_discount: f64x8::splat(simd, self.claim_discount[index]),
            fund_return: f64x8::splat(simd, self.returns.get(index).copied().unwrap_or(f64::NAN)),
            excess_return: None,
        }
    }
}

impl Outcome {
    /// The value of each lane's payments, net of its premiums and of reinsurance.
    pub fn net_outgo(&self) -> Lanes {
        std::array::from_fn(|lane| self.values_in(lane).net_outgo())
    }

    #[inline]
    pub fn values_in(&self, lane: usize) -> FlowValues {
        FlowValues(std::array::from_fn(|flow| self.values[flow][lane]))
    }
}

impl Batch {
    /// Projects the policies from the valuation date to their end, with no stress.
    pub fn project_whole(
        &self,
        market: &Market,
        conduct: Conduct,
        recorder: Option<&mut Recorder>,
    ) -> Outcome {
        let periods = self.periods(Stress::NONE, 0..self.month_count);
        self.project(Run { periods: &periods, market, conduct }, &self.opening(), recorder)
    }

    /// Projects the policies from `opening`, which must be their state when the run's periods start.
    pub fn project(&self, run: Run, opening: &State, mut recorder: Option<&mut Recorder>) -> Outcome {
        if let Some(recorder) = &mut recorder {
            recorder.make_room(self.month_count);
        }
        if recorder.as_ref().is_some_and(|recorder| recorder.workings.is_some()) {
            self.project_family::<true>(run, opening, recorder)
        } else {
            self.project_family::<false>(run, opening, recorder)
        }
    }

    /// Projects a batch of accounts, each lane along a path of its own. It gives only the flows that make up
    /// the net outgo, so that the compiler can leave the others out of the loop.
    pub fn follow_paths(
        &self,
        periods: &Periods,
        paths: &[PathMonth],
        conduct: Conduct,
        opening: &State,
    ) -> Outcome {
        dispatch!(level(), simd => {
            let mut outcome =
                project::<_, true, false, false>(simd, self, periods, paths, conduct, opening, None);
            outcome.values[Flow::Fees as usize..].fill(Lanes::default());
            Outcome { lowest_account: Lanes::default(), ..outcome }
        })
    }

    /// Each family of policies gets its own copy of the loop, without the steps that it has no use for.
    fn project_family<const IS_TRACED: bool>(
        &self,
        run: Run,
        opening: &State,
        recorder: Option<&mut Recorder>,
    ) -> Outcome {
        let Run { periods, market: Market { discount, claim_discount, returns }, conduct } = run;
        let market = SharedMarket { discount, claim_discount, returns };
        macro_rules! project {
            ($has_account:literal, $has_annuity:literal) => {
                dispatch!(level(), simd => {
                    project::<_, $has_account, $has_annuity, IS_TRACED>(
                        simd, self, periods, market, conduct, opening, recorder,
                    )
                })
            };
        }
        match (self.has_account, &self.annuities) {
            (true, _) => project!(true, false),
            (_, Some(_)) => project!(false, true),
            _ => project!(false, false),
        }
    }
}

#[inline(always)]
fn project<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool, const IS_TRACED: bool>(
    simd: S,
    batch: &Batch,
    periods: &Periods,
    market: impl MonthlyMarket,
    conduct: Conduct,
    opening: &State,
    recorder: Option<&mut Recorder>,
) -> Outcome {
    let zero = f64x8::splat(simd, 0.0);
    let mut values = [zero; Flow::COUNT];
    let mut standing = Standing::of(simd, opening);
    let mut next_month = opening.month;
    let (all_totals, all_workings) = match recorder {
        Some(Recorder { months, workings }) => (&mut months[..], workings.as_deref_mut().unwrap_or_default()),
        None => Default::default(),
    };
    for period in &periods.list {
        let rates = Rates::of(simd, batch, period, periods.stress);
        for index in period.months.clone() {
            let mut month = Month::<S, HAS_ACCOUNT, HAS_ANNUITY> {
                simd,
                batch,
                rates: &rates,
                conduct: &conduct,
                now: f64x8::splat(simd, index as f64),
                market: market.month(simd, index),
                values: &mut values,
                totals: all_totals.get_mut(index),
                workings: if IS_TRACED { Some(&mut all_workings[index]) } else { None },
            };
            month.apply(&mut standing);
        }
        next_month = period.months.end;
    }
    let mut outcome = Outcome {
        values: Default::default(),
        closing: standing.as_state(next_month),
        excess_gains: standing.excess_gains.to_array(),
        lowest_account: standing.lowest_account.to_array(),
    };
    for (lanes, value) in outcome.values.iter_mut().zip(values) {
        *lanes = value.to_array();
    }
    outcome
}
