//! How files fill the tables of a request.
//!
//! A file often has more columns than a method reads, and an unread column can show that the method's
//! assumptions are wrong, as when a status column says that a policy has lapsed. This file lists those
//! assumptions, with the words that confirm or contradict each. `tables` has the headings of the shared
//! tables, and `policies` has the columns that the methods' own tables share. `docs/columns.md` explains the
//! rules to a user.

mod bonds;
mod policies;
mod tables;

use halley_input::rules::{Assumption, Kinds};
pub use policies::{count, mortality_basis, policy_id};
pub use tables::{ORIGIN_HEADINGS, rules, triangle_of};

/// Words in the heading of a column that says whether a row is still in force.
pub const STATUS_HEADINGS: &[&str] = &["status", "in force", "inforce", "active", "standing"];

/// Words in the heading of a column that says which product a row is.
pub const PRODUCT_HEADINGS: &[&str] = &["type", "product", "plan", "kind", "cover", "form"];

/// Words which show that a status or a type belongs to something other than the row itself. "Marital status"
/// and "Payment type" say nothing about whether a policy is in force, or which product it is.
pub const NOT_OF_THE_ROW: &[&str] = &[
    "marital",
    "civil",
    "smoker",
    "smoking",
    "tax",
    "health",
    "medical",
    "underwriting",
    "occupation",
    "residence",
    "data",
    "review",
    "audit",
    "load",
    "listing",
    "record type",
    "address",
    "customer",
    "client",
    "agent",
    "broker",
    "channel",
    "commission",
    "payment",
    "account type",
    "owner",
    "issuer",
];

/// Every row is taken to be a policy or a life that is still in force, and not one that has ended.
pub const IN_FORCE: Kinds = Kinds {
    assumed: "in force",
    headings: STATUS_HEADINGS,
    other_headings: NOT_OF_THE_ROW,
    agreeing: &[
        "in force",
        "inforce",
        "if",
        "i f",
        "active",
        "live",
        "alive",
        "open",
        "current",
        "issued",
        "valid",
        "ok",
        "premium paying",
        "paying",
        "paid up",
        "in payment",
        "reinstated",
        "retired",
        "pensioner",
        "held",
        "on risk",
    ],
    contradicting: &[
        "lapsed",
        "lapse",
        "surrendered",
        "surrender",
        "matured",
        "expired",
        "cancelled",
        "canceled",
        "terminated",
        "ceased",
        "ended",
        "closed",
        "void",
        "voided",
        "deleted",
        "inactive",
        "dead",
        "died",
        "death",
        "deceased",
        "claimed",
        "not taken",
        "not taken up",
        "ntu",
        "declined",
        "withdrawn",
        "transferred",
        "commuted",
        "sold",
        "out of force",
        "suspended",
        "quote",
        "proposal",
    ],
    endings: &[
        "lapse",
        "lapsed",
        "surrender",
        "surrendered",
        "cancellation",
        "cancelled",
        "canceled",
        "termination",
        "terminated",
        "exit",
        "death",
        "dead",
        "deceased",
        "dod",
        "matured",
        "expired",
        "inactive",
        "deleted",
    ],
    distrusts_codes: true,
    ..Kinds::NONE
};

/// Every cash flow is taken to lie in the future, and not to have been paid or cancelled.
const STILL_TO_PAY: Kinds = Kinds {
    assumed: "a payment still to come",
    headings: &["status"],
    other_headings: NOT_OF_THE_ROW,
    agreeing: &[
        "open",
        "outstanding",
        "unpaid",
        "due",
        "scheduled",
        "projected",
        "expected",
        "forecast",
        "estimated",
        "pending",
        "future",
        "active",
        "reported",
        "ibnr",
        "final",
        "approved",
        "confirmed",
        "ok",
    ],
    contradicting: &[
        "paid",
        "settled",
        "closed",
        "cancelled",
        "canceled",
        "void",
        "reversed",
        "rejected",
        "deleted",
    ],
    distrusts_codes: true,
    ..Kinds::NONE
};

/// Every cash flow is taken to be the amount paid at its time, and not a running total or a present value.
const SINGLE_PAYMENTS: Kinds = Kinds {
    assumed: "one payment, before discounting",
    headings: &["type", "basis"],
    contradicting: &["cumulative", "discounted", "present value"],
    ..Kinds::NONE
};

/// What is assumed of any table of cash flows: that its rows can be discounted and added up as they stand.
pub const CASH_FLOW_ASSUMPTIONS: [Assumption; 5] = [
    Assumption::OfKind(&STILL_TO_PAY),
    Assumption::OfKind(&SINGLE_PAYMENTS),
    Assumption::OneScenario,
    Assumption::OneDate,
    Assumption::Outgo("amount"),
];

/// Every rate in `zero_rates` is taken to be a zero rate. Par yields and forward rates look much the same,
/// but give other discount factors.
const SPOT_RATES: Kinds = Kinds {
    assumed: "a zero-coupon rate",
    headings: &["type", "kind"],
    agreeing: &["zero", "spot"],
    contradicting: &["par", "par yield", "forward"],
    ..Kinds::NONE
};

/// Every rate in a mortality table is taken to be q, the probability of dying within a year.
const YEARLY_DEATH_RATES: Kinds = Kinds {
    assumed: "the chance of dying within one year",
    headings: &["type", "decrement", "period", "frequency"],
    contradicting: &[
        "lapse",
        "withdrawal",
        "surrender",
        "central",
        "force",
        "survival",
        "monthly",
        "quarterly",
    ],
    ..Kinds::NONE
};

/// Every cell of a claims triangle is taken to be an actual amount, and not someone's projection.
const OBSERVED: Kinds = Kinds {
    assumed: "a value that was observed",
    headings: &["status", "type"],
    agreeing: &["actual", "observed"],
    contradicting: &["projected", "forecast"],
    ..Kinds::NONE
};
