//! Reads a row's premiums: how much, how often and for how long.

use super::calendar::whole_months;
use super::contract::{Frequencies, Row};
use super::fault::{Checked, conflict, missing};
use crate::life_projection::engine::{Contract, NEVER};

/// A year's premiums may differ from `annual_premium` by this share, as a loading for instalments makes them.
const INSTALMENT_TOLERANCE: f64 = 0.2;

impl Row<'_> {
    /// The premium stays NaN if one is still to be paid and the row does not give it.
    #[inline(always)]
    pub fn set_premiums(&self, contract: &mut Contract, frequencies: &mut Frequencies) -> Checked<()> {
        let Self { cells, index, product, .. } = *self;
        let each = cells.premium.get(index);
        let yearly = cells.annual_premium.get(index);
        let stated_interval =
            frequencies.interval_of(cells.premium_frequency.get(index), "premium_frequency")?;

        let is_immediate = contract.annuity.is_some_and(|annuity| annuity.start == contract.issue);
        if let Some(annuity) = contract.annuity {
            contract.premium_end = annuity.start.max(contract.issue + 1);
        }
        let given_years = [cells.premium_years.get(index), product.premium_years];
        if let Some(years) = given_years.into_iter().flatten().find(|&years| years > 0.0) {
            contract.premium_end =
                contract.premium_end.min(contract.issue + whole_months(years, "premium_years")?);
        }
        let has_stopped = contract.premium_end.min(contract.end) <= 0;

        contract.premium_interval = match (stated_interval.or(product.premium_interval), each, yearly) {
            (Some(interval), ..) => interval,
            _ if is_immediate => NEVER,
            (_, None, Some(_)) => 12,
            (_, Some(0.0), None | Some(0.0)) if !contract.is_new() => NEVER,
            (_, None, None) if has_stopped => NEVER,
            _ => {
                let complaint = "is required, since it says what period a premium is for; give it in \
                                 `products`, or set `policies.constants.premium_frequency`";
                return Err(missing("premium_frequency", complaint));
            }
        };
        let is_single = contract.premium_interval == NEVER;
        let is_paid_up = has_stopped || (is_single && !contract.is_new());
        let share_of_year = f64::from(contract.premium_interval) / 12.0;
        contract.premium = match (each, yearly.filter(|&yearly| yearly > 0.0 || !is_single)) {
            (None | Some(0.0), Some(_)) if is_single => {
                return Err(conflict(
                    "annual_premium",
                    "is given for a single premium; give that as `premium`",
                ));
            }
            (Some(each), Some(yearly)) if !is_single => check_agree(each, yearly * share_of_year)?,
            (Some(each), _) => each,
            (None, Some(yearly)) => yearly * share_of_year,
            (None, None) if is_paid_up => 0.0,
            (None, None) => f64::NAN,
        };
        Ok(())
    }
}

fn check_agree(each: f64, from_yearly: f64) -> Checked<f64> {
    if (each - from_yearly).abs() > INSTALMENT_TOLERANCE * each.max(from_yearly) {
        let complaint = format_args!(
            "is {each}, but `annual_premium` gives {from_yearly} at this frequency; correct one"
        );
        return Err(conflict("premium", complaint));
    }
    Ok(each)
}
