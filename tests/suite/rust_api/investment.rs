//! The released types of `halley::methods::investment`.

mod default_forecast {
    use std::collections::BTreeMap;

    use halley::methods::investment::default_forecast::*;
    use halley::methods::vocabulary::{ChiSquareTest, Label, SeriesSummary, SeriesValue, UnitRootTest};

    released_method!(DefaultForecast, "default-forecast", DefaultForecastRequest, DefaultForecastResult);

    released_structs! {
        BacktestPeriod: Document {
            period: String, actual: f64, last_year: f64, mean: f64, median: f64, covered: bool,
        }
        CreditExposure: Document { exposures: Vec<f64>, loss_given_default: f64, discount_rate: f64 }
        DefaultBacktest: Document {
            rmse: f64, last_year_rmse: f64, mae: f64, last_year_mae: f64, coverage: f64,
            periods: Vec<BacktestPeriod>,
        }
        DefaultForecastRequest: Document {
            history: Option<Vec<SeriesValue>>, default_series: Option<Label>, drivers: Option<Vec<Label>>,
            first_period: Option<Label>, last_period: Option<Label>, steps_per_year: Option<usize>,
            link: DefaultLink, scale: f64, adjustments: Vec<DriverAdjustment>, model: VectorModel,
            max_lag: Option<usize>, unit_root_lags: usize, horizon: usize, levels: Vec<f64>,
            scenarios: Vec<DriverValue>, scenario_weights: Option<BTreeMap<String, f64>>,
            credit_loss: Option<CreditExposure>, backtest_periods: Option<usize>,
        }
        DefaultForecastResult: Document {
            variables: Vec<String>, series: Vec<SeriesDescription>, orders: Vec<OrderScore>,
            model: VectorModel, coefficients: Vec<VectorCoefficient>, log_likelihood: Option<f64>,
            converged: bool, ar_moduli: Vec<f64>, ma_moduli: Vec<f64>, long_run_means: Vec<f64>,
            long_run_deviations: Vec<f64>, residual_tests: Vec<EquationTests>, observed: Vec<f64>,
            forecasts: Vec<ScenarioForecast>, expected_credit_loss: Option<f64>,
            backtest: Option<DefaultBacktest>,
        }
        DefaultOutlook: Document {
            mean: f64, median: f64, quantiles: Vec<f64>, linked_mean: f64, linked_deviation: f64,
            marginal_probability: f64, cumulative_probability: f64,
        }
        DriverAdjustment: Document { series: Label, period: Label, amount: f64 }
        DriverValue: Document { scenario: Label, series: Label, step: usize, value: f64 }
        EquationTests: Document { equation: String, ljung_box: ChiSquareTest, mcleod_li: ChiSquareTest }
        ExactLikelihoodModel: Document { ar_free: Vec<Vec<Vec<f64>>>, ma_free: Vec<Vec<Vec<f64>>> }
        ForecastStep: Document { step: usize, default_rate: Option<DefaultOutlook>, driver_means: Vec<f64> }
        LagCorrelation: Document + Copy {
            lag: usize, autocorrelation: f64, standard_error: f64, partial: f64,
        }
        LeastSquaresModel: Document + Copy { ar_order: Option<usize> }
        OrderScore: Document + Copy { order: usize, test: Option<ChiSquareTest>, aic: f64, bic: f64 }
        ScenarioForecast: Document {
            scenario: String, weight: f64, expected_credit_loss: Option<f64>, steps: Vec<ForecastStep>,
        }
        SeriesDescription: Document {
            series: String, summary: SeriesSummary, dickey_fuller: Option<UnitRootTest>,
            lags: Vec<LagCorrelation>,
        }
        SuppliedModel: Document {
            constant: Vec<f64>, ar_coefficients: Vec<Vec<Vec<f64>>>, ma_coefficients: Vec<Vec<Vec<f64>>>,
            covariance: Vec<Vec<f64>>, last_values: Vec<Vec<f64>>, last_shocks: Vec<Vec<f64>>,
        }
        VectorCoefficient: Document {
            equation: String, term: String, variable: Option<String>, value: f64, standard_error: Option<f64>,
        }
    }

