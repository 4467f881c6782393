//! Finds the row of a table that applies to one policy.
//!
//! A row applies if each of its keys is blank or matches. If several apply, a row that fills in more of the
//! keys overrides one that fills in only some of the same. Any rows that are left must agree.
//!
//! Each key's values fall into a few *places*, within which the same rows match. The table keeps a set of
//! rows for each place, as bits, so a search is the intersection of one set for each key.

use std::collections::HashMap;

use super::Band;

const WORD_BITS: usize = u64::BITS as usize;

/// One filled key of a row. A text is matched by `text`, and a number by `band`.
#[derive(Debug, Clone, PartialEq)]
pub struct Key {
    pub text: String,
    pub band: Option<Band>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct KeyedRow {
    /// Every row has the same number of keys, which is at most 32. A blank one matches anything.
    pub keys: Vec<Option<Key>>,
    pub value: f64,
}

/// Where a policy's value falls among those of one key. The default matches only the blank cells.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place(pub u32);

/// Why a table has no value for a policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Miss {
    NoRow,
    /// The rows at these indices both apply, and differ.
    TwoRows(usize, usize),
}

#[derive(Debug, Clone)]
pub struct KeyedTable {
    axes: Vec<Axis>,
    values: Vec<f64>,
    /// For each row, a bit for each key that it fills in.
    filled_keys: Vec<u32>,
}

/// The places of one key are that of the unknown values, then one for each text, and then one for each
/// stretch of numbers.
#[derive(Debug, Clone)]
struct Axis {
    texts: HashMap<String, Place>,
    /// Each stretch starts at one of these, which are in rising order.
    starts: Vec<f64>,
    /// The set of rows of each place in turn.
    rows: Vec<u64>,
}

impl KeyedTable {
    /// Makes the table, unless its sets of rows would take more than `most_bytes`.
    ///
    /// ```
    /// # use halley_actuarial::assumptions::*;
    /// let key = |text: &str| Some(Key { text: text.into(), band: Band::parse(text) });
    /// let early = KeyedRow { keys: vec![key("1-5")], value: 0.1 };
    /// let table = KeyedTable::new(&[early, KeyedRow { keys: vec![None], value: 0.02 }], 1000).unwrap();
    /// assert_eq!(table.find(&[table.place_of_number(0, 5.0)]), Ok(0.1));
    /// assert_eq!(table.find(&[table.place_of_number(0, 6.0)]), Ok(0.02));
    /// ```
    pub fn new(rows: &[KeyedRow], most_bytes: usize) -> Option<Self> {
        let key_count = rows.first().map_or(0, |row| row.keys.len());
        let mut axes: Vec<Axis> = (0..key_count).map(|key| Axis::with_places(rows, key)).collect();
        let words = rows.len().div_ceil(WORD_BITS);
        if size_of::<u64>() * words * axes.iter().map(Axis::place_count).sum::<usize>() > most_bytes {
            return None;
        }
        for (key, axis) in axes.iter_mut().enumerate() {
            axis.fill(rows, key);
        }
        let filled_keys =
            |row: &KeyedRow| row.keys.iter().fold(0, |bits, key| bits << 1 | u32::from(key.is_some()));
        let values = rows.iter().map(|row| row.value).collect();
        Some(Self { axes, values, filled_keys: rows.iter().map(filled_keys).collect() })
    }

    /// The place of a number among the bands of the key at this index.
    ///
    /// ```
    /// # use halley_actuarial::assumptions::*;
    /// let key = Key { text: "18-29".into(), band: Band::parse("18-29") };
    /// let table = KeyedTable::new(&[KeyedRow { keys: vec![Some(key)], value: 1.0 }], 1000).unwrap();
    /// assert_eq!(table.place_of_number(0, 18.0), table.place_of_number(0, 29.0));
    /// assert_ne!(table.place_of_number(0, 29.0), table.place_of_number(0, 29.5));
    /// ```
    #[inline]
    pub fn place_of_number(&self, key: usize, number: f64) -> Place {
        self.axes[key].place_of_number(number)
    }

