//! Checks a request's `curve`, and turns it into discount factors.

use halley_actuarial::instruments::bond::PricedBond;
use halley_actuarial::instruments::flows::Flow;
use halley_actuarial::rates::curve::{Conventions, Extrapolation, Interpolation, ZeroCurve, ZeroQuote};
use halley_input::field_name;

use super::bootstrap::bootstrap;
use super::{Curve, Svensson, ZeroRate};
use crate::vocabulary::{Date, Dealing, ValuationDate, check_one_of};
use crate::{Checks, ErrorCode, WarningCode};

/// A rate at a shorter tenor than this, in years, says nothing about any discount factor.
const SHORTEST_TENOR: f64 = 0.001;

/// A curve that is ready to discount with.
#[derive(Debug, Clone)]
pub struct CheckedCurve {
    pub curve: ZeroCurve,
    /// The bonds that the curve was built from, in the order given. It is empty for a curve of rates.
    pub bonds: Vec<PricedBond>,
    /// The quotes that a curve with `svensson` passes near. It is empty for any other curve.
    pub fitted_quotes: Vec<PricedBond>,
}

impl Curve {
    /// Checks the curve at `pointer`, which must be able to discount a payment that is `years` away.
    #[doc(hidden)]
    pub fn check(&self, pointer: &str, years: f64, checks: &mut Checks) -> Option<ZeroCurve> {
        let checked = self.check_with_bonds(pointer, years, None, checks)?;
        Some(checked.curve)
    }

    /// Does what [`Self::check`] does, and also returns the curve's bonds. `request_date` is the valuation
    /// date of the request that holds the curve, if it has one.
    #[doc(hidden)]
    pub fn check_with_bonds(
        &self,
        pointer: &str,
        years: f64,
        request_date: Option<Date>,
        checks: &mut Checks,
    ) -> Option<CheckedCurve> {
        check_has_no_steps(self.interpolation, pointer, checks)?;
        self.check_allowing_steps(pointer, years, request_date, checks)
    }

    /// Does what [`Self::check_with_bonds`] does, for a method that can use a curve with jumps.
    #[doc(hidden)]
    pub fn check_allowing_steps(
        &self,
        pointer: &str,
        years: f64,
        request_date: Option<Date>,
        checks: &mut Checks,
    ) -> Option<CheckedCurve> {
        let sources = [
            ("flat_rate", self.flat_rate.is_some()),
            ("zero_rates", self.zero_rates.is_some()),
            ("bonds", self.bonds.is_some()),
        ];
        check_one_of(pointer, &sources, checks)?;
        let quoted = match self.svensson {
            Some(settings) => self.near_quotes(settings, pointer, request_date, checks)?,
            None => self.through_quotes(pointer, years, request_date, checks)?,
        };

        match self.smith_wilson {
            Some(settings) => {
                let settings_pointer = format!("{pointer}/smith_wilson");
                self.check_suits_smith_wilson(&settings_pointer, checks)?;
                let instruments = quoted.instruments();
                let curve =
                    settings.fit(instruments, self.conventions(), years, &settings_pointer, checks)?;
                Some(CheckedCurve::new(curve, quoted.bonds))
            }
            None => {
                let last_tenor = quoted.curve.tenors().last()?;
                check_last_tenor(
                    &self.quotes_pointer(pointer),
                    last_tenor,
                    years,
                    self.extrapolation,
                    checks,
                )?;
                Some(quoted)
            }
        }
    }

    fn near_quotes(
        &self,
        settings: Svensson,
        pointer: &str,
        request_date: Option<Date>,
        checks: &mut Checks,
    ) -> Option<CheckedCurve> {
        if self.flat_rate.is_some()
            || self.smith_wilson.is_some()
            || self.interpolation != Interpolation::LogLinear
        {
            let complaint = "fits `zero_rates` or `bonds`, and takes no `interpolation` or `smith_wilson`";
            checks.refuse(&format!("{pointer}/svensson"), ErrorCode::Conflict, complaint);
            return None;
        }
        let quotes = match self.bonds {
            Some(_) => self.priced_bonds(pointer, request_date, checks)?,
            None => self.through_quotes(pointer, 0.0, request_date, checks)?.instruments(),
        };
        let curve = settings.fit(&quotes, self.conventions(), &self.quotes_pointer(pointer), checks)?;
        let bonds = if self.bonds.is_some() { quotes.clone() } else { Vec::new() };
        Some(CheckedCurve { curve, bonds, fitted_quotes: quotes })
    }

