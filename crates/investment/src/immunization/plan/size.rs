//! Measures a program before it is built. That chooses its solver, refuses it if it is too large, and
//! estimates its cost.

use halley_actuarial::instruments::flows::{Flow, after};
use halley_method::{Checks, Cost, ErrorCode};

use super::super::market::{Market, Terms};
use super::super::solver::Solver;

/// Each bond has a holding, a purchase and a sale at each trading date.
const VARIABLES_PER_HOLDING: usize = 3;
const MAX_VARIABLES: usize = 2_000_000;
/// The general solver takes every program up to the first size, and none beyond the second.
const FEW_VARIABLES: usize = 1500;
const MOST_GENERAL_VARIABLES: usize = 50_000;
/// The rows that tie the bonds together make a dense matrix, whose size is limited to this.
const MAX_LINKS: usize = 8000;
/// The most bonds that share a block.
const LARGEST_BLOCK: usize = 16;
/// Bonds are valued at every date, whether or not they are traded then.
const MAX_PRICES: usize = 2_000_000;

/// The general solver takes about this long for each price in each row, when the program is narrow.
const SOLVING_SECONDS_PER_ENTRY: f64 = 1.2e-5;
/// Its time for each entry doubles when a date's block of the program is this wide.
const DOUBLING_WIDTH: f64 = 100.0;
const BYTES_PER_ENTRY: f64 = 800.0;

/// The other solver's times are for a whole solution: for an entry, for an entry with each link that its bond
/// meets, and for the cube of the number of links.
const BLOCK_SECONDS_PER_ENTRY: f64 = 4e-6;
const SECONDS_PER_ENTRY_AND_LINK: f64 = 7e-9;
const SECONDS_PER_CUBED_LINK: f64 = 6e-10;
/// It needs this many times as many steps to find the least wealth, where many portfolios nearly tie.
const LEAST_WEALTH_FACTOR: f64 = 4.0;
const BLOCK_BYTES_PER_ENTRY: f64 = 450.0;
const BYTES_PER_SQUARED_LINK: f64 = 5.0;

const PRICING_SECONDS_PER_PAYMENT: f64 = 40e-9;
const BYTES_PER_PRICE: f64 = 400.0;

/// Besides its guarantees, a holding appears in about this many rows.
const ROWS_BESIDES_GUARANTEES: usize = 2;

pub struct Size<'a> {
    market: &'a Market,
    terms: &'a Terms,
    scenario_count: usize,
    /// For each date, the number of trading dates before it.
    trades_before: Vec<usize>,
}

impl<'a> Size<'a> {
    /// `drawn_count` is the number of shocks that are still to be drawn.
    pub fn of(market: &'a Market, terms: &'a Terms, drawn_count: usize) -> Self {
        let mut trades_before = vec![0];
        for date in 0..market.dates.len() {
            trades_before.push(trades_before[date] + usize::from(terms.trades_at(date)));
        }
        Self { market, terms, scenario_count: market.scenarios.len() + drawn_count, trades_before }
    }

    /// The quicker of the solvers that can take the program.
    pub fn choose_solver(&self, checks: &mut Checks) -> Solver {
        let date_count = self.market.dates.len();
        if self.price_count() > MAX_PRICES {
            let complaint = format!(
                "at {date_count} dates need more than {MAX_PRICES} prices; use fewer bonds, or group the \
                 liabilities"
            );
            checks.refuse("/bonds", ErrorCode::TooLong, complaint);
        }
        let variable_count = VARIABLES_PER_HOLDING * self.holding_count();
        if self.terms.buys_and_holds() || variable_count <= FEW_VARIABLES {
            return Solver::General;
        }

        let blocks = self.blocks();
        let link_count = self.link_count(&blocks);
        let may_fall_back = variable_count <= MOST_GENERAL_VARIABLES;
        if may_fall_back && (link_count > MAX_LINKS || self.general_cost().0 < self.cost_by_blocks(&blocks).0)
        {
            return Solver::General;
        }
        if variable_count > MAX_VARIABLES || link_count > MAX_LINKS {
            let complaint = format!(
                "leaves {} trading dates, {variable_count} variables and {link_count} rows that tie the \
                 bonds together, and the limits are {MAX_VARIABLES} and {MAX_LINKS}; trade less often with \
                 `rebalancing_interval`, or give fewer bonds, shocks or limits",
                self.trades_before[date_count]
            );
            checks.refuse("/rebalancing_times", ErrorCode::TooLong, complaint);
        }
        Solver::ByBlocks { blocks, may_fall_back }
    }

    /// The cost of pricing the market once and solving `program_count` programs.
    pub fn cost(&self, program_count: usize) -> Cost {
        let (solving_seconds, bytes) = match &self.terms.solver {
            Solver::General => self.general_cost(),
            Solver::ByBlocks { blocks, .. } => self.cost_by_blocks(blocks),
        };
        let flows =
            self.market.bonds.iter().flat_map(|bond| &bond.payments.flows).chain(&self.market.liabilities);
        let pricings: usize = flows
            .map(|flow| self.dates_before(flow.time))
            .map(|dates| dates + self.scenario_count * self.trades_before[dates])
            .sum();
        let is_slow = self.terms.finds_wealth() && !self.terms.solver.is_general();
        let solving_seconds = solving_seconds * if is_slow { LEAST_WEALTH_FACTOR } else { 1.0 };
        let seconds = PRICING_SECONDS_PER_PAYMENT * pricings as f64 + solving_seconds * program_count as f64;
        let bytes = bytes + BYTES_PER_PRICE * self.price_count() as f64;
        Cost::new(seconds, bytes, "/bonds", "use fewer bonds, dates, shocks or `cost_levels`")
    }

