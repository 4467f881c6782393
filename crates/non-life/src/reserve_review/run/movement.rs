//! Compares a segment with the previous review: actual against expected, and the roll-forward.
//!
//! Subscript 0 is the previous review and 1 is today's. U is a whole origin's selected ultimate, s its
//! exposed share, L its latest amount and p₀ the previous pattern, read at the previous age a and at today's
//! age b.
//!
//! ```text
//! expected = (U₀ - L₀)·(p₀(b) - p₀(a))/(1 - p₀(a)),    actual = L₁ - L₀
//! ```
//!
//! The *held* ultimate H(L, age) is what the previous factors, priors and weights make of other claims. With
//! L' today's value of the previous latest cell, the change in the reserved ultimate splits exactly into
//!
//! ```text
//! restatement      (H(L', a) - U₀)·s₀
//! experience       (H(L₁, b) - H(L', a))·s₁
//! assumptions      (U₁ - H(L₁, b))·s₁
//! further exposure H(L', a)·(s₁ - s₀)
//! ```

use halley_method::vocabulary::Axes;

use super::super::estimator::Estimator;
use super::super::{ClaimsMeasure, Emergence, ReserveMovement, ReservingMethod, RestatedCell};
use super::estimators::Standing;
use super::valuation::Valued;

/// A pattern with no more than this share left is complete, apart from rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-12;
/// A cell has been restated if it has changed by more than this share of itself.
const RESTATEMENT_TOLERANCE: f64 = 1e-9;

/// One origin in both reviews.
pub struct MatchedOrigin<'a> {
    pub previous: &'a Valued<'a>,
    pub previous_origin: usize,
    pub today: &'a Valued<'a>,
    pub origin: usize,
}

/// An origin's claims at some date.
#[derive(Clone, Copy)]
struct Position {
    months: i64,
    paid: Option<f64>,
    incurred: Option<f64>,
    exposed_share: f64,
}

impl Position {
    fn of(valued: &Valued, origin: usize) -> Self {
        Self {
            months: valued.planned.claims.latest_months(origin),
            paid: valued.paid(origin),
            incurred: valued.incurred(origin),
            exposed_share: valued.planned.origins[origin].exposed_share,
        }
    }

    fn amount(self, measure: ClaimsMeasure) -> Option<f64> {
        if measure == ClaimsMeasure::Paid { self.paid } else { self.incurred }
    }
}

