//! Checks the request, fills in its defaults, and decides what runs.
//!
//! | The request gives | What runs |
//! |---|---|
//! | `simulator` | A study on simulated squares |
//! | `triangle` | Every estimator on each triangle, and a study on whatever is known of their future |
//! | `triangle` and `simulate_like` | Every estimator on each triangle, and a study on squares like each |

use halley_actuarial::reserving::Unavailable;
use halley_method::vocabulary::{Segment, check_levels, check_one_of, check_probabilities};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::books::{self, Book};
use super::eligibility::GivenData;
use super::like_mine::FittedSquares;
use super::panel::Panel;
use super::projections::Settings;
use super::ranking::Loss;
use super::{
    Estimator, FittedSimulator, IntervalMethod, PriorError, ReservingComparisonRequest, Simulator,
    SquareShape, like_mine, parameters,
};

const DEFAULT_SQUARES: usize = 5000;
const DEFAULT_BOOTSTRAP_PATHS: usize = 1000;
/// The schema of `buhlmann_rate` allows no more, and its default is written back into the request.
const MAX_BUHLMANN_RATE: f64 = 2.0;
/// A simulated origin's premium is its expected ultimate, so its expected loss ratio is 1.
const SIMULATED_LOSS_RATIO: f64 = 1.0;
/// Two rates of growth that differ by less than this are the same but for rounding.
const RATE_TOLERANCE: f64 = 1e-9;
/// Claims have no finite variance if their Pareto shape is 2 or less. The paper's shape ends at exactly 2, so
/// a margin keeps rounding from lifting it over.
const INFINITE_VARIANCE_SHAPE: f64 = 2.0 + 1e-9;

/// A checked request.
#[derive(Debug)]
pub struct Plan {
    pub(super) source: Source,
    pub(super) books: Vec<Segment<Book>>,
    pub(super) has_valuation_date: bool,
    /// The panel has the expected loss ratio of the user's own triangles.
    pub(super) panel: Panel,
    /// What the request gives the estimators on the user's own triangles.
    pub(super) given_on_books: GivenData,
    pub(super) prior_error: PriorError,
    pub(super) intervals: Vec<IntervalMethod>,
    pub(super) coverage_levels: Vec<f64>,
    pub(super) bootstrapped_squares: usize,
    pub(super) bootstrap_paths: usize,
    pub(super) levels: Vec<f64>,
}

/// What the estimators are scored on.
#[derive(Debug)]
pub enum Source {
    Books,
    /// One simulator, which was given or was fitted to the only book.
    Simulator(SimulatedSquares),
    /// For each of several books, the simulator that was fitted to it, or the reason why none could be.
    LikeEachBook(Vec<Result<SimulatedSquares, Unavailable>>),
}

/// The squares that a study will draw.
#[derive(Debug)]
pub struct SimulatedSquares {
    pub simulator: Simulator,
    pub shape: SquareShape,
    pub count: usize,
    pub buhlmann_rate: f64,
}

impl SimulatedSquares {
    fn new(simulator: Simulator, shape: SquareShape, request: &mut ReservingComparisonRequest) -> Self {
        let count = *request.simulation.paths.get_or_insert(DEFAULT_SQUARES);
        let buhlmann_rate = request.buhlmann_rate.unwrap_or(simulator.trend(shape).min(MAX_BUHLMANN_RATE));
        Self { simulator, shape, count, buhlmann_rate }
    }

    /// The order from which the claims' moments are infinite.
    pub fn tail_index(&self) -> f64 {
        self.simulator.tail_index(self.shape.periods)
    }

    /// Without a finite variance, a mean of squared errors never settles, so it cannot rank the estimators.
    pub fn loss(&self) -> Loss {
        if self.tail_index() <= INFINITE_VARIANCE_SHAPE { Loss::Absolute } else { Loss::Squared }
    }
}

impl Plan {
    /// The books that were read without a fault.
    pub(super) fn usable_books(&self) -> impl Iterator<Item = &Book> {
        self.books.iter().filter_map(|segment| segment.content.as_ref().ok())
    }

