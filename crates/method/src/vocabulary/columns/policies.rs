//! Columns that the methods' own tables of policies, members and lives have in common.

use halley_input::rules::{ColumnRule, column};

/// Words in a heading which suggest that an unread column is the number of policies or lives in each row.
const COUNT_HINTS: &[&str] = &[
    "count",
    "number",
    "quantity",
    "lives",
    "policies",
    "members",
    "contracts",
    "annuitants",
    "pensioners",
    "headcount",
    "heads",
    "people",
    "persons",
    "employees",
    "ees",
    "records",
    "weight",
    "multiplicity",
    "units",
    "in force",
    "inforce",
    "n",
    "nop",
    "npol",
    "anzahl",
    "nombre",
];

/// Words in a heading which show that a column counts or measures something else.
const OTHER_COUNTS: &[&str] = &[
    "child",
    "children",
    "dependant",
    "dependent",
    "beneficiaries",
    "claim",
    "payment",
    "premium",
    "rider",
    "year",
    "month",
    "day",
    "hour",
    "duration",
    "age",
    "sum",
    "amount",
    "fund",
    "row",
    "line",
    "kg",
    "lb",
    "lbs",
    "body",
    "stories",
    "storeys",
    "floors",
    "buildings",
];

/// The column that gives the number of policies or lives that a row stands for.
///
/// If this column were missed, every row would count once and the totals would be far too low. So the rule
/// looks hard for it among the columns that were not read.
pub fn count(field: &'static str) -> ColumnRule {
    column(field)
        .amount()
        .or_else(&[
            "policy count",
            "number of policies",
            "number of lives",
            "member count",
            "number of members",
        ])
        .hinted_by(COUNT_HINTS)
        .but_not(OTHER_COUNTS)
}

/// The column that names each policy.
pub fn policy_id() -> ColumnRule {
    column("id").also(&["policy", "policy id", "policy number", "policy no"])
}

/// The column that chooses one of the request's `mortality_bases` for each life. In most files it is the sex.
/// It is not missed if the request has no such bases.
pub fn mortality_basis() -> ColumnRule {
    column("mortality_basis")
        .also_named(&["sex"])
        .also(&["basis", "sex", "gender"])
        .or_else(&["sex code", "gender code"])
        .hinted_by(&["mortality", "smoker", "smoking", "risk class", "table", "sexe", "geschlecht", "m f"])
        .but_not(&["spouse", "partner", "beneficiary", "owner", "multiplier"])
        .or_by_values_alone()
        .only_with_setting("mortality_bases")
}
