//! How files fill this method's tables.

use halley_input::rules::{TableRules, column};

use super::Exclusion;

pub(super) fn rules() -> Vec<TableRules> {
    vec![exclusions()]
}

fn exclusions() -> TableRules {
    TableRules::of::<Exclusion>().with(column("segment").refers_to("segments").hinted_by(&[
        "line",
        "lob",
        "class",
        "portfolio",
        "company",
        "business",
    ]))
}