    /// The seconds and the bytes. The work grows with the rows in which each price appears, and with the
    /// width of a date's block.
    fn general_cost(&self) -> (f64, f64) {
        let rows = if self.terms.guards_against_shocks() { self.rows_per_holding() } else { 1.0 };
        let entries = rows * self.price_count() as f64;
        let block_width = (rows * self.market.dates.len() as f64).min(self.market.bonds.len() as f64);
        (
            SOLVING_SECONDS_PER_ENTRY * entries * (1.0 + block_width / DOUBLING_WIDTH),
            BYTES_PER_ENTRY * entries,
        )
    }

    /// The seconds and the bytes.
    fn cost_by_blocks(&self, blocks: &[usize]) -> (f64, f64) {
        let links = self.link_count(blocks) as f64;
        let mut block_sizes = vec![0.0; blocks.len()];
        for &block in blocks {
            block_sizes[block] += 1.0;
        }
        let mut entries = 0.0;
        let mut crossings = 0.0;
        for (bond, &block) in self.market.bonds.iter().zip(blocks) {
            let dates = self.dates_before(bond.maturity());
            let rows = self.rows_per_holding() + 2.0 * (block_sizes[block] - 1.0);
            let own_entries = rows * self.trades_before[dates] as f64;
            entries += own_entries;
            crossings += own_entries * links * dates as f64 / self.market.dates.len() as f64;
        }
        let seconds = BLOCK_SECONDS_PER_ENTRY * entries
            + SECONDS_PER_ENTRY_AND_LINK * crossings
            + SECONDS_PER_CUBED_LINK * links.powi(3);
        (seconds, BLOCK_BYTES_PER_ENTRY * entries + BYTES_PER_SQUARED_LINK * links * links)
    }

    /// Each limit involves only its own group, and the root allows for the limits' links with one another.
    fn rows_per_holding(&self) -> f64 {
        let limits = &self.terms.share_limits;
        let memberships: usize = limits.iter().map(|limit| limit.members.len()).sum();
        (self.scenario_count + ROWS_BESIDES_GUARANTEES) as f64
            + memberships as f64 / self.market.bonds.len() as f64
            + (limits.len() as f64).sqrt() / 4.0
    }

    /// Joins the bonds of each limit into one block, from the smallest group up, as long as it stays small.
    fn blocks(&self) -> Vec<usize> {
        let mut blocks: Vec<usize> = (0..self.market.bonds.len()).collect();
        let mut members: Vec<Vec<usize>> = blocks.iter().map(|&bond| vec![bond]).collect();
        let mut groups: Vec<&[usize]> =
            self.terms.share_limits.iter().map(|limit| &limit.members[..]).collect();
        groups.sort_by_key(|group| group.len());
        for group in groups {
            let mut joined: Vec<usize> = group.iter().map(|&bond| blocks[bond]).collect();
            joined.sort_unstable();
            joined.dedup();
            if let Some((&first, others)) = joined.split_first()
                && joined.iter().map(|&block| members[block].len()).sum::<usize>() <= LARGEST_BLOCK
            {
                for bond in
                    others.iter().flat_map(|&block| std::mem::take(&mut members[block])).collect::<Vec<_>>()
                {
                    blocks[bond] = first;
                    members[first].push(bond);
                }
            }
        }
        blocks
    }

    /// Each date has a budget. A trading date also has its surplus and its guarantees, its turnover, its
    /// total with the equation that gives it, and each limit that reaches across blocks.
    fn link_count(&self, blocks: &[usize]) -> usize {
        let Terms { share_limits, max_turnover, .. } = self.terms;
        let date_count = if self.terms.plans_later_dates() { self.market.dates.len() } else { 1 };
        let at_each_trade = usize::from(!self.terms.finds_wealth())
            + self.scenario_count
            + usize::from(max_turnover.is_some())
            + 2 * usize::from(!share_limits.is_empty());
        let mut count = date_count + at_each_trade * self.trades_before[date_count];
        for members in share_limits.iter().map(|limit| &limit.members) {
            if members.iter().any(|&bond| blocks[bond] != blocks[members[0]]) {
                let longest =
                    members.iter().map(|&bond| self.market.bonds[bond].maturity()).fold(0.0, f64::max);
                count += self.trades_before[self.dates_before(longest)];
            }
        }
        count
    }

    /// The number of pairs of a bond and a date before the horizon at which that bond is priced.
    fn price_count(&self) -> usize {
        self.market.bonds.iter().map(|bond| self.dates_before(bond.maturity())).sum()
    }

    /// The number of those pairs at which the bond may be traded.
    fn holding_count(&self) -> usize {
        self.market.bonds.iter().map(|bond| self.trades_before[self.dates_before(bond.maturity())]).sum()
    }

    /// The number of priced dates before the horizon at which a payment at `time` is still to come.
    fn dates_before(&self, time: f64) -> usize {
        let priced_count = if self.terms.plans_later_dates() { self.market.dates.len() - 1 } else { 1 };
        let payment = [Flow { time, amount: 0.0 }];
        self.market.dates[..priced_count].partition_point(|&date| !after(&payment, date).is_empty())
    }
}
