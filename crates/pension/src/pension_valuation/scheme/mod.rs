//! Turns the rows of `members` into what the engine values.
//!
//! | Step | Module |
//! |---|---|
//! | One row's status, ages and amounts | `member` |
//! | Its mortality in each stage of life | `deaths` |
//! | Its assumptions, year by year | `rates` |
//! | Going through the whole file | this file |

mod deaths;
mod member;
mod rates;

use std::fmt::Display;

use halley_input::LABEL_PREFIX;
use halley_method::{Cancelled, Checks, Context, ErrorCode, Failure, Records};
use halley_table::{Chunk, shortened};
pub use member::Member;
pub use rates::{MemberRates, Yearly};

use self::member::MemberReader;
use self::rates::RateFinder;
use super::basis::{Basis, Calendar};

/// The sums of a scheme are taken block by block, so changing this changes their last bits.
const BLOCK_MEMBERS: usize = 512;
/// This many rows are read at a time, which makes whole blocks.
const STRETCH_ROWS: usize = 32 * BLOCK_MEMBERS;
/// A fault of one kind is reported for this many rows, since it is usually in them all.
const MOST_LIKE_FAULTS: usize = 3;

#[derive(Debug, Clone)]
pub struct Scheme {
    /// Where `members` is in the request.
    pub pointer: String,
    pub records: Records,
    pub calendar: Calendar,
}

/// What is wrong with one row. The field is empty if the fault is of the whole row.
struct Fault {
    field: &'static str,
    code: ErrorCode,
    complaint: String,
}

type Checked<T> = Result<T, Box<Fault>>;

fn fault(field: &'static str, code: ErrorCode, complaint: impl Display) -> Box<Fault> {
    Box::new(Fault { field, code, complaint: complaint.to_string() })
}

/// One member, with all that it takes to value that member.
#[derive(Clone, Copy)]
pub struct Life<'a> {
    pub member: &'a Member,
    pub rates: &'a MemberRates,
    /// The list in which the rates lie.
    pub values: &'a [f64],
}

/// Some of the wanted members of one chunk, in the order of the file.
pub struct Block<'a> {
    pub chunk: &'a Chunk,
    members: &'a [(Member, MemberRates)],
    values: &'a [f64],
}

impl<'a> Block<'a> {
    pub fn lives(&self) -> impl Iterator<Item = Life<'a>> + Clone + use<'a> {
        let values = self.values;
        self.members.iter().map(move |(member, rates)| Life { member, rates, values })
    }

    /// A member's id, which is empty if there is none.
    pub fn id_of(&self, member: &Member) -> &'a str {
        self.chunk.labels("id").map_or("", |ids| ids.get(member.row))
    }
}

/// One pass through the members. Set the fields that differ from those of [`Pass::new`].
pub struct Pass<'a> {
    pub scheme: &'a Scheme,
    pub basis: &'a Basis,
    /// Says from a member and the member's id whether the row is wanted.
    pub wants: &'a dyn Fn(&Member, &str) -> bool,
    /// Any columns of labels that are needed besides those of the assumptions.
    pub label_columns: &'a [String],
}

impl<'a> Pass<'a> {
    pub fn new(scheme: &'a Scheme, basis: &'a Basis) -> Self {
        Self { scheme, basis, wants: &|_, _| true, label_columns: &[] }
    }

    /// Runs `work` on each block, and hands what it gives to `fold` in the order of the file.
    pub fn run<T: Send>(
        &self,
        context: &Context,
        checks: &mut Checks,
        work: impl Fn(&Block) -> Result<T, Cancelled> + Sync,
        mut fold: impl FnMut(&Block, T) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let records = &self.scheme.records;
        let all = records.summary().columns.iter().map(|column| column.name.as_str());
        let mut columns: Vec<&str> = all.filter(|name| !name.starts_with(LABEL_PREFIX)).collect();
        columns.extend(self.label_columns.iter().map(String::as_str));
        columns.extend(self.basis.assumptions().flat_map(|assumption| assumption.columns_in(records)));

        let mut finder = RateFinder::new(self.basis, self.scheme.calendar);
        for (index, stage) in context.stages(&vec![1.0; records.summary().chunk_count()]).iter().enumerate() {
            let chunk = context.read_chunk(records, index, &columns)?;
            let stretches = stage.stages(&vec![1.0; chunk.rows.div_ceil(STRETCH_ROWS)]);
            for (first_row, stretch) in (0..).step_by(STRETCH_ROWS).zip(stretches) {
                finder.start(records, &chunk);
                let members = self.read(&chunk, first_row, &mut finder, context, checks)?;
                let block_of =
                    |range| Block { chunk: &chunk, members: &members[range], values: &finder.values };
                let mut outcome = Ok(());
                stretch.simulate(
                    members.len(),
                    BLOCK_MEMBERS,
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

    fn read(
        &self,
        chunk: &Chunk,
        first_row: usize,
        finder: &mut RateFinder,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Vec<(Member, MemberRates)>, Failure> {
        let mut reader = MemberReader::new(chunk, self.basis, self.scheme.calendar);
        let ids = chunk.labels("id");
        let mut members = Vec::new();
        let mut reported: Vec<Fault> = Vec::new();
        for row in first_row..chunk.rows.min(first_row + STRETCH_ROWS) {
            if row % 256 == 0 {
                context.check()?;
            }
            let id = ids.map_or("", |ids| ids.get(row));
            let outcome = reader.read(row).and_then(|member| {
                if (self.wants)(&member, id) {
                    let rates = finder.rates_of(&member, &reader, checks)?;
                    members.push((member, rates));
                }
                Ok(())
            });
            if let Err(fault) = outcome {
                let is_alike = |other: &&Fault| other.field == fault.field && other.code == fault.code;
                if reported.iter().filter(is_alike).count() < MOST_LIKE_FAULTS {
                    self.scheme.refuse(chunk.first_row + row, id, &fault, checks);
                    reported.push(*fault);
                }
            }
        }
        checks.passed()?;
        Ok(members)
    }
}

impl Scheme {
    fn refuse(&self, row: usize, id: &str, Fault { field, code, complaint }: &Fault, checks: &mut Checks) {
        let pointer = format!("{}/{row}", self.pointer);
        if !field.is_empty() {
            checks.refuse(&format!("{pointer}/{field}"), *code, complaint);
        } else if id.is_empty() {
            checks.refuse(&pointer, *code, complaint);
        } else {
            checks.refuse(&pointer, *code, format_args!("(member \"{}\") {complaint}", shortened(id)));
        }
    }
}