    /// The place of a text among those of the key at this index.
    ///
    /// ```
    /// # use halley_actuarial::assumptions::*;
    /// let key = Key { text: "smoker".into(), band: None };
    /// let table = KeyedTable::new(&[KeyedRow { keys: vec![Some(key)], value: 2.0 }], 1000).unwrap();
    /// assert_eq!(table.find(&[table.place_of_text(0, "smoker")]), Ok(2.0));
    /// assert_eq!(table.place_of_text(0, "unknown"), Place::default());
    /// ```
    pub fn place_of_text(&self, key: usize, text: &str) -> Place {
        self.axes[key].texts.get(text).copied().unwrap_or_default()
    }

    /// The value for a policy that has these places, one for each key.
    ///
    /// ```
    /// # use halley_actuarial::assumptions::*;
    /// let row = |text: &str, value| {
    ///     KeyedRow { keys: vec![Some(Key { text: text.into(), band: Band::parse(text) })], value }
    /// };
    /// let table = KeyedTable::new(&[row("0-10", 1.0), row("10-20", 2.0)], 1000).unwrap();
    /// assert_eq!(table.find(&[table.place_of_number(0, 10.0)]), Err(Miss::TwoRows(0, 1)));
    /// assert_eq!(table.find(&[table.place_of_number(0, 21.0)]), Err(Miss::NoRow));
    /// ```
    pub fn find(&self, places: &[Place]) -> Result<f64, Miss> {
        let matching = self.matching_rows(places);
        let mut patterns: Vec<u32> = matching.iter().map(|&row| self.filled_keys[row]).collect();
        patterns.sort_unstable();
        patterns.dedup();
        let is_overridden = |own: u32| patterns.iter().any(|&other| other != own && other & own == own);

        let mut left = matching.into_iter().filter(|&row| !is_overridden(self.filled_keys[row]));
        let first = left.next().ok_or(Miss::NoRow)?;
        match left.find(|&row| self.values[row] != self.values[first]) {
            Some(other) => Err(Miss::TwoRows(first, other)),
            None => Ok(self.values[first]),
        }
    }

    fn matching_rows(&self, places: &[Place]) -> Vec<usize> {
        let words = self.values.len().div_ceil(WORD_BITS);
        let mut matching = Vec::new();
        for word in 0..words {
            let sets =
                self.axes.iter().zip(places).map(|(axis, place)| axis.rows[place.0 as usize * words + word]);
            let mut bits = sets.fold(u64::MAX, |all, set| all & set);
            while bits != 0 {
                matching.push(word * WORD_BITS + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        // With no keys at all, the bits beyond the last row are set too.
        matching.retain(|&row| row < self.values.len());
        matching
    }
}

impl Axis {
    fn with_places(rows: &[KeyedRow], key: usize) -> Self {
        let mut axis = Self { texts: HashMap::new(), starts: Vec::new(), rows: Vec::new() };
        for Key { text, band } in rows.iter().filter_map(|row| row.keys[key].as_ref()) {
            let next_place = Place(axis.texts.len() as u32 + 1);
            axis.texts.entry(text.clone()).or_insert(next_place);
            axis.starts.extend(band.iter().flat_map(|band| [band.least, band.greatest.next_up()]));
        }
        axis.starts.sort_by(f64::total_cmp);
        axis.starts.dedup();
        axis
    }

    fn place_count(&self) -> usize {
        1 + self.texts.len() + self.starts.len()
    }

    #[inline]
    fn place_of_number(&self, number: f64) -> Place {
        match self.starts.partition_point(|&start| start <= number) {
            0 => Place::default(),
            stretch => Place((self.texts.len() + stretch) as u32),
        }
    }

    fn fill(&mut self, rows: &[KeyedRow], key: usize) {
        let words = rows.len().div_ceil(WORD_BITS);
        let mut sets = vec![0; words * self.place_count()];
        for (index, row) in rows.iter().enumerate() {
            let mut add_to = |first: Place, last: Place| {
                for place in first.0..=last.0 {
                    sets[place as usize * words + index / WORD_BITS] |= 1 << (index % WORD_BITS);
                }
            };
            let Some(Key { text, band }) = &row.keys[key] else {
                add_to(Place::default(), Place(self.place_count() as u32 - 1));
                continue;
            };
            add_to(self.texts[text], self.texts[text]);
            if let Some(band) = band {
                add_to(self.place_of_number(band.least), self.place_of_number(band.greatest));
            }
        }
        self.rows = sets;
    }
}
