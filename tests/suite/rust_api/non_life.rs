//! The released types of `halley::methods::non_life`.

mod claim_expense_reserve {
    use halley::methods::non_life::claim_expense_reserve::*;
    use halley::methods::vocabulary::{CashFlow, Curve, Label};

    released_method!(
        ClaimExpenseReserve,
        "claim-expense-reserve",
        ClaimExpenseReserveRequest,
        ClaimExpenseReserveResult
    );

    released_structs! {
        ClaimCounts: Document {
            origin: Label, development: f64, reported: f64, closed: Option<f64>, open: Option<f64>,
        }
        ClaimExpenseReserveRequest: Document {
            counts: Option<Vec<ClaimCounts>>, period_months: Option<u32>,
            annual_cost_per_open_claim: Option<f64>, cost_relativities: Option<Vec<f64>>, intake_cost: f64,
            closing_cost: f64, inflation: f64, curve: Option<Curve>, average: OpenRatioAverage,
            selected_open_ratios: Option<Vec<f64>>, projection: OpenProjection, round_open_counts: bool,
            tail_years: usize, tail_cost_ratio: f64, tail_decrement: f64, tail_annual_costs: Option<Vec<f64>>,
            older_claims: Vec<OlderClaims>, paid_to_paid: Option<PaidToPaid>,
            blended_duration: Option<PartlyClosedCohort>, ledger: Option<ExpenseLedger>,
        }
        ClaimExpenseReserveResult: Document {
            reserve: Option<ExpenseReserve>, classical: Option<RatioReserve>, kittel: Option<RatioReserve>,
            blended_duration_months: Option<f64>, ledger: Option<LedgerBalances>,
        }
        ExpenseAge: Document + Copy {
            age_months: u32, average_open_ratio: f64, open_ratio: f64, remaining_months: f64,
            limited_time_fee: f64, takeover_fee: f64,
        }
        ExpenseCell: Document + Copy {
            age_months: u32, projected: bool, reported: f64, open: f64, average_open: f64, cost: f64,
            runoff_before_tail: f64, runoff_with_tail: f64,
        }
        ExpenseLedger: Document { duration_months: f64, monthly_cost: f64, periods: Vec<LedgerPeriod> }
        ExpenseOrigin: Document {
            origin: String, ultimate_claims: f64, open: f64, expected_open: f64, reserve_before_tail: f64,
            tail_reserve: f64, reserve: f64, discounted_reserve: Option<f64>, cells: Vec<ExpenseCell>,
        }
        ExpensePayments: Document + Copy { year: usize, before_tail: f64, tail: f64 }
        ExpenseReserve: Document {
            total: f64, discounted: Option<f64>, before_tail: f64, tail: f64, older: f64, tail_factor: f64,
            duration_months: f64, handle_to_conclusion_fee: f64, origins: Vec<ExpenseOrigin>,
            ages: Vec<ExpenseAge>, cash_flows: Vec<CashFlow>, years: Vec<ExpensePayments>,
            tail_sensitivities: Vec<TailSensitivity>,
        }
        ExpenseYear: Document {
            year: Option<Label>, paid_expense: f64, paid_loss: f64, incurred_loss: Option<f64>,
        }
        LedgerBalances: Document { reserve_per_claim: f64, balances: Vec<f64> }
        LedgerPeriod: Document + Copy { reported: f64, open_claim_months: f64 }
        OlderClaims: Document + Copy { open: f64, remaining_years: usize }
        PaidToPaid: Document { years: Vec<ExpenseYear>, case_reserves: f64, ibnr: f64 }
        PartlyClosedCohort: Document + Copy {
            closed_share: f64, closed_duration_months: f64, open_age_years: f64, open_remaining_years: f64,
        }
        RatioReserve: Document + Copy { ratio: f64, reserve: f64 }
        TailSensitivity: Document + Copy { tail_years: usize, tail_cost_ratio: f64, total: f64 }
    }

    released_enums! {
        OpenProjection: Document + Copy + Eq { UltimateRatio, RollForward }
        OpenRatioAverage: Document + Copy + Eq { Simple, Volume }
    }
}

mod concentration {
    use halley::methods::non_life::concentration::*;
    use halley::methods::vocabulary::Label;

    released_method!(Concentration, "concentration", ConcentrationRequest, ConcentrationResult);

