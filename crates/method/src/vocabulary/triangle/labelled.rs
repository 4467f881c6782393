//! One segment's triangle, as the methods receive it.

use halley_actuarial::reserving::Triangle;

use super::axes::Axes;

/// A cumulative triangle with its labels and its calendar.
#[derive(Debug, Clone)]
pub struct LabelledTriangle {
    /// The values that are known at the valuation date.
    pub triangle: Triangle,
    pub axes: Axes,
    /// The premium of each origin of `triangle`, where the request gives one.
    pub premiums: Vec<Option<f64>>,
    /// The same origins with their values after `as_at` included, if they have any. A back-test needs it.
    pub outcome: Option<Triangle>,
    pub peer_group: Option<String>,
    /// The origins that the request names but gives no value for. They are not in `triangle`.
    pub blank_origins: Vec<BlankOrigin>,
}

#[derive(Debug, Clone)]
pub struct BlankOrigin {
    pub label: String,
    /// Its place among all the origins that the request names, from 0.
    pub index: usize,
    pub premium: Option<f64>,
    /// Whether it comes before every origin that has a value, as the years before a line began do.
    pub is_leading: bool,
}

impl LabelledTriangle {
    /// Each origin's premium for the expected-loss methods, given what the request `stated` for each.
    ///
    /// A premium must be above 0, except that an origin with no claims may have written no business. Its
    /// premium is then 0 if it was stated as 0 or less, or if it was left out before the first claims. The
    /// error is the index of the first origin that has no usable premium.
    pub fn usable_premiums(&self, stated: &[Option<f64>]) -> Result<Vec<f64>, usize> {
        let mut premiums = Vec::with_capacity(stated.len());
        let mut has_begun = false;
        for (origin, &premium) in stated.iter().enumerate() {
            let has_claims = self.triangle.has_claims(origin);
            has_begun |= has_claims || premium.is_some_and(|premium| premium > 0.0);
            match premium {
                Some(premium) if premium > 0.0 => premiums.push(premium),
                Some(_) if !has_claims => premiums.push(0.0),
                None if !has_begun => premiums.push(0.0),
                _ => return Err(origin),
            }
        }
        Ok(premiums)
    }
}
