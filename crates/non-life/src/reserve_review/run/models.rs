//! Runs the estimators that have a model of their own. Their formulas are in [`halley_actuarial::reserving`].
//!
//! Most of them stop at the triangle's last age. The measure's pattern then takes them on to ultimate, so
//! that every method is compared with the same tail. Clark's curves are their own tail.

use halley_actuarial::reserving::additive::Additive;
use halley_actuarial::reserving::berquist_sherman::{self, Counts};
use halley_actuarial::reserving::case_outstanding::CaseOutstanding;
use halley_actuarial::reserving::clark::{AgeGrid, Clark, ClarkOptions};
use halley_actuarial::reserving::frequency_severity::FrequencySeverity;
use halley_actuarial::reserving::glm::TweedieGlm;
use halley_actuarial::reserving::munich::{Munich, MunichOptions};
use halley_actuarial::reserving::selection::{Average, LinkPosition, Selection};
use halley_actuarial::reserving::{PredictionErrors, Projection};
use halley_actuarial::reserving::{Triangle, Unavailable};

use super::super::estimator::Estimator;
use super::super::plan::claims;
use super::super::plan::pattern::Pattern;
use super::super::plan::segments::PlannedSegment;
use super::super::{ClaimsMeasure, IncurredRestatement, MethodParameter, ReservingMethod};
use super::estimate::Estimate;

const NO_INCURRED: &str = "there are no incurred claims";
const NO_COUNTS: &str = "some origins have no number of claims on the latest diagonal";

pub fn estimate(estimator: Estimator, segment: &PlannedSegment) -> Result<Estimate, String> {
    let (data, pattern) = segment.fitted(estimator.measure)?;
    let model = Model { segment, measure: estimator.measure, triangle: &data.triangle, pattern };
    match estimator.method {
        ReservingMethod::Munich => model.munich(),
        ReservingMethod::BerquistSherman => model.berquist_sherman(),
        ReservingMethod::ClarkLdf => model.clark(false),
        ReservingMethod::ClarkCapeCod => model.clark(true),
        ReservingMethod::Glm => model.glm(),
        ReservingMethod::Additive => model.additive(),
        ReservingMethod::CaseOutstanding => model.case_outstanding(),
        ReservingMethod::FrequencySeverity => model.frequency_severity(),
        other => unreachable!("{other:?} rests on the pattern alone"),
    }
}

struct Model<'a> {
    segment: &'a PlannedSegment,
    measure: ClaimsMeasure,
    triangle: &'a Triangle,
    pattern: &'a Pattern,
}

