//! The checked inputs of the program. A [`Market`] says what can be held and what is owed, and the [`Terms`]
//! say what is optimised and under which limits.

use halley_actuarial::instruments::bond::BondPayments;
use halley_actuarial::instruments::flows::Flow;
use halley_actuarial::rates::term_structure::{Shock, TermStructure};
use halley_method::vocabulary::Date;

use super::Objective;
use super::solver::Solver;

/// The face value of one unit of a bond. Every price and every payment of a bond is for one unit.
pub const UNIT_FACE_VALUE: f64 = 100.0;

pub const BASIS_POINT: f64 = 1e-4;

#[derive(Debug, Clone)]
pub struct Market {
    pub structure: TermStructure,
    /// The first scenario is the base, in which there is no shock.
    pub scenarios: Vec<Scenario>,
    pub bonds: Vec<Security>,
    /// The payments that are owed, in order of time.
    pub liabilities: Vec<Flow>,
    /// The program's dates in years from today. The first is 0, and the last is the horizon.
    pub dates: Vec<f64>,
    pub valuation_date: Option<Date>,
}

impl Market {
    pub fn horizon(&self) -> f64 {
        self.dates[self.dates.len() - 1]
    }
}

/// One sudden change of interest rates or of spreads that the portfolio must withstand.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub name: String,
    pub shock: Shock,
    pub widens_spreads: bool,
}

impl Scenario {
    pub fn of_rates(name: impl Into<String>, shock: Shock) -> Self {
        Self { name: name.into(), shock, widens_spreads: false }
    }
}

/// A bond that may be held.
#[derive(Debug, Clone)]
pub struct Security {
    pub id: String,
    /// What one unit is expected to pay, after any indexation and any defaults.
    pub payments: BondPayments,
    /// The continuous rate that is added to the model's rates to give the bond's quoted price.
    pub spread: f64,
    /// The continuous rate at which its holdings are lost by default.
    pub loss_force: f64,
    /// What is added to the spread in a scenario that widens them.
    pub spread_rise: f64,
    /// Half of the gap between the bid and the ask, as a share of the mid price.
    pub quote_cost: f64,
    pub initial_units: f64,
    pub max_units: Option<f64>,
}

impl Security {
    /// The years from today to the bond's last payment.
    pub fn maturity(&self) -> f64 {
        self.payments.flows.last().map_or(0.0, |flow| flow.time)
    }
}

/// A ceiling on the share of the portfolio that is in one group of bonds.
#[derive(Debug, Clone)]
pub struct GroupLimit {
    pub name: String,
    /// The indices of its bonds in the market, in rising order.
    pub members: Vec<usize>,
    pub max_share: f64,
}

/// The rules of the program. The fields mean what they do in the request.
///
/// The four objectives share one program, and differ only in their answers to the questions below.
#[derive(Debug, Clone)]
pub struct Terms {
    pub objective: Objective,
    /// This is 0 if the program finds the wealth.
    pub wealth: f64,
    pub transaction_cost: f64,
    pub dispersion_penalty: f64,
    pub allow_cash: bool,
    pub share_limits: Vec<GroupLimit>,
    pub max_turnover: Option<f64>,
    pub reinvestment_rate: f64,
    /// For each date, whether the request lets bonds be traded then.
    pub is_trading_date: Vec<bool>,
    pub solver: Solver,
}

impl Terms {
    /// Whether the program finds the least wealth that is needed. Otherwise it makes the most of a given one.
    pub fn finds_wealth(&self) -> bool {
        match self.objective {
            Objective::MinCost | Objective::Dedication => true,
            Objective::Maximin | Objective::Static => false,
        }
    }

    /// Whether the surplus must withstand the shocks. A dedicated portfolio meets each liability from the
    /// bonds' own payments, so the bonds' later prices do not matter to it.
    pub fn guards_against_shocks(&self) -> bool {
        match self.objective {
            Objective::Maximin | Objective::Static | Objective::MinCost => true,
            Objective::Dedication => false,
        }
    }

    /// Whether a bond may be sold, either at a trading date or at the horizon.
    pub fn may_sell(&self) -> bool {
        match self.objective {
            Objective::Maximin | Objective::Static | Objective::MinCost => true,
            Objective::Dedication => false,
        }
    }

    /// Whether the program plans for every date up to the horizon. Otherwise it looks at today alone.
    pub fn plans_later_dates(&self) -> bool {
        match self.objective {
            Objective::Maximin | Objective::MinCost | Objective::Dedication => true,
            Objective::Static => false,
        }
    }

    /// Whether the portfolio is bought today and then left alone.
    pub fn buys_and_holds(&self) -> bool {
        match self.objective {
            Objective::Dedication => true,
            Objective::Maximin | Objective::Static | Objective::MinCost => false,
        }
    }

    /// Whether bonds may be traded at the date with this index, where 0 is today.
    pub fn trades_at(&self, date: usize) -> bool {
        date == 0 || (!self.buys_and_holds() && self.is_trading_date[date])
    }

    /// Whether money may wait in cash after the date with this index. It always may if there is no trading,
    /// because it has nowhere else to go. It also may before a liability for which nothing can be sold.
    pub fn holds_cash_at(&self, date: usize) -> bool {
        let saves_for_next = !self.buys_and_holds() && self.is_trading_date.get(date + 1) == Some(&false);
        self.allow_cash || !self.trades_at(date) || saves_for_next
    }

    /// The yearly rate that waiting money earns, if it is fixed. Otherwise such money earns the forward
    /// rates.
    pub fn fixed_cash_rate(&self) -> Option<f64> {
        self.buys_and_holds().then_some(self.reinvestment_rate)
    }

    /// The weight Q on the portfolio's dispersion. It chooses among portfolios that withstand the shocks
    /// equally well, so it is 0 if no shock is guarded against.
    pub fn penalty_weight(&self) -> f64 {
        if self.guards_against_shocks() { self.dispersion_penalty } else { 0.0 }
    }

    /// The cost a(i) of buying or selling a bond, as a share of the value traded. The paper's static program
    /// has no costs.
    pub fn cost_rate(&self, bond: &Security) -> f64 {
        if self.plans_later_dates() { self.transaction_cost + bond.quote_cost } else { 0.0 }
    }
}
