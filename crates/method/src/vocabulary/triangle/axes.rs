//! Joins a triangle's origins and ages, so that each cell has a place in the triangle and a valuation date.
//!
//! A date is held as a month, counted from January of the year 0.

use std::ops::Range;

use halley_table::{DateOrder, Period, shortened, standard_labels};

use super::ages::{AbsentAges, AgeAxis};
use super::fault::Fault;
use super::input::TriangleInput;
use super::origins::{FIRST_CALENDAR_YEAR, MONTHS_IN_A_YEAR, OriginAxis};
use crate::ErrorCode;

/// The origins and ages of one triangle, and where they lie on the calendar.
#[derive(Debug, Clone)]
pub struct Axes {
    /// The label of each origin, oldest first.
    pub origins: Vec<String>,
    /// The length of every origin, in months.
    pub origin_months: i64,
    /// The months from one age to the next.
    pub step_months: i64,
    /// The month in which each origin starts.
    origin_starts: Vec<i64>,
    ages: AgeAxis,
    /// Whether development 0 is the end of an origin's first step, and not the start of the origin.
    counts_from_zero: bool,
}

/// One segment's axes, with the place of each of its cells on them.
#[derive(Debug)]
pub(super) struct Placement {
    pub axes: Axes,
    pub cells: Vec<PlacedCell>,
    /// A warning's message, if something about the origins or the ages had to be assumed.
    pub assumption: Option<String>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct PlacedCell {
    /// The cell's index in the request.
    pub index: usize,
    pub origin: usize,
    pub age: usize,
}

impl Placement {
    /// Places the cells at `indices` in the request. `has_age_zero` says whether any segment has a cell at
    /// development 0, since one segment of a ledger may have paid nothing at that age.
    pub fn new(input: &TriangleInput, indices: &[usize], has_age_zero: bool) -> Result<Self, Fault> {
        let given_cells = || indices.iter().map(|&index| &input.cells[index]);
        let origins = OriginAxis::read("/triangle", given_cells().map(|cell| &cell.origin))?;
        let ages =
            AgeAxis::read("/triangle", given_cells().map(|cell| cell.development), absent_ages(input))?;

        let mut cells = Vec::with_capacity(indices.len());
        for (&index, origin) in indices.iter().zip(origins.origin_of_row) {
            cells.push(PlacedCell { index, origin, age: ages.nearest_age(input.cells[index].development) });
        }
        let axes = Axes {
            origins: origins.labels,
            origin_months: origins.months,
            step_months: origins.months,
            origin_starts: origins.starts,
            ages,
            counts_from_zero: ages.first_label == 0.0 || (input.absent_means_zero && has_age_zero),
        };
        let mut placement = Self { axes, cells, assumption: origins.assumption };
        placement.choose_step_months(input);
        Ok(placement)
    }

    /// The valuation month of the latest cell, whether or not it has a value.
    pub fn latest_valuation_month(&self) -> Option<i64> {
        self.cells.iter().map(|cell| self.axes.valuation_month(cell.origin, cell.age)).max()
    }

    /// Takes the length of a step from the request, or else from the ages' labels, or else from the shape of
    /// the triangle. If none of these says otherwise, a step stays as long as an origin.
    fn choose_step_months(&mut self, input: &TriangleInput) {
        if let Some(months) = input.development_months {
            self.axes.step_months = months.into();
            // Origins that are only numbered, and end one age apart, are each one step long.
            if !self.axes.is_dated() && self.ages_per_origin(input) == Some(1) {
                self.axes.make_origins_one_step_long();
            }
        } else if let Some(months) = self.axes.ages.step_months() {
            self.axes.step_months = months;
        } else if !input.absent_means_zero
            && let Some(ages_per_origin) = self.ages_per_origin(input)
            && ages_per_origin > 1
        {
            let months = self.axes.origin_months / ages_per_origin;
            self.axes.step_months = months;
            self.assumption = Some(format!(
                "Origins end {ages_per_origin} ages apart, so a step was taken as {months} months; set \
                 development_months if it is not."
            ));
        }
    }