impl Model<'_> {
    fn munich(&self) -> Result<Estimate, String> {
        let segment = self.segment;
        let (incurred, incurred_pattern) = segment.fitted(ClaimsMeasure::Incurred)?;
        let options = MunichOptions {
            deviation_rule: segment.settings.deviation_rule.unwrap_or_default(),
            last_sigma: None,
        };
        let (paid, paid_pattern) = segment.fitted(ClaimsMeasure::Paid)?;
        let both = Munich::fit(
            &paid.triangle,
            &paid_pattern.ladder,
            &incurred.triangle,
            &incurred_pattern.ladder,
            &options,
        )?;
        let own = if self.measure == ClaimsMeasure::Paid { both.paid } else { both.incurred };
        Ok(with_ultimates(&own.projection, 1.0).with_parameters([("lambda", own.lambda)]))
    }

    fn berquist_sherman(&self) -> Result<Estimate, String> {
        let claims = &self.segment.claims;
        let (paid, _) = self.segment.fitted(ClaimsMeasure::Paid)?;
        let needed = "it needs the numbers of claims reported and closed";
        let (reported, closed) = claims.reported.as_ref().zip(claims.closed.as_ref()).ok_or(needed)?;
        let origins = self.origins_with(&[reported, closed])?;
        let paid = self.rows_of(&origins, |origin, age| paid.triangle.get(origin, age));
        let actual = self.rows_of(&origins, |origin, age| self.triangle.get(origin, age));
        let reported = self.rows_of(&origins, |origin, age| reported.get(origin, age));
        let closed = self.rows_of(&origins, |origin, age| closed.get(origin, age));
        let counts = Counts { reported: &reported, closed: &closed };

        let settings = &self.segment.settings;
        let per_origin = |yearly: f64| (1.0 + yearly).powf(claims.axes().origin_months as f64 / 12.0) - 1.0;
        let trend = || settings.case_trend.map(per_origin).ok_or("it needs a `case_trend` in `settings`");
        let restated = match (self.measure, settings.incurred_restated_for) {
            (ClaimsMeasure::Paid, _) => berquist_sherman::for_settlement_speed(&paid, counts)?,
            (_, Some(IncurredRestatement::Both)) => {
                berquist_sherman::for_both(&paid, &actual, counts, trend()?)?
            }
            _ => berquist_sherman::for_case_adequacy(&paid, &actual, counts, trend()?)?,
        };
        let projection = restated.project(&actual, &self.selection_for(&origins))?;
        let mut estimate = self.on_some_origins(&origins, &actual, &projection);
        let kept_count = restated.kept_cells.len();
        if kept_count > 0 {
            estimate
                .gap
                .get_or_insert(format!("{kept_count} of its cells could not be restated, and were kept"));
        }
        Ok(estimate.with_parameters([("cells not restated", Some(kept_count as f64))]))
    }

    fn clark(&self, is_cape_cod: bool) -> Result<Estimate, String> {
        let axes = self.segment.claims.axes();
        let options = ClarkOptions {
            curve: self.segment.settings.clark_curve.unwrap_or_default(),
            grid: AgeGrid {
                origin_months: axes.origin_months as f64,
                first_age_months: axes.age_in_months(0) as f64,
                step_months: axes.step_months as f64,
            },
            cut_off_months: self.segment.settings.clark_cut_off_months,
        };
        let clark = if is_cape_cod {
            let premiums: Option<Vec<f64>> = self.segment.origins.iter().map(|basis| basis.premium).collect();
            Clark::cape_cod(self.triangle, &premiums.ok_or("an origin has no premium above 0")?, &options)?
        } else {
            Clark::ldf(self.triangle, &options)?
        };
        Ok(with_ultimates(&clark.projection, 1.0).with_errors(clark.errors, 1.0).with_parameters([
            ("omega", Some(clark.omega)),
            ("theta", Some(clark.theta)),
            ("loss ratio", clark.loss_ratio),
            ("scale", clark.scale),
            ("tail factor", Some(clark.tail)),
        ]))
    }

    fn glm(&self) -> Result<Estimate, String> {
        let glm = TweedieGlm::fit(self.triangle, self.segment.settings.glm_power.unwrap_or(1.0))?;
        let tail = self.tail_after(self.triangle);
        Ok(with_ultimates(&glm.projection, tail)
            .with_errors(glm.errors, tail)
            .with_parameters([("scale", glm.scale)]))
    }

    /// Exposures and premiums are in different units, so a segment uses one or the other throughout.
    fn additive(&self) -> Result<Estimate, String> {
        let origins = &self.segment.origins;
        let has_exposure = origins.iter().any(|basis| basis.exposure.is_some());
        let exposures: Option<Vec<f64>> =
            origins.iter().map(|basis| if has_exposure { basis.exposure } else { basis.premium }).collect();
        let additive =
            Additive::fit(self.triangle, &exposures.ok_or("an origin has no exposure or premium")?)?;
        Ok(with_ultimates(&additive.projection, self.tail_after(self.triangle)))
    }

    fn case_outstanding(&self) -> Result<Estimate, String> {
        let claims = &self.segment.claims;
        let (paid, _) = self.segment.fitted(ClaimsMeasure::Paid)?;
        let incurred = claims.incurred.as_ref().ok_or(NO_INCURRED)?;
        let both = CaseOutstanding::fit(&paid.triangle, &incurred.triangle, Average::Simple)?;
        let own = if self.measure == ClaimsMeasure::Paid { both.paid } else { both.incurred };
        Ok(with_ultimates(&own, self.tail_after(self.triangle)))
    }

    /// Payments go with the claims that have closed, and incurred claims with those that have been reported.
    fn frequency_severity(&self) -> Result<Estimate, String> {
        let claims = &self.segment.claims;
        let counts = match self.measure {
            ClaimsMeasure::Paid => claims.closed.as_ref().ok_or("it needs the numbers of claims closed")?,
            ClaimsMeasure::Incurred => {
                claims.reported.as_ref().ok_or("it needs the numbers of claims reported")?
            }
        };
        let origins = self.origins_with(&[counts])?;
        let amounts = self.rows_of(&origins, |origin, age| self.triangle.get(origin, age));
        let counts = self.rows_of(&origins, |origin, age| counts.get(origin, age));
        let fit = FrequencySeverity::fit(&amounts, &counts, &self.selection_for(&origins))?;
        Ok(self.on_some_origins(&origins, &amounts, &fit.projection))
    }

    /// The pattern's factor from the last age of a triangle to ultimate.
    fn tail_after(&self, triangle: &Triangle) -> f64 {
        self.pattern.to_ultimate[triangle.ages() - 1]
    }

    /// The origins that have all of these counts on the latest diagonal.
    fn origins_with(&self, counts: &[&claims::Counts]) -> Result<Vec<usize>, Unavailable> {
        let has_counts = |&origin: &usize| {
            counts.iter().all(|counts| counts.get(origin, self.triangle.latest_age(origin)).is_some())
        };
        let origins: Vec<usize> = (0..self.triangle.origins()).filter(has_counts).collect();
        if origins.is_empty() { Err(NO_COUNTS) } else { Ok(origins) }
    }

    fn rows_of(&self, origins: &[usize], cell: impl Fn(usize, usize) -> Option<f64>) -> Triangle {
        let row =
            |&origin: &usize| (0..=self.triangle.latest_age(origin)).map(|age| cell(origin, age)).collect();
        Triangle::new(origins.iter().map(row).collect())
    }

    /// The pattern's rules and exclusions, for a triangle that has only some of the origins.
    fn selection_for(&self, origins: &[usize]) -> Selection {
        let renumbered = |link: &LinkPosition| {
            Some(LinkPosition { origin: origins.binary_search(&link.origin).ok()?, step: link.step })
        };
        let selection = &self.pattern.selection;
        Selection {
            excluded: selection.excluded.iter().filter_map(renumbered).collect(),
            ..selection.clone()
        }
    }

    fn on_some_origins(&self, origins: &[usize], triangle: &Triangle, projection: &Projection) -> Estimate {
        let mut ultimates = vec![None; self.triangle.origins()];
        for (&origin, ultimate) in origins.iter().zip(&projection.ultimates) {
            ultimates[origin] = Some(ultimate * self.tail_after(triangle));
        }
        let gap = (origins.len() < ultimates.len()).then(|| NO_COUNTS.to_owned());
        Estimate { ultimates, gap, ..Estimate::default() }
    }
}

fn with_ultimates(projection: &Projection, tail: f64) -> Estimate {
    let ultimates = projection.ultimates.iter().map(|ultimate| Some(ultimate * tail)).collect();
    Estimate { ultimates, ..Estimate::default() }
}

impl Estimate {
    fn with_parameters<const COUNT: usize>(self, parameters: [(&str, Option<f64>); COUNT]) -> Self {
        let known = parameters.into_iter().filter_map(|(name, value)| {
            Some(MethodParameter { name: name.to_owned(), value: value.filter(|value| value.is_finite())? })
        });
        Self { parameters: known.collect(), ..self }
    }

    /// The errors grow with the `tail`, which is taken to be certain.
    fn with_errors(mut self, errors: Result<PredictionErrors, Unavailable>, tail: f64) -> Self {
        match errors {
            Ok(mut errors) => {
                for variance in errors.by_origin.iter_mut().chain([&mut errors.total]) {
                    variance.process *= tail * tail;
                    variance.parameter *= tail * tail;
                }
                self.errors = Some(errors).filter(|errors| errors.total.standard_error().is_finite());
            }
            Err(reason) => self.gap = Some(format!("it has no prediction error, because {reason}")),
        }
        self
    }
}
