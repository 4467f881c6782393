//! Breaks each contract into holdings of shared instruments, and adds all the positions up.
//!
//! This is the only place that knows both the kinds of contract and the constructors of instruments.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::collections::HashSet;

use halley_actuarial::life::{LifePayments, Lifetime};
use halley_method::vocabulary::Bases;
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::parts;
use crate::life_projection::reduction::ReducedProduct;
use crate::reserve_risk::book::{InstrumentHolding, Part, PolicyBook, Position, SharedInstruments};
use crate::reserve_risk::instruments::Instrument;
use crate::reserve_risk::{
    Contract, Endowment, EquityIndexedAnnuity, InterestSensitiveAnnuity, ReserveRiskRequest,
};

/// Each distinct annuity is valued in every scenario, and holds a table as long as its term.
const MAX_INSTRUMENTS: usize = 100_000;
const PORTFOLIO_ID: &str = "portfolio";

/// What one policy of a contract amounts to.
struct UnitPolicy {
    holdings: Vec<InstrumentHolding>,
    /// The equivalent single premium, with which risk is compared, if it is known.
    single_premium: Option<f64>,
}

impl SharedInstruments {
    /// Holds a zero-coupon bond for each future year, for that year's entry of `cash_flows`. The entry for
    /// time 0 is skipped, because today's premium has already been received.
    fn hold_bonds(&mut self, cash_flows: &[f64]) -> Vec<InstrumentHolding> {
        let mut holdings = Vec::with_capacity(cash_flows.len());
        for (year, &cash_flow) in cash_flows.iter().enumerate().skip(1) {
            if cash_flow != 0.0 {
                holdings.push(self.hold(cash_flow, Instrument::bond(year)));
            }
        }
        holdings
    }
}

pub fn book(
    request: &ReserveRiskRequest,
    products: &[ReducedProduct],
    checks: &mut Checks,
) -> Option<PolicyBook> {
    if request.contracts.is_empty() && request.book.is_none() && request.cash_flows.is_none() {
        let complaint = "is required, unless there is a `book` or there are `cash_flows`";
        checks.refuse("/contracts", ErrorCode::MissingField, complaint);
        return None;
    }
    let mut instruments = SharedInstruments::default();
    let parts = parts::positions(request, products, &mut instruments, checks);
    let contracts = contracts(request, &mut instruments, checks)?;
    let (mut parts, mut positions): (Vec<Part>, Vec<Position>) = parts?.into_iter().unzip();

    let instruments: Vec<Instrument> = instruments.0.into_iter().collect();
    let portfolio = sum(PORTFOLIO_ID, positions.iter().chain(&contracts), instruments.len());
    if let Some(assets) = parts.iter().position(|&part| part == Part::Assets) {
        let mut liabilities =
            sum("liabilities", positions[..assets].iter().chain(&contracts), instruments.len());
        liabilities.holdings.retain(|held| held.amount != 0.0);
        parts.push(Part::Liabilities);
        positions.push(liabilities);
    }
    for (index, contract) in contracts.iter().enumerate() {
        if positions.iter().any(|part| part.id == contract.id) {
            let complaint =
                format!("is \"{}\", which names another part of the portfolio", shortened(&contract.id));
            checks.refuse(&format!("/contracts/{index}/id"), ErrorCode::Duplicate, complaint);
        }
    }
    positions.insert(PolicyBook::PORTFOLIO, portfolio);
    positions.extend(contracts);
    Some(PolicyBook { instruments, positions, parts })
}

fn contracts(
    request: &ReserveRiskRequest,
    instruments: &mut SharedInstruments,
    checks: &mut Checks,
) -> Option<Vec<Position>> {
    let bases = Bases::new("", request.mortality.as_ref(), request.mortality_bases.as_ref(), checks);
    let mut positions = Vec::with_capacity(request.contracts.len());
    let mut ids = HashSet::from([PORTFOLIO_ID.to_owned()]);

    for (index, contract) in request.contracts.iter().enumerate() {
        let pointer = format!("/contracts/{index}");
        let common = contract.common_fields();
        let id = common.id.map_or_else(|| format!("contract-{}", index + 1), str::to_owned);
        if !ids.insert(id.clone()) {
            refuse_repeated_id(&id, &pointer, checks);
        }

        let policy = match contract {
            Contract::Endowment(terms) => endowment(terms, &bases, instruments, &pointer, checks),
            Contract::InterestSensitiveAnnuity(terms) => {
                Some(interest_sensitive_annuity(terms, instruments, &pointer, checks))
            }
            Contract::EquityIndexedAnnuity(terms) => {
                Some(equity_indexed_annuity(terms, instruments, &pointer, checks))
            }
        };
        if instruments.0.len() > MAX_INSTRUMENTS {
            refuse_too_many_instruments(checks);
            return None;
        }
        if let Some(policy) = policy {
            positions.push(position(id, common.count, common.term, policy));
        }
    }
    (positions.len() == request.contracts.len()).then_some(positions)
}

fn position(id: String, count: f64, term: usize, policy: UnitPolicy) -> Position {
    let mut holdings = policy.holdings;
    for held in &mut holdings {
        held.amount *= count;
    }
    Position { id, count, term, premium: policy.single_premium.map(|premium| count * premium), holdings }
}

