//! Says how the columns of a file are matched to the fields of this method's tables, such as by other names.

use halley_input::rules::{Assumption, TableRules, Unit, column};

use super::{BondPayment, CreditRisk, CurveShock, ShareLimit};

pub(super) fn rules() -> Vec<TableRules> {
    vec![bond_payments(), curve_shocks(), share_limits(), credit_risks()]
}

fn bond_payments() -> TableRules {
    TableRules::of::<BondPayment>()
        .with(column("bond").also(&["id", "isin", "cusip"]).refers_to("bonds"))
        .with(column("time").unit(Unit::Years).harmless())
        .with(column("date").also(&["payment date"]).harmless())
        .with(column("amount").also(&["payment", "cash flow"]).amount())
        .assuming(&[Assumption::OneScenario])
}

fn curve_shocks() -> TableRules {
    TableRules::of::<CurveShock>().with(column("name").also(&["scenario"]))
}

fn share_limits() -> TableRules {
    TableRules::of::<ShareLimit>()
        .with(column("group").also(&["issuer", "rating"]).refers_to("issuers and ratings"))
        .with(column("max_share").also(&["limit"]))
        .with_harmless(&["column"])
}

fn credit_risks() -> TableRules {
    TableRules::of::<CreditRisk>()
        .with(
            column("group")
                .also(&["issuer", "rating"])
                .hinted_by(&["group"])
                .refers_to("issuers and ratings"),
        )
        .with(
            column("expected_loss")
                .also(&["haircut"])
                .unit(Unit::Rate)
                .hinted_by(&["default", "pd", "lgd", "recovery"]),
        )
        .with(column("spread_rise").also(&["spread shock"]).unit(Unit::Rate))
}
