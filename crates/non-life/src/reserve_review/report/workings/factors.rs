//! One measure's factor sheet: the usual averages, the selected factors, and the factors to ultimate.

use halley_actuarial::reserving::gaps::FactorSource;
use halley_actuarial::reserving::selection::Average;
use halley_report::keyword;
use halley_report::worksheet::{
    Address, BlockId, Emphasis, Formula, Function, Quantity, Statistic, Workings,
};

use super::super::super::plan::averages::FEWEST_FOR_MEDIAL;
use super::super::super::{DevelopmentPattern, NamedAverage, ReviewedStep};
use super::grid::Grid;
use super::link_ratios::{LinkBlocks, StepColumn, add_ratios, step_headings};

/// The named averages take the first rows, and these follow.
const ESTIMATE_ROW: usize = NamedAverage::ALL.len();
const PREVIOUS_ROW: usize = ESTIMATE_ROW + 1;

/// A filled factor sheet.
#[derive(Clone, Copy)]
pub struct FactorBlock {
    block: BlockId,
    selected_row: usize,
}

impl FactorBlock {
    fn selected(self, step: usize) -> Address {
        self.block.at(self.selected_row, step + 1)
    }

    fn source(self, step: usize) -> Address {
        self.block.at(self.selected_row + 1, step + 1)
    }

    pub fn to_ultimate(self, age: usize) -> Address {
        self.block.at(self.selected_row + 2, age + 1)
    }

    pub fn developed(self, age: usize) -> Address {
        self.block.at(self.selected_row + 3, age + 1)
    }
}

/// Adds a measure's link ratios and its factor sheet, and then the blocks that serve their formulas.
pub fn add(
    workings: &mut Workings,
    grid: &Grid,
    triangle: BlockId,
    pattern: &DevelopmentPattern,
) -> FactorBlock {
    let ratios = add_ratios(workings, grid, triangle, pattern);
    let title = format!("{} development factors", keyword(pattern.measure));
    let headings = ["Step".to_owned()].into_iter().chain(step_headings(pattern)).chain(["Tail".to_owned()]);
    let block = workings.add_block(grid.sheet, &title, &rules_in_words(pattern), headings);
    let links = LinkBlocks::add(workings, grid, triangle, ratios, pattern);

    let has_previous = pattern.steps.iter().any(|step| step.previous.is_some());
    let mut labels: Vec<&str> = NamedAverage::ALL.map(label_of).to_vec();
    labels.push("Estimate");
    labels.extend(has_previous.then_some("Previous review"));
    let factors = FactorBlock { block, selected_row: labels.len() };
    labels.extend(["Selected", "Other source", "To ultimate", "Developed"]);
    for (row, label) in labels.into_iter().enumerate() {
        workings.text(block.at(row, 0), label);
    }

    for (index, step) in pattern.steps.iter().enumerate() {
        if let Some(column) = links.columns[index] {
            put_averages(
                workings,
                block.at(0, index + 1),
                step,
                pattern.average,
                &StepLinks { links: &links, column },
            );
        }
        workings.fixed(block.at(PREVIOUS_ROW, index + 1), step.previous, Quantity::Factor);
        put_selected(workings, factors, index, step);
    }
    put_tail_and_products(workings, factors, pattern);
    factors
}

fn rules_in_words(pattern: &DevelopmentPattern) -> String {
    let ratios =
        pattern.latest_periods.map_or("all ratios".to_owned(), |count| format!("the newest {count} ratios"));
    let trimming = match (pattern.drop_high, pattern.drop_low) {
        (0, 0) => String::new(),
        (high, low) => format!(", without the {high} highest and the {low} lowest"),
    };
    let average = keyword(pattern.average).to_lowercase();
    format!(
        "The estimate is the {average} average of {ratios}{trimming}. No average takes an excluded ratio."
    )
}

fn label_of(average: NamedAverage) -> &'static str {
    match average {
        NamedAverage::VolumeAll => "Volume, all",
        NamedAverage::Volume5 => "Volume, newest 5",
        NamedAverage::Volume3 => "Volume, newest 3",
        NamedAverage::SimpleAll => "Simple, all",
        NamedAverage::Simple5 => "Simple, newest 5",
        NamedAverage::Simple3 => "Simple, newest 3",
        NamedAverage::Medial5 => "Medial, newest 5",
        NamedAverage::Geometric4 => "Geometric, newest 4",
    }
}

/// `top` is the step's cell in the first row.
fn put_averages(
    workings: &mut Workings,
    top: Address,
    step: &ReviewedStep,
    average: Average,
    links: &StepLinks,
) {
    for (row, named) in NamedAverage::ALL.into_iter().enumerate() {
        if step.averages.get(named).is_some() {
            workings.calculate(Address { row, ..top }, links.named_average(named), Quantity::Factor);
        }
    }
    if step.estimate.is_some() {
        workings.calculate(Address { row: ESTIMATE_ROW, ..top }, links.estimate(average), Quantity::Factor);
    }
}

