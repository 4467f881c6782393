//! Says how the columns of a file fill `policies` and the method's other tables.
//!
//! A heading such as "Duration" may be in months or in years, and "Premium" says nothing of its period. So
//! neither is ever guessed: the first fills no field by itself, and the second needs a frequency.

use halley_input::rules::{Assumption, ColumnRule, Kinds, Layout, TableRules, Unit, column};
use halley_method::vocabulary::columns::{IN_FORCE, count, policy_id};

use super::{FundReturn, FundScenarioMonth, LifePolicy, LifeProductTerms};

/// A policy that is paid up must say so by a premium of 0, so that status is not taken on trust.
const PAYING: Kinds = Kinds {
    assumed: "in force, and paying the premiums that its row gives",
    agreeing: &[
        "in force",
        "inforce",
        "if",
        "i f",
        "active",
        "live",
        "open",
        "current",
        "issued",
        "premium paying",
        "paying",
        "in payment",
        "deferred",
        "reinstated",
        "on risk",
        "new",
        "new business",
    ],
    ..IN_FORCE
};
/// The engine has none of these benefits.
const OTHER_BENEFITS: &[&str] =
    &["bonus", "bonuses", "dividend", "dividends", "critical illness", "disability", "waiver", "policy loan"];
const NOT_OF_THE_FIRST_LIFE: &[&str] = &["spouse", "partner", "beneficiary", "owner", "second", "joint", "2"];
const SECOND_LIFE_WORDS: &[&str] =
    &["spouse", "partner", "second", "joint", "reversionary", "dependant", "dependent"];

pub(super) fn rules() -> Vec<TableRules> {
    let policies = TableRules::of::<LifePolicy>()
        .laid_out_as(Layout::Large)
        .with_labels_named_by(&["group_by"])
        .with(policy_id())
        .with(product())
        .with(count("count").also(&["policies", "lives"]))
        .with_all(lives())
        .with_all(dates())
        .with_all(amounts())
        .with_all(shared_terms())
        .assuming(&[
            Assumption::OfKind(&PAYING),
            Assumption::OneScenario,
            Assumption::OneDate,
            Assumption::Without(OTHER_BENEFITS),
        ]);
    let products = TableRules::of::<LifeProductTerms>().with(product()).with_all(shared_terms());
    let returns = column("rate").also(&["return", "fund return"]).unit(Unit::Rate);
    let scenarios = TableRules::of::<FundScenarioMonth>()
        .laid_out_as(Layout::Large)
        .with(column("scenario").also(&["path", "simulation", "trial"]))
        .with(returns)
        .with(column("discount_factor").also(&["deflator"]).hinted_by(&[
            "discount",
            "short rate",
            "interest",
            "cash",
        ]));
    vec![policies, products, scenarios, TableRules::of::<FundReturn>().with(returns)]
}

fn product() -> ColumnRule {
    column("product").also(&["product code", "product id", "product name", "plan", "plan code"])
}

/// The method itself refuses a row with no age, so no age is ever missed in silence.
fn lives() -> [ColumnRule; 11] {
    let second_age = |field| column(field).hinted_by(SECOND_LIFE_WORDS).but_not(&["sex", "gender", "name"]);
    [
        column("sex").also(&["gender"]),
        column("mortality_basis")
            .also(&["mortality table"])
            .hinted_by(&["mortality", "smoker", "smoking", "risk class"])
            .but_not(NOT_OF_THE_FIRST_LIFE),
        column("mortality_multiplier")
            .hinted_by(&["rating", "loading", "extra mortality"])
            .neutral_at(&[0.0, 1.0]),
        column("entry_age").also(&["age at entry", "issue age", "age at issue"]).harmless(),
        column("age").also(&["attained age", "current age"]).harmless(),
        column("birth_date").also(&["date of birth", "dob"]).unit(Unit::PastDate).harmless(),
        second_age("second_entry_age").unless(&["second_age", "second_birth_date"]),
        column("second_age").also(&["spouse age"]).harmless(),
        column("second_birth_date")
            .also(&["spouse birth date", "spouse dob"])
            .unit(Unit::PastDate)
            .harmless(),
        column("second_sex").also(&["spouse sex", "spouse gender"]),
        column("second_mortality_basis").harmless(),
    ]
}

fn dates() -> [ColumnRule; 6] {
    [
        column("duration_months").also(&["duration mth", "months in force"]).harmless(),
        column("issue_date")
            .also(&["date of issue", "inception date", "commencement date", "entry date"])
            .harmless(),
        column("term")
            .also(&["policy term"])
            .unit(Unit::Exposure)
            .hinted_by(&["maturity age", "expiry age"])
            .but_not(&["premium", "payment", "guarantee"])
            .unless(&["maturity_date"]),
        column("maturity_date")
            .also(&["expiry date"])
            .hinted_by(&["maturity", "expiry", "end"])
            .unless(&["term"]),
        column("deferral_years")
            .also(&["deferred period"])
            .unit(Unit::Exposure)
            .hinted_by(&["deferment", "deferral", "vesting", "retirement age"])
            .only_beside("annuity_amount")
            .unless(&["annuity_start_date"]),
        column("annuity_start_date")
            .also(&["vesting date"])
            .hinted_by(&["vesting", "retirement", "first payment"])
            .only_beside("annuity_amount")
            .unless(&["deferral_years"]),
    ]
}

fn amounts() -> [ColumnRule; 6] {
    let money = |field| column(field).amount().neutral_at(&[0.0]);
    [
        money("sum_assured").also(&["sum insured", "face amount", "death benefit"]).hinted_by(&["gmdb"]),
        money("maturity_benefit")
            .also(&["maturity guarantee", "guaranteed maturity value"])
            .hinted_by(&["gmmb", "gmab"]),
        money("premium")
            .also(&["modal premium", "premium pp"])
            .but_not(&["frequency", "term", "mode"])
            .unless(&["annual_premium"]),
        money("annual_premium").also(&["annualised premium", "annualized premium"]).harmless(),
        money("account_value").also(&["account", "fund value"]).harmless(),
        money("annuity_amount").also(&["annual annuity", "annual pension"]).harmless(),
    ]
}

/// The terms that a policy and a product can both give.
fn shared_terms() -> [ColumnRule; 9] {
    [
        column("type").also(&["product type", "policy type"]).harmless(),
        column("premium_frequency")
            .also(&["premium mode", "premium freq"])
            .hinted_by(&["mode", "frequency"])
            .but_not(&["annuity"]),
        column("premium_years")
            .also(&["premium term", "premium paying term", "premium payment term"])
            .unit(Unit::Exposure)
            .hinted_by(&["premium period", "payment term", "paying term", "ppt"]),
        column("loan_rate").also(&["mortgage rate"]).unit(Unit::Rate).harmless(),
        column("annuity_frequency").hinted_by(&["payment frequency"]),
        column("annuity_timing").hinted_by(&["arrears", "advance", "timing"]),
        column("escalation")
            .also(&["escalation rate"])
            .unit(Unit::Rate)
            .hinted_by(&["indexation", "increase"])
            .neutral_at(&[0.0]),
        column("guarantee_years")
            .also(&["guarantee period", "guaranteed period"])
            .unit(Unit::Exposure)
            .hinted_by(&["certain", "guarantee months", "guaranteed months"])
            .neutral_at(&[0.0]),
        column("reversion").also(&["reversion rate", "spouse share"]).neutral_at(&[0.0]),
    ]
}
