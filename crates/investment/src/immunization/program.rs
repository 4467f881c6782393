//! Builds the linear program that chooses the bonds.
//!
//! # The symbols
//!
//! The dates are s = 0, …, K, where 0 is today and K is the horizon. The bonds are i, and the scenarios are
//! j. A price without a j is that of the base scenario. These are given, and `stage.rs` works out the prices:
//!
//! ```text
//! W          the wealth that is invested today
//! pʲ(s, i)   the price of one unit of a bond
//! c(s, i)    what a unit paid since the date before, with interest up to date s
//! a(i)       the cost of dealing, as a share of the value traded
//! ℓ(s)       the liability that is due at date s
//! Lʲ(s)      the value of the later liabilities
//! Pʲ(s)      the price of 1 that is paid at the horizon
//! g(s)       the factor by which cash has grown since the date before
//! M²(s, i)   the dispersion of a bond's payments about the liabilities
//! Q          the penalty on dispersion
//! ```
//!
//! These are the variables:
//!
//! ```text
//! x(s, i) ≥ 0   the units held after trading; x(−1, i) is the initial holding, which is given
//! b(s, i) ≥ 0   the units bought
//! z(s, i) ≥ 0   the units sold
//! w(s) ≥ 0      the cash kept until the next date; it is 0 unless cash is allowed
//! V(s)          the surplus at the horizon that is guaranteed at date s; it may be negative
//! ```
//!
//! # The program of `maximin`
//!
//! ```text
//! maximise    Σ over s ≤ K of V(s)  −  Q × Σ over s < K and i of M²(s, i) x(s, i)
//!
//! holdings    x(s, i) = x(s−1, i) + b(s, i) − z(s, i)                             s < K, every i
//! spending    T(s) = Σᵢ p(s, i) [(1 + a(i)) b(s, i) − (1 − a(i)) z(s, i)]         s < K
//! budget      T(0) + w(0) + ℓ(0) = W
//!             T(s) + w(s) + ℓ(s) = Σᵢ c(s, i) x(s−1, i) + g(s) w(s−1)             0 < s < K
//! guarantee   V(s) Pʲ(s) ≤ Σᵢ pʲ(s, i) x(s, i) + w(s) − Lʲ(s)                     s < K, every j
//! horizon     V(K) + ℓ(K) ≤ Σᵢ [c(K, i) + (1 − a(i)) p(K, i)] x(K−1, i) + g(K) w(K−1)
//!
//! and, at each s < K, whichever of these limits the request sets:
//! units       x(s, i) ≤ max_units(i)
//! shares      Σ over a group of p(s, i) x(s, i) ≤ max_share × [Σᵢ p(s, i) x(s, i) + w(s)]
//! turnover    Σᵢ p(s, i) z(s, i) ≤ max_turnover × Σᵢ p(s, i) x(s−1, i)
//! ```
//!
//! With no liabilities, cash or limits, this is the dynamic model of Navarro and Nave (1997), section 4.3,
//! with their objective (23) and the costs of their section 5. Halley drops each bond once it has matured, in
//! place of their constraints (iii) to (v), which are inconsistent as printed.
//!
//! # The other objectives
//!
//! - `min_cost` makes W a variable, and minimises W plus the penalty. Every V(s) is fixed at 0. Each budget
//!   becomes ≤, so that money that is not needed may be left over.
//! - `static` keeps only date 0, and has a(i) = 0. It is the paper's program (13), with the objective (17).
//! - `dedication` minimises W too, with budgets as in `min_cost`, but has no penalty and no guarantee. It
//!   buys only at date 0 and never sells, not even at the horizon. After date 0 it may always keep cash.
//!
//! At a date with no trading, the holdings stay as they are and there is no guarantee.
//!
//! # How it is put to the solver
//!
//! The solver minimises, so the objective of `maximin` is negated.
//!
//! Purchases need no variable. With Δ = x(s, i) − x(s−1, i), the holdings row gives b = Δ + z. So b ≥ 0
//! becomes Δ + z ≥ 0, and one bond's spending becomes p (1 + a) Δ + 2 a p z.
//!
//! The solver is most accurate on numbers near 1. Every amount of money is therefore divided by a scale, and
//! a holding is its face value divided by the same scale. Prices are then for 1 of face value.

use halley_numerics::optimisation::linear_program::{Expression, LinearProgram};

use super::ObstacleKind;
use super::market::{Market, Terms, UNIT_FACE_VALUE};
use super::stage::{BondValue, Stage};

/// A limit on a holding of this many times the scale cannot bind. It is left out, because so large a number
/// would cost the solver precision.
const NON_BINDING_LIMIT: f64 = 1e6;

