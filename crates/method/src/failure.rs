//! How a calculation can end without a result.

use halley_input::Refusal;
use halley_numerics::simulation::driver::Cancelled;
use halley_table::StorageError;

/// Why a calculation gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The request has a fault that only the calculation could find.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The calculation was stopped through its [`Control`](crate::Control).
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
    /// The rows of a large table could not be fetched or kept, through no fault of the request.
    #[error(transparent)]
    Storage(#[from] StorageError),
}
