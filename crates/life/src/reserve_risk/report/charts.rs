//! The report's charts. A chart that has nothing to draw is left out of the report.

use halley_method::Bin;
use halley_method::reporting::{Density, Selection, join_notes, largest_in_order, marker, percent};
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series, keyword};

use super::highest_level;
use crate::reserve_risk::{
    DriverRisk, MarketDriver, MethodRisk, NestedEstimate, ReserveRiskResult, ReserveValuation, RiskMethod,
};

/// The chart of risk by contract shows no more than this many, so that its bars can be read.
const MOST_CONTRACTS: usize = 12;
/// The patterns of dashes that mark a VaR and a CTE.
const VAR_DASHES: usize = 1;
const CTE_DASHES: usize = 2;

pub fn charts(result: &ReserveRiskResult) -> Vec<Chart> {
    let mut charts = vec![distributions(result)];
    charts.extend(by_driver(&result.drivers));
    charts.extend([profile(result, MarketDriver::ShortRate), profile(result, MarketDriver::IndexRatio)]);
    charts.extend(result.portfolio.risk.iter().filter_map(convergence));
    charts.extend(by_part(result));
    charts.push(calibration(result));
    charts
}

/// Each method keeps one colour in every chart.
fn colour(method: RiskMethod) -> Colour {
    Colour::Nth(match method {
        RiskMethod::Qpq => 0,
        RiskMethod::Q => 1,
        RiskMethod::P => 2,
    })
}

/// The portfolio's histogram under each method, with its VaR and CTE at the highest level.
fn distributions(result: &ReserveRiskResult) -> Chart {
    let bins_of = |risk: &MethodRisk| -> Vec<Bin> {
        let of_method = result.histogram.iter().filter(|bin| bin.method == risk.method);
        of_method.map(|bin| Bin::new(bin.from, bin.to, bin.probability)).collect()
    };
    let histograms: Vec<Vec<Bin>> = result.portfolio.risk.iter().map(bins_of).collect();
    let density = Density::of(histograms.iter().flatten());

    let mut series = Vec::new();
    for (risk, bins) in result.portfolio.risk.iter().zip(&histograms) {
        let name = keyword(risk.method);
        let colour = colour(risk.method);
        series.push(Series::outline(&name, colour, density.heights(bins)));
        if let Some(at_level) = highest_level(risk) {
            let level = percent(at_level.level);
            series.push(marker(&format!("{name} VaR {level}"), at_level.var.risk, colour, VAR_DASHES));
            series.push(marker(&format!("{name} CTE {level}"), at_level.cte.risk, colour, CTE_DASHES));
        }
    }

    let has_run_off = result.portfolio.risk.iter().any(|risk| risk.method == RiskMethod::P);
    let run_off = if has_run_off { " P is measured from its own mean, over the whole term." } else { "" };
    let (title, change) = match result.assets {
        Some(_) => ("Distribution of the fall in the surplus", "Fall from today's surplus"),
        None => ("Distribution of the rise in value", "Rise above the best estimate"),
    };
    Chart::new(title, Axis::amount(change), density.axis())
        .with_note(format!("The central 99.8% of the portfolio's outcomes.{run_off}"))
        .with(series)
}

fn profile(result: &ReserveRiskResult, driver: MarketDriver) -> Chart {
    let (name, axis) = match driver {
        MarketDriver::ShortRate => ("short rate", Axis::percent("Short rate at the horizon")),
        MarketDriver::IndexRatio => ("equity index", Axis::percent("Index at the horizon over today's")),
    };
    let points = result.value_profile.iter().filter(|point| point.driver == driver);
    Chart::new(format!("Value at the horizon against the {name}"), axis, Axis::amount("Portfolio value"))
        .with_note("Undiscounted, with any other driver at today's level.".to_owned())
        .with([Series::line("", Colour::Nth(0), points.map(|point| [point.state, point.value]))])
}

