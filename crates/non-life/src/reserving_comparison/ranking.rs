//! Ranks estimators by paired differences, since all of them saw the same squares.

use super::RankingScore;
use super::scores::mean_score;

/// Two estimators are tied if their mean losses differ by no more than this many standard errors.
const TIE: f64 = 2.0;

pub struct Standing {
    /// 1 + the number of estimators that are clearly better.
    pub rank: usize,
    pub ties: Vec<usize>,
}

/// `errors` holds each estimator's error on each square, or NaN. A pair is compared where both have one.
pub fn standing(estimator: usize, errors: &[Vec<f64>], score: RankingScore) -> Standing {
    let loss = |error: &f64| if score == RankingScore::Rmse { error * error } else { error.abs() };
    let mut standing = Standing { rank: 1, ties: Vec::new() };
    for other in (0..errors.len()).filter(|&other| other != estimator) {
        let differences = errors[estimator]
            .iter()
            .zip(&errors[other])
            .map(|(own, other)| loss(own) - loss(other))
            .filter(|difference| !difference.is_nan());
        let [count, sum, squares] = differences.fold([0.0; 3], |[count, sum, squares], difference| {
            [count + 1.0, sum + difference, squares + difference * difference]
        });
        match mean_score(count, sum, squares) {
            Some(excess) if excess.value.abs() <= TIE * excess.standard_error => standing.ties.push(other),
            Some(excess) if excess.value > 0.0 => standing.rank += 1,
            _ => {}
        }
    }
    standing
}