    /// Builds the curve that passes through the flat rate, the zero rates or the bond prices.
    fn through_quotes(
        &self,
        pointer: &str,
        years: f64,
        request_date: Option<Date>,
        checks: &mut Checks,
    ) -> Option<CheckedCurve> {
        let conventions = self.conventions();
        let quotes_pointer = self.quotes_pointer(pointer);

        if let Some(rate) = self.flat_rate {
            checks.warn_if_high_rate(&format!("{pointer}/flat_rate"), rate);
            // A curve's first rate holds at all shorter tenors, so one point at the far end makes it flat.
            let curve = ZeroCurve::new(vec![ZeroQuote { tenor: years.max(1.0), rate }], conventions);
            return Some(CheckedCurve::new(curve, Vec::new()));
        }
        if let Some(rates) = &self.zero_rates {
            let may_start_at_zero = self.interpolation == Interpolation::Step && rates.len() > 1;
            let rates = sorted_from(rates, may_start_at_zero, &quotes_pointer, checks)?;
            let curve = ZeroCurve::new(zero_quotes(&rates), conventions);
            return Some(CheckedCurve::new(curve, Vec::new()));
        }

        let bonds = self.priced_bonds(pointer, request_date, checks)?;
        let curve = bootstrap(&bonds, conventions, &quotes_pointer, checks)?;
        Some(CheckedCurve::new(curve, bonds))
    }

    fn priced_bonds(
        &self,
        pointer: &str,
        request_date: Option<Date>,
        checks: &mut Checks,
    ) -> Option<Vec<PricedBond>> {
        let date_pointer = format!("{pointer}/valuation_date");
        if let Some(curve_date) = self.valuation_date
            && let Some(request_date) = request_date
            && curve_date != request_date
        {
            let complaint = format_args!("is {curve_date}, but the request's is {request_date}");
            checks.refuse(&date_pointer, ErrorCode::Conflict, complaint);
        }
        if self.interpolation != Interpolation::LogLinear {
            let complaint = "must be `log_linear` with `bonds`";
            checks.refuse(&format!("{pointer}/interpolation"), ErrorCode::Conflict, complaint);
        }

        let today = ValuationDate { date: self.valuation_date.or(request_date), pointer: &date_pointer };
        let dealing = Dealing::new(today, self.settlement_date, self.holidays.as_deref(), pointer, checks);
        let bonds_pointer = self.quotes_pointer(pointer);

        // Every bond is checked before any failure is passed on, so that one answer lists all of the faults.
        let mut priced = Vec::new();
        for (index, bond) in self.bonds.as_deref().unwrap_or_default().iter().enumerate() {
            priced.push(bond.priced(&bonds_pointer, index, &dealing, checks));
        }
        priced.into_iter().collect()
    }

    /// Refuses a curve with fields that the Smith-Wilson method would ignore.
    fn check_suits_smith_wilson(&self, settings_pointer: &str, checks: &mut Checks) -> Option<()> {
        let has_default_shape =
            self.interpolation == Interpolation::LogLinear && self.extrapolation == Extrapolation::None;
        if self.flat_rate.is_some() || !has_default_shape {
            let complaint = "fits `zero_rates` or `bonds`, and takes no `interpolation` or `extrapolation`";
            checks.refuse(settings_pointer, ErrorCode::Conflict, complaint);
            return None;
        }
        Some(())
    }

    fn conventions(&self) -> Conventions {
        let Self { compounding, interpolation, extrapolation, .. } = *self;
        Conventions { compounding, interpolation, extrapolation }
    }

    /// The pointer of the table that holds the quotes of the curve at `pointer`.
    fn quotes_pointer(&self, pointer: &str) -> String {
        let table = if self.bonds.is_some() { "bonds" } else { "zero_rates" };
        format!("{pointer}/{table}")
    }
}

impl CheckedCurve {
    fn new(curve: ZeroCurve, bonds: Vec<PricedBond>) -> Self {
        Self { curve, bonds, fitted_quotes: Vec::new() }
    }

