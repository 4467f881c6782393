//! The query parameters that several routes share.

use std::time::Duration;

use halley_input::FailOn;
use utoipa::IntoParams;

use super::extract::{Parameters, Query};
use crate::jobs::{Labels, Problem};

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Patience {
    /// Seconds to wait for the end before answering.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 3600, default = 0)]
    pub wait: Duration,
}

impl Parameters for Patience {
    fn read(query: &Query) -> Result<Self, Problem> {
        Ok(Self { wait: query.wait()?.unwrap_or_default() })
    }
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct SubmitParameters {
    /// Seconds to wait for the result. If the work takes longer it carries on, and the answer is 202.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 3600, default = 0)]
    pub wait: Duration,
    /// A tag to find jobs by, as `KEY:VALUE`. Repeat it for up to 20.
    #[param(value_type = Option<Vec<String>>)]
    pub label: Labels,
    /// Fails the job if it has such a warning: `doubt` for any doubt about its input, or a warning's `code`. Repeat it,
    /// or put commas between several.
    #[param(value_type = Option<Vec<String>>)]
    pub fail_on: FailOn,
}

impl Parameters for SubmitParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        Ok(Self {
            wait: query.wait()?.unwrap_or_default(),
            label: query.labels()?,
            fail_on: query.fail_on()?,
        })
    }
}
