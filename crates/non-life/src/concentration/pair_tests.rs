//! Tests whether each pair of markets differs in concentration, by the paper's F test and by a jackknife
//! test.

use std::collections::HashMap;

use halley_method::{Cancelled, Context};
use halley_numerics::laws::normal;
use halley_numerics::optimisation::root::find_crossing;
use statrs::function::beta::checked_beta_reg;

use super::{MarketConcentration, PairTest, PairTests};

/// The logarithm of a critical F ratio is sought between these bounds, to this tolerance.
const LOG_RATIO_BOUNDS: (f64, f64) = (-50.0, 300.0);
const LOG_RATIO_TOLERANCE: f64 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub struct TestOptions {
    pub significance: f64,
    /// The paper puts the larger value on top and tests one side, which doubles the true level of the test.
    pub two_sided: bool,
}

/// The firms of one market that are tested: its top firms, or all of them if it has no decomposition.
struct TestedFirms<'a> {
    market: &'a str,
    count: usize,
    cv_squared: f64,
    herfindahl: f64,
    jackknife_error: Option<f64>,
}

impl<'a> TestedFirms<'a> {
    fn of(market: &'a MarketConcentration) -> Self {
        let top = market.top.as_ref();
        Self {
            market: &market.market,
            count: top.map_or(market.firm_count, |top| top.firm_count),
            cv_squared: top.map_or(market.cv_squared, |top| top.cv_squared),
            herfindahl: top.map_or(market.herfindahl, |top| top.herfindahl),
            jackknife_error: top.and_then(|top| top.log_herfindahl_standard_error),
        }
    }
}

/// A market with a single firm, or with equal firms, has no variation to test and is left out.
pub fn test_every_pair(
    markets: &[&MarketConcentration],
    options: TestOptions,
    context: &Context,
) -> Result<PairTests, Cancelled> {
    let mut tested: Vec<TestedFirms> = markets.iter().copied().map(TestedFirms::of).collect();
    tested.retain(|firms| firms.count > 1 && firms.cv_squared > 0.0);
    tested.sort_by(|first, second| second.cv_squared.total_cmp(&first.cv_squared));

    let by_first_market = context.map(tested.len(), |index| {
        let first = &tested[index];
        // A critical value is slow to find, and depends only on the numbers of firms.
        let mut critical_values = HashMap::new();
        let mut pairs = Vec::new();
        for second in &tested[index + 1..] {
            context.check()?;
            let critical_value = *critical_values
                .entry(second.count)
                .or_insert_with(|| FDistribution::between(first, second).critical_value(options));
            pairs.push(test_pair(first, second, critical_value, options));
        }
        Ok(pairs)
    })?;

    let mut pairs: Vec<PairTest> = by_first_market.into_iter().flatten().collect();
    adjust_by_holm(&mut pairs);
    Ok(PairTests {
        significant_count: pairs.iter().filter(|pair| pair.significant).count(),
        holm_significant_count: pairs.iter().filter(|pair| pair.holm_p_value < options.significance).count(),
        pairs,
    })
}

/// F = CV²(first) / CV²(second). With equally many firms, this is the ratio of variances in equation (20) of
/// Nissan and Caveny (2000). The p-value is not yet adjusted by Holm's rule.
fn test_pair(
    first: &TestedFirms,
    second: &TestedFirms,
    critical_value: f64,
    options: TestOptions,
) -> PairTest {
    let f_ratio = first.cv_squared / second.cv_squared;
    let upper_tail = FDistribution::between(first, second).upper_tail(f_ratio);
    let p_value = if options.two_sided { 2.0 * upper_tail.min(1.0 - upper_tail) } else { upper_tail };
    let jackknife_score = jackknife_score(first, second);
    PairTest {
        first: first.market.to_owned(),
        second: second.market.to_owned(),
        f_ratio,
        critical_value,
        p_value,
        holm_p_value: p_value,
        significant: p_value < options.significance,
        equal_firm_counts: first.count == second.count,
        jackknife_score,
        jackknife_p_value: jackknife_score.map(|score| 2.0 * normal::cdf(-score.abs())),
    }
}

/// The score is (ln H₁ - ln H₂) / √(e₁² + e₂²), where H is a market's index and e the jackknife error of ln
/// H.
fn jackknife_score(first: &TestedFirms, second: &TestedFirms) -> Option<f64> {
    let error = first.jackknife_error?.hypot(second.jackknife_error?);
    let score = (first.herfindahl / second.herfindahl).ln() / error;
    score.is_finite().then_some(score)
}

/// The F distribution, by the degrees of freedom of its numerator and of its denominator.
struct FDistribution {
    numerator: f64,
    denominator: f64,
}

impl FDistribution {
    fn between(first: &TestedFirms, second: &TestedFirms) -> Self {
        Self { numerator: (first.count - 1) as f64, denominator: (second.count - 1) as f64 }
    }

    /// P(F > ratio) = I(x; n/2, m/2) at x = n / (n + m × ratio). I is the regularised incomplete beta
    /// function, m the numerator's degrees of freedom, and n the denominator's.
    fn upper_tail(&self, ratio: f64) -> f64 {
        let m = self.numerator;
        let n = self.denominator;
        checked_beta_reg(n / 2.0, m / 2.0, n / (n + m * ratio)).map_or(0.0, |tail| tail.clamp(0.0, 1.0))
    }

    /// The ratio whose upper tail is the significance level, or half of that level in a two-sided test.
    fn critical_value(&self, options: TestOptions) -> f64 {
        let tail = if options.two_sided { options.significance / 2.0 } else { options.significance };
        let gap = |log_ratio: f64| tail - self.upper_tail(log_ratio.exp());
        find_crossing(LOG_RATIO_BOUNDS, LOG_RATIO_TOLERANCE, gap).exp()
    }
}

/// Holm (1979): the i-th smallest of m p-values is multiplied by m - i + 1, and capped at 1. No adjusted
/// value may fall below an earlier one.
fn adjust_by_holm(pairs: &mut [PairTest]) {
    let mut ascending: Vec<&mut PairTest> = pairs.iter_mut().collect();
    ascending.sort_by(|first, second| first.p_value.total_cmp(&second.p_value));

    let pair_count = ascending.len();
    let mut adjusted: f64 = 0.0;
    for (index, pair) in ascending.into_iter().enumerate() {
        let multiplier = (pair_count - index) as f64;
        adjusted = adjusted.max(multiplier * pair.p_value).min(1.0);
        pair.holm_p_value = adjusted;
    }
}
