//! Estimates from simulated values, with standard errors from their influence functions.

use super::distribution::{CONFIDENCE_SCORE, Distribution, DistributionLevel, Summary, TailPair};
use super::driver::{Cancelled, Context};

/// A tail estimate needs at least this many values on each side of its quantile.
pub const MIN_TAIL_VALUES: f64 = 10.0;

/// The fewest paths that leave [`MIN_TAIL_VALUES`] on each side of the quantile at `level`.
pub fn paths_needed(level: f64) -> usize {
    (MIN_TAIL_VALUES / level.min(1.0 - level) * (1.0 - 1e-9)).ceil() as usize
}

/// Zero-based index of order statistic ⌈Np⌉. The 1e-9 keeps 10 × 0.7 from rounding up to 8.
pub fn quantile_index(count: usize, level: f64) -> usize {
    ((count as f64 * level - 1e-9).ceil() as usize).clamp(1, count) - 1
}

/// The mean, summed about the first value so that a constant sample comes back exactly.
pub fn mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or_default();
    origin + values.iter().map(|value| value - origin).sum::<f64>() / values.len() as f64
}

/// The mean and the sample variance.
pub fn moments(values: &[f64]) -> (f64, f64) {
    let mean = mean(values);
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, squares / (values.len().max(2) - 1) as f64)
}

