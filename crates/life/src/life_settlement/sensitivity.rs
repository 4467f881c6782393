//! Expected flows after a change in the lifetime or the premiums.

use super::policy::{Expected, Policy, Terms, roots};
use super::survival::{Estimate, by_month, mean_months};
use super::{SettlementChange, SettlementSensitivity};

const MULTIPLIER_CHANGES: [f64; 2] = [-0.25, 0.25];
const PREMIUM_RISES: [f64; 2] = [0.1, 0.25];

/// One change, and the flows of one policy or the sum of several under it.
#[derive(Debug, Clone)]
pub struct Changed {
    change: SettlementChange,
    size: f64,
    flows: Expected,
    capped_policies: usize,
}

impl Changed {
    /// With no flows yet.
    pub fn all(shifts: &[f64]) -> Vec<Self> {
        let sizes = [
            (SettlementChange::LifeExpectancyMonths, shifts),
            (SettlementChange::MortalityMultiplier, &MULTIPLIER_CHANGES),
            (SettlementChange::Premiums, &PREMIUM_RISES),
        ];
        sizes
            .into_iter()
            .flat_map(|(change, sizes)| {
                sizes.iter().map(move |&size| Self {
                    change,
                    size,
                    flows: Expected::default(),
                    capped_policies: 0,
                })
            })
            .collect()
    }

    pub fn of(&self, policy: &Policy, multiplier: f64, terms: Terms) -> Self {
        let (estimate, premium_factor) = match self.change {
            SettlementChange::LifeExpectancyMonths => {
                (Estimate::MeanMonths(mean_months(&policy.table, multiplier) + self.size), 1.0)
            }
            SettlementChange::MortalityMultiplier => {
                (Estimate::Multiplier(multiplier * (1.0 + self.size)), 1.0)
            }
            SettlementChange::Premiums => (Estimate::Multiplier(multiplier), 1.0 + self.size),
        };
        let survival = by_month(&policy.table, estimate.multiplier(&policy.table), terms.improvement_rate);
        Self {
            flows: policy.schedule(premium_factor, terms).expected(&survival),
            capped_policies: usize::from(!estimate.is_in_reach(&policy.table)),
            ..*self
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.flows.add(&other.flows);
        self.capped_policies += other.capped_policies;
    }

    pub fn summary(&self, target_yield: f64) -> SettlementSensitivity {
        let Self { change, size, capped_policies, .. } = *self;
        SettlementSensitivity {
            change,
            size,
            price_at_target_yield: self.flows.price(target_yield),
            irr_expected_cash_flow: roots(&self.flows.net).next(),
            capped_policies,
        }
    }
}
