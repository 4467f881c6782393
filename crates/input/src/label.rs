//! Names and codes.

use std::collections::HashMap;

use halley_table::{Heading, shortened};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::Checks;

/// A name or a code. A number is taken as its text.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Label(pub String);

impl PartialSchema for Label {
    fn schema() -> utoipa::openapi::RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(SchemaType::from_iter([Type::String, Type::Integer]))
            .description(Some("A name or a code. A number is taken as its text."))
            .max_length(Some(200))
            .into()
    }
}

impl ToSchema for Label {}

/// Warns of labels that differ only in case, punctuation or Unicode form. `things` is what they name.
pub fn warn_of_similar_labels<'a>(things: &str, labels: impl Iterator<Item = &'a str>, checks: &mut Checks) {
    let mut spellings = HashMap::new();
    for label in labels {
        let key = if label.is_ascii() {
            Heading::key_of(label)
        } else {
            Heading::key_of(&label.nfkc().collect::<String>())
        };
        let first = *spellings.entry(key).or_insert(label);
        if first != label {
            let (first, second) = (shortened(first), shortened(label));
            checks.warn(
                "similar_labels",
                format_args!(
                    "\"{first}\" and \"{second}\" count as two {things}; spell them alike if they are one."
                ),
            );
        }
    }
}
