//! Which estimators the request's data allow, and which of those run by default.

use halley_method::{Checks, ErrorCode};

use super::{Estimator, ReservingComparisonRequest, measures};

/// These run unless the request names others, as far as its data allow.
const DEFAULT_PANEL: [Estimator; 9] = [
    Estimator::LossDevelopment,
    Estimator::Buhlmann,
    Estimator::Regression1,
    Estimator::Regression2,
    Estimator::Regression3,
    Estimator::ChainLadder,
    Estimator::BornhuetterFerguson,
    Estimator::Benktander,
    Estimator::CapeCod,
];

/// What the estimators are given, besides the claims that they are scored on.
#[derive(Debug, Clone, Copy)]
pub struct GivenData {
    premiums: bool,
    loss_ratio: bool,
    incurred: bool,
    reported_counts: bool,
    closed_counts: bool,
}

impl GivenData {
    /// A simulation supplies its own premiums and loss ratio, but draws only one measure of the claims.
    pub const SIMULATED: Self = Self {
        premiums: true,
        loss_ratio: true,
        incurred: false,
        reported_counts: false,
        closed_counts: false,
    };

    /// What the request gives its own triangles. Data that no estimator could use are refused.
    pub fn on_books(request: &ReservingComparisonRequest, checks: &mut Checks) -> Self {
        let premiums = request.triangle.iter().flatten().any(|cell| cell.premium.is_some());
        if request.expected_loss_ratio.is_some() && !premiums {
            let complaint = "is for a triangle with a `premium` column; a simulation takes `prior_error`";
            checks.refuse("/expected_loss_ratio", ErrorCode::Conflict, complaint);
        }
        for (pointer, _) in measures::given(request).into_iter().filter(|(_, cells)| cells.is_some()) {
            if request.triangle.is_none() || request.simulate_like.is_some() {
                let complaint =
                    "is for a `triangle` with no `simulate_like`, since only one measure is simulated";
                checks.refuse(pointer, ErrorCode::Conflict, complaint);
            } else if request.estimators.is_none() {
                let complaint =
                    "is used by none of the default estimators; name those that use it in `estimators`";
                checks.refuse(pointer, ErrorCode::Conflict, complaint);
            }
        }
        Self {
            premiums,
            loss_ratio: request.expected_loss_ratio.is_some(),
            incurred: request.incurred.is_some(),
            reported_counts: request.reported_counts.is_some(),
            closed_counts: request.closed_counts.is_some(),
        }
    }

    pub fn allows(self, estimator: Estimator) -> bool {
        self.complaint(estimator).is_none()
    }

    /// Fills in the request's default estimators, and refuses the first of its own that lacks its data.
    pub fn choose(self, request: &mut ReservingComparisonRequest, checks: &mut Checks) -> Vec<Estimator> {
        let default = || DEFAULT_PANEL.into_iter().filter(|&estimator| self.allows(estimator)).collect();
        let estimators = request.estimators.get_or_insert_with(default).clone();
        let complaint_at = |index: usize| Some((index, self.complaint(estimators[index])?));
        if let Some((index, complaint)) = (0..estimators.len()).find_map(complaint_at) {
            checks.refuse(&format!("/estimators/{index}"), ErrorCode::Conflict, complaint);
        }
        estimators
    }

    /// What the estimator lacks, if anything.
    fn complaint(self, estimator: Estimator) -> Option<&'static str> {
        let unless = |is_given: bool, complaint| (!is_given).then_some(complaint);
        match estimator {
            Estimator::LossDevelopment
            | Estimator::Buhlmann
            | Estimator::Regression1
            | Estimator::Regression2
            | Estimator::Regression3
            | Estimator::ChainLadder
            | Estimator::ClarkLdf
            | Estimator::TweedieGlm => None,
            Estimator::BornhuetterFerguson | Estimator::Benktander => {
                unless(self.loss_ratio, "needs a `premium` column and an `expected_loss_ratio`")
            }
            Estimator::CapeCod | Estimator::ClarkCapeCod | Estimator::Additive => {
                unless(self.premiums, "needs a `premium` column")
            }
            Estimator::Munich | Estimator::CaseOutstanding => unless(
                self.incurred,
                "needs `incurred` beside a `triangle`, and cannot run on simulated squares",
            ),
            Estimator::BerquistSherman => unless(
                self.reported_counts && self.closed_counts,
                "needs `reported_counts` and `closed_counts` beside a `triangle`, and cannot run on \
                 simulated squares",
            ),
            Estimator::FrequencySeverity => unless(
                self.reported_counts || self.closed_counts,
                "needs `closed_counts` or `reported_counts` beside a `triangle`, and cannot run on simulated \
                 squares",
            ),
        }
    }
}