impl MatchedOrigin<'_> {
    /// It is `None` unless both reviews have paid claims.
    pub fn movement(&self) -> Option<ReserveMovement> {
        let opening = self.opening();
        let restated = self.restated();
        let closing = Position::of(self.today, self.origin);
        let previous = self.previous.whole_ultimates[self.previous_origin];
        let is_restated = restated.paid != opening.paid || restated.incurred != opening.incurred;
        let held_before = if is_restated { self.held_ultimate(restated) } else { previous };
        let held_now = self.held_ultimate(closing);
        Some(ReserveMovement {
            opening_unpaid: self.previous.reserve(self.previous_origin),
            restatement: (held_before - previous) * opening.exposed_share - (restated.paid? - opening.paid?),
            paid_on_earlier_origins: restated.paid? - closing.paid?,
            experience: (held_now - held_before) * closing.exposed_share,
            assumptions: (self.today.whole_ultimates[self.origin] - held_now) * closing.exposed_share,
            further_exposure: held_before * (closing.exposed_share - opening.exposed_share),
            closing_unpaid: self.today.reserve(self.origin),
            ..ReserveMovement::default()
        })
    }

    /// The actual amounts run from the restated cell, so that a correction does not count as emergence.
    pub fn emergence(&self) -> Emergence {
        let restated = self.restated();
        let closing = Position::of(self.today, self.origin);
        let ultimate = self.previous.whole_ultimates[self.previous_origin];
        let actual_and_expected = |measure| {
            let actual = closing.amount(measure)? - restated.amount(measure)?;
            Some((actual, self.expected(measure, ultimate, closing.months)?))
        };
        let (actual_paid, expected_paid) = actual_and_expected(ClaimsMeasure::Paid).unzip();
        let (actual_incurred, expected_incurred) = actual_and_expected(ClaimsMeasure::Incurred).unzip();
        Emergence { actual_paid, expected_paid, actual_incurred, expected_incurred }
    }

    /// The cells at ages that both reviews have, whose values differ.
    pub fn restated_cells(&self) -> Vec<RestatedCell> {
        let mut cells = Vec::new();
        for (measure, old) in self.previous.planned.claims.measures() {
            let Some(new) = self.today.planned.claims.of(measure) else { continue };
            for (old_age, &previous) in old.triangle.row(self.previous_origin).iter().enumerate() {
                if let Some(previous) = previous
                    && let Some(age) = age_at(&new.axes, old.axes.age_in_months(old_age))
                    && let Some(current) = new.triangle.get(self.origin, age)
                    && differ(previous, current)
                {
                    let origin = new.axes.origins[self.origin].clone();
                    cells.push(RestatedCell {
                        measure,
                        origin,
                        development: new.axes.development(age),
                        previous,
                        current,
                    });
                }
            }
        }
        cells
    }

    fn opening(&self) -> Position {
        Position::of(self.previous, self.previous_origin)
    }

    /// The previous position as today's triangle has it. If that has no such age, it is taken as unchanged.
    fn restated(&self) -> Position {
        let opening = self.opening();
        let claims = &self.today.planned.claims;
        let now = |measure, before: f64| {
            let age = age_at(claims.axes(), opening.months);
            let value =
                claims.of(measure).zip(age).and_then(|(data, age)| data.triangle.get(self.origin, age));
            value.filter(|&value| differ(before, value)).unwrap_or(before)
        };
        let paid = opening.paid.map(|before| now(ClaimsMeasure::Paid, before));
        let incurred = opening.incurred.map(|before| now(ClaimsMeasure::Incurred, before));
        Position { paid, incurred, ..opening }
    }

    /// The claims that were expected to emerge by the age of `months`, on the way to this `ultimate`.
    fn expected(&self, measure: ClaimsMeasure, ultimate: f64, months: i64) -> Option<f64> {
        let opening = self.opening();
        let pattern = self.previous.planned.pattern(measure)?;
        let developed = pattern.developed_at(opening.months);
        let still_to_come = ultimate - opening.amount(measure)?;
        if (1.0 - developed).abs() <= NEGLIGIBLE_SHARE {
            return Some(0.0);
        }
        Some(still_to_come * (pattern.developed_at(months) - developed) / (1.0 - developed))
    }

    fn held_ultimate(&self, position: Position) -> f64 {
        let selection = &self.previous.planned.selections[self.previous_origin];
        let given = selection.given.map_or(0.0, |given| given.weight * given.ultimate);
        let parts = selection.weights.iter().map(|part| {
            let before =
                self.previous.estimate(part.estimator).ultimate(self.previous_origin).unwrap_or_default();
            let held = self.held_estimate(part.estimator, before, position).filter(|held| held.is_finite());
            part.weight * held.unwrap_or(before)
        });
        given + parts.sum::<f64>()
    }

    /// One method's ultimate on other claims, with all that it had fitted kept.
    ///
    /// A method with a model of its own has no such formula. It is taken to expect its ultimate, `before`, to
    /// emerge on the previous pattern. An additive one then adds the surprise, and any other scales by it.
    fn held_estimate(&self, estimator: Estimator, before: f64, position: Position) -> Option<f64> {
        let Estimator { method, measure } = estimator;
        let latest = position.amount(measure)?;
        let to_ultimate = self.previous.planned.pattern(measure)?.developed_at(position.months).recip();
        let standing = Standing { latest, to_ultimate, exposed_share: position.exposed_share };
        let prior = self.previous.estimate(estimator).prior(self.previous_origin);
        if let Some(ultimate) = standing.ultimate(method, prior) {
            return Some(ultimate);
        }
        let expected_latest =
            self.opening().amount(measure)? + self.expected(measure, before, position.months)?;
        let is_additive = matches!(method, ReservingMethod::Additive | ReservingMethod::ClarkCapeCod);
        if is_additive || expected_latest <= 0.0 {
            Some(before + latest - expected_latest)
        } else {
            Some(before * latest / expected_latest)
        }
    }
}

/// The age that is exactly this many months after an origin starts, if the triangle has such an age.
fn age_at(axes: &Axes, months: i64) -> Option<usize> {
    let age = usize::try_from((months - axes.age_in_months(0)) / axes.step_months).ok()?;
    (axes.age_in_months(age) == months).then_some(age)
}

fn differ(previous: f64, current: f64) -> bool {
    (current - previous).abs() > RESTATEMENT_TOLERANCE * previous.abs().max(current.abs())
}