    released_structs! {
        ConcentrationRatio: Document + Copy { rank: usize, share: f64 }
        ConcentrationRequest: Document {
            premiums: Option<Vec<FirmPremium>>, summaries: Option<Vec<MarketSummary>>, year: Option<i32>,
            base_premiums: Option<Vec<FirmPremium>>, base_year: Option<i32>, groups: Vec<FirmGroup>,
            negative_premiums: NegativePremiums, concentration_ranks: Vec<usize>,
            top_firm_count: Option<usize>, set_sizes: Vec<usize>, pair_tests: Option<bool>, significance: f64,
            two_sided: bool, merging_firms: Option<Vec<Label>>, thresholds: MergerThresholds,
        }
        ConcentrationResult: Document {
            year: Option<i32>, base_year: Option<i32>, markets: Vec<MarketConcentration>,
            tests: Option<PairTests>, merger: Option<MergerVerdict>, trend: Vec<MarketYear>,
            dropped: Vec<DroppedFirm>,
        }
        Decomposition: Document {
            firm_count: usize, coverage: Option<f64>, herfindahl: f64, cv_squared: f64, between_total: f64,
            within_total: f64, between_proportion: Option<f64>, within_proportion: Option<f64>,
            log_herfindahl_standard_error: Option<f64>, sets: Vec<FirmSet>,
        }
        DroppedFirm: Document { market: String, firm: String, premium: f64, reason: DropReason }
        FirmGroup: Document { firm: Label, parent: Label }
        FirmIndices: Document {
            zero_count: usize, negative_count: usize, positive_premium: f64, negative_premium: f64,
            concentration_ratios: Vec<ConcentrationRatio>, entropy: f64, entropy_numbers_equivalent: f64,
            dominance: f64, gini: f64,
        }
        FirmPremium: Document {
            market: Label, firm: Label, name: Option<Label>, year: Option<i32>, premium: f64,
        }
        FirmSet: Document + Copy {
            size: usize, share: f64, between: f64, within: Option<f64>, between_proportion: Option<f64>,
            within_proportion: Option<f64>,
        }
        FirmShare: Document {
            rank: usize, firm: String, name: Option<String>, premium: f64, share: f64, cumulative_share: f64,
        }
        MarketConcentration: Document + Default {
            market: String, firm_count: usize, herfindahl: f64, hhi: f64, numbers_equivalent: f64,
            cv_squared: f64, firms: Option<FirmIndices>, top: Option<Decomposition>,
            whole_market_herfindahl_floor: Option<f64>, base_herfindahl: Option<f64>,
            instability: Option<f64>, merger: Option<MergerScreens>, shares: Vec<FirmShare>,
        }
        MarketSummary: Document {
            market: Label, herfindahl: Option<f64>, cv_squared: Option<f64>, firm_count: Option<usize>,
            set_sizes: Option<Vec<usize>>, set_shares: Option<Vec<f64>>, coverage: Option<f64>,
        }
        MarketYear: Document {
            market: String, year: i32, firm_count: usize, positive_premium: f64, hhi: f64,
            top_four_share: f64, hhi_change: Option<f64>, entries: Option<usize>, exits: Option<usize>,
            instability: Option<f64>,
        }
        MergerScreens: Document + Copy {
            parties_present: usize, largest_share: f64, combined_share: f64, share_increase: f64,
            hhi_after: f64, hhi_change: f64, us_2023_hhi_presumption: bool, us_2023_share_presumption: bool,
            us_2010_presumption: bool, naic_highly_concentrated: bool, naic_smaller_share_threshold: f64,
            naic_table_prima_facie: bool, naic_largest_rise: Option<f64>,
            naic_significant_trend: Option<bool>, naic_trend_prima_facie: Option<bool>,
        }
        MergerThresholds: Document {
            us_2023_hhi: f64, us_2023_change: f64, us_2023_share: f64, us_2010_hhi: f64, us_2010_change: f64,
            naic_top_four: f64, naic_concentrated_points: Vec<ScreenPoint>,
            naic_other_points: Vec<ScreenPoint>, naic_trend_rise: f64, naic_trend_share: f64,
            naic_exempt_share: f64, naic_exempt_increase: f64,
        }
        MergerVerdict: Document { parties: Vec<String>, rule_sets: Vec<String>, naic_exempt: bool }
        PairTest: Document {
            first: String, second: String, f_ratio: f64, critical_value: f64, p_value: f64, holm_p_value: f64,
            significant: bool, equal_firm_counts: bool, jackknife_score: Option<f64>,
            jackknife_p_value: Option<f64>,
        }
        PairTests: Document { significant_count: usize, holm_significant_count: usize, pairs: Vec<PairTest> }
        ScreenPoint: Document + Copy { larger: f64, smaller: f64 }
    }

