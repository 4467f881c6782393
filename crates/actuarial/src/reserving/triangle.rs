//! Cumulative claim amounts, by origin and age.

/// A row of cumulative amounts for each origin, the oldest first.
///
/// The rows may have any lengths, so the shape need not be a triangle. Each row ends at its latest known
/// amount. An unknown cell before that is called a hole. A zero is a known amount, and is never a hole.
#[derive(Debug, Clone, PartialEq)]
pub struct Triangle {
    rows: Vec<Vec<Option<f64>>>,
    ages: usize,
}

/// One origin's cumulative amounts at the start and at the end of a step.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StepEnds {
    pub origin: usize,
    pub start: f64,
    pub end: f64,
}

impl Triangle {
    /// Builds a triangle from rows in which `None` is an unknown cell. Every row must have a known amount.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::new(vec![vec![Some(100.0), Some(160.0)], vec![Some(120.0), None]]);
    /// // Unknown cells at the end of a row are the future, so the second origin's latest amount is 120.
    /// assert_eq!(triangle.latest(1), 120.0);
    /// ```
    pub fn new(mut rows: Vec<Vec<Option<f64>>>) -> Self {
        for row in &mut rows {
            let known_length = row.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
            row.truncate(known_length);
        }
        let ages = rows.iter().map(Vec::len).max().unwrap_or_default();
        Self { rows, ages }
    }

    /// Builds a triangle that has no holes, from each origin's amounts. No row may be empty.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// assert_eq!(triangle.get(1, 1), Some(140.0));
    /// ```
    pub fn from_amounts(rows: &[&[f64]]) -> Self {
        Self::new(rows.iter().map(|row| row.iter().copied().map(Some).collect()).collect())
    }

    /// The number of origins, which is the number of rows.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0]]);
    /// assert_eq!(triangle.origins(), 2);
    /// ```
    pub fn origins(&self) -> usize {
        self.rows.len()
    }

    /// The number of ages, which is the length of the longest row.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0]]);
    /// assert_eq!(triangle.ages(), 3);
    /// ```
    pub fn ages(&self) -> usize {
        self.ages
    }

    /// An origin's cells, up to its latest known one.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// assert_eq!(triangle.row(1), [Some(100.0), Some(140.0)]);
    /// ```
    #[inline]
    pub fn row(&self, origin: usize) -> &[Option<f64>] {
        &self.rows[origin]
    }

    /// One cumulative amount. It is `None` for a hole, and for an age that the origin has not reached.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// assert_eq!(triangle.get(0, 2), Some(176.0));
    /// assert_eq!(triangle.get(1, 2), None);
    /// ```
    #[inline]
    pub fn get(&self, origin: usize, age: usize) -> Option<f64> {
        *self.rows[origin].get(age)?
    }

    /// The age of an origin's latest known amount.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // The oldest origin is known at the ages 0, 1 and 2.
    /// assert_eq!(triangle.latest_age(0), 2);
    /// ```
    #[inline]
    pub fn latest_age(&self, origin: usize) -> usize {
        self.rows[origin].len() - 1
    }

    /// An origin's latest known amount.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// assert_eq!(triangle.latest(1), 140.0);
    /// ```
    #[inline]
    pub fn latest(&self, origin: usize) -> f64 {
        self.get(origin, self.latest_age(origin)).unwrap_or_default()
    }

