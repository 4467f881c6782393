//! The frequency-severity method (Friedland 2010), which projects the number of claims and their average size
//! apart.
//!
//! One chain ladder develops the counts, and another the **severity**, which is amount ÷ count. The ultimate
//! is the product of theirs. Incurred amounts go with reported counts, and paid amounts with closed ones. The
//! time is proportional to origins × ages.

use super::chain_ladder::ChainLadder;
use super::selection::Selection;
use super::suitability::{check_measures, check_triangle};
use super::{Projection, Triangle, Unavailable};

const NEGATIVE_COUNT: Unavailable = "a claim count is negative";
const AMOUNT_WITHOUT_CLAIMS: Unavailable = "an origin has an amount, but its latest claim count is 0";
const NO_FACTOR: Unavailable = "the exclusions leave a step of the counts or the severities with no factor";

/// The frequency-severity method on one book.
#[derive(Debug, Clone)]
pub struct FrequencySeverity {
    pub count_ladder: ChainLadder,
    pub severity_ladder: ChainLadder,
    pub counts: Projection,
    /// The projected severities. They are 0 for an origin with no claims.
    pub severities: Projection,
    /// The projected amounts.
    pub projection: Projection,
}

impl FrequencySeverity {
    /// Fits both chain ladders, with the link ratios that `selection` keeps and no tail.
    ///
    /// ```
    /// # use halley_actuarial::reserving::frequency_severity::FrequencySeverity;
    /// # use halley_actuarial::reserving::{Triangle, selection::Selection};
    /// let amounts = Triangle::from_amounts(&[&[100.0, 300.0], &[80.0]]);
    /// let counts = Triangle::from_amounts(&[&[10.0, 15.0], &[4.0]]);
    /// let method = FrequencySeverity::fit(&amounts, &counts, &Selection::default()).unwrap();
    /// // Counts grow by half and the severity doubles, so 4 claims of 20 become 6 claims of 40.
    /// assert_eq!(method.projection.ultimates[1], 240.0);
    /// ```
    pub fn fit(amounts: &Triangle, counts: &Triangle, selection: &Selection) -> Result<Self, Unavailable> {
        check_measures(amounts, &[counts])?;
        if counts.has_negative() {
            return Err(NEGATIVE_COUNT);
        }
        let rows = (0..amounts.origins()).map(|origin| severities_of(amounts, counts, origin));
        let severities = Triangle::new(rows.collect::<Result<_, _>>()?);
        check_triangle(&severities)?;

        let count_ladder = ChainLadder::fit(counts, selection, &[]).map_err(|_| NO_FACTOR)?;
        let severity_ladder = ChainLadder::fit(&severities, selection, &[]).map_err(|_| NO_FACTOR)?;
        let counts = Projection::by_chain_ladder(counts, &count_ladder)?;
        let severities = Projection::by_chain_ladder(&severities, &severity_ladder)?;
        let future = counts.future.iter().zip(&severities.future).map(|(counts, severities)| {
            counts.iter().zip(severities).map(|(count, severity)| count * severity).collect()
        });
        let projection = Projection::with_tail(amounts, future.collect(), 1.0)?;
        Ok(Self { count_ladder, severity_ladder, counts, severities, projection })
    }
}

/// A cell with no claims has no severity, so it is a hole. An origin that ends with none gets a row of zeros,
/// which enters no factor.
fn severities_of(
    amounts: &Triangle,
    counts: &Triangle,
    origin: usize,
) -> Result<Vec<Option<f64>>, Unavailable> {
    let ages = amounts.row(origin).len();
    if counts.latest(origin) == 0.0 {
        return if amounts.latest(origin) == 0.0 {
            Ok(vec![Some(0.0); ages])
        } else {
            Err(AMOUNT_WITHOUT_CLAIMS)
        };
    }
    let severity = |age| {
        let count = counts.get(origin, age).filter(|&count| count > 0.0)?;
        Some(amounts.get(origin, age)? / count)
    };
    Ok((0..ages).map(severity).collect())
}
