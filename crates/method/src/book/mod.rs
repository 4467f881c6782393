//! What the methods share that value a whole book of policies or members.

mod groups;
mod ids;
mod mortalities;

pub use groups::{BLANK_LABEL, Group, Groups, group_columns, group_label, heading_of};
pub use ids::Ids;
pub use mortalities::{Mortalities, Sex, align_valuation_years};
