//! The pricing measure Q, and the state of the market on one date.

use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_actuarial::rates::short_rate::ShortRate;
use halley_numerics::laws::one_factor::SCORE_LIMIT;
use halley_numerics::simulation::random::Stream;

use super::levels::LevelScores;

/// A short rate whose normal score is further from zero than this is taken never to occur.
pub const REACHABLE_SCORE: f64 = SCORE_LIMIT - 1.0;

/// The pricing model: a short rate, shifted to today's curve, and a lognormal index.
#[derive(Debug, Clone)]
pub struct Pricing {
    pub model: ShortRate,
    /// Today's short rate, continuously compounded.
    pub short_rate: f64,
    /// The yearly volatility of the index's forward price.
    pub equity_volatility: f64,
    /// The index's yearly dividend yield, continuously compounded.
    pub dividend_yield: f64,
    /// Entry t gives bond prices at time t from the short rate then. The last entry is the horizon's.
    pub curves: Vec<ShiftedModel>,
    /// Whether a scenario's own curve must be kept, to price payments between whole years.
    pub keeps_curves: bool,
}

/// The pricing model after it has been shifted to one scenario's curve.
pub struct ScenarioCurve {
    pub short_rate: f64,
    pub curve: ShiftedModel,
}

impl Pricing {
    /// Shifts the model so that it reprices a scenario's curve for maturities up to `years`. The short rate
    /// is the curve's shortest yield, or the nearest rate that the model allows.
    pub fn shifted_to(&self, zero_curve: ZeroCurve, years: usize) -> ScenarioCurve {
        let short_rate = self.model.nearest_allowed(zero_curve.shortest_force());
        let curve = if self.keeps_curves {
            self.todays_curve().fitted_throughout(short_rate, years, zero_curve.into())
        } else {
            self.todays_curve().fitted(short_rate, years, |time| zero_curve.log_discount(time))
        };
        ScenarioCurve { short_rate, curve }
    }

    /// The whole years from today to the date at which risk is measured.
    pub fn horizon(&self) -> usize {
        self.curves.len() - 1
    }

    pub fn todays_curve(&self) -> &ShiftedModel {
        &self.curves[0]
    }

    pub fn today(&self) -> MarketState<'_> {
        self.state(0, self.short_rate, 0.0)
    }

    /// The market in `year`, with the curve that the model itself gives for that short rate.
    pub fn state(&self, year: usize, short_rate: f64, log_index: f64) -> MarketState<'_> {
        let level_scores = LevelScores::default();
        MarketState { curve: &self.curves[year], short_rate, log_index, level_scores, fund_route: None }
    }
}

/// What the equity driver x at the horizon H stands for. S is the index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IndexBasis {
    /// ln(S(H) / S(0)) = x. Real-world scenarios are on this basis.
    Spot,
    /// ln(S(H) / S(0)) = x - ln P(0, H), with each contract's own discount factor P. The Q method uses it.
    Pricing,
    /// x is the change in the logarithm of each contract's forward price, which is then a martingale.
    Forward,
}

/// What all the states that are valued on one date have in common.
#[derive(Debug, Clone, Copy)]
pub struct PricingDate<'a> {
    pub pricing: &'a Pricing,
    /// The whole years from today, which is either 0 or the horizon.
    pub elapsed: usize,
    pub basis: IndexBasis,
    /// Whether the value of accounts includes their payments before the date, as the outcome X does.
    pub counts_earlier_payments: bool,
}

impl<'a> PricingDate<'a> {
    pub fn new(pricing: &'a Pricing, elapsed: usize, basis: IndexBasis) -> Self {
        Self { pricing, elapsed, basis, counts_earlier_payments: true }
    }
}

/// The market on one date, in one scenario.
#[derive(Debug, Clone, Copy)]
pub struct MarketState<'a> {
    /// This gives that date's bond prices from the short rate.
    pub curve: &'a ShiftedModel,
    pub short_rate: f64,
    /// The equity driver. An [`IndexBasis`] says how the index follows from it.
    pub log_index: f64,
    pub level_scores: LevelScores,
    /// Without it, the accounts' value is the mean over all the routes.
    pub fund_route: Option<FundRoute>,
}

/// The way by which the accounts' fund got from today to a state. The default is a straight line.
#[derive(Debug, Clone, Copy, Default)]
pub struct FundRoute {
    /// The seed of its monthly draws.
    pub seed: u64,
    pub volatility: f64,
}

impl FundRoute {
    pub fn draw(volatility: f64, stream: &mut Stream) -> Self {
        Self { seed: stream.uniform().to_bits(), volatility }
    }
}

impl MarketState<'_> {
    /// ln P(t, t + `tenor`), where t is the state's date and P(t, u) is the price then of 1 paid at time u.
    pub fn log_discount(&self, tenor: usize) -> f64 {
        self.curve.log_bond(0, tenor).at(self.short_rate)
    }
}
