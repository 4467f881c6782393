//! Parametric laws of mortality.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A formula for the force of mortality at age x.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum MortalityLaw {
    Makeham(MakehamLaw),
    Weibull(WeibullLaw),
}

/// Force of mortality constant + scale × growth^x. With no constant this is Gompertz's law.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MakehamLaw {
    /// The part that does not depend on age (A), per year.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub constant: f64,
    /// The ageing part at age 0 (B), per year.
    #[schema(exclusive_minimum = 0, maximum = 1)]
    pub scale: f64,
    /// The factor by which the ageing part grows each year (c), such as 1.1.
    #[schema(exclusive_minimum = 1, maximum = 2)]
    pub growth: f64,
}

/// Survival to age x is exp(-(x / scale)^shape).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct WeibullLaw {
    /// The age that 37% of births reach, in years.
    #[schema(minimum = 1, maximum = 200)]
    pub scale: f64,
    /// How tightly deaths gather around that age.
    #[schema(exclusive_minimum = 0, maximum = 50)]
    pub shape: f64,
}

impl MortalityLaw {
    /// q = 1 - exp(-∫μ) over the year of age.
    pub(crate) fn death_rate(&self, age: u32) -> f64 {
        let age = f64::from(age);
        let hazard = match *self {
            Self::Makeham(MakehamLaw { constant, scale, growth }) => {
                constant + scale * growth.powf(age) * (growth - 1.0) / growth.ln()
            }
            Self::Weibull(WeibullLaw { scale, shape }) => {
                ((age + 1.0) / scale).powf(shape) - (age / scale).powf(shape)
            }
        };
        rate_of_hazard(hazard)
    }
}

/// q = 1 - exp(-hazard), where the hazard is the force of mortality summed over a year.
pub fn rate_of_hazard(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

pub fn hazard_of_rate(rate: f64) -> f64 {
    -(-rate).ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn makeham_gives_the_standard_ultimate_rate_at_65() {
        let law = MortalityLaw::Makeham(MakehamLaw { constant: 0.00022, scale: 2.7e-6, growth: 1.124 });
        assert!((law.death_rate(65) - 0.005_914_65).abs() < 5e-9);
    }

    #[test]
    fn weibull_survival_to_its_scale_is_one_over_e() {
        let law = MortalityLaw::Weibull(WeibullLaw { scale: 85.0, shape: 9.0 });
        let survival: f64 = (0..85).map(|age| 1.0 - law.death_rate(age)).product();
        assert!((survival - (-1.0f64).exp()).abs() < 1e-14);
    }
}
