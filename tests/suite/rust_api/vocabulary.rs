//! The released types of `halley::methods::vocabulary`.

use std::collections::BTreeMap;

use halley::methods::vocabulary::*;
use serde_json::Value;

released_structs! {
    Ar1Returns: Document + Default {
        mean_force: Option<f64>, persistence: Option<f64>, volatility: Option<f64>,
        initial_force: Option<f64>, history: Option<Vec<YearlyReturn>>,
    }
    CarriereInverseWeibullLaw: Document + Copy {
        child_weight: f64, child_age: f64, child_shape: f64, hump_weight: f64, hump_spread: f64,
        hump_age: f64, ageing_age: f64, ageing_spread: f64,
    }
    CarriereLaw: Document + Copy {
        child_weight: f64, child_age: f64, child_shape: f64, hump_weight: f64, hump_spread: f64,
        hump_age: f64, ageing_age: f64, ageing_spread: f64,
    }
    CashFlow: Document + Copy { time: f64, amount: f64 }
    ChiSquareTest: Document + Copy { statistic: f64, p_value: Option<f64> }
    CirCalibration: Document {
        zero_rates: Vec<ZeroRate>, compounding: Compounding, short_rate: Option<f64>,
        mean_reversion: Option<f64>, long_run_mean: Option<f64>, volatility: Option<f64>,
    }
    CirModel: Document + Copy {
        short_rate: f64, mean_reversion: f64, long_run_mean: f64, volatility: f64,
    }
    Curve: Document {
        flat_rate: Option<f64>, zero_rates: Option<Vec<ZeroRate>>, bonds: Option<Vec<QuotedBond>>,
        valuation_date: Option<Date>, smith_wilson: Option<SmithWilson>, compounding: Compounding,
        interpolation: Interpolation, extrapolation: Extrapolation,
    }
    Date: Document + Copy + Eq + PartialOrd + Ord {}
    DatedCashFlow: Document + Copy { time: Option<f64>, date: Option<Date>, amount: f64 }
    ForceDeviation: Document + Copy { date: Option<Date>, deviation: f64 }
    GompertzLaw: Document + Copy { scale: f64, growth: f64 }
    HeligmanPollardLaw: Document + Copy {
        child_level: f64, child_shift: f64, child_decline: f64, hump_level: f64, hump_narrowness: f64,
        hump_age: f64, scale: f64, growth: f64,
    }
    Improvement: Document { base_year: i32, rate: Option<f64>, rates: Option<Vec<ImprovementRate>> }
    ImprovementRate: Document + Copy { age: u32, year: Option<i32>, rate: f64 }
    InvalidDate: Debug + Clone + Copy + PartialEq + Eq + Error {}
    KannistoLaw: Document + Copy { scale: f64, growth: f64 }
    Label: Document + Eq + PartialOrd + Ord + Hash { 0: String }
    MakehamLaw: Document + Copy { constant: f64, scale: f64, growth: f64 }
    ModifiedHeligmanPollardLaw: Document + Copy {
        child_level: f64, child_shift: f64, child_decline: f64, hump_level: f64, hump_spread: f64,
        hump_age: f64, scale: f64, growth: f64,
    }
    Mortality: Document {
        builtin: Option<BuiltinTable>, table: Option<Vec<MortalityRate>>, law: Option<MortalityLaw>,
        multiplier: f64, improvement: Option<Improvement>, valuation_year: Option<i32>, closure: Closure,
    }
    MortalityRate: Document + Copy { age: u32, duration: Option<u32>, year: Option<i32>, rate: f64 }
    MovingAverageReturns: Document + Default {
        mean_force: Option<f64>, volatility: Option<f64>, coefficients: Option<Vec<f64>>,
        past_shocks: Option<Vec<f64>>, history: Option<Vec<YearlyReturn>>, order: Option<usize>,
    }
    OrnsteinUhlenbeckReturns: Document + Default {
        mean_force: Option<f64>, mean_force_by_year: Option<Vec<f64>>, mean_reversion: Option<f64>,
        volatility: Option<f64>, initial_deviation: Option<f64>, history: Option<Vec<ForceDeviation>>,
        history_spacing: Option<f64>,
    }
    QuotedBond: Document {
        id: Option<Label>, coupon_rate: f64, frequency: Option<u32>, maturity: Option<f64>,
        maturity_date: Option<Date>, bid: Option<f64>, ask: Option<f64>, price: Option<f64>,
    }
    ReturnFit: Document + Copy { observations: usize, log_likelihood: Option<f64>, converged: bool }
    ScenarioFactor: Document {
        id: Option<Label>, ar_coefficients: Vec<f64>, ma_coefficients: Vec<f64>, variance_constant: f64,
        arch_weights: Vec<f64>, garch_weight: f64, last_values: Vec<f64>, last_residuals: Vec<f64>,
        last_variance: f64, correlations: Vec<f64>, residuals: Vec<f64>,
    }
    ScenarioModel: Document {
        steps_per_year: usize, factors: Vec<ScenarioFactor>, series: Vec<ScenarioSeries>,
    }
    ScenarioSeries: Document {
        id: Label, transform: SeriesTransform, last_level: f64, drift: f64, deviation: f64,
        first_factor: usize, loadings: Vec<f64>, first_specific: usize, specific_loadings: Vec<f64>,
        reversion_per_step: f64, long_run_mean: Option<f64>, floor: Option<f64>, cap: Option<f64>,
    }
    SeriesSummary: Document + Copy {
        count: usize, mean: f64, standard_deviation: f64, minimum: f64, median: f64, maximum: f64,
        skewness: f64, skewness_standard_error: f64, excess_kurtosis: f64, kurtosis_standard_error: f64,
    }
    SeriesValue: Document { period: Label, series: Label, value: f64 }
    Simulation: Document + Default + Eq {
        paths: Option<usize>, inner_paths: Option<usize>, seed: Option<u64>,
    }
    SmithWilson: Document + Copy {
        ultimate_forward_rate: f64, last_liquid_point: Option<f64>, convergence_point: Option<f64>,
        convergence_speed: Option<f64>,
    }
    TableSource: Debug + Clone + Default + PartialEq + DeserializeOwned + ToSchema {
        rows: Option<Value>, dataset: Option<String>, job: Option<String>, step: Option<String>,
        table: Option<String>, sheet: Option<Label>, columns: Option<BTreeMap<String, Label>>,
        decimal: Option<DecimalMark>, date_order: Option<DateOrder>, dash: Option<Dash>,
        delimiter: Option<String>, encoding: Option<String>,
    }
    TriangleCell: Document {
        segment: Option<Label>, origin: Label, development: f64, value: Option<f64>, premium: Option<f64>,
    }
    UnitRootTest: Document + Copy { statistic: f64, critical_value: f64, rejected: bool }
    VasicekModel: Document + Copy {
        short_rate: f64, mean_reversion: f64, long_run_mean: f64, volatility: f64,
    }
    WeibullLaw: Document + Copy { scale: f64, shape: f64 }
    YearlyReturn: Document + Copy { year: Option<i32>, rate: f64 }
    ZeroRate: Document + Copy { tenor: f64, rate: f64 }
}

