//! Matches today's segments and origins with the previous review's by label, and adds up their movements.

use std::collections::{HashMap, HashSet};

use halley_actuarial::instruments::flows::Flow;
use halley_actuarial::rates::curve::ZeroCurve;
use halley_method::vocabulary::Segment;

use super::super::plan::{Previous, Review};
use super::super::{
    DiscountedMovement, Emergence, OpeningSegment, OriginReview, ReserveMovement, ReserveReviewResult,
    SegmentReview,
};
use super::movement::MatchedOrigin;
use super::valuation::{Valued, discount_factor, present_value};

/// Two sums of the same amounts may differ by this share.
const ROUNDING: f64 = 1e-13;

/// The previous review, run again today.
pub struct Comparison<'a> {
    previous: &'a Previous,
    today: &'a Review,
    rerun: HashMap<Option<&'a str>, &'a Valued<'a>>,
    stored: HashMap<Option<&'a str>, &'a OpeningSegment>,
}

impl<'a> Comparison<'a> {
    pub fn new(previous: &'a Previous, rerun: &'a [Segment<Valued<'a>>], today: &'a Review) -> Self {
        let rerun = rerun
            .iter()
            .filter_map(|segment| Some((segment.name.as_deref(), segment.content.as_ref().ok()?)));
        let stored = previous.stored.iter().flat_map(|figures| &figures.segments);
        let stored = stored.map(|segment| (segment.segment.as_deref(), segment));
        Self { previous, today, rerun: rerun.collect(), stored: stored.collect() }
    }

    /// Adds the comparison to one segment's result. `valued` is `None` if the segment has no figures today.
    pub fn add_to_segment(&self, result: &mut SegmentReview, valued: Option<&'a Valued<'a>>) {
        let name = result.segment.clone();
        let previous = self.rerun.get(&name.as_deref()).copied();
        let mut unmatched: HashMap<usize, f64> = previous
            .iter()
            .flat_map(|old| old.origins().map(|origin| (origin, old.reserve(origin))))
            .collect();

        let stored_origins = self.stored.get(&name.as_deref()).into_iter().flat_map(|stored| &stored.origins);
        let stored: HashMap<&str, f64> =
            stored_origins.map(|origin| (origin.origin.as_str(), origin.figures.ultimate)).collect();
        for (origin, review) in result.origins.iter_mut().enumerate() {
            let matched = previous.zip(valued).and_then(|(previous, today)| {
                let previous_origin = previous.planned.claims.origin_named(&review.origin)?;
                unmatched.remove(&previous_origin)?;
                Some(MatchedOrigin { previous, previous_origin, today, origin })
            });
            match matched {
                Some(matched) => {
                    add_to_origin(review, &matched, &stored);
                    result.restated_cells.extend(matched.restated_cells());
                }
                None => review.movement = of_new_origin(review),
            }
        }
        result.emergence = result.origins.iter().flat_map(|origin| origin.emergence).reduce(add_emergence);
        if !(self.today.has_paid && self.previous.review.has_paid) {
            // Unpaid claims cannot move from or to a review that has none.
            for origin in &mut result.origins {
                origin.movement = None;
            }
            return;
        }

        let mut movement =
            result.origins.iter().flat_map(|origin| origin.movement).fold(ReserveMovement::default(), add);
        let removed =
            previous.iter().flat_map(|old| old.origins()).filter_map(|origin| unmatched.get(&origin));
        movement.removed -= removed.sum::<f64>();
        self.open_at_stored_figure(&mut movement, name.as_deref(), valued);
        result.movement = Some(movement);
    }

    /// Adds up the segments' movements, with those of the segments that have gone.
    pub fn add_to_total(&self, result: &mut ReserveReviewResult) {
        let mut seen: HashSet<Option<&str>> =
            result.segments.iter().map(|segment| segment.segment.as_deref()).collect();
        let planned = self.previous.review.segments.iter().map(|segment| &segment.name);
        let stored =
            self.previous.stored.iter().flat_map(|figures| &figures.segments).map(|segment| &segment.segment);

        let mut movements: Vec<ReserveMovement> =
            result.segments.iter().flat_map(|segment| segment.movement).collect();
        for name in planned.chain(stored).filter(|name| seen.insert(name.as_deref())) {
            let mut gone = SegmentReview { segment: name.clone(), ..SegmentReview::default() };
            self.add_to_segment(&mut gone, None);
            movements.extend(gone.movement);
        }
        result.movement = movements.into_iter().reduce(add);
        result.previous_as_at = Some(self.previous.review.as_at.clone());
    }

    fn open_at_stored_figure(
        &self,
        movement: &mut ReserveMovement,
        name: Option<&str>,
        valued: Option<&Valued>,
    ) {
        let previous = self.rerun.get(&name).copied();
        let rerun_unpaid = previous.map_or(0.0, Valued::total_reserve);
        let has_stored_figures = self.previous.stored.is_some();
        let stored = self.stored.get(&name).and_then(|segment| segment.total);
        let stored_unpaid =
            if has_stored_figures { stored.map_or(Some(0.0), |total| total.unpaid) } else { None };
        movement.opening_unpaid = stored_unpaid.unwrap_or(rerun_unpaid);
        movement.change_of_model = rerun_unpaid - movement.opening_unpaid;

        if let (Some(old_curve), Some(curve)) = (&self.previous.review.curve, &self.today.curve) {
            let flows = |valued: Option<&Valued>| valued.map(Valued::flows).unwrap_or_default();
            let mut discounted = self.discounted_movement(&flows(previous), old_curve, &flows(valued), curve);
            if has_stored_figures {
                let opening =
                    stored.map_or(Some(0.0), |total| total.discounted).unwrap_or(discounted.opening);
                // The stored figure was added up by origin, and this one by time, so they differ by rounding.
                if (discounted.opening - opening).abs() > ROUNDING * opening.abs() {
                    discounted.change_of_model = discounted.opening - opening;
                }
                discounted.opening = opening;
            }
            movement.discounted = Some(discounted);
        }
    }

    /// The previous flows are first rolled to today on their own curve, with those now past at face value.
    /// Today's flows are then valued at that curve's forward rates, and last on today's curve.
    fn discounted_movement(
        &self,
        old: &[Flow],
        old_curve: &ZeroCurve,
        new: &[Flow],
        curve: &ZeroCurve,
    ) -> DiscountedMovement {
        let elapsed = (self.today.valuation_month - self.previous.review.valuation_month) as f64 / 12.0;
        let forward =
            |time: f64| discount_factor(old_curve, time.max(elapsed)) / discount_factor(old_curve, elapsed);
        let face_value = |flows: &[Flow]| flows.iter().map(|flow| flow.amount).sum::<f64>();

        let opening = present_value(old, old_curve);
        let rolled: f64 = old.iter().map(|flow| flow.amount * forward(flow.time)).sum();
        let change_in_unpaid = face_value(new) - face_value(old);
        let on_old_curve: f64 = new.iter().map(|flow| flow.amount * forward(elapsed + flow.time)).sum();
        let closing = present_value(new, curve);
        DiscountedMovement {
            opening,
            change_of_model: 0.0,
            unwinding: rolled - opening,
            change_in_unpaid,
            discount_on_changes: on_old_curve - rolled - change_in_unpaid,
            change_of_curve: closing - on_old_curve,
            closing,
        }
    }
}

/// `stored` has the ultimates that the previous review stored, by its own labels.
fn add_to_origin(review: &mut OriginReview, matched: &MatchedOrigin, stored: &HashMap<&str, f64>) {
    let label = &matched.previous.planned.claims.axes().origins[matched.previous_origin];
    let rerun = matched.previous.ultimate(matched.previous_origin);
    let previous = stored.get(label.as_str()).copied().unwrap_or(rerun);
    review.figures.previous_ultimate = Some(previous);
    review.figures.change_in_ultimate = Some(review.figures.ultimate - previous);
    review.emergence = Some(matched.emergence());

    let Some(mut movement) = matched.movement() else { return };
    movement.change_of_model = rerun - previous;
    movement.opening_unpaid -= movement.change_of_model;
    review.movement = Some(movement);
}

fn of_new_origin(review: &OriginReview) -> Option<ReserveMovement> {
    Some(ReserveMovement {
        new_origins: review.figures.ultimate,
        paid_on_new_origins: 0.0 - review.figures.paid?,
        closing_unpaid: review.figures.unpaid?,
        ..ReserveMovement::default()
    })
}

fn add(first: ReserveMovement, second: ReserveMovement) -> ReserveMovement {
    let sum = |line: fn(&ReserveMovement) -> f64| line(&first) + line(&second);
    ReserveMovement {
        opening_unpaid: sum(|movement| movement.opening_unpaid),
        change_of_model: sum(|movement| movement.change_of_model),
        removed: sum(|movement| movement.removed),
        restatement: sum(|movement| movement.restatement),
        paid_on_earlier_origins: sum(|movement| movement.paid_on_earlier_origins),
        experience: sum(|movement| movement.experience),
        assumptions: sum(|movement| movement.assumptions),
        further_exposure: sum(|movement| movement.further_exposure),
        new_origins: sum(|movement| movement.new_origins),
        paid_on_new_origins: sum(|movement| movement.paid_on_new_origins),
        closing_unpaid: sum(|movement| movement.closing_unpaid),
        discounted: first.discounted.zip(second.discounted).map(|(first, second)| DiscountedMovement {
            opening: first.opening + second.opening,
            change_of_model: first.change_of_model + second.change_of_model,
            unwinding: first.unwinding + second.unwinding,
            change_in_unpaid: first.change_in_unpaid + second.change_in_unpaid,
            discount_on_changes: first.discount_on_changes + second.discount_on_changes,
            change_of_curve: first.change_of_curve + second.change_of_curve,
            closing: first.closing + second.closing,
        }),
    }
}

fn add_emergence(first: Emergence, second: Emergence) -> Emergence {
    let sum = |first: Option<f64>, second: Option<f64>| Some(first? + second?);
    Emergence {
        actual_paid: sum(first.actual_paid, second.actual_paid),
        expected_paid: sum(first.expected_paid, second.expected_paid),
        actual_incurred: sum(first.actual_incurred, second.actual_incurred),
        expected_incurred: sum(first.expected_incurred, second.expected_incurred),
    }
}
