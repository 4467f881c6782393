//! Says how the columns of a file fill the request's tables.

use halley_input::rules::{ColumnRule, Layout, TableRules, column};
use halley_method::vocabulary::columns::{ORIGIN_HEADINGS, triangle_of};
use utoipa::ToSchema;

use super::{
    ClaimsCell, ExclusionJudgement, FactorJudgement, MeasureBenchmarkFactor, MethodSettings, OriginPremium,
    PatternJudgement, PriorJudgement, SegmentCorrelation, SelectionJudgement,
};

const PAID_HEADINGS: &[&str] = &[
    "paid claims",
    "paid loss",
    "paid losses",
    "paid amount",
    "cumulative paid",
    "cum paid loss",
    "incremental paid",
];
const INCURRED_HEADINGS: &[&str] = &[
    "incurred claims",
    "incurred loss",
    "incurred losses",
    "incurred amount",
    "cumulative incurred",
    "case incurred",
    "reported claims",
    "reported loss",
    "reported losses",
];
const CASE_HEADINGS: &[&str] = &["case reserve", "case reserves", "case outstanding", "outstanding"];
const REPORTED_COUNT_HEADINGS: &[&str] =
    &["reported counts", "reported claim count", "reported claim counts", "claim count", "claim counts"];
const CLOSED_COUNT_HEADINGS: &[&str] =
    &["closed", "closed counts", "closed claim count", "closed claim counts", "settled count"];
const PREMIUM_HEADINGS: &[&str] = &["premiums", "earned premium", "net premium"];
const EXPOSURE_HEADINGS: &[&str] = &["exposures", "earned exposure"];
const AGE_HEADINGS: &[&str] = &["age", "dev", "lag", "step", "development lag", "months"];
const FACTOR_HEADINGS: &[&str] = &["age to age", "age to age factor", "development factor", "link ratio"];

pub(super) fn rules() -> Vec<TableRules> {
    let premiums = TableRules::of::<OriginPremium>()
        .with(segment())
        .with(origin())
        .with(column("premium").also(PREMIUM_HEADINGS).amount())
        .with(column("exposure").also(EXPOSURE_HEADINGS).harmless());
    let benchmark = TableRules::of::<MeasureBenchmarkFactor>().with(segment()).with_all([
        measure(),
        development(),
        factor(),
    ]);
    let priors = judgements::<PriorJudgement>()
        .with(origin())
        .with(column("expected_loss_ratio").also(&[
            "elr",
            "ielr",
            "loss ratio",
            "initial expected loss ratio",
        ]))
        .with(column("ultimate").also(&["prior ultimate", "expected ultimate", "expected claims"]));
    let selections = judgements::<SelectionJudgement>()
        .with_all([origin(), measure()])
        .with(column("method").also(&["estimator"]))
        .with(column("ultimate").also(&["selected ultimate", "override"]));
    vec![
        claims(),
        premiums,
        benchmark,
        priors,
        selections,
        judgements::<PatternJudgement>().with(measure()).with(column("tail_factor").also(&["tail"])),
        judgements::<ExclusionJudgement>().with_all([measure(), origin(), development(), diagonal()]),
        judgements::<FactorJudgement>().with_all([measure(), development(), factor()]),
        judgements::<MethodSettings>(),
        TableRules::of::<SegmentCorrelation>()
            .laid_out_as(Layout::Pairs)
            .with(segment().also(&["line", "line of business", "lob", "class", "segment 1", "line 1"]))
            .with(column("other_segment").also(&["other line", "segment 2", "line 2"]).refers_to("segments")),
    ]
}

fn claims() -> TableRules {
    let amount = |field, headings| column(field).also(headings).amount();
    triangle_of::<ClaimsCell>().with_all([
        amount("paid", PAID_HEADINGS).hinted_by(&["payment"]),
        amount("incurred", INCURRED_HEADINGS).but_not(&["ibnr", "count"]).unless(&["case"]),
        amount("case", CASE_HEADINGS).but_not(&["count"]).unless(&["incurred"]),
        amount("reported_count", REPORTED_COUNT_HEADINGS).harmless(),
        amount("closed_count", CLOSED_COUNT_HEADINGS).harmless(),
        column("exposure").also(EXPOSURE_HEADINGS).harmless(),
    ])
}

fn judgements<Row: ToSchema>() -> TableRules {
    TableRules::of::<Row>()
        .with(segment())
        .with(column("note").also(&["notes", "comment", "comments", "reason", "rationale"]).harmless())
        .with_harmless(&["carried_from"])
}

fn segment() -> ColumnRule {
    column("segment").also(&["line", "line of business", "lob", "class"]).refers_to("segments").hinted_by(&[
        "portfolio",
        "company",
        "business",
        "group",
    ])
}

fn origin() -> ColumnRule {
    column("origin").also(ORIGIN_HEADINGS).hinted_by(&["accident", "underwriting"])
}

fn diagonal() -> ColumnRule {
    column("diagonal").also(&["calendar year", "calendar period"]).hinted_by(&["calendar"])
}

fn measure() -> ColumnRule {
    column("measure").also(&["basis", "triangle"])
}

fn development() -> ColumnRule {
    column("development").also(AGE_HEADINGS)
}

fn factor() -> ColumnRule {
    column("factor").also(FACTOR_HEADINGS)
}
