//! The adjustments of Berquist and Sherman (1977), which restate a triangle as if claims had always been
//! handled as they are today. A chain ladder on the restated triangle then gives the factors.
//!
//! Today's practice at an age is read from the newest origin that has reached it, whose cell never changes.
//!
//! - **Case adequacy.** That origin's case reserve for each open claim is taken back to the older origins at
//!   a trend. Restated incurred = paid + open count × that average.
//! - **Settlement speed.** That origin's closed count, as a share of its ultimate count, is applied to the
//!   older origins. Restated paid is what each had paid when it had closed that many claims, with ln(paid)
//!   taken as a straight line in the closed count between neighbouring ages.
//!
//! The time is proportional to origins × ages × ln(ages).

use super::chain_ladder::ChainLadder;
use super::differences::difference;
use super::selection::Selection;
use super::suitability::{check_measures, check_triangle};
use super::{Projection, Triangle, Unavailable};

/// Outside an origin's closed counts, the line may take paid this many times above or below its nearest known
/// value. Two counts that are nearly equal would otherwise send it anywhere.
const MAX_EXTRAPOLATION: f64 = 10.0;

const NEGATIVE_COUNT: Unavailable = "a claim count is negative";
const BAD_TREND: Unavailable = "the trend in case reserves must be above -100%";
const NOTHING_RESTATED: Unavailable = "the claim counts allow no cell to be restated";
const NO_FACTOR: Unavailable = "the exclusions leave a step with no factor";

/// The cumulative numbers of claims. Those that are reported and not closed are open.
#[derive(Debug, Clone, Copy)]
pub struct Counts<'a> {
    pub reported: &'a Triangle,
    pub closed: &'a Triangle,
}

/// Names one cell of a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellPosition {
    pub origin: usize,
    pub age: usize,
}

/// A triangle at today's practice.
#[derive(Debug, Clone)]
pub struct Restated {
    pub triangle: Triangle,
    /// The cells for which an adjustment has no solution, and was not made. They are in order of origin.
    pub kept_cells: Vec<CellPosition>,
}

impl Restated {
    /// Fits a chain ladder to the restated triangle, and applies it to the latest amounts of the `actual`
    /// one. The two have the same latest amounts, unless several origins end at one age.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, berquist_sherman::Restated, selection::Selection};
    /// let actual = Triangle::from_amounts(&[&[100.0, 300.0], &[200.0]]);
    /// let triangle = Triangle::from_amounts(&[&[150.0, 300.0], &[200.0]]);
    /// let restated = Restated { triangle, kept_cells: Vec::new() };
    /// assert_eq!(restated.project(&actual, &Selection::default()).unwrap().ultimates, [300.0, 400.0]);
    /// ```
    pub fn project(&self, actual: &Triangle, selection: &Selection) -> Result<Projection, Unavailable> {
        check_measures(actual, &[&self.triangle])?;
        let ladder = ChainLadder::fit(&self.triangle, selection, &[]).map_err(|_| NO_FACTOR)?;
        Projection::by_chain_ladder(actual, &ladder)
    }
}

/// Restates incurred amounts at today's case adequacy. `trend` is the growth of an average case reserve from
/// one origin to the next, as a decimal.
///
/// ```
/// # use halley_actuarial::reserving::{Triangle, berquist_sherman::{Counts, for_case_adequacy}};
/// let paid = Triangle::from_amounts(&[&[100.0, 300.0], &[100.0]]);
/// let incurred = Triangle::from_amounts(&[&[150.0, 320.0], &[350.0]]);
/// let reported = Triangle::from_amounts(&[&[10.0, 10.0], &[10.0]]);
/// let closed = Triangle::from_amounts(&[&[6.0, 9.0], &[5.0]]);
/// let restated = for_case_adequacy(&paid, &incurred, Counts { reported: &reported, closed: &closed }, 0.25);
/// // Today's average is 250/5 = 50, which was 40 an origin earlier. So 150 becomes 100 + 4 × 40.
/// assert_eq!(restated.unwrap().triangle.get(0, 0), Some(260.0));
/// ```
pub fn for_case_adequacy(
    paid: &Triangle,
    incurred: &Triangle,
    counts: Counts,
    trend: f64,
) -> Result<Restated, Unavailable> {
    check_measures(paid, &[incurred])?;
    counts.check(paid)?;
    if !(trend > -1.0 && trend.is_finite()) {
        return Err(BAD_TREND);
    }
    restate(incurred, &newest_origins(incurred), |origin, newest, age| {
        let open = counts.open(origin, age)?;
        let payments = paid.get(origin, age)?;
        if open == 0.0 {
            return Some(payments);
        }
        let newest_open = counts.open(newest, age).filter(|&open| open > 0.0)?;
        let average_today = (incurred.get(newest, age)? - paid.get(newest, age)?) / newest_open;
        Some(payments + open * average_today / (1.0 + trend).powf((newest - origin) as f64))
    })
}