/// When the limits are loosened, cash counts this many times, so that a limit which was set is named first.
const CASH_EXCESS_WEIGHT: f64 = 10.0;
/// The wealth then has this small cost, which keeps it from growing without bound.
const LOOSENED_WEALTH_WEIGHT: f64 = 1e-5;
/// Money that is added later is cheaper by this force, beyond what any bond earns, so that it comes when it
/// is needed and no sooner.
const TOP_UP_IMPATIENCE: f64 = 0.01;

/// Everything that a program is built from.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub market: &'a Market,
    pub terms: &'a Terms,
    pub stages: &'a [Stage],
    /// The amount of money that counts as 1 in the program.
    pub scale: f64,
}

impl<'a> Problem<'a> {
    /// The scale is the wealth plus the value of the initial holdings, or the value of the liabilities if
    /// that is larger.
    pub fn new(market: &'a Market, terms: &'a Terms, stages: &'a [Stage]) -> Self {
        let initial_value =
            |bond: &BondValue| market.bonds[bond.index].initial_units * bond.valuation.base_value();
        let held: f64 = stages[0].bonds.iter().map(initial_value).sum();

        let price = market.structure.prices_at(0.0);
        let owed: f64 =
            market.liabilities.iter().map(|flow| flow.amount.abs() * price(flow.time).log_price.exp()).sum();

        Self { market, terms, stages, scale: (terms.wealth + held).max(owed) }
    }
}

/// A linear program, with the expressions from which its solution is read. They are in scaled units.
pub struct Program {
    pub linear: LinearProgram,
    /// The holdings x(s, i), by date before the horizon and then in the order of that stage's bonds.
    pub holdings: Vec<Vec<Expression>>,
    /// The cash w(0).
    pub opening_cash: Expression,
    /// The wealth W.
    pub wealth: Expression,
    pub excesses: Vec<Excess>,
}

/// The amount by which a limit is broken at one date, in a variant that allows that.
pub struct Excess {
    pub kind: ObstacleKind,
    pub date: usize,
    /// The index of the bond or of the group, if the limit is on one.
    pub index: usize,
    pub amount: Expression,
}

/// Which version of the program to build.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant<'a> {
    /// The program as it is stated above.
    Full,
    /// The full program, with every holding fixed at 0 unless it is marked here. The marks are laid out as
    /// [`Program::holdings`] is.
    OnlyHoldings(&'a [Vec<bool>]),
    /// A program for the least wealth that pays the liabilities before the horizon, with no guarantee. It
    /// serves to explain why the full program is infeasible.
    OnlyPayments,
    /// A program for the least sum by which the limits, and any ban on cash, must be broken.
    Loosened,
    /// A program for the least money that must be added to the wealth, each part as late as it can be.
    ToppedUp,
}

/// Builds the program date by date, with each date's income passing into the next date's budget.
pub fn build(problem: Problem, variant: Variant) -> Program {
    let Problem { market, terms, stages, scale } = problem;
    let is_full = matches!(variant, Variant::Full | Variant::OnlyHoldings(_));
    let has_surpluses = is_full || terms.finds_wealth();
    let initial_holdings = market.bonds.iter().map(|bond| UNIT_FACE_VALUE * bond.initial_units / scale);
    let mut builder = Builder {
        linear: LinearProgram::default(),
        market,
        terms,
        scale,
        variant,
        is_wealth_given: variant != Variant::OnlyPayments && !terms.finds_wealth(),
        penalty_weight: if is_full { terms.penalty_weight() } else { 0.0 },
        held: initial_holdings.map(Expression::from).collect(),
        excesses: Vec::new(),
    };

    let wealth = builder.wealth();
    let mut income = wealth.clone();
    let mut holdings = Vec::new();
    let mut opening_cash = Expression::default();
    for (date, stage) in stages.iter().enumerate() {
        let available = income.plus(-1.0, &Expression::from(stage.liability_due / scale));
        let is_horizon = date + 1 == market.dates.len();
        if is_horizon {
            if has_surpluses {
                builder.add_horizon_row(stage, available);
            }
            break;
        }

        let cash = builder.add_budget(date, stage, available);
        if has_surpluses && terms.guards_against_shocks() && terms.trades_at(date) {
            builder.add_guarantee(stage, &cash);
        }

        income = builder.next_income(stage, &cash);
        holdings.push(stage.bonds.iter().map(|bond| builder.held[bond.index].clone()).collect());
        if date == 0 {
            opening_cash = cash;
        }
    }
    Program { linear: builder.linear, holdings, opening_cash, wealth, excesses: builder.excesses }
}

/// A program that is being built. The argument of each new variable is its coefficient in the objective.
struct Builder<'a> {
    linear: LinearProgram,
    market: &'a Market,
    terms: &'a Terms,
    scale: f64,
    variant: Variant<'a>,
    /// Whether W is given and the surpluses V(s) are maximised. Otherwise they are 0, and W is minimised.
    is_wealth_given: bool,
    penalty_weight: f64,
    /// The latest holding of each bond of the market.
    held: Vec<Expression>,
    excesses: Vec<Excess>,
}

