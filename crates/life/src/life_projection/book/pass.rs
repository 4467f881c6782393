//! Goes through the book a chunk at a time, and shares out blocks of its policies among the threads.

use std::ops::Range;

use halley_input::LABEL_PREFIX;
use halley_method::{Cancelled, Checks, Context, Failure};
use halley_table::{Chunk, shortened};

use super::Book;
use super::contract::{ContractReader, Meanings};
use super::fault::Fault;
use super::rates::RateFinder;
use crate::life_projection::basis::Basis;
use crate::life_projection::engine::{Batch, Contract, Market, Policy, Rate, batches};

/// The more policies a block has, the more alike are those that share a batch. The sums of a book are taken
/// block by block, so changing this changes their last bits.
const USUAL_BLOCK_POLICIES: usize = 4096;
/// Several threads are each given about this many blocks at a time, so that few wait for the slowest.
const BLOCKS_PER_THREAD: usize = 4;
/// A fault of one kind is reported for this many rows, since it is usually in them all.
const MOST_LIKE_FAULTS: usize = 3;

/// One pass through a book. Set the fields that differ from those of [`Pass::new`], and call [`Pass::run`].
pub struct Pass<'a> {
    pub book: &'a Book,
    pub basis: &'a Basis,
    /// The market on which a missing premium is solved.
    pub market: &'a Market,
    /// Says from its contract and its id whether a row is wanted.
    pub wants: &'a dyn Fn(&Contract, &str) -> bool,
    /// Any columns of labels that are needed besides those of the assumptions.
    pub label_columns: &'a [String],
    pub block_policies: usize,
}

/// Some of the wanted policies of one chunk, in the order of the book.
pub struct Block<'a> {
    pub chunk: &'a Chunk,
    pub policies: &'a [Policy],
    values: &'a [f64],
    basis: &'a Basis,
    market: &'a Market,
}

impl<'a> Block<'a> {
    /// A premium that has no solution stays NaN.
    pub fn batches(&self) -> impl Iterator<Item = Batch> + 'a {
        let Self { basis, market, .. } = *self;
        batches(self.policies, self.values).map(move |mut batch| {
            for cost in [Rate::MaintenanceExpense, Rate::ClaimExpense] {
                if basis.months_out_of_date[cost as usize] > 0 {
                    batch.inflate(cost, basis.months_out_of_date[cost as usize]);
                }
            }
            if let Some(margin) = basis.target_margin
                && batch.terms.premium.iter().any(|premium| premium.is_nan())
            {
                let solved = batch.solve_premiums(margin, market, basis.conduct);
                for (premium, solved) in batch.terms.premium.iter_mut().zip(solved) {
                    *premium = if premium.is_nan() { solved } else { *premium };
                }
            }
            batch
        })
    }

    /// The same block with other policies, which must come from it.
    pub fn with_policies<'b>(&'b self, policies: &'b [Policy]) -> Block<'b> {
        Block { policies, ..*self }
    }

    /// A policy's id, which is empty if it has none.
    #[inline]
    pub fn id_of(&self, policy: &Policy) -> &'a str {
        self.chunk.labels("id").map_or("", |ids| ids.get(policy.row))
    }
}

impl<'a> Pass<'a> {
    pub fn new(book: &'a Book, basis: &'a Basis, market: &'a Market) -> Self {
        Self {
            book,
            basis,
            market,
            wants: &|_, _| true,
            label_columns: &[],
            block_policies: USUAL_BLOCK_POLICIES,
        }
    }

