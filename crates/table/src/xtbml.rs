//! The Society of Actuaries' XTbML, as rows of age, duration, year and rate.
//!
//! Declared ranges and axis types are often wrong in real files, so cells are keyed by their own `t`
//! and a table's shape is taken from its values.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};

use crate::{Cell, Content, Grid, MAX_ROWS, TableError, shortened, too_large};

const MAX_DEPTH: usize = 16;
/// `ContentType` codes.
const DEATH_RATES: [u32; 8] = [1, 2, 3, 4, 78, 83, 84, 85];
const IMPROVEMENT_SCALE: u32 = 22;
const SURVIVORS: u32 = 57;

#[derive(Default)]
struct Document {
    name: String,
    content_type: Option<u32>,
    tables: Vec<RawTable>,
}

#[derive(Default)]
struct RawTable {
    axis_names: Vec<String>,
    /// (outer t, inner t, value). An empty cell has no rate, which is not a rate of zero.
    cells: Vec<(Option<i64>, i64, Option<f64>)>,
}

/// (duration, year, age): ultimate rates sort first, and ages run on within each series.
type Rates = BTreeMap<(Option<i64>, Option<i64>, i64), f64>;

/// `chosen` lists tables by position, such as `1,3`. By default they are merged, if they do not overlap.
pub fn read(text: &str, chosen: Option<&str>) -> Result<Grid, TableError> {
    let document = parse(text)?;
    let content = match document.content_type {
        Some(code) if DEATH_RATES.contains(&code) || code == SURVIVORS => Content::DeathRates,
        Some(IMPROVEMENT_SCALE) => Content::ImprovementRates,
        Some(code) => {
            return Err(TableError::unreadable(format_args!(
                "has XTbML content type {code}, which is neither mortality nor improvement"
            )));
        }
        None => return Err(TableError::unreadable("is XML, but not XTbML with a ContentType")),
    };
    let count = document.tables.len();
    let choose = || format!("set `sheet` to the tables to use, from 1 to {count}, such as \"1\" or \"1,2\"");
    let position =
        |text: &str| text.trim().parse::<usize>().ok().filter(|position| (1..=count).contains(position));
    let positions = chosen.map_or(Some((1..=count).collect()), |list| {
        list.split(',').map(position).collect::<Option<Vec<_>>>()
    });
    let mut rates = Rates::new();
    for position in positions
        .ok_or_else(|| TableError::new("unknown_value", format_args!("has no such table; {}", choose())))?
    {
        for (key, rate) in keyed(&document.tables[position - 1], position)? {
            if rates.insert(key, rate).is_some() {
                return Err(TableError::new(
                    "ambiguous_table",
                    format_args!("has two rates for age {}; {}", key.2, choose()),
                ));
            }
        }
    }
    if document.content_type == Some(SURVIVORS) {
        let death_rate = |(&(duration, year, age), &alive): (_, &f64)| {
            let next = rates.get(&(duration, year, age + 1)).filter(|_| alive > 0.0 && duration.is_none())?;
            Some(((duration, year, age), 1.0 - next / alive))
        };
        rates = rates.iter().filter_map(death_rate).collect();
    }
    let mut grid = to_grid(&rates)?;
    grid.content = Some(content);
    // Sex, smoker class and the age basis appear only in the name.
    grid.notes.push(format!(
        "is the XTbML table \"{}\"",
        document.name.chars().filter(|c| !c.is_control()).take(200).collect::<String>()
    ));
    grid.notes.extend(sharp_dips(&rates).take(3).filter(|_| content == Content::DeathRates));
    Ok(grid)
}

