//! Makes the report: its headline figures here, and its charts and tables in the modules below.

mod charts;
mod tables;

use halley_method::reporting::{percent, rough_percent};
use halley_report::{Figure, Report, keyword};

use super::{MethodRisk, ReserveRiskRequest, ReserveRiskResult, ReserveValuation, RiskAtLevel, RiskMethod};

pub fn report(request: &ReserveRiskRequest, result: &ReserveRiskResult) -> Report {
    let figures = headline_figures(request.horizon, result);
    Report::new(figures, charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

/// The portfolio's best estimate, and its risk under each method. QPQ comes first, as the one to use.
fn headline_figures(horizon: usize, result: &ReserveRiskResult) -> Vec<Figure> {
    let portfolio = &result.portfolio;
    let mut figures = value_figures(result);
    for method in [RiskMethod::Qpq, RiskMethod::Q, RiskMethod::P] {
        if let Some(risk) = portfolio.risk.iter().find(|risk| risk.method == method)
            && let Some(at_level) = highest_level(risk)
        {
            figures.extend(risk_figures(method, at_level, horizon, result.assets.is_some()));
        }
    }
    if let Some(formula) = &result.standard_formula {
        let note = "The book's life risks, without the market's".to_owned();
        figures.push(Figure::new("Standard formula", formula.book.life_capital).with_note(note));
    }
    figures
}

fn value_figures(result: &ReserveRiskResult) -> Vec<Figure> {
    let figure = |title: &str, sign: f64, valuation: &ReserveValuation, note: &str| {
        Figure::new(title, sign * valuation.best_estimate)
            .with_error(valuation.best_estimate_standard_error)
            .with_note(note.to_owned())
    };
    match &result.liabilities {
        Some(liabilities) => vec![
            figure("Best estimate", 1.0, liabilities, "Today's value of the liabilities"),
            figure("Surplus", -1.0, &result.portfolio, "The assets less the liabilities"),
        ],
        None => vec![figure("Best estimate", 1.0, &result.portfolio, "Today's value of the portfolio")],
    }
}

fn risk_figures(method: RiskMethod, at_level: &RiskAtLevel, horizon: usize, is_surplus: bool) -> Vec<Figure> {
    let period = match (method, horizon) {
        (RiskMethod::P, _) => "over the whole term".to_owned(),
        (_, 1) => "over one year".to_owned(),
        _ => format!("over {horizon} years"),
    };
    let mut figures = Vec::new();
    for (measure, figure) in [("VaR", &at_level.var), ("CTE", &at_level.cte)] {
        let title = format!("{} {measure} at {}", keyword(method), percent(at_level.level));
        let note = match figure.share_of_best_estimate {
            _ if is_surplus => format!("Fall in the surplus {period}"),
            Some(share) => format!("Rise {period}; {} of the best estimate", rough_percent(share)),
            None => format!("Rise {period}"),
        };
        figures.push(Figure::new(title, figure.risk).with_error(figure.standard_error).with_note(note));
    }
    figures
}

fn highest_level(risk: &MethodRisk) -> Option<&RiskAtLevel> {
    risk.levels.iter().max_by(|first, second| first.level.total_cmp(&second.level))
}
