//! Finds one segment's errors in closed form: Mack's, the one-year error and its run-off. If there is a
//! selected reserve, each is also scaled to it.

use halley_actuarial::margins::lognormal::Lognormal;
use halley_actuarial::reserving::mack::{Mack, Variance};
use halley_actuarial::reserving::one_year::OneYear;
use halley_actuarial::reserving::run_off::RunOff;
use halley_actuarial::reserving::scaling::multipliers;

use super::figures::SegmentFigures;
use super::fit::FittedSegment;
use super::{MackError, RunOffYear};

/// Adds the errors to the `figures`, and returns their run-off. That is empty if a year is not a whole number
/// of steps.
pub fn add(fitted: &FittedSegment, mack: &Mack, figures: &mut SegmentFigures) -> Vec<RunOffYear> {
    let FittedSegment { data, ladder, .. } = fitted;
    let triangle = &data.triangle;
    for (figures, variance) in figures.each().zip(with_total(mack)) {
        figures.mack = Some(mack_error(variance));
    }
    let one_step = OneYear::new(triangle, ladder, mack);
    for (figures, error) in figures.each().zip(one_step.by_origin.into_iter().chain([one_step.total])) {
        figures.one_year_standard_error = Some(error);
    }

    let multipliers = add_selected(fitted, mack, figures);
    let Some(steps_per_year) = fitted.steps_per_year() else { return Vec::new() };
    let selected =
        multipliers.map(|by_origin| RunOff::scaled(triangle, ladder, mack, steps_per_year, &by_origin));
    let year_of = |(time, standard_error): (usize, f64)| RunOffYear {
        time,
        standard_error,
        selected_standard_error: selected.as_ref().map(|run_off| run_off.by_year[time]),
    };
    RunOff::new(triangle, ladder, mack, steps_per_year).by_year.into_iter().enumerate().map(year_of).collect()
}

/// Returns each origin's multiplier, if there is a selected reserve.
fn add_selected(fitted: &FittedSegment, mack: &Mack, figures: &mut SegmentFigures) -> Option<Vec<f64>> {
    let FittedSegment { data, ladder, target, .. } = fitted;
    let triangle = &data.triangle;
    let adjustments = target.as_ref()?.adjustments_of_mack(triangle, ladder, mack);
    figures.note_additive_origins(&adjustments);
    let multipliers = multipliers(&adjustments);

    let scaled = mack.scaled(triangle, ladder, &multipliers);
    let one_step = RunOff::scaled(triangle, ladder, mack, 1, &multipliers);
    let one_step_errors = one_step.first_year_by_origin.iter().copied().chain([one_step.first_year()]);
    for ((selected, variance), error) in figures.each_selected().zip(with_total(&scaled)).zip(one_step_errors)
    {
        selected.standard_error = Some(variance.standard_error());
        selected.one_year_standard_error = Some(error);
    }
    Some(multipliers)
}

/// The chance that the `booked` reserve is enough, on a lognormal with the reserve as its mean and Mack's
/// error. Both are the selected ones if there are any.
pub fn level_of(booked: f64, figures: &SegmentFigures) -> Option<f64> {
    let law = match &figures.total.selected {
        Some(selected) => Lognormal::with_moments(selected.reserve, selected.standard_error?),
        None => Lognormal::with_moments(figures.total.reserve, figures.total.mack?.standard_error),
    };
    Some(law?.level_of(booked))
}

fn with_total(mack: &Mack) -> impl Iterator<Item = Variance> {
    mack.by_origin.iter().copied().chain([mack.total])
}

fn mack_error(variance: Variance) -> MackError {
    MackError {
        standard_error: variance.standard_error(),
        process_error: variance.process.sqrt(),
        parameter_error: variance.parameter.sqrt(),
    }
}
