//! Notices rows that share an id. It keeps only a hash of each, since a book may have millions.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use halley_table::shortened;

use crate::{Checks, Context, Failure, Records, WarningCode};

#[derive(Default)]
pub struct Ids {
    hashes: Vec<u64>,
}

#[inline]
fn hash_of(id: &str) -> u64 {
    FixedState::default().hash_one(id)
}

impl Ids {
    /// A row with no id has an empty one.
    pub fn add<'a>(&mut self, ids: impl Iterator<Item = &'a str>) {
        self.hashes.extend(ids.filter(|id| !id.is_empty()).map(hash_of));
    }

    /// `field` is the book's name in the request.
    pub fn warn_of_repeats(
        mut self,
        book: &Records,
        field: &str,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<(), Failure> {
        self.hashes.sort_unstable();
        let repeated: Vec<u64> =
            self.hashes.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
        if repeated.is_empty() {
            return Ok(());
        }
        for index in 0..book.summary().chunk_count() {
            let chunk = context.read_chunk(book, index, &["id"])?;
            let mut ids = chunk.labels("id").into_iter().flat_map(|ids| ids.iter());
            if let Some(id) = ids.find(|id| repeated.binary_search(&hash_of(id)).is_ok()) {
                let message = format!(
                    "The id of an earlier row, such as \"{}\", is repeated in {} of the rows of `{field}`. \
                     Each was valued.",
                    shortened(id),
                    repeated.len()
                );
                checks.warn(WarningCode::RepeatedPolicies, message);
                break;
            }
        }
        Ok(())
    }
}
