//! Draws, lists or copies the paths of returns.

use std::collections::HashMap;

use halley_method::vocabulary::Label;
use halley_method::{Cancelled, Checks, Context, ErrorCode};
use halley_table::shortened;

use super::market::FittedMarket;
use super::problem::Problem;
use super::scenarios::Scenarios;
use super::{ProjectedYear, ReturnDistribution, ScenarioBasis, ScenarioReturn};

/// Two-point returns are listed in full for up to this many random years, which make 65,536 paths.
const MAX_LISTED_YEARS: usize = 16;

/// Where the paths will come from. The plan chooses this, and the run makes the paths.
#[derive(Debug, Clone)]
pub enum ScenarioSource {
    /// The paths are drawn at random.
    Simulated { paths: usize },
    /// Every possible path is listed once, so there is no sampling error.
    Listed { paths: usize },
    /// The caller gave the paths. `growths` holds 1 + the return, by year and then by path.
    Supplied { growths: Vec<Vec<f64>> },
    /// The paths are drawn from a fitted scenario model.
    Fitted { market: Box<FittedMarket>, paths: usize },
}

impl ScenarioSource {
    /// Lists every path if there are few enough. Certain returns have one path, and each year with a
    /// two-point return doubles the number. A normal return cannot be listed.
    pub fn listed(problem: &Problem) -> Option<Self> {
        let random_years = problem.years.iter().filter(|year| year.has_random_return()).count();
        let most_random_years = match problem.distribution {
            ReturnDistribution::TwoPoint => MAX_LISTED_YEARS,
            ReturnDistribution::Normal => 0,
        };
        if random_years > most_random_years {
            return None;
        }
        Some(Self::Listed { paths: 1 << random_years })
    }

    /// Arranges the rows of `return_scenarios` as paths, in the order in which the scenarios first appear.
    /// Each scenario needs exactly one return for each year before the horizon.
    pub fn supplied(rows: &[ScenarioReturn], horizon: usize, checks: &mut Checks) -> Option<Self> {
        let mut names = Vec::new();
        let mut path_by_name = HashMap::new();
        let mut growth_by_time_and_path = HashMap::new();
        for (index, row) in rows.iter().enumerate() {
            let path = *path_by_name.entry(&row.scenario).or_insert(names.len());
            if path == names.len() {
                names.push(&row.scenario);
            }
            if growth_by_time_and_path.insert((row.time, path), 1.0 + row.rate).is_some() {
                let pointer = format!("/return_scenarios/{index}/time");
                checks.refuse(&pointer, ErrorCode::Duplicate, "repeats a year of its scenario");
            }
        }

        let mut growths = Vec::new();
        for time in 0..horizon {
            let mut year_growths = Vec::new();
            for (path, name) in names.iter().enumerate() {
                let Some(&growth) = growth_by_time_and_path.get(&(time, path)) else {
                    refuse_missing_return(name, time, horizon, checks);
                    return None;
                };
                year_growths.push(growth);
            }
            growths.push(year_growths);
        }
        Some(Self::Supplied { growths })
    }

    pub fn path_count(&self) -> usize {
        match self {
            Self::Simulated { paths } | Self::Listed { paths } | Self::Fitted { paths, .. } => *paths,
            Self::Supplied { growths } => growths[0].len(),
        }
    }

    /// Draws, lists or copies the paths.
    pub fn scenarios(
        &self,
        problem: &Problem,
        projections: &[ProjectedYear],
        context: &Context,
    ) -> Result<Scenarios, Cancelled> {
        match self {
            Self::Simulated { paths } => {
                let growths = context.map(problem.horizon(), |time| {
                    Ok(growths_from_scores(problem, time, simulated_scores(problem, time, *paths, context)))
                })?;
                Ok(Scenarios::of_returns(ScenarioBasis::Simulated, growths))
            }
            Self::Listed { paths } => {
                let growths = context.map(problem.horizon(), |time| {
                    Ok(growths_from_scores(problem, time, listed_scores(problem, time, *paths)))
                })?;
                Ok(Scenarios::of_returns(ScenarioBasis::Listed, growths))
            }
            Self::Supplied { growths } => Ok(Scenarios::of_returns(ScenarioBasis::Supplied, growths.clone())),
            Self::Fitted { market, paths } => market.scenarios(projections, *paths, context),
        }
    }
}

fn refuse_missing_return(scenario: &Label, time: usize, horizon: usize, checks: &mut Checks) {
    let name = shortened(&scenario.0);
    let last_time = horizon - 1;
    let complaint =
        format!("has no return at time {time} in scenario \"{name}\"; each needs times 0 to {last_time}");
    checks.refuse("/return_scenarios", ErrorCode::TooShort, complaint);
}

/// A score z is a return's distance from its mean in standard deviations, so the growth is m₁ + σ z.
fn growths_from_scores(problem: &Problem, time: usize, scores: Vec<f64>) -> Vec<f64> {
    let year = &problem.years[time];
    scores.into_iter().map(|score| year.mean_growth + year.return_volatility * score).collect()
}

/// Each year draws from its own random stream. A two-point score is the sign of a normal one.
fn simulated_scores(problem: &Problem, time: usize, paths: usize, context: &Context) -> Vec<f64> {
    let mut scores = vec![0.0; paths];
    context.stream(time).fill_normal(&mut scores);
    if problem.distribution == ReturnDistribution::TwoPoint {
        for score in &mut scores {
            *score = score.signum();
        }
    }
    scores
}

/// Each random year reads its own binary digit of the path's number, so every sequence of high and low
/// returns comes up once.
fn listed_scores(problem: &Problem, time: usize, paths: usize) -> Vec<f64> {
    let digit = problem.years[..time].iter().filter(|year| year.has_random_return()).count();
    (0..paths).map(|path| if (path >> digit) & 1 == 1 { 1.0 } else { -1.0 }).collect()
}
