//! Finds the least business that the parties must sell in one market for a screen to say no.
//!
//! The sale comes before the merger, and goes to one buyer that is new to the market. The smallest party
//! sells first, since a share sold by it takes most off the rise in HHI. The largest party sells nothing,
//! because no screen is tripped once it is the only party left. For two parties with shares a and b, a sale
//! of d gives:
//!
//! ```text
//! rise    = 2 a (b - d)
//! H after = the other firms' Σ z² + (a + b - d)² + d²
//! ```
//!
//! The sale also moves the share of the largest firms, on which the NAIC rules depend. So the screens are
//! simply applied again to each sale that is tried.

use super::labels::LabelId;
use super::markets::Market;
use super::screens::{MOST_LEADERS, Parties, Rules, Standing};
use super::{Divestiture, MergerScreen, ScreenAnswer, ScreenAnswers};

/// The first sale that clears is sought in this many even steps, and then narrowed down by halving.
const FIRST_STEPS: usize = 16;
const HALVINGS: usize = 40;
/// This share is added to each sale, so that rounding cannot put the market back on its threshold.
const MARGIN: f64 = 1e-10;

pub struct Sale<'a> {
    market: &'a Market,
    trend_base: Option<&'a Market>,
    rules: &'a Rules,
    /// The listed parties' shares, largest first.
    party_shares: &'a [f64],
    absent_count: usize,
    /// The shares of the largest listed firms that are not parties.
    other_leaders: Vec<f64>,
    other_squares: f64,
    /// The premium of all the parties but the largest.
    premium_for_sale: f64,
}

impl<'a> Sale<'a> {
    pub fn new(
        market: &'a Market,
        trend_base: Option<&'a Market>,
        party_ids: &[LabelId],
        party_shares: &'a [f64],
        absent_count: usize,
        rules: &'a Rules,
    ) -> Self {
        let others = market.firms.iter().filter(|firm| !party_ids.contains(&firm.id));
        let mut other_leaders: Vec<f64> = others.map(|firm| market.share_of(firm)).collect();
        let other_squares = other_leaders.iter().map(|share| share * share).sum();
        other_leaders.truncate(MOST_LEADERS);
        let parties = market.firms.iter().filter(|firm| party_ids.contains(&firm.id));
        let premium_for_sale = parties.skip(1).fold(0.0, |sum, firm| sum + firm.premium);
        Self {
            market,
            trend_base,
            rules,
            party_shares,
            absent_count,
            other_leaders,
            other_squares,
            premium_for_sale,
        }
    }

    /// The sale for each screen whose answer is not already no.
    pub fn to_clear(&self, answers: &ScreenAnswers) -> Vec<Divestiture> {
        let mut divestitures = Vec::new();
        for screen in MergerScreen::each_and_all() {
            let answer = screen.answer(answers);
            if answer != ScreenAnswer::No {
                let share = self.least_share(screen);
                let premium = share.map(|share| self.premium_of(share));
                divestitures.push(Divestiture { screen, answer, premium, share });
            }
        }
        divestitures
    }

    /// A sale of everything is given exactly, so that rounding leaves the seller nothing.
    fn premium_of(&self, share: f64) -> f64 {
        if share < self.share_for_sale() { share * self.market.total } else { self.premium_for_sale }
    }

    fn least_share(&self, screen: MergerScreen) -> Option<f64> {
        let most = self.share_for_sale();
        let clears = |sold: f64| screen.answer(&self.answers_after(sold)) == ScreenAnswer::No;
        let trials = self.trial_sales();
        let first_clear = trials.iter().position(|&sold| clears(sold))?;

        let mut too_little = first_clear.checked_sub(1).map_or(0.0, |before| trials[before]);
        let mut enough = trials[first_clear];
        for _ in 0..HALVINGS {
            let middle = (too_little + enough) / 2.0;
            if clears(middle) {
                enough = middle;
            } else {
                too_little = middle;
            }
        }
        Some((enough + MARGIN).min(most))
    }

    /// Sales in rising order. A NAIC screen may clear only in a narrow range, because a larger sale can put
    /// the buyer among the largest firms. Such a range includes either the sale of half, at which those firms
    /// hold least, or a sale that leaves the seller just under a threshold.
    fn trial_sales(&self) -> Vec<f64> {
        let most = self.share_for_sale();
        let largest = self.party_shares.first().copied().unwrap_or_default();
        let thresholds = [
            self.rules.smaller_share_threshold(false, largest),
            self.rules.smaller_share_threshold(true, largest),
            self.rules.thresholds.naic_trend_share,
        ];
        let mut sales: Vec<f64> =
            (1..=FIRST_STEPS).map(|step| most * (step as f64 / FIRST_STEPS as f64)).collect();
        sales.extend(thresholds.map(|threshold| (most - threshold + MARGIN).clamp(0.0, most)));
        sales.sort_by(f64::total_cmp);
        sales
    }

    fn share_for_sale(&self) -> f64 {
        self.party_shares.iter().skip(1).fold(0.0, |sum, share| sum + share)
    }

    fn answers_after(&self, sold: f64) -> ScreenAnswers {
        let mut shares: Vec<f64> = self.party_shares.iter().take(1).copied().collect();
        let mut kept = self.share_for_sale() - sold;
        for &share in self.party_shares.iter().skip(1) {
            if kept > 0.0 {
                shares.push(share.min(kept));
            }
            kept -= share;
        }
        let parties = Parties::of(shares.iter().copied());

        shares.push(sold);
        let squares = self.other_squares + shares.iter().map(|share| share * share).sum::<f64>();
        shares.extend(&self.other_leaders);
        shares.sort_by(|first, second| second.total_cmp(first));
        let standing =
            Standing::new(squares, &shares, self.market.unlisted.as_ref(), self.trend_base, self.rules);
        standing.screen(&parties, self.absent_count, self.rules).answers
    }
}
