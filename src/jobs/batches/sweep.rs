//! A sweep's headline figures by value, as a table and as charts.

use halley_report::{Axis, Chart, Colour, Exhibit, Figure, Mark, Series, Unit, clipped};
use halley_table::Table;
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::document::BatchRun;
use super::outline::{Step, as_text, shown};

const MOST_LINES: usize = 6;

pub struct Sweep<'a> {
    step: &'a Step,
    runs: &'a [BatchRun],
    /// Each label that any run has, with that figure in every run.
    figures: IndexMap<&'a str, Vec<Option<&'a Figure>>>,
}

impl<'a> Sweep<'a> {
    pub fn new(step: &'a Step, runs: &'a [BatchRun]) -> Self {
        let mut figures = IndexMap::new();
        for (place, run) in runs.iter().enumerate() {
            for figure in &run.outcome.figures {
                figures.entry(figure.label.as_str()).or_insert_with(|| vec![None; runs.len()])[place] =
                    Some(figure);
            }
        }
        Self { step, runs, figures }
    }

    pub fn exhibit(&self) -> Exhibit {
        let of_runs = |cell: &dyn Fn(&BatchRun) -> Value| self.runs.iter().map(cell).collect::<Vec<_>>();
        let mut columns: Vec<_> = self
            .step
            .sweep
            .keys()
            .map(|field| (field.clone(), Unit::Plain, of_runs(&|run| run.values[field].clone())))
            .collect();
        columns.push(("status".to_owned(), Unit::Keyword, of_runs(&|run| json!(run.outcome.status))));
        for (label, figures) in &self.figures {
            let cells = |cell: fn(&Figure) -> Value| {
                figures.iter().map(|figure| figure.map_or(Value::Null, cell)).collect()
            };
            columns.push(((*label).to_owned(), unit_of(figures), cells(|figure| figure.value.clone())));
            if figures.iter().flatten().any(|figure| figure.standard_error.is_some()) {
                columns.push((
                    format!("{label}, standard error"),
                    unit_of(figures),
                    cells(|figure| figure.standard_error.into()),
                ));
            }
        }
        let notes = self
            .figures
            .iter()
            .filter(|(_, figures)| figures.iter().flatten().any(|figure| figure.note.is_some()));
        columns.extend(notes.map(|(label, figures)| {
            (
                format!("{label}, note"),
                Unit::Plain,
                figures.iter().map(|figure| json!(figure.and_then(|figure| figure.note.as_ref()))).collect(),
            )
        }));
        let headings = columns.iter().map(|(name, ..)| name.clone()).collect();
        let rows = (0..self.runs.len())
            .map(|run| columns.iter().map(|(.., cells)| cells[run].clone()).collect())
            .collect();
        let table = Table::from_cells(&format!("sweep_{}", self.step.name), headings, rows);
        let units = columns.iter().map(|(_, unit, _)| *unit).collect();
        Exhibit::new(&format!("{}: headline figures by value", self.step.name), table)
            .with_units(self.step.sweep.len(), units)
    }

    /// One for each figure that moves: against the first field, with a line for each combination of the others.
    pub fn charts(&self) -> Vec<Chart> {
        let Some((field, values)) = self.step.sweep.first() else { return Vec::new() };
        let (xs, axis) = match values.iter().map(Value::as_f64).collect::<Option<Vec<_>>>() {
            Some(numbers) => (numbers, Axis::new(field, "as given")),
            None => (
                (0..values.len()).map(|place| place as f64).collect(),
                Axis::categories(
                    field,
                    values.iter().zip(0..).map(|(value, choice)| as_text(&shown(value, choice))),
                ),
            ),
        };
        let lines = self.runs.len() / values.len();
        let moves = |figures: &[Option<&Figure>]| {
            let mut numbers = figures.iter().flatten().filter_map(|figure| figure.value.as_f64());
            numbers.next().is_some_and(|first| numbers.any(|other| other != first))
        };
        let chart = |(label, figures): (&&str, &Vec<Option<&Figure>>)| {
            let series = (0..lines.min(MOST_LINES)).map(|line| {
                self.line(line, xs.iter().copied().zip(figures.iter().copied().skip(line).step_by(lines)))
            });
            let notes = [
                figures
                    .iter()
                    .flatten()
                    .any(|figure| figure.standard_error.is_some())
                    .then(|| "Bars reach two standard errors.".to_owned()),
                shared_note(figures),
                (lines > MOST_LINES).then(|| format!("The first {MOST_LINES} of {lines} lines.")),
            ];
            let y = if unit_of(figures) == Unit::Percent {
                Axis::percent("Value")
            } else {
                Axis::new("Value", "as in the table")
            };
            let note = notes.into_iter().flatten().reduce(|first, second| format!("{first} {second}"));
            Chart::new(format!("{}: {label}", self.step.name), axis.clone(), y).with(series).with_note(note)
        };
        self.figures.iter().filter(|(_, figures)| moves(figures)).map(chart).collect()
    }

    /// `line` is also the place of the first run on it.
    fn line(&self, line: usize, figures: impl Iterator<Item = (f64, Option<&'a Figure>)>) -> Series {
        let mut points: Vec<_> = figures
            .filter_map(|(x, figure)| Some((x, figure?.value.as_f64()?, figure?.standard_error)))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let others = self.runs[line]
            .values
            .iter()
            .skip(1)
            .map(|(field, value)| format!("{field} = {}", clipped(&as_text(value), 40)));
        let bars = points.iter().filter_map(|&(x, y, error)| Some([x, y - 2.0 * error?, y + 2.0 * error?]));
        Series::line(
            others.collect::<Vec<_>>().join(", "),
            Colour::Nth(line),
            points.iter().map(|&(x, y, _)| [x, y]),
        )
        .and(Mark::Whiskers(bars.collect()))
    }
}

fn unit_of(figures: &[Option<&Figure>]) -> Unit {
    figures.iter().flatten().next().map_or(Unit::Number, |figure| figure.unit())
}

fn shared_note(figures: &[Option<&Figure>]) -> Option<String> {
    let mut notes = figures.iter().flatten().map(|figure| figure.note.as_ref());
    let first = notes.next()?;
    if notes.all(|note| note == first) {
        first.map(|note| format!("{note}."))
    } else {
        Some("See its notes in the table.".to_owned())
    }
}
