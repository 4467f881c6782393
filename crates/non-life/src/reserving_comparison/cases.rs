//! The cases on which the estimators are compared. A case is one true amount with each estimator's figure for
//! it: the reserve of a simulated square or of a real book, or what one origin of a book went on to pay.

use std::collections::BTreeMap;

/// An error is measured against at least this share of what has been paid so far. Otherwise a book that is
/// all but settled would turn a trifling error into a large one.
const LEAST_SCALE: f64 = 0.01;
/// A score's standard error needs at least this many cases.
pub const MIN_CASES: usize = 2;

/// The error as a share of the larger of the estimate and the truth, from -1 to 1:
///
/// ```text
/// (estimate - actual) / max(|estimate|, |actual|, 1% of |paid to date|)
/// ```
///
/// Twice too much and half too little are then equally wrong, and no case can outweigh many others.
pub fn relative_error(estimate: f64, actual: f64, paid_to_date: f64) -> f64 {
    if estimate == actual {
        return 0.0;
    }
    let scale = estimate.abs().max(actual.abs()).max(LEAST_SCALE * paid_to_date.abs());
    ((estimate - actual) / scale).clamp(-1.0, 1.0)
}

#[derive(Debug, Clone)]
pub struct Cases {
    pub actuals: Vec<f64>,
    paid_to_date: Vec<f64>,
    /// There is one for each estimator, in the order of the panel.
    pub records: Vec<EstimatorRecord>,
}

#[derive(Debug, Clone, Default)]
pub struct EstimatorRecord {
    /// The estimate for each case. It is NaN where the estimator failed, which takes half the room of an
    /// option.
    estimates: Vec<f64>,
    /// The number of failures for each reason.
    pub failures: BTreeMap<String, usize>,
}

impl EstimatorRecord {
    pub fn push(&mut self, outcome: Result<f64, &str>) {
        self.estimates.push(outcome.unwrap_or(f64::NAN));
        if let Err(reason) = outcome {
            *self.failures.entry(reason.to_owned()).or_default() += 1;
        }
    }

    pub fn failure_count(&self) -> usize {
        self.failures.values().sum()
    }
}

impl Cases {
    pub fn new(estimator_count: usize) -> Self {
        let records = vec![EstimatorRecord::default(); estimator_count];
        Self { actuals: Vec::new(), paid_to_date: Vec::new(), records }
    }

    pub fn count(&self) -> usize {
        self.actuals.len()
    }

    /// Adds a case. Each estimator's record must be given its estimate as well.
    pub fn push(&mut self, actual: f64, paid_to_date: f64) {
        self.actuals.push(actual);
        self.paid_to_date.push(paid_to_date);
    }

    pub fn append(&mut self, later: Self) {
        self.actuals.extend(later.actuals);
        self.paid_to_date.extend(later.paid_to_date);
        for (record, later_record) in self.records.iter_mut().zip(later.records) {
            record.estimates.extend(later_record.estimates);
            for (reason, count) in later_record.failures {
                *record.failures.entry(reason).or_default() += count;
            }
        }
    }

    #[inline]
    pub fn estimate(&self, estimator: usize, case: usize) -> Option<f64> {
        let estimate = self.records[estimator].estimates[case];
        (!estimate.is_nan()).then_some(estimate)
    }

    #[inline]
    pub fn error(&self, estimator: usize, case: usize) -> Option<f64> {
        Some(self.estimate(estimator, case)? - self.actuals[case])
    }

    #[inline]
    pub fn relative_error(&self, estimator: usize, case: usize) -> Option<f64> {
        Some(relative_error(self.estimate(estimator, case)?, self.actuals[case], self.paid_to_date[case]))
    }
}

/// The cases that every estimator could value. Scores in money can be compared only on the same cases.
#[derive(Debug)]
pub struct CommonCases {
    pub indices: Vec<usize>,
    /// Whether each estimator has scores. If too few cases are common to them all, the estimator that failed
    /// most often is set aside, and then the next, until there are enough.
    pub is_scored: Vec<bool>,
}

impl CommonCases {
    pub fn of(cases: &Cases) -> Self {
        let mut is_scored = vec![true; cases.records.len()];
        loop {
            let scored: Vec<usize> = (0..is_scored.len()).filter(|&estimator| is_scored[estimator]).collect();
            let is_common =
                |&case: &usize| scored.iter().all(|&estimator| cases.estimate(estimator, case).is_some());
            let indices: Vec<usize> = (0..cases.count()).filter(is_common).collect();

            let least_reliable =
                scored.iter().max_by_key(|&&estimator| cases.records[estimator].failure_count());
            match least_reliable {
                Some(&estimator) if indices.len() < MIN_CASES => is_scored[estimator] = false,
                _ => return Self { indices, is_scored },
            }
        }
    }
}
