//! Says how the columns of a file fill the table `transactions`.
//!
//! A heading such as "Reserve" or "Incurred" may be a movement or a balance, and the wrong one gives a
//! triangle that looks right. So such a heading fills no field by itself, and the user is asked which it is.

use halley_input::rules::{Assumption, ColumnRule, Kinds, Layout, TableRules, Unit, column};

use super::ClaimTransaction;

const CASE_WORDS: &[&str] = &["case", "reserve", "outstanding", "os", "estimate", "ocr"];
const NOT_CASE_RESERVES: &[&str] = &["ibnr", "bulk", "count", "date"];
/// With any of these, the case reserves are known.
const ESTIMATES: &[&str] = &["case_change", "case_balance", "incurred_change", "incurred_to_date", "amount"];

/// Every row is taken to have been booked, and not to have been cancelled or merely proposed.
const BOOKED: Kinds = Kinds {
    assumed: "a transaction that was booked",
    headings: &["status"],
    agreeing: &["open", "closed", "reopened", "settled", "paid", "posted", "booked", "approved", "cleared"],
    contradicting: &["void", "voided", "deleted", "cancelled", "canceled", "draft", "unposted"],
    ..Kinds::NONE
};

pub(super) fn rules() -> Vec<TableRules> {
    let rules = TableRules::of::<ClaimTransaction>()
        .laid_out_as(Layout::Large)
        .with_labels_named_by(&["segment_by"])
        .with(column("claim_id").also(&["claim", "claim number", "claim no", "claim ref", "claim reference"]))
        .with(
            column("segment")
                .also(&["line", "line of business", "lob", "reserving class"])
                .groups("segments")
                .hinted_by(&["segment", "line", "lob", "class"])
                .but_not(&["no", "number", "item"]),
        )
        .with_all(dates())
        .with_all(amounts())
        .with(column("transaction_type").also(&["trans type", "txn type", "movement type"]))
        .with(column("status_after").harmless())
        .with(column("reported_count").harmless())
        .with(column("closed_count").harmless())
        .assuming(&[Assumption::OfKind(&BOOKED)]);
    vec![rules]
}

/// The method itself refuses a ledger that lacks the date of its origin, so no date is ever missed in
/// silence.
fn dates() -> [ColumnRule; 5] {
    let date = |field| column(field).unit(Unit::PastDate).harmless();
    [
        date("accident_date").also(&[
            "loss date",
            "date of loss",
            "occurrence date",
            "incident date",
            "origin date",
        ]),
        date("report_date").also(&["reported date", "date reported", "notification date", "notified date"]),
        date("underwriting_date").also(&[
            "policy date",
            "inception date",
            "policy effective date",
            "policy start",
        ]),
        date("transaction_date")
            .also(&["trans date", "txn date", "booking date", "accounting date", "posting date"])
            .or_else(&["payment date", "paid date", "date paid", "movement date"]),
        date("close_date").also(&["closed date", "closing date", "date closed", "settlement date"]),
    ]
}

fn amounts() -> [ColumnRule; 8] {
    let money = |field| column(field).amount().neutral_at(&[0.0]);
    let estimate = |field, hints| money(field).hinted_by(hints).but_not(NOT_CASE_RESERVES).unless(ESTIMATES);
    [
        money("paid")
            .also(&[
                "payment",
                "paid amount",
                "amount paid",
                "payment amount",
                "paid loss",
                "incremental paid",
            ])
            .but_not(&["count", "date"])
            .unless(&["paid_to_date", "amount"]),
        money("paid_to_date").also(&["cumulative paid"]).harmless(),
        money("recovery")
            .also(&["recoveries", "recovery amount", "recovered"])
            .hinted_by(&["salvage", "subrogation"])
            .but_not(&["reinsurance", "count", "date"]),
        estimate("case_change", CASE_WORDS).also(&[
            "case movement",
            "reserve change",
            "reserve movement",
            "case reserve change",
            "outstanding change",
            "outstanding movement",
        ]),
        money("case_balance")
            .also(&["reserve balance", "case reserve balance", "outstanding balance"])
            .harmless(),
        estimate("incurred_change", &["incurred"]).also(&["incurred movement", "incremental incurred"]),
        money("incurred_to_date").also(&["cumulative incurred"]).harmless(),
        money("amount").also(&["transaction amount"]).harmless(),
    ]
}