    pub(super) fn simulations(&self) -> Vec<&SimulatedSquares> {
        match &self.source {
            Source::Books => Vec::new(),
            Source::Simulator(squares) => vec![squares],
            Source::LikeEachBook(fits) => fits.iter().flatten().collect(),
        }
    }

    /// The panel for the book with this index, which takes the trend of any simulator that was fitted to it.
    pub(super) fn book_panel(&self, book: usize) -> Panel {
        let mut panel = self.panel.clone();
        if let Source::LikeEachBook(fits) = &self.source
            && let Ok(squares) = &fits[book]
        {
            panel.buhlmann_rate = squares.buhlmann_rate;
        }
        panel
    }

    pub(super) fn simulation_panel(&self, squares: &SimulatedSquares) -> Panel {
        Panel::new(
            self.panel.estimators.clone(),
            squares.buhlmann_rate,
            Some(SIMULATED_LOSS_RATIO),
            self.panel.settings,
        )
    }

    /// The estimators that any of the simulations tells the truth about its claims.
    pub(super) fn favoured_estimators(&self) -> Vec<Estimator> {
        let favoured: Vec<Estimator> =
            self.simulations().into_iter().flat_map(|squares| self.favoured_by(squares)).collect();
        self.panel.estimators.iter().copied().filter(|estimator| favoured.contains(estimator)).collect()
    }

    pub(super) fn favoured_by(&self, squares: &SimulatedSquares) -> Vec<Estimator> {
        let PriorError { bias, volatility } = self.prior_error;
        let knows_truth = |estimator: &Estimator| match estimator {
            Estimator::Buhlmann => {
                (squares.buhlmann_rate - squares.simulator.trend(squares.shape)).abs() < RATE_TOLERANCE
            }
            Estimator::BornhuetterFerguson | Estimator::Benktander => bias == 0.0 && volatility == 0.0,
            // These set the level of the premiums from the claims, so their bias does not touch them.
            Estimator::CapeCod | Estimator::ClarkCapeCod | Estimator::Additive => volatility == 0.0,
            Estimator::LossDevelopment
            | Estimator::Regression1
            | Estimator::Regression2
            | Estimator::Regression3
            | Estimator::ChainLadder
            | Estimator::ClarkLdf
            | Estimator::TweedieGlm
            | Estimator::Munich
            | Estimator::CaseOutstanding
            | Estimator::BerquistSherman
            | Estimator::FrequencySeverity => false,
        };
        self.panel.estimators.iter().copied().filter(knows_truth).collect()
    }
}

pub fn build(request: &mut ReservingComparisonRequest, checks: &mut Checks) -> Option<Plan> {
    check_levels(&request.levels, checks);
    check_probabilities(&request.coverage_levels, "/coverage_levels", checks);
    refuse_first_repeat("/intervals", &request.intervals, checks);
    refuse_first_repeat("/estimators", request.estimators.as_deref().unwrap_or_default(), checks);
    let sources = [("simulator", request.simulator.is_some()), ("triangle", request.triangle.is_some())];
    check_one_of("", &sources, checks)?;

    let books = match &request.triangle {
        Some(cells) => books::read(cells, request, checks)?,
        None => Vec::new(),
    };
    let source = match request.simulate_like {
        Some(kind) => fitted_squares(kind, &books, request, checks)?,
        None => given_squares(request, checks).map_or(Source::Books, Source::Simulator),
    };
    refuse_shape_beside_triangle(request, checks);

    let given_on_books = GivenData::on_books(request, checks);
    Some(Plan {
        panel: choose_panel(request, &source, given_on_books, checks),
        source,
        books,
        has_valuation_date: request.as_at.is_some(),
        given_on_books,
        prior_error: request.prior_error,
        intervals: request.intervals.clone(),
        coverage_levels: request.coverage_levels.clone(),
        bootstrapped_squares: request.bootstrapped_squares,
        bootstrap_paths: *request.simulation.inner_paths.get_or_insert(DEFAULT_BOOTSTRAP_PATHS),
        levels: request.levels.clone(),
    })
}

