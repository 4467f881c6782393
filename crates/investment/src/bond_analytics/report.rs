//! The headline figures, charts and tables of `bond-analytics`.

use halley_method::reporting::amount;
use halley_method::{Table, tagged};
use halley_report::{Axis, BarSeries, Chart, Colour, Columns, Exhibit, Figure, Mark, Report, Series};
use serde_json::{Value, json};

use super::{BondAnalyticsResult, BondFigures, BondPortfolio, SvenssonFit};

const COLUMNS: Columns = Columns {
    keys: &["bond", "tenor", "time"],
    percents: &["yield", "z_spread", "yield_error", "rate"],
    keywords: &[],
    plain: &[],
    mixed: &[],
};
/// These fields of a bond go into the table of prices, and the others into that of risks.
const PRICE_FIELDS: [&str; 8] = [
    "settlement_date",
    "clean_price",
    "accrued_interest",
    "dirty_price",
    "settlement_price",
    "next_coupon_date",
    "next_coupon_amount",
    "is_ex_dividend",
];

pub fn report(result: &BondAnalyticsResult) -> Report {
    let mut charts = vec![yields(result)];
    charts.extend(result.portfolio.as_ref().map(|portfolio| key_rates(portfolio, &result.key_rate_tenors)));
    charts.extend(result.curve_fit.as_ref().map(pricing_errors));
    Report::new(figures(result), charts, tables(result), &COLUMNS)
}

fn figures(result: &BondAnalyticsResult) -> Vec<Figure> {
    let mut figures = Vec::new();
    if let Some(portfolio) = &result.portfolio {
        let accrued = format!("With accrued interest of {}", amount(portfolio.accrued_interest));
        figures.extend([
            Figure::new("Market value", portfolio.market_value).with_note(accrued),
            Figure::new("Modified duration", portfolio.modified_duration),
            Figure::new("Value of a basis point", portfolio.dv01),
        ]);
    }
    match &result.bonds[..] {
        [] => {}
        [bond] => figures.extend([
            Figure::new("Clean price", bond.clean_price),
            Figure::new("Dirty price", bond.dirty_price),
            Figure::percent("Yield", bond.yield_to_maturity),
        ]),
        bonds => {
            let yields = || bonds.iter().map(|bond| bond.yield_to_maturity);
            figures.extend([
                Figure::new("Bonds", bonds.len()),
                Figure::percent("Lowest yield", yields().fold(f64::INFINITY, f64::min)),
                Figure::percent("Highest yield", yields().fold(f64::NEG_INFINITY, f64::max)),
            ]);
        }
    }
    if let Some(last) = result.zero_rates.last() {
        figures.push(
            Figure::percent("Longest zero rate", last.rate)
                .with_note(format!("At {} years", amount(last.tenor))),
        );
    }
    if let Some(fit) = &result.curve_fit {
        let note = format!("In basis points of yield, over {} quotes", fit.errors.len());
        figures.push(Figure::new("Typical error of the curve", 10_000.0 * fit.yield_rmse).with_note(note));
    }
    figures
}

fn dots(name: &str, points: impl Iterator<Item = [f64; 2]>) -> Series {
    Series::new(name, Colour::Nth(0), [Mark::Points(points.collect())])
}

fn yields(result: &BondAnalyticsResult) -> Chart {
    let mut series = Vec::new();
    if !result.bonds.is_empty() {
        series.push(dots("Bonds", result.bonds.iter().map(|bond| [bond.maturity, bond.yield_to_maturity])));
    }
    if !result.zero_rates.is_empty() {
        let rates = result.zero_rates.iter().map(|point| [point.tenor, point.rate]);
        series.push(Series::line("The curve's zero rates", Colour::Nth(1), rates));
    }
    Chart::new("Yield by maturity", Axis::years("Maturity"), Axis::percent("Yield")).with(series)
}

fn key_rates(portfolio: &BondPortfolio, tenors: &[f64]) -> Chart {
    let bars = portfolio.key_rate_durations.iter().map(|&duration| Some([0.0, duration])).collect();
    let names = tenors.iter().map(|tenor| format!("{tenor}"));
    Chart::new(
        "Key-rate durations of the holdings",
        Axis::categories("Tenor in years", names),
        Axis::years("Duration"),
    )
    .with(Series::grouped_bars(vec![BarSeries::new("", Colour::Nth(0), bars)]))
}

fn pricing_errors(fit: &SvenssonFit) -> Chart {
    let errors = fit.errors.iter().map(|error| [error.maturity, 10_000.0 * error.yield_error]);
    Chart::new(
        "Errors of the fitted curve",
        Axis::years("Maturity"),
        Axis::new("Yield above the curve", "basis points"),
    )
    .with([dots("", errors)])
}

fn tables(result: &BondAnalyticsResult) -> Vec<Exhibit> {
    let with_fields = |is_wanted: fn(&str) -> bool| {
        move |bond: &BondFigures| {
            let Value::Object(mut fields) = json!(bond) else { return Value::Null };
            fields.retain(|name, _| name == "bond" || (name != "key_rate_durations" && is_wanted(name)));
            Value::Object(fields)
        }
    };
    let prices = result.bonds.iter().map(with_fields(|name| PRICE_FIELDS.contains(&name)));
    let risks = result.bonds.iter().map(with_fields(|name| !PRICE_FIELDS.contains(&name)));
    let key_rates = result.bonds.iter().flat_map(|bond| {
        let row = |(tenor, duration)| {
            tagged(json!({"bond": bond.bond}), json!({"tenor": tenor, "duration": duration}))
        };
        result.key_rate_tenors.iter().zip(&bond.key_rate_durations).map(row)
    });
    let cash_flows = result.portfolio.iter().flat_map(|portfolio| &portfolio.cash_flows);
    let errors = result.curve_fit.iter().flat_map(|fit| &fit.errors);
    vec![
        Exhibit::new("Yields and risks", Table::new("risks", risks)),
        Exhibit::new("Prices", Table::new("prices", prices)),
        Exhibit::new("Key-rate durations", Table::new("key_rates", key_rates)).workbook_only(),
        Exhibit::new("What the holdings pay", Table::new("cash_flows", cash_flows)).workbook_only(),
        Exhibit::new("The curve", Table::new("zero_rates", &result.zero_rates)),
        Exhibit::new("Errors of the fitted curve", Table::new("pricing_errors", errors)),
    ]
}
