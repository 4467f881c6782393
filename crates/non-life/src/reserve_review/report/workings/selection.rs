//! The first blocks of a segment's sheet: the selected figures, each method's ultimate, and the weights.

use halley_report::worksheet::{Address, BlockId, Formula, Quantity, Workings};

use super::super::super::estimator::Estimator;
use super::super::super::{ClaimsMeasure, OriginReview};
use super::grid::Grid;
use super::ultimates::Basis;

/// A column of the selected figures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    Premium,
    Paid,
    Case,
    /// It is shown only if there are no paid claims.
    Incurred,
    Ibnr,
    Unpaid,
    Ultimate,
    LossRatio,
    PreviousUltimate,
    Change,
    StandardError,
}

impl Figure {
    pub const ALL: [Self; 11] = [
        Self::Premium,
        Self::Paid,
        Self::Case,
        Self::Incurred,
        Self::Ibnr,
        Self::Unpaid,
        Self::Ultimate,
        Self::LossRatio,
        Self::PreviousUltimate,
        Self::Change,
        Self::StandardError,
    ];

    pub fn heading(self) -> &'static str {
        match self {
            Self::Premium => "Premium",
            Self::Paid => "Paid",
            Self::Case => "Case",
            Self::Incurred => "Incurred",
            Self::Ibnr => "IBNR",
            Self::Unpaid => "Unpaid",
            Self::Ultimate => "Ultimate",
            Self::LossRatio => "Loss ratio",
            Self::PreviousUltimate => "Previous ultimate",
            Self::Change => "Change",
            Self::StandardError => "Standard error",
        }
    }

    fn is_known_for(self, origin: &OriginReview) -> bool {
        let figures = &origin.figures;
        match self {
            Self::Ultimate => true,
            Self::Paid | Self::Unpaid => figures.paid.is_some(),
            Self::Incurred => figures.paid.is_none(),
            Self::Premium => figures.premium.is_some(),
            Self::Case => figures.case.is_some(),
            Self::Ibnr => figures.ibnr.is_some(),
            Self::LossRatio => figures.loss_ratio.is_some(),
            Self::PreviousUltimate | Self::Change => figures.previous_ultimate.is_some(),
            Self::StandardError => origin.standard_error.is_some(),
        }
    }
}

/// The selected figures of one segment, with a row of totals below its origins.
pub struct SelectionTotals {
    block: BlockId,
    figures: Vec<Figure>,
    total_row: usize,
}

impl SelectionTotals {
    fn at(&self, row: usize, figure: Figure) -> Option<Address> {
        self.figures.iter().position(|&shown| shown == figure).map(|index| self.block.at(row, index + 1))
    }

    /// The cell of a total. It is `None` if the segment has no such column.
    pub fn total(&self, figure: Figure) -> Option<Address> {
        self.at(self.total_row, figure)
    }
}

pub struct SelectionBlocks {
    selected: SelectionTotals,
    ultimates: BlockId,
    weights: BlockId,
    loss_ratios: Option<BlockId>,
    /// The number of columns that can take a weight: the methods, and then any ultimates that were given.
    part_count: usize,
}

