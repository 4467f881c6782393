//! The bootstrap's simulated amounts, and what can be done with them afterwards.

use halley_numerics::statistics::moments::moments;
use halley_numerics::vector;

use crate::reserving::scaling::{Adjustment, Target};

/// Simulated amounts. Every column has an entry for each path.
#[derive(Debug, Clone, Default)]
pub struct Draws {
    /// For each origin, its reserve on each path. After re-reserving, it is the year's loss.
    pub reserves: Vec<Vec<f64>>,
    /// For each future step, what all origins together pay in it. It is empty unless it was asked for.
    pub cash_flows: Vec<Vec<f64>>,
    /// The number of pseudo-triangles that were thrown away because a column summed to zero or less.
    pub redrawn: usize,
}

impl Draws {
    /// The reserve of all origins together, on each path.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Draws;
    /// // With two origins, the two paths have 10 + 50 and 12 + 45.
    /// let draws = Draws { reserves: vec![vec![10.0, 12.0], vec![50.0, 45.0]], ..Draws::default() };
    /// assert_eq!(draws.totals(), [60.0, 57.0]);
    /// ```
    pub fn totals(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.path_count()];
        for reserves in &self.reserves {
            vector::update(&mut totals, [reserves], |total, [reserve]| total + reserve);
        }
        totals
    }

    /// Moves each origin's reserves so that their mean is the selected one, and says how. Any cash flows
    /// would no longer add up to them, so they are dropped.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{bootstrap::Draws, scaling::Target};
    /// let mut draws = Draws { reserves: vec![vec![8.0, 12.0]], ..Draws::default() };
    /// draws.move_to(&Target { reserves: vec![15.0], ..Target::default() });
    /// assert_eq!(draws.reserves, [[12.0, 18.0]]);
    /// ```
    pub fn move_to(&mut self, target: &Target) -> Vec<Adjustment> {
        let adjustments = self.adjustments(target);
        for (reserves, &Adjustment { multiplier, shift, .. }) in self.reserves.iter_mut().zip(&adjustments) {
            vector::update(reserves, [], move |reserve, []| multiplier * reserve + shift);
        }
        self.cash_flows.clear();
        adjustments
    }

    /// Multiplies each origin's amounts by its entry of `multipliers`, and drops any cash flows. This is how
    /// a year's losses follow a selected reserve, since a shift does not change them.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Draws;
    /// let mut losses = Draws { reserves: vec![vec![-2.0, 4.0]], ..Draws::default() };
    /// losses.multiply(&[1.5]);
    /// assert_eq!(losses.totals(), [-3.0, 6.0]);
    /// ```
    pub fn multiply(&mut self, multipliers: &[f64]) {
        for (reserves, &multiplier) in self.reserves.iter_mut().zip(multipliers) {
            vector::update(reserves, [], move |reserve, []| multiplier * reserve);
        }
        self.cash_flows.clear();
    }

    /// Sets the cash flows by paying each origin's reserve in its own `patterns`, which are shares by future
    /// step. It suits an incurred triangle, whose increments are not payments.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Draws;
    /// let mut draws = Draws { reserves: vec![vec![10.0], vec![40.0]], ..Draws::default() };
    /// draws.pay_by(&[vec![1.0], vec![0.75, 0.25]]);
    /// assert_eq!(draws.cash_flows, [[40.0], [10.0]]);
    /// ```
    pub fn pay_by(&mut self, patterns: &[Vec<f64>]) {
        let step_count = patterns.iter().map(Vec::len).max().unwrap_or_default();
        self.cash_flows = vec![vec![0.0; self.path_count()]; step_count];
        for (reserves, pattern) in self.reserves.iter().zip(patterns) {
            for (payments, &share) in self.cash_flows.iter_mut().zip(pattern) {
                vector::add_multiple(payments, share, reserves);
            }
        }
    }

    /// The present value of each path's cash flows, given the discount factor of each future step, from 0.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Draws;
    /// let cash_flows = vec![vec![40.0], vec![10.0]];
    /// let draws = Draws { reserves: vec![vec![50.0]], cash_flows, redrawn: 0 };
    /// assert_eq!(draws.present_values(|step| [1.0, 0.5][step]), [45.0]);
    /// ```
    pub fn present_values(&self, discount_factor: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; self.path_count()];
        for (step, payments) in self.cash_flows.iter().enumerate() {
            vector::add_multiple(&mut values, discount_factor(step), payments);
        }
        values
    }

    /// Puts whole paths in a new order, so that origins and cash flows stay together. Each entry of `order`
    /// is the path that moves to its place.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Draws;
    /// let mut draws = Draws { reserves: vec![vec![10.0, 12.0], vec![50.0, 45.0]], ..Draws::default() };
    /// draws.reorder(&[1, 0]);
    /// assert_eq!(draws.totals(), [57.0, 60.0]);
    /// ```
    pub fn reorder(&mut self, order: &[usize]) {
        for column in self.reserves.iter_mut().chain(&mut self.cash_flows) {
            *column = order.iter().map(|&path| column[path]).collect();
        }
    }

    pub(super) fn adjustments(&self, target: &Target) -> Vec<Adjustment> {
        let samples = self.reserves.iter().map(|reserves| moments(reserves)).enumerate();
        samples
            .map(|(origin, sample)| target.adjustment(origin, sample.mean, sample.standard_deviation()))
            .collect()
    }

    /// Adds each origin's shift to its reserves, and pays that shift in the origin's pattern.
    pub(super) fn add_shifts(&mut self, adjustments: &[Adjustment], patterns: &[Vec<f64>]) {
        let step_count = patterns.iter().map(Vec::len).max().unwrap_or_default().max(self.cash_flows.len());
        self.cash_flows.resize(step_count, vec![0.0; self.path_count()]);
        let mut shifts_by_step = vec![0.0; step_count];
        for ((reserves, &Adjustment { shift, .. }), pattern) in
            self.reserves.iter_mut().zip(adjustments).zip(patterns)
        {
            vector::update(reserves, [], move |reserve, []| reserve + shift);
            vector::add_multiple(&mut shifts_by_step[..pattern.len()], shift, pattern);
        }
        for (payments, shift) in self.cash_flows.iter_mut().zip(shifts_by_step) {
            vector::update(payments, [], move |payment, []| payment + shift);
        }
    }

    /// Adds a `block` of paths after those so far, with room for this many `paths` in all.
    pub(super) fn append(&mut self, block: &Self, paths: usize) {
        for (columns, added) in
            [(&mut self.reserves, &block.reserves), (&mut self.cash_flows, &block.cash_flows)]
        {
            columns.resize_with(added.len(), || Vec::with_capacity(paths));
            for (column, values) in columns.iter_mut().zip(added) {
                column.extend_from_slice(values);
            }
        }
        self.redrawn += block.redrawn;
    }

    fn path_count(&self) -> usize {
        self.reserves.first().map_or(0, Vec::len)
    }
}
