//! How uploaded files fill this method's tables: the other headings that a column may have, and its unit.

use halley_input::rules::{Assumption, ColumnRule, Layout, TableRules, Unit, column};

use super::{FirmGroup, FirmPremium, LabelledRow, MarketSummary, MarketTotal};

/// A heading with one of these words dates the firm or the record, and not the premium.
const OTHER_YEARS: [&str; 10] = [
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
];

pub(super) fn rules() -> Vec<TableRules> {
    vec![premiums(), summaries(), groups(), market_totals(), row_kinds()]
}

fn premiums() -> TableRules {
    let market = column("market").also(&["line", "line of business", "lob", "segment"]).groups("markets");
    let firm = column("firm")
        .also(&["firm id", "company", "company code", "insurer", "naic code", "group code", "grcode", "id"])
        .or_else(&[
            "cocode",
            "naic company code",
            "company id",
            "company number",
            "insurance company",
            "insurer name",
            "carrier",
            "group/company",
            "group/company name",
            "company/group",
        ])
        .groups("firms");
    let name = column("name").also(&["firm name", "company name", "group name", "grname"]);
    let year = column("year")
        .also(&["calendar year"])
        .unit(Unit::CalendarYear)
        .or_else(&["data year", "statement year", "report year", "financial year", "fiscal year"])
        .hinted_by(&["period", "fy", "cy", "date", "as at", "as of", "quarter", "jahr", "annee"])
        .but_not(&OTHER_YEARS)
        .or_by_values_alone()
        .only_if_varied();
    let premium = column("premium")
        .also(&[
            "premiums",
            "written premium",
            "direct written premium",
            "dwp",
            "earned premium",
            "amount",
            "value",
        ])
        .or_else(&["direct premium", "direct earned premium", "dpw"])
        .amount();

    TableRules::of::<FirmPremium>()
        .laid_out_as(Layout::MarketShares)
        .with_all([market, firm, name, year, premium])
        .with_all(shares_and_groups())
        .assuming(&[Assumption::OneScenario])
        .compared_within("market")
}

fn shares_and_groups() -> [ColumnRule; 3] {
    let share = column("share").harmless().also(&[
        "market share",
        "mkt share",
        "share of market",
        "% of market",
        "percent of market",
        "% of total",
        "market share percent",
        "market share pct",
        "share percent",
        "share pct",
    ]);
    let group = column("group")
        .also(&[
            "group code",
            "naic group code",
            "grcode",
            "group id",
            "group number",
            "naic group",
            "parent",
        ])
        .groups("firms");
    [share, group, column("group_name").also(&["grname", "naic group name", "parent name"])]
}

fn summaries() -> TableRules {
    TableRules::of::<MarketSummary>().with(column("market").also(&["line"])).with_harmless(&[
        "herfindahl",
        "cv_squared",
        "firm_count",
    ])
}

fn groups() -> TableRules {
    let firm = column("firm").or_else(&["company code", "cocode", "naic code", "company"]).refers_to("firms");
    let parent = column("parent").also(&["group"]).or_else(&["group code"]).or_blank().groups("firms");
    TableRules::of::<FirmGroup>().with_all([firm, parent, year_of_row()])
}

fn year_of_row() -> ColumnRule {
    column("year").also(&["calendar year", "data year"]).unit(Unit::CalendarYear).harmless()
}

fn market_totals() -> TableRules {
    let market = column("market").also(&["line", "line of business", "lob"]).refers_to("markets");
    let total = column("total").also(&["market total", "industry total"]).amount();
    let remainder = column("remainder").also(&["all other", "other"]).amount();
    TableRules::of::<MarketTotal>().with_all([market, year_of_row(), total, remainder])
}

fn row_kinds() -> TableRules {
    TableRules::of::<LabelledRow>()
}
