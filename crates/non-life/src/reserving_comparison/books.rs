//! Reads the user's own triangles, which are called books here to tell them from simulated squares. A book
//! whose future is known is split into the part that the estimators may see and its true reserves.

use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::clark::AgeGrid;
use halley_method::vocabulary::{Fault, LabelledTriangle, Segment, TriangleCell, TriangleInput};
use halley_method::{Checks, ErrorCode};

use super::ReservingComparisonRequest;
use super::known::KnownTriangle;
use super::measures::MeasureTables;

/// The first regression inverts a matrix with a row for each origin and age, so their sum is limited.
const MAX_ORIGINS_AND_AGES: usize = 500;

#[derive(Debug)]
pub struct Book {
    pub data: LabelledTriangle,
    /// The number of origins before the book began, which have neither claims nor premium.
    pub empty_origins: usize,
    /// The visible part of the origins after those.
    pub known: KnownTriangle,
    /// The true reserve of each origin, if every origin is known up to the last age.
    pub true_reserves: Option<Vec<f64>>,
}

/// Reads a book for each segment. One that fails keeps its fault, and the request is refused only if all
/// fail.
pub fn read(
    cells: &[TriangleCell],
    request: &ReservingComparisonRequest,
    checks: &mut Checks,
) -> Option<Vec<Segment<Book>>> {
    let Some(cumulative) = request.cumulative else {
        checks.refuse("/cumulative", ErrorCode::MissingField, "is required with `triangle`");
        return None;
    };
    let input = TriangleInput {
        cells,
        cumulative,
        absent_means_zero: request.absent_means_zero,
        development_months: request.development_months,
        as_at: request.as_at.as_ref(),
    };
    let has_valuation_date = request.as_at.is_some();

    let segments = input.segments(checks)?;
    let tables = MeasureTables::read(request, input, checks)?;
    let mut books = Vec::new();
    for segment in segments {
        books.push(segment.and_then(|name, data| Book::new(name, data, &tables, has_valuation_date)));
    }
    Segment::check_any(&books, checks)?;
    Some(books)
}

impl Book {
    fn new(
        segment: Option<&str>,
        mut data: LabelledTriangle,
        tables: &MeasureTables,
        has_valuation_date: bool,
    ) -> Result<Self, Fault> {
        check_shape(&data.triangle)?;
        if !has_valuation_date && is_complete_square(&data.triangle) {
            let visible = as_at_newest_origin(&data);
            data.outcome = Some(data.triangle);
            data.triangle = visible;
        }

        let triangle = &data.triangle;
        let has_premiums = data.premiums.iter().any(Option::is_some);
        let premiums = if has_premiums { data.usable_premiums(&data.premiums).ok() } else { None };
        let has_begun = |&origin: &usize| {
            triangle.has_claims(origin) || data.premiums[origin].is_some_and(|premium| premium > 0.0)
        };
        let empty_origins = (0..triangle.origins()).find(has_begun).unwrap_or_default();

        let origins = empty_origins..triangle.origins();
        let known = KnownTriangle::from_cumulative(
            Triangle::new(origins.clone().map(|origin| triangle.row(origin).to_vec()).collect()),
            origins.map(|origin| data.axes.position(origin) as i32).collect(),
            AgeGrid {
                origin_months: data.axes.origin_months as f64,
                first_age_months: data.axes.age_in_months(0) as f64,
                step_months: data.axes.step_months as f64,
            },
            premiums.map(|premiums| premiums[empty_origins..].to_vec()),
            tables.of_book(segment, &data, empty_origins)?,
        );
        let true_reserves = true_reserves(&data);
        Ok(Self { data, empty_origins, known, true_reserves })
    }

    /// Extends a list that has an item for each origin of `known` to all the book's origins.
    pub fn for_all_origins<T: Default + Clone>(&self, items: Vec<T>) -> Vec<T> {
        [vec![T::default(); self.empty_origins], items].concat()
    }
}

fn check_shape(triangle: &Triangle) -> Result<(), Fault> {
    if triangle.has_holes() {
        let complaint = "has unknown cells before known ones, and the estimators need every increment";
        return Err(Fault::new("/triangle", ErrorCode::MissingField, complaint));
    }
    if triangle.origins() + triangle.ages() > MAX_ORIGINS_AND_AGES {
        let complaint = format!("has more than {MAX_ORIGINS_AND_AGES} origins and ages together");
        return Err(Fault::new("/triangle", ErrorCode::TooLong, complaint));
    }
    Ok(())
}

/// Whether there are several origins, and all have reached the last age.
fn is_complete_square(triangle: &Triangle) -> bool {
    triangle.origins() > 1 && triangle.first_open_step() == triangle.ages() - 1
}

/// The cells that were known when the newest origin had only its first value.
fn as_at_newest_origin(data: &LabelledTriangle) -> Triangle {
    let origin_count = data.triangle.origins();
    let valuation_month = data.axes.valuation_month(origin_count - 1, 0);

    let mut rows = vec![Vec::new(); origin_count];
    for (origin, row) in rows.iter_mut().enumerate() {
        for (age, &value) in data.triangle.row(origin).iter().enumerate() {
            if data.axes.valuation_month(origin, age) <= valuation_month {
                row.push(value);
            }
        }
    }
    Triangle::new(rows)
}

/// An origin's true reserve is its value at the triangle's last age, less its latest visible value.
fn true_reserves(data: &LabelledTriangle) -> Option<Vec<f64>> {
    let outcome = data.outcome.as_ref()?;
    let last_age = data.triangle.ages() - 1;
    let mut reserves = Vec::new();
    for origin in 0..data.triangle.origins() {
        reserves.push(outcome.get(origin, last_age)? - data.triangle.latest(origin));
    }
    Some(reserves)
}