    released_enums! {
        DropReason: Document + Copy + Eq { Zero, Negative, Total }
        NegativePremiums: Document + Copy + Eq { Exclude, Refuse, NetTotal }
    }
}

mod earthquake_pricing {
    use halley::methods::SimulatedValue;
    use halley::methods::non_life::earthquake_pricing::*;
    use halley::methods::vocabulary::Label;

    released_method!(
        EarthquakePricing,
        "earthquake-pricing",
        EarthquakePricingRequest,
        EarthquakePricingResult
    );

    released_structs! {
        AllocatedReinsurance: Document + Copy {
            net_cost: f64, peril_share: f64, peril_net_cost: f64, state_share: f64, state_net_cost: f64,
        }
        BusinessLine: Document { id: Label, premium_share: f64, cv: Option<f64>, results: Option<Vec<f64>> }
        CatastropheModel: Document { name: Option<Label>, version: Option<Label>, deductible: Option<Label> }
        EarthquakePricingRequest: Document {
            model: Option<CatastropheModel>, expected_annual_loss: Option<f64>, insured_value: Option<f64>,
            locations: Option<Vec<InsuredLocation>>, events: Option<Vec<LossEvent>>,
            year_losses: Option<Vec<YearLoss>>, simulated_years: Option<usize>,
            return_periods: Option<Vec<f64>>, thresholds: Vec<f64>, layers: Vec<ReinsuranceLayer>,
            net_reinsurance_cost: Option<f64>, reinsurance: Option<TreatyAllocation>,
            profit: Option<ProfitTarget>, profit_provision: Option<f64>, lae_factor: f64, loss_trend: f64,
            exposure_trend: f64, fixed_expense: f64, variable_expense: f64, current_rate: Option<f64>,
            zone_count: Option<usize>, cluster_weights: ClusterWeights, credibility_count: u64,
        }
        EarthquakePricingResult: Document {
            model: Option<CatastropheModel>, expected_annual_loss: Option<f64>, insured_value: Option<f64>,
            net_reinsurance_cost: Option<f64>, indication: Option<RateIndication>,
            reinsurance: Option<AllocatedReinsurance>, profit: Option<ProfitProvisions>,
            zoning: Option<Zoning>, exceedance: Option<Exceedance>,
        }
        Exceedance: Document {
            event_rate: f64, average_annual_loss: SimulatedValue, annual_standard_deviation: f64,
            return_periods: Vec<ReturnPeriodLoss>, thresholds: Vec<ThresholdChance>, layers: Vec<PricedLayer>,
        }
        InsuredLocation: Document {
            id: Option<Label>, insured_value: f64, expected_annual_loss: f64, zone: Option<Label>,
            policy_count: Option<u64>, inventory_loss_cost: Option<f64>,
        }
        LineProvision: Document { id: String, cv: f64, risk_index: f64, surplus_ratio: f64, provision: f64 }
        LossEvent: Document {
            id: Option<Label>, rate: f64, mean_loss: f64, standard_deviation: Option<f64>,
            independent_deviation: Option<f64>, correlated_deviation: Option<f64>, exposure: Option<f64>,
        }
        PricedLayer: Document + Copy {
            attachment: f64, limit: f64, attachment_probability: f64, exhaustion_probability: f64,
            unlimited_loss: f64, expected_recovery: f64, premium_factor: f64, fair_premium: f64,
            expected_premium: Option<f64>,
        }
        ProfitProvisions: Document {
            pre_tax_return: f64, company_provision: f64, weighted_cv: f64, provision: f64,
            lines: Vec<LineProvision>,
        }
        ProfitTarget: Document {
            target_returns: Vec<f64>, investment_return: f64, tax_rate: f64, premium_to_surplus: f64,
            priced_line: Label, lines: Vec<BusinessLine>,
        }
        RateIndication: Document + Copy {
            loss: f64, adjustment_expense: f64, reinsurance: f64, fixed_expense: f64, variable_expense: f64,
            profit: f64, pure_premium: f64, profit_provision: f64, permissible_ratio: f64,
            indicated_rate: f64, rounded_rate: f64, indicated_change: Option<f64>,
            rounded_change: Option<f64>,
        }
        RatedLocation: Document {
            id: String, zone: Option<String>, insured_value: f64, loss_cost: Option<f64>, restated: bool,
        }
        RatingZone: Document {
            zone: String, locations: usize, insured_value: f64, expected_annual_loss: f64, loss_cost: f64,
            relativity: f64, rate: f64, rate_flat_expense: f64,
        }
        ReinsuranceLayer: Document + Copy {
            attachment: f64, limit: f64, share: f64, reinstatements: Option<usize>, reinstatement_rate: f64,
            premium: Option<f64>,
        }
        ReturnPeriodLoss: Document + Copy {
            return_period: f64, occurrence_loss: SimulatedValue, aggregate_loss: SimulatedValue,
            aggregate_tail_mean: SimulatedValue,
        }
        ThresholdChance: Document + Copy { threshold: f64, occurrence_probability: f64 }
        TreatyAllocation: Document + Copy {
            premium: f64, expected_recovery: f64, peril_recovery: Option<f64>,
            selected_peril_share: Option<f64>, state_premium: f64, countrywide_premium: f64,
        }
        YearLoss: Document + Copy { year: u64, loss: f64 }
        Zoning: Document {
            state_loss_cost: f64, within_zone_variance: Option<f64>, zones: Vec<RatingZone>,
            locations: Vec<RatedLocation>,
        }
    }