    released_enums! {
        DefaultLink: Document + Copy + Eq { Sqrt, Logit, Probit }
        VectorModel: Document {
            LeastSquares(LeastSquaresModel), ExactLikelihood(ExactLikelihoodModel), Supplied(SuppliedModel),
        }
    }
}

mod economic_scenarios {
    use halley::methods::investment::economic_scenarios::*;
    use halley::methods::vocabulary::{
        Innovations, Label, ScenarioModel, SeriesSummary, SeriesTransform, SeriesValue, Simulation,
    };
    use indexmap::IndexMap;

    released_method!(
        EconomicScenarios,
        "economic-scenarios",
        EconomicScenariosRequest,
        EconomicScenariosResult
    );

    released_structs! {
        CurveReversion: Document {
            prefix: Option<Label>, anchor: Label, first_period: Option<Label>,
            reversion_per_step: Option<f64>,
        }
        EconomicScenariosRequest: Document {
            groups: Option<IndexMap<String, SeriesGroup>>, model: Option<ScenarioModel>,
            variance_threshold: f64, rotate: bool, mean_candidates: Vec<MeanCandidate>,
            variance_candidates: Vec<VarianceCandidate>, variance_targeting: bool,
            specific_risk: SpecificRisk, innovations: Innovations, targets: Vec<SeriesTarget>,
            steps: Option<usize>, report_steps: Option<Vec<usize>>, path_series: Vec<Label>,
            path_steps: Option<Vec<usize>>, levels: Vec<f64>, simulation: Simulation,
        }
        EconomicScenariosResult: Document {
            model: ScenarioModel, groups: Vec<GroupFit>, correlations: Vec<Vec<f64>>,
            smallest_eigenvalue: f64, degrees_of_freedom: Option<f64>, steps: Vec<usize>,
            series: Vec<SeriesOutlook>, simulated_correlations: Vec<Vec<f64>>,
            historical_correlations: Vec<Vec<f64>>, curves: Vec<SimulatedCurve>,
        }
        FactorCandidate: Document {
            ar_lags: Vec<usize>, ma_order: usize, arch_order: usize, garch_order: usize, parameters: Vec<f64>,
            log_likelihood: f64, bic: f64, residual_p_value: Option<f64>, square_p_value: Option<f64>,
            converged: bool,
        }
        FactorChoice: Document { id: String, chosen: FactorCandidate, rejected: Vec<FactorCandidate> }
        GroupFit: Document {
            group: String, observations: usize, eigenvalues: Vec<f64>, variance_explained: f64,
            factors: Vec<FactorChoice>,
        }
        MeanCandidate: Document { ar_lags: Vec<usize>, ma_order: usize }
        SeriesGroup: Document {
            history: Vec<SeriesValue>, series: Option<Vec<Label>>, first_period: Option<Label>,
            last_period: Option<Label>, steps_per_year: Option<usize>, transform: SeriesTransform,
            historical_drift: bool, floor: Option<f64>, cap: Option<f64>, factor_count: Option<usize>,
            mean_reversion: Vec<CurveReversion>,
        }
        SeriesOutlook: Document {
            id: String, history: Option<SeriesSummary>, recent_levels: Vec<f64>, simulated_deviation: f64,
            half_life: Option<f64>, bounded_share: f64, means: Vec<f64>, standard_deviations: Vec<f64>,
            quantiles: Vec<Vec<f64>>,
        }
        SeriesTarget: Document {
            series: Label, starting_level: Option<f64>, long_run_mean: Option<f64>,
            long_run_return: Option<f64>,
        }
        SimulatedCurve: Document {
            prefix: String, tenors: Vec<f64>, places: Vec<usize>, negative_forward_share: f64,
            samples: Vec<Vec<f64>>,
        }
        VarianceCandidate: Document + Copy { arch_order: usize, garch_order: usize }
    }

