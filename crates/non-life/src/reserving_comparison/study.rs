//! Turns the evidence into the result's verdict: each estimator's scores, the rankings and the
//! recommendation.

use std::slice::from_ref;

use halley_method::{Cancelled, Context};
use halley_numerics::statistics::{histogram, sample};

use super::evidence::Evidence;
use super::plan::Plan;
use super::ranking::{Contest, Loss};
use super::recommendation::Setting;
use super::scores::{MeanSums, ScoreSums};
use super::{
    Estimator, EstimatorScores, FailureCount, OriginScores, PairedTest, Ranking, RankingBasis, RankingScope,
    RankingScore, Recommendation, RelativeScores, Standing, Study, groups, recommendation,
};

pub struct Verdict {
    pub study: Study,
    pub rankings: Vec<Ranking>,
    pub paired_tests: Vec<PairedTest>,
    pub recommendation: Option<Recommendation>,
}

/// `favoured` lists the estimators that a simulation told the truth about its claims.
pub fn judge(
    plan: &Plan,
    evidence: &Evidence,
    loss: Loss,
    favoured: &[Estimator],
    context: &Context,
) -> Result<Verdict, Cancelled> {
    let case_count = evidence.cases.count();
    let all_cases = 0..case_count;
    let contest = Contest {
        estimators: &plan.panel.estimators,
        cases: &evidence.cases,
        included: from_ref(&all_cases),
        loss,
    };
    let overall = contest.run(context)?;

    let study = summarise(plan, evidence, &overall.standings, loss, context)?;
    let setting = Setting { unit: evidence.unit, case_count, loss, favoured };
    let recommendation = recommendation::make(&overall, &setting);

    let mut rankings = vec![Ranking {
        scope: RankingScope::Overall,
        group: None,
        cases: case_count,
        least_paid: None,
        most_paid: None,
        standings: overall.standings,
    }];
    for group in groups::of(plan, &evidence.books) {
        let contest = Contest { included: &group.cases, ..contest };
        rankings.push(Ranking {
            scope: group.scope,
            cases: contest.case_count(),
            least_paid: Some(group.least_paid),
            most_paid: Some(group.most_paid),
            standings: contest.run(context)?.standings,
            group: Some(group.name),
        });
    }
    Ok(Verdict { study, rankings, paired_tests: overall.tests, recommendation })
}

fn summarise(
    plan: &Plan,
    evidence: &Evidence,
    standings: &[Standing],
    loss: Loss,
    context: &Context,
) -> Result<Study, Cancelled> {
    let estimators = context
        .map(standings.len(), |index| score_estimator(plan, evidence, index, &standings[index], context))?;
    let actuals = [evidence.cases.actuals.as_slice(), &evidence.empty_actuals].concat();
    Ok(Study {
        squares: actuals.len(),
        unit: Some(evidence.unit),
        empty_squares: evidence.empty_actuals.len(),
        common_squares: evidence.common.as_ref().map(|common| common.indices.len()),
        actual: sample::summarise(&actuals, &plan.levels, context)?.distribution,
        ranked_by: if loss == Loss::Squared { RankingScore::Rmse } else { RankingScore::Mae },
        ranked_on: if loss == Loss::Relative { RankingBasis::RelativeError } else { RankingBasis::Money },
        estimators,
        cells_left_out_of_regressions: evidence.cells_left_out,
        coverage: evidence.percentiles.coverage(plan),
    })
}

fn score_estimator(
    plan: &Plan,
    evidence: &Evidence,
    index: usize,
    standing: &Standing,
    context: &Context,
) -> Result<EstimatorScores, Cancelled> {
    let cases = &evidence.cases;
    let failures = cases.records[index].failures.iter();
    let mut scores = EstimatorScores {
        estimator: standing.estimator,
        rank: standing.rank,
        tied_with: standing.tied_with.clone(),
        failures: standing.failures,
        failure_reasons: failures
            .map(|(reason, &count)| FailureCount { reason: reason.clone(), count })
            .collect(),
        total: evidence.total_sums[index].scores(),
        relative: None,
        origins: score_origins(&evidence.origin_sums[index]),
        error: None,
        histogram: Vec::new(),
    };
    // An estimator that is scored on fewer than two cases has no distribution of errors.
    if scores.total.is_some() {
        let scored = evidence.scored_cases(index);
        let errors: Vec<f64> = scored.iter().filter_map(|&case| cases.error(index, case)).collect();
        scores.histogram = histogram::from_sample(&errors, context)?;
        scores.error = Some(sample::summarise(&errors, &plan.levels, context)?.distribution);
        scores.relative =
            relative_scores(scored.iter().filter_map(|&case| cases.relative_error(index, case)));
    }
    Ok(scores)
}

fn relative_scores(errors: impl Iterator<Item = f64>) -> Option<RelativeScores> {
    let mut signed = MeanSums::default();
    let mut sizes = MeanSums::default();
    for error in errors {
        signed.add(error);
        sizes.add(error.abs());
    }
    Some(RelativeScores { mean_error: signed.mean()?, mean_absolute_error: sizes.mean()? })
}

fn score_origins(sums_by_origin: &[ScoreSums]) -> Vec<OriginScores> {
    let mut origins = Vec::new();
    for (origin, sums) in (1..).zip(sums_by_origin) {
        let Some(scores) = sums.scores() else { continue };
        // An origin with no future has neither a true reserve nor an error, so it is left out.
        let has_future = scores.relative_bias.is_some() || scores.rmse.value > 0.0;
        if has_future {
            origins.push(OriginScores { origin, scores });
        }
    }
    origins
}