    released_enums! {
        ClusterWeights: Document + Copy + Eq { InsuredValue, Equal }
    }
}

mod loss_reserve {
    use halley::methods::non_life::loss_reserve::*;
    use halley::methods::vocabulary::{CashFlow, Label, Simulation, Timing, TriangleCell};
    use halley::methods::{Bin, Distribution};

    released_method!(LossReserve, "loss-reserve", LossReserveRequest, LossReserveResult);

    released_structs! {
        AssumptionTest: Document + Copy {
            statistic: f64, expected: f64, standard_deviation: f64, p_value: f64, rejected: bool,
        }
        BootstrapWorkings: Document { scale: f64, redrawn: usize, histogram: Vec<Bin> }
        CompletedCell: Document {
            origin: String, development: f64, value: f64, projected: bool, standard_error: Option<f64>,
        }
        DevelopmentStep: Document + Copy {
            development: f64, factor: f64, estimated_factor: Option<f64>, to_ultimate: f64,
            ratios_used: usize, process_deviation: Option<f64>, standard_error: Option<f64>,
        }
        Exclusion: Document { segment: Option<Label>, origin: Label, development: f64 }
        ExpectedLossReserve: Document + Copy { ultimate: f64, reserve: f64, loss_ratio: f64 }
        LinkRatio: Document {
            origin: String, development: f64, calendar_period: String, ratio: Option<f64>, usage: RatioUse,
            residual: Option<f64>,
        }
        LossReserveRequest: Document {
            triangle: Vec<TriangleCell>, cumulative: bool, basis: ClaimBasis, absent_means_zero: bool,
            development_months: Option<u32>, as_at: Option<Label>, average: Average, zero_start: ZeroStart,
            exclude: Vec<Exclusion>, exclude_diagonals: Vec<Label>, latest_periods: Option<usize>,
            drop_high: usize, drop_low: usize, selected_factors: Vec<Option<f64>>, tail: Option<Tail>,
            deviation_rule: DeviationRule, premium: Option<Vec<f64>>, expected_loss_ratio: Option<f64>,
            expected_loss_ratios: Option<Vec<f64>>, cape_cod_trend: f64, cape_cod_decay: f64,
            bootstrap: Option<bool>, simulation: Option<Simulation>, levels: Vec<f64>, timing: Timing,
            detail: Option<bool>,
        }
        LossReserveResult: Document {
            basis: ClaimBasis, total: ReserveFigures, cash_flows: Vec<CashFlow>,
            segments: Vec<SegmentReserve>,
        }
        MackError: Document + Copy { standard_error: f64, process_error: f64, parameter_error: f64 }
        OriginReserve: Document {
            origin: String, development: f64, to_ultimate: f64, figures: ReserveFigures,
        }
        ReserveBacktest: Document + Copy { actual: f64, expected: f64, difference: f64, complete: bool }
        ReserveFigures: Document + Default {
            latest: f64, ultimate: f64, reserve: f64, mack: Option<MackError>,
            one_year_standard_error: Option<f64>, premium: Option<f64>,
            bornhuetter_ferguson: Option<ExpectedLossReserve>, benktander: Option<ExpectedLossReserve>,
            cape_cod: Option<ExpectedLossReserve>, bootstrap: Option<Distribution>,
            backtest: Option<ReserveBacktest>,
        }
        SegmentReserve: Document + Default {
            segment: Option<String>, reason: Option<String>, development_months: Option<i64>,
            tail_factor: Option<f64>, total: Option<ReserveFigures>, origins: Vec<OriginReserve>,
            steps: Vec<DevelopmentStep>, calendar_test: Option<AssumptionTest>,
            correlation_test: Option<AssumptionTest>, bootstrap: Option<BootstrapWorkings>,
            cash_flows: Vec<CashFlow>, unavailable: Vec<UnavailablePart>, link_ratios: Vec<LinkRatio>,
            cells: Vec<CompletedCell>,
        }
        Tail: Document + Copy {
            factor: Option<f64>, curve: Option<TailCurve>, periods: usize, standard_error: Option<f64>,
            process_deviation: Option<f64>,
        }
        UnavailablePart: Document + Eq { part: String, reason: String }
    }

