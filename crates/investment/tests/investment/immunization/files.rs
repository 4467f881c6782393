use halley_investment::immunization::Immunization;
use halley_testkit::merged;
use halley_testkit::valuation::{assert_refused, at, value};
use serde_json::json;

#[test]
fn dates_in_any_spelling() {
    let request =
        json!({"valuation_date": "2024-06-25", "curve": {"flat_rate": 0.04}, "wealth": 1000, "horizon": 1});
    let file = |[one, other]: [&str; 2]| {
        format!("ISIN;Coupon (%);Freq;Maturity;Clean price\nA;4,5;2;{one};100,1\nB;3;1;{other};98,25")
    };
    let bonds = |dates, options| {
        at(
            &value::<Immunization>(&merged(request.clone(), options), &[("bonds", file(dates).as_bytes())])
                .result,
            "bonds",
        )
    };
    let clean = bonds(["2025-02-03", "2026-08-15"], json!({}));
    assert_eq!(clean[0]["maturity"], 223.0 / 365.0);
    for dates in [
        ["03/02/2025", "15/08/2026"],
        ["2/3/25", "8/15/26"],
        ["03.02.2025", "15.08.2026"],
        ["3-Feb-25", "Aug 15, 2026"],
        ["2025-02-03", "46249"],
    ] {
        assert_eq!(bonds(dates, json!({})), clean, "{dates:?}");
    }
    let doubtful = ["03/02/2025", "08/08/2026"];
    assert_refused::<Immunization>(
        &request,
        &[("bonds", file(doubtful).as_bytes())],
        "/bonds",
        ".date_order` to `day_first`",
    );
    assert_eq!(bonds(doubtful, json!({"bonds": {"date_order": "day_first"}}))[0], clean[0]);
    assert_refused::<Immunization>(
        &request,
        &[("bonds", file(["2025-02-03", "2026"]).as_bytes())],
        "/bonds",
        "row 3",
    );
}
