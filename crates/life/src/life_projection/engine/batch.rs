//! Lays policies side by side, one in each lane of a vector.

use std::array::from_fn;

use halley_actuarial::life::monthly::MONTHS_PER_YEAR;
use halley_numerics::vector::LANES;

use super::{Annuity, Contract, NEVER, Policy, Rate};
use crate::life_projection::PolicyType;

/// One figure for each policy of a batch.
pub type Lanes = [f64; LANES];

const YEAR: i32 = MONTHS_PER_YEAR as i32;

/// Policies that are all in force or all new, and that have their anniversary in the same month. They also
/// all have an account, all have an annuity, or all have neither.
///
/// A lane that is left over repeats the first policy, with a count of zero.
#[derive(Debug, Clone)]
pub struct Batch {
    /// The index of each policy in the list that the batch was made from.
    members: [usize; LANES],
    member_count: usize,
    pub is_new: bool,
    pub has_account: bool,
    pub(super) has_decreasing_cover: bool,
    /// The months of the current policy year that have passed at the valuation date.
    pub(super) months_into_year: usize,
    /// The first month in which nothing more happens.
    pub month_count: usize,
    pub terms: Terms,
    pub(super) annuities: Option<AnnuityTerms>,
    /// For each [`Rate`], where its years lie in `rate_values`. The last serves for all later years.
    rate_places: [std::ops::Range<usize>; Rate::COUNT],
    rate_values: Vec<Lanes>,
    pub(super) is_rate_zero: [bool; Rate::COUNT],
    opening: State,
    /// The number of premiums that were paid before the valuation date.
    premiums_paid: Lanes,
}

/// The fields are those of a [`Contract`].
#[derive(Debug, Clone)]
pub struct Terms {
    pub count: Lanes,
    pub premium: Lanes,
    pub(super) mortality_multiplier: Lanes,
    pub(super) issue: Lanes,
    pub(super) end: Lanes,
    pub(super) sum_assured: Lanes,
    pub(super) maturity_benefit: Lanes,
    pub(super) premium_interval: Lanes,
    pub(super) premium_end: Lanes,
    /// Each month, decreasing cover is multiplied by the first of these and then lowered by the second.
    pub(super) loan_growth: Lanes,
    pub(super) loan_instalment: Lanes,
}

/// The fields are those of an [`Annuity`].
#[derive(Debug, Clone)]
pub(super) struct AnnuityTerms {
    pub start: Lanes,
    pub interval: Lanes,
    pub guarantee_end: Lanes,
    /// The first month in which no payment can fall due.
    pub payments_end: Lanes,
    pub growth: Lanes,
    pub reversion: Lanes,
}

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

/// Sorts policies into batches, so that those of a batch last about as long. `values` is the list that their
/// rates lie in.
pub fn batches<'a>(policies: &'a [Policy], values: &'a [f64]) -> impl Iterator<Item = Batch> + 'a {
    // The sort key holds the kind of batch, then the length from the longest down, and then the index.
    let key_of = |(index, Policy { contract, .. }): (usize, &Policy)| {
        let family =
            u64::from(contract.kind == PolicyType::Savings) + 2 * u64::from(contract.annuity.is_some());
        let kind =
            (u64::from(contract.is_new()) * 4 + family) * 12 + (-contract.issue).rem_euclid(YEAR) as u64;
        kind << 48 | u64::from(!(contract.end as u16)) << 32 | index as u64
    };
    let mut keys: Vec<u64> = policies.iter().enumerate().map(key_of).collect();
    keys.sort_unstable();

    let mut next = 0;
    std::iter::from_fn(move || {
        let kind = keys.get(next)? >> 48;
        let member_count = keys[next..].iter().take(LANES).take_while(|&&key| key >> 48 == kind).count();
        let members = from_fn(|lane| keys[next + if lane < member_count { lane } else { 0 }] as u32 as usize);
        next += member_count;
        Some(Batch::new(policies, members, member_count, values))
    })
}

