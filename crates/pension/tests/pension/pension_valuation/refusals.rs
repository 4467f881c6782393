//! Input that would give a wrong figure is refused, at its field or its cell.

use halley_method::{ErrorCode, Limits};
use halley_pension::pension_valuation::PensionValuation;
use halley_testkit::merged;
use halley_testkit::refusals::assert_faults;
use halley_testkit::valuation::attempt;
use serde_json::json;

use super::example;

#[test]
fn a_basis_that_lacks_something_is_refused() {
    assert_faults::<PensionValuation>(
        "headline",
        &[
            (json!({"benefits": {"reversion": null}}), "/benefits/reversion", ErrorCode::MissingField),
            (
                json!({"assumptions": {"commutation": 0.25}}),
                "/benefits/commutation_factor",
                ErrorCode::MissingField,
            ),
            (json!({"benefits_paid": 1}), "/benefits_paid", ErrorCode::Conflict),
        ],
    );
}

#[test]
fn a_member_that_cannot_be_valued_is_named() {
    let pensioner = json!({"status": "pensioner", "sex": "M", "age": 70, "pension": 1000});
    let rows = [
        (json!({"status": "D"}), "status"),
        (json!({"status": "deceased"}), "status"),
        (json!({"sex": "X"}), "sex"),
        (json!({"age": null}), "age"),
        (json!({"pension": null}), "pension"),
        (json!({"pension_2": 500}), "pension_2"),
        (json!({"status": "active", "age": 40, "pension": null, "service": 5}), "salary"),
        (json!({"status": "active", "age": 30, "pension": null, "service": 25, "salary": 1}), "service"),
    ];
    for (changes, field) in rows {
        let members = json!([pensioner, merged(pensioner.clone(), changes.clone())]);
        let request = example("headline", json!({"members": members, "trace": null}));
        let faults =
            attempt::<PensionValuation>(&request, &[], 1, &Limits::DEFAULT).err().unwrap_or_default();
        let pointer = format!("/members/1/{field}");
        assert!(faults.iter().any(|fault| fault.pointer == pointer), "{changes} gives {faults:?}");
    }
}

/// Only the members can show that these are needed.
#[test]
fn an_assumption_that_a_member_needs_is_named() {
    for (group, field) in
        [("assumptions", "salary_growth"), ("assumptions", "married"), ("benefits", "accrual")]
    {
        let request = example("headline", json!({group: {field: null}}));
        let faults =
            attempt::<PensionValuation>(&request, &[], 1, &Limits::DEFAULT).err().unwrap_or_default();
        assert!(faults.iter().any(|fault| fault.message.contains(&format!("{group}.{field}"))), "{faults:?}");
    }
}

#[test]
fn career_average_service_is_never_counted_as_final_salary_too() {
    let member =
        json!({"status": "active", "sex": "M", "age": 50, "service": 20, "salary": 1, "pension_2": 1});
    let request = example("tranches", json!({"members": [member], "group_by": null}));
    let faults = attempt::<PensionValuation>(&request, &[], 1, &Limits::DEFAULT).err().unwrap_or_default();
    assert!(faults.iter().any(|fault| fault.pointer == "/members/0/service_2"), "{faults:?}");
}
