//! The size of a simulated square, and which of its cells are known.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The size of the simulated squares. Send these three fields with the `simulator` to repeat the study.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SquareShape {
    /// The number of ages.
    pub periods: usize,
    /// The number of ages in one origin period.
    pub ages_per_origin: usize,
    /// The number of ages at which the newest origin is known.
    pub newest_ages: usize,
}

impl SquareShape {
    /// There are just enough origins for the oldest to be known at every age.
    pub(super) fn origins(self) -> usize {
        1 + self.periods.saturating_sub(self.newest_ages).div_ceil(self.ages_per_origin)
    }

    pub(super) fn cells(self) -> usize {
        self.origins() * self.periods
    }

    /// The number of ages at which an origin is known. Origins count from 0 for the oldest.
    pub(super) fn known_ages(self, origin: usize) -> usize {
        let later_origins = self.origins() - 1 - origin;
        self.periods.min(self.newest_ages + later_origins * self.ages_per_origin)
    }

    /// The calendar period, from 0, in which an origin has its first age. Calendar periods are as long as
    /// ages.
    pub(super) fn first_calendar_period(self, origin: usize) -> usize {
        origin * self.ages_per_origin
    }

    pub(super) fn calendar_periods(self) -> usize {
        self.first_calendar_period(self.origins() - 1) + self.periods
    }
}