/// How the nested engine's plain estimates approach the reported figures as inner paths are added.
fn convergence(risk: &MethodRisk) -> Option<Chart> {
    let nested = risk.nested.as_ref()?;
    let at_level = highest_level(risk)?;
    let plain_line = |name: &str, colour: Colour, figure: fn(&NestedEstimate) -> f64| {
        let estimates = nested.convergence.iter().filter(|estimate| estimate.level == at_level.level);
        Series::line(name, colour, estimates.map(|estimate| [estimate.inner_paths as f64, figure(estimate)]))
    };
    let var_colour = Colour::Nth(0);
    let cte_colour = Colour::Nth(1);
    let series = [
        plain_line("VaR, plain nesting", var_colour, |estimate| estimate.var_risk),
        Series::new("VaR as reported", var_colour, [Mark::AtY { at: at_level.var.risk, dashes: VAR_DASHES }]),
        plain_line("CTE, plain nesting", cte_colour, |estimate| estimate.cte_risk),
        Series::new("CTE as reported", cte_colour, [Mark::AtY { at: at_level.cte.risk, dashes: CTE_DASHES }]),
    ];

    let title = format!("{} risk at {} against inner paths", keyword(risk.method), percent(at_level.level));
    Some(
        Chart::new(title, Axis::ordinal("Inner paths for each scenario"), Axis::amount("Risk"))
            .with_note("Inner noise biases a plain estimate, and less so with more paths.".to_owned())
            .with(series),
    )
}

/// The VaR from each driver alone at the highest level, beside the standard formula's capital.
fn by_driver(rows: &[DriverRisk]) -> Option<Chart> {
    let level = rows.iter().map(|row| row.level).reduce(f64::max)?;
    let rows: Vec<&DriverRisk> = rows.iter().filter(|row| row.level == level).collect();
    let methods: Vec<&[&DriverRisk]> = rows.chunk_by(|first, second| first.method == second.method).collect();
    let bars_of = |rows: &&[&DriverRisk]| {
        let spans = rows.iter().map(|row| Some([0.0, row.var.value])).collect();
        BarSeries::new(keyword(rows[0].method), colour(rows[0].method), spans)
    };
    let mut bars: Vec<_> = methods.iter().map(bars_of).collect();
    let capitals: Vec<_> = methods[0].iter().map(|row| Some([0.0, row.standard_formula?])).collect();
    if capitals.iter().any(Option::is_some) {
        bars.push(BarSeries::new("Standard formula", Colour::Nth(3), capitals));
    }
    let names = Axis::categories("Driver", methods[0].iter().map(|row| keyword(row.driver)));
    Some(
        Chart::new(format!("VaR at {} by driver", percent(level)), names, Axis::amount("Risk"))
            .with_note(
                "Each driver alone. With the diversification, the bars add up to the portfolio.".to_owned(),
            )
            .sideways()
            .with(Series::grouped_bars(bars)),
    )
}

/// The VaR of the parts with the most risk under the last method. A single part gets no such chart.
fn by_part(result: &ReserveRiskResult) -> Option<Chart> {
    let parts: Vec<&ReserveValuation> = result.parts().filter(|part| !part.risk.is_empty()).collect();
    let (noun, plural, axis_name) = if parts.len() == result.contracts.len() {
        ("contract", "contracts", "Contract")
    } else {
        ("part", "parts", "Part")
    };
    let methods = &parts.get(1)?.risk;
    let level = highest_level(methods.first()?)?.level;
    let var = |contract: &ReserveValuation, method_index: usize| {
        let at_level = highest_level(contract.risk.get(method_index)?)?;
        Some(at_level.var.risk)
    };

    let size = |contract: &&ReserveValuation| var(contract, methods.len() - 1).unwrap_or_default().abs();
    let Selection { items: shown, note: omitted } = largest_in_order(parts, MOST_CONTRACTS, plural, size);

    let mut bars = Vec::new();
    for (method_index, risk) in methods.iter().enumerate() {
        let spans = shown.iter().map(|contract| var(contract, method_index).map(|risk| [0.0, risk]));
        bars.push(BarSeries::new(keyword(risk.method), colour(risk.method), spans.collect()));
    }
    let names = Axis::categories(axis_name, shown.iter().map(|contract| &contract.id));
    Some(
        Chart::new(format!("VaR at {} by {noun}", percent(level)), names, Axis::amount("Risk"))
            .with_note(join_notes(
                omitted,
                &format!("Each {noun} by itself, so the bars need not add up to the portfolio."),
            ))
            .sideways()
            .with(Series::grouped_bars(bars)),
    )
}

fn calibration(result: &ReserveRiskResult) -> Chart {
    let rates = result.calibration.as_ref().map_or(&[][..], |fit| &fit.rates);
    let fitted = Mark::Line(rates.iter().map(|rate| [rate.tenor, rate.fitted]).collect());
    let quoted = Mark::Points(rates.iter().map(|rate| [rate.tenor, rate.quoted]).collect());
    Chart::new("The calibrated model against the quotes", Axis::years("Tenor"), Axis::percent("Zero rate"))
        .with([
            Series::new("Model", Colour::Nth(0), [fitted]),
            Series::new("Quoted", Colour::Nth(1), [quoted]),
        ])
}
