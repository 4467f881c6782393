//! Reads XTbML, the Society of Actuaries' format for rate tables, as rows of age, duration, year and rate.
//!
//! In real files the declared ranges, axis types and content types are often wrong. So each value is placed
//! by its own attributes, and what a table is said to hold is checked against its values.

mod document;
mod lapses;
mod plausibility;
mod rates;
mod restate;

use self::document::Document;
use self::rates::Rates;
use crate::{Cell, Content, Grid, TableError};

/// These codes of `ContentType` mark the various kinds of mortality table.
const DEATH_RATE_TYPES: [u32; 8] = [1, 2, 3, 4, 78, 83, 84, 85];
/// This code of `ContentType` marks a scale of mortality improvement.
const IMPROVEMENT_SCALE_TYPE: u32 = 22;
/// These codes of `ContentType` mark tables of lapses, and of premiums that cease.
const LAPSE_TYPES: [u32; 2] = [5, 18];
/// This code of `ContentType` marks a table of the numbers who survive to each age.
const SURVIVORS_TYPE: u32 = 57;

/// A note quotes at most this many characters of the table's name.
const LONGEST_QUOTED_NAME: usize = 200;

const AGE_COLUMN: usize = 0;
const DURATION_COLUMN: usize = 1;
const YEAR_COLUMN: usize = 2;
const RATE_COLUMN: usize = 3;

/// Reads the tables that `chosen` lists by position, such as `1,3`. By default all of them are merged.
pub fn read(text: &str, chosen: Option<&str>) -> Result<Grid, TableError> {
    let document = document::parse(text)?;
    let content = content_of(&document)?;

    let mut grid = Grid::default();
    grid.content = Some(content);
    grid.is_abridged = document.mentions(&["abridged"]);
    grid.notes.push(name_note(&document));
    if content == Content::LapseRates {
        lapses::fill(&mut grid, &document, chosen)?;
        return Ok(grid);
    }

    let mut rates = rates::merge_tables(&document, chosen)?;
    if content == Content::DeathRates {
        let is_filed_as_survivors = document.content_type == Some(SURVIVORS_TYPE);
        rates = restate::as_death_rates(rates, is_filed_as_survivors, &document, &mut grid.notes)?;
        plausibility::check_level(&rates)?;
        grid.doubts.extend(plausibility::doubts_of_sharp_dips(&rates));
    } else {
        restate::make_falls_positive(&mut rates, &mut grid.doubts);
    }
    fill(&mut grid, &rates)?;
    Ok(grid)
}

fn content_of(document: &Document) -> Result<Content, TableError> {
    match document.content_type {
        Some(code) if DEATH_RATE_TYPES.contains(&code) || code == SURVIVORS_TYPE => Ok(Content::DeathRates),
        Some(IMPROVEMENT_SCALE_TYPE) => Ok(Content::ImprovementRates),
        Some(code) if LAPSE_TYPES.contains(&code) => Ok(Content::LapseRates),
        Some(code) => Err(TableError::unreadable(format_args!(
            "has XTbML content type {code}, which is not mortality, improvement or lapses"
        ))),
        None => Err(TableError::unreadable("is XML, but not XTbML with a ContentType")),
    }
}

/// The user is shown the table's name, because only that gives its sex, smoker class and age basis.
fn name_note(document: &Document) -> String {
    let printable = document.name.chars().filter(|character| !character.is_control());
    let name: String = printable.take(LONGEST_QUOTED_NAME).collect();
    format!("is the XTbML table \"{name}\"")
}

