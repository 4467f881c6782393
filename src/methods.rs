//! The valuations, and what they have in common.
//!
//! Each valuation is a [`Method`]. [`Prepared`] checks a JSON request for a method and runs it, as a pure,
//! synchronous function. Requests and results have the same fields as in the HTTP API. They may gain more,
//! so they are `#[non_exhaustive]`.

// These are the paths that every later release keeps. `Checks` and `Context` are left out on purpose: nobody
// can implement `Method` without naming them, so the trait stays free to grow.
#[doc(inline)]
pub use halley_method::{
    AmountSum, Bin, Cancelled, ComputePool, Control, ControlTotals, Cost, Distribution, DistributionLevel,
    Example, Failure, Family, FieldError, Figure, LargeResult, Limits, Method, MethodInfo, Outcome, Prepared,
    Records, Refusal, Report, RowsLeftOut, Severity, SimulatedValue, StorageError, Table, Warning,
};
#[doc(inline)]
pub use {
    halley_investment as investment, halley_life as life, halley_mortality as mortality,
    halley_non_life as non_life, halley_pension as pension,
};

/// The request fields that mean the same in every method.
pub mod vocabulary {
    #[doc(inline)]
    pub use halley_method::vocabulary::{
        AgeBasis, AgeFill, Ar1Returns, AssumptionRow, Bond, BuiltinTable, CarriereInverseWeibullLaw,
        CarriereLaw, CashFlow, ChiSquareTest, CirCalibration, CirModel, Closure, Compounding, Curve, Dash,
        Date, DateOrder, DatedCashFlow, DecimalMark, Extrapolation, FittedWorld, ForceDeviation, GarchWorld,
        GompertzLaw, HeligmanPollardLaw, Improvement, ImprovementRate, Innovations, InterestStressSize,
        InterestStresses, Interpolation, InvalidDate, KannistoLaw, Label, MakehamLaw,
        ModifiedHeligmanPollardLaw, Mortality, MortalityLaw, MortalityRate, MovingAverageReturns,
        OrnsteinUhlenbeckReturns, QuotedBond, RateModel, RateSpan, ReturnFit, ReturnModel, Rounding,
        ScenarioFactor, ScenarioModel, ScenarioSeries, SeriesSummary, SeriesTransform, SeriesValue,
        Simulation, SizesUsed, SmithWilson, Svensson, TableSource, Timing, TriangleCell, UnitRootTest,
        VasicekModel, WeibullLaw, YearlyReturn, YieldSeries, ZeroRate,
    };
}
