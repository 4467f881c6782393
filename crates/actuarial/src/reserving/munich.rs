//! The Munich chain ladder of Quarg and Mack (2004), which draws the paid and incurred projections together.
//!
//! An origin that has paid little of what it has incurred will pay faster than the others, and its incurred
//! amount will grow more slowly. Let A be one of the two measures and B the other. Then
//!
//! ```text
//! A(k+1) = f(k)·A(k) + λ·σ(k)/ρ(k) · (B(k) - q(k)·A(k))
//! ```
//!
//! Here f and σ are Mack's, q = ΣB/ΣA is the usual ratio at the age, and ρ measures the scatter of B/A as σ
//! measures that of the link ratios. λ is the slope of the link ratios' residuals on those of B/A. The time
//! is proportional to origins × ages.

use super::chain_ladder::ChainLadder;
use super::differences::difference;
use super::mack::DeviationRule;
use super::suitability::{check_ladder, check_measures};
use super::{Projection, Step, Triangle, Unavailable};

const BAD_SIGMA: Unavailable = "the last step's sigma must be 0 or more";
const OUT_OF_RANGE: Unavailable = "the ratios of paid to incurred are too extreme";
const UNSTABLE: Unavailable =
    "the correction is unstable on these data, and turns a projected amount negative";

#[derive(Debug, Clone, Copy, Default)]
pub struct MunichOptions {
    /// How σ is found for a step with fewer than two link ratios.
    pub deviation_rule: DeviationRule,
    /// The σ of such a step, in place of the rule. The paper takes 0.1.
    pub last_sigma: Option<f64>,
}

/// How one step's factor responds to the other measure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Correction {
    /// q, the other measure's total over this one's at the start of the step.
    pub usual_ratio: f64,
    /// λσ/ρ, the rise in the factor for each unit by which an origin's ratio is above q.
    pub slope: f64,
}

/// The Munich chain ladder's result for paid, or for incurred.
#[derive(Debug, Clone)]
pub struct MunichMeasure {
    /// It is `None` if no step has residuals of both kinds. The projection is then the plain chain ladder's.
    pub lambda: Option<f64>,
    /// The correction of each step. There is none where σ is unknown, or ρ is unknown or 0.
    pub corrections: Vec<Option<Correction>>,
    /// Its ultimates include the ladder's tail, which is not corrected.
    pub projection: Projection,
}

/// The Munich chain ladder on one book.
#[derive(Debug, Clone)]
pub struct Munich {
    pub paid: MunichMeasure,
    pub incurred: MunichMeasure,
}

impl Munich {
    /// Corrects two chain ladders, each fitted to its own triangle. Their selected factors are used as f, and
    /// the link ratios that they leave out enter neither σ nor λ.
    ///
    /// ```
    /// # use halley_actuarial::reserving::munich::{Munich, MunichOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let paid = Triangle::from_amounts(&[&[100.0, 160.0], &[100.0, 140.0], &[100.0]]);
    /// let incurred = Triangle::from_amounts(&[&[170.0, 170.0], &[150.0, 150.0], &[190.0]]);
    /// let ladder = |triangle| ChainLadder::fit(triangle, &Selection::default(), &[]).unwrap();
    /// let options = MunichOptions::default();
    /// let munich = Munich::fit(&paid, &ladder(&paid), &incurred, &ladder(&incurred), &options).unwrap();
    /// // q = 1.7. The residuals of the ratios are 0 and -1, and of the links ±0.707, so λ = 0.707.
    /// // With σ = √2 and ρ = 2 the slope is 0.5, and the newest origin pays 1.5 × 100 + 0.5 × (190 - 170).
    /// assert!((munich.paid.projection.ultimates[2] - 160.0).abs() < 1e-10);
    /// ```
    pub fn fit(
        paid: &Triangle,
        paid_ladder: &ChainLadder,
        incurred: &Triangle,
        incurred_ladder: &ChainLadder,
        options: &MunichOptions,
    ) -> Result<Self, Unavailable> {
        check_measures(paid, &[incurred])?;
        if options.last_sigma.is_some_and(|sigma| !(sigma >= 0.0 && sigma.is_finite())) {
            return Err(BAD_SIGMA);
        }
        let paid_model = Model::fit(paid, paid_ladder, incurred, options)?;
        let incurred_model = Model::fit(incurred, incurred_ladder, paid, options)?;

        let mut future_paid = vec![Vec::new(); paid.origins()];
        let mut future_incurred = future_paid.clone();
        for origin in 0..paid.origins() {
            let mut paid_amount = paid.latest(origin);
            let mut incurred_amount = incurred.latest(origin);
            for step in paid.latest_age(origin)..paid.ages() - 1 {
                let next_paid = paid_model.after(step, paid_amount, incurred_amount)?;
                incurred_amount = incurred_model.after(step, incurred_amount, paid_amount)?;
                paid_amount = next_paid;
                future_paid[origin].push(paid_amount);
                future_incurred[origin].push(incurred_amount);
            }
        }
        Ok(Self {
            paid: paid_model.into_measure(paid, future_paid)?,
            incurred: incurred_model.into_measure(incurred, future_incurred)?,
        })
    }
}

