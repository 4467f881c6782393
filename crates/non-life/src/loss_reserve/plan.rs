//! Checks the request, fills in its defaults, and fits each segment's chain ladder.
//!
//! The fit belongs here because it decides whether a segment has any figures. A request in which no segment
//! can be fitted is then refused at once, before it joins a queue.

use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::reserving::mack::MackOptions;
use halley_method::vocabulary::{
    LabelledTriangle, MAX_GRID_CELLS, Segment, Timing, TriangleInput, check_levels, check_tail_size,
};
use halley_method::{Checks, ErrorCode};

use super::exclusions::Exclusions;
use super::fit::FittedSegment;
use super::{ClaimBasis, LossReserveRequest, Tail, selected_reserves, tail};
use crate::development::benchmark::{Benchmark, BenchmarkRow};
use crate::development::peer_totals::{PeerFactors, PeerSums};

/// No more segments than this are bootstrapped at one time, which bounds the memory that their paths take.
pub const SEGMENTS_AT_ONCE: usize = 8;

const DEFAULT_PATHS: usize = 10_000;
/// By default, every cell and link ratio is listed only if the request has no more cells than this.
const MAX_CELLS_IN_DETAIL: usize = 5000;
/// It is also the latest time of a payment that `reserve-discounting` takes.
const MAX_DISCOUNTED_YEARS: f64 = 150.0;
const MAX_SELECTED_FACTOR: f64 = 1e6;
/// A listed premium has the same bound as an amount in the triangle.
const MAX_PREMIUM: f64 = 1e18;
/// A loss ratio above 1,000% is taken to be a percentage that was meant as a decimal.
const MAX_LOSS_RATIO: f64 = 10.0;

/// A checked request, with each segment's chain ladder or the fault that prevents one.
#[derive(Debug)]
pub struct Plan {
    pub(super) segments: Vec<Segment<FittedSegment>>,
    pub(super) basis: ClaimBasis,
    pub(super) timing: Timing,
    pub(super) mack: MackOptions,
    pub(super) tail: Option<Tail>,
    pub(super) cape_cod_trend: f64,
    pub(super) cape_cod_decay: f64,
    /// The number of paths for each segment. It is `None` if there is no bootstrap.
    pub(super) bootstrap_paths: Option<usize>,
    pub(super) re_reserving: bool,
    /// The curve on which the bootstrap's payments are discounted.
    pub(super) curve: Option<ZeroCurve>,
    pub(super) levels: Vec<f64>,
    pub(super) detail: bool,
}

impl Plan {
    /// The segments that have a chain ladder.
    pub(super) fn fitted_segments(&self) -> impl Iterator<Item = &FittedSegment> {
        self.segments.iter().filter_map(|segment| segment.content.as_ref().ok())
    }
}

pub fn build(request: &mut LossReserveRequest, checks: &mut Checks) -> Option<Plan> {
    if let Some(tail) = &request.tail {
        tail::check(tail, checks);
    }
    check_lists(request, checks);
    check_premium_sources(request, checks);
    check_levels(&request.levels, checks);
    let bootstrap_paths = fill_in_bootstrap(request, checks);

    let input = TriangleInput {
        cells: &request.triangle,
        cumulative: request.cumulative,
        absent_means_zero: request.absent_means_zero,
        development_months: request.development_months,
        as_at: request.as_at.as_ref(),
    };
    let triangles = input.segments(checks)?;
    checks.passed().ok()?;
    let mut segments = fit_segments(request, triangles, checks)?;
    selected_reserves::assign(request, &mut segments, checks);
    let curve = discount_curve(request, &segments, checks);

    let detail = *request.detail.get_or_insert(request.triangle.len() <= MAX_CELLS_IN_DETAIL);
    Some(Plan {
        segments,
        basis: request.basis,
        timing: request.timing,
        mack: MackOptions {
            deviation_rule: request.deviation_rule,
            tail_sigma: request.tail.and_then(|tail| tail.process_deviation),
            tail_error: request.tail.and_then(|tail| tail.standard_error),
        },
        tail: request.tail,
        cape_cod_trend: request.cape_cod_trend,
        cape_cod_decay: request.cape_cod_decay,
        bootstrap_paths,
        re_reserving: request.re_reserving == Some(true),
        curve,
        levels: request.levels.clone(),
        detail,
    })
}

/// Fits every segment. One that fails keeps its fault, and the request is refused only if they all fail.
fn fit_segments(
    request: &LossReserveRequest,
    triangles: Vec<Segment<LabelledTriangle>>,
    checks: &mut Checks,
) -> Option<Vec<Segment<FittedSegment>>> {
    let is_only_segment = triangles.len() == 1;
    let benchmark_rows = request.benchmark.iter().flatten().enumerate().map(|(index, row)| BenchmarkRow {
        index,
        segment: row.segment.as_ref().map(|label| label.0.as_str()),
        development: &row.development.0,
        factor: row.factor,
    });
    let mut benchmark = Benchmark::read(benchmark_rows, checks)?;
    let mut exclusions = Exclusions::new(request);
    let peer_factors = peer_factors(request, &triangles, &mut exclusions);

    let mut cell_count = 0;
    let mut segments = Vec::with_capacity(triangles.len());
    for triangle in triangles {
        segments.push(triangle.and_then(|name, data| {
            let excluded = exclusions.links_in(name, &data)?;
            let mut borrowed = benchmark.factors_for(name, &data)?;
            peer_factors.fill(&data, &mut borrowed);
            cell_count += data.triangle.origins() * borrowed.len();

            let fitted = FittedSegment::new(request, data, excluded, &borrowed)?;
            // Faulty premiums refuse a single triangle. Among many segments, they cost that segment only its
            // expected-loss methods.
            match fitted.priors {
                Some(Err(fault)) if is_only_segment => Err(fault),
                _ => Ok(fitted),
            }
        }));
        if cell_count > MAX_GRID_CELLS {
            let complaint =
                format!("with its borrowed steps spans more than {MAX_GRID_CELLS} cells, the limit");
            checks.refuse("/triangle", ErrorCode::TooLong, complaint);
            return None;
        }
    }
    Segment::check_any(&segments, checks)?;
    exclusions.check_all_matched(checks);
    benchmark.check_matched(checks);
    Some(segments)
}

