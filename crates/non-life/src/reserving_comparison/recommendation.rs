//! Chooses the estimator to recommend, judges how sure that choice is, and says both in plain sentences.

use halley_method::reporting::{amount, rough_percent};
use halley_report::keyword;

use super::eligibility::GivenData;
use super::ranking::{ContestResult, Loss};
use super::{Confidence, Estimator, Recommendation, ScoredUnit, Standing};

/// Confidence is high if every p-value is below this, even when multiplied by the number of comparisons.
const STRONG_SIGNIFICANCE: f64 = 0.01;

/// How the estimators were compared.
pub struct Setting<'a> {
    pub unit: ScoredUnit,
    pub case_count: usize,
    pub loss: Loss,
    /// The estimators that a simulation told the truth about its claims.
    pub favoured: &'a [Estimator],
}

/// There is none if there was no choice, or if no estimator has an estimate.
pub fn make(contest: &ContestResult, setting: &Setting) -> Option<Recommendation> {
    let order = best_first(&contest.standings);
    let &best = order.first()?;
    let rival_count = contest.standings.len() - 1;
    if rival_count == 0 || best.failures == setting.case_count {
        return None;
    }

    let mut alternatives = Vec::new();
    let mut weakest_p_value = 0.0f64;
    for test in &contest.tests {
        let Some(rival) = test.rival_of(best.estimator) else { continue };
        weakest_p_value = weakest_p_value.max(test.p_value.unwrap_or(1.0));
        if test.winner != Some(best.estimator) {
            alternatives.push(rival);
        }
    }
    let is_favoured = setting.favoured.contains(&best.estimator);
    // The origins of one book share its factors and its calendar years, so their tests claim too much.
    let are_independent = setting.unit != ScoredUnit::Origins;
    let confidence = if !alternatives.is_empty() || is_favoured {
        Confidence::Low
    } else if are_independent && weakest_p_value * (rival_count as f64) < STRONG_SIGNIFICANCE {
        Confidence::High
    } else {
        Confidence::Moderate
    };

    let wording = Wording { setting, order: &order, alternatives: &alternatives, rival_count };
    let text = wording.text(confidence);
    Some(Recommendation { estimator: best.estimator, confidence, alternatives, text })
}

/// The estimators that have a rank, by rank and then by score.
fn best_first(standings: &[Standing]) -> Vec<&Standing> {
    let mut ranked: Vec<&Standing> = standings.iter().filter(|standing| standing.rank.is_some()).collect();
    ranked.sort_by(|first, second| first.rank.cmp(&second.rank).then(score(first).total_cmp(&score(second))));
    ranked
}

fn score(standing: &Standing) -> f64 {
    standing.score.map_or(f64::INFINITY, |score| score.value)
}

struct Wording<'a> {
    setting: &'a Setting<'a>,
    order: &'a [&'a Standing],
    alternatives: &'a [Estimator],
    rival_count: usize,
}

impl Wording<'_> {
    fn text(&self, confidence: Confidence) -> String {
        let mut sentences = vec![self.advice(), self.evidence(), self.certainty(confidence)];
        sentences.extend(self.failures());
        sentences.extend(self.limit());
        sentences.join(" ")
    }

    fn advice(&self) -> String {
        let best = keyword(self.order[0].estimator);
        if self.alternatives.len() == self.rival_count {
            format!("No estimator stands out, and {best} is as good a choice as any.")
        } else {
            format!("Use {best}.")
        }
    }

    fn evidence(&self) -> String {
        let (measure, written): (&str, fn(f64) -> String) = match self.setting.loss {
            Loss::Squared => ("root mean square error", amount),
            Loss::Absolute => ("mean absolute error", amount),
            Loss::Relative => ("mean relative error", rough_percent),
        };
        let cases = counted(self.setting.case_count, self.setting.unit);
        let own = format!("On {cases}, its {measure} is {}", written(score(self.order[0])));
        match self.order.get(1) {
            Some(next) => format!("{own}, against {} for {}.", written(score(next)), keyword(next.estimator)),
            None => format!("{own}."),
        }
    }

    fn certainty(&self, confidence: Confidence) -> String {
        let beaten_count = self.rival_count - self.alternatives.len();
        let reason = match (confidence, self.alternatives) {
            (Confidence::High, _) => {
                "it beats every other estimator by far more than chance would explain".to_owned()
            }
            (Confidence::Moderate, _) => {
                "it beats every other estimator, but the evidence is not overwhelming".to_owned()
            }
            (Confidence::Low, []) => "it beats every other estimator, but not in a fair contest".to_owned(),
            (Confidence::Low, _) if beaten_count == 0 => {
                "chance could explain its lead over each of the others".to_owned()
            }
            (Confidence::Low, tied) => {
                format!(
                    "chance could explain its lead over {}, though it clearly beats the rest",
                    listed(tied)
                )
            }
        };
        format!("Confidence that it is the best is {}: {reason}.", keyword(confidence).to_lowercase())
    }

    fn failures(&self) -> Option<String> {
        let failures = self.order[0].failures;
        (failures > 0).then(|| format!("It gave no estimate on {}.", counted(failures, self.setting.unit)))
    }

    fn limit(&self) -> Option<String> {
        let best = self.order[0].estimator;
        let favoured = self.setting.favoured;
        if favoured.contains(&best) {
            let field = if best == Estimator::Buhlmann { "buhlmann_rate" } else { "prior_error" };
            let mut text =
                format!("It was told the truth about the simulated claims; set `{field}` to test it fairly.");
            if let Some(fair) = self.order.iter().find(|standing| !favoured.contains(&standing.estimator)) {
                text +=
                    &format!(" Of the estimators that were not, {} comes first.", keyword(fair.estimator));
            }
            return Some(text);
        }
        match self.setting.unit {
            ScoredUnit::SimulatedSquares => {
                Some("This holds as far as real claims behave like the simulated ones.".to_owned())
            }
            ScoredUnit::Origins if !GivenData::SIMULATED.allows(best) => {
                Some("One book's past is thin evidence, so try other values of `as_at` as well.".to_owned())
            }
            ScoredUnit::Origins => {
                Some("One book's past is thin evidence, so try `simulate_like` as well.".to_owned())
            }
            ScoredUnit::Books => None,
        }
    }
}

/// A number of cases in words, such as "654 books".
pub fn counted(count: usize, unit: ScoredUnit) -> String {
    let noun = match unit {
        ScoredUnit::SimulatedSquares => "simulated square",
        ScoredUnit::Books => "book",
        ScoredUnit::Origins => "origin",
    };
    format!("{} {noun}{}", amount(count as f64), if count == 1 { "" } else { "s" })
}

fn listed(estimators: &[Estimator]) -> String {
    let names: Vec<String> = estimators.iter().map(|&estimator| keyword(estimator)).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
