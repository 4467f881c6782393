//! One measure's link ratios, with the switches that exclude them and the formulas that choose among the
//! rest.

use std::collections::HashMap;

use halley_actuarial::reserving::selection::RatioUse;
use halley_report::keyword;
use halley_report::worksheet::{Address, BlockId, Emphasis, Formula, Quantity, Span, Workings};

use super::super::super::plan::averages::is_kept;
use super::super::super::{DevelopmentPattern, ReviewedLinkRatio};
use super::grid::{Grid, age_label};

const RATIOS_NOTE: &str = "Blue is low for its step, and orange is high. Outliers are bold, and ratios that \
                           the estimate leaves out are struck through.";
/// A ratio is a shade warmer or colder for each of these scores that it passes.
const HEAT_SCORES: [f64; 2] = [0.75, 1.75];

/// The blocks of one measure. Each has a row for each origin, and the step k in column k + 1.
pub struct LinkBlocks {
    pub triangle: BlockId,
    pub ratios: BlockId,
    /// 1 for a link that is kept, and 0 for one that is excluded.
    pub switches: BlockId,
    /// The kept links, counted from the newest. An excluded one has 0.
    pub ranks: BlockId,
    /// 1 for a link that enters the pattern's own estimate.
    pub used: BlockId,
    /// The rows of each step's links. It is `None` for a step with none.
    pub columns: Vec<Option<StepColumn>>,
}

/// The rows of one step, from its oldest link to its newest.
#[derive(Clone, Copy)]
pub struct StepColumn {
    column: usize,
    first_row: usize,
    last_row: usize,
}

impl StepColumn {
    pub fn of(self, block: BlockId) -> Span {
        block.at(self.first_row, self.column).down(self.last_row + 1 - self.first_row)
    }

    /// The amounts at the end of the step.
    pub fn ends(self, triangle: BlockId) -> Span {
        Self { column: self.column + 1, ..self }.of(triangle)
    }
}

/// A link that has a switch, with its place.
struct Link<'a> {
    row: usize,
    step: StepColumn,
    reviewed: &'a ReviewedLinkRatio,
}

impl Link<'_> {
    fn at(&self, block: BlockId) -> Address {
        block.at(self.row, self.step.column)
    }
}

pub fn step_headings(pattern: &DevelopmentPattern) -> Vec<String> {
    let starts = pattern.steps.iter().map(|step| step.development);
    let ends = starts.clone().skip(1).chain([pattern.last_development]);
    starts.zip(ends).map(|(start, end)| format!("{}–{}", age_label(start), age_label(end))).collect()
}

pub fn add_ratios(
    workings: &mut Workings,
    grid: &Grid,
    triangle: BlockId,
    pattern: &DevelopmentPattern,
) -> BlockId {
    let title = format!("{} link ratios", keyword(pattern.measure));
    let headings = step_headings(pattern).into_iter().take(grid.ages.len() - 1);
    let block = grid.add_block(workings, &title, RATIOS_NOTE, headings);
    for (row, step, link) in placed_links(grid, pattern).filter(|(_, _, link)| link.ratio.is_some()) {
        let address = block.at(row, step + 1);
        workings.calculate(
            address,
            triangle.at(row, step + 2).cell() / triangle.at(row, step + 1).cell(),
            Quantity::Factor,
        );

        let score = link.score.unwrap_or_default();
        let shades = HEAT_SCORES.iter().filter(|&&limit| score.abs() > limit).count() as i8;
        let heat = if score < 0.0 { -shades } else { shades };
        workings.emphasise(
            address,
            Emphasis { heat, is_struck_out: link.usage != RatioUse::Used, is_bold: link.is_outlier },
        );
    }
    block
}

/// Each of the measure's links, with its row and its step.
fn placed_links<'a>(
    grid: &Grid<'a>,
    pattern: &DevelopmentPattern,
) -> impl Iterator<Item = (usize, usize, &'a ReviewedLinkRatio)> {
    let row_of: HashMap<&String, usize> =
        grid.segment.origins.iter().map(|origin| &origin.origin).zip(0..).collect();
    let links = grid.segment.link_ratios.iter().filter(|link| link.measure == pattern.measure);
    links.map(move |link| {
        (row_of[&link.origin], grid.ages.partition_point(|&age| age < link.development), link)
    })
}

