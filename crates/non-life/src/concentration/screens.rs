//! The rules of the US merger guidelines and of the NAIC act. They are not in the paper.
//!
//! They use the parties' shares of the whole market. A is the largest party's share, and C the sum of all the
//! parties' shares. Every threshold comes from the request.
//!
//! Each rule is applied twice: with the unlisted firms as harmless as they can be, and as harmful. A party
//! that is not listed has no share in the first case, and the most that it can have in the second.

use std::ops::RangeInclusive;

use halley_numerics::integration::interpolation::linear;

use super::markets::{HHI_POINTS, Market};
use super::unlisted::{Unlisted, share_at_rank, top_share};
use super::{IndexBounds, MergerScreen, MergerThresholds, ScreenAnswer, ScreenAnswers, ScreenPoint};

/// A gap below this share is rounding. Shares of 10% and 5% must give a rise of 100 points, and not just
/// over.
const SHARE_TOLERANCE: f64 = 1e-12;
/// No rule looks at more of the largest firms than this.
pub const MOST_LEADERS: usize = 8;
/// The trend rule watches the summed share of each of these numbers of largest firms.
const TREND_FIRM_COUNTS: RangeInclusive<usize> = 2..=MOST_LEADERS;
/// The trend rule measures from a base year that is this many years back.
pub const TREND_YEARS: RangeInclusive<i32> = 5..=10;

fn exceeds(share: f64, threshold: f64) -> bool {
    share > threshold + SHARE_TOLERANCE
}

fn reaches(share: f64, threshold: f64) -> bool {
    share >= threshold - SHARE_TOLERANCE
}

impl ScreenAnswer {
    /// The answer of a rule, from whether it holds in each of two extreme cases.
    pub(super) fn of(in_one: bool, in_other: bool) -> Self {
        match (in_one, in_other) {
            (true, true) => Self::Yes,
            (false, false) => Self::No,
            _ => Self::CannotTell,
        }
    }

    /// Whether any of the answers is yes.
    pub(super) fn any(answers: impl IntoIterator<Item = Self>) -> Self {
        let mut outcome = Self::No;
        for answer in answers {
            if answer == Self::Yes || outcome == Self::No {
                outcome = answer;
            }
        }
        outcome
    }

    pub(super) fn negated(self) -> Self {
        Self::of(self == Self::No, self != Self::Yes)
    }
}

impl MergerScreen {
    pub(super) const EACH: [Self; 5] = [
        Self::Us2023HhiPresumption,
        Self::Us2023SharePresumption,
        Self::Us2010Presumption,
        Self::NaicTablePrimaFacie,
        Self::NaicTrendPrimaFacie,
    ];

    pub(super) fn each_and_all() -> impl Iterator<Item = Self> {
        Self::EACH.into_iter().chain([Self::All])
    }

    /// A screen that was not applied says no.
    pub(super) fn answer(self, answers: &ScreenAnswers) -> ScreenAnswer {
        match self {
            Self::Us2023HhiPresumption => answers.us_2023_hhi_presumption,
            Self::Us2023SharePresumption => answers.us_2023_share_presumption,
            Self::Us2010Presumption => answers.us_2010_presumption,
            Self::NaicTablePrimaFacie => answers.naic_table_prima_facie,
            Self::NaicTrendPrimaFacie => answers.naic_trend_prima_facie.unwrap_or(ScreenAnswer::No),
            Self::All => ScreenAnswer::any(Self::EACH.map(|screen| screen.answer(answers))),
        }
    }
}

/// The thresholds, with the act's two tables as points of the larger and the smaller share.
#[derive(Debug)]
pub struct Rules {
    pub thresholds: MergerThresholds,
    concentrated_table: Vec<(f64, f64)>,
    other_table: Vec<(f64, f64)>,
}

impl Rules {
    pub fn new(thresholds: &MergerThresholds) -> Self {
        let table =
            |points: &[ScreenPoint]| points.iter().map(|point| (point.larger, point.smaller)).collect();
        Self {
            thresholds: thresholds.clone(),
            concentrated_table: table(&thresholds.naic_concentrated_points),
            other_table: table(&thresholds.naic_other_points),
        }
    }

    /// The act's table gives, for the largest party's share, the share that the smaller party must reach. It
    /// is interpolated in a straight line between its rows, and is level beyond them.
    pub fn smaller_share_threshold(&self, is_highly_concentrated: bool, largest_share: f64) -> f64 {
        linear(self.table(is_highly_concentrated), largest_share)
    }