    /// How many steps fit into one origin, judging by the triangle's shape.
    ///
    /// With yearly origins and quarterly ages, each origin ends four ages before the one above it. The answer
    /// is the commonest such gap that divides an origin into whole months, and the smallest if several tie.
    fn ages_per_origin(&self, input: &TriangleInput) -> Option<i64> {
        let axes = &self.axes;
        let mut latest_ages = vec![None; axes.origins.len()];
        for cell in &self.cells {
            if input.cells[cell.index].value.is_some() {
                latest_ages[cell.origin] = latest_ages[cell.origin].max(Some(cell.age as i64));
            }
        }

        // An origin with no value has no end, and is passed over.
        let mut gaps = Vec::new();
        let mut previous = None;
        for (origin, latest_age) in latest_ages.into_iter().enumerate() {
            let Some(latest_age) = latest_age else { continue };
            if let Some((older, older_age)) = previous.replace((origin, latest_age)) {
                let periods_apart = (axes.position(origin) - axes.position(older)).max(1);
                gaps.push((older_age - latest_age) / periods_apart);
            }
        }

        let mut commonest = None;
        let mut highest_count = 0;
        for divisor in (1..=axes.origin_months).filter(|divisor| axes.origin_months % divisor == 0) {
            let count = gaps.iter().filter(|&&gap| gap == divisor).count();
            if count > highest_count {
                commonest = Some(divisor);
                highest_count = count;
            }
        }
        commonest
    }
}

fn absent_ages(input: &TriangleInput) -> AbsentAges {
    if input.absent_means_zero {
        AbsentAges::Allowed
    } else if input.cumulative {
        AbsentAges::Refused
    } else {
        AbsentAges::RefusedInIncrements
    }
}

impl Axes {
    /// The number of origin periods from the first origin to this one, counting any that are missing.
    pub fn position(&self, origin: usize) -> i64 {
        (self.origin_starts[origin] - self.origin_starts[0]) / self.origin_months
    }

    /// The `development` label of an age.
    pub fn development(&self, age: usize) -> f64 {
        self.ages.label(age)
    }

    /// The age that has this `development` label. There is none for a label before or between the ages.
    pub fn age_of(&self, development: f64) -> Option<usize> {
        self.ages.age_of(development)
    }

    /// The month at whose start the cell is valued, which is the first month after its development period.
    pub fn valuation_month(&self, origin: usize, age: usize) -> i64 {
        self.origin_starts[origin].saturating_add(self.age_in_months(age))
    }

    /// The months from the start of an origin until it is valued at this age.
    pub fn age_in_months(&self, age: usize) -> i64 {
        let uncounted_steps = if self.counts_from_zero { 1.0 } else { 0.0 };
        let steps = self.development(age) / self.ages.step + uncounted_steps;
        (steps * self.step_months as f64).round() as i64
    }

    /// The label of the calendar period that ends when the cell is valued, such as 2021 or 2021Q3.
    pub fn calendar_label(&self, origin: usize, age: usize) -> String {
        let end = self.valuation_month(origin, age);
        if !self.is_dated() && self.step_months == self.origin_months {
            // Origins that are only numbered lend their numbers to the calendar periods.
            return (end / self.origin_months - 1).to_string();
        }
        Period::ending(end, self.step_months).to_string()
    }

    /// The months of the calendar period that `label` names. It may be an origin's label, or any other period
    /// of the same kind. A fault is placed at `pointer`, which is that of the label.
    pub fn months_of(&self, label: &str, pointer: &str) -> Result<Range<i64>, Fault> {
        if self.is_dated() {
            let Ok(periods) = standard_labels(&[label], None) else {
                let complaint = "has an ambiguous date; write it as YYYY-MM-DD";
                return Err(Fault::new(pointer, ErrorCode::Conflict, complaint));
            };
            if let Some(periods) = periods {
                return Ok(periods[0].months());
            }
        }
        if let Some(origin) = self.origin_of(label) {
            let start = self.origin_starts[origin];
            return Ok(start..start + self.origin_months);
        }
        if !self.is_dated()
            && let Ok(number) = label.parse::<u16>()
        {
            let start = i64::from(number) * self.origin_months;
            return Ok(start..start + self.origin_months);
        }
        let complaint = format!(
            "is \"{}\"; it must be a period like the origins, such as \"{}\"",
            shortened(label),
            shortened(&self.origins[0])
        );
        Err(Fault::new(pointer, ErrorCode::UnknownValue, complaint))
    }

    pub(super) fn age_count(&self) -> usize {
        self.ages.count
    }

    /// Keeps only the origins with these indices, which must be in rising order.
    pub(super) fn keep_origins(&mut self, kept: &[usize]) {
        self.origins = kept.iter().map(|&origin| std::mem::take(&mut self.origins[origin])).collect();
        self.origin_starts = kept.iter().map(|&origin| self.origin_starts[origin]).collect();
    }

    /// The origin that `label` names, in any spelling.
    fn origin_of(&self, label: &str) -> Option<usize> {
        let period_of = |text: &str| Period::parse(text, DateOrder::DayFirst);
        let wanted = period_of(label);
        let is_wanted =
            |origin: &String| origin == label.trim() || (wanted.is_some() && period_of(origin) == wanted);
        self.origins.iter().position(is_wanted)
    }

    /// Whether the origins are real periods of the calendar, and not merely numbered 1, 2, 3.
    pub fn is_dated(&self) -> bool {
        self.origin_starts[0] / self.origin_months >= FIRST_CALENDAR_YEAR
    }

    /// Numbered origins are first read as years. This keeps their numbers, and changes their length.
    fn make_origins_one_step_long(&mut self) {
        for start in &mut self.origin_starts {
            let number = *start / MONTHS_IN_A_YEAR;
            *start = number * self.step_months;
        }
        self.origin_months = self.step_months;
    }
}
