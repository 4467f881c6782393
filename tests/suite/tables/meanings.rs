//! Unread columns under the headings that real systems give them.

use halley::methods::investment::immunization::Immunization;
use halley::methods::life::annuity_risk::AnnuityRisk;
use halley::methods::life::reserve_risk::ReserveRisk;
use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley::methods::non_life::reserve_discounting::ReserveDiscounting;
use halley::methods::{Limits, Method, Prepared};
use halley_testkit::example_of;
use halley_testkit::valuation::{assert_refused, at, number, value};
use serde_json::{Value, json};

use super::remedies::{discounting, read};
use crate::support::example;

/// A table of three rows, to which one column is added at a time.
struct Extract {
    request: Value,
    field: &'static str,
    lines: [&'static str; 4],
}

impl Extract {
    /// `column` is a heading and three values, with bars between them.
    fn with(&self, column: &str) -> String {
        let lines = self.lines.iter().zip(column.split('|')).map(|(line, cell)| format!("{line},{cell}"));
        lines.collect::<Vec<_>>().join("\n")
    }

    fn assert_refuses<M: Method>(&self, columns: &[&str]) {
        for column in columns {
            let file = self.with(column);
            let outcome =
                Prepared::<M>::with_files(&self.request, &[(self.field, file.as_bytes())], &Limits::DEFAULT);
            let faults = outcome.err().unwrap_or_else(|| panic!("{column} was accepted")).errors;
            assert_eq!(faults[0].code, "unread_column", "{column}: {faults:?}");
            assert_eq!(faults[0].column.as_deref(), column.split('|').next());
        }
    }

