//! One row of the book, in the form that the engine projects. Times are in months from the valuation date.

use halley_method::vocabulary::YearlyValues;

use crate::life_projection::PolicyType;

/// A month that no projection reaches.
pub const NEVER: i32 = 1_000_000;

#[derive(Debug, Clone)]
pub struct Policy {
    /// The row's index in its chunk.
    pub row: usize,
    pub contract: Contract,
    /// The values of each [`Rate`], from the current policy year on.
    pub rates: [YearlyValues; Rate::COUNT],
}

#[derive(Debug, Clone)]
pub struct Contract {
    pub kind: PolicyType,
    pub count: f64,
    pub entry_age: u32,
    pub mortality_multiplier: f64,
    /// This is below zero for a policy in force.
    pub issue: i32,
    /// The month in which the policy matures, or by which all its lives have died.
    pub end: i32,
    pub sum_assured: f64,
    pub maturity_benefit: f64,
    /// The yearly interest of the loan that decreasing cover follows.
    pub loan_rate: f64,
    /// This is NaN if the premium is to be solved.
    pub premium: f64,
    /// The months between two premiums. It is [`NEVER`] for a single premium.
    pub premium_interval: i32,
    /// The first month in which no premium can fall due.
    pub premium_end: i32,
    pub account: f64,
    pub annuity: Option<Annuity>,
}

#[derive(Debug, Clone, Copy)]
pub struct Annuity {
    /// From this month on there are no lapses and no death benefit.
    pub start: i32,
    pub first_payment: i32,
    /// The months between two payments.
    pub interval: i32,
    /// The first month whose payment is not guaranteed.
    pub guarantee_end: i32,
    /// The amount of one payment, at the level of the last that was made.
    pub payment: f64,
    pub escalation: f64,
    /// This is 0 if there is no second life.
    pub reversion: f64,
}

impl Contract {
    pub fn is_new(&self) -> bool {
        self.issue >= 0
    }

    /// An account has a guarantee if it pays a least amount on death or at maturity.
    pub fn has_guarantee(&self) -> bool {
        self.sum_assured > 0.0 || self.maturity_benefit > 0.0
    }

    /// The whole policy years that have passed at the valuation date.
    pub fn completed_years(&self) -> u32 {
        (-self.issue).max(0) as u32 / 12
    }
}

/// What is looked up for each policy year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rate {
    Death,
    SecondDeath,
    MortalityMultiplier,
    Lapse,
    SurrenderValue,
    PremiumRefund,
    AcquisitionExpense,
    MaintenanceExpense,
    ClaimExpense,
    PremiumExpense,
    ExpenseInflation,
    Commission,
    PremiumLoad,
    AccountFee,
    RiskCharge,
    SurrenderCharge,
    CededShare,
    ReinsuranceCommission,
    MassLapse,
}

impl Rate {
    pub const COUNT: usize = Self::MassLapse as usize + 1;
    pub const ALL: [Self; Self::COUNT] = [
        Self::Death,
        Self::SecondDeath,
        Self::MortalityMultiplier,
        Self::Lapse,
        Self::SurrenderValue,
        Self::PremiumRefund,
        Self::AcquisitionExpense,
        Self::MaintenanceExpense,
        Self::ClaimExpense,
        Self::PremiumExpense,
        Self::ExpenseInflation,
        Self::Commission,
        Self::PremiumLoad,
        Self::AccountFee,
        Self::RiskCharge,
        Self::SurrenderCharge,
        Self::CededShare,
        Self::ReinsuranceCommission,
        Self::MassLapse,
    ];
}
