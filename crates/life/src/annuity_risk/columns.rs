//! How files fill this method's tables.

use halley_input::rules::{Assumption, Kinds, TableRules, column};
use halley_method::vocabulary::columns::{
    IN_FORCE, NOT_OF_THE_ROW, PRODUCT_HEADINGS, count, mortality_basis,
};

use super::Annuitant;

/// The words by which a column of product types agrees with what is valued, or contradicts it.
const ANNUITIES: Kinds = Kinds {
    assumed: "an annuity on one life, with no guaranteed period",
    headings: PRODUCT_HEADINGS,
    other_headings: NOT_OF_THE_ROW,
    agreeing: &[
        "single life",
        "single",
        "level",
        "immediate",
        "lifetime",
        "whole life",
        "life",
        "annuity",
        "pension",
    ],
    contradicting: &[
        "joint",
        "joint life",
        "reversionary",
        "last survivor",
        "certain",
        "guaranteed",
        "variable",
    ],
    needing: &[
        ("deferred", "first_payment_time"),
        ("advance", "first_payment_time"),
        ("in advance", "first_payment_time"),
        ("temporary", "max_payments"),
        ("escalating", "escalation"),
        ("increasing", "escalation"),
        ("indexed", "escalation"),
        ("rpi", "escalation"),
        ("cpi", "escalation"),
    ],
    distrusts_codes: true,
    ..Kinds::NONE
};

pub(super) fn rules() -> Vec<TableRules> {
    vec![annuitants()]
}

fn annuitants() -> TableRules {
    TableRules::of::<Annuitant>()
        .with(column("id").also(&["policy", "policy id", "policy number", "policy no", "member", "name"]))
        .with(column("age").also(&["current age", "attained age", "age last birthday"]))
        .with(count("count").also(&["lives", "number", "policies"]))
        .with(
            column("amount")
                .also_named(&["annuity_amount"])
                .also(&["annuity", "pension", "annual amount", "annual pension", "annual payment", "payment"])
                .amount(),
        )
        .with(
            column("first_payment_time")
                .also(&["first payment"])
                .hinted_by(&["defer", "vesting", "start", "commencement", "retirement age", "waiting"])
                .but_not(&["amount", "salary"]),
        )
        .with(
            column("escalation")
                .also(&["indexation", "increase"])
                .hinted_by(&["growth", "inflation", "cola", "uplift", "revaluation"])
                .plausibly(-0.05, 0.15),
        )
        .with(
            column("max_payments")
                .hinted_by(&["term", "number payment", "remaining", "cease age", "end age"])
                .or_by_date(&["end", "expiry", "cease", "final payment"])
                .but_not(&["guarantee"]),
        )
        .with(mortality_basis())
        .assuming(&[
            Assumption::OfKind(&IN_FORCE),
            Assumption::OfKind(&ANNUITIES),
            Assumption::Without(&["guarantee period", "certain period", "spouse pension", "reversion"]),
            Assumption::Yearly("amount"),
            Assumption::OneScenario,
            Assumption::OnePeriod,
        ])
}
