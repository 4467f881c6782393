//! Reads one row as a contract: its type, its dates and its benefits.

use halley_method::ErrorCode;
use halley_table::{Chunk, Day, Span, TextMap, shortened};

use super::Book;
use super::calendar::Event;
use super::cells::{Cells, Numbers};
use super::fault::{Checked, conflict, fault, missing};
use super::products::{FIELDS_OF_SOME_TYPES, Product, months_between_payments, type_name, type_named};
use crate::life_projection::PolicyType::{
    self, Annuity, DecreasingTerm, Endowment, Savings, Term, WholeLife,
};
use crate::life_projection::engine::{Contract, NEVER};

/// The terms of this many spellings of products are remembered.
const MOST_PRODUCTS: usize = 20_000;

/// A contract whose lives have yet to be given their mortality.
pub struct Draft {
    /// Its `end` is [`NEVER`] if it lasts for life. Its premium is NaN if the row gives none.
    pub contract: Contract,
    pub issue_year: i32,
    pub second_entry_age: Option<u32>,
}

/// One row, with what has been settled about it so far.
pub(super) struct Row<'a> {
    pub cells: &'a Cells<'a>,
    pub index: usize,
    pub product: &'a Product,
    pub issue_day: Option<Day>,
}

/// What each label of the book has turned out to mean.
#[derive(Default)]
pub(super) struct Meanings {
    products: TextMap<u32>,
    product_terms: Vec<Product>,
    types: TextMap<Option<PolicyType>>,
    pub frequencies: Frequencies,
}

#[derive(Default)]
pub(super) struct Frequencies(TextMap<i32>);

impl Frequencies {
    /// The months between two payments.
    #[inline(always)]
    pub fn interval_of(&mut self, frequency: Option<Span>, field: &'static str) -> Checked<Option<i32>> {
        let Some(frequency) = frequency else { return Ok(None) };
        if let Some(months) = self.0.get(frequency) {
            return Ok(Some(months));
        }
        let months = months_between_payments(frequency.text());
        let months = months.map_err(|complaint| fault(field, ErrorCode::UnknownValue, complaint))?;
        self.0.insert(frequency, months);
        Ok(Some(months))
    }
}

pub(super) struct ContractReader<'a> {
    book: &'a Book,
    pub cells: Cells<'a>,
    /// Those of the [`FIELDS_OF_SOME_TYPES`] that the book has.
    restricted: Vec<(&'static str, &'static [PolicyType], Numbers<'a>)>,
}

impl<'a> ContractReader<'a> {
    pub fn new(book: &'a Book, chunk: &'a Chunk) -> Self {
        let given = FIELDS_OF_SOME_TYPES.into_iter().filter(|(field, _)| chunk.column(field).is_some());
        let restricted = given.map(|(field, types)| (field, types, Numbers::of(chunk, field))).collect();
        Self { book, cells: Cells::of(chunk), restricted }
    }

    #[inline(always)]
    pub fn read(&self, index: usize, meanings: &mut Meanings) -> Checked<Draft> {
        let Self { book: Book { calendar, .. }, cells, .. } = self;
        let product_index = self.product_of(index, meanings)?;
        let Meanings { product_terms, types, frequencies, .. } = meanings;
        let row = Row {
            cells,
            index,
            product: &product_terms[product_index],
            issue_day: cells.issue_date.get(index),
        };
        let kind = self.type_of(&row, types)?;
        self.check_fields_suit(kind, index)?;

        let issue = calendar.issue(cells, index)?;
        let entry_age = calendar.entry_age(&cells.first_life, index, issue, row.issue_day)?;
        let entry_age = entry_age
            .ok_or_else(|| missing("entry_age", "is required, unless there is an `age` or a `birth_date`"))?;
        let mut contract = Contract {
            kind,
            count: cells.count.get(index).unwrap_or(1.0),
            entry_age,
            mortality_multiplier: cells.mortality_multiplier.get(index).unwrap_or(1.0),
            issue,
            end: self.end_of(&row, kind, issue)?,
            sum_assured: cells.sum_assured.get(index).unwrap_or_default(),
            maturity_benefit: 0.0,
            loan_rate: 0.0,
            premium: f64::NAN,
            premium_interval: NEVER,
            premium_end: NEVER,
            account: 0.0,
            annuity: None,
        };
        set_benefits(&row, &mut contract)?;

        let second_entry_age = if cells.second_life.is_absent(index) {
            None
        } else {
            calendar.entry_age(&cells.second_life, index, issue, row.issue_day)?
        };
        if kind == Annuity {
            contract.annuity =
                Some(row.annuity(&contract, second_entry_age.is_some(), calendar, frequencies)?);
        } else if second_entry_age.is_some() {
            return Err(conflict("", "has a second life, which only an annuity can have"));
        }
        row.set_premiums(&mut contract, frequencies)?;
        Ok(Draft { contract, issue_year: calendar.issue_year(issue, row.issue_day), second_entry_age })
    }

    /// Gives the index of the row's product among those that have been met.
    #[inline(always)]
    fn product_of(&self, row: usize, meanings: &mut Meanings) -> Checked<usize> {
        let name = self.cells.product.get(row).unwrap_or("".into());
        match meanings.products.get(name) {
            Some(index) => Ok(index as usize),
            None => self.add_product(name, meanings),
        }
    }

