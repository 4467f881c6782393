//! How files fill the tables of this family's methods.

use halley_input::rules::{Assumption, Kinds, Layout, TableRules, Unit, column};
use halley_method::vocabulary::columns::IN_FORCE;

use crate::mortality_relational::{KnownDurations, MortalityProduct};
use crate::{Experience, PopulationCount};

const CENTRAL_EXPOSURE: Kinds = Kinds {
    assumed: "a central exposure, in years lived",
    headings: &["type"],
    agreeing: &["central"],
    contradicting: &["initial"],
    ..Kinds::NONE
};

pub(crate) fn rules() -> Vec<TableRules> {
    vec![experience(), population_counts(), durations(), products()]
}

fn experience() -> TableRules {
    TableRules::of::<Experience>()
        .laid_out_as(Layout::Experience)
        .with(column("age").also(&["x", "attained age", "age last birthday"]))
        .with(column("year").also(&["calendar year", "period"]).unit(Unit::CalendarYear).harmless())
        .with(column("deaths").also(&["death count", "actual deaths", "dxt"]).amount().harmless())
        .with(
            column("exposure")
                .also(&[
                    "exposures",
                    "central exposure",
                    "exposure to risk",
                    "exposed to risk",
                    "person years",
                    "ext",
                ])
                .unit(Unit::Exposure)
                .amount()
                .harmless(),
        )
        .with(column("rate").also(&["q", "qx", "probability"]).unit(Unit::Rate).harmless())
        .with(column("central_rate").also(&["m", "mx"]).unit(Unit::Rate).harmless())
        .with(column("survivors").also(&["l", "lx"]).harmless())
        .with(column("weight").only_if_varied())
        .with_harmless(&["duration"])
        .assuming(&[Assumption::OfKind(&CENTRAL_EXPOSURE)])
}

fn population_counts() -> TableRules {
    TableRules::of::<PopulationCount>()
        .laid_out_as(Layout::PopulationCounts)
        .with(column("year").unit(Unit::CalendarYear))
        .with(column("female").also(&["females"]).amount().harmless())
        .with(column("male").also(&["males"]).amount().harmless())
        .with(column("total").amount().harmless())
}

fn durations() -> TableRules {
    TableRules::of::<KnownDurations>()
        .with(column("id").also(&["name", "product"]))
        .with(column("proportional_duration").also(&["dd alpha"]))
        .with(column("parallel_duration").also(&["dd beta"]))
        .with(column("amount").amount().hinted_by(&["units", "sold", "notional", "holding", "quantity"]))
}

fn products() -> TableRules {
    TableRules::of::<MortalityProduct>()
        .with(column("id").also(&["name", "product"]))
        .with(column("type").also(&["kind"]))
        .with(column("age").also(&["issue age"]))
        .with(column("premium_years").hinted_by(&["premium term", "premium period", "payment term"]))
        .with(
            column("amount")
                .also(&["benefit", "sum assured"])
                .amount()
                .hinted_by(&["units", "sold", "notional", "face", "sum", "quantity"]),
        )
        .with_harmless(&["term"])
        .assuming(&[Assumption::OfKind(&IN_FORCE)])
}
