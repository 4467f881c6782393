//! The rules for one field of a table.

/// The unit of a field, which decides the other ways in which a file may write it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Unit {
    #[default]
    Plain,
    /// Years from now. A heading may say months, and a cell may be 3M or 10Y.
    Years,
    /// Years lived. A heading may say months, but a cell of 3M is more likely millions.
    Exposure,
    /// A decimal. A heading may say basis points or per thousand.
    Rate,
    /// A cell may be FY2026, 2026/27 or 2015-2019.
    CalendarYear,
    /// A cell may be a word such as Quarterly.
    PaymentsPerYear,
    /// A price for 100 of face value. A cell may be in thirty-seconds, such as 99-16.
    BondPrice,
    /// A date that lies behind the valuation date, which settles a year of two digits.
    PastDate,
}

/// What a label does among the labels of one kind, such as firms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LabelRole {
    /// It names its own row, so it is never changed.
    Names(&'static str),
    /// Rows that share it belong together, however each spells it.
    Groups(&'static str),
    /// It points to a label of another table. A code may also have lost its leading zeros.
    Refers(&'static str),
}

/// When a column that is not read could be this field, which then takes its default.
///
/// The words of the field's name and synonyms always count as hints. Hints are in lower case and in the singular.
#[derive(Debug, Clone, Copy, Default)]
pub struct Suspicion {
    /// The default never changes a figure, or else the method refuses a table that needs the field.
    pub is_harmless: bool,
    pub hints: &'static [&'static str],
    /// A heading with one of these words is something else.
    pub other_words: &'static [&'static str],
    /// Hints for a column of dates, from which the field would follow.
    pub date_hints: &'static [&'static str],
    /// The field is not missed if the table has one of these.
    pub alternatives: &'static [&'static str],
    /// The field matters only if the table has this one.
    pub companion: Option<&'static str>,
    /// The field matters only if the request has this one, at any depth.
    pub setting: Option<&'static str>,
    /// The least and the greatest value that real files have, if the schema's range is much wider.
    pub plausible: Option<(f64, f64)>,
    /// Values besides the default that change nothing.
    pub neutral: &'static [f64],
    /// Whether plausible values are enough, under any heading that is not a name or a note.
    pub goes_by_values: bool,
    /// Whether one value throughout changes nothing.
    pub needs_variety: bool,
    /// Whether the field only puts the rows in order, so that values which already rise evenly change nothing.
    pub only_orders: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct ColumnRule {
    pub field: &'static str,
    pub synonyms: &'static [&'static str],
    /// Headings that are read only if no other is, and if their values fit.
    pub last_resorts: &'static [&'static str],
    pub unit: Unit,
    /// Whether its sum is a control total.
    pub is_amount: bool,
    /// Whether a policy file gives it in every row, even of a product that has no use for it.
    pub is_of_the_insured: bool,
    pub label_role: Option<LabelRole>,
    pub suspicion: Suspicion,
}

pub fn column(field: &'static str) -> ColumnRule {
    ColumnRule { field, ..ColumnRule::default() }
}

impl ColumnRule {
    pub fn also(self, synonyms: &'static [&'static str]) -> Self {
        Self { synonyms, ..self }
    }

    pub fn or_else(self, last_resorts: &'static [&'static str]) -> Self {
        Self { last_resorts, ..self }
    }

    pub fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub fn amount(self) -> Self {
        Self { is_amount: true, ..self }
    }

    pub fn of_the_insured(self) -> Self {
        Self { is_of_the_insured: true, ..self }
    }

    pub fn names(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Names(things)), ..self }
    }

    pub fn groups(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Groups(things)), ..self }
    }

    pub fn refers_to(self, things: &'static str) -> Self {
        Self { label_role: Some(LabelRole::Refers(things)), ..self }
    }

    pub fn harmless(mut self) -> Self {
        self.suspicion.is_harmless = true;
        self
    }

    pub fn hinted_by(mut self, hints: &'static [&'static str]) -> Self {
        self.suspicion.hints = hints;
        self
    }

    pub fn but_not(mut self, other_words: &'static [&'static str]) -> Self {
        self.suspicion.other_words = other_words;
        self
    }

    pub fn or_by_date(mut self, date_hints: &'static [&'static str]) -> Self {
        self.suspicion.date_hints = date_hints;
        self
    }

    pub fn unless(mut self, alternatives: &'static [&'static str]) -> Self {
        self.suspicion.alternatives = alternatives;
        self
    }

    pub fn only_beside(mut self, field: &'static str) -> Self {
        self.suspicion.companion = Some(field);
        self
    }

    pub fn only_with_setting(mut self, field: &'static str) -> Self {
        self.suspicion.setting = Some(field);
        self
    }

    pub fn plausibly(mut self, least: f64, greatest: f64) -> Self {
        self.suspicion.plausible = Some((least, greatest));
        self
    }

    pub fn neutral_at(mut self, values: &'static [f64]) -> Self {
        self.suspicion.neutral = values;
        self
    }

    pub fn or_by_values_alone(mut self) -> Self {
        self.suspicion.goes_by_values = true;
        self
    }

    pub fn only_if_varied(mut self) -> Self {
        self.suspicion.needs_variety = true;
        self
    }

    pub fn only_if_out_of_order(mut self) -> Self {
        self.suspicion.only_orders = true;
        self
    }

    /// The sentence that ends the field's description.
    pub fn sentence(&self) -> Option<String> {
        let headings = self.synonyms.iter().chain(self.last_resorts).copied();
        (self.synonyms.len() + self.last_resorts.len() > 0)
            .then(|| format!("In files also {}.", crate::suggest::listed(headings)))
    }
}
