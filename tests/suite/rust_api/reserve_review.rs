//! The types of `halley::methods::non_life::reserve_review`.

use halley::methods::non_life::loss_reserve::{
    Average, DeviationRule, FactorSource, RatioUse, Scaling, TailCurve, ZeroStart,
};
use halley::methods::non_life::reserve_review::*;
use halley::methods::vocabulary::{CashFlow, Curve, Label, Simulation, Timing, TriangleCell};
use halley::methods::{Bin, Distribution, SimulatedValue};

released_method!(ReserveReview, "reserve-review", ReserveReviewRequest, ReserveReviewResult);

released_structs! {
    ClaimsCell: Document {
        segment: Option<Label>, origin: Label, development: f64, paid: Option<f64>, incurred: Option<f64>,
        case: Option<f64>, reported_count: Option<f64>, closed_count: Option<f64>, premium: Option<f64>,
        exposure: Option<f64>, peer_group: Option<Label>,
    }
    DevelopmentPattern: Document {
        measure: ClaimsMeasure, average: Average, latest_periods: Option<usize>, drop_high: usize,
        drop_low: usize, factors_from: FactorsFrom, tail_factor: f64, is_tail_fitted: bool,
        last_development: f64, steps: Vec<ReviewedStep>,
    }
    DiagnosticCell: Document {
        origin: String, development: f64, paid: Option<f64>, incurred: Option<f64>,
        reported_count: Option<f64>, closed_count: Option<f64>, paid_to_incurred: Option<f64>,
        closure_rate: Option<f64>, average_case: Option<f64>, average_paid: Option<f64>,
        paid_loss_ratio: Option<f64>, incurred_loss_ratio: Option<f64>,
    }
    DiscountedMovement: Document + Copy + Default {
        opening: f64, change_of_model: f64, unwinding: f64, change_in_unpaid: f64, discount_on_changes: f64,
        change_of_curve: f64, closing: f64,
    }
    Emergence: Document + Copy + Default {
        actual_paid: Option<f64>, expected_paid: Option<f64>, actual_incurred: Option<f64>,
        expected_incurred: Option<f64>,
    }
    ExclusionJudgement: Document {
        segment: Option<Label>, measure: Option<ClaimsMeasure>, origin: Option<Label>,
        development: Option<f64>, diagonal: Option<Label>, note: Option<String>, carried_from: Option<Label>,
    }
    FactorJudgement: Document {
        segment: Option<Label>, measure: ClaimsMeasure, development: f64, factor: Option<f64>,
        average: Option<NamedAverage>, note: Option<String>, carried_from: Option<Label>,
    }
    LinesTogether: Document + Default {
        independent_standard_error: f64, undiversified_standard_error: f64, diversification: Option<f64>,
        segments_without_range: usize, allocations: Vec<RiskAllocation>,
        simulated_correlations: Vec<SimulatedCorrelation>,
    }
    LognormalLevel: Document + Copy { level: f64, quantile: f64, upper_tail_mean: f64 }
    MeasureBenchmarkFactor: Document {
        segment: Option<Label>, measure: ClaimsMeasure, development: Label, factor: f64,
    }
    MethodParameter: Document { name: String, value: f64 }
    MethodSettings: Document + Default {
        segment: Option<Label>, cape_cod_trend: Option<f64>, cape_cod_decay: Option<f64>,
        case_trend: Option<f64>, incurred_restated_for: Option<IncurredRestatement>,
        clark_curve: Option<GrowthCurve>, clark_cut_off_months: Option<f64>, glm_power: Option<f64>,
        range_measure: Option<ClaimsMeasure>, range_scaling: Option<Scaling>,
        deviation_rule: Option<DeviationRule>, note: Option<String>, carried_from: Option<Label>,
    }
    MethodTotal: Document {
        method: ReservingMethod, measure: Option<ClaimsMeasure>, ultimate: Option<f64>, unpaid: Option<f64>,
        standard_error: Option<f64>, parameters: Vec<MethodParameter>,
    }
    MissingPart: Document { part: String, reason: String }
    OpeningAmounts: Document + Copy { ultimate: f64, unpaid: Option<f64>, discounted: Option<f64> }
    OpeningFigures: Document { segments: Vec<OpeningSegment> }
    OpeningOrigin: Document { origin: String, figures: OpeningAmounts }
    OpeningSegment: Document {
        segment: Option<String>, total: Option<OpeningAmounts>, origins: Vec<OpeningOrigin>,
    }
    OriginEstimate: Document + Copy {
        method: ReservingMethod, measure: Option<ClaimsMeasure>, ultimate: Option<f64>,
        loss_ratio: Option<f64>, weight: f64, expected_loss_ratio: Option<f64>, standard_error: Option<f64>,
    }
    OriginPremium: Document {
        segment: Option<Label>, origin: Label, premium: Option<f64>, exposure: Option<f64>,
        exposed_share: Option<f64>,
    }
    OriginReview: Document {
        origin: String, development: f64, position: i64, exposed_share: f64, whole_ultimate: f64,
        prior_loss_ratio: Option<f64>, prior_ultimate: Option<f64>, given_ultimate: Option<f64>,
        given_weight: Option<f64>, note: Option<String>, figures: ReviewFigures, standard_error: Option<f64>,
        one_year_standard_error: Option<f64>, estimates: Vec<OriginEstimate>, emergence: Option<Emergence>,
        movement: Option<ReserveMovement>,
    }
    PatternJudgement: Document + Default {
        segment: Option<Label>, measure: Option<ClaimsMeasure>, average: Option<Average>,
        zero_start: Option<ZeroStart>, latest_periods: Option<usize>, drop_high: Option<usize>,
        drop_low: Option<usize>, factors_from: Option<FactorsFrom>, tail_factor: Option<f64>,
        tail_curve: Option<TailCurve>, tail_periods: Option<usize>, tail_fit_from: Option<f64>,
        tail_fit_to: Option<f64>, tail_attachment_age: Option<f64>, tail_decay: Option<f64>,
        tail_standard_error: Option<f64>, note: Option<String>, carried_from: Option<Label>,
    }
    PreviousReview: Document { 0: ReviewSource }
    PriorJudgement: Document {
        segment: Option<Label>, origin: Option<Label>, expected_loss_ratio: Option<f64>,
        ultimate: Option<f64>, note: Option<String>, carried_from: Option<Label>,
    }
    RangeBasis: Document {
        measure: ClaimsMeasure, scaling: Scaling, shifted_origins: Vec<String>,
        chain_ladder_standard_error: Option<f64>, bootstrap_scale: Option<f64>,
    }
    RecordedJudgement: Document {
        segment: Option<String>, field: String, judgement: String, note: Option<String>,
        carried_from: Option<String>, applies: bool,
    }
    ReserveMovement: Document + Copy + Default {
        opening_unpaid: f64, change_of_model: f64, removed: f64, restatement: f64,
        paid_on_earlier_origins: f64, experience: f64, assumptions: f64, further_exposure: f64,
        new_origins: f64, paid_on_new_origins: f64, closing_unpaid: f64,
        discounted: Option<DiscountedMovement>,
    }
    ReserveRange: Document + Default {
        standard_error: Option<f64>, one_year_standard_error: Option<f64>, errors_by_year: Vec<f64>,
        lognormal: Vec<LognormalLevel>, simulated: Option<Distribution>, histogram: Vec<Bin>,
        simulated_discounted: Option<Distribution>, simulated_one_year: Option<Distribution>,
        risk_adjustment: Option<f64>, capital: Option<f64>, risk_margin: Option<f64>,
    }
    ReserveReviewRequest: Document {
        triangle: Option<Vec<ClaimsCell>>, paid: Option<Vec<TriangleCell>>,
        incurred: Option<Vec<TriangleCell>>, case: Option<Vec<TriangleCell>>,
        reported_count: Option<Vec<TriangleCell>>, closed_count: Option<Vec<TriangleCell>>, cumulative: bool,
        absent_means_zero: Option<bool>, development_months: Option<u32>, as_at: Option<Label>,
        only_segments: Option<Vec<Label>>, premiums: Option<Vec<OriginPremium>>,
        part_origin: Option<PartOrigin>, part_premium: Option<PartPremium>, expected_loss_ratio: Option<f64>,
        priors: Option<Vec<PriorJudgement>>, patterns: Option<Vec<PatternJudgement>>,
        exclude: Option<Vec<ExclusionJudgement>>, selected_factors: Option<Vec<FactorJudgement>>,
        benchmark: Option<Vec<MeasureBenchmarkFactor>>, borrow_from_total: Option<bool>,
        methods: Option<Vec<ReservingMethod>>, settings: Option<Vec<MethodSettings>>,
        selections: Option<Vec<SelectionJudgement>>, timing: Timing, curve: Option<Curve>,
        simulation: Option<Simulation>, levels: Vec<f64>, correlation: Option<f64>,
        correlations: Option<Vec<SegmentCorrelation>>, copula_degrees_of_freedom: Option<f64>,
        risk_adjustment: Option<RiskAdjustmentTerms>, risk_margin: Option<RiskMarginTerms>,
        booked: Option<f64>, previous: Option<PreviousReview>, carry_forward: Option<bool>,
        detail: Option<bool>, exact_labels: Option<bool>,
    }
    ReserveReviewResult: Document {
        as_at: String, total: ReviewFigures, previous_as_at: Option<String>,
        movement: Option<ReserveMovement>, range: Option<ReserveRange>, together: Option<LinesTogether>,
        booked_level: Option<SimulatedValue>, cash_flows: Vec<CashFlow>, segments: Vec<SegmentReview>,
        judgements: Vec<RecordedJudgement>,
    }
    RestatedCell: Document {
        measure: ClaimsMeasure, origin: String, development: f64, previous: f64, current: f64,
    }
    ReviewFigures: Document + Default {
        premium: Option<f64>, paid: Option<f64>, case: Option<f64>, incurred: Option<f64>, ibnr: Option<f64>,
        unpaid: Option<f64>, ultimate: f64, loss_ratio: Option<f64>, discounted: Option<f64>,
        previous_ultimate: Option<f64>, change_in_ultimate: Option<f64>,
    }
    ReviewSource: Document {
        job: Option<String>, step: Option<String>, request: Option<Box<ReserveReviewRequest>>,
        result: Option<OpeningFigures>,
    }
    ReviewedLinkRatio: Document {
        measure: ClaimsMeasure, origin: String, development: f64, ratio: Option<f64>, usage: RatioUse,
        score: Option<f64>, is_outlier: bool,
    }
    ReviewedStep: Document {
        development: f64, averages: StepAverages, estimate: Option<f64>, previous: Option<f64>, factor: f64,
        source: FactorSource, selected_average: Option<NamedAverage>, to_ultimate: f64, developed: f64,
    }
    RiskAdjustmentTerms: Document + Copy { level: f64, measure: RiskMeasure }
    RiskAllocation: Document {
        segment: Option<String>, standard_error: Option<f64>, risk_adjustment: Option<f64>,
        risk_margin: Option<f64>,
    }
    RiskMarginTerms: Document + Copy {
        cost_of_capital: f64, decay: f64, floor: f64, capital: OpeningCapital, standard_errors: f64,
        run_off: CapitalRunOff,
    }
    SegmentCorrelation: Document { segment: Label, other_segment: Label, correlation: f64 }
    SegmentReview: Document + Default {
        segment: Option<String>, reason: Option<String>, development_months: Option<i64>,
        cape_cod_trend: Option<f64>, cape_cod_decay: Option<f64>, total: Option<ReviewFigures>,
        movement: Option<ReserveMovement>, emergence: Option<Emergence>, range: Option<ReserveRange>,
        range_basis: Option<RangeBasis>, origins: Vec<OriginReview>, methods: Vec<MethodTotal>,
        patterns: Vec<DevelopmentPattern>, cash_flows: Vec<CashFlow>, restated_cells: Vec<RestatedCell>,
        unavailable: Vec<MissingPart>, cells: Vec<DiagnosticCell>, link_ratios: Vec<ReviewedLinkRatio>,
    }
    SelectionJudgement: Document {
        segment: Option<Label>, origin: Option<Label>, up_to_development: Option<f64>,
        method: Option<ReservingMethod>, measure: Option<ClaimsMeasure>, ultimate: Option<f64>, weight: f64,
        note: Option<String>, carried_from: Option<Label>,
    }
    SimulatedCorrelation: Document {
        segment: Option<String>, other_segment: Option<String>, correlation: f64,
    }
    StepAverages: Document + Copy + Default {
        volume_all: Option<f64>, volume_5: Option<f64>, volume_3: Option<f64>, simple_all: Option<f64>,
        simple_5: Option<f64>, simple_3: Option<f64>, medial_5: Option<f64>, geometric_4: Option<f64>,
    }
}

