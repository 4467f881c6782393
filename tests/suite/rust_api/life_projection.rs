//! The types of `halley::methods::life::life_projection`.

use std::collections::BTreeMap;

use halley::methods::life::life_projection::*;
use halley::methods::vocabulary::{
    AssumptionRow, CashFlow, Curve, Date, Label, Mortality, Simulation, Timing,
};
use halley::methods::{LargeResult, Records, SimulatedValue};

released_method!(LifeProjection, "life-projection", LifeProjectionRequest, LifeProjectionResult);

released_structs! {
    AssumptionRow: Document {
        policy_year: Option<Label>, completed_years: Option<Label>, age: Option<Label>,
        entry_age: Option<Label>, term: Option<Label>, calendar_year: Option<Label>,
        issue_year: Option<Label>, product: Option<Label>, sex: Option<Label>,
        labels: Option<BTreeMap<String, Label>>, value: f64,
    }
    PreviousProjection: Document { 0: ProjectionSource }
    BookMovement: Document {
        elapsed_months: usize, opening: f64, closing: f64, steps: Vec<MovementStep>, ended_rows: usize,
        continuing_rows: usize, new_rows: usize,
    }
    BookValue: Document + Copy + Default {
        rows: usize, policies: f64, sum_assured: f64, account_value: f64, present_values: ProjectedAmounts,
        best_estimate: f64, reinsurance_recoverable: f64, net_best_estimate: f64,
    }
    LifeCapitalYear: Document + Copy + Default {
        year: usize, capital: f64, remaining_benefits: f64, weight: f64, charge: f64,
    }
    DynamicLapse: Document + Copy {
        sensitivity: f64, threshold: f64, least_multiplier: f64, greatest_multiplier: f64,
    }
    FundReturn: Document + Copy { month: u32, rate: f64 }
    GroupValue: Document { keys: Vec<String>, is_new_business: bool, value: BookValue }
    GuaranteeScenarios: Document {
        volatility: Option<f64>, simulation: Option<Simulation>, antithetic: Option<bool>,
        scenarios: Option<Records>,
    }
    GuaranteeValuation: Document {
        scenarios: usize, total: ScenarioValue, in_force: ScenarioValue, new_business: ScenarioValue,
        martingale: Vec<MartingalePoint>, by_policy: Option<LargeResult>,
    }
    InterestStressSize: Document + Copy { tenor: f64, up: f64, down: f64 }
    InterestStresses: Document + Default {
        name: Option<String>, source: Option<String>, date: Option<Date>,
        sizes: Option<Vec<InterestStressSize>>, least_rise: Option<f64>,
    }
    LifeAssumptions: Document {
        mortality_multiplier: Option<Vec<AssumptionRow>>, lapse_rate: Option<Vec<AssumptionRow>>,
        surrender_value: Option<Vec<AssumptionRow>>, premium_refund: Option<Vec<AssumptionRow>>,
        acquisition_expense: Option<Vec<AssumptionRow>>, maintenance_expense: Option<Vec<AssumptionRow>>,
        claim_expense: Option<Vec<AssumptionRow>>, premium_expense: Option<Vec<AssumptionRow>>,
        expense_inflation: Option<Vec<AssumptionRow>>, commission: Option<Vec<AssumptionRow>>,
        premium_rate: Option<Vec<AssumptionRow>>, premium_load: Option<Vec<AssumptionRow>>,
        account_fee: Option<Vec<AssumptionRow>>, risk_charge: Option<Vec<AssumptionRow>>,
        surrender_charge: Option<Vec<AssumptionRow>>, ceded_share: Option<Vec<AssumptionRow>>,
        reinsurance_commission: Option<Vec<AssumptionRow>>, dynamic_lapse: Option<DynamicLapse>,
    }
    LifeCapital: Document {
        life_capital: f64, diversification: f64, stresses: Vec<StressOutcome>, interest_up: f64,
        interest_down: f64, life_sizes: SizesUsed, interest_sizes: SizesUsed,
        risk_margin: Option<LifeRiskMargin>, by_policy: Option<LargeResult>,
    }
    LifeCapitalSettings: Document {
        life_stresses: LifeStresses, interest_stresses: InterestStresses, stresses_commission: bool,
        risk_margin: Option<LifeRiskMarginTerms>,
    }
    LifePolicy: Document {
        id: Option<Label>, product: Option<Label>, kind: Option<PolicyType>, count: Option<f64>,
        sex: Option<Label>, mortality_basis: Option<Label>, mortality_multiplier: Option<f64>,
        entry_age: Option<u32>, age: Option<u32>, birth_date: Option<Date>, duration_months: Option<i32>,
        issue_date: Option<Date>, term: Option<f64>, maturity_date: Option<Date>, sum_assured: Option<f64>,
        maturity_benefit: Option<f64>, premium: Option<f64>, annual_premium: Option<f64>,
        premium_frequency: Option<Label>, premium_years: Option<f64>, loan_rate: Option<f64>,
        account_value: Option<f64>, annuity_amount: Option<f64>, deferral_years: Option<f64>,
        annuity_start_date: Option<Date>, annuity_frequency: Option<Label>,
        annuity_timing: Option<AnnuityTiming>, escalation: Option<f64>, guarantee_years: Option<f64>,
        reversion: Option<f64>, second_entry_age: Option<u32>, second_age: Option<u32>,
        second_birth_date: Option<Date>, second_sex: Option<Label>, second_mortality_basis: Option<Label>,
        labels: Option<BTreeMap<String, Label>>,
    }
    LifeProductTerms: Document {
        product: Label, kind: PolicyType, premium_frequency: Option<Label>, premium_years: Option<f64>,
        maturity_share: Option<f64>, loan_rate: Option<f64>, annuity_frequency: Option<Label>,
        annuity_timing: Option<AnnuityTiming>, escalation: Option<f64>, guarantee_years: Option<f64>,
        reversion: Option<f64>,
    }
    LifeProjectionRequest: Document {
        products: Option<Vec<LifeProductTerms>>, assumptions: LifeAssumptions, policies: Records,
        mortality: Option<Mortality>, mortality_bases: Option<BTreeMap<String, Mortality>>, curve: Curve,
        valuation_date: Option<Date>, age_basis: AgeBasis, claim_timing: Timing, empty_account: EmptyAccount,
        group_by: Option<Vec<Label>>, cash_flows_of: Business, trace: Option<Vec<Label>>,
        fund_returns: Option<Vec<FundReturn>>, target_margin: Option<f64>,
        capital: Option<LifeCapitalSettings>, guarantees: Option<GuaranteeScenarios>,
        previous: Option<PreviousProjection>,
    }
    LifeProjectionResult: Document {
        total: BookValue, in_force: BookValue, new_business: BookValue,
        new_business_value: Option<NewBusinessValue>, group_by: Vec<String>, groups: Vec<GroupValue>,
        months: Vec<ProjectedMonth>, cash_flows: Vec<CashFlow>, yearly_cash_flows: Vec<CashFlow>,
        by_policy: Option<LargeResult>, traces: Vec<PolicyTrace>, profit_test: Option<ProfitTest>,
        solved_premiums: Option<SolvedPremiums>, capital: Option<LifeCapital>,
        guarantees: Option<GuaranteeValuation>, movement: Option<BookMovement>,
    }
    LifeRiskMargin: Document { value: f64, years: Vec<LifeCapitalYear> }
    LifeRiskMarginTerms: Document + Copy {
        cost_of_capital: f64, decay: f64, floor: f64, future_capital: FutureCapital,
    }
    LifeStresses: Document + Default {
        name: Option<String>, source: Option<String>, date: Option<Date>, mortality: Option<f64>,
        longevity: Option<f64>, expense: Option<f64>, expense_inflation: Option<f64>, lapse_up: Option<f64>,
        lapse_down: Option<f64>, lapse_down_limit: Option<f64>, mass_lapse: Option<Vec<AssumptionRow>>,
        catastrophe: Option<f64>, correlations: Option<Vec<RiskCorrelation>>,
    }
    MartingalePoint: Document + Copy + Default {
        month: usize, fund: SimulatedValue, discount: Option<SimulatedValue>,
    }
    MonthWorkings: Document + Copy + Default {
        discount_factor: f64, claim_discount_factor: f64, yearly_death_rate: f64, death_rate: f64,
        yearly_lapse_rate: f64, lapse_rate: f64, inflation_index: f64, premium: f64, death_benefit: f64,
        surrender_benefit: f64, annuity_payment: f64, second_life_survival: f64, opening_account: f64,
        account_after_premium: f64, fee: f64, risk_charge: f64, fund_return: f64, mid_month_account: f64,
        closing_account: f64,
    }
    MovementStep: Document { cause: String, change: f64, balance: f64 }
    NewBusinessValue: Document + Copy + Default { value: f64, margin: Option<f64> }
    OpeningBook: Document + Copy { net_best_estimate: f64 }
    OpeningProjection: Document + Copy { in_force: OpeningBook }
    PolicyCounts: Document + Copy + Default { opening: f64, sold: f64, matured: f64, died: f64, lapsed: f64 }
    PolicyTrace: Document { id: String, months: Vec<TracedMonth> }
    ProfitTest: Document {
        total: BookValue, months: Vec<ProjectedMonth>, by_policy: Option<LargeResult>,
        traces: Vec<PolicyTrace>,
    }
    ProjectedAmounts: Document + Copy + Default {
        premiums: f64, deaths: f64, surrenders: f64, maturities: f64, annuities: f64, expenses: f64,
        commission: f64, ceded_premiums: f64, ceded_benefits: f64, reinsurance_commission: f64, fees: f64,
        risk_charges: f64, death_guarantee: f64, maturity_guarantee: f64, investment_income: f64,
        change_in_account: f64, profit: f64,
    }
    ProjectedMonth: Document + Copy + Default {
        month: usize, is_new_business: bool, counts: PolicyCounts, amounts: ProjectedAmounts,
    }
    ProjectionSource: Document {
        job: Option<String>, step: Option<String>, request: Option<Box<LifeProjectionRequest>>,
        result: Option<OpeningProjection>,
    }
    RiskCorrelation: Document + Copy { first: LifeRisk, second: LifeRisk, correlation: f64 }
    FundScenarioMonth: Document {
        scenario: Label, month: u32, rate: f64, discount_factor: Option<f64>,
        labels: Option<BTreeMap<String, Label>>,
    }
    ScenarioValue: Document + Copy + Default {
        best_estimate: SimulatedValue, net_best_estimate: SimulatedValue, time_value: SimulatedValue,
        maturity_guarantee: SimulatedValue, death_guarantee: SimulatedValue, fees: SimulatedValue,
        risk_charges: SimulatedValue,
    }
    SizesUsed: Document { name: String, source: Option<String>, date: Option<Date> }
    SolvedPremiums: Document {
        solved_rows: usize, unsolved_rows: usize, premiums: f64, value: f64, by_policy: Option<LargeResult>,
    }
    StressOutcome: Document + Copy { stress: LifeStress, capital: f64, netted: f64 }
    TracedMonth: Document + Copy + Default {
        month: usize, policy_month: usize, age: usize, workings: MonthWorkings, counts: PolicyCounts,
        amounts: ProjectedAmounts,
    }
}

released_enums! {
    AgeBasis: Document + Copy + Eq { LastBirthday, NearestBirthday, NextBirthday }
    AnnuityTiming: Document + Copy + Eq { Advance, Arrears }
    Business: Document + Copy + Eq { All, InForce, NewBusiness }
    EmptyAccount: Document + Copy + Eq { Continue, Lapse }
    FutureCapital: Document + Copy + Eq { Reprojected, ByDriver }
    LifeRisk: Document + Copy + Eq { Mortality, Longevity, Expense, Lapse, Catastrophe }
    LifeStress: Document + Copy + Eq {
        Mortality, Longevity, Expense, LapseUp, LapseDown, Catastrophe, MassLapse,
    }
    PolicyType: Document + Copy + Eq { Term, DecreasingTerm, WholeLife, Endowment, Annuity, Savings }
}
