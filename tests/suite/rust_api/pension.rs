//! The released types of `halley::methods::pension`.

mod pension_contributions {
    use halley::methods::pension::pension_contributions::*;
    use halley::methods::vocabulary::{Label, Mortality, Simulation};
    use halley::methods::{Distribution, SimulatedValue};

    released_method!(
        PensionContributions,
        "pension-contributions",
        PensionContributionsRequest,
        PensionContributionsResult
    );

    released_structs! {
        ActiveMember: Document + Copy {
            age: u32, service: f64, credited_service: Option<f64>, salary: f64, count: f64,
        }
        BenefitItem: Document + Copy {
            cause: ExitCause, form: BenefitForm, rate: f64, fixed: f64, cap: Option<f64>, share: f64,
            min_service: f64, below_service: Option<f64>, start_age: Option<u32>, final_average_years: u32,
        }
        Census: Document {
            actives: Vec<ActiveMember>, pensioners: Vec<Pensioner>, decrements: Vec<Decrement>,
            benefits: Vec<BenefitItem>, mortality: Option<Mortality>, cost_method: CostMethod,
            salary_growth: f64, salary_scale: Vec<SalaryIndex>, pension_indexation: f64,
            entrants: Vec<Entrant>, workforce_growth: f64, entrant_salary_growth: Option<f64>,
        }
        ComparedRule: Document + Copy {
            rule: FundingRule, spread_years: Option<usize>, first_contribution: f64, risks: FundingRisks,
            excess_objective: SimulatedValue, probability_below_final_target: SimulatedValue,
        }
        ContributionBounds: Document + Copy { unit: BoundUnit, floor: Option<f64>, cap: Option<f64> }
        ContributionOutlook: Document {
            policy_intercept: Option<f64>, policy_slope: Option<f64>, floor: Option<f64>, cap: Option<f64>,
            replay: f64, mean: f64, standard_deviation: f64, probability_negative: SimulatedValue,
            probability_at_floor: Option<SimulatedValue>, probability_at_cap: Option<SimulatedValue>,
            amount: Distribution, share_of_normal_cost: Option<Distribution>,
            share_of_payroll: Option<Distribution>,
        }
        Decrement: Document + Copy { age: u32, death: f64, retirement: f64, withdrawal: f64, disability: f64 }
        Entrant: Document + Copy { age: u32, share: f64, salary: f64 }
        FrontierPoint: Document + Copy { weight_factor: f64, first_contribution: f64, risks: FundingRisks }
        FundOutlook: Document {
            target: f64, replay: f64, mean: f64, standard_deviation: f64,
            probability_below_target: SimulatedValue, probability_negative: SimulatedValue,
            amount: Distribution, funding_ratio: Option<Distribution>,
        }
        FundingPolicy: Document {
            measure: FundingMeasure, first_contribution: f64, risks: FundingRisks,
            objective_paying_normal_cost: Option<f64>, final_fund: f64, final_funding_ratio: Option<f64>,
            years: Vec<PolicyYear>, rule_table: Vec<RulePoint>, comparison: Vec<ComparedRule>,
            frontier: Vec<FrontierPoint>,
        }
        FundingRisks: Document + Copy {
            objective: SimulatedValue, contribution_risk: SimulatedValue, solvency_risk: SimulatedValue,
        }
        PensionContributionsRequest: Document {
            horizon: usize, initial_fund: f64, valuation_rate: f64, projections: Option<Vec<PlanProjection>>,
            census: Option<Census>, return_mean: Option<f64>, return_volatility: Option<f64>,
            target_funding_ratio: Option<f64>, solvency_weight: Option<f64>, schedule: Vec<YearAssumptions>,
            measure: MeasureChoice, loss_discount_rate: Option<f64>, deficit_only: bool,
            bounds: Option<ContributionBounds>, return_distribution: ReturnDistribution,
            realised_returns: Option<Vec<f64>>, return_scenarios: Option<Vec<ScenarioReturn>>,
            spread_years: Vec<usize>, spread_growth: f64, frontier_factors: Vec<f64>, as_published: bool,
            levels: Vec<f64>, simulation: Simulation,
        }
        PensionContributionsResult: Document {
            policies: Vec<FundingPolicy>, projections: Vec<ProjectedYear>, scenario_basis: ScenarioBasis,
            scenario_count: usize,
        }
        Pensioner: Document + Copy { age: u32, pension: f64, count: f64, start_age: Option<u32> }
        PlanProjection: Document + Copy {
            time: Option<usize>, normal_cost: Option<f64>, accrued_liability: f64, benefits: Option<f64>,
            payroll: Option<f64>,
        }
        PolicyYear: Document { time: usize, fund: FundOutlook, contribution: Option<ContributionOutlook> }
        ProjectedYear: Document + Copy {
            time: usize, normal_cost: Option<f64>, accrued_liability: f64, benefits: Option<f64>,
            payroll: Option<f64>, active_members: Option<f64>, hires: Option<f64>,
        }
        RulePoint: Document + Copy { time: usize, fund: f64, contribution: f64 }
        SalaryIndex: Document + Copy { age: u32, index: f64 }
        ScenarioReturn: Document { scenario: Label, time: usize, rate: f64 }
        YearAssumptions: Document + Copy {
            time: usize, return_mean: Option<f64>, return_volatility: Option<f64>,
            target_funding_ratio: Option<f64>, solvency_weight: Option<f64>, floor: Option<f64>,
            cap: Option<f64>,
        }
    }

