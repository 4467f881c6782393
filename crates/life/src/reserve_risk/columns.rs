//! Says how the columns of a file fill this method's tables: the other headings that each field may have, and
//! the signs that a file holds something which the method cannot value.

use halley_input::rules::{Assumption, Kinds, Layout, TableRules, Unit, column};
use halley_method::vocabulary::columns::{
    IN_FORCE, NOT_OF_THE_ROW, PRODUCT_HEADINGS, count, mortality_basis, policy_id,
};

use super::{Contract, ScenarioRow};

/// A yearly premium below this is more likely to be the number of payments in a year than an amount.
const LEAST_PLAUSIBLE_PREMIUM: f64 = 13.0;
/// This is the largest amount of money that the request's schema allows.
const LARGEST_AMOUNT: f64 = 1e15;

/// A file that names one of these products is questioned, because no kind of contract can stand for it.
const PRODUCTS: Kinds = Kinds {
    assumed: "a policy on one life, of its `type`",
    headings: PRODUCT_HEADINGS,
    other_headings: NOT_OF_THE_ROW,
    contradicting: &[
        "term assurance",
        "term insurance",
        "term life",
        "whole life",
        "whole of life",
        "joint life",
        "rider",
    ],
    ..Kinds::NONE
};

pub(super) fn rules() -> Vec<TableRules> {
    vec![contracts(), scenarios()]
}

fn contracts() -> TableRules {
    TableRules::of::<Contract>()
        .with(policy_id())
        .with(count("count").also(&["policies", "lives"]))
        .with(column("age").also(&["current age", "age last birthday"]).of_the_insured())
        .with(column("sum_assured").also(&["sum insured", "face amount", "death benefit"]).amount())
        .with(
            column("annual_premium")
                .also(&["premium"])
                .amount()
                .hinted_by(&[
                    "contribution",
                    "instalment",
                    "installment",
                    "ape",
                    "api",
                    "prime",
                    "beitrag",
                    "jahresbeitrag",
                ])
                .but_not(&["single", "term", "frequency", "period", "mode", "status"])
                .plausibly(LEAST_PLAUSIBLE_PREMIUM, LARGEST_AMOUNT),
        )
        .with(mortality_basis().of_the_insured())
        .with(column("account_value").amount().harmless())
        .with(
            column("minimum_rate")
                .or_else(&["guaranteed minimum rate", "floor"])
                .hinted_by(&["guarantee", "floor", "gmir", "mgir"])
                .plausibly(-0.05, 0.2),
        )
        .with(column("single_premium").amount().harmless())
        .with(column("guarantee_fraction").plausibly(0.3, 2.0))
        .with(column("guarantee_rate").hinted_by(&["roll up", "rollup", "minimum"]).plausibly(0.0, 0.2))
        .with(column("flat_rate").hinted_by(&["discount"]))
        .with_harmless(&["gross_premium", "pricing_rate", "crediting_tenor", "participation"])
        .assuming(&[
            Assumption::OfKind(&IN_FORCE),
            Assumption::OfKind(&PRODUCTS),
            Assumption::Yearly("annual_premium"),
            Assumption::OneScenario,
            Assumption::OnePeriod,
        ])
}

fn scenarios() -> TableRules {
    TableRules::of::<ScenarioRow>()
        .laid_out_as(Layout::Scenarios)
        .with(column("scenario").hinted_by(&["trial", "path", "simulation", "run"]).only_beside("time"))
        .with(
            column("time")
                .unit(Unit::Years)
                .hinted_by(&["year", "horizon", "step", "period", "month"])
                .only_if_varied(),
        )
        .with_harmless(&["short_rate", "zero_rates", "index_ratio"])
}