impl LinkBlocks {
    pub fn add(
        workings: &mut Workings,
        grid: &Grid,
        triangle: BlockId,
        ratios: BlockId,
        pattern: &DevelopmentPattern,
    ) -> Self {
        let has_switch = |link: &ReviewedLinkRatio| is_kept(link.usage) || link.usage == RatioUse::Excluded;
        let placed: Vec<_> = placed_links(grid, pattern).filter(|(_, _, link)| has_switch(link)).collect();
        let mut columns: Vec<Option<StepColumn>> = vec![None; pattern.steps.len()];
        for &(row, step, _) in &placed {
            columns[step]
                .get_or_insert(StepColumn { column: step + 1, first_row: row, last_row: row })
                .last_row = row;
        }
        let links: Vec<Link> = placed
            .iter()
            .filter_map(|&(row, step, reviewed)| Some(Link { row, step: columns[step]?, reviewed }))
            .collect();

        let mut helper = Helper { workings, grid, pattern, links: &links };
        let switches = helper.add("kept", "Set a cell to 0 to exclude its ratio, or to 1 to keep it.");
        for link in &links {
            helper.workings.input(
                link.at(switches),
                f64::from(is_kept(link.reviewed.usage)),
                Quantity::Plain,
            );
        }
        let ranks = helper.calculated("counted from the newest", |link| {
            link.at(switches).cell() * StepColumn { first_row: link.row, ..link.step }.of(switches).sum()
        });
        let mut used = switches;
        if let Some(count) = pattern.latest_periods {
            let subject = format!("among the newest {count}");
            used = helper.calculated(&subject, |link| {
                link.at(switches).cell() * link.at(ranks).cell().at_most(count as f64)
            });
        }
        if pattern.drop_high + pattern.drop_low > 0 {
            used = helper.trimmed(used, ratios);
        }
        Self { triangle, ratios, switches, ranks, used, columns }
    }
}

/// Adds the blocks that only serve the formulas.
struct Helper<'a> {
    workings: &'a mut Workings,
    grid: &'a Grid<'a>,
    pattern: &'a DevelopmentPattern,
    links: &'a [Link<'a>],
}

impl Helper<'_> {
    fn add(&mut self, subject: &str, note: &str) -> BlockId {
        let title = format!("{} link ratios {subject}", keyword(self.pattern.measure));
        let headings = step_headings(self.pattern).into_iter().take(self.grid.ages.len() - 1);
        let block = self.grid.add_block(self.workings, &title, note, headings);
        self.workings.leave_off_page(block);
        block
    }

    fn calculated(&mut self, subject: &str, formula: impl Fn(&Link) -> Formula) -> BlockId {
        let block = self.add(subject, "");
        for link in self.links {
            self.workings.calculate(link.at(block), formula(link), Quantity::Plain);
        }
        block
    }

    /// The links of the `window` that are neither the highest nor the lowest. Of equal ratios, the oldest
    /// counts as the lowest.
    fn trimmed(&mut self, window: BlockId, ratios: BlockId) -> BlockId {
        let places = self.calculated("counted from the lowest", |link| {
            let ratio = link.at(ratios).cell();
            let older = StepColumn { last_row: link.row, ..link.step };
            let newer = StepColumn { first_row: link.row, ..link.step };
            Formula::sum_product([older.of(window).each(), older.of(ratios).each().at_most(ratio.clone())])
                + Formula::sum_product([newer.of(window).each(), newer.of(ratios).each().less_than(ratio)])
        });
        let block = self.add("after dropping the highest and the lowest", "");
        let highest = self.pattern.drop_high as f64;
        let lowest = self.pattern.drop_low as f64;
        for links in self.links.chunk_by(|link, next| link.step.column == next.step.column) {
            // A link that starts at or below zero has no ratio to compare, so its step's choice is only
            // shown.
            let has_all_ratios = links.iter().all(|link| link.reviewed.ratio.is_some());
            for link in links {
                let count = link.step.of(window).sum();
                let place = link.at(places).cell();
                let is_inside =
                    Formula::from(lowest).less_than(place.clone()) * place.at_most(count.clone() - highest);
                let formula = link.at(window).cell() * count.at_most(highest + lowest).choose(1.0, is_inside);
                if has_all_ratios {
                    self.workings.calculate(link.at(block), formula, Quantity::Plain);
                } else {
                    self.workings.fixed(
                        link.at(block),
                        f64::from(link.reviewed.usage == RatioUse::Used),
                        Quantity::Plain,
                    );
                }
            }
        }
        block
    }
}
