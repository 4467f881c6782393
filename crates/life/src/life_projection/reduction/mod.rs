//! Reduces a book to the little that a model of the market needs, so that it is never projected inside
//! that model's paths. Everything is net of reinsurance.
//!
//! | Module | Its job |
//! |---|---|
//! | `payments` | Projects every policy at each of some levels of mortality and lapses |
//! | `model_points` | Chooses a few accounts to stand for them all |
//! | `accounts` | Takes accounts along paths of the market |

mod accounts;
mod model_points;
mod payments;

use std::sync::Arc;

pub use accounts::{AccountBatches, AccountOutcome};
use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::rates::shocks::Direction;
use halley_input::Spellings;
use halley_method::book::group_label;
use halley_method::{Cancelled, Checks, Context, Cost, ErrorCode, Failure, FieldError};
use indexmap::IndexMap;

use super::basis::Basis;
use super::book::{Block, Book, Pass};
use super::engine::{Contract, Market, Policy};
pub use super::engine::{Lanes, Levels, PathMonth};
use super::plan::{self, CapitalPlan, Size};
use super::{Business, LifeCapital, LifeCapitalSettings, LifeProjectionRequest, PolicyType, capital};

/// Each product is valued in every scenario of the market.
const MOST_PRODUCTS: usize = 50;
const NAME_OF_A_WHOLE_BOOK: &str = "book";
/// A check of the model points holds this many accounts in the cache, as it goes through its paths.
const CHECKED_BLOCK_POLICIES: usize = 2048;
const BYTES_PER_ACCOUNT: f64 = 150.0;
const BYTES_PER_THREAD: f64 = 80e6;

/// A book and its basis, checked as far as the summary of its policies allows.
#[derive(Debug)]
pub struct LifeBook {
    pointer: String,
    book: Book,
    basis: Basis,
    business: Business,
    group_columns: Vec<String>,
    capital: CapitalPlan,
}

/// How a book is to be reduced.
#[derive(Debug, Clone)]
pub struct Reducing {
    /// The pairs of factors on the death rates and on the lapse rates. The first must be no change.
    pub levels: Vec<[f64; 2]>,
    pub most_model_points: usize,
    /// The accounts are grouped by how they fare when the fund moves with this volatility, by this month.
    pub volatility: f64,
    pub horizon_months: usize,
}

/// One of the groups that the book's `group_by` makes.
#[derive(Debug, Default)]
pub struct ReducedProduct {
    pub name: String,
    pub rows: usize,
    pub rows_in_force: usize,
    pub policies: f64,
    /// The projection's net best estimate, in which accounts earn the forward rates.
    pub best_estimate: f64,
    /// The times, in years, of the payments that the market does not move.
    pub times: Vec<f64>,
    /// For each level, the amount at each time. Today's includes whatever the model points miss of the
    /// accounts' value at forward rates, so that the two add up to the projection's figure at that level.
    pub amounts: Vec<Vec<f64>>,
    pub accounts: Option<Arc<ReducedAccounts>>,
}

#[derive(Debug)]
pub struct ReducedAccounts {
    /// Each batch has one model point, in all its lanes.
    pub points: AccountBatches,
    pub rows: usize,
    /// The month in which the last of the product's accounts closes.
    pub last_month: usize,
    /// The months that all the accounts, and all the model points, have to run.
    pub account_months: f64,
    pub point_months: f64,
    /// The sum of the accounts at the valuation date.
    pub balance: f64,
    pub has_guarantees: bool,
    /// The values at forward rates of all the accounts, and of the model points.
    pub value: f64,
    pub value_of_points: f64,
    /// The share of its month after which a claim is paid.
    pub claim_delay: f64,
}

impl LifeBook {
    /// `pointer` is that of the request. A `curve` takes the place of the request's own.
    pub fn new(
        request: &mut LifeProjectionRequest,
        pointer: &str,
        curve: Option<ZeroCurve>,
        checks: &mut Checks,
    ) -> Option<Self> {
        let (book, mut basis) = plan::book_and_basis(request, pointer, checks)?;
        plan::warn_of_unused_input(request, &book, checks);
        if let Some(curve) = curve {
            basis.curve = Arc::new(curve);
        }
        let settings = request.capital.get_or_insert_with(LifeCapitalSettings::standard);
        let capital = CapitalPlan::new(settings, &book, pointer, checks)?;
        Some(Self {
            pointer: pointer.to_owned(),
            group_columns: plan::group_columns(request.group_by.as_deref(), &book.records, pointer, checks),
            business: request.cash_flows_of,
            capital: capital.without_risk_margin(),
            book,
            basis,
        })
    }

