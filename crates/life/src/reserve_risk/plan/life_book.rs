//! Checks the field `book`, and the fields that have a meaning only beside it.

use halley_method::vocabulary::Date;
use halley_method::{Checks, Cost, ErrorCode, WarningCode};

use crate::life_projection::reduction::{LifeBook, Reducing};
use crate::reserve_risk::market::{LevelLaw, MONTHS_PER_YEAR};
use crate::reserve_risk::{Contract, PricingEquity, ReserveRiskRequest};

pub const BOOK_POINTER: &str = "/book/request";
const USUAL_MODEL_POINTS: usize = 100;

/// A book whose policies have yet to be read. The plan that holds it has only an outline of its products, and
/// is built again once they are known.
#[derive(Debug)]
pub struct UnreducedBook {
    pub request: ReserveRiskRequest,
    pub book: LifeBook,
    pub reducing: Reducing,
    /// The estimated time to measure the error of the model points.
    pub grouping_seconds: f64,
}

impl UnreducedBook {
    pub fn reading_cost(&self) -> Cost {
        self.book.cost(&self.reducing, "/book")
    }
}

impl ReserveRiskRequest {
    pub(in crate::reserve_risk) fn level_law(&self) -> LevelLaw {
        self.insurance_risk.map_or_else(LevelLaw::default, |risk| LevelLaw {
            volatilities: [risk.mortality_volatility, risk.lapse_volatility],
            correlation: risk.correlation,
        })
    }

    pub(in crate::reserve_risk) fn has_assets(&self) -> bool {
        self.asset_cash_flows.is_some() || self.holds_account_units == Some(true)
    }

    pub(super) fn valuation_day(&self) -> Option<Date> {
        self.valuation_date.or_else(|| self.book.as_ref()?.0.request.as_ref()?.valuation_date)
    }
}

/// It writes the defaults that follow from the book into the request.
pub fn check(request: &mut ReserveRiskRequest, checks: &mut Checks) -> Option<(LifeBook, Reducing)> {
    let date = request.valuation_day();
    let Some(projection) = request.book.as_mut()?.0.request.as_deref_mut() else {
        checks.refuse("/book", ErrorCode::MissingField, "needs a `job`, a `step` or a `request`");
        return None;
    };
    if projection.valuation_date.is_some() && projection.valuation_date != date {
        checks.refuse("/valuation_date", ErrorCode::Conflict, "differs from the book's; leave it out");
    }
    let mut curve = None;
    if let Some(given) = &request.curve {
        curve = Some(given.check_with_bonds("/curve", 0.0, date, checks)?.curve);
    }
    let book = LifeBook::new(projection, BOOK_POINTER, curve, checks)?;

    let volatility = projection.guarantees.as_ref().and_then(|guarantees| guarantees.volatility);
    if let Some(volatility) = volatility.filter(|&volatility| volatility > 0.0) {
        request.equity.get_or_insert(PricingEquity { volatility, dividend_yield: 0.0 });
    }
    request.holds_account_units.get_or_insert(request.asset_cash_flows.is_some());
    request.by_driver.get_or_insert(true);
    let levels = request.level_law();
    if levels.moves() && request.contracts.iter().any(|contract| matches!(contract, Contract::Endowment(_))) {
        let message = "`insurance_risk` moves only the book. The endowments in `contracts` keep their table.";
        checks.warn(WarningCode::UnusedInput, message);
    }

    let scores = levels.nodes().into_iter().chain(levels.checked_scores().iter().copied());
    let reducing = Reducing {
        levels: scores.map(|scores| levels.factors(scores)).collect(),
        most_model_points: *request.model_points.get_or_insert(USUAL_MODEL_POINTS),
        volatility: request.equity.map_or(0.0, |equity| equity.volatility),
        horizon_months: MONTHS_PER_YEAR * request.horizon,
    };
    Some((book, reducing))
}

pub fn check_absent(request: &ReserveRiskRequest, checks: &mut Checks) {
    let fields = [
        ("/insurance_risk", request.insurance_risk.is_some()),
        ("/model_points", request.model_points.is_some()),
        ("/holds_account_units", request.holds_account_units == Some(true)),
    ];
    for (pointer, _) in fields.into_iter().filter(|(_, is_given)| *is_given) {
        checks.refuse(pointer, ErrorCode::Conflict, "applies only to a `book`; give one, or leave this out");
    }
}
