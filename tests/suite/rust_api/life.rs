//! The released types of `halley::methods::life`.

use halley::methods::life::*;

released_structs! {
    RiskAtSize: Document + Copy {
        policy_count: u64, standard_deviation: f64, investment_share: Option<f64>,
    }
    RiskSplit: Document + Copy {
        mean: f64, standard_deviation: f64, variance: f64, investment_variance: f64,
        insurance_variance: f64, investment_share: Option<f64>,
    }
}

mod annuity_risk {
    use std::collections::BTreeMap;

    use halley::methods::life::annuity_risk::*;
    use halley::methods::life::{RiskAtSize, RiskSplit};
    use halley::methods::vocabulary::{Curve, Label, Mortality, ReturnFit, ReturnModel, Simulation};
    use halley::methods::{Bin, Distribution};
    use indexmap::IndexMap;

    released_method!(AnnuityRisk, "annuity-risk", AnnuityRiskRequest, AnnuityRiskResult);

    released_structs! {
        Annuitant: Document {
            id: Option<Label>, age: u32, count: u64, amount: f64, first_payment_time: usize, escalation: f64,
            max_payments: Option<usize>, mortality_basis: Option<Label>,
        }
        AnnuityRiskRequest: Document {
            annuitants: Vec<Annuitant>, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>,
            projections: Option<IndexMap<String, MortalityProjection>>, return_model: ReturnModel,
            curve: Option<Curve>, longevity_stress: f64, as_published: bool, levels: Vec<f64>,
            simulation: Simulation,
        }
        AnnuityRiskResult: Document {
            lives: u64, valuations: Vec<AnnuityValuation>, mixed: Option<MixedValuation>,
            return_model: ReturnModel, return_fit: Option<ReturnFit>,
        }
        AnnuityValuation: Document {
            projection: Option<String>, weight: Option<f64>, total: RiskSplit, per_policy: RiskSplit,
            break_even_policies: Option<f64>, stressed_mean: f64, stress_cost: f64,
            distribution: Option<Distribution>, histogram: Vec<Bin>, lives_drawn: Option<u64>,
            years: Vec<AnnuityYear>, by_size: Vec<RiskAtSize>,
        }
        AnnuityYear: Document + Copy { time: usize, amount: f64, discount_factor: f64, in_force: f64 }
        MixedValuation: Document {
            mean: f64, standard_deviation: f64, variance: f64, investment_variance: f64,
            insurance_variance: f64, longevity_variance: f64, distribution: Option<Distribution>,
        }
        MortalityProjection: Document {
            weight: Option<f64>, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>,
        }
    }
}

mod life_settlement {
    use std::collections::BTreeMap;

    use halley::methods::life::life_settlement::*;
    use halley::methods::vocabulary::{CashFlow, Curve, Label, Mortality, Simulation};
    use halley::methods::{Bin, Distribution, SimulatedValue};

    released_method!(LifeSettlement, "life-settlement", LifeSettlementRequest, LifeSettlementResult);