    /// The first step that any origin has still to take. No projection needs the factor of an earlier one.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// // Both origins have taken step 0, and the second has still to take step 1.
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0]]);
    /// assert_eq!(triangle.first_open_step(), 1);
    /// ```
    pub fn first_open_step(&self) -> usize {
        (0..self.origins()).map(|origin| self.latest_age(origin)).min().unwrap_or_default()
    }

    /// The amounts at both ends of `step`, for each origin that knows both, the oldest first.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // Two origins have taken step 0, from 100 to 160 and from 100 to 140.
    /// let ratios: Vec<f64> = triangle.step_ends(0).map(|ends| ends.end / ends.start).collect();
    /// assert_eq!(ratios, [1.6, 1.4]);
    /// ```
    pub fn step_ends(&self, step: usize) -> impl Iterator<Item = StepEnds> {
        (0..self.origins()).filter_map(move |origin| {
            Some(StepEnds { origin, start: self.get(origin, step)?, end: self.get(origin, step + 1)? })
        })
    }

    /// What an origin added at each age. If it has holes, these do not line up with the ages.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // They are 100, 160 - 100 and 176 - 160.
    /// assert_eq!(triangle.increments(0).collect::<Vec<_>>(), [100.0, 60.0, 16.0]);
    /// ```
    pub fn increments(&self, origin: usize) -> impl Iterator<Item = f64> {
        let mut previous = 0.0;
        self.rows[origin].iter().flatten().map(move |&cumulative| {
            let increment = cumulative - previous;
            previous = cumulative;
            increment
        })
    }

    /// The number of cells whose amount is known.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // 3 + 2 + 1.
    /// assert_eq!(triangle.known_cells(), 6);
    /// ```
    pub fn known_cells(&self) -> usize {
        self.known_amounts().count()
    }

    /// Whether any origin has an unknown cell before a known one.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// // Records began only when the first origin was at age 1.
    /// let triangle = Triangle::new(vec![vec![None, Some(160.0)], vec![Some(100.0), None]]);
    /// assert!(triangle.has_holes());
    /// assert_eq!(triangle.known_cells(), 2);
    /// ```
    pub fn has_holes(&self) -> bool {
        self.rows.iter().any(|row| row.contains(&None))
    }

    /// Whether an origin has any amount other than zero.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[0.0, 0.0, 0.0], &[0.0, 140.0], &[100.0]]);
    /// assert_eq!((0..3).filter(|&origin| triangle.has_claims(origin)).count(), 2);
    /// ```
    pub fn has_claims(&self, origin: usize) -> bool {
        self.rows[origin].iter().flatten().any(|&amount| amount != 0.0)
    }

    /// The number of ages that origins with claims have reached. Later ages say nothing about development.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[0.0, 0.0, 0.0], &[100.0, 140.0], &[100.0]]);
    /// assert_eq!(triangle.ages_with_claims(), 2);
    /// ```
    pub fn ages_with_claims(&self) -> usize {
        let origins = (0..self.origins()).filter(|&origin| self.has_claims(origin));
        origins.map(|origin| self.rows[origin].len()).max().unwrap_or_default()
    }

    /// Drops the ages after the first `count`, which must be at least 1 and at least
    /// [`Self::ages_with_claims`]. An origin that loses cells has only zeros, so it ends with a zero.
    ///
    /// ```
    /// # use halley_actuarial::reserving::Triangle;
    /// let mut triangle = Triangle::from_amounts(&[&[0.0, 0.0, 0.0], &[100.0, 140.0], &[100.0]]);
    /// triangle.drop_empty_ages_after(2);
    /// assert_eq!(triangle.known_cells(), 5);
    /// ```
    pub fn drop_empty_ages_after(&mut self, count: usize) {
        for row in self.rows.iter_mut().filter(|row| row.len() > count) {
            row.truncate(count);
            row[count - 1] = Some(0.0);
        }
        self.ages = self.ages.min(count);
    }

    /// The first step that an origin which is not at zero has still to take. It is `usize::MAX` if they all
    /// are.
    pub(crate) fn first_step_with_claims(&self) -> usize {
        let origins = (0..self.origins()).filter(|&origin| self.latest(origin) != 0.0);
        origins.map(|origin| self.latest_age(origin)).min().unwrap_or(usize::MAX)
    }

    /// Whether any cumulative amount is negative. A negative increment is normal, and does not count.
    pub(crate) fn has_negative(&self) -> bool {
        self.known_amounts().any(|amount| amount < 0.0)
    }

    fn known_amounts(&self) -> impl Iterator<Item = f64> {
        let cells = self.rows.iter().flatten();
        cells.flatten().copied()
    }
}
