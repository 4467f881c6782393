//! How the columns of a file fill this method's tables.
//!
//! A heading listed under `also` is read as the field. One that only resembles a word under `hinted_by` is
//! not read, but is pointed out. [`halley_input::rules`] explains each rule.

use halley_input::rules::{Assumption, Kinds, TableRules, Unit, column};
use halley_method::vocabulary::columns::{NOT_OF_THE_ROW, count};

use super::{
    ActiveMember, BenefitItem, Entrant, Pensioner, PlanProjection, SalaryIndex, ScenarioReturn,
    YearAssumptions,
};
use crate::columns::{IN_SERVICE, decrements};

/// The headings under which a file may give the number of members in a row.
const COUNT_HEADINGS: &[&str] =
    &["number", "members", "number of members", "no of members", "lives", "headcount"];

/// Every row of a file of pensioners is valued as a pension for one life. These words let a column of
/// statuses show a pension that has ended or is of another kind, or a deferred one with no `start_age`.
const IN_PAYMENT: Kinds = Kinds {
    assumed: "a pension that is in payment, or that starts at `start_age`",
    headings: &["status", "member type", "membership type", "pension type"],
    other_headings: NOT_OF_THE_ROW,
    agreeing: &[
        "pensioner",
        "retired",
        "retiree",
        "retirement",
        "in payment",
        "in pay",
        "active",
        "current",
        "alive",
        "member",
        "spouse",
        "widow",
        "widower",
        "dependant",
        "dependent",
        "beneficiary",
        "survivor",
        "disabled",
        "ill health",
        "normal",
        "early",
    ],
    contradicting: &[
        "dead",
        "died",
        "deceased",
        "ceased",
        "commuted",
        "transferred",
        "bought out",
        "joint and survivor",
        "suspended",
    ],
    needing: &[
        ("deferred", "start_age"),
        ("preserved", "start_age"),
        ("vested", "start_age"),
        ("tv", "start_age"),
    ],
    endings: &["death", "deceased", "dead", "dod", "ceased"],
    distrusts_codes: true,
};

pub(super) fn rules() -> Vec<TableRules> {
    vec![
        projections(),
        actives(),
        pensioners(),
        decrements(),
        benefits(),
        salary_scale(),
        entrants(),
        schedule(),
        return_scenarios(),
    ]
}

fn projections() -> TableRules {
    TableRules::of::<PlanProjection>()
        .with(
            column("time")
                .also(&["t", "year", "plan year", "fy", "financial year", "fiscal year"])
                .unit(Unit::CalendarYear)
                .hinted_by(&["period", "date"])
                .only_if_out_of_order(),
        )
        .with(column("normal_cost").also(&["nc", "service cost"]).amount().harmless())
        .with(
            column("accrued_liability")
                .also(&["al", "aal", "liability", "actuarial liability", "dbo"])
                .amount(),
        )
        .with(
            column("benefits")
                .also(&["b", "benefit", "benefit payments", "benefits paid", "benefit outgo"])
                .amount()
                .harmless(),
        )
        .with(column("payroll").also(&["salaries", "covered payroll"]).amount().harmless())
        .with(
            column("member_contributions")
                .also(&["employee contributions", "members contributions"])
                .amount(),
        )
        .assuming(&[Assumption::OneScenario])
}

fn actives() -> TableRules {
    TableRules::of::<ActiveMember>()
        .with(column("service").also(&["years of service", "past service"]))
        .with(column("credited_service").also(&["pensionable service"]).hinted_by(&[
            "reckonable",
            "accrual service",
            "benefit service",
            "credited",
        ]))
        .with(
            column("salary")
                .also(&["pay", "annual salary", "pensionable salary", "pensionable pay"])
                .amount(),
        )
        .with(count("count").also(COUNT_HEADINGS))
        .assuming(&[
            Assumption::OfKind(&IN_SERVICE),
            Assumption::Yearly("salary"),
            Assumption::OneScenario,
            Assumption::OnePeriod,
        ])
}

fn pensioners() -> TableRules {
    TableRules::of::<Pensioner>()
        .with(column("pension").also(&["annual pension", "benefit", "amount"]).amount())
        .with(count("count").also(COUNT_HEADINGS))
        .with(
            column("start_age")
                .also(&["retirement age", "pension age", "nra", "npa"])
                .or_else(&["normal retirement age", "normal pension age", "pension start age"])
                .hinted_by(&["commencement age", "vesting age", "payable age", "defer", "payment age"])
                .or_by_date(&["nrd", "normal retirement"])
                .plausibly(40.0, 80.0),
        )
        .assuming(&[
            Assumption::OfKind(&IN_PAYMENT),
            Assumption::Yearly("pension"),
            Assumption::OneScenario,
            Assumption::OnePeriod,
        ])
}

fn benefits() -> TableRules {
    TableRules::of::<BenefitItem>()
        .with(column("rate").hinted_by(&["accrual"]))
        .with(column("fixed").hinted_by(&["multiple"]))
        .with(column("cap").hinted_by(&["maximum", "limit"]))
        .with(column("share").hinted_by(&["proportion", "take up"]))
        .with(column("min_service").hinted_by(&["vesting", "qualifying"]))
        .with(column("start_age").hinted_by(&["retirement age", "pension age", "nra"]))
        .with(column("final_average_years").hinted_by(&["average", "averaging"]))
}

fn salary_scale() -> TableRules {
    TableRules::of::<SalaryIndex>().with(column("index").also(&["scale", "factor"]))
}

fn entrants() -> TableRules {
    TableRules::of::<Entrant>()
        .with(column("age").also(&["entry age"]))
        .with(column("share").also(&["weight", "proportion"]))
        .with(column("salary").also(&["pay", "starting salary"]))
        .assuming(&[Assumption::Yearly("salary")])
}

fn schedule() -> TableRules {
    TableRules::of::<YearAssumptions>()
        .with(column("time").also(&["t", "year"]).unit(Unit::CalendarYear))
        .with(column("return_mean").hinted_by(&["expected return", "mean"]))
        .with(column("return_volatility").hinted_by(&["volatility", "deviation"]))
        .with(column("target_funding_ratio").hinted_by(&["target", "funding"]))
        .with(column("solvency_weight").hinted_by(&["weight"]))
        .with(column("floor").hinted_by(&["minimum"]))
        .with(column("cap").hinted_by(&["maximum"]))
}

fn return_scenarios() -> TableRules {
    TableRules::of::<ScenarioReturn>()
        .with(column("scenario").also(&["path", "trial", "simulation"]).groups("scenarios"))
        .with(column("time").also(&["t", "year"]).unit(Unit::Years))
        .with(column("rate").also(&["return", "returns"]).unit(Unit::Rate))
}
