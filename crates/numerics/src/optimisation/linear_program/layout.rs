//! Arranges a program so that its blocks stand apart.
//!
//! The variables of each block come together, in the order in which they were made, and the free variables
//! come last. An inequality is *local* if all its other variables are in one block. Every other constraint,
//! and every free variable, is a *link* between the blocks.

use std::ops::Range;

use super::{Home, LinearProgram};

/// A sparse matrix, kept row by row.
#[derive(Default)]
pub struct Rows {
    ends: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Rows {
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.ends.push(self.columns.len());
    }

    #[inline(always)]
    pub fn span(&self, row: usize) -> Range<usize> {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        start..self.ends[row]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone {
        let span = self.span(row);
        self.columns[span.clone()]
            .iter()
            .map(|&column| column as usize)
            .zip(self.values[span].iter().copied())
    }

    #[inline(always)]
    pub fn dot(&self, row: usize, values: &[f64]) -> f64 {
        self.row(row).map(|(column, entry)| entry * values[column]).sum()
    }

    /// Adds `factor` times a row to the `sums`.
    #[inline(always)]
    pub fn add_row(&self, row: usize, factor: f64, sums: &mut [f64]) {
        for (column, entry) in self.row(row) {
            sums[column] += factor * entry;
        }
    }
}

pub struct Layout {
    /// The place of each of the program's variables.
    pub places: Vec<usize>,
    pub costs: Vec<f64>,
    pub blocks: Vec<Range<usize>>,
    /// The places from this one on are those of the free variables.
    pub first_free: usize,
    /// The local inequalities, in the order of their first variables, and then the linking constraints.
    pub rows: Rows,
    pub local_count: usize,
    pub constants: Vec<f64>,
    pub is_equation: Vec<bool>,
    /// The index of each row among the program's constraints. One with no variables has no row.
    pub origins: Vec<usize>,
}

impl Layout {
    pub fn of(program: &LinearProgram) -> Self {
        let homes = &program.homes;
        let mut order: Vec<usize> = (0..homes.len()).collect();
        order.sort_by_key(|&variable| homes[variable]);
        let mut places = vec![0; order.len()];
        for (place, &variable) in order.iter().enumerate() {
            places[variable] = place;
        }
        let first_free = order.partition_point(|&variable| homes[variable] != Home::Free);
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for block in order[..first_free].chunk_by(|&first, &second| homes[first] == homes[second]) {
            blocks.push(places[block[0]]..places[block[0]] + block.len());
        }

        // Linking constraints go in the order of their latest variables, which in a plan is that of time.
        let mut unsorted = Rows::default();
        let mut keys = Vec::new();
        let mut terms = Vec::new();
        for (index, constraint) in program.constraints().enumerate() {
            terms.clear();
            terms.extend(constraint.terms.iter().map(|term| (places[term.variable], term.coefficient)));
            combine_like_terms(&mut terms);
            let mut in_blocks =
                terms.iter().filter(|term| term.0 < first_free).map(|term| homes[order[term.0]]);
            let is_in_one = in_blocks.next().is_some_and(|first| in_blocks.all(|home| home == first));
            let is_link = index < program.equations.len() || !is_in_one;
            if let Some(latest) = terms.iter().map(|term| order[term.0]).max() {
                keys.push((is_link, if is_link { latest } else { terms[0].0 }, index, constraint.constant));
            }
            unsorted.push(terms.iter().copied());
        }
        keys.sort_by_key(|&(is_link, place, ..)| (is_link, place));

        let mut rows = Rows::default();
        for &(_, _, index, _) in &keys {
            rows.push(unsorted.row(index));
        }
        Self {
            costs: order.iter().map(|&variable| program.costs[variable]).collect(),
            local_count: keys.partition_point(|&(is_link, ..)| !is_link),
            constants: keys.iter().map(|&(.., constant)| constant).collect(),
            is_equation: keys.iter().map(|&(_, _, index, _)| index < program.equations.len()).collect(),
            origins: keys.iter().map(|&(_, _, index, _)| index).collect(),
            places,
            blocks,
            first_free,
            rows,
        }
    }

    pub fn row_count(&self) -> usize {
        self.constants.len()
    }

    /// The linking constraints are the first links, and the free variables follow them.
    pub fn linking_row_count(&self) -> usize {
        self.row_count() - self.local_count
    }

    pub fn link_count(&self) -> usize {
        self.linking_row_count() + self.costs.len() - self.first_free
    }

    pub fn link_of_free(&self, place: usize) -> usize {
        self.linking_row_count() + place - self.first_free
    }
}

fn combine_like_terms(terms: &mut Vec<(usize, f64)>) {
    terms.sort_by_key(|&(place, _)| place);
    terms.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 += later.1;
        }
        later.0 == kept.0
    });
    terms.retain(|&(_, coefficient)| coefficient != 0.0);
}
