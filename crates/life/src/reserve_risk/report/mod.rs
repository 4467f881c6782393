//! The report, and its headline figures.

mod charts;
mod tables;

use halley_method::reporting::{percent, rough_percent};
use halley_report::{Figure, Report, keyword};

use super::{MethodRisk, ReserveRiskRequest, ReserveRiskResult, RiskAtLevel, RiskMethod};

pub fn report(request: &ReserveRiskRequest, result: &ReserveRiskResult) -> Report {
    Report::new(
        figures(request.horizon, result),
        charts::charts(result),
        tables::tables(result),
        &tables::COLUMNS,
    )
}

fn figures(horizon: usize, result: &ReserveRiskResult) -> Vec<Figure> {
    let portfolio = &result.portfolio;
    let best_estimate = Figure::new("Best estimate", portfolio.best_estimate)
        .with_error(portfolio.best_estimate_standard_error)
        .with_note("Today's value of the portfolio".to_owned());
    let mut figures = vec![best_estimate];
    let by_method = [RiskMethod::Qpq, RiskMethod::Q, RiskMethod::P]
        .map(|method| portfolio.risk.iter().find(|risk| risk.method == method));
    for (risk, at) in by_method.into_iter().filter_map(|risk| Some((risk?, highest_level(risk?)?))) {
        let period = match (risk.method, horizon) {
            (RiskMethod::P, _) => "over the whole term".to_owned(),
            (_, 1) => "over one year".to_owned(),
            _ => format!("over {horizon} years"),
        };
        figures.extend([("VaR", &at.var), ("CTE", &at.cte)].map(|(measure, figure)| {
            let share = figure
                .share_of_best_estimate
                .map(|share| format!("; {} of the best estimate", rough_percent(share)));
            Figure::new(format!("{} {measure} at {}", keyword(risk.method), percent(at.level)), figure.risk)
                .with_error(figure.standard_error)
                .with_note(format!("Rise {period}{}", share.unwrap_or_default()))
        }));
    }
    figures
}

fn highest_level(risk: &MethodRisk) -> Option<&RiskAtLevel> {
    risk.levels.iter().max_by(|a, b| a.level.total_cmp(&b.level))
}
