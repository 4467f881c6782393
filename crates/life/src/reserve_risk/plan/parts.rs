//! Turns a book's products and plain cash flows into holdings of instruments.

use halley_method::vocabulary::{DatedCashFlow, ValuationDate, check_one_of};
use halley_method::{Checks, ErrorCode};

use crate::life_projection::reduction::ReducedProduct;
use crate::reserve_risk::ReserveRiskRequest;
use crate::reserve_risk::book::{InstrumentHolding, Part, Position, SharedInstruments};
use crate::reserve_risk::instruments::{AccountSide, Instrument};
use crate::reserve_risk::market::LevelLaw;

/// No curve has a longer tenor.
const LATEST_TIME: f64 = 200.0;

/// Payments in order of time, with one for each time.
#[derive(Debug, Default)]
pub struct Flows {
    pub times: Vec<f64>,
    pub amounts: Vec<f64>,
}

impl Flows {
    /// The liabilities and the assets of a request.
    pub fn of_request(request: &ReserveRiskRequest, checks: &mut Checks) -> Option<[Self; 2]> {
        let today = ValuationDate { date: request.valuation_day(), pointer: "/valuation_date" };
        let liabilities = Self::new(request.cash_flows.as_deref(), "/cash_flows", today, checks);
        let assets = Self::new(request.asset_cash_flows.as_deref(), "/asset_cash_flows", today, checks);
        Some([liabilities?, assets?])
    }

    fn new(
        rows: Option<&[DatedCashFlow]>,
        pointer: &str,
        today: ValuationDate,
        checks: &mut Checks,
    ) -> Option<Self> {
        let mut timed = Vec::new();
        for (index, row) in rows.unwrap_or_default().iter().enumerate() {
            timed.push((time_of(row, &format!("{pointer}/{index}"), today, checks)?, row.amount));
        }
        timed.sort_by(|first, second| first.0.total_cmp(&second.0));
        let merged = timed.chunk_by(|first, second| first.0 == second.0);
        let (times, amounts) =
            merged.map(|rows| (rows[0].0, rows.iter().map(|row| row.1).sum::<f64>())).unzip();
        Some(Self { times, amounts })
    }
}

fn time_of(row: &DatedCashFlow, pointer: &str, today: ValuationDate, checks: &mut Checks) -> Option<f64> {
    check_one_of(pointer, &[("time", row.time.is_some()), ("date", row.date.is_some())], checks)?;
    match (row.time, row.date) {
        (_, Some(date)) if today.date == Some(date) => Some(0.0),
        (_, Some(date)) => today.years_to(date, &format!("{pointer}/date"), checks),
        (Some(time), _) if time > LATEST_TIME => {
            let complaint = format!("is {time}; it must be in years, and at most {LATEST_TIME}");
            checks.refuse(&format!("{pointer}/time"), ErrorCode::OutOfRange, complaint);
            None
        }
        (time, _) => time,
    }
}

/// The positions of the products, of the other liabilities and of the assets, as far as there are any.
pub fn positions(
    request: &ReserveRiskRequest,
    products: &[ReducedProduct],
    instruments: &mut SharedInstruments,
    checks: &mut Checks,
) -> Option<Vec<(Part, Position)>> {
    let [liabilities, assets] = Flows::of_request(request, checks)?;
    let levels = request.level_law();
    let node_count = levels.nodes().len();
    let mut holder = Holder { instruments, horizon: request.horizon, holdings: Vec::new(), term: 1 };

    let mut positions = Vec::new();
    for product in products {
        holder.hold_payments(1.0, &product.times, levels, &product.amounts[..node_count]);
        if let Some(accounts) = &product.accounts {
            holder.hold(1.0, Instrument::accounts(AccountSide::Liability, accounts, levels));
        }
        positions.push((Part::Product, holder.take_position(&product.name, product.policies)));
    }
    if request.cash_flows.is_some() {
        holder.hold_payments(1.0, &liabilities.times, LevelLaw::default(), &[liabilities.amounts]);
        positions.push((Part::OtherLiabilities, holder.take_position("other liabilities", 0.0)));
    }
    if request.has_assets() {
        holder.hold_payments(-1.0, &assets.times, LevelLaw::default(), &[assets.amounts]);
        if request.holds_account_units == Some(true) {
            for accounts in products.iter().filter_map(|product| product.accounts.as_ref()) {
                holder.hold_payments(-1.0, &[0.0], LevelLaw::default(), &[vec![accounts.balance]]);
                holder.hold(-1.0, Instrument::accounts(AccountSide::Units, accounts, levels));
            }
        }
        positions.push((Part::Assets, holder.take_position("assets", 0.0)));
    }
    Some(positions)
}

/// Gathers the holdings of one position after another.
struct Holder<'a> {
    instruments: &'a mut SharedInstruments,
    horizon: usize,
    holdings: Vec<InstrumentHolding>,
    term: usize,
}

impl Holder<'_> {
    fn hold(&mut self, amount: f64, instrument: Instrument) {
        self.term = self.term.max(instrument.term());
        self.holdings.push(self.instruments.hold(amount, instrument));
    }

    /// The payments before the horizon make one instrument, and the rest another.
    fn hold_payments(&mut self, sign: f64, times: &[f64], levels: LevelLaw, amounts: &[Vec<f64>]) {
        let paid_count = times.partition_point(|&time| time < self.horizon as f64);
        for range in [0..paid_count, paid_count..times.len()] {
            if !range.is_empty() {
                let amounts = amounts.iter().map(|amounts| amounts[range.clone()].to_vec()).collect();
                self.hold(sign, Instrument::payments(times[range].to_vec(), levels, amounts));
            }
        }
    }

    fn take_position(&mut self, id: &str, count: f64) -> Position {
        let holdings = std::mem::take(&mut self.holdings);
        Position {
            id: id.to_owned(),
            count,
            term: std::mem::replace(&mut self.term, 1),
            premium: None,
            holdings,
        }
    }
}