    #[cold]
    fn add_product(&self, name: Span, meanings: &mut Meanings) -> Checked<usize> {
        let products = &self.book.products;
        let terms = products.find(name.text());
        if !name.is_empty() && !products.is_empty() && terms.kind.is_none() {
            let complaint = format_args!("is \"{}\", which is not in `products`", shortened(name.text()));
            return Err(fault("product", ErrorCode::UnknownValue, complaint));
        }
        if meanings.product_terms.len() == MOST_PRODUCTS {
            let complaint =
                format_args!("has more than {MOST_PRODUCTS} different values, which is the limit");
            return Err(fault("product", ErrorCode::TooLong, complaint));
        }
        meanings.products.insert(name, meanings.product_terms.len() as u32);
        meanings.product_terms.push(terms);
        Ok(meanings.product_terms.len() - 1)
    }

    #[inline(always)]
    fn type_of(&self, row: &Row, types: &mut TextMap<Option<PolicyType>>) -> Checked<PolicyType> {
        let own = self.cells.kind.get(row.index).and_then(|name| {
            types.get(name).unwrap_or_else(|| {
                types.insert(name, type_named(name.text()));
                type_named(name.text())
            })
        });
        let product_name = || self.cells.product.get(row.index).map_or("", Span::text);
        match (own, row.product.kind) {
            (Some(own), Some(listed)) if own != listed && self.book.products.is_listed(product_name()) => {
                let complaint =
                    format_args!("is {}, but the product's is {}", type_name(own), type_name(listed));
                Err(conflict("type", complaint))
            }
            (Some(kind), _) | (None, Some(kind)) => Ok(kind),
            (None, None) => {
                let complaint = "is required; list each product's type in `products`, or if all are of one \
                                 type, set `policies.constants.type`";
                Err(missing("type", complaint))
            }
        }
    }

    #[inline(always)]
    fn check_fields_suit(&self, kind: PolicyType, row: usize) -> Checked<()> {
        for (field, types, numbers) in &self.restricted {
            if let Some(number) = numbers.get(row)
                && number != 0.0
                && !types.contains(&kind)
            {
                return Err(conflict(
                    field,
                    format_args!("is {number}, which the type {} cannot have", type_name(kind)),
                ));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn end_of(&self, row: &Row, kind: PolicyType, issue: i32) -> Checked<i32> {
        let maturity = Event {
            years: self.cells.term.get(row.index).filter(|&years| years > 0.0),
            years_field: "term",
            day: self.cells.maturity_date.get(row.index),
            day_field: "maturity_date",
        };
        let field = if maturity.years.is_some() { "term" } else { "maturity_date" };
        match self.book.calendar.months_from_issue(maturity, issue, row.issue_day)? {
            Some(0) => Err(conflict(field, "ends the policy in the month of its issue")),
            Some(months) if issue + months < 0 => {
                let complaint = format_args!(
                    "ended the policy {} months before the valuation date; correct it, or set \
                     `policies.drop` to leave such rows out",
                    -issue - months
                );
                Err(conflict(field, complaint))
            }
            Some(months) => Ok(issue + months),
            None if matches!(kind, Term | DecreasingTerm | Endowment) => {
                Err(missing("term", format_args!("is required for the type {}", type_name(kind))))
            }
            None => Ok(NEVER),
        }
    }
}

#[inline(always)]
fn set_benefits(row: &Row, contract: &mut Contract) -> Checked<()> {
    let Row { cells, index, product, .. } = *row;
    // A file of several types may have 0 here for all but its accounts, in which 0 means no guarantee.
    let stated_maturity =
        cells.maturity_benefit.get(index).filter(|&amount| amount > 0.0 || contract.kind == Savings);
    let needs_sum_assured = match contract.kind {
        Term | DecreasingTerm | WholeLife => true,
        Endowment => stated_maturity.is_none(),
        Annuity | Savings => false,
    };
    if needs_sum_assured && cells.sum_assured.get(index).is_none() {
        return Err(missing(
            "sum_assured",
            format_args!("is required for the type {}", type_name(contract.kind)),
        ));
    }
    let share = |usual: f64| product.maturity_share.unwrap_or(usual) * contract.sum_assured;
    match contract.kind {
        Term | Annuity => {}
        DecreasingTerm => {
            let complaint = "is required for decreasing term; give 0 for cover that falls in a straight line";
            contract.loan_rate = cells
                .loan_rate
                .get(index)
                .or(product.loan_rate)
                .ok_or_else(|| missing("loan_rate", complaint))?;
        }
        WholeLife | Endowment => contract.maturity_benefit = stated_maturity.unwrap_or(share(1.0)),
        Savings => {
            contract.maturity_benefit = stated_maturity.unwrap_or(share(0.0));
            contract.account = opening_account(cells.account_value.get(index), contract.is_new())?;
        }
    }
    if contract.end == NEVER {
        if contract.kind == Savings && contract.maturity_benefit > 0.0 {
            return Err(missing("term", "is required for an account with a guarantee at maturity"));
        }
        contract.maturity_benefit = 0.0;
    }
    Ok(())
}

fn opening_account(stated: Option<f64>, is_new: bool) -> Checked<f64> {
    match stated {
        Some(account) if is_new && account != 0.0 => {
            let complaint = format_args!(
                "is {account}, but the policy has yet to be sold, so its account starts from its premium"
            );
            Err(conflict("account_value", complaint))
        }
        None if !is_new => Err(missing("account_value", "is required for savings in force")),
        _ => Ok(stated.unwrap_or_default()),
    }
}