    released_enums! {
        SpecificRisk: Document + Copy + Eq { Correlated, Independent, None }
    }
}

mod immunization {
    use halley::methods::investment::immunization::*;
    use halley::methods::vocabulary::{Curve, Date, DatedCashFlow, Label, RateModel};

    released_method!(Immunization, "immunization", ImmunizationRequest, ImmunizationResult);

    released_structs! {
        Bond: Document {
            id: Option<Label>, coupon_rate: Option<f64>, frequency: Option<u32>, maturity: Option<f64>,
            maturity_date: Option<Date>, bid: Option<f64>, ask: Option<f64>, price: Option<f64>,
            initial_units: f64, max_units: Option<f64>, issuer: Option<Label>, rating: Option<Label>,
        }
        BondHolding: Document {
            time: f64, bond: String, units: f64, traded_units: f64, price: f64, value: f64,
        }
        BondPayment: Document { bond: Label, time: Option<f64>, date: Option<Date>, amount: f64 }
        BondStrategy: Document {
            trades: Vec<BondTrade>, steps: Vec<RebalancingStep>, holdings: Vec<BondHolding>,
            surpluses: Vec<ScenarioSurplus>, redington: RedingtonCheck, key_rates: Vec<KeyRateDuration>,
            shock_profile: Vec<ShockedSurplus>, payment_ladder: Vec<LadderRung>, solver: SolverReport,
        }
        BondTrade: Document { bond: String, units: f64, amount: f64, transaction_cost: f64 }
        CostLevel: Document { transaction_cost: f64, outcome: ProgramOutcome, steps: Vec<RebalancingStep> }
        CurveShock: Document { name: Option<Label>, tenors: Vec<f64>, shifts: Vec<f64> }
        ImmunizationRequest: Document {
            objective: Objective, bonds: Vec<Bond>, bond_payments: Vec<BondPayment>,
            cash_flows: Vec<DatedCashFlow>, curve: Option<Curve>, rate_model: Option<RateModel>,
            valuation_date: Option<Date>, wealth: Option<f64>, horizon: Option<f64>,
            rebalancing_times: Option<Vec<f64>>, rebalancing_dates: Option<Vec<Date>>, shocks: Vec<f64>,
            curve_shocks: Vec<CurveShock>, transaction_cost: f64, cost_levels: Vec<f64>,
            dispersion_penalty: f64, allow_cash: bool, max_units: Option<f64>, share_limits: Vec<ShareLimit>,
            max_turnover: Option<f64>, reinvestment_rate: f64, portfolios: Vec<Vec<f64>>,
            key_rate_tenors: Vec<f64>,
        }
        ImmunizationResult: Document {
            outcome: ProgramOutcome, horizon: f64, liability_value: f64, liability_duration: Option<f64>,
            strategy: Option<BondStrategy>, bonds: Vec<PricedBond>, portfolios: Vec<ScoredPortfolio>,
            cost_sweep: Vec<CostLevel>,
        }
        KeyRateDuration: Document + Copy {
            tenor: f64, asset_duration: Option<f64>, liability_duration: Option<f64>,
            surplus_change_per_basis_point: f64,
        }
        LadderRung: Document + Copy { time: f64, assets: f64, liabilities: f64 }
        PricedBond: Document {
            bond: String, maturity: f64, price: f64, accrued_interest: f64, spread: f64, cost_rate: f64,
            duration: Option<f64>, dispersion: f64,
        }
        ProgramOutcome: Document + Default {
            status: ProgramStatus, reason: Option<String>, required_wealth: Option<f64>,
            guaranteed_value: Option<f64>, terminal_value: Option<f64>, total_transaction_cost: Option<f64>,
            objective_value: Option<f64>, marginal_value_of_wealth: Option<f64>,
        }
        RebalancingStep: Document + Default {
            time: f64, date: Option<Date>, income: f64, liability_due: f64, purchases: f64, sales: f64,
            transaction_cost: f64, cash: f64, released: f64, asset_value: f64, asset_duration: Option<f64>,
            liability_value: f64, liability_duration: Option<f64>, dispersion: Option<f64>,
            guaranteed_value: Option<f64>,
        }
        RedingtonCheck: Document {
            asset_value: f64, asset_duration: Option<f64>, target_duration: Option<f64>,
            asset_convexity: Option<f64>, target_convexity: Option<f64>, value_covered: bool,
            duration_matched: bool, convexity_covered: bool,
        }
        ScenarioSurplus: Document { time: f64, scenario: String, surplus: f64, binding: bool }
        ScoredPortfolio: Document + Copy {
            cost: f64, duration: Option<f64>, dispersion: Option<f64>, guaranteed_value: f64,
        }
        ShareLimit: Document { group: Label, max_share: f64 }
        ShockedSurplus: Document + Copy { shock: f64, surplus: f64 }
        SolverReport: Document + Copy { variables: usize, constraints: usize, iterations: u32, error: f64 }
    }