/// Restates paid amounts at today's speed of settlement.
///
/// ```
/// # use halley_actuarial::reserving::{Triangle, berquist_sherman::{Counts, for_settlement_speed}};
/// let paid = Triangle::from_amounts(&[&[100.0, 400.0], &[210.0]]);
/// let reported = Triangle::from_amounts(&[&[10.0, 10.0], &[10.0]]);
/// let closed = Triangle::from_amounts(&[&[4.0, 8.0], &[6.0]]);
/// let restated = for_settlement_speed(&paid, Counts { reported: &reported, closed: &closed }).unwrap();
/// // Today 6 of 10 claims close at once. That is halfway from 4 to 8, so 100 becomes √(100 × 400).
/// assert!((restated.triangle.get(0, 0).unwrap() - 200.0).abs() < 1e-10);
/// ```
pub fn for_settlement_speed(paid: &Triangle, counts: Counts) -> Result<Restated, Unavailable> {
    Ok(Settlement::new(paid, counts)?.paid)
}

/// Restates incurred amounts for both changes. The case adjustment is made on the restated payments, and on
/// the claims that would have been open at today's speed of settlement.
///
/// ```
/// # use halley_actuarial::reserving::{Triangle, berquist_sherman::{Counts, for_both}};
/// let paid = Triangle::from_amounts(&[&[100.0, 400.0], &[210.0]]);
/// let incurred = Triangle::from_amounts(&[&[250.0, 450.0], &[410.0]]);
/// let reported = Triangle::from_amounts(&[&[10.0, 10.0], &[10.0]]);
/// let closed = Triangle::from_amounts(&[&[4.0, 8.0], &[6.0]]);
/// let restated = for_both(&paid, &incurred, Counts { reported: &reported, closed: &closed }, 0.0).unwrap();
/// // Paid becomes 200, with 4 claims open at today's average of 200/4.
/// assert!((restated.triangle.get(0, 0).unwrap() - 400.0).abs() < 1e-10);
/// ```
pub fn for_both(
    paid: &Triangle,
    incurred: &Triangle,
    counts: Counts,
    trend: f64,
) -> Result<Restated, Unavailable> {
    let settlement = Settlement::new(paid, counts)?;
    let counts = Counts { closed: &settlement.closed, ..counts };
    let mut restated = for_case_adequacy(&settlement.paid.triangle, incurred, counts, trend)?;
    restated.kept_cells.extend(settlement.paid.kept_cells);
    restated.kept_cells.sort();
    restated.kept_cells.dedup();
    Ok(restated)
}

impl Counts<'_> {
    fn check(self, paid: &Triangle) -> Result<(), Unavailable> {
        check_measures(paid, &[self.reported, self.closed])?;
        if self.reported.has_negative() || self.closed.has_negative() { Err(NEGATIVE_COUNT) } else { Ok(()) }
    }

    /// It is unknown if more claims are closed than reported.
    fn open(self, origin: usize, age: usize) -> Option<f64> {
        let open = difference(self.reported.get(origin, age)?, self.closed.get(origin, age)?);
        (open >= 0.0).then_some(open)
    }
}

/// The newest origin that is known at each age.
fn newest_origins(triangle: &Triangle) -> Vec<Option<usize>> {
    let newest_at = |age| (0..triangle.origins()).rfind(|&origin| triangle.get(origin, age).is_some());
    (0..triangle.ages()).map(newest_at).collect()
}