    released_enums! {
        Average: Document + Copy + Default + Eq { Volume, Simple, Regression }
        ClaimBasis: Document + Copy + Eq { Paid, Incurred }
        DeviationRule: Document + Copy + Default + Eq { Mack, LogLinear }
        RatioUse: Document + Copy + Eq {
            Used, BothZero, StartNotPositive, Excluded, TooOld, DroppedHigh, DroppedLow,
        }
        TailCurve: Document + Copy + Eq { Exponential, InversePower }
        ZeroStart: Document + Copy + Eq { Include, Exclude }
    }
}

mod report_lag_bias {
    use halley::methods::non_life::report_lag_bias::*;
    use halley::methods::vocabulary::{Simulation, TriangleCell};
    use halley::methods::{Distribution, SimulatedValue};

    released_method!(ReportLagBias, "report-lag-bias", ReportLagBiasRequest, ReportLagBiasResult);

    released_structs! {
        BiasAtSize: Document + Copy {
            mean_claims: f64, weighted_relative_bias: Option<f64>,
            weighted_relative_bias_unconditional: Option<f64>,
        }
        NextPeriodBias: Document + Copy {
            expected_actual: f64, expected_weighted: f64, weighted_relative_bias: Option<f64>,
            weighted_relative_bias_unconditional: Option<f64>,
        }
        OriginBias: Document {
            origin: String, age: usize, probability_nothing_reported: f64, next_period: NextPeriodBias,
            expected_straight: Option<f64>, straight_relative_bias: Option<f64>,
            expected_weighted_all_positive: Option<f64>, weighted_forecast: Option<f64>,
            additive_forecast: Option<f64>, unreported: UnreportedClaims,
        }
        ReportLagBiasRequest: Document {
            mean_claims: Option<f64>, lag_probabilities: Option<Vec<f64>>, periods: Option<usize>,
            triangle: Option<Vec<TriangleCell>>, cumulative: Option<bool>, exposures: Option<Vec<f64>>,
            shape: Option<f64>, materiality: f64, levels: Vec<f64>, simulation: Simulation,
        }
        ReportLagBiasResult: Document {
            mean_claims: f64, lag_probabilities: Vec<f64>, verdict: BiasVerdict, origins: Vec<OriginBias>,
            total: NextPeriodBias, simulated: Option<ReserveBias>, by_size: Vec<BiasAtSize>,
            unreported: UnreportedClaims,
        }
        ReserveBias: Document + Copy {
            paths: usize, dropped_paths: usize, actual: SimulatedValue, weighted_bias: SimulatedValue,
            straight_bias: SimulatedValue,
        }
        UnreportedClaims: Document { mean: f64, standard_deviation: f64, distribution: Option<Distribution> }
    }

    released_enums! {
        BiasVerdict: Document + Copy + Eq { Material, Negligible, Undecided }
    }
}

mod reserve_discounting {
    use halley::methods::non_life::reserve_discounting::*;
    use halley::methods::vocabulary::{Curve, Date, Label, Simulation, Timing};
    use halley::methods::{Distribution, SimulatedValue};

