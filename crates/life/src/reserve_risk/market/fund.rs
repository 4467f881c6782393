//! The monthly paths of the fund in which accounts are invested, which is the index with its dividends.
//!
//! Each month's log return is the risk-free one plus an *excess* of σε/√12 - σ²/24, where ε is standard
//! normal. The risk-free returns are the forward rates of the curve on the valuation date, as they are in
//! `life-projection`. Where the index at the end of a period is known, the period's months are a Brownian
//! bridge: their draws lose their mean, and share the known excess equally. Each outer scenario has one such
//! *route* to the horizon, which all its inner paths share.

use std::array::from_fn;

pub use halley_actuarial::life::monthly::MONTHS_PER_YEAR;
use halley_numerics::simulation::random::{Stream, StreamKey};
use halley_numerics::vector::{self, LANES};

use super::pricing::{FundRoute, IndexBasis, MarketState, PricingDate};
use super::schedule::Schedule;
use crate::life_projection::reduction::{Lanes, PathMonth};

/// Standard normal draws for the fund's months, with one lane for each path.
#[derive(Debug, Default)]
pub struct FundDraws {
    lanes: usize,
    /// A draw's index is month × lanes + lane. There are [`LANES`] spare entries at the end.
    normals: Vec<f64>,
}

impl FundDraws {
    /// The first `independent` lanes are drawn, and any others are their antithetic partners.
    pub fn draw(&mut self, months: usize, lanes: usize, independent: usize, stream: &mut Stream) {
        if months == 0 {
            return;
        }
        let mut drawn = vec![0.0; months * independent];
        stream.fill_normal(&mut drawn);
        self.lanes = lanes;
        self.normals.clear();
        for month in drawn.chunks_exact(independent) {
            self.normals.extend(month);
            self.normals.extend(month[..lanes - independent].iter().map(|normal| -normal));
        }
        self.normals.extend([0.0; LANES]);
    }

    /// The draws of eight paths from `first` on, in each of so many months. Lanes past the last path hold
    /// other draws, and are to be ignored.
    pub fn of_paths(&self, first: usize, months: usize) -> Vec<Lanes> {
        (0..months).map(|month| from_fn(|lane| self.normals[month * self.lanes + first + lane])).collect()
    }

    /// The draws of one path, in every lane.
    pub fn of_path(&self, path: usize, months: usize) -> Vec<Lanes> {
        (0..months).map(|month| [self.normals[month * self.lanes + path]; LANES]).collect()
    }
}

/// The start of each month and the time of its claims, in turn.
#[derive(Debug)]
pub struct FundCalendar {
    pub schedule: Schedule,
}

/// The fund as it is seen from one state of the market.
pub struct PricedFund {
    /// The value on the valuation date of 1 at each time of the calendar.
    prices: Vec<f64>,
    /// The months from today to the valuation date, and the log excess over them.
    pub known_months: usize,
    known_excess: f64,
    /// The log excess in each of those months. Without it, each path takes a route of its own.
    route: Option<Vec<f64>>,
    monthly_deviation: f64,
}

impl FundCalendar {
    /// Nothing is paid after the start of the last month, so no later price is asked for.
    pub fn new(last_month: usize, claim_delay: f64) -> Self {
        let times_in = |month: usize| [month as f64, month as f64 + claim_delay];
        let in_years = |months: f64| months.min(last_month as f64) / MONTHS_PER_YEAR as f64;
        Self { schedule: Schedule::new((0..=last_month + 1).flat_map(times_in).map(in_years).collect()) }
    }

    /// The number of months that paths need, which is whole years and reaches the valuation date.
    pub fn drawn_months(&self, elapsed: usize) -> usize {
        MONTHS_PER_YEAR * (self.schedule.years() + 1).max(elapsed)
    }

    /// Under the forward measure the driver moves the fund's forward price, and rates are left as they are.
    pub fn priced(&self, date: &PricingDate, state: &MarketState) -> PricedFund {
        let mut prices = match date.basis {
            IndexBasis::Forward => self.schedule.forward_log_prices(date.pricing, date.elapsed),
            IndexBasis::Spot | IndexBasis::Pricing => self.schedule.log_prices(date, state),
        };
        vector::exp(&mut prices);
        PricedFund {
            prices,
            known_months: MONTHS_PER_YEAR * date.elapsed,
            known_excess: excess_so_far(date, state),
            route: state.fund_route.map(|route| excesses_along(route, date, state)),
            monthly_deviation: monthly_deviation(date.pricing.equity_volatility),
        }
    }

