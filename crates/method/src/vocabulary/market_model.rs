//! The field `real_world`, where it is a fitted scenario model, and the paths of the market that it gives.

use halley_actuarial::rates::curve::{Conventions, ZeroCurve, ZeroQuote};
use halley_actuarial::rates::scenario_generator::{Generator, Paths};
use halley_numerics::simulation::random::Stream;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    Compounding, Extrapolation, Innovations, Interpolation, Label, ScenarioModel, ZERO_RATE_RANGE,
    check_has_no_steps, check_last_tenor,
};
use crate::{Cancelled, Checks, Context, ErrorCode};

const POINTER: &str = "/real_world";

/// A model of how the market really moves, written as `reserve-risk` takes it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum FittedWorld {
    OrthogonalGarch(GarchWorld),
}

/// A fitted scenario model, with the part that each of its series plays. A few factors whose volatility
/// changes over time (orthogonal GARCH) move a set of yields and an index.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GarchWorld {
    /// Your own parameters, or the `factors` and `series` tables of an `economic-scenarios` job together with
    /// its steps per year.
    pub model: ScenarioModel,
    /// The distribution of the random shocks to the factors.
    #[schema(default = "normal")]
    pub innovations: Innovations,
    /// The series that make up the zero curve, in rising tenor. They are required if anything depends on
    /// interest rates.
    #[schema(max_items = 300, default = json!([]))]
    pub yields: Vec<YieldSeries>,
    /// The name of the series that is the price index. It is required if anything depends on shares.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<Label>,
    /// How the yields compound.
    #[schema(default = "annual")]
    pub compounding: Compounding,
    /// How each curve runs between tenors.
    #[schema(default = "log_linear")]
    pub interpolation: Interpolation,
    /// How each curve runs beyond its last tenor.
    #[schema(default = "none")]
    pub extrapolation: Extrapolation,
}

/// A series of the model that is a zero rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YieldSeries {
    /// The name of the series in the model.
    pub series: Label,
    /// The years to maturity of that zero rate.
    #[schema(minimum = 0.001, maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub tenor: f64,
}

/// A series of the generator that is a point on the zero curve.
#[derive(Debug, Clone, Copy)]
pub struct GeneratedYield {
    /// The years to maturity.
    pub tenor: f64,
    /// The series' position among the generator's series.
    pub series: usize,
}

/// A generator, and the part that each of its series plays in the market.
#[derive(Debug, Clone)]
pub struct MarketModel {
    pub generator: Generator,
    steps_per_year: usize,
    /// The points of the curve, in rising tenor. There may be none.
    pub yields: Vec<GeneratedYield>,
    /// The position of the series that is the equity index, if there is one.
    pub index: Option<usize>,
    conventions: Conventions,
}

#[doc(hidden)]
impl FittedWorld {
    pub fn check(&self, checks: &mut Checks) -> Option<MarketModel> {
        let Self::OrthogonalGarch(world) = self;
        world.check(checks)
    }
}

impl GarchWorld {
    #[doc(hidden)]
    pub fn check(&self, checks: &mut Checks) -> Option<MarketModel> {
        let generator = self.model.check(self.innovations, "/real_world/model", checks)?.generator;
        let mut find_series = |name: &Label, must_be_price: bool, pointer: &str| {
            let series = self.model.index_of(name, pointer, checks)?;
            if generator.series[series].is_price != must_be_price {
                let transform = if must_be_price { "log_return" } else { "difference" };
                let complaint = format!("must be a series whose `transform` is `{transform}`");
                checks.refuse(pointer, ErrorCode::Conflict, complaint);
            }
            Some(series)
        };
        let mut index = None;
        if let Some(name) = &self.index {
            index = Some(find_series(name, true, "/real_world/index")?);
        }
        let mut yields = Vec::with_capacity(self.yields.len());
        for (row, point) in self.yields.iter().enumerate() {
            let series = find_series(&point.series, false, &format!("/real_world/yields/{row}/series"))?;
            yields.push(GeneratedYield { tenor: point.tenor, series });
        }
        if !yields.is_sorted_by(|shorter, longer| shorter.tenor < longer.tenor) {
            refuse_yields(checks);
            return None;
        }

        let Self { compounding, interpolation, extrapolation, .. } = *self;
        check_has_no_steps(interpolation, POINTER, checks)?;
        let conventions = Conventions { compounding, interpolation, extrapolation };
        Some(MarketModel { generator, steps_per_year: self.model.steps_per_year, yields, index, conventions })
    }
}

fn refuse_yields(checks: &mut Checks) {
    let complaint =
        "must give the curve's series in rising tenor, since the answer depends on interest rates";
    checks.refuse("/real_world/yields", ErrorCode::MissingField, complaint);
}

impl MarketModel {
    /// Checks that the curves can price a payment that is `years` away.
    pub fn check_reaches(&self, years: f64, checks: &mut Checks) -> Option<()> {
        match self.yields.last() {
            Some(last) => check_last_tenor(
                "/real_world/yields",
                last.tenor,
                years,
                self.conventions.extrapolation,
                checks,
            ),
            None if years > 0.0 => {
                refuse_yields(checks);
                None
            }
            None => Some(()),
        }
    }

    /// The time to take one path through one year.
    pub fn year_nanoseconds(&self) -> f64 {
        self.steps_per_year as f64 * self.generator.step_nanoseconds()
    }

    /// Takes one tile of paths through so many years, and shows them to `visit` at the end of each.
    pub fn follow(
        &self,
        years: usize,
        stream: Stream,
        context: &Context,
        mut visit: impl FnMut(usize, &Paths),
    ) -> Result<(), Cancelled> {
        let mut paths = self.generator.start(stream);
        let mut draws = Vec::new();
        for year in 1..=years {
            context.check()?;
            for _ in 0..self.steps_per_year {
                self.generator.step(&mut paths, &mut draws);
            }
            visit(year, &paths);
        }
        Ok(())
    }

    /// Like [`Self::curve_on`], this needs at least one yield.
    pub fn starting_curve(&self) -> ZeroCurve {
        self.curve(|series| self.generator.series[series].start)
    }

    pub fn curve_on(&self, paths: &Paths, lane: usize) -> ZeroCurve {
        self.curve(|series| paths.states[series][lane])
    }

    fn curve(&self, level: impl Fn(usize) -> f64) -> ZeroCurve {
        let quote = |point: &GeneratedYield| ZeroQuote {
            tenor: point.tenor,
            rate: level(point.series).clamp(ZERO_RATE_RANGE.start, ZERO_RATE_RANGE.end),
        };
        ZeroCurve::new(self.yields.iter().map(quote).collect(), self.conventions)
    }

    /// ln(S(t) / S(0)) on one path, where S is the index. The generator holds a price as its logarithm.
    pub fn log_index_on(&self, paths: &Paths, lane: usize) -> f64 {
        self.index.map_or(0.0, |series| paths.states[series][lane] - self.generator.series[series].start)
    }
}