    /// Products with no amounts, that are about as many and as large as those that [`Self::reduce`] will
    /// give. A plan can be checked and costed on them before any policy is read.
    pub fn outline(&self, reducing: &Reducing) -> Vec<ReducedProduct> {
        let size = Size::of(&self.book);
        let labels_in = |name: &String| self.book.records.column(name)?.labels.as_ref().map(Vec::len);
        let combinations = self.group_columns.iter().map(|name| labels_in(name).unwrap_or(MOST_PRODUCTS));
        let count = combinations.fold(1, usize::saturating_mul).clamp(1, MOST_PRODUCTS);
        let last_month = reducing.horizon_months + 12;
        let times = vec![last_month as f64 / 12.0; (size.mean_months + size.most_months) as usize];

        let product = || ReducedProduct {
            amounts: vec![vec![0.0; times.len()]; reducing.levels.len()],
            times: times.clone(),
            ..ReducedProduct::default()
        };
        let mut products: Vec<ReducedProduct> = std::iter::repeat_with(product).take(count).collect();
        if self.book.products.may_have(PolicyType::Savings, &self.book.records) {
            let rows = size.account_rows(&self.book);
            products[0].accounts = Some(Arc::new(ReducedAccounts {
                points: AccountBatches::new(Vec::new(), self.basis.conduct),
                rows: rows as usize,
                last_month,
                account_months: rows * size.mean_months,
                point_months: rows.min(reducing.most_model_points as f64) * size.mean_months,
                balance: 0.0,
                has_guarantees: true,
                value: 0.0,
                value_of_points: 0.0,
                claim_delay: self.basis.claim_delay,
            }));
        }
        products
    }

    /// What [`Self::reduce`] and [`Self::standard_formula`] take together. `pointer` is the field to refuse.
    pub fn cost(&self, reducing: &Reducing, pointer: &'static str) -> Cost {
        const OTHER_RUNS: f64 = 12.0;
        let size = Size::of(&self.book);
        let time = size.pass(reducing.levels.len() as f64 + OTHER_RUNS) + 3.0 * size.pass(0.0);
        let chunk_share = (size.rows / halley_table::CHUNK_ROWS as f64).min(1.0);
        let bytes = size.memory_of_pass(&self.book, &self.basis)
            + BYTES_PER_ACCOUNT * size.account_rows(&self.book)
            + 4.0 * BYTES_PER_THREAD * chunk_share;
        Cost::new(1e-9 * time, bytes, pointer, "send fewer policies")
    }