    released_structs! {
        LifeSettlementRequest: Document {
            policies: Vec<SettlementPolicy>, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>, premium_timing: PremiumTiming,
            earliest_benefit_month: usize, tax_rate: f64, improvement_rate: f64, curve: Option<Curve>,
            target_yield: f64, regressions: Vec<SpreadModel>, covariance: RobustCovariance,
            drop_negative_irr: bool, detail: Option<bool>, life_expectancy_shifts_months: Vec<f64>,
            levels: Vec<f64>, simulation: Simulation,
        }
        LifeSettlementResult: Document {
            book: SettlementBook, policies: Vec<SettlementValue>, regressions: Vec<SpreadRegression>,
            dropped: Vec<String>, simulated: SimulatedSettlements,
        }
        PriceAtYield: Document + Copy { target_yield: f64, price: f64 }
        SettlementBook: Document {
            acquisition_cost: f64, target_yield: f64, price_at_target_yield: f64,
            irr_expected_cash_flow: Option<f64>, effective_irr_expected_cash_flow: Option<f64>,
            mean_irr: SettlementReturns, negative_irr_count: usize, prices: Vec<PriceAtYield>,
            sensitivities: Vec<SettlementSensitivity>, cash_flows: Vec<CashFlow>,
        }
        SettlementMonth: Document + Copy {
            month: usize, survival: f64, death_probability: f64, premium: f64, expected_cash_flow: f64,
            irr: f64,
        }
        SettlementPolicy: Document {
            id: Option<Label>, age: u32, mortality_basis: Option<Label>, life_expectancy_months: Option<f64>,
            median_life_expectancy_months: Option<usize>, mortality_multiplier: Option<f64>,
            acquisition_cost: f64, death_benefit: Option<f64>, death_benefit_by_year: Option<Vec<f64>>,
            annual_premium: Option<f64>, premium_growth: Option<f64>, premium_months: Option<usize>,
            premium_by_month: Option<Vec<f64>>, policy_year: Option<f64>, rating: Option<f64>,
        }
        SettlementReturns: Document + Copy {
            expected_cash_flow: Option<f64>, certain: f64, probability_weighted: f64,
        }
        SettlementSensitivity: Document + Copy {
            change: SettlementChange, size: f64, price_at_target_yield: f64,
            irr_expected_cash_flow: Option<f64>, capped_policies: usize,
        }
        SettlementValue: Document {
            id: String, mortality_basis: Option<String>, mortality_multiplier: f64,
            table_life_expectancy_months: f64, mean_life_expectancy_months: f64, median_death_month: usize,
            life_expectancy_months: usize, irr: SettlementReturns, effective_irr: SettlementReturns,
            irr_roots: Vec<f64>, risk_free_rate: Option<f64>, spread: Option<SettlementReturns>,
            price_at_target_yield: f64, loss_probability: f64, break_even_month: Option<usize>,
            sensitivities: Vec<SettlementSensitivity>, months: Vec<SettlementMonth>,
        }
        SimulatedSettlements: Document {
            irr: Distribution, irr_histogram: Vec<Bin>, premium_reserve: Distribution,
            premium_reserve_histogram: Vec<Bin>, net_present_value: Distribution,
            loss_probability: SimulatedValue,
        }
        SpreadCoefficient: Document + Copy {
            regressor: Option<SpreadRegressor>, value: f64, standard_error: f64, p_value: Option<f64>,
            margin: f64, regressor_deviation: f64,
        }
        SpreadModel: Document { response: SettlementReturn, regressors: Vec<SpreadRegressor> }
        SpreadRegression: Document {
            response: SettlementReturn, observations: usize, r_squared: Option<f64>,
            adjusted_r_squared: Option<f64>, coefficients: Vec<SpreadCoefficient>,
            residuals: Vec<Option<f64>>,
        }
    }

    released_enums! {
        PremiumTiming: Document + Copy + Eq { Advance, Arrears }
        RobustCovariance: Document + Copy + Eq { Hc1, Hc3 }
        SettlementChange: Document + Copy + Eq { LifeExpectancyMonths, MortalityMultiplier, Premiums }
        SettlementReturn: Document + Copy + Eq { Certain, ExpectedCashFlow, ProbabilityWeighted }
        SpreadRegressor: Document + Copy + Eq {
            TableLifeExpectancyMonths, UnderwritingInformation, PolicyYear, Rating, LogAcquisitionCost, Age,
            Male,
        }
    }
}

mod life_surplus {
    use halley::methods::life::life_surplus::*;
    use halley::methods::life::{RiskAtSize, RiskSplit};
    use halley::methods::vocabulary::{Mortality, ReturnFit, ReturnModel, Simulation};
    use halley::methods::{Distribution, SimulatedValue};

    released_method!(LifeSurplus, "life-surplus", LifeSurplusRequest, LifeSurplusResult);

