//! Turns a result into a report. The headline figures are here, and the charts and tables have a module each.

mod charts;
mod tables;
mod years;

use halley_method::reporting::{amount, rough_percent};
use halley_report::{Figure, Report};

use super::{GuaranteeValuation, LifeCapital, LifeProjectionResult};

pub fn report(result: &LifeProjectionResult) -> Report {
    let years = years::by_year(&result.months);
    Report::new(
        figures(result),
        charts::charts(result, &years),
        tables::tables(result, &years),
        &tables::COLUMNS,
    )
}

fn figures(result: &LifeProjectionResult) -> Vec<Figure> {
    let mut figures = Vec::new();
    if result.in_force.rows > 0 {
        figures.extend(in_force_figures(result));
    }
    if let Some(new) = result.new_business_value {
        let margin =
            new.margin.map(|margin| format!("{} of the value of its premiums", rough_percent(margin)));
        let simulated =
            result.guarantees.as_ref().map(|guarantees| guarantees.new_business.net_best_estimate);
        figures.push(match simulated.filter(|liability| liability.value != -new.value) {
            Some(liability) => {
                let figure = Figure::new("Value of new business", -liability.value)
                    .with_error(liability.standard_error);
                figure.with_note(format!("{} at forward rates", amount(new.value)))
            }
            None => Figure::new("Value of new business", new.value).with_note(margin),
        });
    }
    figures.extend(result.guarantees.as_ref().map(time_value));
    if let Some(test) = &result.profit_test {
        let figure = Figure::new("Value of profit", test.total.present_values.profit);
        figures.push(figure.with_note("On the fund returns that were given".to_owned()));
    }
    if let Some(solved) = &result.solved_premiums {
        let figure = Figure::new("Value of solved premiums", solved.premiums);
        figures.push(figure.with_note(format!("Rows solved: {}", amount(solved.solved_rows as f64))));
    }
    figures.extend(result.capital.iter().flat_map(capital_figures));
    if let Some(movement) = &result.movement {
        let figure = Figure::new("Change since last time", movement.closing - movement.opening);
        figures.push(figure.with_note(format!("Net, at forward rates; from {}", amount(movement.opening))));
    }
    let row_count = result.total.rows as f64;
    let rows = (row_count != result.total.policies).then(|| format!("Rows: {}", amount(row_count)));
    figures.push(Figure::new("Policies", result.total.policies).with_note(rows));
    figures
}

/// With scenarios, the best estimate includes the time value of the guarantees.
fn in_force_figures(result: &LifeProjectionResult) -> Vec<Figure> {
    let book = &result.in_force;
    let simulated = result.guarantees.as_ref().map(|guarantees| guarantees.in_force);
    let mut figures = vec![match simulated {
        Some(value) => Figure::new("Best estimate", value.best_estimate.value)
            .with_error(value.best_estimate.standard_error)
            .with_note(format!("In force; {} at forward rates", amount(book.best_estimate))),
        None => {
            Figure::new("Best estimate", book.best_estimate).with_note("Of the policies in force".to_owned())
        }
    }];
    if book.reinsurance_recoverable != 0.0 {
        figures.push(match simulated.map(|value| value.net_best_estimate) {
            Some(net) => Figure::new("Net of reinsurance", net.value).with_error(net.standard_error),
            None => Figure::new("Net of reinsurance", book.net_best_estimate),
        });
    }
    figures
}

fn time_value(guarantees: &GuaranteeValuation) -> Figure {
    let time_value = guarantees.total.time_value;
    Figure::new("Time value of guarantees", time_value.value)
        .with_error(time_value.standard_error)
        .with_note(format!("Over {} scenarios", amount(guarantees.scenarios as f64)))
}

fn capital_figures(capital: &LifeCapital) -> Vec<Figure> {
    let interest = capital.interest_up.max(capital.interest_down);
    let direction = if capital.interest_up > capital.interest_down { "rise" } else { "fall" };
    let mut figures = vec![
        Figure::new("Life capital", capital.life_capital).with_note(capital.life_sizes.name.clone()),
        Figure::new("Interest-rate stress", interest)
            .with_note(format!("If rates {direction}, with no assets")),
    ];
    figures.extend(capital.risk_margin.as_ref().map(|margin| Figure::new("Risk margin", margin.value)));
    figures
}