fn refuse_first_repeat<T: PartialEq>(pointer: &str, items: &[T], checks: &mut Checks) {
    if let Some(index) = (0..items.len()).find(|&index| items[..index].contains(&items[index])) {
        checks.refuse(&format!("{pointer}/{index}"), ErrorCode::Duplicate, "repeats an earlier item");
    }
}

fn refuse_shape_beside_triangle(request: &ReservingComparisonRequest, checks: &mut Checks) {
    for (pointer, value) in [
        ("/periods", request.periods),
        ("/ages_per_origin", request.ages_per_origin),
        ("/newest_ages", request.newest_ages),
    ] {
        if value.is_some() && request.triangle.is_some() {
            checks.refuse(pointer, ErrorCode::Conflict, "is for a `simulator`; a triangle has its own ages");
        }
    }
}

/// The squares of the request's own simulator. This is `None` if it has no simulator.
fn given_squares(request: &mut ReservingComparisonRequest, checks: &mut Checks) -> Option<SimulatedSquares> {
    let simulator = request.simulator.as_mut()?;
    let periods = *request.periods.get_or_insert(parameters::default_periods(simulator));
    let ages_per_origin = request.ages_per_origin.unwrap_or(1);
    let newest_ages = request.newest_ages.unwrap_or(ages_per_origin);
    let shape = SquareShape { periods, ages_per_origin, newest_ages };
    parameters::complete(simulator, shape, checks);
    Some(SimulatedSquares::new(simulator.clone(), shape, request))
}

/// Fits a simulator to each book. The request is refused if none can be fitted.
fn fitted_squares(
    kind: FittedSimulator,
    books: &[Segment<Book>],
    request: &mut ReservingComparisonRequest,
    checks: &mut Checks,
) -> Option<Source> {
    if books.is_empty() {
        checks.refuse("/simulate_like", ErrorCode::Conflict, "needs a `triangle`, and no `simulator`");
        return None;
    }
    let mut fits = Vec::with_capacity(books.len());
    for segment in books {
        let book = segment.content.as_ref().or(Err("the triangle could not be read"));
        let fit = book.and_then(|book| like_mine::fit(kind, book));
        fits.push(
            fit.map(|FittedSquares { simulator, shape }| SimulatedSquares::new(simulator, shape, request)),
        );
    }

    if fits.iter().all(Result::is_err) {
        for (segment, reason) in books.iter().zip(fits.iter().filter_map(|fit| fit.as_ref().err())) {
            let subject = match &segment.name {
                Some(name) => format!("segment \"{}\"", shortened(name)),
                None => "this triangle".to_owned(),
            };
            checks.refuse(
                "/simulate_like",
                ErrorCode::Conflict,
                format!("cannot be fitted to {subject}: {reason}"),
            );
        }
        return None;
    }
    Some(if fits.len() == 1 { Source::Simulator(fits.pop()?.ok()?) } else { Source::LikeEachBook(fits) })
}

fn choose_panel(
    request: &mut ReservingComparisonRequest,
    source: &Source,
    given_on_books: GivenData,
    checks: &mut Checks,
) -> Panel {
    let given = match source {
        Source::Books => given_on_books,
        Source::Simulator(_) | Source::LikeEachBook(_) => GivenData::SIMULATED,
    };
    let estimators = given.choose(request, checks);
    let settings = Settings::of(request, &estimators);

    let buhlmann_rate = match source {
        Source::Books => *request.buhlmann_rate.get_or_insert(0.0),
        Source::Simulator(squares) => *request.buhlmann_rate.insert(squares.buhlmann_rate),
        // Each simulator has a default of its own, so none can be written back into the request.
        Source::LikeEachBook(_) => request.buhlmann_rate.unwrap_or(0.0),
    };
    Panel::new(estimators, buhlmann_rate, request.expected_loss_ratio, settings)
}