impl Batch {
    fn new(policies: &[Policy], members: [usize; LANES], member_count: usize, values: &[f64]) -> Self {
        let contracts = members.map(|index| &policies[index].contract);
        let first = contracts[0];
        let mut terms = Terms::of(&contracts);
        terms.count[member_count..].fill(0.0);
        let mut batch = Self {
            members,
            member_count,
            is_new: first.is_new(),
            has_account: first.kind == PolicyType::Savings,
            has_decreasing_cover: contracts
                .iter()
                .any(|contract| contract.kind == PolicyType::DecreasingTerm),
            months_into_year: (-first.issue).rem_euclid(YEAR) as usize,
            month_count: first.end as usize + 1,
            annuities: first.annuity.map(|_| AnnuityTerms::of(&contracts)),
            rate_places: Default::default(),
            rate_values: Vec::new(),
            is_rate_zero: [false; Rate::COUNT],
            opening: State::opening(&contracts),
            premiums_paid: contracts.map(|contract| premiums_before_valuation(contract).into()),
            terms,
        };
        batch.gather_rates(&members.map(|index| &policies[index]), values);
        batch
    }

    /// A lane's policy years are counted from the one that is current at the valuation date. For a policy that
    /// is sold later, the years before its issue repeat its first.
    fn gather_rates(&mut self, policies: &[&Policy; LANES], values: &[f64]) {
        let years_to_issue = policies.map(|policy| (policy.contract.issue.max(0) as usize).div_ceil(12));
        let year_count = (self.month_count + self.months_into_year).div_ceil(MONTHS_PER_YEAR);
        self.rate_values.reserve(Rate::COUNT + 2 * year_count);
        for rate in 0..Rate::COUNT {
            let start = self.rate_values.len();
            let first = policies[0].rates[rate];
            if let [only] = *first.in_list(values)
                && policies.iter().all(|policy| policy.rates[rate] == first)
            {
                self.rate_values.push([only; LANES]);
                self.is_rate_zero[rate] = only == 0.0;
            } else {
                let lists = policies.map(|policy| policy.rates[rate].in_list(values));
                let changing_years = (0..LANES).map(|lane| years_to_issue[lane] + lists[lane].len()).max();
                for year in 0..year_count.min(changing_years.unwrap_or(1)) {
                    let own_year =
                        |lane: usize| year.saturating_sub(years_to_issue[lane]).min(lists[lane].len() - 1);
                    self.rate_values.push(from_fn(|lane| lists[lane][own_year(lane)]));
                }
            }
            self.rate_places[rate] = start..self.rate_values.len();
        }
    }

    /// Gives each lane that holds a policy, with that policy's index in the list.
    pub fn members(&self) -> impl Iterator<Item = (usize, usize)> {
        self.members[..self.member_count].iter().copied().enumerate()
    }

    /// The policy year in which a month falls, counted from the one that is current at the valuation date.
    #[inline(always)]
    pub(super) fn year_of(&self, month: usize) -> usize {
        (month + self.months_into_year) / MONTHS_PER_YEAR
    }

    #[inline(always)]
    pub(super) fn rate(&self, rate: Rate, year: usize) -> Lanes {
        let place = &self.rate_places[rate as usize];
        self.rate_values[(place.start + year).min(place.end - 1)]
    }

    /// Whether the rate in this year may differ from that in the year before.
    #[inline(always)]
    pub(super) fn changes_in(&self, rate: Rate, year: usize) -> bool {
        year < self.rate_places[rate as usize].len()
    }

    /// Restates a cost that was set some months ago in today's money.
    pub fn inflate(&mut self, cost: Rate, months: usize) {
        let growth = self.rate(Rate::ExpenseInflation, 0).map(|rate| (1.0 + rate).powf(months as f64 / 12.0));
        for costs in &mut self.rate_values[self.rate_places[cost as usize].clone()] {
            *costs = from_fn(|lane| costs[lane] * growth[lane]);
        }
    }

    /// Where the policies stand at the valuation date.
    pub fn opening(&self) -> State {
        State {
            lives: if self.is_new { [0.0; LANES] } else { self.terms.count },
            vested: if self.is_new { [0.0; LANES] } else { self.terms.count },
            premiums_paid: from_fn(|lane| self.terms.premium[lane] * self.premiums_paid[lane]),
            ..self.opening
        }
    }

