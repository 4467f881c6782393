//! A pass over a JSON document that keeps nothing of it.

use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use halley_table::shortened;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

const MOST_FIELDS: usize = 100_000;
/// The names of an object with more fields than this go into a set.
const FEW_FIELDS: usize = 16;

/// Any value in which no object names a field twice. A `Value` would keep the last in silence.
pub struct Valid;

impl<'de> Deserialize<'de> for Valid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

impl<'de> Visitor<'de> for Valid {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while let Some(Self) = items.next_element()? {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut names = Names::default();
        while let Some(outcome) = fields.next_key_seed(&mut names)? {
            let Self = fields.next_value()?;
            outcome.map_err(A::Error::custom)?;
        }
        Ok(self)
    }
}

/// The hashes of the names that an object has had so far. The hash has a random key, so no sender can aim at it.
#[derive(Default)]
struct Names {
    first: [u64; FEW_FIELDS],
    others: Option<HashSet<u64>>,
    count: usize,
}

impl<'de> DeserializeSeed<'de> for &mut Names {
    /// The complaint, if the name is one too many or repeats an earlier one.
    type Value = Result<(), String>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for &mut Names {
    type Value = Result<(), String>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the name of a field")
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        let hash = HASHER.hash_one(name);
        let mut is_new = !self.first[..self.count.min(FEW_FIELDS)].contains(&hash);
        match self.first.get_mut(self.count) {
            Some(free) => *free = hash,
            None => is_new &= self.others.get_or_insert_default().insert(hash),
        }
        self.count += 1;
        Ok(if !is_new {
            Err(format!("gives `{}` twice; keep only one", shortened(name)))
        } else if self.count > MOST_FIELDS {
            Err(format!("has more than {MOST_FIELDS} fields, which is the limit"))
        } else {
            Ok(())
        })
    }
}