    fn table(&self, is_highly_concentrated: bool) -> &[(f64, f64)] {
        if is_highly_concentrated { &self.concentrated_table } else { &self.other_table }
    }

    fn meets_table(&self, is_highly_concentrated: bool, parties: &Parties) -> bool {
        let threshold = self.smaller_share_threshold(is_highly_concentrated, parties.largest);
        let (least_larger_share, _) = self.table(is_highly_concentrated)[0];
        match parties.count {
            0 | 1 => false,
            2 => reaches(parties.largest, least_larger_share) && reaches(parties.second, threshold),
            // The act compares three or more parties with the total of the table's two columns.
            _ => exceeds(parties.combined, parties.largest.max(least_larger_share) + threshold),
        }
    }

    /// A trend counts against the merger if one party is among the rising firms, the last of which has
    /// `last_share`, and another party holds a large enough share.
    fn meets_trend(&self, last_share: Option<f64>, parties: &Parties) -> bool {
        let Some(last_share) = last_share else { return false };
        // Shares are compared and not ranks, so that a party tied with the last of those firms is among them.
        let meets = |party: f64, other: f64| {
            reaches(party, last_share) && reaches(other, self.thresholds.naic_trend_share)
        };
        parties.count > 1
            && (meets(parties.largest, parties.second) || meets(parties.second, parties.largest))
    }

    /// A deal is exempt under the NAIC act unless both C and C - A exceed their thresholds in some market.
    fn ends_exemption(&self, parties: &Parties) -> bool {
        exceeds(parties.combined, self.thresholds.naic_exempt_share)
            && exceeds(parties.combined - parties.largest, self.thresholds.naic_exempt_increase)
    }
}

/// The parties that have a share in one market.
#[derive(Debug, Clone, Copy, Default)]
pub struct Parties {
    pub count: usize,
    pub largest: f64,
    second: f64,
    pub combined: f64,
    squares: f64,
}

impl Parties {
    pub fn of(shares: impl IntoIterator<Item = f64>) -> Self {
        shares.into_iter().fold(Self::default(), Self::with)
    }

    fn with(self, share: f64) -> Self {
        Self {
            count: self.count + 1,
            largest: self.largest.max(share),
            second: self.second.max(share.min(self.largest)),
            combined: self.combined + share,
            squares: self.squares + share * share,
        }
    }

    /// The merger replaces the parties' squared shares z² with C², so the index rises by C² - Σ z².
    fn herfindahl_rise(&self) -> f64 {
        self.combined * self.combined - self.squares
    }
}

/// All that the rules need to know of a market before the merger, whoever the parties are.
pub struct Standing<'a> {
    listed_squares: f64,
    unlisted: Option<&'a Unlisted>,
    unlisted_squares: IndexBounds,
    is_highly_concentrated: ScreenAnswer,
    pub trend: Option<Trend>,
}

/// A trend is significant if the share of the k largest firms rose enough, for some k. Only the largest such
/// k matters, since a party among fewer firms is also among more.
#[derive(Debug, Clone, Copy)]
pub struct Trend {
    pub largest_rise: f64,
    /// A party with this share is surely among some firms whose share surely rose enough.
    sure_share: Option<f64>,
    /// A party with this share may be among some firms whose share may have risen enough.
    possible_share: Option<f64>,
}

/// What the rules make of one merger in one market.
pub struct Screening {
    pub answers: ScreenAnswers,
    pub index_after: IndexBounds,
    pub rise: IndexBounds,
    pub ends_exemption: ScreenAnswer,
}

impl<'a> Standing<'a> {
    /// `trend_base` is the same market in the base year, if that year is within [`TREND_YEARS`].
    pub fn of(market: &'a Market, trend_base: Option<&Market>, rules: &Rules) -> Self {
        let leaders: Vec<f64> = market.shares().take(MOST_LEADERS).collect();
        Self::new(market.listed_squares(), &leaders, market.unlisted.as_ref(), trend_base, rules)
    }

