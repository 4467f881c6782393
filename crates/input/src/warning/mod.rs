//! Warnings about a result, and the caller's choice of those that fail a job.

mod codes;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::codes::WarningCode;
use crate::{FieldError, suggestion};

/// A `doubt` is about this input or this result, and someone should look at it. A `caveat` is a standing limit of
/// the method or of an option that was chosen. A `note` says how a file was read, where that is not in question.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = WarningSeverity)]
#[non_exhaustive]
pub enum Severity {
    Doubt,
    Caveat,
    Note,
}

impl Severity {
    pub const ALL: [Self; 3] = [Self::Doubt, Self::Caveat, Self::Note];

    pub fn name(self) -> &'static str {
        match self {
            Self::Doubt => "doubt",
            Self::Caveat => "caveat",
            Self::Note => "note",
        }
    }
}

/// Something that the reader of a result should know.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(from = "StoredWarning")]
#[schema(as = JobWarning)]
#[non_exhaustive]
pub struct Warning {
    /// Stable name of the kind of warning.
    pub code: String,
    /// What happened and what it means for the figures.
    pub message: String,
    /// Whether it is a doubt about this job, a caveat of the method or a note.
    pub severity: Severity,
}

/// Version 0.1.0 stored no severity, so such a warning takes that of its code.
#[derive(Deserialize)]
struct StoredWarning {
    code: String,
    message: String,
    severity: Option<Severity>,
}

impl From<StoredWarning> for Warning {
    fn from(StoredWarning { code, message, severity }: StoredWarning) -> Self {
        let of_code = || WarningCode::named(&code).map_or(Severity::Doubt, WarningCode::severity);
        Self { severity: severity.unwrap_or_else(of_code), code, message }
    }
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: String) -> Self {
        Self { code: code.name().to_owned(), message, severity: code.severity() }
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

/// The severities and the codes of the warnings that are to fail a job.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FailOn(Vec<String>);

impl FailOn {
    /// Each item may be several names with commas between. An unknown name is refused, since it would never match.
    pub fn parse<'a>(items: impl IntoIterator<Item = &'a str>) -> Result<Self, String> {
        let known = || {
            Severity::ALL
                .map(Severity::name)
                .into_iter()
                .chain(WarningCode::ALL.iter().map(|code| code.name()))
        };
        let mut names = Vec::new();
        for given in items.into_iter().flat_map(|item| item.split(',')).map(str::trim) {
            let name = if given == "doubts" { "doubt" } else { given };
            if !known().any(|own| own == name) {
                let help = suggestion(name, known());
                let help = if help.starts_with("did") {
                    help
                } else {
                    "use `doubt`, or a warning's `code`".to_owned()
                };
                return Err(format!(
                    "is \"{}\", which is no severity or code; {help}",
                    halley_table::shortened(name)
                ));
            }
            names.push(name.to_owned());
        }
        names.sort_unstable();
        names.dedup();
        Ok(Self(names))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A fault for each of the warnings that this names.
    pub fn faults(&self, warnings: &[Warning]) -> Vec<FieldError> {
        let is_named = |warning: &&Warning| {
            self.0.iter().any(|name| *name == warning.code || name == warning.severity.name())
        };
        let fault = |warning: &Warning| FieldError {
            message: warning.message.clone(),
            ..FieldError::new("", &warning.code, "")
        };
        warnings.iter().filter(is_named).map(fault).collect()
    }
}
