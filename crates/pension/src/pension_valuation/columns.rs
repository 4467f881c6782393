//! Says how the columns of a file fill `members` and `tranches`.

use halley_input::rules::{Assumption, ColumnRule, Kinds, Layout, TableRules, Unit, column};
use halley_method::vocabulary::columns::{NOT_OF_THE_ROW, count};

use super::{PensionMember, Tranche};

/// A heading with one of these words is no amount of pension, and no length of service.
const NOT_AN_AMOUNT: &[&str] = &[
    "age",
    "date",
    "year",
    "type",
    "code",
    "id",
    "number",
    "no",
    "scheme",
    "status",
    "increase",
    "frequency",
    "ref",
];

/// The method reads `status` itself. These words show a row that has ended by some other column.
const ALIVE: Kinds = Kinds {
    assumed: "a living member who still has benefits",
    other_headings: NOT_OF_THE_ROW,
    endings: &["death", "deceased", "dead", "dod", "transferred", "ceased"],
    ..Kinds::NONE
};

pub(super) fn rules() -> Vec<TableRules> {
    let members = TableRules::of::<PensionMember>()
        .laid_out_as(Layout::Large)
        .with_labels_named_by(&["group_by"])
        .with(column("id").also(&[
            "member",
            "member id",
            "member number",
            "member no",
            "employee id",
            "employee number",
        ]))
        .with(column("status").also(&["member status", "member type", "membership status"]).harmless())
        .with(count("count").also(&["members", "lives", "headcount"]))
        .with_all(lives())
        .with_all(careers())
        .with_all(later_tranches())
        .assuming(&[
            Assumption::OfKind(&ALIVE),
            Assumption::Yearly("salary"),
            Assumption::Yearly("pension"),
            Assumption::OneScenario,
            Assumption::OneDate,
        ]);
    let rate = |field| column(field).unit(Unit::Rate);
    let tranches = TableRules::of::<Tranche>()
        .with(column("name").also(&["tranche"]))
        .with(column("is_open").also(&["open"]))
        .with(rate("accrual").also(&["accrual rate"]))
        .with(rate("indexation").hinted_by(&["increase", "escalation", "cola"]))
        .with_all([rate("revaluation"), rate("revaluation_in_service").harmless()])
        .with(column("pension_age").also(&["nra", "npa"]));
    vec![members, tranches, crate::columns::decrements()]
}

fn lives() -> [ColumnRule; 9] {
    const OF_A_SPOUSE: &[&str] = &["spouse", "partner", "beneficiary", "dependant", "dependent"];
    [
        column("sex").also(&["gender"]).or_else(&["sex code", "gender code"]).but_not(OF_A_SPOUSE),
        column("mortality_basis").also(&["mortality table"]).hinted_by(&[
            "mortality",
            "ill health",
            "disabled",
        ]),
        column("age").also(&["attained age", "current age"]).harmless(),
        column("birth_date").also(&["date of birth", "dob"]).unit(Unit::PastDate).harmless(),
        column("married").also(&["marital status"]).harmless(),
        column("spouse_sex").also(&["spouse gender", "partner sex"]).harmless(),
        column("spouse_age")
            .also(&["partner age", "beneficiary age"])
            .hinted_by(OF_A_SPOUSE)
            .but_not(&["retirement", "entry", "pension", "hire", "leaving", "normal"])
            .or_by_date(OF_A_SPOUSE)
            .plausibly(16.0, 110.0)
            .unless(&["spouse_birth_date"]),
        column("spouse_birth_date")
            .also(&["spouse date of birth", "spouse dob", "partner dob", "beneficiary dob"])
            .unit(Unit::PastDate)
            .harmless(),
        column("spouse_pension")
            .also(&["spouses pension", "contingent pension", "survivor pension"])
            .amount()
            .hinted_by(OF_A_SPOUSE)
            .but_not(NOT_AN_AMOUNT),
    ]
}

fn careers() -> [ColumnRule; 6] {
    [
        column("service")
            .also(&["pensionable service", "credited service", "past service", "years of service"])
            .unit(Unit::Exposure)
            .hinted_by(&["reckonable"])
            .but_not(&["date"]),
        column("entry_date")
            .also(&["date joined", "date joined scheme", "join date", "djs", "hire date", "date of hire"])
            .unit(Unit::PastDate)
            .harmless(),
        column("salary")
            .also(&["pensionable salary", "pensionable pay", "annual salary", "pay"])
            .amount()
            .harmless(),
        column("pension").also(&["annual pension", "pension 1"]).amount().harmless(),
        column("contributions")
            .also(&["accumulated contributions", "contribution balance"])
            .amount()
            .harmless(),
        column("pension_age")
            .also(&["nra", "npa", "normal retirement age", "normal pension age"])
            .hinted_by(&["retirement age", "commencement age"])
            .but_not(&["entry", "hire", "spouse", "leaving", "at"])
            .or_by_date(&["nrd", "normal retirement"])
            .plausibly(50.0, 75.0),
    ]
}

/// A further column of pension or of service is taken for the first tranche that the file has none for.
fn later_tranches() -> Vec<ColumnRule> {
    let pensions = ["pension", "pension_2", "pension_3", "pension_4", "pension_5"];
    let services = ["service", "service_2", "service_3", "service_4", "service_5"];
    let mut rules = Vec::new();
    for pair in pensions.windows(2) {
        let rule = column(pair[1]).amount().hinted_by(&["gmp", "tranche"]).but_not(NOT_AN_AMOUNT);
        rules.push(rule.neutral_at(&[0.0]).only_beside(pair[0]));
    }
    for pair in services.windows(2) {
        let rule = column(pair[1]).unit(Unit::Exposure).but_not(&["date", "vesting", "total", "company"]);
        rules.push(rule.neutral_at(&[0.0]).only_beside(pair[0]));
    }
    rules
}