    released_method!(
        ReserveDiscounting,
        "reserve-discounting",
        ReserveDiscountingRequest,
        ReserveDiscountingResult
    );

    released_structs! {
        CapitalYear: Document + Copy { time: usize, reserve: f64, capital: f64, discounted_charge: f64 }
        CashStrategy: Document { id: Option<Label> }
        ClaimPayment: Document + Copy { time: Option<f64>, date: Option<Date>, amount: f64, cv: Option<f64> }
        ConstantMixStrategy: Document {
            id: Option<Label>, share_weight: f64, market_premium: f64, market_volatility: f64,
            market_sensitivity: f64, specific_volatility: f64,
        }
        CostOfCapital: Document + Copy { cost_of_capital: f64, opening_capital: f64 }
        CurvePoint: Document + Copy {
            tenor: f64, discount_factor: f64, zero_rate: f64, forward_rate: f64, extrapolated: bool,
        }
        DiscountedPayment: Document + Copy {
            time: f64, amount: f64, discount_factor: f64, present_value: f64,
        }
        HoldStrategy: Document { id: Option<Label>, units: Vec<f64> }
        HullWhiteModel: Document + Copy { mean_reversion: f64, volatility: f64 }
        MatchingHolding: Document { id: String, maturity: f64, units: f64, value: f64 }
        MatchingPortfolio: Document { value: f64, has_short_positions: bool, holdings: Vec<MatchingHolding> }
        MatchingStrategy: Document { id: Option<Label> }
        PresentValueSplit: Document + Copy {
            mean: f64, standard_deviation: f64, claims_deviation: f64, investment_deviation: f64,
            interaction_deviation: f64,
        }
        ProvisionLevel: Document + Copy {
            level: f64, required_assets: f64, multiplier: f64, provision: f64, provision_low: f64,
            provision_high: f64, investment_provision: SimulatedValue,
        }
        RequiredAssets: Document + Copy { level: f64, required_assets: f64 }
        ReserveDiscountingRequest: Document {
            cash_flows: Option<Vec<ClaimPayment>>, undiscounted_reserve: Option<f64>,
            payment_pattern: Option<Vec<f64>>, period_months: u32, timing: Timing,
            payment_scenarios: Option<Vec<ScenarioPayment>>, curve: Curve, valuation_date: Option<Date>,
            illiquidity_premium: f64, rate_model: Option<FittedRateModel>, claim_cv: f64,
            claim_correlation: f64, strategies: Vec<AssetStrategy>, risk_margin: Option<CostOfCapital>,
            risk_adjustment: Option<f64>, levels: Vec<f64>, simulation: Simulation,
        }
        ReserveDiscountingResult: Document {
            undiscounted_reserve: f64, discounted_reserve: f64, reserve_with_premium: Option<f64>,
            equivalent_rate: Option<f64>, duration: Option<f64>, extrapolated_share: Option<f64>,
            payments: Vec<DiscountedPayment>, curve: Vec<CurvePoint>, convergence_speed: Option<f64>,
            matching: Option<MatchingPortfolio>, no_matching_reason: Option<String>,
            risk_margin: Option<RiskMargin>, confidence_level: Option<SimulatedValue>,
            strategies: Vec<StrategyProvision>,
        }
        RiskMargin: Document { value: f64, years: Vec<CapitalYear> }
        ScenarioPayment: Document { scenario: Label, time: f64, amount: f64 }
        StrategyProvision: Document {
            id: String, required_assets: Distribution, levels: Vec<ProvisionLevel>,
            probability_reserve_adequate: SimulatedValue, expected_return_reserve: Option<f64>,
            present_value: PresentValueSplit, profile: Vec<RequiredAssets>,
        }
    }

    released_enums! {
        AssetStrategy: Document {
            Cash(CashStrategy), Matching(MatchingStrategy), Hold(HoldStrategy),
            ConstantMix(ConstantMixStrategy),
        }
        FittedRateModel: Document + Copy { HullWhite(HullWhiteModel) }
    }
}

mod reserving_comparison {
    use halley::methods::non_life::reserving_comparison::*;
    use halley::methods::vocabulary::{Label, Simulation, TriangleCell};
    use halley::methods::{Bin, Distribution, SimulatedValue};

