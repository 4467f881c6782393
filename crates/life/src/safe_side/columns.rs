//! How an uploaded file fills `contracts`: the other headings that its columns may have, and what in a file
//! shows that its rows are not the policies that this method values.

use halley_input::rules::{Assumption, Kinds, TableRules, column};
use halley_method::vocabulary::columns::{IN_FORCE, NOT_OF_THE_ROW, count, mortality_basis, policy_id};

use super::ModelPoint;
use super::plan::LARGEST_AMOUNT;

/// A benefit below this is more likely to be in thousands than in units of currency.
const LEAST_PLAUSIBLE_BENEFIT: f64 = 100.0;

/// What a column of product names may say. A name such as "endowment" needs the columns that give its
/// benefits, and one such as "unit linked" is a product that this method cannot value.
const PRODUCTS: Kinds = Kinds {
    assumed: "a policy with just the benefits that its other columns give",
    headings: &["type", "product", "plan", "kind", "cover", "form", "description"],
    other_headings: NOT_OF_THE_ROW,
    agreeing: &["whole life", "whole of life", "wl", "level", "individual", "group", "single life"],
    contradicting: &[
        "unit linked",
        "universal life",
        "joint",
        "joint life",
        "rop",
        "return of premium",
        "critical illness",
        "disability",
    ],
    needing: &[
        ("endowment", "maturity_benefit"),
        ("endow", "maturity_benefit"),
        ("endowment", "death_benefit"),
        ("endow", "death_benefit"),
        ("pure endowment", "maturity_benefit"),
        ("end", "maturity_benefit"),
        ("savings", "maturity_benefit"),
        ("annuity", "annuity_amount"),
        ("term", "term"),
        ("temporary", "term"),
        ("decreasing", "death_benefit_by_year"),
        ("increasing", "death_benefit_by_year"),
    ],
    distrusts_codes: true,
    ..Kinds::NONE
};

/// What a column of premium types may say. A single or limited premium needs `premium_years`.
const REGULAR_PREMIUMS: Kinds = Kinds {
    assumed: "a policy whose premiums are paid throughout",
    headings: &["premium frequency", "premium mode", "premium type", "premium basis"],
    needing: &[
        ("single", "premium_years"),
        ("single premium", "premium_years"),
        ("sp", "premium_years"),
        ("limited pay", "premium_years"),
    ],
    other_headings: &["marital", "civil", "life", "lives", "joint"],
    ..Kinds::NONE
};

pub(super) fn rules() -> Vec<TableRules> {
    vec![model_points()]
}

fn model_points() -> TableRules {
    let rules = TableRules::of::<ModelPoint>()
        .with(policy_id())
        .with(count("count").also(&["policies", "lives"]))
        .with(column("age").also_named(&["entry_age"]).also(&["issue age", "entry age"]))
        .with(
            column("term")
                .or_else(&["policy term"])
                .hinted_by(&["duration", "period", "length", "maturity age", "expiry age"])
                .but_not(&["premium", "payment"])
                .or_by_date(&["maturity", "expiry", "end"]),
        )
        .with(
            column("premium_years")
                .also(&["premium term"])
                .or_else(&["premium paying term", "premium payment term"])
                .hinted_by(&[
                    "premium period",
                    "payment term",
                    "paying term",
                    "payment period",
                    "payment year",
                    "ppt",
                ]),
        );
    with_benefit_columns(rules).with(mortality_basis()).assuming(&[
        Assumption::OfKind(&IN_FORCE),
        Assumption::OfKind(&PRODUCTS),
        Assumption::OfKind(&REGULAR_PREMIUMS),
        Assumption::Yearly("annuity_amount"),
        Assumption::OneScenario,
        Assumption::OneDate,
    ])
}

fn with_benefit_columns(rules: TableRules) -> TableRules {
    rules
        .with(
            column("death_benefit")
                .also_named(&["sum_assured"])
                .also(&["sum assured", "sum insured", "face amount"])
                .amount()
                .hinted_by(&["sum", "cover", "face", "death", "sa", "capital"])
                .unless(&["death_benefit_by_year"])
                .but_not(&["maturity", "survival"])
                .plausibly(LEAST_PLAUSIBLE_BENEFIT, LARGEST_AMOUNT),
        )
        .with(column("death_benefit_by_year").unless(&["death_benefit"]))
        .with(
            column("maturity_benefit")
                .amount()
                .hinted_by(&["maturity", "survival", "endowment"])
                .but_not(&["age", "year", "term"])
                .plausibly(LEAST_PLAUSIBLE_BENEFIT, LARGEST_AMOUNT),
        )
        .with(
            column("annuity_amount")
                .also(&["annuity", "pension"])
                .amount()
                .plausibly(LEAST_PLAUSIBLE_BENEFIT, LARGEST_AMOUNT),
        )
        .with(
            column("first_payment_time")
                .also_named(&["deferral_years"])
                .hinted_by(&["defer", "vesting", "start", "retirement age"])
                .only_beside("annuity_amount"),
        )
}
