//! The report, and its headline figures.

mod charts;
mod tables;

use halley_method::reporting::{amount, highest_level, percent, rough_percent};
use halley_report::{Figure, Report};

use super::{ClaimBasis, LossReserveResult, ReserveFigures};

pub fn report(result: &LossReserveResult) -> Report {
    Report::new(figures(result), charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

fn figures(result: &LossReserveResult) -> Vec<Figure> {
    let total = &result.total;
    let (basis, meaning) = match result.basis {
        ClaimBasis::Paid => ("paid", "Ultimate less paid, undiscounted"),
        ClaimBasis::Incurred => ("incurred", "Beyond case reserves, undiscounted"),
    };
    let mut figures = vec![
        Figure::new("Chain-ladder reserve", total.reserve).with_note(meaning.to_owned()),
        Figure::new("Ultimate", total.ultimate)
            .with_note(format!("From {} {basis} to date", amount(total.latest))),
    ];
    if result.segments.len() > 1 {
        let valued = result.segments.iter().filter(|segment| segment.total.is_some()).count();
        figures.push(
            Figure::new("Segments in the totals", valued)
                .with_note(format!("Of {}", amount(result.segments.len() as f64))),
        );
    }
    let months =
        result.segments.iter().find_map(|segment| segment.development_months).filter(|months| *months != 12);
    let next_step = months.map_or_else(
        || "One-year standard error".to_owned(),
        |months| format!("{months}-month standard error"),
    );
    let errors = [
        ("Mack standard error", total.mack.map(|mack| mack.standard_error)),
        (next_step.as_str(), total.one_year_standard_error),
    ];
    figures.extend(errors.into_iter().filter_map(|(label, error)| {
        let share = (total.reserve > 0.0).then_some(error? / total.reserve);
        Some(
            Figure::new(label, error?)
                .with_note(share.map(|share| format!("{} of the reserve", rough_percent(share)))),
        )
    }));
    figures.extend(
        reserves(total)
            .into_iter()
            .skip(1)
            .filter_map(|(name, reserve)| Some(Figure::new(format!("{name} reserve"), reserve?))),
    );
    if let Some(reserve) = &total.bootstrap {
        figures.push(Figure::new("Bootstrap mean", reserve.mean).with_error(reserve.mean_standard_error));
        figures.push(
            Figure::new("Bootstrap standard deviation", reserve.standard_deviation)
                .with_error(reserve.standard_deviation_standard_error),
        );
        figures.extend(highest_level(reserve).map(|at| {
            Figure::new(format!("Bootstrap quantile at {}", percent(at.level)), at.quantile)
                .with_error(at.quantile_standard_error)
        }));
    }
    figures.extend(total.backtest.map(|test| {
        Figure::new("Back-test: actual less expected", test.difference).with_note(format!(
            "{} against {}",
            amount(test.actual),
            amount(test.expected)
        ))
    }));
    figures
}

/// By each method, the chain ladder first.
fn reserves(figures: &ReserveFigures) -> [(&'static str, Option<f64>); 4] {
    [
        ("Chain ladder", Some(figures.reserve)),
        ("Bornhuetter-Ferguson", figures.bornhuetter_ferguson.map(|method| method.reserve)),
        ("Benktander", figures.benktander.map(|method| method.reserve)),
        ("Cape Cod", figures.cape_cod.map(|method| method.reserve)),
    ]
}
