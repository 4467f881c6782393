//! Each life method against its reference cases, by a second route, and on damaged requests.

mod annuity_risk;
mod life_projection;
mod life_settlement;
mod life_surplus;
mod mutations;
mod participating_policy;
mod reserve_risk;
mod return_models;
mod safe_side;
mod stochastic_discounting;
