//! Fits a simulator to the user's triangle, so that its squares resemble that book. This serves
//! `simulate_like`, which is Halley's addition to the paper.
//!
//! The simulated square has the ages of the triangle, and ends at its newest origin.

use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::{Triangle, Unavailable};
use halley_numerics::statistics::moments::{SampleMoments, moments};
use halley_numerics::statistics::regression::Line;

use super::books::Book;
use super::known::KnownTriangle;
use super::parameters::{MAX_AGES_PER_ORIGIN, MAX_PERIODS, MIN_ORIGINS, MIN_PERIODS};
use super::{BackwardFactor, FittedSimulator, PentikainenRantala, Simulator, SquareShape};

/// A triangle shows the spread of its ultimates but not their claims. So the paper's mean count is kept,
/// unless the spread is so small that it needs more claims.
const PAPER_CLAIM_COUNT: f64 = 100.0;
const MAX_CLAIM_COUNT: f64 = 10_000.0;

/// One triangle cannot identify the next three parameters, so they are those of the paper's fourth study, in
/// which an age is a year.
const PERSISTENCE: f64 = 0.6;
const INFLATION_VOLATILITY: f64 = 0.015;
const FLOOR_BELOW_MEAN_INFLATION: f64 = 0.03;

/// This is just under ln 2, so ultimates may not halve or double from one origin to the next.
const MAX_LOG_GROWTH: f64 = 0.69;
/// The schema of `reporting_volatility` allows no more, and the fitted simulator must be valid to send back.
const MAX_REPORTING_VOLATILITY: f64 = 2.0;
const MONTHS_PER_YEAR: f64 = 12.0;

pub struct FittedSquares {
    pub simulator: Simulator,
    pub shape: SquareShape,
}

pub fn fit(kind: FittedSimulator, book: &Book) -> Result<FittedSquares, Unavailable> {
    let triangle = book.known.cumulative();
    let ladder = book.known.volume_ladder()?;
    let shape = shape_like(book)?;
    let trend = UltimateTrend::fit(&book.known, ladder, shape)?;

    let simulator = match kind {
        FittedSimulator::BackwardFactor => Simulator::BackwardFactor(backward_factor(triangle, &trend)?),
        FittedSimulator::PentikainenRantala => {
            let years_per_age = book.data.axes.step_months as f64 / MONTHS_PER_YEAR;
            Simulator::PentikainenRantala(pentikainen_rantala(triangle, ladder, &trend, years_per_age)?)
        }
    };
    Ok(FittedSquares { simulator, shape })
}

fn shape_like(book: &Book) -> Result<SquareShape, Unavailable> {
    let axes = &book.data.axes;
    let ages_per_origin = (axes.origin_months / axes.step_months) as usize;
    if axes.origin_months % axes.step_months != 0 || ages_per_origin > MAX_AGES_PER_ORIGIN {
        return Err("it needs an origin period that is from 1 to 12 whole ages long");
    }
    let known = &book.known.shape;
    let newest_ages = known.row_lengths[known.row_lengths.len() - 1].min(ages_per_origin);
    let shape = SquareShape { periods: known.ages, ages_per_origin, newest_ages };
    if !(MIN_PERIODS..=MAX_PERIODS).contains(&shape.periods) || shape.origins() < MIN_ORIGINS {
        return Err("it needs from 4 to 120 ages with claims, which must reach into a third origin period");
    }
    Ok(shape)
}

/// How the chain-ladder ultimates grow from one origin to the next, and how they scatter around that growth.
struct UltimateTrend {
    /// The expected ultimate of the simulated square's first origin.
    first_ultimate: f64,
    /// The growth from one origin to the next, as a decimal.
    growth: f64,
    /// The squared coefficient of variation of the ultimates, once their growth is taken out.
    squared_variation: f64,
}

impl UltimateTrend {
    /// The growth comes from a least-squares line through the logarithms of the positive ultimates.
    fn fit(known: &KnownTriangle, ladder: &ChainLadder, shape: SquareShape) -> Result<Self, Unavailable> {
        let positions = &known.shape.positions;
        let origin_count = positions.len();
        let first_position = positions[origin_count - 1] - (shape.origins() as i32 - 1);
        let position = |origin: usize| f64::from(positions[origin] - first_position);

        let amounts = ladder.latest_and_factors(known.cumulative());
        let ultimates: Vec<f64> = amounts.iter().map(|amount| amount.latest * amount.to_ultimate).collect();
        let positive_origins = (0..origin_count).filter(|&origin| ultimates[origin] > 0.0);
        let log_points = positive_origins.map(|origin| (position(origin), ultimates[origin].ln()));
        let log_growth = match Line::fit(log_points) {
            // A line takes two origins, and the spread around it needs one more.
            Some(line) if origin_count >= MIN_ORIGINS => line.slope,
            _ => return Err("it needs three origins, two of them with a positive ultimate"),
        };

        let without_growth: Vec<f64> = (0..origin_count)
            .map(|origin| ultimates[origin] * (-log_growth * position(origin)).exp())
            .collect();
        let SampleMoments { mean, variance } = moments(&without_growth);
        if mean <= 0.0 || log_growth.abs() > MAX_LOG_GROWTH {
            return Err("its ultimates are not positive on average, or halve or double with each origin");
        }
        // The sample variance allows for having estimated the mean. The growth takes one more degree of
        // freedom.
        let squared_variation =
            variance / (mean * mean) * (origin_count - 1) as f64 / (origin_count - 2) as f64;
        Ok(Self { first_ultimate: mean, growth: log_growth.exp_m1(), squared_variation })
    }
}