    /// `leaders` are the shares of the largest listed firms, in falling order.
    pub fn new(
        listed_squares: f64,
        leaders: &[f64],
        unlisted: Option<&'a Unlisted>,
        trend_base: Option<&Market>,
        rules: &Rules,
    ) -> Self {
        let top_four = top_share(leaders, unlisted, 4);
        let is_high = |share: f64| reaches(share, rules.thresholds.naic_top_four);
        Self {
            listed_squares,
            unlisted,
            unlisted_squares: unlisted.map_or(IndexBounds::exactly(0.0), Unlisted::sum_of_squares),
            is_highly_concentrated: ScreenAnswer::of(is_high(top_four.least), is_high(top_four.greatest)),
            trend: trend_base.map(|base| Trend::since(base, leaders, unlisted, rules)),
        }
    }

    /// Screens a merger of the `listed` parties, and of `absent_count` more that the market does not list.
    pub fn screen(&self, listed: &Parties, absent_count: usize, rules: &Rules) -> Screening {
        let mut largest = *listed;
        let squares_after = self.listed_squares + listed.herfindahl_rise();
        let mut index_after = self.unlisted_squares.plus(squares_after);
        if let Some(unlisted) = self.unlisted
            && absent_count > 0
        {
            let count = absent_count.min(unlisted.firm_count.unwrap_or(absent_count));
            let share = unlisted.greatest_share_of_each(count);
            largest = std::iter::repeat_n(share, count).fold(largest, Parties::with);
            let others = self.listed_squares - listed.squares
                + unlisted.greatest_squares_without(largest.combined - listed.combined);
            index_after.greatest = index_after.greatest.max(others + largest.combined.powi(2));
        }
        let rise = IndexBounds::new(listed.herfindahl_rise(), largest.herfindahl_rise());
        Screening {
            answers: self.answers([listed, &largest], index_after, rise, rules),
            index_after,
            rise,
            ends_exemption: ScreenAnswer::of(rules.ends_exemption(listed), rules.ends_exemption(&largest)),
        }
    }

    fn answers(
        &self,
        [smallest, largest]: [&Parties; 2],
        index_after: IndexBounds,
        rise: IndexBounds,
        rules: &Rules,
    ) -> ScreenAnswers {
        let limits = &rules.thresholds;
        let presumption = |level: IndexBounds, threshold: f64, rise_points: f64| {
            let holds =
                |level: f64, rise: f64| exceeds(level, threshold) && exceeds(rise, rise_points / HHI_POINTS);
            ScreenAnswer::of(holds(level.least, rise.least), holds(level.greatest, rise.greatest))
        };
        let combined = IndexBounds::new(smallest.combined, largest.combined);
        let concentration = self.is_highly_concentrated;
        ScreenAnswers {
            us_2023_hhi_presumption: presumption(
                index_after,
                limits.us_2023_hhi / HHI_POINTS,
                limits.us_2023_change,
            ),
            us_2023_share_presumption: presumption(combined, limits.us_2023_share, limits.us_2023_change),
            us_2010_presumption: presumption(
                index_after,
                limits.us_2010_hhi / HHI_POINTS,
                limits.us_2010_change,
            ),
            naic_highly_concentrated: concentration,
            naic_table_prima_facie: ScreenAnswer::of(
                rules.meets_table(concentration == ScreenAnswer::Yes, smallest),
                rules.meets_table(concentration != ScreenAnswer::No, largest),
            ),
            naic_significant_trend: self
                .trend
                .map(|trend| ScreenAnswer::of(trend.sure_share.is_some(), trend.possible_share.is_some())),
            naic_trend_prima_facie: self.trend.map(|trend| {
                let surely = rules.meets_trend(trend.sure_share, smallest);
                ScreenAnswer::of(surely, rules.meets_trend(trend.possible_share, largest))
            }),
        }
    }
}

impl Trend {
    fn since(base: &Market, leaders: &[f64], unlisted: Option<&Unlisted>, rules: &Rules) -> Self {
        let mut trend = Self { largest_rise: f64::NEG_INFINITY, sure_share: None, possible_share: None };
        for firm_count in TREND_FIRM_COUNTS {
            let now = top_share(leaders, unlisted, firm_count);
            let before = base.top_share(firm_count);
            trend.largest_rise = trend.largest_rise.max(now.least - before.least);

            let rise = now.minus(before);
            let last_share = share_at_rank(leaders, unlisted, firm_count);
            if reaches(rise.least, rules.thresholds.naic_trend_rise) {
                trend.sure_share = Some(last_share.greatest);
            }
            if reaches(rise.greatest, rules.thresholds.naic_trend_rise) {
                trend.possible_share = Some(last_share.least);
            }
        }
        trend
    }
}
