//! Every kind of warning, with its stable code and its severity.

use super::Severity;

macro_rules! warning_codes {
    ($($severity:ident { $($variant:ident = $name:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum WarningCode {
            $($($variant,)*)*
        }

        impl WarningCode {
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$variant => $name,)*)*
                }
            }

            /// `table_reading` is also the code of notes, which say their own severity.
            pub fn severity(self) -> Severity {
                match self {
                    $($(Self::$variant)|* => Severity::$severity,)*
                }
            }
        }
    };
}

impl WarningCode {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }
}

warning_codes! {
    Caveat {
        AgesLeftOut = "ages_left_out",
        AgesWithoutDeaths = "ages_without_deaths",
        AsPublished = "as_published",
        ChildhoodUnidentified = "childhood_unidentified",
        CurveExtrapolated = "curve_extrapolated",
        ErrorsDoNotAdd = "errors_do_not_add",
        FTestUnreliable = "f_test_unreliable",
        FavouredEstimator = "favoured_estimator",
        FlatRate = "flat_rate",
        GuaranteeLimits = "guarantee_limits",
        HandicappedEstimator = "handicapped_estimator",
        HeavyTail = "heavy_tail",
        IncurredBasis = "incurred_basis",
        InfiniteVariance = "infinite_variance",
        MeasureLeftOut = "measure_left_out",
        MeasuresDiffer = "measures_differ",
        NearlyCertain = "nearly_certain",
        NestedBias = "nested_bias",
        NoEarliestAge = "no_earliest_age",
        NoTail = "no_tail",
        NoTrendRule = "no_trend_rule",
        ParametersKnown = "parameters_known",
        PartUnavailable = "part_unavailable",
        PortfolioOnly = "portfolio_only",
        PremiumUnknown = "premium_unknown",
        RateFloor = "rate_floor",
        ScreensOnly = "screens_only",
        ShortPositions = "short_positions",
        SimplifiedModel = "simplified_model",
        Simulated = "simulated",
        SingleStart = "single_start",
        SpreadsTakenAsCertain = "spreads_taken_as_certain",
        SurplusAvoided = "surplus_avoided",
        TableClosed = "table_closed",
        TailLength = "tail_length",
        TransformPastOneYear = "transform_past_one_year",
        TrimmedRatios = "trimmed_ratios",
        UnitRootUnclear = "unit_root_unclear",
        VolatilityFitted = "volatility_fitted",
        WeightedYears = "weighted_years",
        ZeroBestEstimate = "zero_best_estimate",
    }
    Doubt {
        AccountInDebt = "account_in_debt",
        AgesMissing = "ages_missing",
        AggregateRow = "aggregate_row",
        BlankCells = "blank_cells",
        BondsTooShort = "bonds_too_short",
        CalendarEffect = "calendar_effect",
        CheapCapital = "cheap_capital",
        CorrelationsRepaired = "correlations_repaired",
        CurvesDiffer = "curves_differ",
        DefaultSeries = "default_series",
        DegenerateMarket = "degenerate_market",
        EarlierValuation = "earlier_valuation",
        EstimatorFailed = "estimator_failed",
        Explosive = "explosive",
        FallingValues = "falling_values",
        FarScenario = "far_scenario",
        FellerCondition = "feller_condition",
        FewSquares = "few_squares",
        FewValues = "few_values",
        FirstYear = "first_year",
        FitNotConverged = "fit_not_converged",
        FitOnBound = "fit_on_bound",
        FragileScale = "fragile_scale",
        FullyDeveloped = "fully_developed",
        HighCost = "high_cost",
        HighCv = "high_cv",
        HighMultiplier = "high_multiplier",
        HighRate = "high_rate",
        HighVolatility = "high_volatility",
        InaccurateRecursion = "inaccurate_recursion",
        Infeasible = "infeasible",
        InfiniteKurtosis = "infinite_kurtosis",
        IntegratedVariance = "integrated_variance",
        LateFirstPayment = "late_first_payment",
        LayersOverlap = "layers_overlap",
        LowPrecision = "low_precision",
        MartingaleCheckFailed = "martingale_check_failed",
        MeanReversionFitted = "mean_reversion_fitted",
        MinimumMissed = "minimum_missed",
        MissingInBase = "missing_in_base",
        MortalityRises = "mortality_rises",
        MuchExtrapolated = "much_extrapolated",
        NearUnitRoot = "near_unit_root",
        NegativeContribution = "negative_contribution",
        NegativeFund = "negative_fund",
        NegativeGuarantee = "negative_guarantee",
        NegativePremiums = "negative_premiums",
        NegativeReinsuranceCost = "negative_reinsurance_cost",
        NegativeReserve = "negative_reserve",
        NetIncome = "net_income",
        NeverPaid = "never_paid",
        NoAccidentHump = "no_accident_hump",
        NoBacktest = "no_backtest",
        NoBreakEven = "no_break_even",
        NoDesign = "no_design",
        NoReversion = "no_reversion",
        NoSkill = "no_skill",
        NoTrend = "no_trend",
        NoYield = "no_yield",
        NotAdmissible = "not_admissible",
        NotConverged = "not_converged",
        NotInvertible = "not_invertible",
        NumberedPeriods = "numbered_periods",
        OddForwardRate = "odd_forward_rate",
        OddMortality = "odd_mortality",
        OftenBounded = "often_bounded",
        OnBound = "on_bound",
        OpenCountRises = "open_count_rises",
        PandemicYears = "pandemic_years",
        PastRetirementAge = "past_retirement_age",
        PathsDropped = "paths_dropped",
        PoorFit = "poor_fit",
        PremiumsEndEarly = "premiums_end_early",
        RateOutOfReach = "rate_out_of_reach",
        RatesFall = "rates_fall",
        RatesFloored = "rates_floored",
        RedrawnPaths = "redrawn_paths",
        ResidualTests = "residual_tests",
        RisingDiscountFactor = "rising_discount_factor",
        RollForwardGap = "roll_forward_gap",
        SegmentsFailed = "segments_failed",
        SegmentsNotScored = "segments_not_scored",
        SelectRates = "select_rates",
        SeveralBookYields = "several_book_yields",
        SeveralYields = "several_yields",
        ShortHistory = "short_history",
        ShortHorizon = "short_horizon",
        ShortOfCapital = "short_of_capital",
        SimilarLabels = "similar_labels",
        StaleMortality = "stale_mortality",
        StaleOrigins = "stale_origins",
        TableReading = "table_reading",
        TooWidelySpread = "too_widely_spread",
        TotalRow = "total_row",
        TotalsDiffer = "totals_differ",
        TriangleAssumption = "triangle_assumption",
        UnequalBooks = "unequal_books",
        UnmatchedGroups = "unmatched_groups",
        UnmatchedRows = "unmatched_rows",
        UnpricedLayer = "unpriced_layer",
        UnquotedBonds = "unquoted_bonds",
        UnusedField = "unused_field",
        UnusedInput = "unused_input",
        UnusualIndexRatio = "unusual_index_ratio",
        UnweightedScenario = "unweighted_scenario",
        WideSpread = "wide_spread",
        YearsLeftOut = "years_left_out",
        YearsUnused = "years_unused",
        ZeroLatest = "zero_latest",
        ZeroRates = "zero_rates",
    }
}
