//! What the methods know of each origin, and the formula of each method that rests on the pattern.

use halley_report::keyword;
use halley_report::worksheet::{Address, BlockId, Formula, Function, Quantity, Workings};

use super::super::super::estimator::measure_in_words;
use super::super::super::{ClaimsMeasure, FactorsFrom, OriginEstimate, OriginReview, ReservingMethod};
use super::factors::FactorBlock;
use super::grid::Grid;

const POSITION: usize = 1;
const EXPOSED_SHARE: usize = 2;
const PREMIUM: usize = 3;
const PRIOR_LOSS_RATIO: usize = 4;
const PRIOR_ULTIMATE: usize = 5;
/// Each measure then has a column for its latest amount, its share developed and Cape Cod's loss ratio.
const FIRST_OF_MEASURES: usize = 6;
const COLUMNS_PER_MEASURE: usize = 3;

pub struct MeasureBlocks {
    pub measure: ClaimsMeasure,
    pub triangle: BlockId,
    /// It is `None` if the measure has no pattern.
    pub factors: Option<FactorBlock>,
}

/// The blocks for each origin's basis, and for Cape Cod's two settings if that method runs.
#[derive(Clone, Copy)]
pub struct BasisBlocks {
    origins: BlockId,
    cape_cod: Option<BlockId>,
}

pub fn add_basis_block(workings: &mut Workings, grid: &Grid) -> BasisBlocks {
    let mut headings = ["Position", "Exposed share", "Whole premium", "Prior loss ratio", "Prior ultimate"]
        .map(String::from)
        .to_vec();
    for measure in grid.measures() {
        let name = measure_in_words(Some(measure));
        headings.extend([
            format!("Latest {name}"),
            format!("{} developed", keyword(measure)),
            format!("Cape Cod ratio, {name}"),
        ]);
    }
    let origins = grid.add_block(workings, "What the methods start from", "", headings);
    workings.leave_off_page(origins);

    let has_cape_cod = grid.segment.methods.iter().any(|total| total.method == ReservingMethod::CapeCod);
    let cape_cod = has_cape_cod.then(|| {
        let block = workings.add_block(grid.sheet, "Cape Cod's settings", "", ["Setting", "Value"]);
        let settings = [("Trend", grid.segment.cape_cod_trend), ("Decay", grid.segment.cape_cod_decay)];
        for (row, (name, value)) in settings.into_iter().enumerate() {
            workings.text(block.at(row, 0), name);
            workings.input(block.at(row, 1), value, Quantity::Factor);
        }
        workings.leave_off_page(block);
        block
    });
    BasisBlocks { origins, cape_cod }
}

pub struct Basis {
    blocks: BasisBlocks,
    measures: Vec<MeasureBlocks>,
}

impl Basis {
    pub fn fill(
        workings: &mut Workings,
        grid: &Grid,
        blocks: BasisBlocks,
        measures: Vec<MeasureBlocks>,
    ) -> Self {
        let basis = Self { blocks, measures };
        for (row, origin) in grid.segment.origins.iter().enumerate() {
            basis.put_origin(workings, row, origin);
            for MeasureBlocks { measure, triangle, factors } in &basis.measures {
                let age = grid.latest_age(row);
                workings.calculate(
                    basis.latest(row, *measure),
                    triangle.at(row, age + 1).cell(),
                    Quantity::Amount,
                );
                if let Some(factors) = factors {
                    workings.calculate(
                        basis.developed(row, *measure),
                        factors.developed(age).cell(),
                        Quantity::Percent,
                    );
                }
            }
        }
        for (row, origin) in grid.segment.origins.iter().enumerate() {
            for estimate in &origin.estimates {
                basis.put_cape_cod_ratio(workings, grid, row, estimate);
            }
        }
        basis
    }

    pub fn exposed_share(&self, row: usize) -> Address {
        self.blocks.origins.at(row, EXPOSED_SHARE)
    }

    pub fn premium(&self, row: usize) -> Address {
        self.blocks.origins.at(row, PREMIUM)
    }

    pub fn latest(&self, row: usize, measure: ClaimsMeasure) -> Address {
        self.of_measure(row, measure, 0)
    }

    pub fn triangle(&self, measure: ClaimsMeasure) -> Option<BlockId> {
        self.blocks_of(measure).map(|blocks| blocks.triangle)
    }