    released_structs! {
        ConditionalSurplus: Document { year: usize, given_force: f64, moments: SurplusMoments }
        LifeSurplusRequest: Document {
            age: u32, term: usize, death_benefit: Option<f64>, death_benefit_by_year: Option<Vec<f64>>,
            maturity_benefit: f64, premium_years: Option<usize>, loading: Option<f64>, premium: Option<f64>,
            initial_surplus: f64, policy_count: Option<u64>, limiting: bool, mortality: Mortality,
            return_model: ReturnModel, years: Option<Vec<usize>>, given_forces: Vec<f64>,
            target_deficit_probability: Option<f64>, levels: Vec<f64>, engine: Option<SurplusEngine>,
            simulation: Simulation,
        }
        LifeSurplusResult: Document {
            net_premium: f64, premium: f64, loading: Option<f64>,
            any_year_deficit_probability: SimulatedValue, solutions: Vec<SurplusSolution>,
            years: Vec<SurplusYear>, conditional: Vec<ConditionalSurplus>, worst_year: usize,
            by_size: Vec<RiskAtSize>, limiting_curve: Vec<SurplusPoint>, engine: SurplusEngine,
            return_model: ReturnModel, return_fit: Option<ReturnFit>,
        }
        SurplusMoments: Document {
            accounting_surplus: RiskSplit, stochastic_surplus: RiskSplit, retrospective_gain: RiskSplit,
            prospective_loss: RiskSplit, gain_loss_correlation: Option<f64>,
        }
        SurplusPoint: Document + Copy { surplus: f64, probability: f64 }
        SurplusSolution: Document + Copy {
            criterion: DeficitCriterion, premium: SimulatedValue, loading: Option<SimulatedValue>,
            initial_surplus: SimulatedValue,
        }
        SurplusYear: Document {
            year: usize, in_force: f64, deficit_probability: SimulatedValue, moments: SurplusMoments,
            skewness: Option<f64>, distribution: Distribution, curve: Vec<SurplusPoint>,
            lost_probability: Option<f64>,
        }
    }

    released_enums! {
        DeficitCriterion: Document + Copy + Eq { EachYear, AnyYear }
        SurplusEngine: Document + Copy + Eq { Recursion, Simulation }
    }
}

mod participating_policy {
    use halley::methods::SimulatedValue;
    use halley::methods::life::participating_policy::*;
    use halley::methods::vocabulary::Simulation;

    released_method!(
        ParticipatingPolicy,
        "participating-policy",
        ParticipatingPolicyRequest,
        ParticipatingPolicyResult
    );

    released_structs! {
        ConstantMixFund: Document + Copy { share_weight: f64 }
        CppiFund: Document + Copy { floor: f64, multiplier: f64, max_share_weight: f64 }
        DesignSearch: Document + Copy { minimum_expected_return: f64, max_participation: f64, trials: usize }
        FirstYearOutcome: Document + Copy { level: f64, fund_return: f64, value: f64, own_funds: f64 }
        ParticipatingPolicyRequest: Document {
            account_value: f64, assets: f64, term: usize, guaranteed_rate: f64, participation: f64,
            risk_free_force: f64, equity_volatility: f64, equity_expected_return: f64, strategy: FundStrategy,
            steps_per_year: usize, surrender: SurrenderRule, surrender_charges: Vec<f64>,
            lapse_rates: Vec<f64>, capital_level: f64, search: Option<DesignSearch>, simulation: Simulation,
        }
        ParticipatingPolicyResult: Document {
            policy: PolicyDesign, outcomes: Vec<FirstYearOutcome>, best: Option<PolicyDesign>,
            trials: Vec<PolicyDesign>,
        }
        PolicyDesign: Document + Copy {
            strategy: FundStrategy, participation: f64, initial_capital: f64, value: SimulatedValue,
            value_without_surrender: SimulatedValue, own_funds: f64, economic_capital: SimulatedValue,
            expected_return: SimulatedValue, floor_breach_probability: SimulatedValue,
        }
        TippFund: Document + Copy { floor: f64, multiplier: f64, max_share_weight: f64 }
    }

    released_enums! {
        FundStrategy: Document + Copy { ConstantMix(ConstantMixFund), Cppi(CppiFund), Tipp(TippFund) }
        SurrenderRule: Document + Copy + Eq { None, Rational, LapseTable }
    }
}