impl SelectionBlocks {
    pub fn add(workings: &mut Workings, grid: &Grid) -> Self {
        let origins = &grid.segment.origins;
        let is_shown = |figure: &Figure| origins.iter().any(|origin| figure.is_known_for(origin));
        let figures: Vec<Figure> = Figure::ALL.into_iter().filter(is_shown).collect();
        let block = grid.add_block(workings, "Selection", "", figures.iter().map(|figure| figure.heading()));

        let mut parts: Vec<String> = grid
            .segment
            .methods
            .iter()
            .map(|total| Estimator::new(total.method, total.measure).name())
            .collect();
        parts
            .extend(origins.iter().any(|origin| origin.given_ultimate.is_some()).then(|| "Given".to_owned()));
        let with = |last: &'static str| parts.iter().map(String::as_str).chain([last]);
        let has_part_origin = origins.iter().any(|origin| origin.exposed_share < 1.0);
        let note = if has_part_origin {
            "These are for whole origins. The selection above takes the exposed share."
        } else {
            ""
        };
        let ultimates = grid.add_block(workings, "Ultimates by method", note, with("Selected"));
        let has_notes = origins.iter().any(|origin| origin.note.is_some());
        let weights =
            grid.add_block(workings, "Weights", "", with("Note").take(parts.len() + usize::from(has_notes)));
        let loss_ratios = is_shown(&Figure::LossRatio)
            .then(|| grid.add_block(workings, "Loss ratios by method", "", with("Selected")));
        add_emergence(workings, grid);

        let selected = SelectionTotals { block, figures, total_row: origins.len() };
        Self { selected, ultimates, weights, loss_ratios, part_count: parts.len() }
    }

    pub fn fill(self, workings: &mut Workings, grid: &Grid, basis: &Basis) -> SelectionTotals {
        for (row, origin) in grid.segment.origins.iter().enumerate() {
            self.put_ultimates(workings, grid, basis, row, origin);
            self.put_selected(workings, basis, row, origin);
            for column in 1..=self.part_count + 1 {
                let ultimate = self.ultimates.at(row, column);
                if let (Some(block), Some(_), Some(_)) =
                    (self.loss_ratios, origin.figures.loss_ratio, workings.value_at(ultimate))
                {
                    workings.calculate(
                        block.at(row, column),
                        ultimate.cell() / basis.premium(row).cell(),
                        Quantity::Percent,
                    );
                }
            }
        }
        for column in 1..=self.part_count + 1 {
            if (0..grid.origin_count()).all(|row| workings.value_at(self.ultimates.at(row, column)).is_some())
            {
                grid.put_sum(workings, self.ultimates, column);
            }
        }
        self.put_totals(workings, grid);
        self.selected
    }

    fn put_ultimates(
        &self,
        workings: &mut Workings,
        grid: &Grid,
        basis: &Basis,
        row: usize,
        origin: &OriginReview,
    ) {
        for (column, estimate) in (1..).zip(&origin.estimates) {
            let address = self.ultimates.at(row, column);
            match estimate.ultimate.and(basis.ultimate(grid, row, estimate)) {
                Some(formula) => workings.calculate(address, formula, Quantity::Amount),
                None => workings.fixed(address, estimate.ultimate, Quantity::Amount),
            }
            workings.input(
                self.weights.at(row, column),
                (estimate.weight > 0.0).then_some(estimate.weight),
                Quantity::Percent,
            );
        }
        workings.input(self.ultimates.at(row, self.part_count), origin.given_ultimate, Quantity::Amount);
        workings.input(self.weights.at(row, self.part_count), origin.given_weight, Quantity::Percent);
        if let Some(note) = &origin.note {
            workings.text(self.weights.at(row, self.part_count + 1), note);
        }
        let parts =
            [self.weights, self.ultimates].map(|block| block.at(row, 1).across(self.part_count).each());
        workings.calculate(
            self.ultimates.at(row, self.part_count + 1),
            Formula::sum_product(parts),
            Quantity::Amount,
        );
    }