    /// The formula of an estimate that has a figure. It is `None` for a method that has a model of its own.
    pub fn ultimate(&self, grid: &Grid, row: usize, estimate: &OriginEstimate) -> Option<Formula> {
        let measure = estimate.measure.unwrap_or(ClaimsMeasure::Paid);
        let latest = || self.latest(row, measure).cell();
        let prior = self.blocks.origins.at(row, PRIOR_ULTIMATE).cell();
        let blend =
            |prior: Formula| latest() + (Formula::from(1.0) - self.developed(row, measure).cell()) * prior;
        Some(match estimate.method {
            ReservingMethod::Latest => latest() / self.exposed_share(row).cell(),
            ReservingMethod::ChainLadder => {
                latest() * self.blocks_of(measure)?.factors?.to_ultimate(grid.latest_age(row)).cell()
            }
            ReservingMethod::ExpectedLoss => prior,
            ReservingMethod::BornhuetterFerguson => blend(prior),
            ReservingMethod::Benktander => blend(blend(prior)),
            ReservingMethod::CapeCod => {
                // An origin's premium below zero counts only in a pool, whose ratio has no formula either.
                grid.segment.origins[row].figures.premium.filter(|&premium| premium >= 0.0)?;
                blend(self.premium(row).cell() * self.cape_cod_ratio(row, measure).cell())
            }
            _ => return None,
        })
    }

    fn blocks_of(&self, measure: ClaimsMeasure) -> Option<&MeasureBlocks> {
        self.measures.iter().find(|blocks| blocks.measure == measure)
    }

    fn developed(&self, row: usize, measure: ClaimsMeasure) -> Address {
        self.of_measure(row, measure, 1)
    }

    fn cape_cod_ratio(&self, row: usize, measure: ClaimsMeasure) -> Address {
        self.of_measure(row, measure, 2)
    }

    fn of_measure(&self, row: usize, measure: ClaimsMeasure, offset: usize) -> Address {
        let earlier_measures = self.measures.iter().take_while(|blocks| blocks.measure < measure).count();
        self.blocks.origins.at(row, FIRST_OF_MEASURES + COLUMNS_PER_MEASURE * earlier_measures + offset)
    }

    fn put_origin(&self, workings: &mut Workings, row: usize, origin: &OriginReview) {
        let at = |column| self.blocks.origins.at(row, column);
        workings.input(at(POSITION), origin.position as f64, Quantity::Plain);
        workings.input(at(EXPOSED_SHARE), origin.exposed_share, Quantity::Percent);
        let whole_premium = origin.figures.premium.map(|premium| premium / origin.exposed_share);
        workings.input(at(PREMIUM), whole_premium, Quantity::Amount);
        workings.input(at(PRIOR_LOSS_RATIO), origin.prior_loss_ratio, Quantity::Percent);
        // A premium below zero counts as none, so its prior is not the product.
        let is_product =
            origin.prior_loss_ratio.is_some() && origin.figures.premium.is_some_and(|premium| premium > 0.0);
        if is_product {
            workings.calculate(
                at(PRIOR_ULTIMATE),
                at(PREMIUM).cell() * at(PRIOR_LOSS_RATIO).cell(),
                Quantity::Amount,
            );
        } else {
            workings.input(at(PRIOR_ULTIMATE), origin.prior_ultimate, Quantity::Amount);
        }
    }

    /// A pooled ratio rests on other segments, so it is a fixed figure. So is that of an origin which wrote
    /// no business. With a decay of 0 an origin stands alone, which spares the spreadsheet 0⁰.
    fn put_cape_cod_ratio(
        &self,
        workings: &mut Workings,
        grid: &Grid,
        row: usize,
        estimate: &OriginEstimate,
    ) {
        let (Some(ratio), Some(measure), Some(settings)) =
            (estimate.expected_loss_ratio, estimate.measure, self.blocks.cape_cod)
        else {
            return;
        };
        let address = self.cape_cod_ratio(row, measure);
        let is_pooled = grid
            .segment
            .patterns
            .iter()
            .any(|pattern| pattern.measure == measure && pattern.factors_from != FactorsFrom::Own);
        if is_pooled || !workings.value_at(self.premium(row)).is_some_and(|premium| premium > 0.0) {
            return workings.fixed(address, ratio, Quantity::Percent);
        }
        let column = |first: Address| first.down(grid.origin_count()).each();
        let premiums = || column(self.premium(0));
        let has_premium = || Formula::from(0.0).less_than(premiums());
        let distance =
            || self.blocks.origins.at(row, POSITION).cell() - column(self.blocks.origins.at(0, POSITION));
        let decay = settings.at(1, 1).cell();
        let weights = || decay.clone().power(distance().apply(Function::Abs));
        let trend = (settings.at(0, 1).cell() + 1.0).power(distance());

        let claims = Formula::sum_product([has_premium(), weights(), column(self.latest(0, measure)), trend]);
        let used_up =
            Formula::sum_product([has_premium(), weights(), premiums(), column(self.developed(0, measure))]);
        let alone = self.latest(row, measure).cell()
            / (self.premium(row).cell() * self.developed(row, measure).cell());
        workings.calculate(
            address,
            decay.clone().at_most(0.0).choose(alone, claims / used_up),
            Quantity::Percent,
        );
    }
}
