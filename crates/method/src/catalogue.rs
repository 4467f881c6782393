//! How a method describes itself.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The field of practice that a method belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = MethodFamily)]
#[non_exhaustive]
pub enum Family {
    Life,
    NonLife,
    Pension,
    Mortality,
    Investment,
}

/// A self-contained request, built into the binary.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Example {
    pub name: &'static str,
    pub summary: &'static str,
    pub request: &'static str,
}

impl Example {
    #[doc(hidden)]
    pub const fn new(name: &'static str, summary: &'static str, request: &'static str) -> Self {
        Self { name, summary, request }
    }
}

/// The [`Example`] in `examples/<method>/<name>.json`. Each family's crate has a link to that folder.
#[macro_export]
macro_rules! example {
    ($method:literal, $name:literal, $summary:literal) => {
        $crate::Example::new(
            $name,
            $summary,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/", $method, "/", $name, ".json")),
        )
    };
}

/// A method's entry in the catalogue.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct MethodInfo {
    /// Its route and CLI verb, in kebab case.
    pub name: &'static str,
    pub title: &'static str,
    pub family: Family,
    /// The question that it answers.
    pub summary: &'static str,
    /// The first is `headline`, the default.
    pub examples: &'static [Example],
    /// The names of all the tables that a result can have.
    pub tables: &'static [&'static str],
}

/// The struct may gain fields, so the families' crates build it in steps.
#[doc(hidden)]
impl MethodInfo {
    pub const fn new(name: &'static str, title: &'static str, family: Family) -> Self {
        Self { name, title, family, summary: "", examples: &[], tables: &[] }
    }

    pub const fn with_summary(self, summary: &'static str) -> Self {
        Self { summary, ..self }
    }

    pub const fn with_examples(self, examples: &'static [Example]) -> Self {
        Self { examples, ..self }
    }

    pub const fn with_tables(self, tables: &'static [&'static str]) -> Self {
        Self { tables, ..self }
    }
}
