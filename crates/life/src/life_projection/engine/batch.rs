//! Lays policies side by side, one in each lane of a vector.

use std::array::from_fn;
use std::hint::black_box;

use halley_actuarial::life::monthly::MONTHS_PER_YEAR;
use halley_numerics::vector::LANES;

use super::state::premiums_before_valuation;
use super::terms::{AnnuityTerms, Terms};
use super::{Lanes, Policy, Rate, State, YEAR};
use crate::life_projection::PolicyType;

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
    /// The large fields are boxed, since a batch is moved several times.
    pub terms: Box<Terms>,
    pub(super) annuities: Option<Box<AnnuityTerms>>,
    /// For each [`Rate`], where its years lie in `rate_values`. The last serves for all later years.
    rate_places: [std::ops::Range<usize>; Rate::COUNT],
    rate_values: Vec<Lanes>,
    pub(super) is_rate_zero: [bool; Rate::COUNT],
    opening: Box<State>,
    /// The number of premiums that were paid before the valuation date.
    premiums_paid: Lanes,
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
        fetch(keys[next..].iter().take(LANES).map(|&key| &policies[key as u32 as usize]), values);
        Some(Batch::new(policies, members, member_count, values))
    })
}

/// Brings the next batch's policies into the cache. The loop decides nothing, so the processor waits for them
/// all at once, where building a batch would wait for each in turn.
#[inline]
fn fetch<'a>(policies: impl Iterator<Item = &'a Policy>, values: &[f64]) {
    for Policy { contract, rates, .. } in policies {
        black_box((contract.count, contract.kind, rates[Rate::COUNT / 2], rates[Rate::COUNT - 1]));
        black_box(rates[Rate::Death as usize].in_list(values)[0]);
    }
}

impl Batch {
    fn new(policies: &[Policy], members: [usize; LANES], member_count: usize, values: &[f64]) -> Self {
        let contracts = members.map(|index| &policies[index].contract);
        let first = contracts[0];
        let mut terms = Box::new(Terms::of(&contracts));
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
            annuities: first.annuity.map(|_| Box::new(AnnuityTerms::of(&contracts))),
            rate_places: Default::default(),
            rate_values: Vec::new(),
            is_rate_zero: [false; Rate::COUNT],
            opening: Box::new(State::opening(&contracts)),
            premiums_paid: contracts.map(|contract| premiums_before_valuation(contract).into()),
            terms,
        };
        batch.gather_rates(&members.map(|index| &policies[index]), values);
        batch
    }

    /// A lane's policy years are counted from the one that is current at the valuation date. For a policy
    /// that is sold later, the years before its issue repeat its first.
    fn gather_rates(&mut self, policies: &[&Policy; LANES], values: &[f64]) {
        let years_to_issue = policies.map(|policy| (policy.contract.issue.max(0) as usize).div_ceil(12));
        let year_count = (self.month_count + self.months_into_year).div_ceil(MONTHS_PER_YEAR);
        self.rate_values.reserve(2 * Rate::COUNT + 2 * year_count);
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
                let lanes_in = |year: usize| -> Lanes {
                    from_fn(|lane| {
                        lists[lane][year.saturating_sub(years_to_issue[lane]).min(lists[lane].len() - 1)]
                    })
                };
                self.rate_values.extend((0..year_count.min(changing_years.unwrap_or(1))).map(lanes_in));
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
            ..*self.opening
        }
    }
}
