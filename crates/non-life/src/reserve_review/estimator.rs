//! An estimator, which is a method on one measure, and its name.

use halley_report::keyword;

use super::{ClaimsMeasure, ReservingMethod};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Estimator {
    pub method: ReservingMethod,
    pub measure: ClaimsMeasure,
}

impl Estimator {
    /// The expected loss method looks at no claims, so it is filed under paid claims whatever is asked.
    pub fn new(method: ReservingMethod, measure: Option<ClaimsMeasure>) -> Self {
        let measure = if method == ReservingMethod::ExpectedLoss { None } else { measure };
        Self { method, measure: measure.unwrap_or(ClaimsMeasure::Paid) }
    }

    /// The measure as the result gives it.
    pub fn stated_measure(self) -> Option<ClaimsMeasure> {
        (self.method != ReservingMethod::ExpectedLoss).then_some(self.measure)
    }

    /// A name such as "Chain ladder (paid)".
    pub fn name(self) -> String {
        match self.stated_measure() {
            Some(measure) => format!("{} ({})", keyword(self.method), measure_in_words(Some(measure))),
            None => keyword(self.method),
        }
    }
}

pub fn measure_in_words(measure: Option<ClaimsMeasure>) -> &'static str {
    match measure {
        Some(ClaimsMeasure::Paid) => "paid",
        Some(ClaimsMeasure::Incurred) => "incurred",
        None => "every measure",
    }
}