mod reserve_risk {
    use std::collections::BTreeMap;

    use halley::methods::life::reserve_risk::*;
    use halley::methods::vocabulary::{
        CirCalibration, Compounding, Curve, Extrapolation, Innovations, Interpolation, Label, Mortality,
        RateModel, ScenarioModel, Simulation, ZeroRate,
    };
    use halley::methods::{Distribution, SimulatedValue};

    released_method!(ReserveRisk, "reserve-risk", ReserveRiskRequest, ReserveRiskResult);

    released_structs! {
        CalibrationFit: Document { rmse: f64, rates: Vec<FittedRate> }
        Endowment: Document {
            id: Option<String>, count: f64, term: usize, age: u32, sum_assured: f64, annual_premium: f64,
            gross_premium: Option<f64>, pricing_rate: Option<f64>, mortality_basis: Option<String>,
        }
        EquityIndexedAnnuity: Document {
            id: Option<String>, count: f64, term: usize, single_premium: f64, participation: f64,
            guarantee_fraction: f64, guarantee_rate: f64, flat_rate: Option<f64>,
        }
        FittedRate: Document + Copy { tenor: f64, quoted: f64, fitted: f64 }
        GarchWorld: Document {
            model: ScenarioModel, innovations: Innovations, yields: Vec<YieldSeries>, index: Option<Label>,
            compounding: Compounding, interpolation: Interpolation, extrapolation: Extrapolation,
        }
        HorizonState: Document + Copy { short_rate: f64, index_ratio: f64 }
        HorizonValue: Document + Copy { short_rate: f64, index_ratio: f64, value: f64, standard_error: f64 }
        InnerSimulation: Document + Copy + Eq { antithetic: bool, control_variates: bool, jackknife: bool }
        InterestSensitiveAnnuity: Document {
            id: Option<String>, count: f64, term: usize, account_value: f64, crediting_tenor: usize,
            minimum_rate: Option<f64>,
        }
        MartingaleCheck: Document + Copy { mean: f64, difference: f64, standard_error: f64, passed: bool }
        MethodRisk: Document {
            method: RiskMethod, engine: Engine, integration: Integration, measured_from: f64,
            levels: Vec<RiskAtLevel>, distribution: Distribution, numerical_error: f64,
            nested: Option<NestedReport>, proxy: Option<ProxyValidation>,
        }
        NestedEstimate: Document { inner_paths: usize, level: f64, var_risk: f64, cte_risk: f64 }
        NestedReport: Document { inner_paths: usize, jackknife: bool, convergence: Vec<NestedEstimate> }
        ParametricWorld: Document + Copy {
            rates: RealWorldRates, equity: Option<RealWorldEquity>, correlation: f64,
        }
        PricingEquity: Document + Copy { volatility: f64, dividend_yield: f64 }
        ProfilePoint: Document + Copy { driver: MarketDriver, state: f64, value: f64 }
        ProxyOptions: Document + Copy + Eq { degree: usize, fitting_paths: usize, design: ProxyDesign }
        ProxyValidation: Document + Copy { states: usize, rmse: f64, largest_error: f64 }
        RealWorldEquity: Document + Copy { log_drift: f64, volatility: f64 }
        RealWorldRates: Document + Copy { mean_reversion: f64, long_run_mean: f64, volatility: f64 }
        ReserveRiskRequest: Document {
            contracts: Vec<Contract>, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>, rate_model: Option<RateModel>,
            calibration: Option<CirCalibration>, curve: Option<Curve>, equity: Option<PricingEquity>,
            real_world: Option<RealWorld>, horizon: usize, methods: Option<Vec<RiskMethod>>, levels: Vec<f64>,
            by_contract: Option<bool>, allocate_cte: bool, horizon_states: Vec<HorizonState>,
            engine: EngineChoice, simulation: Simulation, inner_simulation: InnerSimulation,
            proxy: ProxyOptions,
        }
        ReserveRiskResult: Document {
            portfolio: ReserveValuation, contracts: Vec<ReserveValuation>, rate_model: RateModel,
            calibration: Option<CalibrationFit>, zero_rates: Vec<ZeroRate>, histogram: Vec<RiskBin>,
            value_profile: Vec<ProfilePoint>,
        }
        ReserveValuation: Document {
            id: String, count: f64, best_estimate: f64, best_estimate_standard_error: f64,
            equivalent_single_premium: Option<f64>, risk: Vec<MethodRisk>, horizon_values: Vec<HorizonValue>,
            martingale_check: Option<MartingaleCheck>,
        }
        RiskAtLevel: Document {
            level: f64, var: RiskFigure, cte: RiskFigure, cte_allocation: Option<SimulatedValue>,
        }
        RiskBin: Document + Copy { method: RiskMethod, from: f64, to: f64, probability: f64 }
        RiskFigure: Document {
            risk: f64, standard_error: f64, risk_from_mean: f64, share_of_best_estimate: Option<f64>,
            share_of_premium: Option<f64>, risk_per_root_year: Option<f64>, nested_bias: Option<f64>,
        }
        ScenarioRow: Document {
            scenario: Option<u32>, time: Option<usize>, short_rate: Option<f64>, zero_rates: Option<Vec<f64>>,
            index_ratio: Option<f64>,
        }
        UploadedScenarios: Document {
            scenarios: Vec<ScenarioRow>, tenors: Option<Vec<f64>>, compounding: Compounding,
            interpolation: Interpolation, extrapolation: Extrapolation,
        }
        YieldSeries: Document { series: Label, tenor: f64 }
    }

