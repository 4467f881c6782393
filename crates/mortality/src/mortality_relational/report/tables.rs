//! The report's tables.

use halley_method::{Table, tagged};
use halley_report::Exhibit;
use serde::Serialize;
use serde_json::json;

use crate::mortality_relational::{
    ForecastErrors, ForecastModel, MortalityHistory, MortalityRelationalResult,
};

pub fn all(result: &MortalityRelationalResult) -> Vec<Exhibit> {
    let products = result.products.iter().map(|own| tagged(json!({"id": own.id, "population": own.population, "benefit_value": own.benefit_value, "premium": own.premium}), own.exposure));
    let links = result.products.iter().filter_map(|own| {
        own.index_link.map(|link| {
            tagged(
                tagged(json!({"id": own.id}), link.transform),
                json!({"rmse": link.rmse, "value_on_own_forecast": link.benefit_value}),
            )
        })
    });
    let weights =
        Table::gathered("portfolios", (1..).zip(&result.portfolios), |(place, hedge): (usize, _)| {
            (
                json!({"portfolio": place}),
                hedge.weights.iter().map(
                    |weight| json!({"id": weight.id, "weight": weight.amount, "feasible": hedge.feasible}),
                ),
            )
        });
    let books = [("As held", &result.book), ("Hedged", &result.hedged_book)].into_iter().filter_map(
        |(name, book)| {
            book.as_ref().map(|book| {
                tagged(
                    tagged(json!({"book": name}), book.exposure),
                    json!({"shock_capital": book.shock_capital}),
                )
            })
        },
    );
    let mut exhibits = result.history.as_ref().map(history_tables).unwrap_or_default();
    exhibits.extend([
        Exhibit::new(
            "The two tables",
            Table::new("relation", result.relation.iter().flat_map(|relation| &relation.ages)),
        ),
        Exhibit::new("Products, per unit of benefit", Table::new("products", products)),
        Exhibit::new("The index as a transform of your own rates", Table::new("index_links", links)),
        Exhibit::new("Mixes whose durations cancel", weights),
        Exhibit::new("The amounts held", Table::new("books", books)),
        Exhibit::new(
            "The hedge: amounts to sell, or if negative to buy",
            Table::new("trades", result.hedged_book.iter().flat_map(|book| &book.trades)),
        ),
        Exhibit::new("The table for other methods", Table::new("mortality", &result.mortality))
            .workbook_only(),
    ]);
    exhibits
}

#[derive(Serialize)]
struct Cell {
    model: ForecastModel,
    year: i32,
    age: u32,
    rate: f64,
    lower: Option<f64>,
    upper: Option<f64>,
}

fn cells<'a>(
    model: ForecastModel,
    (first_year, first_age): (i32, u32),
    rates: &'a [Vec<f64>],
    ends: [Option<&'a Vec<Vec<f64>>>; 2],
) -> impl Iterator<Item = Cell> + 'a {
    rates.iter().enumerate().flat_map(move |(year, rates)| {
        rates.iter().enumerate().map(move |(age, &rate)| {
            let [lower, upper] = ends.map(|surface| Some(surface?[year][age]));
            Cell { model, year: first_year + year as i32, age: first_age + age as u32, rate, lower, upper }
        })
    })
}

fn history_tables(history: &MortalityHistory) -> Vec<Exhibit> {
    let MortalityHistory { fits, forecasts, first_age, first_year, .. } = history;
    let scored: Vec<(_, &ForecastErrors)> = (forecasts
        .iter()
        .filter_map(|own| Some((json!({"sample": "backtest", "model": own.model}), own.backtest.as_ref()?))))
    .chain(fits.iter().map(|fit| (json!({"sample": "fit", "model": fit.model}), &fit.errors)))
    .collect();
    let ranking = forecasts.iter().map(|own| {
        let rest = json!({"drift": own.drift, "step_deviation": own.step_deviation, "floored_cells": own.floored_cells, "last_life_expectancy": own.life_expectancies.last()});
        tagged(tagged(json!({"model": own.model, "rank": own.rank}), own.backtest.as_ref().map(|errors| errors.overall)), rest)
    });
    let bands = Table::gathered("errors_by_age", &scored, |(key, errors)| {
        (
            key.clone(),
            errors.age_bands.iter().map(|band| {
                tagged(json!({"first_age": band.first_age, "last_age": band.last_age}), band.errors)
            }),
        )
    });
    let years = Table::gathered("errors_by_year", &scored, |(key, errors)| {
        (key.clone(), errors.years.iter().map(|at| tagged(json!({"year": at.year}), at.errors)))
    });
    let ahead = forecasts.iter().flat_map(|own| {
        cells(
            own.model,
            (history.last_year() + 1, *first_age),
            &own.rates,
            [own.lower_rates.as_ref(), own.upper_rates.as_ref()],
        )
    });
    let fitted =
        fits.iter().flat_map(|fit| cells(fit.model, (first_year + 1, *first_age), &fit.rates, [None; 2]));
    let observed = (*first_year..)
        .zip(&history.life_expectancies)
        .map(|(year, years)| json!({"model": "observed", "year": year, "life_expectancy": years}));
    let projected = forecasts.iter().flat_map(|own| {
        (history.last_year() + 1..)
            .zip(&own.life_expectancies)
            .map(|(year, years)| json!({"model": own.model, "year": year, "life_expectancy": years}))
    });
    vec![
        Exhibit::new("Back-tests and forecasts", Table::new("models", ranking)),
        Exhibit::new(
            "Within the sample",
            Table::new(
                "fits",
                fits.iter()
                    .map(|fit| tagged(tagged(json!({"model": fit.model}), fit.errors.overall), fit.poisson)),
            ),
        ),
        Exhibit::new("Errors by age", bands),
        Exhibit::new("Errors by year", years).workbook_only(),
        Exhibit::new(
            "Parameters by year",
            Table::gathered("year_parameters", fits, |fit| (json!({"model": fit.model}), &fit.years)),
        )
        .workbook_only(),
        Exhibit::new(
            "Parameters by age",
            Table::gathered("age_parameters", fits, |fit| (json!({"model": fit.model}), &fit.ages)),
        )
        .workbook_only(),
        Exhibit::new("Forecast rates", Table::new("forecasts", ahead)).workbook_only(),
        Exhibit::new("Fitted rates", Table::new("fitted", fitted)).workbook_only(),
        Exhibit::new(
            "Years lived within the ages",
            Table::new("life_expectancies", observed.chain(projected)),
        )
        .workbook_only(),
    ]
}
