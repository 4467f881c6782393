//! Restates a cumulative triangle with longer origins, or longer steps of development.
//!
//! Origins are added together at the same valuation date, and not at the same age. The dates that are kept
//! are those a whole number of new steps before the latest.

use halley_actuarial::reserving::Triangle;
use halley_method::vocabulary::{Fault, Label, LabelledTriangle, Segment, TriangleCell, TriangleInput};
use halley_method::{Cancelled, Checks, Context, ErrorCode, WarningCode};
use halley_table::shortened;

use super::calendar::{Calendar, Grains, MAX_CELLS, Place};
use super::{
    ClaimTrianglesRequest, ClaimTrianglesResult, LatestFigures, MeasureTriangles, Reconciliation, Rows,
    SegmentTriangles,
};

#[derive(Debug)]
pub struct RegrainPlan {
    segments: Vec<Segment<Source>>,
}

/// One segment's triangle, with the calendar that it is to have.
#[derive(Debug)]
struct Source {
    data: LabelledTriangle,
    calendar: Calendar,
    /// The old origins that make up each new one.
    members: Vec<Vec<usize>>,
}

impl RegrainPlan {
    pub fn new(
        request: &ClaimTrianglesRequest,
        cells: &[TriangleCell],
        grains: Grains,
        checks: &mut Checks,
    ) -> Option<Self> {
        let Some(cumulative) = request.cumulative else {
            checks.refuse("/cumulative", ErrorCode::MissingField, "is required with `triangle`");
            return None;
        };
        let as_at = request.valuation_date.map(|date| Label(date.to_string()));
        let development_months = request.development_months;
        let input = TriangleInput {
            cells,
            cumulative,
            absent_means_zero: false,
            development_months,
            as_at: as_at.as_ref(),
        };
        let segments = input.segments(checks)?.into_iter();
        let plan = Self {
            segments: segments.map(|segment| segment.and_then(|_, data| Source::new(data, grains))).collect(),
        };
        Segment::check_any(&plan.segments, checks)?;

        if plan.cell_count() > MAX_CELLS {
            checks.refuse(
                "/triangle",
                ErrorCode::TooLong,
                format!("would have more than {MAX_CELLS} cells, which is the limit"),
            );
            return None;
        }
        for source in plan.sources() {
            source.calendar.warn_of_part_period(checks);
            source.warn_of_gaps(checks);
        }
        Some(plan)
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        self.segments.iter().filter_map(|segment| segment.content.as_ref().ok())
    }

    pub fn cell_count(&self) -> usize {
        self.sources().map(|source| source.calendar.cell_count()).sum()
    }
}

impl Source {
    fn new(data: LabelledTriangle, grains: Grains) -> Result<Self, Fault> {
        let axes = &data.axes;
        for (field, new, old) in [
            ("/origin_grain", grains.origin_months, axes.origin_months),
            ("/development_grain", grains.step_months, axes.step_months),
        ] {
            if new % old != 0 {
                let complaint =
                    format!("is {new} months, but the triangle's is {old}; a grain can only be made longer");
                return Err(Fault::new(field, ErrorCode::Conflict, complaint));
            }
        }
        let origins = 0..data.triangle.origins();
        let latest_month = |origin| axes.valuation_month(origin, data.triangle.latest_age(origin));
        let end = origins.clone().map(latest_month).max().unwrap_or_default();
        if origins.clone().any(|origin| {
            (start_of(&data, origin) - grains.origin_start(start_of(&data, origin))) % axes.origin_months != 0
        }) {
            let complaint = "falls inside the triangle's own origins, which cannot be split";
            return Err(Fault::new("/year_end_month", ErrorCode::Conflict, complaint));
        }
        let calendar =
            Calendar::new(grains, start_of(&data, 0), end.max(start_of(&data, origins.end - 1) + 1));
        if calendar.has_too_many_periods() {
            return Err(Fault::new("/triangle", ErrorCode::TooLong, "spans too many periods"));
        }

        let mut members = vec![Vec::new(); calendar.origin_count()];
        for origin in origins {
            members[calendar.origin_of(start_of(&data, origin))].push(origin);
        }
        // Origins after the last one that was sent are unknown, and not empty.
        members.truncate(members.iter().rposition(|members| !members.is_empty()).map_or(0, |last| last + 1));
        Ok(Self { data, calendar, members })
    }

    /// A new cell is unknown if any of the old cells in it is.
    fn value_at(&self, place: Place) -> Option<f64> {
        let end = self.calendar.end_of(place);
        let members = &self.members[place.origin];
        let mut sum = members.first().map(|_| 0.0)?;
        for &origin in members.iter().filter(|&&origin| start_of(&self.data, origin) < end) {
            let months_after_first_age = end - self.data.axes.valuation_month(origin, 0);
            let step_months = self.data.axes.step_months;
            if months_after_first_age % step_months != 0 {
                return None;
            }
            sum += self
                .data
                .triangle
                .get(origin, usize::try_from(months_after_first_age / step_months).ok()?)?;
        }
        Some(sum)
    }