/// The factors of each peer group's total. There are none unless the request borrows from it.
fn peer_factors(
    request: &LossReserveRequest,
    triangles: &[Segment<LabelledTriangle>],
    exclusions: &mut Exclusions,
) -> PeerFactors {
    if request.borrow_from_total != Some(true) {
        return PeerFactors::default();
    }
    let mut sums = PeerSums::default();
    for segment in triangles {
        if let Ok(data) = &segment.content
            && let Ok(excluded) = exclusions.links_in(segment.name.as_deref(), data)
        {
            sums.add(data, &excluded);
        }
    }
    sums.into_factors(&request.selection())
}

/// The request's curve, which must reach the last payment of any segment.
fn discount_curve(
    request: &LossReserveRequest,
    segments: &[Segment<FittedSegment>],
    checks: &mut Checks,
) -> Option<ZeroCurve> {
    let curve = request.curve.as_ref()?;
    if request.basis == ClaimBasis::Incurred {
        checks.refuse(
            "/curve",
            ErrorCode::Conflict,
            "needs a `paid` `basis`, since incurred values give no cash flows",
        );
        return None;
    }
    let fitted = segments.iter().filter_map(|segment| segment.content.as_ref().ok());
    let last_times = fitted.map(|fitted| fitted.payment_time(fitted.payment_steps() - 1, request.timing));
    let last_time = last_times.fold(0.0, f64::max);
    if last_time > MAX_DISCOUNTED_YEARS {
        let complaint = format_args!(
            "discounts for at most {MAX_DISCOUNTED_YEARS} years, and the payments run for {last_time}; lower \
             `tail.periods`"
        );
        checks.refuse("/curve", ErrorCode::OutOfRange, complaint);
        return None;
    }
    curve.check("/curve", last_time, checks)
}

/// Checks the range of each item in the lists of numbers, which their schemas do not bound.
fn check_lists(request: &LossReserveRequest, checks: &mut Checks) {
    checks.check_each(
        "/selected_factors",
        request.selected_factors.iter().copied(),
        |factor| factor > 0.0 && factor <= MAX_SELECTED_FACTOR,
        "above 0 and at most a million",
    );
    if let Some(premiums) = &request.premium {
        checks.check_each(
            "/premium",
            premiums.iter().copied(),
            |premium| (0.0..=MAX_PREMIUM).contains(&premium),
            "from 0 to 1e18",
        );
    }
    if let Some(loss_ratios) = &request.expected_loss_ratios {
        checks.check_each(
            "/expected_loss_ratios",
            loss_ratios.iter().copied(),
            |ratio| (0.0..=MAX_LOSS_RATIO).contains(&ratio),
            "from 0 to 10 (write 75% as 0.75)",
        );
    }
}

/// Premiums and loss ratios can each be given in two ways. This checks that neither is given in both, and
/// that a loss ratio has premiums to apply to.
fn check_premium_sources(request: &LossReserveRequest, checks: &mut Checks) {
    let has_premium_list = request.premium.is_some();
    let has_premium_column = request.triangle.iter().any(|cell| cell.premium.is_some());
    let is_segmented = request.triangle.iter().any(|cell| cell.segment != request.triangle[0].segment);

    if has_premium_list && (has_premium_column || is_segmented) {
        checks.refuse("/premium", ErrorCode::Conflict, "is for a single triangle with no `premium` column");
    }
    if request.expected_loss_ratio.is_some() && request.expected_loss_ratios.is_some() {
        let complaint = "takes the place of `expected_loss_ratio`; give only one";
        checks.refuse("/expected_loss_ratios", ErrorCode::Conflict, complaint);
    }
    if request.has_loss_ratio() && !has_premium_list && !has_premium_column {
        let complaint = "is required with an expected loss ratio, as a list or as a column of the triangle";
        checks.refuse("/premium", ErrorCode::MissingField, complaint);
    }
}

/// Decides whether the bootstrap runs, and returns its number of paths if it does.
fn fill_in_bootstrap(request: &mut LossReserveRequest, checks: &mut Checks) -> Option<usize> {
    let is_needed = request.re_reserving == Some(true) || request.curve.is_some();
    let is_wanted = *request.bootstrap.get_or_insert(is_needed || request.simulation.is_some());
    if is_needed && !is_wanted {
        checks.refuse("/bootstrap", ErrorCode::Conflict, "is false, but `re_reserving` and `curve` need it");
    }
    // The number of paths depends on the levels, so it is found only for a request with no fault so far.
    if !is_wanted || checks.passed().is_err() {
        return None;
    }
    let paths = request.simulation.get_or_insert_default().fill_in_paths(DEFAULT_PATHS, &request.levels);
    check_tail_size(paths, &request.levels, "/simulation/paths", checks);
    Some(paths)
}