fn keyed(table: &RawTable, position: usize) -> Result<Rates, TableError> {
    let axis = |index: usize| table.axis_names.get(index).map_or("", String::as_str);
    let has_two_axes = table.cells.iter().any(|cell| cell.0.is_some());
    let is_select = axis(1).starts_with("du");
    if !axis(0).contains("age") || (has_two_axes && !is_select && !axis(1).contains("year")) {
        let axes = shortened(&table.axis_names.join(" and "));
        return Err(TableError::unreadable(format_args!(
            "has table {position} by {axes}; it must be by age, then duration or year"
        )));
    }
    // Canadian tables count durations from 0.
    let first_duration = table.cells.iter().map(|cell| cell.1).min().unwrap_or(1);
    let key = |outer: Option<i64>, inner: i64| match outer {
        None => (None, None, inner),
        Some(age) if is_select => (Some(inner - first_duration + 1), None, age),
        Some(age) => (None, Some(inner), age),
    };
    Ok(table.cells.iter().filter_map(|&(outer, inner, rate)| Some((key(outer, inner), rate?))).collect())
}

fn to_grid(rates: &Rates) -> Result<Grid, TableError> {
    let mut grid = Grid::default();
    let used = [true, rates.keys().any(|key| key.0.is_some()), rates.keys().any(|key| key.1.is_some()), true];
    for (column, heading) in
        ["age", "duration", "year", "rate"].into_iter().enumerate().filter(|(column, _)| used[*column])
    {
        grid.set(0, column, Cell::Text(heading))?;
    }
    for (row, (&(duration, year, age), &rate)) in (1..).zip(rates) {
        let [age, duration, year] = [Some(age), duration, year].map(|key| key.map(|key| key as f64));
        for (column, value) in [age, duration, year, Some(rate)].into_iter().enumerate() {
            grid.set(row, column, value.map_or(Cell::Empty, Cell::Number))?;
        }
    }
    Ok(grid)
}

/// Certified files hold slips, such as an extra zero. They are pointed out and never repaired.
fn sharp_dips(rates: &Rates) -> impl Iterator<Item = String> {
    rates.iter().filter_map(|(&(duration, year, age), &rate)| {
        let neighbour = |step: i64| rates.get(&duration.map_or((None, year, age + step), |duration| (Some(duration + step), year, age)));
        let before = neighbour(-1)?;
        (4.0 * rate < before.min(*neighbour(1).unwrap_or(before)) && age > 1).then(|| {
            let place = duration.map_or_else(String::new, |duration| format!(", duration {duration}"));
            format!("has the rate {rate} at age {age}{place}, far below its neighbours; check it against the source")
        })
    })
}

fn parse(text: &str) -> Result<Document, TableError> {
    let malformed = |cause: &dyn std::fmt::Display| {
        TableError::unreadable(format_args!("is not well-formed XML: {}", shortened(&cause.to_string())))
    };
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut content, mut cells) = (Document::default(), String::new(), 0);
    // The `t` of each open element.
    let mut keys: Vec<Option<i64>> = Vec::new();
    loop {
        match reader.read_event().map_err(|error| malformed(&error))? {
            Event::Start(_) if keys.len() == MAX_DEPTH => {
                return Err(too_large(MAX_DEPTH, "levels of elements"));
            }
            Event::Start(element) => {
                keys.push(attribute(&element, "t").map(i64::from));
                content.clear();
                match element.local_name().as_ref() {
                    "Table" => document.tables.push(RawTable::default()),
                    "ContentType" => document.content_type = attribute(&element, "tc"),
                    _ => {}
                }
            }
            Event::Text(text) => content.push_str(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                content
                    .push_str(&quick_xml::escape::unescape(&reference).map_err(|error| malformed(&error))?);
            }
            Event::End(element) => {
                cells += 1;
                if cells > MAX_ROWS {
                    return Err(too_large(MAX_ROWS, "elements"));
                }
                close(element.local_name().as_ref(), content.trim(), &keys, &mut document)?;
                keys.pop();
            }
            Event::DocType(_) => return Err(TableError::unreadable("has a DOCTYPE, which XTbML never does")),
            Event::Eof if keys.is_empty() => return Ok(document),
            Event::Eof => return Err(malformed(&"it is cut short")),
            _ => {}
        }
    }
}

