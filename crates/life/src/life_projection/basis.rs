//! Everything that is assumed in valuing a book: mortality, the assumptions, the curve and the settings.

use std::ops::RangeInclusive;
use std::sync::Arc;

use halley_actuarial::rates::curve::ZeroCurve;
use halley_input::child_pointer;
use halley_method::Checks;
use halley_method::book::Mortalities;
use halley_method::vocabulary::{AssumptionRange, AssumptionRow, CheckedAssumption};

use super::engine::{Conduct, Market, Rate};
use super::{EmptyAccount, LifeAssumptions, LifeProjectionRequest};

const MONEY: AssumptionRange = AssumptionRange { allowed: 0.0..=1e12, is_decimal: false };
pub const SHARE: AssumptionRange = decimal(0.0..=1.0);

const fn decimal(allowed: RangeInclusive<f64>) -> AssumptionRange {
    AssumptionRange { allowed, is_decimal: true }
}

/// One of the fields of `assumptions` that gives a rate for each policy year.
pub struct Field<'a> {
    pub name: &'static str,
    pub rate: Rate,
    pub rows: Option<&'a [AssumptionRow]>,
    range: AssumptionRange,
}

impl LifeAssumptions {
    pub(super) fn fields(&self) -> [Field<'_>; 16] {
        fn field<'a>(
            name: &'static str,
            rate: Rate,
            rows: &'a Option<Vec<AssumptionRow>>,
            range: AssumptionRange,
        ) -> Field<'a> {
            Field { name, rate, rows: rows.as_deref(), range }
        }
        [
            field(
                "mortality_multiplier",
                Rate::MortalityMultiplier,
                &self.mortality_multiplier,
                decimal(0.0..=25.0),
            ),
            field("lapse_rate", Rate::Lapse, &self.lapse_rate, SHARE),
            field("surrender_value", Rate::SurrenderValue, &self.surrender_value, decimal(0.0..=2.0)),
            field("premium_refund", Rate::PremiumRefund, &self.premium_refund, decimal(0.0..=5.0)),
            field("acquisition_expense", Rate::AcquisitionExpense, &self.acquisition_expense, MONEY),
            field("maintenance_expense", Rate::MaintenanceExpense, &self.maintenance_expense, MONEY),
            field("claim_expense", Rate::ClaimExpense, &self.claim_expense, MONEY),
            field("premium_expense", Rate::PremiumExpense, &self.premium_expense, SHARE),
            field("expense_inflation", Rate::ExpenseInflation, &self.expense_inflation, decimal(-0.2..=0.5)),
            field("commission", Rate::Commission, &self.commission, decimal(0.0..=3.0)),
            field("premium_load", Rate::PremiumLoad, &self.premium_load, decimal(-0.2..=1.0)),
            field("account_fee", Rate::AccountFee, &self.account_fee, decimal(0.0..=0.2)),
            field("risk_charge", Rate::RiskCharge, &self.risk_charge, decimal(0.0..=10.0)),
            field("surrender_charge", Rate::SurrenderCharge, &self.surrender_charge, SHARE),
            field("ceded_share", Rate::CededShare, &self.ceded_share, SHARE),
            field(
                "reinsurance_commission",
                Rate::ReinsuranceCommission,
                &self.reinsurance_commission,
                decimal(0.0..=3.0),
            ),
        ]
    }
}

/// A movement makes bases that lie between the old one and the new, so the large parts are shared.
#[derive(Debug, Clone)]
pub struct Basis {
    pub mortalities: Arc<Mortalities>,
    /// The assumption of each [`Rate`] that has one.
    pub rates: [Option<Arc<CheckedAssumption>>; Rate::COUNT],
    /// For each cost, the months of inflation since it was set. They are zero except in a movement.
    pub months_out_of_date: [usize; Rate::COUNT],
    pub premium_rate: Option<Arc<CheckedAssumption>>,
    pub target_margin: Option<f64>,
    pub conduct: Conduct,
    /// The share of its month after which a claim is paid.
    pub claim_delay: f64,
    pub curve: Arc<ZeroCurve>,
    /// The months by which the curve has rolled forward since it was set.
    pub curve_age: usize,
}

impl Basis {
    /// `pointer` is that of the request, which is not empty for an earlier one.
    pub fn new(request: &LifeProjectionRequest, pointer: &str, checks: &mut Checks) -> Option<Self> {
        let mortalities =
            Mortalities::new(request.mortality.as_ref(), request.mortality_bases.as_ref(), pointer, checks);
        // How far the curve must reach is known only once the policies have been read.
        let curve = request.curve.check_allowing_steps(
            &format!("{pointer}/curve"),
            0.0,
            request.valuation_date,
            checks,
        );
        let assumptions_pointer = format!("{pointer}/assumptions");
        let mut checked = |name: &str, rows: Option<&[AssumptionRow]>, range: &AssumptionRange| {
            CheckedAssumption::new(rows?, &child_pointer(&assumptions_pointer, name), range, checks)
                .map(Arc::new)
        };
        let mut rates: [_; Rate::COUNT] = Default::default();
        for Field { name, rate, rows, range } in request.assumptions.fields() {
            rates[rate as usize] = checked(name, rows, &range);
        }
        let premium_rate =
            checked("premium_rate", request.assumptions.premium_rate.as_deref(), &decimal(0.0..=2.0));
        Some(Self {
            mortalities: Arc::new(mortalities?),
            rates,
            months_out_of_date: [0; Rate::COUNT],
            premium_rate,
            target_margin: request.target_margin,
            conduct: Conduct {
                dynamic_lapse: request.assumptions.dynamic_lapse,
                lapses_when_empty: request.empty_account == EmptyAccount::Lapse,
            },
            claim_delay: request.claim_timing.elapsed(),
            curve: Arc::new(curve?.curve),
            curve_age: 0,
        })
    }

    /// Gives each rate that has an assumption.
    pub fn assumptions(&self) -> impl Iterator<Item = (Rate, &CheckedAssumption)> {
        Rate::ALL
            .into_iter()
            .zip(&self.rates)
            .filter_map(|(rate, assumption)| Some((rate, assumption.as_deref()?)))
    }

    /// The logarithm of the discount factor at a time in months.
    pub fn log_discount(&self, months: f64) -> f64 {
        let age = self.curve_age as f64;
        self.curve.log_discount((age + months) / 12.0) - self.curve.log_discount(age / 12.0)
    }

    pub fn market(&self) -> Market {
        Market::of_curve(|months| self.log_discount(months), self.claim_delay)
    }
}
