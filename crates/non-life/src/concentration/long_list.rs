//! Reads a list of millions of rows into exactly the memory that it needs.
//!
//! Serde's own list doubles as it grows, and so briefly holds the rows twice.

use std::fmt;
use std::marker::PhantomData;

use halley_table::MAX_ROWS;
use serde::de::{Deserialize, Deserializer, SeqAccess, Visitor};

pub fn long_list<'de, D, Row>(deserializer: D) -> Result<Option<Vec<Row>>, D::Error>
where
    D: Deserializer<'de>,
    Row: Deserialize<'de>,
{
    Ok(Option::<LongList<Row>>::deserialize(deserializer)?.map(|list| list.0))
}

struct LongList<Row>(Vec<Row>);

impl<'de, Row: Deserialize<'de>> Deserialize<'de> for LongList<Row> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(ListVisitor(PhantomData))
    }
}

struct ListVisitor<Row>(PhantomData<Row>);

impl<'de, Row: Deserialize<'de>> Visitor<'de> for ListVisitor<Row> {
    type Value = LongList<Row>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of rows")
    }

    fn visit_seq<Items: SeqAccess<'de>>(self, mut items: Items) -> Result<Self::Value, Items::Error> {
        let mut rows = Vec::with_capacity(items.size_hint().unwrap_or_default().min(MAX_ROWS));
        while let Some(row) = items.next_element()? {
            rows.push(row);
        }
        Ok(LongList(rows))
    }
}
