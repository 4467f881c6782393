//! Works out the prices that the program needs. A [`Stage`] holds those of one date, under every scenario.
//!
//! Time passes along the base path: a curve rolls along its forward rates, and a short rate follows its mean.
//! Each shock strikes the rates that the base path has reached at the date. Halley reads Navarro and Nave
//! (1997) in this way because it fits their tables best.

use halley_actuarial::instruments::flows::{Flow, SAME_TIME, after};
use halley_actuarial::rates::term_structure::UnitPrice;
use halley_method::{Cancelled, Context};

use super::market::{Market, Scenario, Security, Terms};

/// The prices at one date. The symbols are those of `program.rs`.
#[derive(Debug)]
pub struct Stage {
    /// The years from today.
    pub time: f64,
    /// The bonds that still have payments to make.
    pub bonds: Vec<BondValue>,
    /// The value Lʲ(s) of the liabilities that fall due after this date.
    pub liabilities: Valuation,
    /// The liability ℓ(s) that is paid at this date.
    pub liability_due: f64,
    /// The value of 1 in cash. No shock changes it, so cash hedges nothing.
    pub cash: Valuation,
    /// The factor g(s+1) by which cash grows until the next date.
    pub cash_growth: f64,
    /// The price Pʲ(s) of 1 that is paid at the horizon, by scenario.
    pub horizon_discounts: Vec<f64>,
}

impl Stage {
    /// The surplus at the horizon in each scenario j: (the assets' value − Lʲ(s)) / Pʲ(s).
    pub fn surpluses(&self, assets: &Valuation) -> Vec<f64> {
        let surplus = |scenario: usize| {
            (assets.values[scenario] - self.liabilities.values[scenario]) / self.horizon_discounts[scenario]
        };
        (0..self.horizon_discounts.len()).map(surplus).collect()
    }

    /// Values a portfolio of this stage's bonds. `units` has an entry for every bond of the market.
    pub fn value_portfolio(&self, units: &[f64]) -> Valuation {
        let mut portfolio = Valuation::zero(self.horizon_discounts.len());
        for bond in &self.bonds {
            portfolio.add(units[bond.index], &bond.valuation);
        }
        portfolio
    }
}

/// One unit of one bond at one date.
#[derive(Debug)]
pub struct BondValue {
    /// The bond's index in the market.
    pub index: usize,
    pub valuation: Valuation,
    /// The income c(s+1, i): the unit's payments up to the next date, with interest to that date.
    pub income: f64,
}

/// The value of some payments, with the sums that give their duration and their dispersion. Valuations can be
/// added, which is how a portfolio is valued from its bonds.
#[derive(Debug, Clone, Default)]
pub struct Valuation {
    /// The value in each scenario, with the base scenario first.
    pub values: Vec<f64>,
    /// Σ value × B(τ), where the loading B(τ) is how far the logarithm of a price falls for each unit of a
    /// level shock, and τ is the time until the payment.
    loading_sum: f64,
    /// Σ value × d², where d is the time between the payment and the nearest liability or the horizon.
    squared_distance_sum: f64,
    /// The years until the last payment.
    longest_term: f64,
}

impl Valuation {
    fn zero(scenario_count: usize) -> Self {
        Self { values: vec![0.0; scenario_count], ..Self::default() }
    }

    /// The value if there is no shock.
    pub fn base_value(&self) -> f64 {
        self.values[0]
    }

    pub fn add(&mut self, units: f64, other: &Self) {
        for (sum, value) in self.values.iter_mut().zip(&other.values) {
            *sum += units * value;
        }
        self.loading_sum += units * other.loading_sum;
        self.squared_distance_sum += units * other.squared_distance_sum;
        if units > 0.0 {
            self.longest_term = self.longest_term.max(other.longest_term);
        }
    }

    /// Navarro and Nave (1997), equations (14) and (15): duration = B⁻¹(Σ value × B(τ) / Σ value). It is the
    /// term of the zero-coupon bond that a level shock moves by the same share. It is `None` unless the value
    /// is positive.
    pub fn duration(&self, market: &Market) -> Option<f64> {
        let term = market.structure.term_of(self.loading_sum / self.base_value());
        // Under strong mean reversion all long loadings round to one number, which has no inverse.
        let duration = if term.is_finite() { term } else { self.longest_term };
        (self.base_value() > 0.0).then_some(duration)
    }

    /// M² = Σ value × d² / Σ value, in years squared. With no liabilities, d is the distance from the
    /// horizon, and this is the measure in Navarro and Nave (1997), equations (16) and (24). It is `None`
    /// unless the value is positive.
    pub fn dispersion(&self) -> Option<f64> {
        (self.base_value() > 0.0).then(|| self.squared_distance_sum / self.base_value())
    }
}

