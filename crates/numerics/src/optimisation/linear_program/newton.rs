//! The linear system of one step of the interior-point method, for a program that has blocks.
//!
//! With A for the local rows, G for the linking ones and D for each row's weight, the system is
//!
//! ```text
//! Aᵀ D A x + Gᵀ w = f
//!      G x − w / D = t
//! ```
//!
//! An equation's weight is infinite. H, the part of Aᵀ D A that is within the blocks, is a narrow band. Once
//! the blocks are eliminated, a dense system in the links is left, from which Cᵀ H⁻¹ C has been subtracted.
//! C holds the entries that tie the blocks' variables to the links.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::layout::{Layout, Rows};
use super::panels::{PanelRow, Panels, WIDTH, Wide};
use crate::simulation::driver::{Cancelled, Context};
use crate::vector::level;

/// This is added to every variable's diagonal entry, so that H⁻¹ stays bounded near the optimum.
const LEAST_CURVATURE: f64 = 1e-8;
/// A free variable's diagonal entry is nearly cancelled by the blocks, so it is first raised by this share.
const CANCELLATION_MARGIN: f64 = 1e-14;
/// A figure below this is made zero, since some processors are very slow on those near the smallest.
const NEGLIGIBLE: f64 = 1e-120;

pub struct NewtonSystem<'a> {
    layout: &'a Layout,
    /// H = Rᵀ P R, where P holds the `pivots`. R has ones on its diagonal, and the `band` above it.
    pivots: Vec<f64>,
    band: Rows,
    /// C has a row for each variable of a block.
    ties: Rows,
    /// The ties to free variables change with the weights. Each is its index, its row and its coefficient.
    weighted_ties: Vec<(usize, usize, f64)>,
    /// For each variable, one more than the last link that is tied to it or to an earlier one of its block.
    reaches: Vec<usize>,
    links: Panels,
}

