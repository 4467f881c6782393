//! The terms that a policy takes from its product, and the words in which types and frequencies are written.

use halley_input::find_label;
use halley_method::{Checks, ErrorCode, Records};
use halley_table::{Heading, shortened};

use crate::life_projection::PolicyType::{Annuity, DecreasingTerm, Endowment, Savings, Term, WholeLife};
use crate::life_projection::engine::NEVER;
use crate::life_projection::{AnnuityTiming, LifeProductTerms, PolicyType};

const TYPES: [PolicyType; 6] = [Term, DecreasingTerm, WholeLife, Endowment, Annuity, Savings];

/// Each of these fields means something for only some types. In any other it must be blank or zero.
pub const FIELDS_OF_SOME_TYPES: [(&str, &[PolicyType]); 8] = [
    ("maturity_benefit", &[WholeLife, Endowment, Savings]),
    ("loan_rate", &[DecreasingTerm]),
    ("account_value", &[Savings]),
    ("annuity_amount", &[Annuity]),
    ("deferral_years", &[Annuity]),
    ("escalation", &[Annuity]),
    ("guarantee_years", &[Annuity]),
    ("reversion", &[Annuity]),
];

/// The months between two payments, and the keys of the words that files have for them.
const FREQUENCIES: [(i32, &[&str]); 5] = [
    (NEVER, &["single", "singlepremium", "sp", "once", "0"]),
    (12, &["yearly", "annual", "annually", "y", "a", "1"]),
    (6, &["halfyearly", "semiannual", "semiannually", "h", "2"]),
    (3, &["quarterly", "q", "4"]),
    (1, &["monthly", "m", "12"]),
];

/// A term that is `None` is left to the policy, or to its default.
#[derive(Debug, Clone, Copy, Default)]
pub struct Product {
    pub kind: Option<PolicyType>,
    pub premium_interval: Option<i32>,
    pub premium_years: Option<f64>,
    pub maturity_share: Option<f64>,
    pub loan_rate: Option<f64>,
    pub annuity_interval: Option<i32>,
    pub is_in_arrears: Option<bool>,
    pub escalation: Option<f64>,
    pub guarantee_years: Option<f64>,
    pub reversion: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Products {
    names: Vec<String>,
    terms: Vec<Product>,
}

impl Products {
    pub fn new(rows: &[LifeProductTerms], pointer: &str, checks: &mut Checks) -> Self {
        let mut products = Self::default();
        let mut keys = std::collections::HashSet::new();
        for (index, row) in rows.iter().enumerate() {
            if !keys.insert(halley_input::label_key(&row.product.0)) {
                let complaint = "repeats an earlier product; give each once";
                checks.refuse(&format!("{pointer}/{index}/product"), ErrorCode::Duplicate, complaint);
            }
            check_terms_suit(row, &format!("{pointer}/{index}"), checks);
            let mut interval = |field: &str, words: Option<&str>| {
                let found = months_between_payments(words?);
                let cell = format!("{pointer}/{index}/{field}");
                found.map_err(|complaint| checks.refuse(&cell, ErrorCode::UnknownValue, complaint)).ok()
            };
            products.names.push(row.product.0.clone());
            products.terms.push(Product {
                kind: Some(row.kind),
                premium_interval: interval(
                    "premium_frequency",
                    row.premium_frequency.as_ref().map(|label| &*label.0),
                ),
                premium_years: row.premium_years,
                maturity_share: row.maturity_share,
                loan_rate: row.loan_rate,
                annuity_interval: interval(
                    "annuity_frequency",
                    row.annuity_frequency.as_ref().map(|label| &*label.0),
                ),
                is_in_arrears: row.annuity_timing.map(|timing| timing == AnnuityTiming::Arrears),
                escalation: row.escalation,
                guarantee_years: row.guarantee_years,
                reversion: row.reversion,
            });
        }
        products
    }

    /// The terms of the product of this name. A name that is not listed gives at most a type.
    pub fn find(&self, name: &str) -> Product {
        match find_label(name, self.names.iter().map(String::as_str)) {
            Some(index) => self.terms[index],
            None => Product { kind: type_named(name), ..Product::default() },
        }
    }

    pub fn is_listed(&self, name: &str) -> bool {
        find_label(name, self.names.iter().map(String::as_str)).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Whether any row of the book may be of this type, to judge by the book's summary.
    pub fn may_have(&self, kind: PolicyType, book: &Records) -> bool {
        let gives_type = |field: &str, type_of: &dyn Fn(&str) -> Option<PolicyType>| {
            book.column(field).is_some_and(|column| {
                column
                    .labels
                    .as_ref()
                    .is_none_or(|labels| labels.iter().any(|label| type_of(label) == Some(kind)))
            })
        };
        gives_type("type", &type_named) || gives_type("product", &|name| self.find(name).kind)
    }
}

/// A term that the product's type has no use for is a sign that the type is wrong.
fn check_terms_suit(product: &LifeProductTerms, pointer: &str, checks: &mut Checks) {
    let terms: [(&str, Option<f64>, &[PolicyType]); 5] = [
        ("maturity_share", product.maturity_share, &[WholeLife, Endowment, Savings]),
        ("loan_rate", product.loan_rate, &[DecreasingTerm]),
        ("escalation", product.escalation, &[Annuity]),
        ("guarantee_years", product.guarantee_years, &[Annuity]),
        ("reversion", product.reversion, &[Annuity]),
    ];
    for (field, given, types) in terms {
        if let Some(number) = given
            && number != 0.0
            && !types.contains(&product.kind)
        {
            let complaint = format!("is {number}, which the type {} cannot have", type_name(product.kind));
            checks.refuse(&format!("{pointer}/{field}"), ErrorCode::Conflict, complaint);
        }
    }
    if product.kind == Endowment && product.maturity_share == Some(0.0) {
        let complaint = "is 0, but an endowment pays at its end; leave it blank for the whole sum assured";
        checks.refuse(&format!("{pointer}/maturity_share"), ErrorCode::Conflict, complaint);
    }
}

pub fn type_name(kind: PolicyType) -> &'static str {
    match kind {
        Term => "term",
        DecreasingTerm => "decreasing_term",
        WholeLife => "whole_life",
        Endowment => "endowment",
        Annuity => "annuity",
        Savings => "savings",
    }
}

pub fn type_named(name: &str) -> Option<PolicyType> {
    let key = Heading::key_of(name);
    TYPES.into_iter().find(|&kind| Heading::key_of(type_name(kind)) == key)
}

/// It is [`NEVER`] for a single payment. A fault is in words that continue a sentence about the cell.
pub fn months_between_payments(frequency: &str) -> Result<i32, String> {
    // A point or a sign would vanish from the key, and turn 1.2 into 12.
    let key = if frequency.contains(char::is_alphabetic) {
        Heading::key_of(frequency)
    } else {
        frequency.to_owned()
    };
    let found = FREQUENCIES.iter().find(|(_, words)| words.contains(&key.as_str()));
    found.map(|(months, _)| *months).ok_or_else(|| {
        format!(
            "is \"{}\"; it must be single, yearly, half-yearly, quarterly or monthly, or 1, 2, 4 or 12 \
             payments a year, and a file's own words can be changed with `translate`",
            shortened(frequency)
        )
    })
}
