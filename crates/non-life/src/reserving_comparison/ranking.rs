//! Ranks the estimators. All of them saw the same cases, so two are compared by the difference of their
//! losses on each case, which has far less sampling error than the difference of their scores.
//!
//! The test is Student's paired t. On real books the loss is the size of the relative error, which is at most
//! 1 whatever the size of the book. If two estimators differ on only one book, t is 1, and they are tied.

use std::ops::Range;

use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::statistics::significance::student_two_sided;

use super::cases::Cases;
use super::scores::{MeanSums, square_root};
use super::{Estimator, PairedTest, Standing};

/// On real books, a difference counts if chance would give one as large less often than this.
const SIGNIFICANCE: f64 = 0.05;
/// On simulated squares, a difference counts if it is more than this many standard errors.
const TIE_STANDARD_ERRORS: f64 = 2.0;
/// A failure has no error in money. So where the loss is in money, an estimator loses to any other that fails
/// on a share of the squares that is smaller by more than this.
const DECISIVE_FAILURE_GAP: f64 = 0.2;
/// Two losses that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-9;
/// A failure is as bad as the worst relative error.
const LOSS_OF_A_FAILURE: f64 = 1.0;

/// What an error costs. The first two are in money.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    Squared,
    Absolute,
    Relative,
}

/// A comparison of all the estimators on some of the cases.
pub struct Contest<'a> {
    pub estimators: &'a [Estimator],
    pub cases: &'a Cases,
    pub included: &'a [Range<usize>],
    pub loss: Loss,
}

pub struct ContestResult {
    /// There is one for each estimator, in the order of the panel.
    pub standings: Vec<Standing>,
    /// There is one for each pair of estimators.
    pub tests: Vec<PairedTest>,
}

impl Contest<'_> {
    pub fn run(&self, context: &Context) -> Result<ContestResult, Cancelled> {
        let count = self.estimators.len();
        let mut standings = Vec::with_capacity(count);
        let mut tests = Vec::new();
        for first in 0..count {
            standings.push(self.record(first));
            for second in 0..first {
                context.check()?;
                let mut test = self.test(second, first);
                if self.loss != Loss::Relative {
                    self.allow_for_failures(&mut test, second, first, &standings);
                }
                tests.push(test);
            }
        }
        for standing in &mut standings {
            place(standing, &tests);
        }
        Ok(ContestResult { standings, tests })
    }

    pub fn case_count(&self) -> usize {
        self.included.iter().map(Range::len).sum()
    }

    fn case_indices(&self) -> impl Iterator<Item = usize> {
        self.included.iter().cloned().flatten()
    }

    #[inline]
    fn loss(&self, estimator: usize, case: usize) -> Option<f64> {
        match self.loss {
            Loss::Squared => self.cases.error(estimator, case).map(|error| error * error),
            Loss::Absolute => self.cases.error(estimator, case).map(f64::abs),
            Loss::Relative => {
                Some(self.cases.relative_error(estimator, case).map_or(LOSS_OF_A_FAILURE, f64::abs))
            }
        }
    }

    /// An estimator's score and failures, before it is compared with the others.
    fn record(&self, estimator: usize) -> Standing {
        let mut losses = MeanSums::default();
        let mut failures = 0;
        for case in self.case_indices() {
            failures += usize::from(self.cases.estimate(estimator, case).is_none());
            if let Some(loss) = self.loss(estimator, case) {
                losses.add(loss);
            }
        }
        let score = if self.loss == Loss::Squared { losses.mean().map(square_root) } else { losses.mean() };
        Standing { estimator: self.estimators[estimator], rank: None, score, failures, tied_with: Vec::new() }
    }

    /// The first estimator's loss less the second's, if both have one.
    #[inline]
    fn excess_loss(&self, first: usize, second: usize, case: usize) -> Option<f64> {
        let excess = self.loss(first, case)? - self.loss(second, case)?;
        let is_rounding = if self.loss == Loss::Relative {
            excess.abs() < ROUNDING
        } else {
            let gap = self.cases.estimate(first, case)? - self.cases.estimate(second, case)?;
            gap.abs() < ROUNDING * self.cases.actuals[case].abs()
        };
        Some(if is_rounding { 0.0 } else { excess })
    }

    fn test(&self, first: usize, second: usize) -> PairedTest {
        let mut test = PairedTest::between(self.estimators[first], self.estimators[second]);
        let mut excesses = MeanSums::default();
        for case in self.case_indices() {
            let Some(excess) = self.excess_loss(first, second, case) else { continue };
            excesses.add(excess);
            test.cases += 1;
            test.better += usize::from(excess < 0.0);
            test.worse += usize::from(excess > 0.0);
        }
        test.difference = excesses.mean();
        let Some(difference) = test.difference else { return test };

        let p_value = p_value(difference, test.cases);
        let is_decided = match self.loss {
            Loss::Relative => p_value < SIGNIFICANCE,
            Loss::Squared | Loss::Absolute => {
                difference.value.abs() > TIE_STANDARD_ERRORS * difference.standard_error
            }
        };
        test.p_value = Some(p_value);
        if is_decided {
            test.winner = Some(if difference.value < 0.0 { test.estimator } else { test.other });
        }
        test
    }

    /// Lets a wide gap in failures decide a test, if that gap is itself more than chance.
    fn allow_for_failures(&self, test: &mut PairedTest, first: usize, second: usize, standings: &[Standing]) {
        let gap = standings[first].failures.abs_diff(standings[second].failures);
        if gap as f64 <= DECISIVE_FAILURE_GAP * self.case_count() as f64 {
            return;
        }
        let has_failed = |estimator, case| f64::from(self.cases.estimate(estimator, case).is_none());
        let mut excesses = MeanSums::default();
        for case in self.case_indices() {
            excesses.add(has_failed(first, case) - has_failed(second, case));
        }
        let Some(excess) = excesses.mean() else { return };
        let p_value = p_value(excess, self.case_count());
        if p_value < SIGNIFICANCE {
            test.p_value = Some(p_value);
            test.winner = Some(if excess.value < 0.0 { test.estimator } else { test.other });
            test.decided_by_failures = true;
        }
    }
}

/// The two-sided p-value of t = mean / standard error, with one degree of freedom fewer than the cases.
fn p_value(mean: SimulatedValue, case_count: usize) -> f64 {
    if mean.value == 0.0 {
        return 1.0;
    }
    // If every case shows the same difference, t is infinite.
    student_two_sided(mean.value / mean.standard_error, (case_count - 1) as f64).unwrap_or(0.0)
}

/// The rank is 1 plus the number of estimators that are clearly better. Without a score there is no rank.
fn place(standing: &mut Standing, tests: &[PairedTest]) {
    let mut rank = 1;
    for test in tests {
        let Some(rival) = test.rival_of(standing.estimator) else { continue };
        match test.winner {
            Some(winner) => rank += usize::from(winner == rival),
            None if test.difference.is_some() => standing.tied_with.push(rival),
            None => {}
        }
    }
    standing.rank = standing.score.is_some().then_some(rank);
}

impl PairedTest {
    fn between(estimator: Estimator, other: Estimator) -> Self {
        Self {
            estimator,
            other,
            winner: None,
            p_value: None,
            difference: None,
            cases: 0,
            better: 0,
            worse: 0,
            decided_by_failures: false,
        }
    }

    /// The estimator that this test compares with the given one, if it concerns that one at all.
    pub(super) fn rival_of(&self, estimator: Estimator) -> Option<Estimator> {
        if estimator == self.estimator {
            Some(self.other)
        } else {
            (estimator == self.other).then_some(self.estimator)
        }
    }
}