    released_method!(
        ReservingComparison,
        "reserving-comparison",
        ReservingComparisonRequest,
        ReservingComparisonResult
    );

    released_structs! {
        BackwardFactor: Document {
            claim_count_mean: f64, severity_log_mean: f64, severity_log_deviation: f64, inflation: f64,
            log_factor_means: Option<Vec<f64>>, log_factor_deviations: Option<Vec<f64>>,
        }
        ChangingSeverity: Document {
            claim_count_mean: f64, inflation: f64, report_delay_mean: f64, settlement_delay_mean: f64,
            pareto_scale: f64, scale_step: f64, pareto_shape: f64, shape_step: f64,
            freeze_at_settlement: bool,
        }
        Coverage: Document {
            interval: IntervalMethod, squares: usize, failures: usize, levels: Vec<CoverageAtLevel>,
            plot: Vec<CoverageAtLevel>,
        }
        CoverageAtLevel: Document + Copy { level: f64, below: SimulatedValue, within: SimulatedValue }
        EstimatedReserves: Document {
            estimator: Estimator, estimate: Option<Reserves>, reason: Option<String>,
        }
        EstimatorScores: Document {
            estimator: Estimator, rank: Option<usize>, tied_with: Vec<Estimator>, failures: usize,
            total: Option<Scores>, origins: Vec<OriginScores>, error: Option<Distribution>,
            histogram: Vec<Bin>,
        }
        OriginScores: Document + Copy { origin: usize, scores: Scores }
        PentikainenRantala: Document {
            first_year_losses: f64, pattern: Option<Vec<f64>>, exposure_growth: f64,
            reporting_persistence: f64, reporting_volatility: f64, inflation: f64, inflation_persistence: f64,
            inflation_volatility: f64, inflation_floor: f64,
        }
        PriorError: Document + Copy { bias: f64, volatility: f64 }
        ReportingFactor: Document {
            claim_count_mean: f64, severity_log_mean: f64, severity_log_deviation: f64, inflation: f64,
            step_base: f64, step_uniform: f64, step_log: f64,
        }
        Reserves: Document { total_reserve: f64, reserves: Vec<f64> }
        ReservingComparisonRequest: Document {
            simulator: Option<Simulator>, periods: Option<usize>, triangle: Option<Vec<TriangleCell>>,
            cumulative: Option<bool>, absent_means_zero: bool, development_months: Option<u32>,
            as_at: Option<Label>, simulate_like: Option<FittedSimulator>, estimators: Option<Vec<Estimator>>,
            buhlmann_rate: Option<f64>, prior_error: PriorError, expected_loss_ratio: Option<f64>,
            intervals: Vec<IntervalMethod>, coverage_levels: Vec<f64>, bootstrapped_squares: usize,
            levels: Vec<f64>, simulation: Simulation,
        }
        ReservingComparisonResult: Document {
            study: Option<Study>, simulator: Option<Simulator>, buhlmann_rate: f64,
            triangles: Vec<TriangleEstimates>,
        }
        Scores: Document + Copy {
            bias: SimulatedValue, rmse: SimulatedValue, mae: SimulatedValue,
            relative_bias: Option<SimulatedValue>, correlation: Option<SimulatedValue>,
        }
        Study: Document {
            squares: usize, actual: Distribution, ranked_by: RankingScore, estimators: Vec<EstimatorScores>,
            cells_left_out_of_regressions: usize, coverage: Vec<Coverage>,
        }
        TriangleEstimates: Document + Default {
            segment: Option<String>, reason: Option<String>, origins: Vec<String>, actual: Option<Reserves>,
            estimates: Vec<EstimatedReserves>, cells_left_out_of_regressions: usize,
        }
    }

    released_enums! {
        Estimator: Document + Copy + Eq {
            LossDevelopment, Buhlmann, Regression1, Regression2, Regression3, ChainLadder,
            BornhuetterFerguson, Benktander, CapeCod,
        }
        FittedSimulator: Document + Copy + Eq { BackwardFactor, PentikainenRantala }
        IntervalMethod: Document + Copy + Eq { Mack, Bootstrap }
        RankingScore: Document + Copy + Eq { Rmse, Mae }
        Simulator: Document {
            ReportingFactor(ReportingFactor), BackwardFactor(BackwardFactor),
            ChangingSeverity(ChangingSeverity), PentikainenRantala(PentikainenRantala),
        }
    }
}
