//! Everything that the trials found, in one form for simulated squares and for real books.

use std::ops::Range;

use halley_numerics::statistics::moments::mean;

use super::ScoredUnit;
use super::cases::{Cases, CommonCases};
use super::coverage::Percentiles;
use super::plan::Plan;
use super::scores::ScoreSums;

pub struct Evidence {
    pub unit: ScoredUnit,
    pub cases: Cases,
    /// Without this, each estimator is scored on the cases that it could value, as in the paper.
    pub common: Option<CommonCases>,
    /// Each estimator's sums for the total.
    pub total_sums: Vec<ScoreSums>,
    /// Each estimator's sums for each origin. There are none unless the cases have the same origins.
    pub origin_sums: Vec<Vec<ScoreSums>>,
    /// The true reserves of the books that had no claims to estimate from, and so are not among the cases.
    pub empty_actuals: Vec<f64>,
    pub percentiles: Percentiles,
    pub cells_left_out: usize,
    /// The books that the cases come from, if there are several.
    pub books: Vec<BookCases>,
}

pub struct BookCases {
    /// The book's index in the plan.
    pub book: usize,
    pub cases: Range<usize>,
}

impl Evidence {
    /// Evidence from the user's books, or from squares like them, which is scored on the common cases.
    pub fn on_common_cases(plan: &Plan, unit: ScoredUnit, cases: Cases) -> Self {
        let common = CommonCases::of(&cases);
        let actuals: Vec<f64> = common.indices.iter().map(|&case| cases.actuals[case]).collect();

        let mut total_sums = vec![ScoreSums::default(); cases.records.len()];
        for (estimator, sums) in total_sums.iter_mut().enumerate() {
            if common.is_scored[estimator] {
                let estimates: Vec<f64> =
                    common.indices.iter().filter_map(|&case| cases.estimate(estimator, case)).collect();
                sums.add(&estimates, &actuals, mean(&actuals));
            }
        }
        Self {
            unit,
            common: Some(common),
            total_sums,
            origin_sums: vec![Vec::new(); cases.records.len()],
            cases,
            empty_actuals: Vec::new(),
            percentiles: Percentiles::new(plan),
            cells_left_out: 0,
            books: Vec::new(),
        }
    }

    /// The cases behind an estimator's scores.
    pub fn scored_cases(&self, estimator: usize) -> Vec<usize> {
        match &self.common {
            Some(common) if common.is_scored[estimator] => common.indices.clone(),
            Some(_) => Vec::new(),
            None => (0..self.cases.count())
                .filter(|&case| self.cases.estimate(estimator, case).is_some())
                .collect(),
        }
    }
}
