//! How files fill this method's tables.

use halley_input::rules::{Assumption, TableRules, Unit, column};

use super::{FirmGroup, FirmPremium, MarketSummary};

pub(super) fn rules() -> Vec<TableRules> {
    vec![premiums(), summaries(), groups()]
}

fn premiums() -> TableRules {
    TableRules::of::<FirmPremium>()
        .with(column("market").also(&["line", "line of business", "lob", "segment"]).groups("markets"))
        .with(
            column("firm")
                .also(&[
                    "firm id",
                    "company",
                    "company code",
                    "insurer",
                    "naic code",
                    "group code",
                    "grcode",
                    "id",
                ])
                .groups("firms"),
        )
        .with(column("name").also(&["firm name", "company name", "group name", "grname"]))
        .with(
            column("year")
                .also(&["calendar year"])
                .unit(Unit::CalendarYear)
                .or_else(&["data year", "statement year", "report year", "financial year", "fiscal year"])
                .hinted_by(&["period", "fy", "cy", "date", "as at", "as of", "quarter", "jahr", "annee"])
                .but_not(&[
                    "founded",
                    "established",
                    "incorporated",
                    "incorporation",
                    "licensed",
                    "formed",
                    "since",
                    "updated",
                    "modified",
                    "commenced",
                ])
                .or_by_values_alone()
                .only_if_varied(),
        )
        .with(
            column("premium")
                .also(&[
                    "premiums",
                    "written premium",
                    "direct written premium",
                    "dwp",
                    "earned premium",
                    "amount",
                    "value",
                ])
                .amount(),
        )
        .assuming(&[Assumption::OneScenario])
        .compared_within("market")
}

fn summaries() -> TableRules {
    TableRules::of::<MarketSummary>().with(column("market").also(&["line"])).with_harmless(&[
        "herfindahl",
        "cv_squared",
        "firm_count",
    ])
}

fn groups() -> TableRules {
    TableRules::of::<FirmGroup>()
        .with(column("firm").refers_to("firms"))
        .with(column("parent").also(&["group"]).groups("firms"))
}
