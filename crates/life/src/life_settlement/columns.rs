//! How an uploaded file fills `policies`: the other headings that its columns may have, and what in a file
//! shows that its rows are not the policies that this method values.

use halley_input::rules::{Assumption, TableRules, column};
use halley_method::vocabulary::columns::{IN_FORCE, mortality_basis};

use super::SettlementPolicy;

pub(super) fn rules() -> Vec<TableRules> {
    vec![policies()]
}

fn policies() -> TableRules {
    TableRules::of::<SettlementPolicy>()
        .with(column("id").also(&["policy", "policy id", "policy number", "policy no", "name"]))
        .with(column("age").also(&["insured age"]))
        .with(mortality_basis())
        .with(
            column("life_expectancy_months")
                .also(&["le months", "mean le months"])
                .hinted_by(&["le", "expectancy"])
                .unless(&["median_life_expectancy_months", "mortality_multiplier"]),
        )
        .with(
            column("median_life_expectancy_months")
                .also(&["median le months"])
                .unless(&["life_expectancy_months", "mortality_multiplier"]),
        )
        .with(
            column("mortality_multiplier")
                .also(&["multiplier"])
                .hinted_by(&["mortality", "impairment", "debits"])
                .unless(&["life_expectancy_months", "median_life_expectancy_months"]),
        )
        .with(column("acquisition_cost").also(&["cost", "price", "purchase price"]).amount())
        .with(
            column("death_benefit")
                .also_named(&["sum_assured"])
                .also(&["face", "face amount", "face value", "net death benefit"])
                .amount()
                .harmless(),
        )
        .with(column("annual_premium").also(&["premium"]).amount().harmless())
        .with(
            column("premium_growth")
                .hinted_by(&["growth", "increase", "escalation"])
                .unless(&["premium_by_month"]),
        )
        .with(
            column("premium_months")
                .hinted_by(&["premium term", "premium period", "premium year"])
                .unless(&["premium_by_month"]),
        )
        .with_harmless(&["death_benefit_by_year", "premium_by_month", "policy_year", "rating"])
        .assuming(&[
            Assumption::OfKind(&IN_FORCE),
            Assumption::Without(&["loan", "retained death benefit"]),
            Assumption::Yearly("annual_premium"),
            Assumption::OneScenario,
            Assumption::OnePeriod,
        ])
}