    released_enums! {
        Objective: Document + Copy + Eq { Maximin, Static, MinCost, Dedication }
        ProgramStatus: Document + Copy + Default + Eq { Optimal, Infeasible }
    }
}

mod series_diagnostics {
    use halley::methods::SimulatedValue;
    use halley::methods::investment::series_diagnostics::*;
    use halley::methods::vocabulary::{
        ChiSquareTest, Label, SeriesSummary, SeriesValue, Simulation, UnitRootTest,
    };

    released_method!(
        SeriesDiagnostics,
        "series-diagnostics",
        SeriesDiagnosticsRequest,
        SeriesDiagnosticsResult
    );

    released_structs! {
        CandidateFit: Document {
            id: String, rank: usize, log_likelihood: f64, aic: f64, bic: f64, converged: bool,
            coefficients: Vec<SeriesCoefficient>, long_run_mean: Option<f64>,
            long_run_residual_deviation: Option<f64>, next_residual_deviation: f64,
            residual_summary: SeriesSummary, ljung_box: ChiSquareTest, arch_test: ChiSquareTest,
            jarque_bera: ChiSquareTest, independent: AssumptionVerdict, constant_variance: AssumptionVerdict,
            normal: Option<AssumptionVerdict>, outliers: Vec<String>, tails: Vec<TailQuantile>,
            residuals: Vec<f64>, deviations: Vec<f64>,
        }
        CandidateModel: Document {
            id: Option<Label>, ar_order: usize, variance: VarianceModel, errors: ErrorLaw,
            dummy_periods: Vec<Label>,
        }
        SeriesCoefficient: Document { name: String, value: f64, standard_error: Option<f64>, on_bound: bool }
        SeriesDiagnosticsRequest: Document {
            history: Vec<SeriesValue>, series: Option<Label>, first_period: Option<Label>,
            last_period: Option<Label>, steps_per_year: Option<usize>, transforms: Vec<Transform>,
            models: Option<Vec<CandidateModel>>, unit_root_lags: usize, arch_test_lags: usize,
            ljung_box_lags: usize, significance: f64, tail_steps: Option<usize>, levels: Vec<f64>,
            simulation: Simulation,
        }
        SeriesDiagnosticsResult: Document {
            stages: Vec<SeriesSummary>, dickey_fuller: Option<UnitRootTest>, kpss: UnitRootTest,
            stationary: AssumptionVerdict, periods: Vec<String>, models: Vec<CandidateFit>,
        }
        TailQuantile: Document + Copy { level: f64, quantile: SimulatedValue, change: f64 }
    }

    released_enums! {
        AssumptionVerdict: Document + Copy + Eq { Rejected, NotRejected }
        ErrorLaw: Document + Copy + Eq { Normal, StudentT }
        Transform: Document + Copy + Eq { Log, Difference, BillForce, BondForce }
        VarianceModel: Document + Copy + Eq { Constant, Arch, Garch }
    }
}
