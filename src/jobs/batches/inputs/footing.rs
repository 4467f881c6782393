//! The footing of a step's figures: the date at which they are valued, and the unit that they are in.
//!
//! Figures on different footings must not be added. A step whose own documents do not show a part of its
//! footing takes that part from the nearest step that it needs.

use std::cell::RefCell;
use std::collections::HashMap;

use halley_input::Library;
use halley_table::Period;
use serde::Deserialize;

use super::figure::member_text;
use crate::jobs::batches::job_documents::{JobDocuments, StepJobs};
use crate::jobs::batches::order::steps_behind;
use crate::jobs::batches::outline::Step;

/// Each sign that several currencies share, with the codes of those that a file may name.
const SHARED_SIGNS: [(&str, &[&str]); 2] = [
    ("$", &["USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "BMD", "BRL", "MXN", "ARS", "CLP", "COP"]),
    ("¥", &["JPY", "CNY"]),
];

/// Each part is None where nothing states it.
#[derive(Clone, Default)]
pub struct Footing {
    /// The month at whose end the figures are valued, and from which their times count.
    pub valued_at: Option<Period>,
    currency: Option<String>,
    /// Whether the amounts count thousands, millions or billions.
    counted_in: Option<String>,
    /// Whether a triangle is of paid or of incurred claims.
    basis: Option<String>,
}

/// Finds the footing of steps that have succeeded. The documents of each are read only once.
pub struct Footings<'a> {
    steps: &'a [Step],
    jobs: &'a dyn StepJobs,
    library: &'a dyn Library,
    stated: RefCell<HashMap<usize, Footing>>,
}

#[derive(Deserialize)]
struct ExpenseOrigin {
    origin: String,
}

impl<'a> Footings<'a> {
    pub fn new(steps: &'a [Step], jobs: &'a dyn StepJobs, library: &'a dyn Library) -> Self {
        Self { steps, jobs, library, stated: RefCell::default() }
    }

    pub fn of(&self, step: &str) -> Result<Footing, String> {
        let Some(index) = self.steps.iter().position(|other| other.name == step) else {
            return Ok(Footing::default());
        };
        let mut footing = self.stated_by(index)?;
        for behind in steps_behind(self.steps, index) {
            let earlier = self.stated_by(behind)?;
            footing.valued_at = footing.valued_at.or(earlier.valued_at);
            footing.currency = footing.currency.or(earlier.currency);
            footing.counted_in = footing.counted_in.or(earlier.counted_in);
        }
        Ok(footing)
    }

    fn stated_by(&self, index: usize) -> Result<Footing, String> {
        if let Some(footing) = self.stated.borrow().get(&index) {
            return Ok(footing.clone());
        }
        let memory_before = self.library.memory_held();
        let footing = Footing::stated_in(self.jobs.job_of(&self.steps[index].name)?)?;
        self.library.keep_only(memory_before);
        self.stated.borrow_mut().insert(index, footing.clone());
        Ok(footing)
    }
}

impl Footing {
    fn stated_in(job: &dyn JobDocuments) -> Result<Self, String> {
        let request = job.request()?;
        let result = job.result()?;
        let totals = job.control_totals()?;
        let date = text_of_field(&request, "valuation_date").or_else(|| text_of_field(&result, "valued_at"));
        Ok(Self {
            valued_at: date.and_then(|date| month_of(&date)).or_else(|| end_of_claim_counts(&result)),
            currency: totals.iter().find_map(|table| table.currency.clone()),
            counted_in: totals.iter().find_map(|table| table.counted_in.clone()),
            basis: text_of_field(&result, "basis"),
        })
    }

    /// Words the unit of each of two footings, if their amounts cannot be taken to be in one unit.
    ///
    /// A file that names no currency may be in any. One that names no scale is taken to count single units.
    pub fn differing_units(&self, other: &Self) -> Option<[String; 2]> {
        if let (Some(one), Some(another)) = (&self.currency, &other.currency)
            && !may_be_one_currency(one, another)
        {
            return Some([one, another].map(|currency| format!("in {currency}")));
        }
        if self.counted_in != other.counted_in {
            let scales = [&self.counted_in, &other.counted_in];
            return Some(scales.map(|scale| format!("in {}", scale.as_deref().unwrap_or("single units"))));
        }
        None
    }

    /// Words the basis of each, if one triangle is of paid claims and the other of incurred.
    pub fn differing_bases(&self, other: &Self) -> Option<[String; 2]> {
        let bases = [self.basis.as_ref()?, other.basis.as_ref()?];
        (bases[0] != bases[1]).then(|| bases.map(|basis| format!("of {basis} claims")))
    }
}

/// Returns the month at whose end a date or a period is valued.
pub fn month_of(label: &str) -> Option<Period> {
    Some(Period::ending(Period::parse_beyond_doubt(label.trim())?.end(), 1))
}

fn text_of_field(json: &str, field: &str) -> Option<String> {
    serde_json::from_str(member_text(json, field)?).ok()
}

/// The claim counts of `claim-expense-reserve` are valued at the end of their newest origin. A date does not
/// show how long that origin is.
fn end_of_claim_counts(result: &str) -> Option<Period> {
    let origins = member_text(member_text(result, "reserve")?, "origins")?;
    let origins: Vec<ExpenseOrigin> = serde_json::from_str(origins).ok()?;
    let newest = Period::parse_beyond_doubt(&origins.last()?.origin)?;
    (!newest.is_date()).then(|| Period::ending(newest.end(), 1))
}

fn may_be_one_currency(one: &str, another: &str) -> bool {
    let stands_for = |sign: &str, code: &str| {
        SHARED_SIGNS.iter().any(|&(shared, codes)| shared == sign && codes.contains(&code))
    };
    one == another || stands_for(one, another) || stands_for(another, one)
}