/// The sum holds every instrument, if only in an amount of zero. Its premium is unknown if any part's is.
fn sum<'a>(id: &str, parts: impl Iterator<Item = &'a Position> + Clone, instrument_count: usize) -> Position {
    let mut holdings: Vec<InstrumentHolding> =
        (0..instrument_count).map(|instrument| InstrumentHolding { instrument, amount: 0.0 }).collect();
    for held in parts.clone().flat_map(|part| &part.holdings) {
        holdings[held.instrument].amount += held.amount;
    }
    Position {
        id: id.to_owned(),
        count: parts.clone().map(|part| part.count).sum(),
        term: parts.clone().map(|part| part.term).max().unwrap_or_default(),
        premium: parts.clone().map(|part| part.premium).sum(),
        holdings,
    }
}

/// An endowment is a ladder of bonds (Hsieh, Hwang, Kuo and Tsai, section 2.3). Its expected outgo is
///
/// ```text
/// CF(y) = F (p(y - 1) - p(y)) - π p(y)      for y = 1 … T - 1
/// CF(T) = F p(T - 1)
/// ```
///
/// where F is the sum assured, π the annual premium, T the term and p(y) the chance of surviving y years. Its
/// equivalent single premium is π′ Σ p(y) (1 + i)^(-y) over y < T, for the gross premium π′ and pricing rate
/// i.
fn endowment(
    contract: &Endowment,
    bases: &Bases,
    instruments: &mut SharedInstruments,
    pointer: &str,
    checks: &mut Checks,
) -> Option<UnitPolicy> {
    check_gross_premium(contract, pointer, checks);
    let basis = bases.find(contract.mortality_basis.as_deref(), pointer, checks)?;
    let life = basis.lifetime(contract.age, Some(contract.term), pointer, checks)?;
    let life = Lifetime::by_subtracting_deaths(life.rates().to_vec());

    let unit_premiums = LifePayments::level_premiums(contract.term, contract.term);
    let benefits = LifePayments::endowment(contract.term).times(contract.sum_assured);
    let net_outgo = benefits.plus(-contract.annual_premium, &unit_premiums);
    let holdings = instruments.hold_bonds(&life.expected_flows(&net_outgo));

    let single_premium = match (contract.gross_premium, contract.pricing_rate) {
        (Some(premium), Some(rate)) => {
            Some(premium * present_value(&life.expected_flows(&unit_premiums), rate))
        }
        _ => None,
    };
    Some(UnitPolicy { holdings, single_premium })
}

fn interest_sensitive_annuity(
    contract: &InterestSensitiveAnnuity,
    instruments: &mut SharedInstruments,
    pointer: &str,
    checks: &mut Checks,
) -> UnitPolicy {
    checks.warn_if_high_rate(&format!("{pointer}/minimum_rate"), contract.minimum_rate.unwrap_or_default());
    let annuity =
        Instrument::credited_annuity(contract.term, contract.crediting_tenor, contract.minimum_rate);
    UnitPolicy {
        holdings: vec![instruments.hold(contract.account_value, annuity)],
        single_premium: Some(contract.account_value),
    }
}

/// Per unit of premium, the guarantee is `guarantee_fraction` × (1 + `guarantee_rate`)^term.
fn equity_indexed_annuity(
    contract: &EquityIndexedAnnuity,
    instruments: &mut SharedInstruments,
    pointer: &str,
    checks: &mut Checks,
) -> UnitPolicy {
    checks.warn_if_high_rate(&format!("{pointer}/guarantee_rate"), contract.guarantee_rate);
    checks.warn_if_high_rate(&format!("{pointer}/flat_rate"), contract.flat_rate.unwrap_or_default());
    let guarantee = contract.guarantee_fraction * (1.0 + contract.guarantee_rate).powi(contract.term as i32);
    let annuity =
        Instrument::indexed_annuity(contract.term, contract.participation, guarantee, contract.flat_rate);
    UnitPolicy {
        holdings: vec![instruments.hold(contract.single_premium, annuity)],
        single_premium: Some(contract.single_premium),
    }
}

/// The present value of yearly `flows`, the first of which is at time 0, at a yearly interest `rate`.
fn present_value(flows: &[f64], rate: f64) -> f64 {
    flows.iter().enumerate().map(|(time, flow)| flow * (1.0 + rate).powi(-(time as i32))).sum()
}

/// The gross premium and the pricing rate must be given together or not at all.
fn check_gross_premium(contract: &Endowment, pointer: &str, checks: &mut Checks) {
    let rate_pointer = format!("{pointer}/pricing_rate");
    match (contract.gross_premium, contract.pricing_rate) {
        (Some(_), Some(rate)) => checks.warn_if_high_rate(&rate_pointer, rate),
        (Some(_), None) => {
            checks.refuse(&rate_pointer, ErrorCode::MissingField, "is required with `gross_premium`");
        }
        (None, Some(_)) => {
            let premium_pointer = format!("{pointer}/gross_premium");
            checks.refuse(&premium_pointer, ErrorCode::MissingField, "is required with `pricing_rate`");
        }
        (None, None) => {}
    }
}

fn refuse_repeated_id(id: &str, pointer: &str, checks: &mut Checks) {
    let id = shortened(id);
    let complaint = format!("repeats \"{id}\"; ids must differ from each other and from \"{PORTFOLIO_ID}\"");
    checks.refuse(&format!("{pointer}/id"), ErrorCode::Duplicate, complaint);
}

fn refuse_too_many_instruments(checks: &mut Checks) {
    let complaint =
        format!("holds over {MAX_INSTRUMENTS} annuities with different terms and rates; group them");
    checks.refuse("/contracts", ErrorCode::TooLong, complaint);
}