    fn rows(&self) -> Rows {
        let row = |origin| {
            (0..self.calendar.age_count(origin)).map(|age| self.value_at(Place { origin, age })).collect()
        };
        (0..self.members.len()).map(row).collect()
    }

    /// Origins that stay as they are keep their labels, which may be mere numbers.
    fn labels(&self) -> Vec<String> {
        let mut labels = self.calendar.labels();
        labels.truncate(self.members.len());
        if self.calendar.grains.origin_months == self.data.axes.origin_months {
            for (label, members) in labels.iter_mut().zip(&self.members) {
                if let Some(&origin) = members.first() {
                    label.clone_from(&self.data.axes.origins[origin]);
                }
            }
        }
        labels
    }

    fn premiums(&self) -> Option<Vec<Option<f64>>> {
        let premium_of = |members: &Vec<usize>| {
            members.first()?;
            members.iter().map(|&origin| self.data.premiums[origin]).sum()
        };
        self.data.premiums.iter().any(Option::is_some).then(|| self.members.iter().map(premium_of).collect())
    }

    fn warn_of_gaps(&self, checks: &mut Checks) {
        let old_months = self.data.axes.origin_months;
        let labels = self.labels();
        for (origin, members) in self.members.iter().enumerate() {
            let start = self.calendar.start_of(origin);
            let months = self.calendar.grains.origin_months.min(self.calendar.end - start);
            let label = shortened(&labels[origin]);
            let latest = Place { origin, age: self.calendar.age_count(origin) - 1 };
            if !members.is_empty() && (members.len() as i64) * old_months < months {
                let message = format!(
                    "The triangle has only some of the periods of {label}; the others count as empty."
                );
                checks.warn(WarningCode::BlankOrigins, message);
            } else if !members.is_empty() && self.value_at(latest).is_none() {
                let message = format!(
                    "Origin {label} has no value on the latest diagonal, since a part of it has none."
                );
                checks.warn(WarningCode::StaleOrigins, message);
            }
        }
    }
}

fn start_of(data: &LabelledTriangle, origin: usize) -> i64 {
    data.axes.valuation_month(origin, 0) - data.axes.age_in_months(0)
}

fn latest_sum(triangle: &Triangle) -> f64 {
    (0..triangle.origins()).map(|origin| triangle.latest(origin)).sum()
}

pub fn run(plan: &RegrainPlan, context: &Context) -> Result<ClaimTrianglesResult, Cancelled> {
    let mut segments = Vec::new();
    for Segment { name, content } in &plan.segments {
        context.check()?;
        let unfilled = SegmentTriangles { segment: name.clone(), ..SegmentTriangles::default() };
        segments.push(match content {
            Ok(source) => SegmentTriangles {
                origins: source.labels(),
                ages: source.calendar.ages(),
                triangles: MeasureTriangles { value: Some(source.rows()), ..MeasureTriangles::default() },
                premiums: source.premiums(),
                ..unfilled
            },
            Err(fault) => SegmentTriangles { reason: Some(fault.reason()), ..unfilled },
        });
    }

    let total = LatestFigures::of(segments.iter().map(|segment| &segment.triangles));
    let calendar = plan.sources().map(|source| source.calendar).max_by_key(|calendar| calendar.end);
    let calendar = calendar.expect("planning has found a segment that can be used");
    Ok(ClaimTrianglesResult {
        valuation_date: calendar.last_day().map(|day| day.to_string()),
        origin_months: calendar.grains.origin_months,
        development_months: calendar.grains.step_months,
        elapsed_share: calendar.elapsed_share(),
        total,
        segments,
        reconciliation: vec![reconcile(plan, total.value.unwrap_or_default())],
        rows: None,
        closed_by: None,
        large_losses: None,
        claims: None,
    })
}

fn reconcile(plan: &RegrainPlan, in_triangles: f64) -> Reconciliation {
    let mut visible = 0.0;
    let mut sent = 0.0;
    for Source { data, .. } in plan.sources() {
        visible += latest_sum(&data.triangle);
        sent += latest_sum(data.outcome.as_ref().unwrap_or(&data.triangle));
    }
    let line = Reconciliation {
        measure: "value".to_owned(),
        sent,
        before_start: 0.0,
        after_valuation: sent - visible,
        excess: 0.0,
        in_triangles,
        difference: 0.0,
    };
    line.with_difference(sent.abs().max(visible.abs()))
}
