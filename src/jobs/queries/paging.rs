//! Pages of a list that runs from newest to oldest.

use std::fmt;
use std::str::FromStr;

/// A place in a list, which stays valid as items come and go.
#[derive(Debug, Clone)]
pub struct Cursor {
    created_at: i64,
    id: String,
}

impl Cursor {
    pub(in crate::jobs) fn into_key(self) -> (i64, String) {
        (self.created_at, self.id)
    }

    /// Cuts `records`, of which one more than `limit` were asked for, and says where the next page starts.
    pub(in crate::jobs) fn after<T>(
        records: &mut Vec<T>,
        limit: u32,
        key: impl Fn(&T) -> (i64, &String),
    ) -> Option<Self> {
        let has_more = records.len() > limit as usize;
        records.truncate(limit as usize);
        records
            .last()
            .filter(|_| has_more)
            .map(key)
            .map(|(created_at, id)| Self { created_at, id: id.clone() })
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:x}-{}", self.created_at, self.id)
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (time, id) = text
            .split_once('-')
            .filter(|(_, id)| id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-'))
            .ok_or(())?;
        Ok(Self { created_at: i64::from_str_radix(time, 16).map_err(drop)?, id: id.to_owned() })
    }
}
