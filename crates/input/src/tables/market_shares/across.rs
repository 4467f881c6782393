//! Recognises premiums that run across the columns, with one column for each year, line or state.

use std::collections::HashSet;

use halley_table::{NumberStyle, TableError, names_total};

use super::shares::ShareColumn;
use crate::tables::columns::{Columns, only_column_headed};
use crate::tables::reader::TableReader;
use crate::tables::units::calendar_year;
use crate::tables::words::Words;

/// Beside a year or a line, a heading may have these words and still be that of its premiums.
pub const PREMIUM_WORDS: [&str; 14] = [
    "premium", "direct", "written", "earned", "gross", "net", "dwp", "dpw", "gwp", "nwp", "fy", "cy", "year",
    "000",
];
pub const SHARE_WORDS: [&str; 4] = ["market", "share", "pct", "percent"];
/// A heading with one of these words names a line of insurance.
const LINE_WORDS: &[&str] = &[
    "accident",
    "aircraft",
    "allied",
    "annuity",
    "auto",
    "automobile",
    "aviation",
    "boiler",
    "casualty",
    "comauto",
    "commercial",
    "comp",
    "compensation",
    "credit",
    "crop",
    "cyber",
    "earthquake",
    "engineering",
    "farmowner",
    "fidelity",
    "fire",
    "flood",
    "health",
    "home",
    "homeowner",
    "household",
    "liability",
    "life",
    "line",
    "lob",
    "malpractice",
    "marine",
    "medmal",
    "motor",
    "othliab",
    "peril",
    "personal",
    "pet",
    "ppauto",
    "prodliab",
    "property",
    "surety",
    "title",
    "transport",
    "travel",
    "wkcomp",
];
/// A heading with one of these words is about a firm, but is not its premium in a line.
const OTHER_MEASURES: &[&str] = &[
    "rank", "share", "ratio", "claim", "loss", "change", "growth", "count", "number", "code", "id", "asset",
    "surplus", "reserve", "employee", "policy", "policies", "founded", "expense", "profit", "rating",
];
/// These lines of insurance have one of those words in their names.
const LINES_LIKE_MEASURES: &[&str] =
    &["legal expense", "medical expense", "employee benefit", "loss profit", "stop loss", "financial loss"];

/// What the headings of the premiums name.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Year,
    Line,
    State,
}

impl Subject {
    pub fn name(self) -> &'static str {
        match self {
            Self::Year => "year",
            Self::Line => "line",
            Self::State => "state",
        }
    }
}

pub struct Across {
    pub subject: Subject,
    pub columns: Vec<WideColumn>,
    pub holds_shares: bool,
}

pub struct WideColumn {
    pub column: usize,
    pub heading: String,
    pub year: Option<f64>,
    /// The market shares that go with these premiums.
    pub shares: Option<ShareColumn>,
}

impl WideColumn {
    fn new(column: usize, year: Option<f64>, reader: &TableReader) -> Self {
        Self { column, heading: reader.headings[column].text.clone(), year, shares: None }
    }
}

