//! What is known of each origin apart from its claims: its premium, how much of it has passed, and its prior.

use std::collections::HashMap;

use halley_method::vocabulary::Fault;
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::super::{PartOrigin, PartPremium, PriorJudgement, ReserveReviewRequest};
use super::claim_rows::name_of;
use super::claims::Claims;
use super::judgements::{Rows, Scope};

/// Every amount here is for the whole origin, even if it has not ended.
#[derive(Debug, Clone, Copy, Default)]
pub struct OriginBasis {
    /// The premium as it was given, which real data may have at or below zero.
    pub stated_premium: Option<f64>,
    /// The premium, if a loss ratio can be applied to it. It is 0 only for an origin with no claims.
    pub premium: Option<f64>,
    pub exposure: Option<f64>,
    /// The share of the origin that is reserved.
    pub exposed_share: f64,
    pub prior_loss_ratio: Option<f64>,
    pub prior_ultimate: Option<f64>,
}

/// One origin's figures as the request gives them.
#[derive(Clone, Copy, Default)]
struct Stated {
    premium: Option<f64>,
    exposure: Option<f64>,
    exposed_share: Option<f64>,
}

/// The rows of the request that give premiums or exposures, by segment.
pub struct Exposures<'a> {
    request: &'a ReserveReviewRequest,
    premium_rows: HashMap<Option<&'a str>, Vec<usize>>,
    /// The rows of `triangle` that have an exposure.
    exposure_cells: HashMap<Option<&'a str>, Vec<usize>>,
}

