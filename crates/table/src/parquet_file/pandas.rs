//! What pandas records in a Parquet file about its index.
//!
//! pandas writes the index after the other columns, or not at all if it is a run of whole numbers. In CSV it
//! comes first, and a wide triangle keeps its origins there, so it is put first here too.

use parquet::file::metadata::FileMetaData;
use serde::Deserialize;

/// pandas gives an index that has no name a heading that starts like this.
const UNNAMED_PREFIX: &str = "__index_level_";

#[derive(Debug, Default, Deserialize)]
pub struct PandasIndex {
    #[serde(rename = "index_columns")]
    levels: Vec<Level>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Level {
    Column(String),
    Run(Run),
}

/// An index of evenly spaced whole numbers.
#[derive(Debug, Clone, Deserialize)]
pub struct Run {
    pub name: Option<String>,
    start: i64,
    step: i64,
}

impl Run {
    pub fn at(&self, row: usize) -> f64 {
        self.start as f64 + self.step as f64 * row as f64
    }
}

impl PandasIndex {
    /// A file that another program wrote has an index with no levels.
    pub fn of(metadata: &FileMetaData) -> Self {
        let entries = metadata.key_value_metadata().map_or(&[][..], Vec::as_slice);
        let text =
            entries.iter().find(|entry| entry.key == "pandas").and_then(|entry| entry.value.as_deref());
        text.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
    }

    pub fn includes(&self, column: &str) -> bool {
        self.levels.iter().any(|level| matches!(level, Level::Column(name) if name == column))
    }

    /// The index that the file does not store, unless it merely numbers the rows from 0.
    pub fn run(&self) -> Option<&Run> {
        let [Level::Run(run)] = &self.levels[..] else { return None };
        (run.name.is_some() || run.start != 0 || run.step != 1).then_some(run)
    }
}

/// An index with no name has no heading, as in the CSV file that pandas would write.
pub fn heading(column: &str) -> &str {
    if column.starts_with(UNNAMED_PREFIX) { "" } else { column }
}