fn close(
    element: &str,
    content: &str,
    keys: &[Option<i64>],
    document: &mut Document,
) -> Result<(), TableError> {
    match (element, document.tables.last_mut()) {
        ("TableName", _) => document.name = content.to_owned(),
        ("AxisName", Some(table)) => table.axis_names.push(content.to_lowercase()),
        ("ScalingFactor", _) if content.parse() != Ok(0.0) => {
            return Err(TableError::unreadable(
                "has a ScalingFactor other than 0, whose meaning is not defined",
            ));
        }
        ("Y", Some(table)) => {
            let value = content.parse::<f64>().ok().filter(|value| value.is_finite());
            let mut known = keys.iter().flatten().copied();
            match (keys.last().copied().flatten(), known.next(), known.count()) {
                (Some(inner), first, rest @ 0..=1) if value.is_some() || content.is_empty() => {
                    table.cells.push((first.filter(|_| rest == 1), inner, value));
                }
                _ => {
                    return Err(TableError::unreadable(format_args!(
                        "has the cell \"{}\", which is no number on one or two axes",
                        shortened(content)
                    )));
                }
            }
        }
        _ => {}
    }
    Ok(())
}

fn attribute(element: &BytesStart, name: &str) -> Option<u32> {
    element.try_get_attribute(name).ok()??.value.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(content_type: u32, tables: &[(&[&str], &str)]) -> String {
        let table = |(axes, values): &(&[&str], &str)| {
            let axes: String =
                axes.iter().map(|name| format!("<AxisDef><AxisName>{name}</AxisName></AxisDef>")).collect();
            format!(
                "<Table><MetaData><ScalingFactor>0</ScalingFactor>{axes}</MetaData><Values>{values}</Values></Table>"
            )
        };
        let tables: String = tables.iter().map(table).collect();
        format!(
            "<XTbML><ContentClassification><ContentType tc=\"{content_type}\"/><TableName>A &amp; B</TableName></ContentClassification>{tables}</XTbML>"
        )
    }

    fn rows(text: &str, chosen: Option<&str>) -> Vec<String> {
        let grid = read(text, chosen).unwrap();
        grid.rows()
            .skip(1)
            .map(|row| (0..4).map(|column| row.get(column).to_string()).collect::<Vec<_>>().join("/"))
            .collect()
    }

    const ULTIMATE: &str = r#"<Axis><Y t=" 41 ">9E-05</Y><Y t="42">1</Y></Axis>"#;

    #[test]
    fn select_and_ultimate_tables_merge_despite_their_quirks() {
        let select = r#"<Axis t="40"><Axis><Y t="0"> 0.1 </Y><Y t="1"></Y><Y t="2"/></Axis></Axis>"#;
        let text = file(85, &[(&["Age", "Duration"], ULTIMATE), (&["Age", "Duation "], select)]);
        assert_eq!(rows(&text, None), ["41///0.00009", "42///1", "40/1//0.1"]);
        assert_eq!(read(&text, None).unwrap().notes, ["is the XTbML table \"A & B\""]);
    }

    #[test]
    fn survivors_become_death_rates() {
        let text =
            file(57, &[(&["Age"], r#"<Axis><Y t="0">1000</Y><Y t="1">750</Y><Y t="2">375</Y></Axis>"#)]);
        assert_eq!(rows(&text, None), ["0///0.25", "1///0.5"]);
    }

    #[test]
    fn doubtful_files_are_refused() {
        let twice = file(1, &[(&["Age"], ULTIMATE), (&["Age"], ULTIMATE)]);
        assert_eq!(rows(&twice, Some("2")).len(), 2);
        for (text, words) in [
            (twice.clone(), "set `sheet`"),
            (file(5, &[(&["Age"], ULTIMATE)]), "content type 5"),
            (file(1, &[(&["Week", "Age"], ULTIMATE)]), "by week and age"),
            (twice.replace(">0</Scaling", ">3</Scaling"), "ScalingFactor"),
            (format!("<!DOCTYPE x>{twice}"), "DOCTYPE"),
            (twice.replace("</XTbML>", ""), "cut short"),
            ("<a>".repeat(100_000), "levels"),
        ] {
            assert!(read(&text, None).unwrap_err().message.contains(words), "{words}");
        }
    }
}
