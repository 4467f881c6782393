//! What a type of row declares about the files that fill it.
//!
//! A request's schema gives each field's name, type and range. These rules add what only a file needs: the
//! other headings of a field, its unit, the layout of the table, and what the method assumes of every row.

mod assumption;
mod column;

pub use assumption::{Assumption, Kinds};
pub use column::{ColumnRule, LabelRole, PlausibleRange, Suspicion, Unit, column};
use utoipa::ToSchema;

/// The ways in which files lay a table out. A table of any layout may also have one record in each row.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    /// Each row is one record, and no other form is recognised.
    #[default]
    Records,
    /// A claims triangle, which may have its origins down the side and its ages across.
    Triangle,
    /// A history, which may have a column for each series.
    History,
    /// Scenarios, in which the columns that are headed by tenors make up the list `zero_rates`.
    Scenarios,
    /// Death rates by age, which may come as XTbML, as a life table or as an abridged table.
    DeathRates,
    /// Rates of mortality improvement by age, which may come as XTbML.
    ImprovementRates,
    /// Observed mortality by age, as counts or as rates.
    Experience,
    /// Deaths or exposures by year, age and sex, as the Human Mortality Database has them.
    PopulationCounts,
    /// Any other figures by age, whose missing ages `fill_ages` can fill in.
    ByAge,
    /// Spot rates by tenor, which may come as EIOPA's workbook.
    ZeroRates,
    /// Bonds with their prices, which may come as a row of par yields.
    QuotedBonds,
    /// A catastrophe model's losses by event.
    EventLosses,
    /// A catastrophe model's losses by simulated year.
    YearLosses,
    /// Premiums by market and firm, which may come as a market-share report, or with years or lines across.
    MarketShares,
    /// A figure for each pair of names, which may come as a square matrix.
    Pairs,
    /// An assumption, with one `value` in each row. Its other columns are keys, and are kept under the field
    /// `labels`. One number may stand for the whole table.
    Keyed,
    /// A whole book, with one record in each row. It is read a piece at a time, into a
    /// [`Records`](crate::Records), and its other columns are kept under the field `labels`. Its fields may
    /// be numbers, dates, labels and choices, and may have no `default`.
    Large,
}

/// The rules for one type of row. A type that declares none is read as plain [`Layout::Records`].
#[derive(Debug, Clone, Default)]
pub struct TableRules {
    /// The name of the row's schema, by which a table finds its rules.
    pub row_type: String,
    pub layout: Layout,
    pub columns: Vec<ColumnRule>,
    pub assumptions: Vec<Assumption>,
    /// Amounts are added up only among rows that share this field, so only those must share a currency.
    pub compared_within: Option<&'static str>,
    /// These fields of the request list columns of the table by their headings.
    pub labels_named_by: &'static [&'static str],
}

impl TableRules {
    /// Starts the rules for a type of row.
    pub fn of<Row: ToSchema>() -> Self {
        Self { row_type: Row::name().into_owned(), ..Self::default() }
    }

    pub fn laid_out_as(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Adds the rule for one field.
    pub fn with(mut self, rule: ColumnRule) -> Self {
        self.columns.push(rule);
        self
    }

    /// Adds the rules for several fields.
    pub fn with_all(mut self, rules: impl IntoIterator<Item = ColumnRule>) -> Self {
        self.columns.extend(rules);
        self
    }

    /// Declares that no unread column can change the answer by standing for one of these fields.
    pub fn with_harmless(mut self, fields: &[&'static str]) -> Self {
        self.columns.extend(fields.iter().map(|name| column(name).harmless()));
        self
    }

    /// Declares what the method takes for granted about every row.
    pub fn assuming(mut self, assumptions: &[Assumption]) -> Self {
        self.assumptions.extend(assumptions);
        self
    }

    /// Declares that amounts are added up only among rows that share this field, such as a market.
    pub fn compared_within(self, field: &'static str) -> Self {
        Self { compared_within: Some(field), ..self }
    }

    /// Declares the fields of the request that list columns by their headings. Such a column is kept as a
    /// label, and is not questioned.
    pub fn with_labels_named_by(self, labels_named_by: &'static [&'static str]) -> Self {
        Self { labels_named_by, ..self }
    }

    /// Gives the rule for a field, which is empty if none was declared.
    pub fn rule_for(&self, field: &str) -> ColumnRule {
        self.columns.iter().find(|rule| rule.field == field).copied().unwrap_or_default()
    }
}