/// The least and the greatest value.
pub fn range(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(least, greatest): (f64, f64), value| (least.min(value), greatest.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The values that sorting would put at `indices`.
pub fn order_statistics(values: &[f64], indices: &[usize], context: &Context) -> Result<Vec<f64>, Cancelled> {
    let mut wanted = indices.to_vec();
    wanted.sort_unstable();
    wanted.dedup();
    let mut arranged = values.to_vec();
    let mut pending = vec![(0..values.len(), wanted.as_slice())];
    while let Some((part, wanted)) = pending.pop() {
        let middle = wanted.len() / 2;
        let Some(&index) = wanted.get(middle) else { continue };
        context.check()?;
        arranged[part.clone()].select_nth_unstable_by(index - part.start, f64::total_cmp);
        pending.push((part.start..index, &wanted[..middle]));
        pending.push((index + 1..part.end, &wanted[middle + 1..]));
    }
    Ok(indices.iter().map(|&index| arranged[index]).collect())
}

/// Summarises independent draws of one quantity.
pub fn summarise(values: &[f64], levels: &[f64], context: &Context) -> Result<Summary, Cancelled> {
    summarise_combination(&[(1.0, values)], levels, context)
}

/// Summarises by Σ weight × (the estimate from each sample), as a jackknife does. The samples hold
/// the same paths in the same order, and their weights sum to 1.
pub fn summarise_combination(
    samples: &[(f64, &[f64])],
    levels: &[f64],
    context: &Context,
) -> Result<Summary, Cancelled> {
    let samples = samples
        .iter()
        .map(|&(weight, values)| Sample::new(weight, values, levels, context))
        .collect::<Result<Vec<_>, _>>()?;
    let count = samples[0].values.len();
    let combined = |figure: fn(&Sample) -> f64| samples.iter().map(|s| s.weight * figure(s)).sum::<f64>();
    let standard_deviation = combined(|sample| sample.variance).max(0.0).sqrt();
    let [(_, mean_error), (_, variance_error)] = average_influence(&samples, |sample, value| {
        let deviation = value - sample.mean;
        [deviation, deviation * deviation - sample.variance]
    });
    let mut distribution = Distribution {
        paths: Some(count),
        mean: combined(|sample| sample.mean),
        mean_standard_error: mean_error,
        standard_deviation,
        standard_deviation_standard_error: if standard_deviation > 0.0 {
            variance_error / (2.0 * standard_deviation)
        } else {
            variance_error.sqrt()
        },
        levels: Vec::with_capacity(levels.len()),
    };
    let mut errors_from_mean = Vec::with_capacity(levels.len());
    for (index, &level) in levels.iter().enumerate() {
        context.check()?;
        let (figures, errors) = summarise_level(&samples, index, level);
        distribution.levels.push(figures);
        errors_from_mean.push(errors);
    }
    Ok(Summary { distribution, errors_from_mean })
}

struct Sample<'a> {
    weight: f64,
    values: &'a [f64],
    mean: f64,
    variance: f64,
    quantiles: Vec<Quantile>,
}

struct Quantile {
    value: f64,
    low: f64,
    high: f64,
    /// 1 / density, from the spacing of the interval's ends.
    sparsity: f64,
}

impl<'a> Sample<'a> {
    fn new(weight: f64, values: &'a [f64], levels: &[f64], context: &Context) -> Result<Self, Cancelled> {
        let indices: Vec<[usize; 3]> =
            levels.iter().map(|&level| interval_indices(values.len(), level)).collect();
        let statistics = order_statistics(values, indices.as_flattened(), context)?;
        let quantiles = (statistics.as_chunks().0.iter().zip(&indices))
            .map(|(&[low, value, high], &[first, _, last])| {
                let sparsity = (high - low) * values.len() as f64 / (last - first).max(1) as f64;
                Quantile { value, low, high, sparsity }
            })
            .collect();
        let (mean, variance) = moments(values);
        Ok(Self { weight, values, mean, variance, quantiles })
    }
}

/// Indices of the 95% interval's ends and, between them, of the quantile. The number of values
/// below the true quantile is Binomial(N, p); its normal approximation is rounded outwards.
fn interval_indices(count: usize, level: f64) -> [usize; 3] {
    let centre = count as f64 * level;
    let reach = CONFIDENCE_SCORE * (centre * (1.0 - level)).sqrt();
    let index = |rank: f64| (rank as usize).clamp(1, count) - 1;
    [index((centre - reach).floor()), quantile_index(count, level), index((centre + reach).ceil() + 1.0)]
}

fn summarise_level(samples: &[Sample], index: usize, level: f64) -> (DistributionLevel, TailPair) {
    let [at_quantile, upper, lower, quantile_from_mean, upper_from_mean] =
        average_influence(samples, |sample, value| {
            let quantile = &sample.quantiles[index];
            let (excess, deviation) = (value - quantile.value, value - sample.mean);
            let above = quantile.sparsity * (f64::from(excess > 0.0) - (1.0 - level));
            let upper = excess.max(0.0) / (1.0 - level);
            [above, upper, excess.min(0.0) / level, above - deviation, upper - deviation]
        });
    let quantile: f64 = samples.iter().map(|sample| sample.weight * sample.quantiles[index].value).sum();

    // The first sample's interval, moved to the combined estimate and stretched to its error.
    let first = &samples[0].quantiles[index];
    let first_error = first.sparsity * (level * (1.0 - level) / samples[0].values.len() as f64).sqrt();
    let stretch = if samples.len() > 1 && first_error > 0.0 { at_quantile.1 / first_error } else { 1.0 };
    let figures = DistributionLevel {
        level,
        quantile,
        quantile_standard_error: at_quantile.1,
        quantile_low: quantile + stretch * (first.low - first.value),
        quantile_high: quantile + stretch * (first.high - first.value),
        // Negative weights can carry a tail mean across its quantile, where it cannot lie.
        upper_tail_mean: quantile + upper.0.max(0.0),
        upper_tail_mean_standard_error: upper.1,
        lower_tail_mean: quantile + lower.0.min(0.0),
        lower_tail_mean_standard_error: lower.1,
    };
    (figures, TailPair { quantile: quantile_from_mean.1, tail_mean: upper_from_mean.1 })
}

/// The mean over paths of each weighted influence, and the standard error of that mean.
fn average_influence<const N: usize>(
    samples: &[Sample],
    influence: impl Fn(&Sample, f64) -> [f64; N],
) -> [(f64, f64); N] {
    let paths = samples[0].values.len();
    let (mut sums, mut squares) = ([0.0; N], [0.0; N]);
    for path in 0..paths {
        let mut combined = [0.0; N];
        for sample in samples {
            let terms = influence(sample, sample.values[path]);
            (0..N).for_each(|k| combined[k] += sample.weight * terms[k]);
        }
        for k in 0..N {
            sums[k] += combined[k];
            squares[k] += combined[k] * combined[k];
        }
    }
    let count = paths as f64;
    std::array::from_fn(|k| {
        let mean = sums[k] / count;
        let variance = (squares[k] - count * mean * mean).max(0.0) / (count - 1.0).max(1.0);
        (mean, (variance / count).sqrt())
    })
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;
    use crate::numerics::driver::with_context;
    use crate::numerics::normal;

    fn normals(context: &Context, stream: usize, count: usize) -> Vec<f64> {
        let mut draws = vec![0.0; count];
        context.stream(stream).fill_normal(&mut draws);
        draws
    }

    #[test]
    fn follows_the_sample_conventions_for_var_and_cte() {
        let losses = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0, 5.0, 30.0];
        let summary = with_context(1, 0, |context| summarise(&losses, &[0.65, 0.75, 0.9], &context)).unwrap();
        let expected = [(5.0, 13.571_429), (6.0, 16.8), (9.0, 30.0)];
        for (figures, (var, cte)) in summary.distribution.levels.iter().zip(expected) {
            assert_eq!(figures.quantile, var);
            assert!((figures.upper_tail_mean - cte).abs() < 1e-6);
            let rebuilt =
                figures.level * figures.lower_tail_mean + (1.0 - figures.level) * figures.upper_tail_mean;
            assert!((rebuilt - 6.6).abs() < 1e-12);
        }
    }

    #[test]
    fn a_constant_has_no_spread_and_no_error() {
        let summary = with_context(1, 0, |context| summarise(&[0.1; 1000], &[0.9], &context)).unwrap();
        let mut expected = Summary::exact(0.1, 0.0, vec![DistributionLevel::exact(0.9, 0.1, 0.1, 0.1)]);
        expected.distribution.paths = Some(1000);
        assert_eq!(summary.distribution, expected.distribution);
    }

    #[test]
    fn ten_tail_values_are_enough() {
        assert_eq!([0.995, 0.9, 0.01, 0.999].map(paths_needed), [2000, 100, 1000, 10_000]);
    }

    #[test]
    fn the_quantile_interval_has_at_least_its_stated_coverage() {
        for (count, level) in [(2000, 0.995), (100, 0.9), (1000, 0.01), (20_000, 0.75)] {
            let [low, _, high] = interval_indices(count, level);
            let below = Binomial::new(level, count as u64).unwrap();
            let coverage = below.cdf(high as u64) - below.cdf(low as u64);
            assert!((0.95..0.99).contains(&coverage), "{coverage} for {count} at {level}");
        }
    }

    #[test]
    fn standard_errors_match_the_spread_between_runs() {
        let runs: Vec<Vec<(f64, f64)>> = with_context(2, 11, |context| {
            context.map(400, |run| {
                let summary = summarise(&normals(&context, run, 4000), &[0.95], &context)?;
                let (whole, from_mean) = (&summary.distribution, summary.errors_from_mean[0]);
                let tail = &whole.levels[0];
                Ok(vec![
                    (whole.mean, whole.mean_standard_error),
                    (whole.standard_deviation, whole.standard_deviation_standard_error),
                    (tail.quantile, tail.quantile_standard_error),
                    (tail.upper_tail_mean, tail.upper_tail_mean_standard_error),
                    (tail.lower_tail_mean, tail.lower_tail_mean_standard_error),
                    (tail.quantile - whole.mean, from_mean.quantile),
                    (tail.upper_tail_mean - whole.mean, from_mean.tail_mean),
                ])
            })
        })
        .unwrap();
        for figure in 0..runs[0].len() {
            let (estimates, errors): (Vec<f64>, Vec<f64>) = runs.iter().map(|run| run[figure]).unzip();
            let ratio = mean(&errors) / moments(&estimates).1.sqrt();
            // The spread of 400 runs is itself known to 3.5%.
            assert!((ratio - 1.0).abs() < 0.14, "figure {figure}: {ratio}");
        }
    }

    #[test]
    fn inner_noise_inflates_var_and_the_jackknife_removes_it() {
        with_context(1, 3, |context| {
            // X is standard normal and each half of the inner paths adds noise of variance 0.2.
            let truth = normals(&context, 0, 400_000);
            let [first, second] = [1, 2].map(|stream| -> Vec<f64> {
                let noise = normals(&context, stream, truth.len());
                truth.iter().zip(noise).map(|(x, z)| x + 0.2f64.sqrt() * z).collect()
            });
            let all: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a.midpoint(*b)).collect();
            let score = normal::score(0.99);
            for (samples, expected) in [
                (vec![(1.0, &all[..])], score * 1.1f64.sqrt()),
                (vec![(2.0, &all[..]), (-0.5, &first[..]), (-0.5, &second[..])], score),
            ] {
                let summary = summarise_combination(&samples, &[0.99], &context).unwrap();
                let level = &summary.distribution.levels[0];
                assert!((level.quantile - expected).abs() < 4.0 * level.quantile_standard_error);
                assert!(level.quantile_standard_error < 0.01);
            }
        });
    }
}