    released_enums! {
        BenefitForm: Document + Copy + Eq { LumpSum, Pension }
        BoundUnit: Document + Copy + Eq { Amount, NormalCost, Payroll }
        CostMethod: Document + Copy + Eq { EntryAgeNormal, ProjectedUnitCredit }
        ExitCause: Document + Copy + Eq { Death, Retirement, Withdrawal, Disability }
        FundingMeasure: Document + Copy + Eq { Cipm, Ripm }
        FundingRule: Document + Copy + Eq { Optimal, Clipped, NormalCost, Spread }
        MeasureChoice: Document + Copy + Eq { Cipm, Ripm, Both }
        ReturnDistribution: Document + Copy + Eq { Normal, TwoPoint }
        ScenarioBasis: Document + Copy + Eq { Simulated, Listed, Supplied }
    }
}

mod replacement_ratio {
    use std::collections::BTreeMap;

    use halley::methods::pension::replacement_ratio::*;
    use halley::methods::vocabulary::{Label, Mortality, Simulation};
    use halley::methods::{Bin, Distribution, SimulatedValue};

    released_method!(ReplacementRatio, "replacement-ratio", ReplacementRatioRequest, ReplacementRatioResult);

    released_structs! {
        AccountYear: Document {
            age: u32, account: String, balance: f64, balance_in_todays_money: Option<f64>,
        }
        AdjustedRatio: Document + Copy { years_after_retirement: u32, replacement_ratio: f64 }
        AnnuityTerms: Document + Copy {
            interest_rate: Option<f64>, factor: Option<f64>, escalation: f64, payments_per_year: u32,
        }
        GridCell: Document + Copy { value: f64, retirement_age: u32, replacement_ratio: f64 }
        HousingLoan: Document { amount: f64, interest_rate: f64, term: Option<usize>, account: Option<Label> }
        OtherIncome: Document { name: Option<Label>, amount: f64, escalation: f64 }
        RatioGrid: Document {
            vary: GridInput, account: Option<Label>, values: Vec<f64>, retirement_ages: Option<Vec<u32>>,
        }
        RatioParts: Document + Copy + Default {
            past_savings: f64, future_savings: f64, housing: f64, other_income: f64,
        }
        RealAmounts: Document + Copy { retirement_income: f64, final_salary: f64, total_savings: f64 }
        ReplacementRatioRequest: Document {
            age: Option<u32>, retirement_age: Option<u32>, salary: Option<f64>, salary_growth: Option<f64>,
            salary_growth_by_year: Option<Vec<f64>>, final_salary: FinalSalary, accounts: Vec<SavingsAccount>,
            contributions_per_year: u32, housing_loan: Option<HousingLoan>, other_income: Vec<OtherIncome>,
            annuity: AnnuityTerms, mortality: Option<Mortality>,
            mortality_bases: Option<BTreeMap<String, Mortality>>, target_ratio: Option<f64>,
            inflation: Option<f64>, post_retirement_wage_growth: Option<f64>,
            years_after_retirement: Vec<u32>, grid: Option<RatioGrid>, members: Option<Vec<SchemeMember>>,
            return_correlation: f64, levels: Vec<f64>, simulation: Simulation,
        }
        ReplacementRatioResult: Document {
            final_salary_basis: FinalSalary, members: Vec<RetirementOutlook>, scheme: Option<SchemeSummary>,
            years: Vec<AccountYear>, adjusted_ratios: Vec<AdjustedRatio>, grid_input: Option<GridInput>,
            grid: Vec<GridCell>, histogram: Vec<Bin>,
        }
        RetirementOutlook: Document {
            id: Option<String>, age: u32, retirement_age: u32, replacement_ratio: f64, ratio_from: RatioParts,
            retirement_income: f64, final_salary: f64, total_savings: f64, account_balances: Vec<f64>,
            annuity_factor: f64, loan_repayment: Option<f64>, in_todays_money: Option<RealAmounts>,
            required_contribution_rate: Option<f64>, earliest_retirement_age: Option<u32>,
            return_sensitivity: f64, salary_growth_sensitivity: f64, first_age_in_debt: Option<u32>,
            risk: Option<RetirementRisk>,
        }
        RetirementRisk: Document {
            ratio_standard_deviation: f64, shortfall_probability: Option<SimulatedValue>, ratio: Distribution,
            income_in_todays_money: Option<Distribution>,
        }
        SavingsAccount: Document {
            name: Option<Label>, balance: f64, contribution_rate: Option<f64>,
            contribution_rate_by_year: Option<Vec<f64>>, return_mean: Option<f64>,
            return_mean_by_year: Option<Vec<f64>>, return_volatility: Option<f64>,
            return_volatility_by_year: Option<Vec<f64>>, annual_charge: f64,
        }
        SchemeMember: Document {
            id: Option<Label>, age: u32, salary: f64, retirement_age: Option<u32>, salary_growth: Option<f64>,
            balance: Option<f64>, balances: Option<Vec<f64>>, contribution_rate: Option<f64>,
            loan_amount: Option<f64>, other_income: f64, mortality_basis: Option<Label>,
        }
        SchemeSummary: Document { ratio: Distribution, histogram: Vec<Bin>, share_on_target: Option<f64> }
    }

    released_enums! {
        FinalSalary: Document + Copy + Eq { AtRetirement, LastEarned }
        GridInput: Document + Copy + Eq {
            ContributionRate, ReturnMean, AnnualCharge, Balance, SalaryGrowth, LoanAmount,
        }
    }
}