/// Replaces each known cell by `restated(origin, newest, age)`, where `newest` is the origin that shows
/// today's practice at the age. That origin's own cell stays, and so does one for which there is no answer.
fn restate(
    actual: &Triangle,
    newest_by_age: &[Option<usize>],
    restated: impl Fn(usize, usize, usize) -> Option<f64>,
) -> Result<Restated, Unavailable> {
    let mut rows: Vec<_> = (0..actual.origins()).map(|origin| actual.row(origin).to_vec()).collect();
    let mut kept_cells = Vec::new();
    let mut has_restated = false;
    for (origin, row) in rows.iter_mut().enumerate() {
        for (age, cell) in row.iter_mut().enumerate() {
            if let Some(amount) = cell
                && let Some(newest) = newest_by_age[age]
                && newest != origin
            {
                match restated(origin, newest, age) {
                    Some(new_amount) => {
                        *amount = new_amount;
                        has_restated = true;
                    }
                    None => kept_cells.push(CellPosition { origin, age }),
                }
            }
        }
    }
    if !has_restated && !kept_cells.is_empty() {
        return Err(NOTHING_RESTATED);
    }
    let triangle = Triangle::new(rows);
    check_triangle(&triangle)?;
    Ok(Restated { triangle, kept_cells })
}

/// Payments and closed counts at today's speed of settlement. A cell that keeps its payments keeps its count.
struct Settlement {
    paid: Restated,
    closed: Triangle,
}

impl Settlement {
    fn new(paid: &Triangle, counts: Counts) -> Result<Self, Unavailable> {
        counts.check(paid)?;
        let ladder = ChainLadder::fit(counts.reported, &Selection::default(), &[]).map_err(|_| NO_FACTOR)?;
        let ultimate_counts = Projection::by_chain_ladder(counts.reported, &ladder)?.ultimates;
        let curves: Vec<_> =
            (0..paid.origins()).map(|origin| PaymentCurve::new(paid, counts.closed, origin)).collect();

        let point_today = |origin: usize, newest: usize, age: usize| {
            let disposal_rate = counts.closed.get(newest, age)? / ultimate_counts[newest];
            let closed = disposal_rate * ultimate_counts[origin];
            let actual = Point { closed: counts.closed.get(origin, age)?, paid: paid.get(origin, age)? };
            if ultimate_counts[origin] == 0.0 || difference(closed, actual.closed) == 0.0 {
                return Some(actual);
            }
            Some(Point { closed, paid: curves[origin].paid_at(closed)? })
        };
        let newest_by_age = newest_origins(paid);
        let paid = restate(paid, &newest_by_age, |origin, newest, age| {
            Some(point_today(origin, newest, age)?.paid)
        })?;
        let closed = restate(counts.closed, &newest_by_age, |origin, newest, age| {
            Some(point_today(origin, newest, age)?.closed)
        })?;
        Ok(Self { paid, closed: closed.triangle })
    }
}

#[derive(Clone, Copy)]
struct Point {
    closed: f64,
    paid: f64,
}

/// How one origin's payments grew with its closed count.
struct PaymentCurve {
    /// There is one for each age at which both are known.
    points: Vec<Point>,
    /// The highest closed count up to each point. Reopened claims can make the count itself fall.
    most_closed: Vec<f64>,
}

impl PaymentCurve {
    fn new(paid: &Triangle, closed: &Triangle, origin: usize) -> Self {
        let cells = closed.row(origin).iter().zip(paid.row(origin));
        let points: Vec<Point> =
            cells.filter_map(|(&closed, &paid)| Some(Point { closed: closed?, paid: paid? })).collect();
        let mut most = 0.0_f64;
        let most_closed = points.iter().map(|point| {
            most = most.max(point.closed);
            most
        });
        Self { most_closed: most_closed.collect(), points }
    }

    /// Reads the line between the two ages at which the origin first passed this count. Outside its counts,
    /// the first or the last two are used. There is no line if their counts do not rise, or a payment is not
    /// above 0.
    fn paid_at(&self, closed: f64) -> Option<f64> {
        if self.points.len() < 2 {
            return None;
        }
        let later = self.most_closed.partition_point(|&most| most < closed).clamp(1, self.points.len() - 1);
        let from = self.points[later - 1];
        let to = self.points[later];
        if to.closed <= from.closed || from.paid <= 0.0 || to.paid <= 0.0 {
            return None;
        }
        let share = (closed - from.closed) / (to.closed - from.closed);
        let paid = from.paid * (to.paid / from.paid).powf(share);
        let plausible =
            from.paid.min(to.paid) / MAX_EXTRAPOLATION..=from.paid.max(to.paid) * MAX_EXTRAPOLATION;
        (share.is_finite() && plausible.contains(&paid)).then_some(paid)
    }
}