fn put_selected(workings: &mut Workings, factors: FactorBlock, index: usize, step: &ReviewedStep) {
    let address = factors.selected(index);
    let named_row = NamedAverage::ALL.iter().position(|&named| Some(named) == step.selected_average);
    match (named_row, step.source) {
        (Some(row), _) => workings.calculate(address, Address { row, ..address }.cell(), Quantity::Factor),
        (None, FactorSource::Estimated) => {
            workings.calculate(address, Address { row: ESTIMATE_ROW, ..address }.cell(), Quantity::Factor);
        }
        (None, FactorSource::Selected | FactorSource::Benchmark) => {
            workings.input(address, step.factor, Quantity::Factor)
        }
        (None, _) => workings.fixed(address, step.factor, Quantity::Factor),
    }
    workings.emphasise(address, Emphasis::BOLD);
    let source = step.selected_average.map_or_else(|| keyword(step.source), keyword);
    if step.source != FactorSource::Estimated {
        workings.text(factors.source(index), source);
    }
}

fn put_tail_and_products(workings: &mut Workings, factors: FactorBlock, pattern: &DevelopmentPattern) {
    let last_age = pattern.steps.len();
    let tail = factors.selected(last_age);
    if pattern.is_tail_fitted {
        workings.fixed(tail, pattern.tail_factor, Quantity::Factor);
        workings.text(factors.source(last_age), keyword(FactorSource::Curve));
    } else {
        workings.input(tail, pattern.tail_factor, Quantity::Factor);
    }
    workings.emphasise(tail, Emphasis::BOLD);
    for age in (0..=last_age).rev() {
        let own = factors.selected(age).cell();
        let product = if age == last_age { own } else { own * factors.to_ultimate(age + 1).cell() };
        workings.calculate(factors.to_ultimate(age), product, Quantity::Factor);
        workings.calculate(
            factors.developed(age),
            Formula::from(1.0) / factors.to_ultimate(age).cell(),
            Quantity::Percent,
        );
    }
}

/// The cells of one step, from which its averages are made.
struct StepLinks<'a> {
    links: &'a LinkBlocks,
    column: StepColumn,
}

impl StepLinks<'_> {
    fn estimate(&self, average: Average) -> Formula {
        let used = self.column.of(self.links.used);
        let starts = self.column.of(self.links.triangle).each();
        let ends = self.column.ends(self.links.triangle).each();
        match average {
            Average::Simple => {
                Formula::sum_product([used.each(), self.column.of(self.links.ratios).each()]) / used.sum()
            }
            Average::Regression => {
                Formula::sum_product([used.each(), starts.clone(), ends])
                    / Formula::sum_product([used.each(), starts.clone(), starts])
            }
            _ => Formula::sum_product([used.each(), ends]) / Formula::sum_product([used.each(), starts]),
        }
    }

    fn named_average(&self, named: NamedAverage) -> Formula {
        let ranks = self.column.of(self.links.ranks);
        let starts = self.column.of(self.links.triangle);
        let ratios = self.column.of(self.links.ratios);
        let newest = named.newest().unwrap_or(ranks.length);
        let of_ratios = |statistic| ratios.ranked(statistic, ranks, newest);
        // The sum of a term over the links in the average's window.
        let over_window = |term: Formula| {
            Formula::sum_product([
                self.column.of(self.links.switches).each(),
                ranks.each().at_most(newest as f64),
                term,
            ])
        };
        let count = over_window(Formula::from(0.0).less_than(starts.each()));
        match named {
            NamedAverage::VolumeAll | NamedAverage::Volume5 | NamedAverage::Volume3 => {
                let ends = self.column.ends(self.links.triangle);
                ends.ranked(Statistic::Sum, ranks, newest) / starts.ranked(Statistic::Sum, ranks, newest)
            }
            NamedAverage::SimpleAll | NamedAverage::Simple5 | NamedAverage::Simple3 => {
                of_ratios(Statistic::Mean)
            }
            NamedAverage::Medial5 => {
                let middle =
                    of_ratios(Statistic::Sum) - of_ratios(Statistic::Highest) - of_ratios(Statistic::Lowest);
                count
                    .clone()
                    .less_than(FEWEST_FOR_MEDIAL as f64)
                    .choose(of_ratios(Statistic::Mean), middle / (count - 2.0))
            }
            NamedAverage::Geometric4 => {
                // A cell with no ratio above zero is not in the average, and counts as 1 so that it has a
                // logarithm.
                let positive = ratios.each().apply(Function::Abs) + ratios.each().at_most(0.0);
                (over_window(positive.apply(Function::Ln)) / count).apply(Function::Exp)
            }
        }
    }
}