released_enums! {
    CapitalRunOff: Document + Copy + Eq + Hash + Ord { Reserve, OneYearError }
    ClaimsMeasure: Document + Copy + Eq + Hash + Ord { Paid, Incurred }
    FactorsFrom: Document + Copy + Eq + Hash + Ord { Own, PeerGroup }
    GrowthCurve: Document + Copy + Default + Eq { Loglogistic, Weibull }
    IncurredRestatement: Document + Copy + Eq + Hash + Ord { CaseAdequacy, Both }
    NamedAverage: Document + Copy + Eq {
        VolumeAll, Volume5, Volume3, SimpleAll, Simple5, Simple3, Medial5, Geometric4,
    }
    OpeningCapital: Document + Copy + Eq + Hash + Ord { StandardErrors, Simulated }
    PartOrigin: Document + Copy + Eq + Hash + Ord { Exposed, Whole }
    PartPremium: Document + Copy + Eq + Hash + Ord { ToDate, Whole }
    ReservingMethod: Document + Copy + Eq + Hash + Ord {
        Latest, ChainLadder, ExpectedLoss, BornhuetterFerguson, Benktander, CapeCod, Munich, BerquistSherman,
        ClarkLdf, ClarkCapeCod, Glm, Additive, CaseOutstanding, FrequencySeverity,
    }
    RiskMeasure: Document + Copy + Default + Eq { Var, Tvar }
}
