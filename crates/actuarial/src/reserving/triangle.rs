//! Cumulative amounts by origin and age.

/// Origins run oldest first. Each row ends at its latest known value, and may have unknown cells before it.
#[derive(Debug, Clone, PartialEq)]
pub struct Triangle {
    rows: Vec<Vec<Option<f64>>>,
    ages: usize,
}

impl Triangle {
    /// Every row must have a known value.
    pub fn new(mut rows: Vec<Vec<Option<f64>>>) -> Self {
        for row in &mut rows {
            row.truncate(row.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        }
        Self { ages: rows.iter().map(Vec::len).max().unwrap_or_default(), rows }
    }

    pub fn origins(&self) -> usize {
        self.rows.len()
    }

    pub fn ages(&self) -> usize {
        self.ages
    }

    #[inline]
    pub fn row(&self, origin: usize) -> &[Option<f64>] {
        &self.rows[origin]
    }

    #[inline]
    pub fn get(&self, origin: usize, age: usize) -> Option<f64> {
        self.rows[origin].get(age).copied().flatten()
    }

    #[inline]
    pub fn latest_age(&self, origin: usize) -> usize {
        self.rows[origin].len() - 1
    }

    #[inline]
    pub fn latest(&self, origin: usize) -> f64 {
        self.get(origin, self.latest_age(origin)).unwrap_or_default()
    }

    /// The first step that any origin still has to take.
    pub fn first_open_step(&self) -> usize {
        (0..self.origins()).map(|origin| self.latest_age(origin)).min().unwrap_or_default()
    }

    /// (origin, start, end) for each origin that knows both ends of `step`.
    pub fn pairs(&self, step: usize) -> impl Iterator<Item = (usize, f64, f64)> {
        (0..self.origins())
            .filter_map(move |origin| Some((origin, self.get(origin, step)?, self.get(origin, step + 1)?)))
    }

    /// An origin's increments. They mean nothing if it has holes.
    pub fn increments(&self, origin: usize) -> impl Iterator<Item = f64> {
        self.rows[origin]
            .iter()
            .flatten()
            .scan(0.0, |before, &value| Some(value - std::mem::replace(before, value)))
    }

    pub fn known_cells(&self) -> usize {
        self.values().count()
    }

    pub fn has_holes(&self) -> bool {
        self.rows.iter().flatten().any(Option::is_none)
    }

    pub fn has_negative(&self) -> bool {
        self.values().any(|value| value < 0.0)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().flatten().flatten().copied()
    }
}
