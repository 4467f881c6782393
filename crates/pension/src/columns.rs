//! The rules for reading files that this family's methods share.

use halley_input::rules::{Kinds, Layout, TableRules, column};
use halley_method::vocabulary::columns::NOT_OF_THE_ROW;

use crate::service::Decrement;

/// Every row of a file of members is valued as a member in service. An administrator's file often holds
/// leavers and pensioners too, and these words let a column of statuses or of leaving dates show that.
pub(crate) const IN_SERVICE: Kinds = Kinds {
    assumed: "a member in service",
    headings: &["status", "active", "member type", "membership type"],
    other_headings: NOT_OF_THE_ROW,
    agreeing: &[
        "active",
        "in service",
        "employed",
        "contributing",
        "current",
        "full time",
        "part time",
        "permanent",
    ],
    contradicting: &[
        "deferred",
        "preserved",
        "retired",
        "term vested",
        "terminated vested",
        "retiree",
        "pensioner",
        "left",
        "leaver",
        "terminated",
        "withdrawn",
        "resigned",
        "transferred",
        "opted out",
        "inactive",
        "dead",
        "died",
        "deceased",
        "spouse",
        "widow",
        "beneficiary",
    ],
    endings: &[
        "leaving",
        "leaver",
        "left",
        "exit",
        "termination",
        "terminated",
        "retired",
        "death",
        "deceased",
        "dod",
    ],
    distrusts_codes: true,
    ..Kinds::NONE
};

/// A heading with one of these words is not a chance of leaving, even if its values lie between 0 and 1.
const NOT_AN_EXIT: &[&str] =
    &["total", "px", "survival", "stay", "staying", "salary", "scale", "growth", "increase"];

pub(crate) fn decrements() -> TableRules {
    TableRules::of::<Decrement>()
        .laid_out_as(Layout::ByAge)
        .with(column("age").also(&["x"]))
        .with(
            column("death")
                .also(&["deaths", "death rate", "mortality", "qx"])
                .hinted_by(&["dying", "qd"])
                .plausibly(0.0, 1.0)
                .but_not(NOT_AN_EXIT)
                .or_by_values_alone(),
        )
        .with(
            column("retirement")
                .also(&["retirements", "retirement rate", "retire", "rx"])
                .hinted_by(&["qr"])
                .plausibly(0.0, 1.0)
                .but_not(NOT_AN_EXIT)
                .or_by_values_alone(),
        )
        .with(
            column("withdrawal")
                .also(&["withdrawals", "withdrawal rate", "resignation", "termination", "turnover", "wx"])
                .hinted_by(&["leaving", "leaver", "exit", "lapse", "qw"])
                .plausibly(0.0, 1.0)
                .but_not(NOT_AN_EXIT)
                .or_by_values_alone(),
        )
        .with(
            column("disability")
                .also(&["disability rate", "ill health", "invalidity", "ix"])
                .hinted_by(&["incapacity", "ill", "qi"])
                .plausibly(0.0, 1.0)
                .but_not(NOT_AN_EXIT)
                .or_by_values_alone(),
        )
}