impl Across {
    /// The columns whose headings the user has joined by + in `columns.premium`.
    pub fn named_by_user(reader: &TableReader) -> Vec<usize> {
        let chosen = reader.context.fields.get("premium").and_then(|field| field.chosen_heading.as_deref());
        let Some(chosen) = chosen else { return Vec::new() };
        if !chosen.contains('+') || only_column_headed(chosen, &reader.headings).is_some() {
            return Vec::new();
        }
        let found: Option<Vec<usize>> =
            chosen.split('+').map(|name| only_column_headed(name, &reader.headings)).collect();
        let mut columns = found.unwrap_or_default();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The headings are years if they all have one. Otherwise they are the markets, or else the states.
    pub fn of_columns(wide: &[usize], columns: &Columns, reader: &TableReader) -> Result<Self, TableError> {
        let year_of =
            |column: usize| year_and_other_words(&reader.headings[column].text).map(|(year, _)| year);
        let are_years = wide.iter().all(|&column| year_of(column).is_some());
        if !are_years {
            return Ok(Self::of_markets(wide, columns, reader));
        }
        let years: HashSet<u64> =
            wide.iter().filter_map(|&column| year_of(column)).map(f64::to_bits).collect();
        if columns.has("year") || years.len() < wide.len() {
            return Err(TableError::ambiguous(
                "has a year twice among its columns of premiums, or also a column for `year`; \
                 set `columns.premium` to one heading for each year",
            ));
        }
        let columns = wide.iter().map(|&column| WideColumn::new(column, year_of(column), reader)).collect();
        Ok(Self { subject: Subject::Year, columns, holds_shares: false })
    }

    fn of_markets(wide: &[usize], columns: &Columns, reader: &TableReader) -> Self {
        let are_states = wide.iter().all(|&column| is_state_code(&reader.headings[column].text));
        Self {
            subject: if are_states || columns.has("market") { Subject::State } else { Subject::Line },
            columns: wide.iter().map(|&column| WideColumn::new(column, None, reader)).collect(),
            holds_shares: wide.iter().all(|&column| shows_percentages(column, reader)),
        }
    }

    pub fn recognise(columns: &Columns, reader: &TableReader) -> Option<Self> {
        let spare = spare_number_columns(columns, reader);
        let by_year = if columns.has("year") { None } else { Self::by_year(&spare, reader) };
        by_year.or_else(|| Self::by_label(&spare, columns, reader))
    }

    fn by_year(spare: &[usize], reader: &TableReader) -> Option<Self> {
        let mut premiums = Vec::new();
        let mut shares = Vec::new();
        for &column in spare {
            let heading = &reader.headings[column];
            let Some((year, words)) = year_and_other_words(&heading.text) else { continue };
            let words = words.without(&PREMIUM_WORDS);
            let is_share = words.has("share") || heading.is_percent || shows_percentages(column, reader);
            if is_share && words.without(&SHARE_WORDS).count() == 0 {
                shares.push(WideColumn::new(column, Some(year), reader));
            } else if words.count() == 0 {
                premiums.push(WideColumn::new(column, Some(year), reader));
            }
        }
        let holds_shares = premiums.is_empty();
        for wide in &mut premiums {
            let same_year = shares.iter().find(|shares| shares.year == wide.year);
            wide.shares = same_year.map(|shares| ShareColumn::new(shares.column, reader));
        }
        let columns = if holds_shares { shares } else { premiums };

        // Two columns for one year, such as written and earned, are alternatives and must not be added up.
        let repeats_year =
            |index: usize| columns[..index].iter().any(|wide| wide.year == columns[index].year);
        if columns.is_empty() || (0..columns.len()).any(repeats_year) {
            return None;
        }
        Some(Self { subject: Subject::Year, columns, holds_shares })
    }

    /// At least half of the headings must be known as those of lines or of states, unless `dimensions` has a
    /// name to spare for them. A column of totals is left out.
    fn by_label(spare: &[usize], columns: &Columns, reader: &TableReader) -> Option<Self> {
        let text_of = |column: usize| reader.headings[column].text.as_str();
        let dimensions = reader.context.request.texts_of("dimensions");
        let dimension_columns: Vec<Option<usize>> =
            dimensions.iter().map(|name| only_column_headed(name, &reader.headings)).collect();
        let holds_premiums = |&column: &usize| {
            let words = Words::of_heading(text_of(column));
            let is_other_measure = (words.has_any(OTHER_MEASURES)
                && !words.without(&["of"]).is_any(LINES_LIKE_MEASURES))
                || words.without(&PREMIUM_WORDS).count() == 0;
            let is_total = names_total(text_of(column)) && !words.has_any(&["risk", "peril"]);
            (is_state_code(text_of(column)) || !(is_other_measure || is_total))
                && !dimension_columns.contains(&Some(column))
        };
        let wide: Vec<usize> = spare.iter().copied().filter(holds_premiums).collect();

        let is_known = |&&column: &&usize| {
            let words = Words::of_heading(text_of(column));
            is_state_code(text_of(column)) || (!columns.has("market") && words.has_any(LINE_WORDS))
        };
        let is_expected = dimension_columns.contains(&None) && !columns.has("market");
        let is_recognised = is_expected || 2 * wide.iter().filter(is_known).count() >= wide.len();
        let has_year = |&column: &usize| year_and_other_words(text_of(column)).is_some();
        if wide.len() < 2 || !is_recognised || wide.iter().any(has_year) {
            return None;
        }
        Some(Self::of_markets(&wide, columns, reader))
    }

    /// The fields that these columns fill, apart from the market.
    pub fn fields(&self) -> Vec<&'static str> {
        let mut fields = vec!["premium"];
        if self.subject == Subject::Year {
            fields.push("year");
        }
        if self.columns.iter().any(|wide| wide.shares.is_some()) {
            fields.push("share");
        }
        fields
    }

    /// The columns of premiums, and those of the shares beside them.
    pub fn all_columns(&self) -> Vec<usize> {
        let shares = self.columns.iter().filter_map(|wide| Some(wide.shares.as_ref()?.column));
        self.columns.iter().map(|wide| wide.column).chain(shares).collect()
    }
}

fn is_state_code(heading: &str) -> bool {
    heading.len() == 2 && heading.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// The columns that have a heading and some number, and that no field reads.
pub fn spare_number_columns(columns: &Columns, reader: &TableReader) -> Vec<usize> {
    let is_wanted = |&column: &usize| {
        reader.is_spare(column, columns)
            && !reader.context.selection.drop_columns.contains(&column)
            && !reader.headings[column].text.is_empty()
            && reader.rows.iter().any(|row| NumberStyle::is_number(row.get(column)))
    };
    (0..reader.headings.len()).filter(is_wanted).collect()
}

fn shows_percentages(column: usize, reader: &TableReader) -> bool {
    let first = reader.rows.iter().find(|row| NumberStyle::is_number(row.get(column)));
    first.is_some_and(|row| row.shows_percent(column) || row.get(column).text().contains('%'))
}

/// Takes a heading such as "2024", "FY24" or "DWP 2024" apart.
fn year_and_other_words(heading: &str) -> Option<(f64, Words)> {
    if let Some(year) = calendar_year(heading.trim_end_matches(".0")) {
        return Some((year, Words::default()));
    }
    let words = Words::of_heading(heading);
    let phrase = words.phrase();
    let (text, year) = phrase.split(' ').find_map(|word| Some((word, calendar_year(word)?)))?;
    Some((year, words.without(&[text])))
}