    /// For each lane, the share of its policies that a mass lapse takes, and what they would all be paid net
    /// of reinsurance. The share is zero for a policy that can no longer lapse.
    pub fn mass_lapse(&self, state: &State) -> [Lanes; 2] {
        let month = state.month as f64;
        let rate = |rate: Rate, lane: usize| self.rate(rate, self.year_of(state.month))[lane];
        let can_lapse = |lane: usize| {
            month < self.terms.end[lane]
                && self.annuities.as_ref().is_none_or(|terms| month < terms.start[lane])
        };
        let benefit = |lane: usize| {
            if self.has_account {
                return state.account[lane] * (1.0 - rate(Rate::SurrenderCharge, lane));
            }
            let assured = self.terms.sum_assured[lane].max(self.terms.maturity_benefit[lane]);
            let refund = state.premiums_paid[lane] * rate(Rate::PremiumRefund, lane);
            (assured * rate(Rate::SurrenderValue, lane) + refund) * (1.0 - rate(Rate::CededShare, lane))
        };
        [
            from_fn(|lane| if can_lapse(lane) { rate(Rate::MassLapse, lane) } else { 0.0 }),
            from_fn(|lane| state.lives[lane] * benefit(lane)),
        ]
    }
}

impl Terms {
    fn of(contracts: &[&Contract; LANES]) -> Self {
        let loans = contracts.map(Loan::of);
        Self {
            count: contracts.map(|contract| contract.count),
            premium: contracts.map(|contract| contract.premium),
            mortality_multiplier: contracts.map(|contract| contract.mortality_multiplier),
            issue: contracts.map(|contract| contract.issue.into()),
            end: contracts.map(|contract| contract.end.into()),
            sum_assured: contracts.map(|contract| contract.sum_assured),
            maturity_benefit: contracts.map(|contract| contract.maturity_benefit),
            premium_interval: contracts.map(|contract| contract.premium_interval.into()),
            premium_end: contracts.map(|contract| contract.premium_end.min(contract.end).into()),
            loan_growth: loans.map(|loan| loan.growth),
            loan_instalment: loans.map(|loan| loan.instalment),
        }
    }
}

impl AnnuityTerms {
    fn of(contracts: &[&Contract; LANES]) -> Self {
        let each = |term: fn(Annuity) -> f64| contracts.map(|contract| contract.annuity.map_or(0.0, term));
        // An annuity in arrears makes its last payment on the day that it ends.
        let is_in_arrears = each(|annuity| f64::from(annuity.first_payment > annuity.start));
        Self {
            start: each(|annuity| annuity.start.into()),
            interval: each(|annuity| annuity.interval.into()),
            guarantee_end: each(|annuity| annuity.guarantee_end.into()),
            payments_end: from_fn(|lane| f64::from(contracts[lane].end) + is_in_arrears[lane]),
            growth: each(|annuity| 1.0 + annuity.escalation),
            reversion: each(|annuity| annuity.reversion),
        }
    }
}

impl State {
    /// The numbers of policies and the premiums paid are left to [`Batch::opening`].
    fn opening(contracts: &[&Contract; LANES]) -> Self {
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
fn premiums_before_valuation(contract: &Contract) -> u32 {
    let months_paying = (contract.premium_end.min(0) - contract.issue).max(0) as u32;
    months_paying.div_ceil(contract.premium_interval as u32)
}

/// The cover as a loan that is repaid by equal monthly instalments. Level cover has no interest or instalments.
#[derive(Clone, Copy)]
struct Loan {
    growth: f64,
    instalment: f64,
    /// The balance at the valuation date, or at issue if that is later.
    balance: f64,
}

impl Loan {
    /// With g the monthly growth, n months in all and d gone by, the balance of a loan of S is
    /// S × (1 - g^(d - n))/(1 - g^-n), and with no interest it is S × (1 - d/n).
    #[inline]
    fn of(contract: &Contract) -> Self {
        let amount = contract.sum_assured;
        if contract.kind != PolicyType::DecreasingTerm {
            return Self { growth: 1.0, instalment: 0.0, balance: amount };
        }
        let months = f64::from(contract.end - contract.issue);
        let months_left = months.min(contract.end.into());
        let force = contract.loan_rate.ln_1p() / 12.0;
        if force == 0.0 {
            return Self { growth: 1.0, instalment: amount / months, balance: amount * months_left / months };
        }
        let repaid_share = |months: f64| -(-force * months).exp_m1();
        Self {
            growth: force.exp(),
            instalment: amount * force.exp_m1() / repaid_share(months),
            balance: amount * repaid_share(months_left) / repaid_share(months),
        }
    }
}