impl<'a> NewtonSystem<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let Layout { rows, first_free, local_count, .. } = layout;
        let mut band_ends: Vec<usize> = (1..=*first_free).collect();
        let mut ties = Vec::new();
        for row in 0..layout.row_count() {
            let in_blocks = rows.row(row).filter(|(place, _)| place < first_free);
            if row >= *local_count {
                ties.extend(in_blocks.map(|(place, entry)| (place, row - local_count, entry, row)));
                continue;
            }
            if let Some((first, _)) = in_blocks.clone().next()
                && let Some((last, _)) = in_blocks.clone().next_back()
            {
                band_ends[first] = band_ends[first].max(last + 1);
            }
            for (free, own) in rows.row(row).filter(|(place, _)| place >= first_free) {
                let link = layout.link_of_free(free);
                ties.extend(in_blocks.clone().map(|(place, entry)| (place, link, entry * own, row)));
            }
        }
        ties.sort_by_key(|&(place, link, ..)| (place, link));

        let weighted = ties.iter().enumerate().filter(|(_, tie)| tie.3 < *local_count);
        let mut system = Self {
            layout,
            pivots: vec![0.0; *first_free],
            band: Rows::default(),
            ties: Rows::default(),
            weighted_ties: weighted.map(|(index, &(.., entry, row))| (index, row, entry)).collect(),
            reaches: Vec::new(),
            links: Panels::new(layout.link_count()),
        };
        let mut unplaced = ties.as_slice();
        for block in &layout.blocks {
            let mut band_end = 0;
            let mut reach = 0;
            for place in block.clone() {
                band_end = band_ends[place].max(band_end);
                system.band.push((place + 1..band_end).map(|other| (other, 0.0)));
                let (own, later) =
                    unplaced.split_at(unplaced.iter().take_while(|tie| tie.0 == place).count());
                system.ties.push(own.iter().map(|&(_, link, entry, _)| (link, entry)));
                reach = own.last().map_or(reach, |tie| reach.max(tie.1 + 1));
                system.reaches.push(reach);
                unplaced = later;
            }
        }
        system
    }

    pub fn factorise(&mut self, weights: &[f64], context: &Context) -> Result<(), Cancelled> {
        self.factorise_blocks(weights);
        for &(index, row, entry) in &self.weighted_ties {
            self.ties.values[index] = weights[row] * entry;
        }
        self.start_links(weights);

        let longest = self.layout.blocks.iter().map(Range::len).max().unwrap_or_default();
        let mut sweep = vec![[0.0; WIDTH]; longest];
        let mut panels = std::mem::take(&mut self.links.panels);
        for (index, panel) in panels.iter_mut().enumerate() {
            context.check()?;
            dispatch!(level(), simd => for block in &self.layout.blocks {
                self.subtract_block(simd, block, index * WIDTH, panel, &mut sweep);
            });
        }
        self.links.panels = panels;
        self.links.factorise(self.layout.linking_row_count(), context)
    }

    /// Adds one weighted row at a time to the factors, by Gentleman's rotations. Nothing is subtracted from a
    /// pivot, so a small weight is not lost beside one that is 10²⁰ times as large.
    fn factorise_blocks(&mut self, weights: &[f64]) {
        let Layout { rows, first_free, local_count, .. } = self.layout;
        self.pivots.fill(LEAST_CURVATURE);
        self.band.values.fill(0.0);
        let mut entries = vec![0.0; *first_free];
        for (row, &weight) in weights[..*local_count].iter().enumerate() {
            let mut place = rows.columns[rows.span(row).start] as usize;
            let mut end = place;
            for (place, entry) in rows.row(row).filter(|(place, _)| place < first_free) {
                entries[place] = entry;
                end = place + 1;
            }
            let mut weight = weight;
            while place < end {
                let entry = std::mem::take(&mut entries[place]);
                if entry != 0.0 {
                    let pivot = self.pivots[place] + weight * entry * entry;
                    let kept_share = self.pivots[place] / pivot;
                    let taken = weight * entry / pivot;
                    let span = self.band.span(place);
                    for (offset, above) in self.band.values[span].iter_mut().enumerate() {
                        let later = &mut entries[place + 1 + offset];
                        let before = std::mem::replace(above, kept_share * *above + taken * *later);
                        *later -= entry * before;
                        if *later != 0.0 {
                            end = end.max(place + 2 + offset);
                        }
                    }
                    self.pivots[place] = pivot;
                    weight *= kept_share;
                }
                place += 1;
            }
        }
    }

    /// Sets the links' matrix to what it is before the blocks are eliminated.
    fn start_links(&mut self, weights: &[f64]) {
        let layout = self.layout;
        self.links.clear();
        for (row, &weight) in weights.iter().enumerate() {
            let free = layout.rows.row(row).rev().take_while(|(place, _)| *place >= layout.first_free);
            let free = free.map(|(place, entry)| (layout.link_of_free(place), entry));
            if let Some(own_link) = row.checked_sub(layout.local_count) {
                *self.links.entry(own_link, own_link) = -weight.recip();
                for (link, entry) in free {
                    *self.links.entry(link, own_link) = entry;
                }
                continue;
            }
            for (link, entry) in free.clone() {
                for (other_link, other) in free.clone().filter(|(other_link, _)| *other_link <= link) {
                    *self.links.entry(link, other_link) += weight * entry * other;
                }
            }
        }
        for link in layout.linking_row_count()..layout.link_count() {
            let diagonal = self.links.entry(link, link);
            *diagonal += CANCELLATION_MARGIN * *diagonal + LEAST_CURVATURE;
        }
    }

    /// Subtracts one block's part of Cᵀ H⁻¹ C from the panel whose first column is `first_link`. The
    /// variables that are tied only to earlier links play no part in the lower triangle.
    #[inline(always)]
    fn subtract_block<S: Simd>(
        &self,
        simd: S,
        block: &Range<usize>,
        first_link: usize,
        panel: &mut [PanelRow],
        sweep: &mut [PanelRow],
    ) {
        let start = block.start + self.reaches[block.clone()].partition_point(|&reach| reach <= first_link);
        let sweep = &mut sweep[..block.end - start];
        let mut is_tied = false;
        for (place, row) in (start..).zip(&mut *sweep) {
            Wide([f64x8::splat(simd, 0.0); _]).store(row);
            for (link, entry) in self.ties.row(place) {
                if let Some(cell) = row.get_mut(link.wrapping_sub(first_link)) {
                    *cell += entry;
                    is_tied = true;
                }
            }
        }
        if !is_tied {
            return;
        }

        for place in start..block.end {
            let own = without_negligible(simd, Wide::load(simd, &sweep[place - start]));
            for (later, entry) in self.band.row(place) {
                Wide::load(simd, &sweep[later - start]).less(entry, own).store(&mut sweep[later - start]);
            }
        }
        let zero = Wide([f64x8::splat(simd, 0.0); _]);
        for place in (start..block.end).rev() {
            let mut own = zero.less(-self.pivots[place].recip(), Wide::load(simd, &sweep[place - start]));
            for (later, entry) in self.band.row(place) {
                own = own.less(entry, Wide::load(simd, &sweep[later - start]));
            }
            own = without_negligible(simd, own);
            own.store(&mut sweep[place - start]);
            for (link, entry) in self.ties.row(place) {
                if let Some(row) = panel.get_mut(link.wrapping_sub(first_link)) {
                    Wide::load(simd, row).less(entry, own).store(row);
                }
            }
        }
    }

    /// Replaces f by x, and t by w.
    pub fn solve(&self, by_variable: &mut [f64], by_linking_row: &mut [f64]) {
        let (in_blocks, free) = by_variable.split_at_mut(self.layout.first_free);
        let mut links = [&*by_linking_row, &*free].concat();
        links.resize(self.links.size(), 0.0);
        let mut alone = in_blocks.to_vec();
        self.solve_blocks(&mut alone);
        for (place, value) in alone.iter().enumerate() {
            self.ties.add_row(place, -value, &mut links);
        }
        self.links.solve(&mut links);
        for (place, value) in in_blocks.iter_mut().enumerate() {
            *value -= self.ties.dot(place, &links);
        }
        self.solve_blocks(in_blocks);
        let (of_rows, of_free) = links.split_at(by_linking_row.len());
        by_linking_row.copy_from_slice(of_rows);
        free.copy_from_slice(&of_free[..free.len()]);
    }

    fn solve_blocks(&self, values: &mut [f64]) {
        for place in 0..values.len() {
            self.band.add_row(place, -values[place], values);
        }
        for place in (0..values.len()).rev() {
            values[place] = values[place] / self.pivots[place] - self.band.dot(place, values);
        }
    }
}

#[inline(always)]
fn without_negligible<S: Simd>(simd: S, mut row: Wide<S>) -> Wide<S> {
    for part in &mut row.0 {
        *part = part.abs().simd_lt(NEGLIGIBLE).select(f64x8::splat(simd, 0.0), *part);
    }
    row
}
