//! Values the scheme again on other bases, for its duration and its sensitivities.

use halley_method::{Checks, Context, Failure};

use super::Sensitivity;
use super::basis::Basis;
use super::engine::{MemberValue, Shift, Valuer, YearSums, add_years, empty_years};
use super::plan::Plan;
use super::scheme::{Block, Pass};
use super::years::{Position, positions};

const BASIS_POINT: f64 = 1e-4;
/// The projections' durations are measured over this change in the force of interest, either way.
pub const FORCE_SHIFT: f64 = 1e-4;
/// The death rates are this share lighter in their sensitivity.
const MORTALITY_FALL: f64 = 0.1;

pub struct Responses {
    /// It is `None` unless the liability is above zero.
    pub duration: Option<f64>,
    pub sensitivities: Vec<Sensitivity>,
    /// The scheme's future positions when the force of interest is lower, and when it is higher.
    pub shifted_positions: [Vec<Position>; 2],
}

pub fn measure(
    plan: &Plan,
    usual: MemberValue,
    context: &Context,
    checks: &mut Checks,
) -> Result<Responses, Failure> {
    let basis = &plan.basis;
    let size = plan.sensitivity_shift;
    let with_force = |shift: f64| Valuer::on_curve(basis, |years| basis.log_discount(years) - shift * years);
    let with_shift = |shift: Shift| Valuer { shift, ..Valuer::new(basis) };
    let reported = [
        ("discount_rate", -size, with_rates_shifted(basis, -size)),
        ("discount_rate", size, with_rates_shifted(basis, size)),
        ("salary_growth", size, with_shift(Shift { salary_growth: size, ..Shift::NONE })),
        ("indexation", size, with_shift(Shift { indexation: size, ..Shift::NONE })),
        ("revaluation", size, with_shift(Shift { revaluation: size, ..Shift::NONE })),
        ("mortality", -MORTALITY_FALL, with_shift(Shift { mortality: 1.0 - MORTALITY_FALL, ..Shift::NONE })),
    ];
    let by_force = [with_force(-FORCE_SHIFT), with_force(FORCE_SHIFT)];
    let by_rate = [with_rates_shifted(basis, -BASIS_POINT), with_rates_shifted(basis, BASIS_POINT)];
    let others: Vec<&Valuer> = by_rate.iter().chain(reported.iter().map(|(.., valuer)| valuer)).collect();

    let [on_shifts, on_improvement] = context.split([10.0, 2.0]);
    let (values, years) = totals(&Pass::new(&plan.scheme, basis), &others, &by_force, &on_shifts, checks)?;
    let sensitivity = |assumption: &str, shift: f64, value: &MemberValue| Sensitivity {
        assumption: assumption.to_owned(),
        shift,
        liability: value.liability,
        normal_cost: value.normal_cost,
        change: value.liability - usual.liability,
        share: (usual.liability > 0.0).then(|| value.liability / usual.liability - 1.0),
    };
    let mut sensitivities: Vec<Sensitivity> = reported
        .iter()
        .zip(&values[2..])
        .map(|((name, shift, _), value)| sensitivity(name, *shift, value))
        .collect();
    if let Some(improved) = &plan.improved_basis {
        let pass = Pass::new(&plan.scheme, improved);
        let (values, _) = totals(&pass, &[&Valuer::new(improved)], &[], &on_improvement, checks)?;
        sensitivities.push(sensitivity("improvement", size, &values[0]));
    }

    let fall = (values[0].liability - values[1].liability) / (2.0 * BASIS_POINT);
    Ok(Responses {
        duration: (usual.liability > 0.0).then(|| fall / usual.liability),
        sensitivities,
        shifted_positions: [0, 1].map(|side| positions(&years[side], &by_force[side].discounts)),
    })
}

/// Every yearly compounded zero rate moves by `shift`.
fn with_rates_shifted(basis: &Basis, shift: f64) -> Valuer<'_> {
    Valuer::on_curve(basis, |years| {
        if years == 0.0 {
            0.0
        } else {
            -years * ((-basis.log_discount(years) / years).exp_m1() + shift).ln_1p()
        }
    })
}

/// The total under each of the `valuers`, and the sums by year under each of the `projectors`.
fn totals(
    pass: &Pass,
    valuers: &[&Valuer],
    projectors: &[Valuer],
    context: &Context,
    checks: &mut Checks,
) -> Result<(Vec<MemberValue>, Vec<Vec<YearSums>>), Failure> {
    let empty = || (vec![MemberValue::default(); valuers.len()], vec![empty_years(); projectors.len()]);
    let work = |block: &Block| {
        let (mut values, mut years) = empty();
        for life in block.lives() {
            for (value, valuer) in values.iter_mut().zip(valuers) {
                *value += valuer.project(life).value(None);
            }
            for (years, valuer) in years.iter_mut().zip(projectors) {
                valuer.project(life).value(Some(years));
            }
        }
        Ok((values, years))
    };
    let (mut values, mut years) = empty();
    pass.run(context, checks, work, |_, (more_values, more_years)| {
        for (value, more) in values.iter_mut().zip(more_values) {
            *value += more;
        }
        for (years, more) in years.iter_mut().zip(more_years) {
            add_years(years, &more);
        }
        Ok(())
    })?;
    Ok((values, years))
}