    /// The quotes as priced bonds. A zero rate becomes a bond that pays 1 at its tenor, and whose price is
    /// the discount factor there.
    fn instruments(&self) -> Vec<PricedBond> {
        if !self.bonds.is_empty() {
            return self.bonds.clone();
        }
        let zero_coupon_bond = |tenor: f64| PricedBond {
            id: String::new(),
            flows: vec![Flow { time: tenor, amount: 1.0 }],
            price: self.curve.log_discount(tenor).exp(),
        };
        self.curve.tenors().map(zero_coupon_bond).collect()
    }
}

/// Refuses the `interpolation` of the object at `pointer` if it is `step`.
pub fn check_has_no_steps(interpolation: Interpolation, pointer: &str, checks: &mut Checks) -> Option<()> {
    if interpolation == Interpolation::Step {
        let complaint = "is `step`, whose jumps this method cannot use; choose `log_linear` or `linear`";
        checks.refuse(&format!("{pointer}/interpolation"), ErrorCode::Conflict, complaint);
        return None;
    }
    Some(())
}

/// Sorts the table of rates at `pointer` by tenor. It refuses a tenor that is repeated, and warns if the
/// highest rate looks like a percentage.
pub fn sorted_by_tenor(rates: &[ZeroRate], pointer: &str, checks: &mut Checks) -> Option<Vec<ZeroRate>> {
    sorted_from(rates, false, pointer, checks)
}

fn sorted_from(
    rates: &[ZeroRate],
    may_start_at_zero: bool,
    pointer: &str,
    checks: &mut Checks,
) -> Option<Vec<ZeroRate>> {
    let is_too_short = |tenor: f64| tenor < SHORTEST_TENOR && !(may_start_at_zero && tenor == 0.0);
    if let Some(row) = rates.iter().position(|quote| is_too_short(quote.tenor)) {
        let complaint = format_args!("is {}; it must be at least {SHORTEST_TENOR}", rates[row].tenor);
        checks.refuse(&format!("{pointer}/{row}/tenor"), ErrorCode::OutOfRange, complaint);
        return None;
    }

    // The rows' indices are sorted in place of the rows, so that a fault can name the row as it was given.
    let mut rows: Vec<usize> = (0..rates.len()).collect();
    rows.sort_by(|&first, &second| rates[first].tenor.total_cmp(&rates[second].tenor));

    for (&previous, &row) in rows.iter().zip(rows.iter().skip(1)) {
        if rates[previous].tenor == rates[row].tenor {
            let complaint = format_args!("repeats {}; give each tenor once", rates[row].tenor);
            checks.refuse(&format!("{pointer}/{row}/tenor"), ErrorCode::Duplicate, complaint);
            return None;
        }
    }

    let highest =
        *rows.iter().max_by(|&&first, &&second| rates[first].rate.total_cmp(&rates[second].rate))?;
    checks.warn_if_high_rate(&format!("{pointer}/{highest}/rate"), rates[highest].rate);

    Some(rows.into_iter().map(|row| rates[row]).collect())
}

/// The rates in the form that `halley-actuarial` takes.
pub fn zero_quotes(rates: &[ZeroRate]) -> Vec<ZeroQuote> {
    rates.iter().map(|quote| ZeroQuote { tenor: quote.tenor, rate: quote.rate }).collect()
}

/// Checks that the curve at `pointer` reaches `years`. A shorter curve is refused, unless it has an
/// `extrapolation`, in which case a warning says that it was extended.
pub fn check_last_tenor(
    pointer: &str,
    last_tenor: f64,
    years: f64,
    extrapolation: Extrapolation,
    checks: &mut Checks,
) -> Option<()> {
    if last_tenor < years {
        // They are rounded apart, so that the gap always shows.
        let last_tenor = (last_tenor * 1e3).floor() / 1e3;
        let years = (years * 1e3).ceil() / 1e3;
        let shortfall = format!("ends at {last_tenor} years, and the valuation needs {years}");
        if extrapolation == Extrapolation::None {
            let complaint = format_args!("{shortfall}; add longer tenors or set `extrapolation`");
            checks.refuse(pointer, ErrorCode::TooShort, complaint);
            return None;
        }
        let message = format_args!("{} {shortfall}, so the rest is extrapolated.", field_name(pointer));
        checks.warn(WarningCode::CurveExtrapolated, message);
    }
    Some(())
}
