//! Checks the field `capital`, and turns its sizes into the engine's stresses.

use std::sync::Arc;

use halley_actuarial::margins::correlation::Correlation;
use halley_actuarial::rates::shocks::RelativeShocks;
use halley_method::vocabulary::CheckedAssumption;
use halley_method::{Checks, ErrorCode};

use crate::life_projection::basis::SHARE;
use crate::life_projection::book::Book;
use crate::life_projection::engine::Stress;
use crate::life_projection::{
    FutureCapital, InterestStresses, LifeCapitalSettings, LifeRiskMarginTerms, LifeStress, LifeStresses,
    RiskCorrelation, SizesUsed,
};

/// All but the last of these are projected.
pub const LIFE_STRESSES: [LifeStress; 7] = [
    LifeStress::Mortality,
    LifeStress::Longevity,
    LifeStress::Expense,
    LifeStress::LapseUp,
    LifeStress::LapseDown,
    LifeStress::Catastrophe,
    LifeStress::MassLapse,
];
const RISK_COUNT: usize = 5;

/// An amount for each of the [`LIFE_STRESSES`].
pub type StressAmounts = [f64; LIFE_STRESSES.len()];

#[derive(Debug)]
pub struct CapitalPlan {
    pub projected: [Stress; LIFE_STRESSES.len() - 1],
    pub mass_lapse: Arc<CheckedAssumption>,
    correlation: Correlation,
    pub shocks: RelativeShocks,
    pub life_sizes: SizesUsed,
    pub interest_sizes: SizesUsed,
    pub risk_margin: Option<LifeRiskMarginTerms>,
}

pub struct Combined {
    pub capital: f64,
    pub undiversified: f64,
}

impl LifeCapitalSettings {
    /// What a request means by `{}`.
    pub(in crate::life_projection) fn standard() -> Self {
        Self {
            life_stresses: LifeStresses::default(),
            interest_stresses: InterestStresses::default(),
            stresses_commission: true,
            risk_margin: None,
        }
    }
}

impl CapitalPlan {
    /// `pointer` is that of the request.
    pub fn new(
        settings: &mut LifeCapitalSettings,
        book: &Book,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<Self> {
        let life_pointer = format!("{pointer}/capital/life_stresses");
        let life_sizes = settings.life_stresses.complete();
        let interest_sizes = settings.interest_stresses.complete();
        let life = &settings.life_stresses;
        let mass_lapse = life.mass_lapse.as_deref().unwrap_or_default();
        let mass_lapse =
            CheckedAssumption::new(mass_lapse, &format!("{life_pointer}/mass_lapse"), &SHARE, checks)?;
        mass_lapse.check_keys(&book.records, &book.pointer, book.calendar.first_month.is_some(), checks);
        Some(Self {
            projected: projected(life, settings.stresses_commission),
            mass_lapse: Arc::new(mass_lapse),
            shocks: settings
                .interest_stresses
                .shocks(&format!("{pointer}/capital/interest_stresses"), checks),
            correlation: correlation(
                life.correlations.as_deref().unwrap_or_default(),
                &life_pointer,
                checks,
            )?,
            life_sizes,
            interest_sizes,
            risk_margin: settings.risk_margin,
        })
    }

    pub fn without_risk_margin(self) -> Self {
        Self { risk_margin: None, ..self }
    }

    pub fn reprojects(&self) -> bool {
        self.risk_margin.is_some_and(|terms| terms.future_capital == FutureCapital::Reprojected)
    }

    pub fn combine(&self, capitals: &StressAmounts) -> Combined {
        let [mortality, longevity, expense, lapse_up, lapse_down, catastrophe, mass_lapse] = *capitals;
        // These are in the order of `LifeRisk`.
        let risks = [mortality, longevity, expense, lapse_up.max(lapse_down).max(mass_lapse), catastrophe];
        Combined { capital: self.correlation.total_error(&risks).total, undiversified: risks.iter().sum() }
    }
}

fn projected(sizes: &LifeStresses, stresses_commission: bool) -> [Stress; LIFE_STRESSES.len() - 1] {
    let size = |size: Option<f64>| size.unwrap_or_default();
    let expense = 1.0 + size(sizes.expense);
    let commission = if stresses_commission { expense } else { 1.0 };
    [
        Stress { mortality: 1.0 + size(sizes.mortality), ..Stress::NONE },
        Stress { mortality: 1.0 - size(sizes.longevity), ..Stress::NONE },
        Stress { expense, commission, inflation: size(sizes.expense_inflation), ..Stress::NONE },
        Stress { lapse: 1.0 + size(sizes.lapse_up), ..Stress::NONE },
        Stress {
            lapse: 1.0 - size(sizes.lapse_down),
            lapse_fall_limit: size(sizes.lapse_down_limit),
            ..Stress::NONE
        },
        Stress { catastrophe: size(sizes.catastrophe), ..Stress::NONE },
    ]
}

fn correlation(pairs: &[RiskCorrelation], life_pointer: &str, checks: &mut Checks) -> Option<Correlation> {
    let pointer = format!("{life_pointer}/correlations");
    let mut matrix = vec![vec![0.0; RISK_COUNT]; RISK_COUNT];
    let mut is_given = [[false; RISK_COUNT]; RISK_COUNT];
    for risk in 0..RISK_COUNT {
        matrix[risk][risk] = 1.0;
        is_given[risk][risk] = true;
    }
    for (index, pair) in pairs.iter().enumerate() {
        let first = pair.first as usize;
        let second = pair.second as usize;
        if is_given[first][second] {
            let complaint =
                "repeats a pair, or pairs a risk with itself; give each pair of different risks once";
            checks.refuse(&format!("{pointer}/{index}"), ErrorCode::Duplicate, complaint);
        }
        for (row, column) in [(first, second), (second, first)] {
            matrix[row][column] = pair.correlation;
            is_given[row][column] = true;
        }
    }
    checks.passed().ok()?;
    let complaint = "cannot all hold together, since some mix of the risks would have a variance below zero";
    Correlation::of_matrix(&matrix).map_err(|_| checks.refuse(&pointer, ErrorCode::Conflict, complaint)).ok()
}
