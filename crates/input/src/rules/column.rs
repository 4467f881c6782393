//! The rules by which files fill one field of a table.
//!
//! A rule starts with [`column`], and each method after that adds one fact:
//!
//! ```
//! use halley_input::rules::{Unit, column};
//!
//! let rule = column("tenor").also(&["maturity", "term"]).unit(Unit::Years);
//! assert_eq!(rule.sentence().unwrap(), "In files also `maturity`, `term`.");
//! ```

use crate::suggest::listed;

/// The unit of a field, which decides the other ways in which a file may write it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Unit {
    /// The field's numbers are never converted.
    #[default]
    Plain,
    /// The field is in years from today. A heading may say months, and a cell may be 3M or 10Y.
    Years,
    /// The field is in years lived. A heading may say months, but a cell of 3M is more likely millions.
    Exposure,
    /// The field is a decimal. A heading may say basis points or per thousand.
    Rate,
    /// The field is a calendar year. A cell may be FY2026, 2026/27 or 2015-2019.
    CalendarYear,
    /// The field counts the payments in a year. A cell may be a word such as Quarterly.
    PaymentsPerYear,
    /// The field is a price for 100 of face value. A cell may be in thirty-seconds, such as 99-16.
    BondPrice,
    /// The field is a date before the valuation date, which decides the century of a year with two digits.
    PastDate,
}

/// How a column's labels are matched with others of the same kind. Each variant holds the name of that kind
/// in the plural, such as "firms".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelRole {
    /// Each label is the name of its own row, so it is never changed.
    Names(&'static str),
    /// Rows that share a label belong together, however each of them spells it.
    Groups(&'static str),
    /// Each label points to one in another table. A code also matches if it has lost its leading zeros.
    Refers(&'static str),
}

impl LabelRole {
    pub(crate) fn kind(self) -> &'static str {
        match self {
            Self::Names(kind) | Self::Groups(kind) | Self::Refers(kind) => kind,
        }
    }
}

/// The least and the greatest value that a field has in real files.
#[derive(Debug, Clone, Copy)]
pub struct PlausibleRange {
    pub least: f64,
    pub greatest: f64,
}

/// Says when to suspect that a column which is not read is really this field, under a heading that we do not
/// know. The field would then take its default in silence, so such a column is refused.
///
/// A hint is a word in a heading that points to the field. Hints are in lower case and in the singular. The
/// words of the field's own name and synonyms always count as hints.
#[derive(Debug, Clone, Copy, Default)]
pub struct Suspicion {
    /// No column is ever suspected. Either the default changes no figure, or the method itself refuses a
    /// table that needs the field and lacks it.
    pub is_harmless: bool,
    /// A heading with one of these words may be the field.
    pub hints: &'static [&'static str],
    /// A heading with one of these words is something else.
    pub other_words: &'static [&'static str],
    /// A column of dates with one of these words in its heading may be what the field would be worked out
    /// from.
    pub date_hints: &'static [&'static str],
    /// The field is not missed if the table has one of these fields.
    pub alternatives: &'static [&'static str],
    /// The field does not matter in a row that gives one of these fields.
    pub row_alternatives: &'static [&'static str],
    /// The field matters only if the table has this other field.
    pub companion: Option<&'static str>,
    /// The field matters only if the request has a field of this name, at any depth.
    pub setting: Option<&'static str>,
    /// The range that a column's values must fit, if the schema's range is much wider than real files need.
    pub plausible: Option<PlausibleRange>,
    /// These values have the same effect as the default.
    pub neutral: &'static [f64],
    /// Whether plausible values are enough for suspicion, under any heading that is not a name or a note.
    pub goes_by_values: bool,
    /// Whether the field has no effect when it is the same in every row.
    pub needs_variety: bool,
    /// Whether the field only puts the rows in order, and so has no effect when it already rises evenly.
    pub only_orders: bool,
}

/// All that is declared about one field. The methods below say what each part means.
#[derive(Debug, Clone, Copy, Default)]
pub struct ColumnRule {
    pub field: &'static str,
    pub synonyms: &'static [&'static str],
    pub aliases: &'static [&'static str],
    pub last_resorts: &'static [&'static str],
    pub unit: Unit,
    pub is_amount: bool,
    pub is_of_the_insured: bool,
    pub may_be_blank: bool,
    pub label_role: Option<LabelRole>,
    pub suspicion: Suspicion,
}

/// Starts the rule for a field.
pub fn column(field: &'static str) -> ColumnRule {
    ColumnRule { field, ..ColumnRule::default() }
}

