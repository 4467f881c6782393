//! The rules by which the holders of accounts behave.

use crate::life_projection::DynamicLapse;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conduct {
    pub dynamic_lapse: Option<DynamicLapse>,
    pub lapses_when_empty: bool,
}