    /// The products come in the order of their names.
    pub fn reduce(
        &self,
        reducing: &Reducing,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Vec<ReducedProduct>, Failure> {
        let [projecting, choosing] = context.split([reducing.levels.len() as f64, 1.0]);
        let market = self.basis.market();
        let mut projected = self.project(reducing, &market, &projecting, checks)?;
        projected.sort_by(|first, second| first.name.cmp(&second.name));
        let candidates =
            projected.iter_mut().map(|product| std::mem::take(&mut product.candidates)).collect();
        let points = self.model_points(candidates, reducing, &market, &choosing, checks)?;

        let products = projected.into_iter().zip(points);
        let products: Vec<ReducedProduct> = products
            .map(|(product, points)| product.reduced(points, reducing, &self.basis, &market))
            .collect();
        // The figures must still be finite after they have been squared.
        if !products.iter().flat_map(|product| product.amounts.iter().flatten()).all(|sum| sum.abs() < 1e60) {
            let complaint = "has a policy with no value; project it with life-projection to see which";
            return Err(self.fault("policies", ErrorCode::NotComputable, complaint));
        }
        if products.is_empty() {
            return Err(self.fault(
                "cash_flows_of",
                ErrorCode::Conflict,
                "leaves out every policy; use `all`",
            ));
        }
        Ok(products)
    }

    /// For each of the `products`, the sums over all its accounts of the figures that `value` gives.
    pub fn sum_over_accounts(
        &self,
        products: &[ReducedProduct],
        context: &Context,
        checks: &mut Checks,
        value: impl Fn(&AccountBatches) -> Result<Vec<f64>, Cancelled> + Sync,
    ) -> Result<Vec<Vec<f64>>, Failure> {
        let mut names = Spellings::default();
        for product in products {
            names.number_of(&product.name);
        }
        let value_products = |block: &Block| {
            let value_of = |(name, policies): (String, Vec<Policy>)| {
                let batches = block.with_policies(&policies).batches().collect();
                Ok((name, value(&AccountBatches::new(batches, self.basis.conduct))?))
            };
            self.by_product(block).into_iter().map(value_of).collect::<Result<Vec<_>, Cancelled>>()
        };

        let mut sums = vec![Vec::new(); products.len()];
        let market = self.basis.market();
        let wants = |contract: &Contract, _: &str| self.includes_account(contract);
        let pass = Pass { wants: &wants, block_policies: CHECKED_BLOCK_POLICIES, ..self.pass(&market) };
        pass.run(context, checks, value_products, |_, values| {
            for (name, values) in values {
                add_to(&mut sums[names.number_of(&name)], &values);
            }
            Ok(())
        })?;
        Ok(sums)
    }

    /// The standard formula's stresses of the policies in force.
    pub fn standard_formula(&self, context: &Context, checks: &mut Checks) -> Result<LifeCapital, Failure> {
        let market = self.basis.market();
        capital::stress(&self.book, &self.basis, &self.capital, &market, context, checks, |_, _, _| Ok(()))
    }

    /// The rises in the value of 1 that is paid at `time`, when interest rates are stressed up and down.
    pub fn interest_stresses(&self, time: f64) -> [f64; 2] {
        let log_discount = self.basis.curve.log_discount(time);
        [Direction::Up, Direction::Down].map(|direction| {
            self.capital.shocks.log_discount(direction, time, log_discount).exp() - log_discount.exp()
        })
    }

    fn pass<'a>(&'a self, market: &'a Market) -> Pass<'a> {
        Pass { label_columns: &self.group_columns, ..Pass::new(&self.book, &self.basis, market) }
    }

    fn includes(&self, contract: &Contract) -> bool {
        match self.business {
            Business::All => true,
            Business::InForce => !contract.is_new(),
            Business::NewBusiness => contract.is_new(),
        }
    }

    fn includes_account(&self, contract: &Contract) -> bool {
        contract.kind == PolicyType::Savings && self.includes(contract)
    }

    /// Sorts a block's policies by the names of their products.
    fn by_product(&self, block: &Block) -> IndexMap<String, Vec<Policy>> {
        let columns: Vec<_> = self.group_columns.iter().filter_map(|name| block.chunk.column(name)).collect();
        let mut products: IndexMap<String, Vec<Policy>> = IndexMap::new();
        for policy in block.policies {
            let keys = columns.iter().map(|column| group_label(column.get(policy.row)).into_owned());
            let name = keys.reduce(|name, key| format!("{name}, {key}"));
            let name = name.unwrap_or_else(|| NAME_OF_A_WHOLE_BOOK.to_owned());
            products.entry(name).or_default().push(policy.clone());
        }
        products
    }

    fn fault(&self, field: &str, code: ErrorCode, complaint: impl std::fmt::Display) -> Failure {
        halley_method::Refusal::from(FieldError::new(&format!("{}/{field}", self.pointer), code, complaint))
            .into()
    }
}

/// Adds each of `more` to the sum at the same index, and lengthens the sums if need be.
fn add_to(sums: &mut Vec<f64>, more: &[f64]) {
    sums.resize(sums.len().max(more.len()), 0.0);
    add_each(sums, more);
}

#[inline]
fn add_each(sums: &mut [f64], more: &[f64]) {
    for (sum, amount) in sums.iter_mut().zip(more) {
        *sum += amount;
    }
}