impl<'a> Exposures<'a> {
    pub fn index(request: &'a ReserveReviewRequest, names: &[Option<&'a str>], checks: &mut Checks) -> Self {
        let mut premium_rows: HashMap<_, Vec<usize>> = names.iter().map(|&name| (name, Vec::new())).collect();
        for (index, row) in request.premiums.iter().flatten().enumerate() {
            let name = name_of(&row.segment).or(if let [only] = names { *only } else { None });
            let pointer = format!("/premiums/{index}/segment");
            match (premium_rows.get_mut(&name), name) {
                (Some(rows), _) => rows.push(index),
                (None, None) => {
                    checks.refuse(&pointer, ErrorCode::MissingField, "is required, as there are several")
                }
                (None, Some(name)) => {
                    let complaint =
                        format!("is \"{}\", which has no claims; give it zeros or drop it", shortened(name));
                    checks.refuse(&pointer, ErrorCode::UnknownValue, complaint);
                }
            }
        }
        let mut exposure_cells: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, cell) in request.triangle.iter().flatten().enumerate() {
            if cell.exposure.is_some() {
                exposure_cells.entry(name_of(&cell.segment)).or_default().push(index);
            }
        }
        Self { request, premium_rows, exposure_cells }
    }

    /// Each origin's basis, with no prior yet.
    pub fn of_segment(&self, name: Option<&'a str>, claims: &Claims) -> Result<Vec<OriginBasis>, Fault> {
        let mut stated = self.stated_in_triangle(name, claims)?;
        self.add_premium_rows(name, claims, &mut stated)?;

        let mut has_begun = false;
        let mut origins = Vec::with_capacity(stated.len());
        for (origin, stated) in stated.into_iter().enumerate() {
            let mut basis = self.on_whole_origin(stated, origin, claims)?;
            let has_claims = claims.measures().any(|(_, data)| data.triangle.has_claims(origin));
            has_begun |= has_claims || basis.stated_premium.is_some_and(|premium| premium > 0.0);
            // An origin with no claims may have written no business, as in the years before a line began.
            basis.premium = match basis.stated_premium {
                Some(premium) if premium > 0.0 => Some(premium),
                Some(_) if !has_claims => Some(0.0),
                None if !has_begun => Some(0.0),
                _ => None,
            };
            origins.push(basis);
        }
        if origins.iter().all(|basis| basis.stated_premium.is_none()) {
            for basis in &mut origins {
                basis.premium = None;
            }
        }
        Ok(origins)
    }

    fn stated_in_triangle(&self, name: Option<&'a str>, claims: &Claims) -> Result<Vec<Stated>, Fault> {
        for blank in &claims.base.blank_origins {
            if !blank.is_leading && blank.premium.is_some_and(|premium| premium > 0.0) {
                return Err(premium_without_claims(&claims.pointer, &blank.label));
            }
        }
        let mut stated: Vec<Stated> =
            claims.base.premiums.iter().map(|&premium| Stated { premium, ..Stated::default() }).collect();
        let cells = self.request.triangle.as_deref().unwrap_or_default();
        for &index in self.exposure_cells.get(&name).into_iter().flatten() {
            if let Some(origin) = claims.origin_named(&cells[index].origin.0) {
                agree(
                    &mut stated[origin].exposure,
                    cells[index].exposure,
                    &format!("/triangle/{index}/exposure"),
                )?;
            }
        }
        Ok(stated)
    }

    fn add_premium_rows(
        &self,
        name: Option<&'a str>,
        claims: &Claims,
        stated: &mut [Stated],
    ) -> Result<(), Fault> {
        let rows = self.request.premiums.as_deref().unwrap_or_default();
        let axes = claims.axes();
        let months_covered = axes.valuation_month(0, 0) - axes.age_in_months(0)..claims.valuation_month();
        let mut is_given = vec![false; stated.len()];
        for &index in self.premium_rows.get(&name).into_iter().flatten() {
            let row = &rows[index];
            let pointer = format!("/premiums/{index}/origin");
            let Some(origin) = claims.origin_named(&row.origin.0) else {
                let months = axes.months_of(&row.origin.0, &pointer)?;
                if months_covered.contains(&months.start) && row.premium.or(row.exposure) != Some(0.0) {
                    return Err(premium_without_claims(&claims.pointer, &row.origin.0));
                }
                continue;
            };
            if std::mem::replace(&mut is_given[origin], true) {
                return Err(Fault::new(
                    &pointer,
                    ErrorCode::Duplicate,
                    "repeats an earlier row's; give each once",
                ));
            }
            agree(&mut stated[origin].premium, row.premium, &format!("/premiums/{index}/premium"))?;
            agree(&mut stated[origin].exposure, row.exposure, &format!("/premiums/{index}/exposure"))?;
            stated[origin].exposed_share = row.exposed_share;
        }
        Ok(())
    }

    fn on_whole_origin(&self, stated: Stated, origin: usize, claims: &Claims) -> Result<OriginBasis, Fault> {
        let months_passed = claims.latest_months(origin).max(1) as f64;
        let by_time = (months_passed / claims.axes().origin_months as f64).min(1.0);
        let share_passed = stated.exposed_share.unwrap_or(by_time);

        let share_stated = match self.request.part_premium {
            Some(PartPremium::ToDate) => share_passed,
            None if share_passed < 1.0 && stated.premium.or(stated.exposure).is_some() => {
                let complaint = format!(
                    "is required, since origin {} has not ended; set it to `to_date` if its premium is what \
                     has been earned so far, or to `whole`",
                    shortened(&claims.axes().origins[origin])
                );
                return Err(Fault::new("/part_premium", ErrorCode::MissingField, complaint));
            }
            Some(PartPremium::Whole) | None => 1.0,
        };
        let is_whole = self.request.part_origin == Some(PartOrigin::Whole);
        Ok(OriginBasis {
            stated_premium: stated.premium.map(|premium| premium / share_stated),
            exposure: stated.exposure.map(|exposure| exposure / share_stated),
            exposed_share: if is_whole { 1.0 } else { share_passed },
            ..OriginBasis::default()
        })
    }

    /// Gives each origin the most particular prior that covers it.
    pub fn add_priors(
        &self,
        origins: &mut [OriginBasis],
        claims: &Claims,
        rows: &Rows<'a, PriorJudgement>,
        scope: Scope<'a>,
    ) {
        for basis in origins.iter_mut() {
            basis.set_prior(self.request.expected_loss_ratio, None);
        }
        for name in scope.names() {
            for row in rows.named(name).filter(|row| row.origin.is_none()) {
                row.mark_applied();
                for basis in origins.iter_mut() {
                    basis.set_prior(row.judgement.expected_loss_ratio, None);
                }
            }
            for row in rows.named(name) {
                if let Some(origin) = row.origin.as_ref().and_then(|key| claims.origin_of(key)) {
                    row.mark_applied();
                    origins[origin].set_prior(row.judgement.expected_loss_ratio, row.judgement.ultimate);
                }
            }
        }
    }
}

impl OriginBasis {
    fn set_prior(&mut self, loss_ratio: Option<f64>, ultimate: Option<f64>) {
        self.prior_loss_ratio = loss_ratio;
        self.prior_ultimate =
            ultimate.or(loss_ratio.zip(self.premium).map(|(ratio, premium)| ratio * premium));
    }
}

/// Takes the `given` figure, unless the origin already has a different one.
fn agree(known: &mut Option<f64>, given: Option<f64>, pointer: &str) -> Result<(), Fault> {
    match given {
        Some(given) if *known.get_or_insert(given) != given => {
            let complaint = format!("is {given}, but another row gives its origin a different one");
            Err(Fault::new(pointer, ErrorCode::Conflict, complaint))
        }
        _ => Ok(()),
    }
}

/// The expected-loss methods would give such an origin a reserve, so it cannot be left out.
fn premium_without_claims(pointer: &str, origin: &str) -> Fault {
    let complaint = format!(
        "has no value for origin {}, which has a premium; give 0 if nothing has been paid, or remove the \
         premium",
        shortened(origin)
    );
    Fault::new(pointer, ErrorCode::MissingField, complaint)
}