impl Builder<'_> {
    /// The wealth W, which is either a constant or a variable to be minimised.
    fn wealth(&mut self) -> Expression {
        if self.is_wealth_given {
            Expression::from(self.terms.wealth / self.scale)
        } else {
            let is_loosened = self.variant == Variant::Loosened;
            self.linear.free_variable(if is_loosened { LOOSENED_WEALTH_WEIGHT } else { 1.0 })
        }
    }

    /// A new surplus V(s), which is either a variable to be maximised or the constant 0.
    fn new_surplus(&mut self) -> Expression {
        if self.is_wealth_given { self.linear.free_variable(-1.0) } else { Expression::default() }
    }

    /// The amount by which a limit may be broken, which is 0 unless this variant loosens it. `bond` is any
    /// bond of a limit that has some.
    fn excess(&mut self, kind: ObstacleKind, date: usize, index: usize, bond: Option<usize>) -> Expression {
        let cost = match (self.variant, kind) {
            (Variant::ToppedUp, ObstacleKind::Wealth) => {
                let time = self.market.dates[date];
                let widest = self.market.bonds.iter().map(|bond| bond.spread).fold(0.0, f64::max);
                (self.market.structure.prices_at(0.0)(time).log_price - (widest + TOP_UP_IMPATIENCE) * time)
                    .exp()
            }
            (Variant::Loosened, ObstacleKind::AllowCash) => CASH_EXCESS_WEIGHT,
            (Variant::Loosened, kind) if kind != ObstacleKind::Wealth => 1.0,
            _ => return Expression::default(),
        };
        let amount = match bond {
            Some(bond) => self.linear.variable_in_block(self.terms.solver.block_of(bond), cost),
            None => self.linear.nonnegative_variable(cost),
        };
        self.excesses.push(Excess { kind, date, index, amount: amount.clone() });
        amount
    }

    /// The right side of the next date's budget: g(s+1) w(s) + Σᵢ c(s+1, i) x(s, i).
    fn next_income(&self, stage: &Stage, cash: &Expression) -> Expression {
        let mut income = Expression::default().plus(stage.cash_growth, cash);
        for bond in stage.bonds.iter().filter(|bond| bond.income != 0.0) {
            income.add(bond.income / UNIT_FACE_VALUE, &self.held[bond.index]);
        }
        income
    }

    /// Adds one date's trades, budget and limits, and returns the cash w(s) that is kept. `available` is the
    /// date's income less its liability.
    fn add_budget(&mut self, date: usize, stage: &Stage, available: Expression) -> Expression {
        let cash = if self.terms.holds_cash_at(date) {
            self.linear.nonnegative_variable(0.0)
        } else {
            self.excess(ObstacleKind::AllowCash, date, 0, None)
        };

        let top_up = self.excess(ObstacleKind::Wealth, date, 0, None);
        let mut left_over = available.plus(1.0, &top_up).plus(-1.0, &cash);
        if self.terms.trades_at(date) {
            let spending = self.add_trades(date, stage);
            left_over.add(-1.0, &spending);
        }
        if self.is_wealth_given && self.variant != Variant::ToppedUp {
            self.linear.require_zero(left_over);
        } else {
            self.linear.require_nonnegative(left_over);
        }

        // The share limits add an equation. It must follow the budget, because the shadow price of the
        // program's first equation is reported as the marginal value of wealth.
        if self.terms.trades_at(date) {
            self.add_share_limits(date, stage, &cash);
        }
        cash
    }

    /// Gives each bond a new holding, adds the limit on turnover, and returns the spending T(s).
    fn add_trades(&mut self, date: usize, stage: &Stage) -> Expression {
        let max_turnover = self.terms.max_turnover;
        let mut spending = Expression::default();
        let mut unused_turnover = Expression::default();

        for (position, bond) in stage.bonds.iter().enumerate() {
            let price = bond.valuation.base_value() / UNIT_FACE_VALUE;
            let cost_rate = self.terms.cost_rate(&self.market.bonds[bond.index]);
            // A sale needs a variable of its own only if there is something to sell, and if it costs
            // something or is limited.
            let was_held = !self.held[bond.index].is_zero();
            let has_sale = was_held && self.terms.may_sell() && (cost_rate > 0.0 || max_turnover.is_some());
            let block = self.terms.solver.block_of(bond.index);
            let sold = has_sale.then(|| self.linear.variable_in_block(block, 0.0));

            let holding = match self.variant {
                Variant::OnlyHoldings(is_marked) if !is_marked[date][position] => Expression::default(),
                _ => self.new_holding(date, bond),
            };
            let previous = std::mem::replace(&mut self.held[bond.index], holding.clone());
            let change = holding.plus(-1.0, &previous);
            spending.add(price * (1.0 + cost_rate), &change);

            if let Some(sold) = sold {
                spending.add(2.0 * cost_rate * price, &sold);
                unused_turnover.add(price * max_turnover.unwrap_or_default(), &previous);
                unused_turnover.add(-price, &sold);

                let bought = change.plus(1.0, &sold);
                self.linear.require_nonnegative(bought);
            } else if was_held && !self.terms.may_sell() {
                self.linear.require_nonnegative(change);
            }
        }

        if max_turnover.is_some() {
            let excess = self.excess(ObstacleKind::MaxTurnover, date, 0, None);
            self.linear.require_nonnegative(unused_turnover.plus(1.0, &excess));
        }
        spending
    }

    /// A new holding x(s, i), with its penalty Q M²(s, i) in the objective and its limit on units.
    fn new_holding(&mut self, date: usize, bond: &BondValue) -> Expression {
        let dispersion = bond.valuation.dispersion().unwrap_or_default();
        let penalty = self.penalty_weight * dispersion / UNIT_FACE_VALUE;
        let holding = self.linear.variable_in_block(self.terms.solver.block_of(bond.index), penalty);

        let security = &self.market.bonds[bond.index];
        if let Some(max_units) = security.max_units {
            // An initial holding that cannot be sold is allowed to stay above the limit.
            let unsellable_units = if self.terms.may_sell() { 0.0 } else { security.initial_units };
            let limit = UNIT_FACE_VALUE * max_units.max(unsellable_units) / self.scale;
            if limit < NON_BINDING_LIMIT {
                let excess = self.excess(ObstacleKind::MaxUnits, date, bond.index, Some(bond.index));
                self.linear
                    .require_nonnegative(Expression::from(limit).plus(1.0, &excess).plus(-1.0, &holding));
            }
        }
        holding
    }

    /// Adds a row for each group, which keeps the group's value within its share of the bonds and the cash.
    fn add_share_limits(&mut self, date: usize, stage: &Stage, cash: &Expression) {
        if self.terms.share_limits.is_empty() {
            return;
        }

        // The portfolio's total value is a variable of its own. Each limit then involves only the bonds of
        // its group, which keeps the program sparse.
        let total = self.linear.free_variable(0.0);
        let mut total_less_parts = total.clone().plus(-1.0, cash);
        for bond in &stage.bonds {
            total_less_parts.add(-bond.valuation.base_value() / UNIT_FACE_VALUE, &self.held[bond.index]);
        }
        self.linear.require_zero(total_less_parts);

        let position_of = |&bond: &usize| stage.bonds.binary_search_by_key(&bond, |value| value.index).ok();
        for (index, limit) in self.terms.share_limits.iter().enumerate() {
            let mut held = Expression::default();
            for bond in limit.members.iter().filter_map(position_of).map(|position| &stage.bonds[position]) {
                held.add(bond.valuation.base_value() / UNIT_FACE_VALUE, &self.held[bond.index]);
            }
            if !held.is_zero() {
                let excess =
                    self.excess(ObstacleKind::ShareLimits, date, index, limit.members.first().copied());
                self.linear.require_nonnegative(excess.plus(limit.max_share, &total).plus(-1.0, &held));
            }
        }
    }

    /// Adds a row for each scenario, in which the assets less the later liabilities must be enough to buy
    /// V(s) at the horizon.
    fn add_guarantee(&mut self, stage: &Stage, cash: &Expression) {
        let guaranteed = self.new_surplus();
        for (scenario, horizon_discount) in stage.horizon_discounts.iter().enumerate() {
            let mut net_assets = Expression::from(-stage.liabilities.values[scenario] / self.scale);
            net_assets.add(stage.cash.values[scenario], cash);
            for bond in &stage.bonds {
                net_assets.add(bond.valuation.values[scenario] / UNIT_FACE_VALUE, &self.held[bond.index]);
            }
            self.linear.require_nonnegative(net_assets.plus(-horizon_discount, &guaranteed));
        }
    }

    /// Adds the row for the horizon, at which the remaining bonds are sold if they may be. `available` is the
    /// last income less the last liability.
    fn add_horizon_row(&mut self, stage: &Stage, mut available: Expression) {
        if self.terms.may_sell() {
            for bond in &stage.bonds {
                let share_received = 1.0 - self.terms.cost_rate(&self.market.bonds[bond.index]);
                let proceeds = share_received * bond.valuation.base_value() / UNIT_FACE_VALUE;
                available.add(proceeds, &self.held[bond.index]);
            }
        }
        let terminal_surplus = self.new_surplus();
        self.linear.require_nonnegative(available.plus(-1.0, &terminal_surplus));
    }
}
