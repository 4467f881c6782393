//! What each kind of judgement is about, and how it reads in words.

use halley_method::reporting::{amount, percent};
use halley_method::vocabulary::Label;
use halley_report::keyword;
use serde::Serialize;
use serde_json::{Value, json};

use super::super::estimator::{Estimator, measure_in_words};
use super::super::{
    ClaimsMeasure, ExclusionJudgement, FactorJudgement, MethodSettings, PatternJudgement, PriorJudgement,
    SelectionJudgement,
};
use crate::development::OriginKey;

/// The fields that every kind of judgement has.
pub trait CommonFields {
    fn segment(&self) -> &Option<Label>;
    fn note(&self) -> &Option<String>;
    fn carried_from(&self) -> &Option<Label>;
    fn carried_from_mut(&mut self) -> &mut Option<Label>;
}

macro_rules! common_fields {
    ($($row:ty),*) => {$(
        impl CommonFields for $row {
            fn segment(&self) -> &Option<Label> {
                &self.segment
            }
            fn note(&self) -> &Option<String> {
                &self.note
            }
            fn carried_from(&self) -> &Option<Label> {
                &self.carried_from
            }
            fn carried_from_mut(&mut self) -> &mut Option<Label> {
                &mut self.carried_from
            }
        }
    )*};
}

common_fields!(
    PatternJudgement,
    ExclusionJudgement,
    FactorJudgement,
    PriorJudgement,
    MethodSettings,
    SelectionJudgement
);

/// What a row is about. A new row replaces a carried one that has the same key.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    segment: Option<Label>,
    measure: Option<ClaimsMeasure>,
    origin: Option<OriginKey>,
    /// The bits of the age.
    development: Option<u64>,
    diagonal: Option<OriginKey>,
}

pub trait Judgement: CommonFields + Clone {
    /// The field of the request that holds these rows.
    const FIELD: &str;

    fn origin(&self) -> Option<&Label> {
        None
    }

    fn key(&self) -> Key;

    /// What the row is about, apart from its segment, as in "paid, origin 2019, from age 12".
    fn subject(&self) -> String;

    /// What the row says about it.
    fn verdict(&self) -> String;

    fn in_words(&self) -> String {
        format!("For {}: {}", self.subject(), self.verdict())
    }
}

fn key_of(row: &impl Judgement, measure: Option<ClaimsMeasure>, development: Option<f64>) -> Key {
    Key {
        segment: row.segment().clone(),
        measure,
        origin: row.origin().map(|label| OriginKey::of(&label.0)),
        development: development.map(f64::to_bits),
        diagonal: None,
    }
}

fn origin_in_words(origin: Option<&Label>) -> String {
    origin.map_or("every origin".to_owned(), |label| format!("origin {}", label.0))
}

/// Lists the settings that a row gives, as in "average simple, latest periods 5".
fn settings_in_words(row: &impl Serialize) -> String {
    let mut settings = Vec::new();
    for (name, value) in json!(row).as_object().into_iter().flatten() {
        if !["segment", "measure", "note", "carried_from"].contains(&name.as_str()) {
            let text = match value {
                Value::String(word) => word.clone(),
                number => number.as_f64().unwrap_or_default().to_string(),
            };
            settings.push(format!("{name} {text}").replace('_', " "));
        }
    }
    if settings.is_empty() { "the defaults".to_owned() } else { settings.join(", ") }
}

impl Judgement for PatternJudgement {
    const FIELD: &str = "patterns";

    fn key(&self) -> Key {
        key_of(self, self.measure, None)
    }

    fn subject(&self) -> String {
        measure_in_words(self.measure).to_owned()
    }

    fn verdict(&self) -> String {
        settings_in_words(self)
    }
}

impl Judgement for ExclusionJudgement {
    const FIELD: &str = "exclude";

    fn origin(&self) -> Option<&Label> {
        self.origin.as_ref()
    }

    fn key(&self) -> Key {
        let diagonal = self.diagonal.as_ref().map(|label| OriginKey::of(&label.0));
        Key { diagonal, ..key_of(self, self.measure, self.development) }
    }

    fn subject(&self) -> String {
        let measure = measure_in_words(self.measure);
        match (&self.diagonal, self.development) {
            (Some(diagonal), _) => format!("{measure}, diagonal {}", diagonal.0),
            (None, Some(age)) => format!("{measure}, {}, from age {age}", origin_in_words(self.origin())),
            (None, None) => format!("{measure}, {}", origin_in_words(self.origin())),
        }
    }

    fn verdict(&self) -> String {
        "left out of the factors".to_owned()
    }
}

impl Judgement for FactorJudgement {
    const FIELD: &str = "selected_factors";

    fn key(&self) -> Key {
        key_of(self, Some(self.measure), Some(self.development))
    }

    fn subject(&self) -> String {
        format!("{}, from age {}", measure_in_words(Some(self.measure)), self.development)
    }

    fn verdict(&self) -> String {
        match self.factor {
            Some(factor) => format!("factor {}", amount(factor)),
            None => format!("average {}", keyword(self.average).to_lowercase()),
        }
    }
}

impl Judgement for PriorJudgement {
    const FIELD: &str = "priors";

    fn origin(&self) -> Option<&Label> {
        self.origin.as_ref()
    }

    fn key(&self) -> Key {
        key_of(self, None, None)
    }

    fn subject(&self) -> String {
        origin_in_words(self.origin())
    }

    fn verdict(&self) -> String {
        match self.ultimate {
            Some(ultimate) => format!("expected ultimate {}", amount(ultimate)),
            None => format!("expected loss ratio {}", percent(self.expected_loss_ratio.unwrap_or_default())),
        }
    }
}

impl Judgement for MethodSettings {
    const FIELD: &str = "settings";

    fn key(&self) -> Key {
        key_of(self, None, None)
    }

    fn subject(&self) -> String {
        "the methods".to_owned()
    }

    fn verdict(&self) -> String {
        settings_in_words(self)
    }
}

impl Judgement for SelectionJudgement {
    const FIELD: &str = "selections";

    fn origin(&self) -> Option<&Label> {
        self.origin.as_ref()
    }

    fn key(&self) -> Key {
        key_of(self, None, self.up_to_development)
    }

    fn subject(&self) -> String {
        match self.up_to_development {
            Some(age) => format!("origins up to age {age}"),
            None => origin_in_words(self.origin()),
        }
    }

    fn verdict(&self) -> String {
        let basis = match self.method {
            Some(method) => Estimator::new(method, self.measure).name(),
            None => {
                format!("an ultimate of {}", amount(self.ultimate.unwrap_or_default()))
            }
        };
        format!("{} on {basis}", percent(self.weight))
    }
}