    released_enums! {
        Contract: Document {
            Endowment(Endowment), InterestSensitiveAnnuity(InterestSensitiveAnnuity),
            EquityIndexedAnnuity(EquityIndexedAnnuity),
        }
        Engine: Document + Copy + Eq { Exact, Nested, Proxy }
        EngineChoice: Document + Copy + Eq { Auto, Exact, Nested, Proxy }
        Integration: Document + Copy + Eq { Quadrature, Simulation, Scenarios }
        MarketDriver: Document + Copy + Eq { ShortRate, IndexRatio }
        ProxyDesign: Document + Copy + Eq { Uniform, Scenarios }
        RealWorld: Document {
            Parametric(ParametricWorld), OrthogonalGarch(GarchWorld), Scenarios(UploadedScenarios),
        }
        RiskMethod: Document + Copy + Eq { P, Q, Qpq }
    }
}

mod safe_side {
    use std::collections::BTreeMap;

    use halley::methods::SimulatedValue;
    use halley::methods::life::safe_side::*;
    use halley::methods::vocabulary::{Label, Mortality, Simulation};

    released_method!(SafeSide, "safe-side", SafeSideRequest, SafeSideResult);

    released_structs! {
        BasisTest: Document {
            id: String, count: u64, premium: f64, total_profit: f64, total_financial_profit: f64,
            total_demographic_profit: f64, profit_standard_deviation: f64, loss_probability: SimulatedValue,
            capital: Option<CapitalValue>, definitions: Vec<DefinitionVerdict>, years: Vec<ProfitYear>,
        }
        BasisVerdict: Document + Copy { interest_rate: f64, mortality_multiplier: f64, passes: bool }
        BreakEven: Document {
            definition: usize, highest_interest_rate: Option<f64>, lowest_mortality_multiplier: Option<f64>,
            highest_mortality_multiplier: Option<f64>, interest_rates: Vec<PassingRange>,
            mortality_multipliers: Vec<PassingRange>, map: Vec<BasisVerdict>,
        }
        CapitalValue: Document + Copy {
            dcf: f64, dcf_technical: f64, dcf_capital: f64, total_profit_bound: Option<f64>, admissible: bool,
            first_shortfall_year: Option<usize>,
        }
        DefinitionVerdict: Document {
            definition: usize, requirement: String, verdict: Verdict, margin: Option<f64>,
            first_failing_year: Option<usize>,
        }
        FirstOrderBasis: Document {
            interest_rate: f64, mortality_multiplier: f64, mortality_improvement: f64,
            mortality: Option<Mortality>, mortality_bases: Option<BTreeMap<String, Mortality>>,
        }
        ModelPoint: Document {
            id: Option<Label>, count: u64, age: u32, term: Option<usize>, premium_years: Option<usize>,
            death_benefit: Option<f64>, death_benefit_by_year: Option<Vec<f64>>, maturity_benefit: f64,
            annuity_amount: f64, first_payment_time: usize, mortality_basis: Option<Label>,
        }
        PassingRange: Document + Copy { from: Option<f64>, to: Option<f64> }
        ProfitYear: Document + Copy + Default {
            time: usize, in_force: f64, reserve: f64, second_order_reserve: f64, expected_profit: Option<f64>,
            expected_financial_profit: Option<f64>, expected_demographic_profit: Option<f64>,
            annual_profit_bound: Option<f64>, dcf_contribution: Option<f64>, capital_flow: Option<f64>,
            portfolio_fund: Option<f64>, free_fund: Option<f64>,
        }
        SafeSideRequest: Document {
            contracts: Vec<ModelPoint>, first_order: FirstOrderBasis, second_order: SecondOrderBasis,
            capital: Option<ShareholderCapital>, max_loss_probability: f64,
            break_even_definition: Option<usize>, by_contract: Option<bool>, simulation: Simulation,
        }
        SafeSideResult: Document {
            portfolio: BasisTest, contracts: Vec<BasisTest>, break_even: Option<BreakEven>,
        }
        SecondOrderBasis: Document {
            interest_rate: f64, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>,
        }
        ShareholderCapital: Document {
            cost_of_capital: f64, flows: Option<Vec<f64>>, margins: Option<Vec<f64>>,
            reserve_factor: Option<f64>, sum_at_risk_factor: Option<f64>,
        }
    }

