//! How files fill a table of bonds.

use halley_input::rules::{Assumption, ColumnRule, Kinds, Layout, TableRules, Unit, column};

use super::NOT_OF_THE_ROW;
use crate::vocabulary::{Bond, QuotedBond};

/// A clean price per 100 of face value is rarely below this, so an unread column of lower values is not one.
const LOWEST_USUAL_PRICE: f64 = 20.0;
/// A clean price per 100 of face value is rarely above this.
const HIGHEST_USUAL_PRICE: f64 = 300.0;

const ID_HEADINGS: &[&str] = &["bond", "isin", "cusip", "sedol", "security"];
const PRICE_HEADINGS: &[&str] = &["clean price", "mid", "mid price", "last price", "px last"];

/// Every bond is taken to pay known or index-linked amounts on fixed dates, with no option to repay it early.
const FIXED_PAYMENTS: Kinds = Kinds {
    assumed: "a bond with fixed payments",
    headings: &["type", "kind", "structure", "feature", "status"],
    other_headings: NOT_OF_THE_ROW,
    agreeing: &["fixed", "bullet", "zero coupon", "bill"],
    contradicting: &[
        "floating",
        "floater",
        "frn",
        "variable",
        "callable",
        "putable",
        "puttable",
        "convertible",
        "perpetual",
        "sinking fund",
        "sinkable",
        "dirty",
        "amortising",
        "amortizing",
        "step up",
        "matured",
        "called",
        "defaulted",
    ],
    needing: &[
        ("index linked", "index_ratio"),
        ("inflation linked", "index_ratio"),
        ("linker", "index_ratio"),
        ("tips", "index_ratio"),
    ],
    endings: &["callable", "putable", "floating", "convertible", "call", "next call", "matured", "defaulted"],
    ..Kinds::NONE
};

pub fn quoted_bonds() -> TableRules {
    let price = column("price").also(PRICE_HEADINGS).unit(Unit::BondPrice);
    TableRules::of::<QuotedBond>()
        .laid_out_as(Layout::QuotedBonds)
        .with(column("id").also(ID_HEADINGS))
        .with(column("coupon_rate").also(&["coupon", "cpn", "par yield", "swap rate"]))
        .with_all(terms())
        .with_all(conventions())
        .with(price.or_else(&["market price", "closing price"]).harmless())
        .with_harmless(&["initial_units", "max_units", "issuer", "rating"])
        .assuming(&[Assumption::OfKind(&FIXED_PAYMENTS)])
}

pub fn held_bonds() -> TableRules {
    TableRules::of::<Bond>()
        .with_labels_named_by(&["share_limits", "credit_risks"])
        .with(column("id").also(ID_HEADINGS).names("bonds"))
        .with(column("coupon_rate").also(&["coupon", "cpn"]).harmless())
        .with_all(terms())
        .with_all(conventions())
        .with(price())
        .with(initial_units())
        .with(column("max_units").hinted_by(&["maximum", "limit", "cap", "available", "capacity"]))
        .with(column("issuer").groups("issuers and ratings"))
        .with(column("rating").groups("issuers and ratings"))
        .assuming(&[Assumption::OfKind(&FIXED_PAYMENTS), Assumption::OneDate])
}

fn terms() -> [ColumnRule; 5] {
    let side = |field| {
        column(field)
            .unit(Unit::BondPrice)
            .plausibly(LOWEST_USUAL_PRICE, HIGHEST_USUAL_PRICE)
            .but_not(&["size", "yield", "spread"])
    };
    [
        column("frequency")
            .also(&["freq", "coupon frequency", "coupons per year"])
            .unit(Unit::PaymentsPerYear)
            .harmless(),
        column("maturity").also(&["term", "years to maturity", "tenor"]).unit(Unit::Years).harmless(),
        column("maturity_date").also(&["redemption date", "matures"]).harmless(),
        side("bid").also(&["bid price"]).hinted_by(&["sell"]),
        side("ask").also(&["ask price", "offer", "offer price"]).hinted_by(&["buy"]),
    ]
}

/// The conventions of dates matter only for a bond that has a maturity date.
fn conventions() -> [ColumnRule; 7] {
    let day_count = &["day count convention", "day count basis", "day basis", "accrual basis", "day cnt des"];
    let dated = |field| column(field).only_beside("maturity_date");
    [
        column("yield")
            .or_else(&["yield to maturity", "ytm", "redemption yield"])
            .unit(Unit::Rate)
            .unless_in_row(&["price", "bid", "ask"]),
        dated("day_count").also(day_count).hinted_by(&["day count", "daycount"]).but_not(&["fraction"]),
        dated("issue_date").also(&["dated date", "accrual date", "first issue date"]).unit(Unit::PastDate),
        dated("first_coupon_date")
            .also(&["first coupon", "first interest payment date"])
            .unit(Unit::PastDate),
        dated("ex_dividend_days").also(&["ex div days", "ex coupon days"]).plausibly(1.0, 15.0),
        dated("settlement_date").also(&["settle date"]).unit(Unit::PastDate),
        dated("index_ratio").also(&["inflation factor", "index factor", "cpi ratio"]).plausibly(0.9, 5.0),
    ]
}

/// A file of bonds often has several columns that look like a price. These rules pick out the market price.
fn price() -> ColumnRule {
    column("price")
        .also(PRICE_HEADINGS)
        .unit(Unit::BondPrice)
        .plausibly(LOWEST_USUAL_PRICE, HIGHEST_USUAL_PRICE)
        .or_else(&["market price", "closing price", "quoted price"])
        .hinted_by(&["quote", "close", "last", "mark", "clean", "dirty", "kurs", "eod", "end of day"])
        .but_not(&[
            "par",
            "face",
            "nominal",
            "cost",
            "book",
            "purchase",
            "issue",
            "call",
            "redemption",
            "day count",
            "days",
            "spread",
            "duration",
            "convexity",
            "bp",
            "bps",
            "units",
            "amount",
            "size",
        ])
        .unless(&["bid"])
        .or_by_values_alone()
}

/// A holding that went unread would change the answer, so any heading that hints at one is noticed.
fn initial_units() -> ColumnRule {
    column("initial_units")
        .also(&["units held"])
        .amount()
        .hinted_by(&[
            "holding", "position", "quantity", "units", "nominal", "notional", "owned", "par", "face",
        ])
        .but_not(&["outstanding", "issue", "maximum", "minimum", "limit", "available"])
        .neutral_at(&[100.0, 1000.0])
}