impl ColumnRule {
    /// Gives other headings under which the field is read.
    pub fn also(self, synonyms: &'static [&'static str]) -> Self {
        Self { synonyms, ..self }
    }

    /// Gives other names that the field may have in JSON and in forms. In a file they come after its
    /// synonyms.
    pub fn also_named(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Gives headings that are read only if the table has no better one, and if the column's values fit.
    pub fn or_else(self, last_resorts: &'static [&'static str]) -> Self {
        Self { last_resorts, ..self }
    }

    pub fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// Declares that the field is an amount, whose sum is reported as a control total.
    pub fn amount(self) -> Self {
        Self { is_amount: true, ..self }
    }

    /// Declares that the field describes the insured life, as an age does. A policy file gives such a field
    /// in every row, so it is passed over in the rows of a product that has no use for it.
    pub fn of_the_insured(self) -> Self {
        Self { is_of_the_insured: true, ..self }
    }

    /// Declares that an empty cell is an empty label, and not a missing one.
    pub fn or_blank(self) -> Self {
        Self { may_be_blank: true, ..self }
    }

    /// Declares that each label is the name of its own row. See [`LabelRole::Names`].
    pub fn names(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Names(things)), ..self }
    }

    /// Declares that rows with the same label belong together. See [`LabelRole::Groups`].
    pub fn groups(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Groups(things)), ..self }
    }

    /// Declares that each label points to one in another table. See [`LabelRole::Refers`].
    pub fn refers_to(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Refers(things)), ..self }
    }

    /// Declares that no unread column is to be suspected of being this field.
    pub fn harmless(mut self) -> Self {
        self.suspicion.is_harmless = true;
        self
    }

    /// Gives words which, in the heading of an unread column, suggest that it is this field.
    pub fn hinted_by(mut self, hints: &'static [&'static str]) -> Self {
        self.suspicion.hints = hints;
        self
    }

    /// Gives words which, in the heading of an unread column, show that it is something else.
    pub fn but_not(mut self, other_words: &'static [&'static str]) -> Self {
        self.suspicion.other_words = other_words;
        self
    }

    /// Gives words for a column of dates from which the field would follow, as a deferral does from a start
    /// date.
    pub fn or_by_date(mut self, date_hints: &'static [&'static str]) -> Self {
        self.suspicion.date_hints = date_hints;
        self
    }

    /// Declares that the field is not missed if the table has one of these fields in its place.
    pub fn unless(mut self, alternatives: &'static [&'static str]) -> Self {
        self.suspicion.alternatives = alternatives;
        self
    }

    /// Declares that the field does not matter in a row that gives one of these fields in its place.
    pub fn unless_in_row(mut self, alternatives: &'static [&'static str]) -> Self {
        self.suspicion.row_alternatives = alternatives;
        self
    }

    /// Declares that the field matters only if the table also has this other field.
    pub fn only_beside(mut self, field: &'static str) -> Self {
        self.suspicion.companion = Some(field);
        self
    }

    /// Declares that the field matters only if the request has this field, such as `mortality_bases`.
    pub fn only_with_setting(mut self, field: &'static str) -> Self {
        self.suspicion.setting = Some(field);
        self
    }

    /// Gives the range of the field in real files. A column outside it is not suspected of being the field.
    pub fn plausibly(mut self, least: f64, greatest: f64) -> Self {
        self.suspicion.plausible = Some(PlausibleRange { least, greatest });
        self
    }

    /// Gives values that have the same effect as the default.
    pub fn neutral_at(mut self, values: &'static [f64]) -> Self {
        self.suspicion.neutral = values;
        self
    }

    /// Declares that a column is suspected for its values alone, even if its heading gives no hint.
    pub fn or_by_values_alone(mut self) -> Self {
        self.suspicion.goes_by_values = true;
        self
    }

    /// Declares that a column is suspected only if its values differ between rows.
    pub fn only_if_varied(mut self) -> Self {
        self.suspicion.needs_variety = true;
        self
    }

    /// Declares that a column is suspected only if it shows that the rows are out of order, or have gaps.
    pub fn only_if_out_of_order(mut self) -> Self {
        self.suspicion.only_orders = true;
        self
    }

    /// Words what is added to the field's published description, if it has other names or headings.
    pub fn sentence(&self) -> Option<String> {
        let headings = || self.synonyms.iter().chain(self.last_resorts).copied();
        let mut sentences = Vec::new();
        if !self.aliases.is_empty() {
            sentences.push(format!("It may also be named {}.", listed(self.aliases.iter().copied())));
        }
        if headings().next().is_some() {
            sentences.push(format!("In files also {}.", listed(headings())));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}
