//! Every list of objects in any request is a table: contracts, curves, scenarios and mortality.

use halley::methods::life::reserve_risk::ReserveRisk;
use halley::methods::{Limits, Prepared, Warning};
use halley_testkit::assert_near;
use halley_testkit::valuation::{Files, assert_refused, reference_file};
use serde_json::{Value, json};

use crate::support::example;

fn resolved(changes: Value, files: Files) -> (Value, Vec<Warning>) {
    let prepared =
        Prepared::<ReserveRisk>::with_files(&example("headline", changes), files, &Limits::DEFAULT).unwrap();
    (json!(prepared.request), prepared.reading_warnings)
}

#[test]
fn contracts_of_several_types_share_a_file() {
    let text = "Policy;Type;Term;Age;Sum assured;Gross premium;Pricing rate;Account value;Crediting tenor;Single premium;Participation (%);Guarantee fraction;Guarantee rate;Flat rate
        endowment;Endowment;20;30;1.000.000;45.300;4%;;;;;;;
        isa;Interest-sensitive annuity;10;;;;;627.708;2;;;;;
        eia;equity indexed annuity;7;;;;;;;627.708;60;0,95;3 %;1,3155%";
    assert_eq!(
        resolved(json!({}), &[("contracts", text.as_bytes())]).0["contracts"],
        resolved(json!({}), &[]).0["contracts"]
    );

    let request = example("headline", json!({}));
    let fault = assert_refused::<ReserveRisk>(
        &request,
        &[("contracts", text.replace(";10;", ";0;").as_bytes())],
        "/contracts",
        "contracts row 3, column \"Term\" is 0",
    );
    assert_eq!(fault.row, Some(3));
    assert_refused::<ReserveRisk>(
        &request,
        &[("contracts", text.replace("Flat rate", "Flat rte").as_bytes())],
        "/contracts",
        "looks like `flat_rate`",
    );
}

#[test]
fn a_file_for_an_object_fills_its_table() {
    let (request, _) = resolved(
        json!({}),
        &[("curve", b"Maturity,Spot rate\n1,2.5%\n30,3%"), ("equity", b"{\"volatility\": 0.2}")],
    );
    assert_eq!(
        request["curve"]["zero_rates"],
        json!([{"tenor": 1.0, "rate": 0.025}, {"tenor": 30.0, "rate": 0.03}])
    );
    assert_eq!(request["equity"]["volatility"], 0.2);
    assert_refused::<ReserveRisk>(
        &example("headline", json!({})),
        &[("curve", b"Tenor (days),rate\n365,0.02")],
        "/curve/zero_rates",
        "may not be in the unit of `tenor`",
    );
}

#[test]
fn columns_headed_by_tenors_are_a_scenarios_curve() {
    let text = format!("index ratio,6m,30Y\n{}", "1.1,2%,3%\n".repeat(20));
    let mut request = example("headline", json!({"levels": [0.5]}));
    request["real_world"] = json!({"type": "scenarios"});
    let world = json!(
        Prepared::<ReserveRisk>::with_files(
            &request,
            &[("real_world.scenarios", text.as_bytes())],
            &Limits::DEFAULT
        )
        .unwrap()
        .request
    )["real_world"]
        .take();
    assert_eq!(
        (&world["tenors"], &world["scenarios"][0]),
        (&json!([0.5, 30.0]), &json!({"zero_rates": [0.02, 0.03], "index_ratio": 1.1}))
    );
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_in_xtbml() {
    let file = |number: u32| reference_file(&format!("formats/xtbml/t{number}.xml"));
    let own = json!({"mortality": {"builtin": null}, "contracts": [{"type": "endowment", "age": 42, "term": 5, "sum_assured": 1}], "equity": null});
    for (number, expected, note) in [
        (
            2585,
            vec![(0, None, 0.001605), (65, None, 0.008106), (119, None, 0.4), (120, None, 1.0)],
            "2012 IAM",
        ),
        (
            1137,
            vec![
                (45, Some(1), 0.00101),
                (45, Some(25), 0.02074),
                (70, None, 0.0241),
                (45, None, 0.00233),
                (0, Some(17), 0.00074),
            ],
            "Male Nonsmoker, ANB",
        ),
        (
            359,
            vec![(0, Some(1), 0.0058), (42, Some(1), 0.00136), (57, None, 0.01242), (100, None, 0.33356)],
            "0.001041 at age 42, duration 15",
        ),
        (2745, vec![(0, None, 0.158583), (65, None, 0.04885649)], "XTbML table"),
    ] {
        let (request, warnings) = resolved(own.clone(), &[("mortality", &file(number))]);
        let rows = request["mortality"]["table"].as_array().unwrap();
        for (age, duration, rate) in expected {
            assert_near(rows.iter().find(|row| row["age"] == age && row["duration"].as_u64() == duration).unwrap()["rate"].as_f64().unwrap(), rate, 5e-9);
        }
        assert!(warnings.iter().any(|warning| warning.message.contains(note)), "{warnings:?}");
    }

    // At no interest the value is 1 less the survivors' second premium, which is q.
    let improved = |year: u32| {
        let contract =
            json!({"type": "endowment", "age": 65, "term": 2, "sum_assured": 1, "annual_premium": 1});
        let mortality = json!({"builtin": null, "multiplier": 1, "valuation_year": year, "improvement": {"base_year": 2012}});
        let request = example(
            "headline",
            json!({"contracts": [contract], "mortality": mortality, "curve": {"flat_rate": 0}}),
        );
        let valued = halley_testkit::valuation::value::<ReserveRisk>(
            &request,
            &[("mortality", &file(2585)), ("mortality.improvement", &file(3610))],
        );
        valued.result["portfolio"]["best_estimate"].as_f64().unwrap()
    };
    assert_near(improved(2025), 0.00814953, 5e-9);
    assert_near(improved(2040), 0.00678104, 5e-9);

    let request = example("headline", own);
    assert_refused::<ReserveRisk>(
        &request,
        &[("mortality", &file(3610))],
        "/mortality/table",
        "holds an improvement scale",
    );
    let newborn = halley_testkit::merged(
        request,
        json!({"contracts": [{"type": "endowment", "age": 0, "term": 5, "sum_assured": 1}]}),
    );
    assert_refused::<ReserveRisk>(
        &newborn,
        &[("mortality", &file(1137))],
        "/mortality",
        "no select rate for age 0",
    );
}