    /// Runs `work` on each block, and hands what it gives to `fold` in the order of the book.
    pub fn run<T: Send>(
        &self,
        context: &Context,
        checks: &mut Checks,
        work: impl Fn(&Block) -> Result<T, Cancelled> + Sync,
        mut fold: impl FnMut(&Block, T) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let Self { book, basis, market, block_policies, .. } = *self;
        let columns = self.columns();
        let mut reader =
            BookReader { pass: self, meanings: Meanings::default(), finder: RateFinder::new(basis) };
        let stretch_policies = self.stretch_policies(context);
        let mut policies = Vec::new();
        for (index, stage) in
            context.stages(&vec![1.0; book.records.summary().chunk_count()]).iter().enumerate()
        {
            let chunk = context.read_chunk(&book.records, index, &columns)?;
            reader.finder.start_chunk(book, &chunk);
            let mut unread = 0..chunk.rows;
            for stretch in stage.stages(&vec![1.0; chunk.rows.div_ceil(stretch_policies)]) {
                reader.read(&chunk, &mut unread, stretch_policies, &mut policies, context, checks)?;
                let values = &reader.finder.values;
                let block_of =
                    |range| Block { chunk: &chunk, policies: &policies[range], values, basis, market };
                let mut outcome = Ok(());
                stretch.simulate(
                    policies.len(),
                    block_policies,
                    |task| Ok((work(&block_of(task.paths.clone()))?, task.paths)),
                    |(output, range)| {
                        if outcome.is_ok() {
                            outcome = fold(&block_of(range), output);
                        }
                    },
                )?;
                outcome?;
            }
        }
        Ok(())
    }

    /// The policies that are read at a time. The fewer they are, the likelier they are to be in the cache
    /// when they are projected. They make whole blocks, so their number changes no result.
    fn stretch_policies(&self, context: &Context) -> usize {
        let blocks = if context.threads() == 1 { 1 } else { BLOCKS_PER_THREAD * context.threads() };
        (blocks * self.block_policies).max(USUAL_BLOCK_POLICIES.next_multiple_of(self.block_policies))
    }

    fn columns(&self) -> Vec<&str> {
        let records = &self.book.records;
        let all = records.summary().columns.iter().map(|column| column.name.as_str());
        let mut columns: Vec<&str> = all.filter(|name| !name.starts_with(LABEL_PREFIX)).collect();
        columns.extend(self.label_columns.iter().map(String::as_str));
        let assumptions = self.basis.assumptions().map(|(_, assumption)| assumption);
        for assumption in assumptions.chain(self.basis.premium_rate.as_deref()) {
            columns.extend(assumption.columns_in(records));
        }
        columns
    }
}

struct BookReader<'a> {
    pass: &'a Pass<'a>,
    meanings: Meanings,
    finder: RateFinder<'a>,
}

impl BookReader<'_> {
    /// Replaces `policies` with up to `most` wanted ones from the `unread` rows of a chunk. After a fault it
    /// reads on to the chunk's end, so as to report any others.
    fn read(
        &mut self,
        chunk: &Chunk,
        unread: &mut Range<usize>,
        most: usize,
        policies: &mut Vec<Policy>,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<(), Failure> {
        let Pass { book, wants, .. } = *self.pass;
        let contracts = ContractReader::new(book, chunk);
        policies.clear();
        let mut reported: Vec<Fault> = Vec::new();
        while (policies.len() < most || !reported.is_empty())
            && let Some(row) = unread.next()
        {
            // A row whose keys are new may need a long table searched for every year.
            if row % 256 == 0 {
                context.check()?;
            }
            let id = contracts.cells.id.get(row).map_or("", |id| id.text());
            let outcome = contracts.read(row, &mut self.meanings).and_then(|draft| {
                if wants(&draft.contract, id) {
                    self.finder.complete(&draft, chunk, &contracts.cells, row, policies, checks)?;
                }
                Ok(())
            });
            if let Err(fault) = outcome {
                let is_alike = |other: &&Fault| other.field == fault.field && other.code == fault.code;
                if reported.iter().filter(is_alike).count() < MOST_LIKE_FAULTS {
                    book.refuse(chunk.first_row + row, id, &fault, checks);
                    reported.push(*fault);
                }
            }
        }
        Ok(checks.passed()?)
    }
}

impl Book {
    fn refuse(&self, row: usize, id: &str, Fault { field, code, complaint }: &Fault, checks: &mut Checks) {
        let row_pointer = format!("{}/{row}", self.pointer);
        match (*field, id) {
            ("", "") => checks.refuse(&row_pointer, *code, complaint),
            ("", _) => {
                checks.refuse(&row_pointer, *code, format_args!("(policy \"{}\") {complaint}", shortened(id)))
            }
            _ => checks.refuse(&format!("{row_pointer}/{field}"), *code, complaint),
        }
    }
}
