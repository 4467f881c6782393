//! What a calculation is expected to need, and the most that it may.

use super::{FieldError, Refusal};

const MEBIBYTE: f64 = 1024.0 * 1024.0;

/// An estimate made from the request alone, so it is the same on every machine.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cost {
    /// Seconds on one core of a modest server.
    pub seconds: f64,
    pub bytes: f64,
    /// Pointer to the field that drives the cost.
    pub driver: &'static str,
    /// What to change for a cheaper request.
    pub remedy: &'static str,
}

/// The largest [`Cost`] that is accepted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    pub work_seconds: u64,
    pub memory_mib: u64,
}

impl Limits {
    pub const DEFAULT: Self = Self { work_seconds: 3600, memory_mib: 4096 };
    pub const NONE: Self = Self { work_seconds: u64::MAX, memory_mib: u64::MAX };

    pub(crate) fn admit(&self, cost: &Cost) -> Result<(), Refusal> {
        let limits = [
            ("work_limit", cost.seconds, self.work_seconds, "core-seconds of work"),
            ("memory_limit", cost.bytes / MEBIBYTE, self.memory_mib, "MiB of memory"),
        ];
        for (code, needed, limit, unit) in limits {
            if needed > limit as f64 {
                let complaint =
                    format!("asks for about {needed:.0} {unit}, and the limit is {limit}; {}", cost.remedy);
                return Err(FieldError::new(cost.driver, code, complaint).into());
            }
        }
        Ok(())
    }
}