released_enums! {
    BuiltinTable: Document + Copy + Eq {
        StandardUltimate, Illustrative, UsSsa2017Male, UsSsa2017Female, Tso1989Male,
    }
    Closure: Document + Copy + Eq { Auto, Close, Refuse }
    Compounding: Document + Copy + Eq { Annual, Semiannual, Quarterly, Monthly, Continuous }
    Dash: Document + Copy + Eq { Zero, Blank }
    DateOrder: Document + Copy + Eq { DayFirst, MonthFirst }
    DecimalMark: Document + Copy + Eq { Point, Comma }
    Extrapolation: Document + Copy + Eq { None, FlatForward, FlatZero }
    Innovations: Document + Copy + Eq { Normal, StudentT, Resampled }
    Interpolation: Document + Copy + Eq { LogLinear, Linear, Step }
    MortalityLaw: Document + Copy {
        Makeham(MakehamLaw), Weibull(WeibullLaw), Gompertz(GompertzLaw), Kannisto(KannistoLaw),
        HeligmanPollard(HeligmanPollardLaw), ModifiedHeligmanPollard(ModifiedHeligmanPollardLaw),
        Carriere(CarriereLaw), CarriereInverseWeibull(CarriereInverseWeibullLaw),
    }
    RateModel: Document + Copy { Cir(CirModel), Vasicek(VasicekModel) }
    ReturnModel: Document {
        Ar1(Ar1Returns), OrnsteinUhlenbeck(OrnsteinUhlenbeckReturns), MovingAverage(MovingAverageReturns),
    }
    SeriesTransform: Document + Copy + Eq { Difference, LogReturn }
    Timing: Document + Copy + Eq { Start, Middle, End }
}