    /// The first `months` up to the valuation date, along the route of each lane's state.
    pub fn routes(&self, date: &PricingDate, states: [&MarketState; LANES], months: usize) -> Vec<PathMonth> {
        let mut prices = self.schedule.forward_log_prices(date.pricing, date.elapsed);
        prices.truncate(2 * months + 1);
        vector::exp(&mut prices);
        let by_lane = states.map(|state| excesses_along(state.fund_route.unwrap_or_default(), date, state));
        priced_months(&prices, (0..months).map(|month| from_fn(|lane| by_lane[lane][month])).collect())
    }
}

impl PricedFund {
    /// The first `months` of the paths that these draws give. The draws must reach the valuation date.
    pub fn paths(&self, mut draws: Vec<Lanes>, months: usize) -> Vec<PathMonth> {
        let deviation = self.monthly_deviation;
        let (known, later) = draws.split_at_mut(self.known_months);
        match &self.route {
            Some(route) => {
                for (month, &excess) in known.iter_mut().zip(route) {
                    *month = [excess; LANES];
                }
            }
            None => bridge(known, [self.known_excess; LANES], deviation),
        }
        vector::update(later.as_flattened_mut(), [], move |normal, []| {
            deviation * (normal - 0.5 * deviation)
        });
        draws.truncate(months);
        priced_months(&self.prices, draws)
    }
}

fn monthly_deviation(yearly_volatility: f64) -> f64 {
    yearly_volatility / (MONTHS_PER_YEAR as f64).sqrt()
}

/// The fund's log excess from today to the valuation date.
fn excess_so_far(date: &PricingDate, state: &MarketState) -> f64 {
    let interest = match date.basis {
        IndexBasis::Spot => -date.pricing.today().log_discount(date.elapsed),
        IndexBasis::Pricing | IndexBasis::Forward => 0.0,
    };
    state.log_index + date.pricing.dividend_yield * date.elapsed as f64 - interest
}

/// The log excess in each month of a route.
fn excesses_along(route: FundRoute, date: &PricingDate, state: &MarketState) -> Vec<f64> {
    let mut draws = vec![[0.0]; MONTHS_PER_YEAR * date.elapsed];
    StreamKey::new(route.seed).stream(0).fill_normal(draws.as_flattened_mut());
    bridge(&mut draws, [excess_so_far(date, state)], monthly_deviation(route.volatility));
    draws.into_flattened()
}

/// `prices` has the value of 1 at each time of the calendar.
fn priced_months(prices: &[f64], mut log_excesses: Vec<Lanes>) -> Vec<PathMonth> {
    vector::exp(log_excesses.as_flattened_mut());
    let month_of = |(month, excess): (usize, &Lanes)| {
        let risk_free = prices[2 * month] / prices[2 * month + 2];
        PathMonth {
            discount: [prices[2 * month]; LANES],
            claim_discount: [prices[2 * month + 1]; LANES],
            fund_return: excess.map(|growth| risk_free * growth - 1.0),
            excess_return: excess.map(|growth| growth - 1.0),
        }
    };
    log_excesses.iter().enumerate().map(month_of).collect()
}

/// The first `months` of real-world paths. `prices` has each path's discount factor at each time of the
/// calendar, and `yearly_growth` has the fund's log growth in each year.
pub fn run_off_paths(
    prices: &[Lanes],
    yearly_growth: impl Iterator<Item = Lanes>,
    volatility: f64,
    mut draws: Vec<Lanes>,
    months: usize,
) -> Vec<PathMonth> {
    for (year, growth) in draws.chunks_mut(MONTHS_PER_YEAR).zip(yearly_growth) {
        bridge(year, growth, monthly_deviation(volatility));
    }
    draws.truncate(months);
    vector::exp(draws.as_flattened_mut());
    let month_of = |(month, growth): (usize, &Lanes)| PathMonth {
        discount: prices[2 * month],
        claim_discount: prices[2 * month + 1],
        fund_return: growth.map(|growth| growth - 1.0),
        excess_return: from_fn(|lane| {
            growth[lane] * prices[2 * month + 2][lane] / prices[2 * month][lane] - 1.0
        }),
    };
    draws.iter().enumerate().map(month_of).collect()
}

/// Turns standard normal draws into steps with this `deviation`, given that they add up to `total`.
fn bridge<const PATHS: usize>(draws: &mut [[f64; PATHS]], total: [f64; PATHS], deviation: f64) {
    let count = draws.len() as f64;
    let shift: [f64; PATHS] = from_fn(|lane| {
        (total[lane] - deviation * draws.iter().map(|month| month[lane]).sum::<f64>()) / count
    });
    for month in draws {
        *month = from_fn(|lane| deviation * month[lane] + shift[lane]);
    }
}