    fn assert_accepts<M: Method>(&self, columns: &[&str]) {
        let rows_of = |file: String| read::<M>(&self.request, self.field, file)["request"][self.field].take();
        let plain = rows_of(self.lines.join("\n"));
        for column in columns {
            assert_eq!(rows_of(self.with(column)), plain, "{column}");
        }
    }
}

fn policies() -> Extract {
    Extract {
        request: example("headline", json!({})),
        field: "contracts",
        lines: [
            "Type,Age,Term,Sum Assured",
            "endowment,40,15,1000",
            "endowment,45,10,2000",
            "endowment,50,12,500",
        ],
    }
}

#[test]
fn a_policy_extract() {
    policies().assert_refuses::<ReserveRisk>(&[
        "POL_STAT|IF|LP|IF",
        "Contract Status|Lapsed|Lapsed|Lapsed",
        "State|Active|Surrendered|Active",
        "In Force?|Y|N|Y",
        "Lapse Date||2024-03-01|",
        "Model Point Weight|120|45|300",
        "Office Premium|600|1500|380",
        "Ccy|GBP|EUR|GBP",
        "Curr Code|826|978|826",
        "CRNCY_TYPE|978|840|978",
        "Curr Type|Euro|Dollar|Euro",
        "Status|In force|Not taken up|In force",
        "Joint Life|N|Y|N",
        "Product|Endowment|Term Assurance|Endowment",
        "Include|Y|N|Y",
        "Extract Date|2025-12-31|2024-12-31|2025-12-31",
    ]);
    policies().assert_accepts::<ReserveRisk>(&[
        "Status|In force|IN FORCE|Active",
        "Marital Status|Married|Single|Widowed",
        "State|NY|CA|TX",
        "KYC Status|Verified|Pending|Verified",
        "Joint Life|N|N|N",
        "Agent Number|1041|2277|913",
        "Issue Date|2020-01-05|2019-07-01|2022-11-30",
        "Postcode|10115|80331|20095",
        "Row|1|2|3",
        "IncurLoss|367404|362988|0",
        "Curr Agent|Smith|Jones|Smith",
        "Extract Date|2025-12-31|2025-12-31|2025-12-31",
        "Comment|lapsed once and was reinstated||",
    ]);
}

#[test]
fn a_heading_that_can_mean_only_one_field_is_read() {
    let counted =
        read::<ReserveRisk>(&policies().request, "contracts", policies().with("No. of Policies|4|5|6"));
    assert_eq!(at(&counted, "request.contracts.*.count"), json!([4.0, 5.0, 6.0]));

    let bases = json!({"M": {"builtin": "us-ssa-2017-male"}, "F": {"builtin": "us-ssa-2017-female"}});
    let request = example("headline", json!({"mortality_bases": bases}));
    let by_sex = read::<ReserveRisk>(&request, "contracts", policies().with("Sex Code|M|F|F"));
    assert_eq!(at(&by_sex, "request.contracts.*.mortality_basis"), json!(["M", "F", "F"]));

    let file = "Type,Term,Account Value,Crediting Tenor,Guaranteed Minimum Rate\ninterest_sensitive_annuity,10,900,1,3%";
    assert_eq!(
        at(&read::<ReserveRisk>(&request, "contracts", file), "request.contracts.0.minimum_rate"),
        0.03
    );
}

#[test]
fn a_payroll_of_annuitants() {
    let annuitants = Extract {
        request: example_of::<AnnuityRisk>("headline", json!({})),
        field: "annuitants",
        lines: ["Age,Pension", "65,1000", "70,2000", "75,500"],
    };
    annuitants.assert_refuses::<AnnuityRisk>(&[
        "Payment Frequency|12|12|12",
        "Pay Mode|Monthly|Annual|Annual",
        "Date of Death||2025-02-01|",
        "Annuity Type|Single life|Joint life|Single life",
        "COLA|2%|2%|0%",
        "Headcount|10|3|8",
        "Guarantee Period|0|5|10",
        "In Advance|Y|Y|Y",
        "Paid|Monthly|Monthly|Monthly",
    ]);
    annuitants.assert_accepts::<AnnuityRisk>(&[
        "Payment Frequency|Annual|Annual|Annual",
        "Annuity Type|Single life|Single life|Single life",
        "COLA|0|0|0",
        "Guarantee Period|0|0|0",
        "Retirement Type|Normal|Early|Normal",
        "Last Payment Date|2025-12-01|2025-12-01|2025-12-01",
        "Surname|Ash|Birch|Cedar",
    ]);
}

#[test]
fn a_ledger_of_payments() {
    let payments = Extract {
        request: discounting(json!({})),
        field: "cash_flows",
        lines: ["Time,Amount", "1,100", "1,80", "2,50"],
    };
    payments.assert_refuses::<ReserveDiscounting>(&[
        "Basis|Gross|Net|Gross",
        "Scenario|Base|Stress|Base",
        "Flow|Claims|Premium|Claims",
        "Unit|thousands|millions|thousands",
        "Time Unit|Months|Months|Months",
        "Type|Cumulative|Cumulative|Cumulative",
    ]);
    payments.assert_accepts::<ReserveDiscounting>(&[
        "Line|Motor|Property|Motor",
        "Flow|Claims|Expenses|Claims",
        "Basis|Gross|Gross|Gross",
    ]);
}

#[test]
fn a_list_of_bonds() {
    let bonds = Extract {
        request: json!({"objective": "dedication", "curve": {"flat_rate": 0.04}, "cash_flows": [{"time": 3, "amount": 9}]}),
        field: "bonds",
        lines: ["Coupon,Frequency,Maturity", "0.04,1,1", "0.05,1,2", "0.03,1,3"],
    };
    bonds.assert_refuses::<Immunization>(&[
        "PX_CLOSE|99.8|101.9|97.2",
        "Broker Quote|#DIV/0!|101.9|97.2",
        "Cours|99.8|101.9|97.2",
        "Coupon Type|Fixed|Floating|Fixed",
        "Nominal Held|2000|0|500",
    ]);
    bonds.assert_accepts::<Immunization>(&["Sector|Bank|Utility|Bank", "Modified Duration|0.96|1.87|2.80"]);
}

#[test]
fn labels_match_across_case_and_unicode_forms_unless_they_are_exact() {
    let file = "Line,Company,DWP\nResponsabilit\u{e9},Stra\u{df}e,60\nRESPONSABILITE\u{301},STRASSE,20\nresponsabilit\u{e9},B,20";
    let files = [("premiums", file.as_bytes())];
    let matched = value::<Concentration>(&json!({}), &files);
    assert_eq!(at(&matched.result, "markets.*.market"), json!(["Responsabilit\u{e9}"]));
    assert_eq!(number(&matched.result, "markets.0.hhi").round(), 6800.0);
    assert!(matched.warns("similar_labels"));
    let exact = value::<Concentration>(&json!({"exact_labels": true}), &files);
    assert_eq!(exact.result["markets"].as_array().unwrap().len(), 3);
}

#[test]
fn a_firm_whose_name_starts_with_all_is_not_a_total() {
    let file = b"Line,Company,DWP\nMotor,Alder,50\nMotor,All Nation Ins Co,30\nMotor,Cedar,21";
    assert!(!value::<Concentration>(&json!({}), &[("premiums", file)]).warns("aggregate_row"));
}

#[test]
fn stacked_copies_of_a_table_are_never_added_up_in_silence() {
    let stacked = |heading: &str| format!("Time,Amount,{heading}\n1,100,A\n2,50,A\n1,90,B\n2,60,B");
    let request = discounting(json!({}));
    assert_refused::<ReserveDiscounting>(
        &request,
        &[("cash_flows", stacked("Version").as_bytes())],
        "/cash_flows",
        "once for each",
    );
    for (heading, is_doubted) in [("Kennung", true), ("Line of business", false)] {
        let warnings =
            read::<ReserveDiscounting>(&request, "cash_flows", stacked(heading))["warnings"].to_string();
        assert_eq!(warnings.contains("were added up"), is_doubted, "{heading}");
    }
    let payroll = b"Policy,Age,Pension,Month\nA,65,10,Nov\nB,70,20,Nov\nA,65,10,Dec\nB,70,20,Dec";
    assert_refused::<AnnuityRisk>(
        &example_of::<AnnuityRisk>("headline", json!({})),
        &[("annuitants", payroll)],
        "/annuitants",
        "Month",
    );
}

#[test]
fn a_column_that_numbers_the_rows_is_no_count() {
    let file = b"Number,Age,Pension\n1001,65,10\n1002,70,20\n1003,75,30";
    assert_refused::<AnnuityRisk>(
        &example_of::<AnnuityRisk>("headline", json!({})),
        &[("annuitants", file)],
        "/annuitants",
        "rises by one",
    );
}

#[test]
fn a_curve_that_names_its_compounding_needs_the_request_to_agree() {
    let files = [("curve.zero_rates", &b"Tenor,Rate,Compounding\n1,0.03,Continuous\n2,0.03,Continuous"[..])];
    let request = |curve: Value| json!({"cash_flows": [{"time": 2, "amount": 1}], "curve": curve});
    assert_refused::<ReserveDiscounting>(
        &request(json!({})),
        &files,
        "/curve/zero_rates",
        "no `compounding`",
    );
    let valued = value::<ReserveDiscounting>(&request(json!({"compounding": "continuous"})), &files);
    halley_testkit::assert_near(number(&valued.result, "discounted_reserve"), (-0.06f64).exp(), 1e-12);
}

#[test]
fn a_limit_does_not_miss_an_issuer_for_its_punctuation() {
    let bonds = b"Coupon,Frequency,Maturity,Issuer\n0.04,1,3,Acme Corp\n0.05,1,3,Acme Corp.";
    let request = json!({
        "objective": "dedication", "curve": {"flat_rate": 0.04}, "cash_flows": [{"time": 3, "amount": 9}],
        "share_limits": [{"group": "Acme Corp", "max_share": 0.2}],
    });
    assert_refused::<Immunization>(&request, &[("bonds", bonds)], "/share_limits/0/group", "would miss");
}

#[test]
fn years_with_a_thousands_mark_are_not_ages() {
    let long = "origin;development;value\n2_019;2_019;10\n2_019;2_020;15\n2_020;2_020;20";
    let wide = "origin;2_019;2_020\n2_019;10;15\n2_020;;20";
    for (layout, mark) in [(long, ","), (long, "."), (long, "\u{a0}"), (wide, ","), (wide, ".")] {
        let file = layout.replace('_', mark);
        let valued = value::<LossReserve>(&json!({"cumulative": true}), &[("triangle", file.as_bytes())]);
        assert_eq!(number(&valued.result, "total.reserve"), 10.0, "{file}");
    }
}