    fn put_selected(&self, workings: &mut Workings, basis: &Basis, row: usize, origin: &OriginReview) {
        let at =
            |figure: Figure| if figure.is_known_for(origin) { self.selected.at(row, figure) } else { None };
        let cell = |figure| at(figure).map(Address::cell);
        if let Some(address) = at(Figure::PreviousUltimate) {
            workings.fixed(address, origin.figures.previous_ultimate, Quantity::Amount);
        }
        if let Some(address) = at(Figure::StandardError) {
            workings.fixed(address, origin.standard_error, Quantity::Amount);
        }
        let share = || basis.exposed_share(row).cell();
        let paid = || basis.latest(row, ClaimsMeasure::Paid).cell();
        let incurred = || basis.latest(row, ClaimsMeasure::Incurred).cell();
        let less = |figure, other: Option<Formula>| Some(cell(figure)? - other?);
        // Each formula comes after those that it refers to.
        let formulas = [
            (Figure::Premium, Some(basis.premium(row).cell() * share())),
            (Figure::Paid, Some(paid())),
            (Figure::Case, Some(incurred() - paid())),
            (Figure::Incurred, Some(incurred())),
            (Figure::Ultimate, Some(self.ultimates.at(row, self.part_count + 1).cell() * share())),
            (Figure::Ibnr, less(Figure::Ultimate, Some(incurred()))),
            (Figure::Unpaid, less(Figure::Ultimate, cell(Figure::Paid))),
            (Figure::Change, less(Figure::Ultimate, cell(Figure::PreviousUltimate))),
            (
                Figure::LossRatio,
                cell(Figure::Ultimate)
                    .zip(cell(Figure::Premium))
                    .map(|(ultimate, premium)| ultimate / premium),
            ),
        ];
        for (figure, formula) in formulas {
            if let (Some(address), Some(formula)) = (at(figure), formula) {
                let quantity = if figure == Figure::LossRatio { Quantity::Percent } else { Quantity::Amount };
                workings.calculate(address, formula, quantity);
            }
        }
    }

    fn put_totals(&self, workings: &mut Workings, grid: &Grid) {
        let Some(total) = &grid.segment.total else { return };
        let selected = &self.selected;
        for (column, &figure) in (1..).zip(&selected.figures) {
            match figure {
                Figure::StandardError => {
                    let error = grid.segment.range.as_ref().and_then(|range| range.standard_error);
                    workings.fixed(selected.block.at(selected.total_row, column), error, Quantity::Amount);
                }
                Figure::LossRatio => {
                    let both = selected.total(Figure::Ultimate).zip(selected.total(Figure::Premium));
                    if let Some((ultimate, premium)) = total.loss_ratio.and(both) {
                        grid.put_total(
                            workings,
                            selected.block,
                            column,
                            ultimate.cell() / premium.cell(),
                            Quantity::Percent,
                        );
                    }
                }
                Figure::Premium if total.premium.is_none() => {}
                _ => grid.put_sum(workings, selected.block, column),
            }
        }
    }
}

type AmountOf = fn(&OriginReview) -> Option<f64>;

/// Actual against expected, with the change in each origin's ultimate. They rest on the previous review.
fn add_emergence(workings: &mut Workings, grid: &Grid) {
    let Some(total) = grid.segment.emergence else { return };
    let [has_paid, has_incurred] = [total.actual_paid, total.actual_incurred].map(|actual| actual.is_some());
    let has_movement = grid.segment.movement.is_some();
    let all: [(&str, bool, AmountOf); 6] = [
        ("Actual paid", has_paid, |origin| origin.emergence?.actual_paid),
        ("Expected paid", has_paid, |origin| origin.emergence?.expected_paid),
        ("Actual incurred", has_incurred, |origin| origin.emergence?.actual_incurred),
        ("Expected incurred", has_incurred, |origin| origin.emergence?.expected_incurred),
        ("Experience", has_movement, |origin| Some(origin.emergence.and(origin.movement)?.experience)),
        ("Change of assumptions", has_movement, |origin| {
            Some(origin.emergence.and(origin.movement)?.assumptions)
        }),
    ];
    let shown = || all.iter().filter(|(_, is_shown, _)| *is_shown);
    let block =
        grid.add_block(workings, "Actual against expected", "", shown().map(|&(heading, ..)| heading));
    for (column, (_, _, amount_of)) in (1..).zip(shown()) {
        for (row, origin) in grid.segment.origins.iter().enumerate() {
            workings.fixed(block.at(row, column), amount_of(origin), Quantity::Amount);
        }
        grid.put_sum(workings, block, column);
    }
}
