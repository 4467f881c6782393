//! The kinds of payment that a projection makes, and the places in which it adds them up.

use std::ops::{AddAssign, Index};

use halley_numerics::vector::LANES;

use super::Lanes;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Premiums,
    Deaths,
    Surrenders,
    Maturities,
    Annuities,
    Expenses,
    Commission,
    CededPremiums,
    /// The reinsurer's part of the deaths and the surrenders, which are paid later in the month than the
    /// rest.
    CededClaims,
    CededPayments,
    ReinsuranceCommission,
    /// This and those after it are no part of the net outgo.
    Fees,
    RiskCharges,
    DeathGuarantee,
    MaturityGuarantee,
    InvestmentIncome,
    ChangeInAccount,
}

#[derive(Debug, Clone, Copy)]
pub enum Count {
    Opening,
    Sold,
    Matured,
    Died,
    Lapsed,
}

/// The intermediate values of a month, which only a trace keeps.
#[derive(Debug, Clone, Copy)]
pub enum Working {
    YearlyDeathRate,
    DeathRate,
    YearlyLapseRate,
    LapseRate,
    InflationIndex,
    Premium,
    DeathBenefit,
    SurrenderBenefit,
    AnnuityPayment,
    SecondLifeSurvival,
    OpeningAccount,
    AccountAfterPremium,
    Fee,
    RiskCharge,
    MidMonthAccount,
    ClosingAccount,
}

impl Flow {
    pub const COUNT: usize = Self::ChangeInAccount as usize + 1;

    /// Whether it falls at the time that `claim_timing` says, and not at the month's start.
    #[inline(always)]
    pub fn is_claim(self) -> bool {
        matches!(self, Self::Deaths | Self::Surrenders | Self::CededClaims | Self::DeathGuarantee)
    }
}

const COUNT_KINDS: usize = Count::Lapsed as usize + 1;
const WORKING_KINDS: usize = Working::ClosingAccount as usize + 1;

/// An amount of each kind of payment, which may be a present value.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct FlowValues(pub [f64; Flow::COUNT]);

impl Index<Flow> for FlowValues {
    type Output = f64;

    #[inline]
    fn index(&self, flow: Flow) -> &f64 {
        &self.0[flow as usize]
    }
}

impl AddAssign<&Self> for FlowValues {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        for (own, others) in self.0.iter_mut().zip(other.0) {
            *own += others;
        }
    }
}

impl FlowValues {
    #[inline]
    pub fn benefits(&self) -> f64 {
        self[Flow::Deaths] + self[Flow::Surrenders] + self[Flow::Maturities] + self[Flow::Annuities]
    }

    /// What the insurer pays, less the premiums.
    #[inline]
    pub fn outgo(&self) -> f64 {
        self.benefits() + self[Flow::Expenses] + self[Flow::Commission] - self[Flow::Premiums]
    }

    /// What the reinsurer pays, less its premiums.
    #[inline]
    pub fn recovered(&self) -> f64 {
        self[Flow::CededClaims] + self[Flow::CededPayments] + self[Flow::ReinsuranceCommission]
            - self[Flow::CededPremiums]
    }

    #[inline]
    pub fn net_outgo(&self) -> f64 {
        self.outgo() - self.recovered()
    }

    /// The part of [`Self::net_outgo`] that falls at the time that `claim_timing` says.
    pub fn net_claims(&self) -> f64 {
        self[Flow::Deaths] + self[Flow::Surrenders] - self[Flow::CededClaims]
    }

    #[inline]
    pub fn profit(&self) -> f64 {
        self[Flow::InvestmentIncome] - self[Flow::ChangeInAccount] - self.net_outgo()
    }
}

/// The payments and the numbers of policies in one month.
#[derive(Debug, Clone, Copy, Default)]
pub struct MonthTotals {
    pub flows: FlowValues,
    pub counts: [f64; COUNT_KINDS],
}

/// Adds each month of `more` to the same month of `months`.
pub fn add_months(months: &mut Vec<MonthTotals>, more: &[MonthTotals]) {
    months.resize(months.len().max(more.len()), MonthTotals::default());
    for (month, other) in months.iter_mut().zip(more) {
        month.flows += &other.flows;
        for (count, others) in month.counts.iter_mut().zip(other.counts) {
            *count += others;
        }
    }
}

/// One month's sums, with a separate sum for each lane.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct MonthLanes {
    pub flows: [Lanes; Flow::COUNT],
    pub counts: [Lanes; COUNT_KINDS],
}

/// Collects each month's payments over any number of runs.
#[derive(Debug, Default)]
pub struct Recorder {
    pub(super) months: Vec<MonthLanes>,
    /// The workings of the first lane in each month, if they are wanted.
    pub workings: Option<Vec<[f64; WORKING_KINDS]>>,
}

impl Recorder {
    pub fn with_workings() -> Self {
        Self { months: Vec::new(), workings: Some(Vec::new()) }
    }

    pub(super) fn make_room(&mut self, month_count: usize) {
        if self.months.len() < month_count {
            self.months.resize(month_count, MonthLanes::default());
            if let Some(workings) = &mut self.workings {
                workings.resize(month_count, [0.0; WORKING_KINDS]);
            }
        }
    }

    pub fn totals(&self) -> Vec<MonthTotals> {
        let sum = |lanes: &Lanes| (0..LANES).fold(0.0, |sum, lane| sum + lanes[lane]);
        let total = |month: &MonthLanes| MonthTotals {
            flows: FlowValues(month.flows.each_ref().map(sum)),
            counts: month.counts.each_ref().map(sum),
        };
        self.months.iter().map(total).collect()
    }
}