/// What is fitted to one of the two measures.
struct Model<'a> {
    ladder: &'a ChainLadder,
    lambda: Option<f64>,
    corrections: Vec<Option<Correction>>,
}

impl<'a> Model<'a> {
    fn fit(
        own: &Triangle,
        ladder: &'a ChainLadder,
        other: &Triangle,
        options: &MunichOptions,
    ) -> Result<Self, Unavailable> {
        check_ladder(own, ladder)?;
        let links: Vec<_> = ladder.steps.iter().map(Scatter::of_links).collect();
        let ratios: Vec<_> = (0..links.len()).map(|age| Scatter::of_ratios(own, other, age)).collect();

        let mut products = 0.0;
        let mut squares = 0.0;
        for (age, step) in ladder.steps.iter().enumerate() {
            for link in step.used() {
                if let Some(link_residual) = links[age].and_then(|links| links.residual(link.start, link.end))
                    && let Some(other_amount) = other.get(link.origin, age)
                    && let Some(ratios) = ratios[age]
                    && let Some(ratio_residual) = ratios.residual(link.start, other_amount)
                {
                    products += ratio_residual * link_residual;
                    squares += ratio_residual * ratio_residual;
                }
            }
        }
        let lambda = (squares > 0.0).then(|| products / squares);

        let correction = |(sigma, ratios): (Option<f64>, Option<Scatter>)| {
            let ratios = ratios.filter(|ratios| ratios.deviation > 0.0)?;
            Some(Correction { usual_ratio: ratios.centre, slope: lambda? * sigma? / ratios.deviation })
        };
        let corrections: Vec<_> = sigmas(&links, options).into_iter().zip(ratios).map(correction).collect();
        let are_finite = lambda.is_none_or(f64::is_finite)
            && corrections.iter().flatten().all(|step| (step.usual_ratio + step.slope).is_finite());
        if are_finite { Ok(Self { ladder, lambda, corrections }) } else { Err(OUT_OF_RANGE) }
    }

    /// The amount after a step. The formula is linear, so an origin that has paid nothing yet still moves.
    fn after(&self, step: usize, own: f64, other: f64) -> Result<f64, Unavailable> {
        let correction =
            self.corrections[step].map_or(0.0, |step| step.slope * (other - step.usual_ratio * own));
        let next = self.ladder.factors[step] * own + correction;
        if next < 0.0 && own >= 0.0 && other >= 0.0 { Err(UNSTABLE) } else { Ok(next) }
    }

    fn into_measure(self, own: &Triangle, future: Vec<Vec<f64>>) -> Result<MunichMeasure, Unavailable> {
        let projection = Projection::with_tail(own, future, self.ladder.to_ultimate()[own.ages() - 1])?;
        Ok(MunichMeasure { lambda: self.lambda, corrections: self.corrections, projection })
    }
}

/// How ratios B/A lie about their centre c. The deviation is √(Σ A·(B/A - c)² / (n - 1)), over the n pairs
/// with A above 0. That is σ for link ratios, and ρ for the ratios of the two measures.
#[derive(Clone, Copy)]
struct Scatter {
    centre: f64,
    deviation: f64,
}

impl Scatter {
    fn of_links(step: &Step) -> Option<Self> {
        Self::about(step.estimate?, step.used().map(|link| (link.start, link.end)))
    }

    fn of_ratios(own: &Triangle, other: &Triangle, age: usize) -> Option<Self> {
        let pairs = (0..own.origins()).filter_map(|origin| own.get(origin, age).zip(other.get(origin, age)));
        let own_total: f64 = pairs.clone().map(|(own, _)| own).sum();
        let other_total: f64 = pairs.clone().map(|(_, other)| other).sum();
        if own_total > 0.0 { Self::about(other_total / own_total, pairs) } else { None }
    }

    fn about(centre: f64, pairs: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let mut squares = 0.0;
        let mut count = 0_u32;
        for (base, amount) in pairs.filter(|&(base, _)| base > 0.0) {
            squares += base * difference(amount / base, centre).powi(2);
            count += 1;
        }
        (count >= 2).then(|| Self { centre, deviation: (squares / f64::from(count - 1)).sqrt() })
    }

    /// (B/A - c)·√A over the deviation.
    fn residual(self, base: f64, amount: f64) -> Option<f64> {
        (base > 0.0 && self.deviation > 0.0)
            .then(|| difference(amount / base, self.centre) * base.sqrt() / self.deviation)
    }
}

/// Each step's σ. One that cannot be estimated is the one given, or else follows the rule as in Mack's
/// errors.
fn sigmas(links: &[Option<Scatter>], options: &MunichOptions) -> Vec<Option<f64>> {
    let known = links.iter().map(|links| links.map(|links| links.deviation).or(options.last_sigma));
    let mut sigmas_squared: Vec<_> = known.map(|sigma| sigma.map(|sigma| sigma * sigma)).collect();
    options.deviation_rule.fill(&mut sigmas_squared, |_| true);
    sigmas_squared.into_iter().map(|sigma_squared| sigma_squared.map(f64::sqrt)).collect()
}
