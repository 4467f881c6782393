//! How files fill this method's tables.

use halley_input::rules::{TableRules, column};

use super::CandidateModel;

pub(super) fn rules() -> Vec<TableRules> {
    vec![models()]
}

fn models() -> TableRules {
    TableRules::of::<CandidateModel>().with(column("id").also(&["name"]))
}