/// Matches the mean and the spread of the ultimates. A sum of lognormal claims, whose count is Poisson with
/// the mean N, has the mean N·exp(μ + σ²/2) and the squared coefficient of variation exp(σ²)/N. Here μ and σ²
/// are the mean and the variance of a claim's logarithm.
///
/// Each step's log factor takes the mean and the deviation of the logarithms of its link ratios.
fn backward_factor(triangle: &Triangle, trend: &UltimateTrend) -> Result<BackwardFactor, Unavailable> {
    let claim_count_mean = trend.squared_variation.recip().clamp(PAPER_CLAIM_COUNT, MAX_CLAIM_COUNT);
    let log_variance = (claim_count_mean * trend.squared_variation).ln().max(0.0);

    let mut means = Vec::new();
    let mut deviations = Vec::<f64>::new();
    for step in 0..triangle.ages() - 1 {
        let positive_links = triangle.step_ends(step).filter(|ends| ends.start > 0.0 && ends.end > 0.0);
        let log_ratios: Vec<f64> = positive_links.map(|ends| (ends.end / ends.start).ln()).collect();
        let SampleMoments { mean, variance } = moments(&log_ratios);
        let deviation = match log_ratios.len() {
            0 => None,
            // One ratio has no spread of its own, so it takes that of the step before.
            1 => deviations.last().copied(),
            _ => Some(variance.sqrt()),
        };
        deviations.push(deviation.ok_or("a step has too few positive link ratios")?);
        means.push(mean);
    }
    Ok(BackwardFactor {
        claim_count_mean,
        severity_log_mean: (trend.first_ultimate / claim_count_mean).ln() - 0.5 * log_variance,
        severity_log_deviation: log_variance.sqrt(),
        inflation: trend.growth,
        log_factor_means: Some(means),
        log_factor_deviations: Some(deviations),
    })
}

/// The chain ladder's pattern and the growth already hold past inflation, so only its surprises are
/// simulated. For ages that are t years long, the yearly persistence p of inflation becomes pᵗ. Its shocks
/// are sized so that its yearly rate has the same spread as in the paper, which takes t·√((1 - p²ᵗ)/(1 - p²))
/// times the paper's volatility.
fn pentikainen_rantala(
    triangle: &Triangle,
    ladder: &ChainLadder,
    trend: &UltimateTrend,
    years_per_age: f64,
) -> Result<PentikainenRantala, Unavailable> {
    let pattern = payment_pattern(ladder);
    if pattern.iter().any(|&share| share < 0.0) {
        return Err(
            "a development factor is below 1, so the pattern has a negative share; use `backward_factor`",
        );
    }
    // An autoregressive error with the persistence p has the variance V if its shocks have V·(1 - p²).
    let shock_variance =
        relative_error_variance(triangle, ladder, &pattern) * (1.0 - PERSISTENCE * PERSISTENCE);
    let inflation_persistence = PERSISTENCE.powf(years_per_age);
    let shock_share = (1.0 - inflation_persistence.powi(2)) / (1.0 - PERSISTENCE.powi(2));
    Ok(PentikainenRantala {
        first_year_losses: trend.first_ultimate,
        pattern: Some(pattern),
        exposure_growth: trend.growth,
        reporting_persistence: PERSISTENCE,
        reporting_volatility: shock_variance.sqrt().min(MAX_REPORTING_VOLATILITY),
        inflation: 0.0,
        inflation_persistence,
        inflation_volatility: INFLATION_VOLATILITY * years_per_age * shock_share.sqrt(),
        inflation_floor: -FLOOR_BELOW_MEAN_INFLATION * years_per_age,
    })
}

/// The share of the ultimate that is paid at each age. The share paid by an age is 1 over its factor to
/// ultimate.
fn payment_pattern(ladder: &ChainLadder) -> Vec<f64> {
    let mut pattern = Vec::new();
    let mut paid_before = 0.0;
    for to_ultimate in ladder.to_ultimate() {
        let paid = to_ultimate.recip();
        pattern.push(paid - paid_before);
        paid_before = paid;
    }
    pattern
}

/// The variance of X/m - 1, where X is an increment and m is its origin's ultimate × the pattern's share. It
/// is Σ((X - m)²/m) / Σm × N/(N - p), over the N cells with a positive m, so that larger cells count for
/// more. The chain ladder has fitted p parameters, which is the number of origins and ages less 1.
fn relative_error_variance(triangle: &Triangle, ladder: &ChainLadder, pattern: &[f64]) -> f64 {
    let mut weighted_squares = 0.0;
    let mut total_weight = 0.0;
    let mut cell_count = 0.0f64;
    for (origin, amount) in ladder.latest_and_factors(triangle).into_iter().enumerate() {
        for (actual, share) in triangle.increments(origin).zip(pattern) {
            let expected = share * amount.latest * amount.to_ultimate;
            if expected > 0.0 {
                weighted_squares += (actual - expected).powi(2) / expected;
                total_weight += expected;
                cell_count += 1.0;
            }
        }
    }
    let parameter_count = (triangle.origins() + triangle.ages() - 1) as f64;
    let degrees_of_freedom = (cell_count - parameter_count).max(1.0);
    weighted_squares / total_weight * cell_count / degrees_of_freedom
}
