//! How files fill the tables of the shared vocabulary.
//!
//! Each function gives the rules for one type of row: the other headings that its fields may have, their
//! units, any special layout that a file may use, and what is assumed of every row. `ColumnRule` explains
//! each kind of rule.

use halley_input::rules::{Assumption, Layout, TableRules, Unit, column};

use super::{CASH_FLOW_ASSUMPTIONS, OBSERVED, SPOT_RATES, YEARLY_DEATH_RATES, bonds};
use crate::vocabulary::{
    AssumptionRow, DatedCashFlow, ForceDeviation, ImprovementRate, InterestStressSize, MortalityRate,
    SeriesValue, TriangleCell, YearlyReturn, YieldSeries, ZeroRate,
};

/// The rules of every shared table. Each method gets them all, and keeps those of the types that it uses.
pub fn rules() -> Vec<TableRules> {
    vec![
        assumption_rows(),
        death_rates(),
        improvement_rates(),
        zero_rates(),
        bonds::quoted_bonds(),
        bonds::held_bonds(),
        TableRules::of::<YieldSeries>().with(column("tenor").unit(Unit::Years)),
        TableRules::of::<InterestStressSize>()
            .with(column("tenor").also(&["maturity", "years"]).unit(Unit::Years)),
        dated_cash_flows(),
        triangle(),
        history(),
        yearly_returns(),
        force_deviations(),
    ]
}

fn assumption_rows() -> TableRules {
    TableRules::of::<AssumptionRow>()
        .laid_out_as(Layout::Keyed)
        .with(column("age").also(&["attained age"]))
        .with(column("entry_age").also(&["age at entry", "issue age"]))
        .with(column("term").also(&["policy term"]))
        .with(column("product").also(&["product code", "product name", "plan", "plan code"]))
        .with(column("sex").also(&["gender"]))
        .with(column("value").also(&["rate"]).unit(Unit::Rate))
}

fn death_rates() -> TableRules {
    TableRules::of::<MortalityRate>()
        .laid_out_as(Layout::DeathRates)
        .with(column("age").also(&["x", "attained age", "issue age"]))
        .with(column("year").unit(Unit::CalendarYear).harmless())
        .with(
            column("rate")
                .also(&["q", "qx", "death rate", "mortality rate", "probability"])
                .or_else(&["nqx", "5qx"])
                .unit(Unit::Rate),
        )
        .with_harmless(&["duration"])
        .assuming(&[Assumption::OfKind(&YEARLY_DEATH_RATES)])
}

fn improvement_rates() -> TableRules {
    TableRules::of::<ImprovementRate>()
        .laid_out_as(Layout::ImprovementRates)
        .with(column("year").unit(Unit::CalendarYear).harmless())
        .with(column("rate").also(&["improvement", "improvement rate"]).unit(Unit::Rate))
}

fn zero_rates() -> TableRules {
    TableRules::of::<ZeroRate>()
        .laid_out_as(Layout::ZeroRates)
        .with(column("tenor").also(&["maturity", "term", "years", "time"]).unit(Unit::Years))
        .with(column("rate").also(&["zero rate", "spot rate", "spot", "yield"]).unit(Unit::Rate))
        .assuming(&[
            Assumption::OfKind(&SPOT_RATES),
            Assumption::Usual {
                setting: "compounding",
                spellings: &["annual", "annually", "yearly", "a", "1"],
            },
        ])
}

fn dated_cash_flows() -> TableRules {
    TableRules::of::<DatedCashFlow>()
        .with(column("time").also(&["t", "years", "term"]).unit(Unit::Years).harmless())
        .with(column("date").also(&["payment date", "due date", "due"]).harmless())
        .with(column("amount").also(&["payment", "cash flow", "value", "liability"]).amount())
        .assuming(&CASH_FLOW_ASSUMPTIONS)
}

/// Other headings for a triangle's segment, which is the part of the business that its claims belong to.
const SEGMENT_HEADINGS: &[&str] = &[
    "line",
    "line of business",
    "lob",
    "class",
    "portfolio",
    "company",
    "company code",
    "insurer",
    "group",
    "grcode",
];

/// Other headings for a cell's origin, which is the period in which its claims arose.
pub const ORIGIN_HEADINGS: &[&str] = &[
    "accident year",
    "ay",
    "year",
    "origin year",
    "origin period",
    "accident period",
    "accident half year",
    "accident semester",
    "accident quarter",
    "accident month",
    "accident date",
    "underwriting year",
    "uy",
    "uw year",
    "policy year",
    "loss year",
    "cohort",
];

/// Other headings for a cell's development, which is the time since the start of its origin.
const DEVELOPMENT_HEADINGS: &[&str] = &[
    "dev",
    "lag",
    "age",
    "delay",
    "development year",
    "development period",
    "development lag",
    "development half year",
    "development quarter",
    "development month",
    "development months",
    "dev year",
    "dev period",
    "dev lag",
    "dev months",
    "age months",
    "months",
    "dy",
];

/// Other headings for the amount of claims in a cell.
const CLAIM_AMOUNT_HEADINGS: &[&str] = &[
    "values",
    "amount",
    "paid",
    "incurred",
    "reported",
    "loss",
    "losses",
    "claims",
    "cumulative",
    "incremental",
    "paid loss",
    "paid losses",
    "incurred loss",
    "incurred losses",
];

fn triangle() -> TableRules {
    triangle_of::<TriangleCell>().with(column("value").also(CLAIM_AMOUNT_HEADINGS).amount().harmless())
}

/// The rules that any type of triangle's row starts from, before those of its amounts.
pub fn triangle_of<Row: utoipa::ToSchema>() -> TableRules {
    TableRules::of::<Row>()
        .laid_out_as(Layout::Triangle)
        .with(column("segment").also(SEGMENT_HEADINGS).groups("segments"))
        .with(column("origin").also(ORIGIN_HEADINGS))
        .with(column("development").also(DEVELOPMENT_HEADINGS))
        .with(column("premium").also(&["premiums", "earned premium", "net premium"]).harmless())
        .with(column("peer_group").groups("segments").harmless())
        .assuming(&[Assumption::OfKind(&OBSERVED)])
}

fn history() -> TableRules {
    TableRules::of::<SeriesValue>()
        .laid_out_as(Layout::History)
        .with(column("period").also(&[
            "date",
            "year",
            "quarter",
            "month",
            "week",
            "time",
            "observation date",
        ]))
        .with(column("series").also(&["variable"]))
}

fn yearly_returns() -> TableRules {
    TableRules::of::<YearlyReturn>()
        .with(
            column("year")
                .unit(Unit::CalendarYear)
                .hinted_by(&["date", "period", "fy"])
                .or_by_values_alone()
                .only_if_out_of_order(),
        )
        .with(
            column("rate")
                .also(&[
                    "return",
                    "returns",
                    "annual return",
                    "total return",
                    "yield",
                    "interest rate",
                    "value",
                ])
                .unit(Unit::Rate),
        )
        .assuming(&[Assumption::OneScenario])
}

fn force_deviations() -> TableRules {
    TableRules::of::<ForceDeviation>()
        .with(
            column("date")
                .unit(Unit::PastDate)
                .hinted_by(&["period", "month", "day", "time"])
                .only_if_out_of_order(),
        )
        .with(column("deviation").also(&["residual", "error", "value"]))
        .assuming(&[Assumption::OneScenario])
}
