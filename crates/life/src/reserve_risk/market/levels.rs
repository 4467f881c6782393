//! The levels of mortality and of lapses, which are drivers of a book's value as the market is.
//!
//! At the normal score z, every yearly rate is multiplied by exp(σz), from today on. The book is projected at
//! a few scores of each, and its payments at any others lie on the polynomial through those.

use halley_numerics::simulation::random::Stream;

/// The normal scores of mortality and of lapses.
pub type LevelScores = [f64; 2];

/// The book is projected at each pair of these scores. The first is no change.
const NODE_SCORES: [f64; 5] = [0.0, -2.0, 2.0, -4.0, 4.0];
/// The interpolation is checked midway between the nodes, where it is worst.
const CHECKED_SCORES: [LevelScores; 4] = [[3.0, 1.0], [-3.0, -1.0], [1.0, -3.0], [-1.0, 3.0]];

/// With the default, neither level moves.
#[derive(Debug, Clone, Copy, Default)]
pub struct LevelLaw {
    /// σ for mortality and for lapses.
    pub volatilities: [f64; 2],
    pub correlation: f64,
}

impl LevelLaw {
    pub fn moves(&self) -> bool {
        self.volatilities != [0.0; 2]
    }

    pub fn factors(&self, scores: LevelScores) -> [f64; 2] {
        [0, 1].map(|driver| (self.volatilities[driver] * scores[driver]).exp())
    }

    /// The scores of those levels that move.
    pub fn moving(&self, scores: LevelScores) -> impl Iterator<Item = f64> {
        scores.into_iter().zip(self.volatilities).filter(|pair| pair.1 > 0.0).map(|(score, _)| score)
    }

    fn scores_of(&self, driver: usize) -> &'static [f64] {
        if self.volatilities[driver] > 0.0 { &NODE_SCORES } else { &NODE_SCORES[..1] }
    }

    pub fn nodes(&self) -> Vec<LevelScores> {
        let with_lapses = |&mortality: &f64| self.scores_of(1).iter().map(move |&lapse| [mortality, lapse]);
        self.scores_of(0).iter().flat_map(with_lapses).collect()
    }

    pub fn checked_scores(&self) -> &'static [LevelScores] {
        if self.moves() { &CHECKED_SCORES } else { &[] }
    }

    /// The weight of each of the [`Self::nodes`] in Lagrange's formula for the value at these scores.
    pub fn weights(&self, scores: LevelScores) -> Vec<f64> {
        let [of_mortality, of_lapses] = [0, 1].map(|driver| {
            let nodes = self.scores_of(driver);
            let weight_of = |&node: &f64| -> f64 {
                let others = nodes.iter().filter(|&&other| other != node);
                others.map(|other| (scores[driver] - other) / (node - other)).product()
            };
            nodes.iter().map(weight_of).collect::<Vec<f64>>()
        });
        of_mortality.iter().flat_map(|first| of_lapses.iter().map(move |second| first * second)).collect()
    }

    /// The scores of `count` scenarios. It draws nothing, and gives none, if neither level moves.
    pub fn draw(&self, count: usize, stream: &mut Stream) -> Vec<LevelScores> {
        if !self.moves() {
            return Vec::new();
        }
        let mut scores = vec![[0.0; 2]; count];
        stream.fill_normal(scores.as_flattened_mut());
        let own_weight = (1.0 - self.correlation.powi(2)).sqrt();
        for [mortality, lapse] in &mut scores {
            *lapse = self.correlation * *mortality + own_weight * *lapse;
        }
        scores
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_of_the_fourth_degree_in_each_score_is_interpolated_exactly() {
        let law = LevelLaw { volatilities: [0.1, 0.2], correlation: 0.0 };
        let polynomial =
            |[first, second]: LevelScores| (first - 1.0).powi(4) * (second + 0.5).powi(3) + second;
        let at_nodes = law.nodes().into_iter().map(polynomial);
        let found: f64 = at_nodes.zip(law.weights([0.7, -2.9])).map(|(value, weight)| value * weight).sum();
        assert!((found - polynomial([0.7, -2.9])).abs() < 1e-10);
    }
}