/// Writes a row of headings, and then a row for each rate. A column that no rate needs gets no heading.
fn fill(grid: &mut Grid, rates: &Rates) -> Result<(), TableError> {
    grid.set(0, AGE_COLUMN, Cell::Text("age"))?;
    if rates.keys().any(|key| key.duration.is_some()) {
        grid.set(0, DURATION_COLUMN, Cell::Text("duration"))?;
    }
    if rates.keys().any(|key| key.year.is_some()) {
        grid.set(0, YEAR_COLUMN, Cell::Text("year"))?;
    }
    grid.set(0, RATE_COLUMN, Cell::Text("rate"))?;

    for (index, (key, &rate)) in rates.iter().enumerate() {
        let row = index + 1;
        grid.set(row, AGE_COLUMN, Cell::Number(key.age as f64))?;
        if let Some(duration) = key.duration {
            grid.set(row, DURATION_COLUMN, Cell::Number(duration as f64))?;
        }
        if let Some(year) = key.year {
            grid.set(row, YEAR_COLUMN, Cell::Number(year as f64))?;
        }
        grid.set(row, RATE_COLUMN, Cell::Number(rate))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorCode::{AmbiguousTable, TableTooLarge, UnreadableTable};

    const ULTIMATE: &str = r#"<Axis><Y t=" 41 ">9E-05</Y><Y t="42">1</Y></Axis>"#;

    fn table(axis_names: &[&str], values: &str) -> String {
        let mut axes = String::new();
        for name in axis_names {
            axes += &format!("<AxisDef><AxisName>{name}</AxisName></AxisDef>");
        }
        format!(
            "<Table><MetaData><ScalingFactor>0</ScalingFactor>{axes}</MetaData>\
             <Values>{values}</Values></Table>"
        )
    }

    fn file(content_type: u32, tables: &[String]) -> String {
        format!(
            "<XTbML><ContentClassification><ContentType tc=\"{content_type}\"/>\
             <TableName>A &amp; B</TableName></ContentClassification>{}</XTbML>",
            tables.concat()
        )
    }

    /// Gives each row below the headings as `age/duration/year/rate`.
    fn rows(text: &str, chosen: Option<&str>) -> Vec<String> {
        let mut rows = Vec::new();
        for row in read(text, chosen).unwrap().rows().skip(1) {
            let cells: Vec<String> = (0..=RATE_COLUMN).map(|column| row.get(column).to_string()).collect();
            rows.push(cells.join("/"));
        }
        rows
    }

    #[test]
    fn select_and_ultimate_tables_merge_despite_their_quirks() {
        let select = r#"<Axis t="40"><Axis><Y t="0"> 0.1 </Y><Y t="1"></Y><Y t="2"/></Axis></Axis>"#;
        let text = file(85, &[table(&["Age", "Duration"], ULTIMATE), table(&["Age", "Duation "], select)]);
        assert_eq!(rows(&text, None), ["41///0.00009", "42///1", "40/1//0.1"]);
        assert_eq!(read(&text, None).unwrap().notes, ["is the XTbML table \"A & B\""]);
    }

    #[test]
    fn survivors_become_death_rates() {
        let survivors = r#"<Axis><Y t="0">1000</Y><Y t="1">750</Y><Y t="2">375</Y></Axis>"#;
        let text = file(SURVIVORS_TYPE, &[table(&["Age"], survivors)]);
        assert_eq!(rows(&text, None), ["0///0.25", "1///0.5"]);
    }

    #[test]
    fn doubtful_files_are_refused_with_their_cause() {
        let twice = file(1, &[table(&["Age"], ULTIMATE), table(&["Age"], ULTIMATE)]);
        assert_eq!(rows(&twice, Some("2")).len(), 2);
        for (text, code, cause) in [
            (twice.clone(), AmbiguousTable, "set `sheet`"),
            (file(80, &[table(&["Age"], ULTIMATE)]), UnreadableTable, "content type 80"),
            (file(1, &[table(&["Week", "Age"], ULTIMATE)]), UnreadableTable, "by week and age"),
            (twice.replace(">0</Scaling", ">3</Scaling"), UnreadableTable, "ScalingFactor"),
            (format!("<!DOCTYPE x>{twice}"), UnreadableTable, "DOCTYPE"),
            (twice.replace("</XTbML>", ""), UnreadableTable, "cut short"),
            ("<a>".repeat(100_000), TableTooLarge, "levels"),
        ] {
            let error = read(&text, None).unwrap_err();
            assert_eq!(error.code, code, "{cause}");
            assert!(error.message.contains(cause), "{cause}");
        }
    }
}