/// Prices every date that the program looks at.
pub fn stages(market: &Market, terms: &Terms, context: &Context) -> Result<Vec<Stage>, Cancelled> {
    let count = if terms.plans_later_dates() { market.dates.len() } else { 1 };
    context.map(count, |date| stage(market, terms, date, context))
}

fn stage(market: &Market, terms: &Terms, date: usize, context: &Context) -> Result<Stage, Cancelled> {
    let time = market.dates[date];
    // The shocks are needed only where there is trading.
    let scenario_count = if terms.trades_at(date) { market.scenarios.len() } else { 1 };
    let pricer = Pricer {
        market,
        time,
        next_time: market.dates.get(date + 1).copied().unwrap_or(time),
        price: market.structure.prices_at(time),
        scenarios: &market.scenarios[..scenario_count],
        later_liabilities: after(&market.liabilities, time),
        fixed_cash_rate: terms.fixed_cash_rate(),
    };

    let mut bonds = Vec::new();
    for (index, security) in market.bonds.iter().enumerate() {
        if security.maturity() > time + SAME_TIME {
            context.check()?;
            let flows = after(&security.payments.flows, time);
            let valuation = pricer.value(flows, Some(security));
            bonds.push(BondValue { index, valuation, income: pricer.income(flows) });
        }
    }

    let paid_count = market.liabilities.len() - pricer.later_liabilities.len();
    let liability_due = match market.liabilities[..paid_count].last() {
        Some(latest) if latest.time >= time - SAME_TIME => latest.amount,
        _ => 0.0,
    };
    let one_at_horizon = Flow { time: market.horizon(), amount: 1.0 };
    Ok(Stage {
        time,
        bonds,
        liabilities: pricer.value(pricer.later_liabilities, None),
        liability_due,
        cash: Valuation { values: vec![1.0; scenario_count], ..Valuation::default() },
        cash_growth: pricer.growth_to_next_date(time),
        horizon_discounts: pricer.value(&[one_at_horizon], None).values,
    })
}

/// Values payments at one date. The times of the payments are in years from today.
struct Pricer<'a, Price> {
    market: &'a Market,
    time: f64,
    next_time: f64,
    /// This gives P(τ), the price on the base path of 1 that is due τ years after the date.
    price: Price,
    scenarios: &'a [Scenario],
    later_liabilities: &'a [Flow],
    fixed_cash_rate: Option<f64>,
}

impl<Price: Fn(f64) -> UnitPrice> Pricer<'_, Price> {
    /// The value in scenario j is Σ amount × Pʲ(τ) × exp(−spread × τ), where τ is the time until a payment.
    /// Only a bond has a spread.
    fn value(&self, flows: &[Flow], bond: Option<&Security>) -> Valuation {
        let spread = bond.map_or(0.0, |bond| bond.spread);
        let spread_rise = bond.map_or(0.0, |bond| bond.spread_rise);
        let mut valuation = Valuation::zero(self.scenarios.len());
        for flow in flows {
            let unit = (self.price)(flow.time - self.time);
            let value = flow.amount * (unit.log_price - spread * unit.term).exp();
            for (sum, scenario) in valuation.values.iter_mut().zip(self.scenarios) {
                let widened = if scenario.widens_spreads { (-spread_rise * unit.term).exp() } else { 1.0 };
                *sum += value * widened * self.market.structure.shock_factor(&scenario.shock, &unit);
            }
            valuation.loading_sum += value * unit.loading;
            valuation.squared_distance_sum += value * self.distance_to_need(flow.time).powi(2);
            valuation.longest_term = unit.term;
        }
        valuation
    }

    /// The years between a payment and the nearest time at which money is needed, which is a later liability
    /// or the horizon.
    fn distance_to_need(&self, payment_time: f64) -> f64 {
        let following = self.later_liabilities.partition_point(|flow| flow.time < payment_time);
        let neighbours = self.later_liabilities[following.saturating_sub(1)..].iter().take(2);

        let mut distance = (payment_time - self.market.horizon()).abs();
        for liability in neighbours {
            distance = distance.min((payment_time - liability.time).abs());
        }
        distance
    }

    /// What those of the `flows` that fall by the next date are worth then, with interest.
    fn income(&self, flows: &[Flow]) -> f64 {
        let paid_count = flows.len() - after(flows, self.next_time).len();
        flows[..paid_count].iter().map(|flow| flow.amount * self.growth_to_next_date(flow.time)).sum()
    }

    /// What 1 that is received at `start` has grown to by the next date.
    fn growth_to_next_date(&self, start: f64) -> f64 {
        if let Some(rate) = self.fixed_cash_rate {
            return (1.0 + rate).powf(self.next_time - start);
        }
        let log_price = |time: f64| (self.price)(time - self.time).log_price;
        (log_price(start) - log_price(self.next_time)).exp()
    }
}