    released_enums! {
        Verdict: Document + Copy + Eq { Pass, Fail, NotApplicable }
    }
}

mod stochastic_discounting {
    use halley::methods::life::stochastic_discounting::*;
    use halley::methods::life::{RiskAtSize, RiskSplit};
    use halley::methods::vocabulary::{Curve, Mortality, ReturnFit, ReturnModel, Simulation};
    use halley::methods::{Bin, Distribution};

    released_method!(
        StochasticDiscounting,
        "stochastic-discounting",
        StochasticDiscountingRequest,
        StochasticDiscountingResult
    );

    released_structs! {
        ContingentValue: Document {
            age: u32, term: usize, moments: ValueMoments, level_premium: f64, at_fixed_rate: ValueMoments,
            with_independent_rates: ValueMoments, per_policy: RiskSplit, distribution: Distribution,
            histogram: Vec<Bin>, by_size: Vec<RiskAtSize>, by_volatility: Vec<ValueAtVolatility>,
        }
        DiscountFactor: Document { time: usize, distribution: Distribution }
        StochasticDiscountingRequest: Document {
            product: LifeProduct, age: Option<u32>, ages: Option<Vec<u32>>, term: Option<usize>, amount: f64,
            death_benefit_by_year: Option<Vec<f64>>, survival_payments: Option<Vec<f64>>, policy_count: u64,
            mortality: Mortality, return_model: ReturnModel, curve: Option<Curve>, levels: Vec<f64>,
            simulation: Simulation,
        }
        StochasticDiscountingResult: Document {
            valuations: Vec<ContingentValue>, discount_factors: Vec<DiscountFactor>,
            return_model: ReturnModel, return_fit: Option<ReturnFit>,
        }
        ValueAtVolatility: Document + Copy {
            volatility: f64, mean: f64, standard_deviation: f64, independent_mean: f64,
            independent_standard_deviation: f64,
        }
        ValueMoments: Document + Copy {
            mean: f64, standard_deviation: f64, skewness: Option<f64>, kurtosis: Option<f64>,
        }
    }

    released_enums! {
        LifeProduct: Document + Copy + Eq {
            TermInsurance, WholeLifeInsurance, Endowment, AnnuityDue, AnnuityImmediate, General,
        }
    }
}
