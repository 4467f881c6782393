//! The wording of this method's warnings, and the review of a finished result that gives most of them.

use halley_method::reporting::{amount, rough_percent};
use halley_method::{Checks, WarningCode};
use halley_table::{quoted_list, shortened};

use super::decomposition::FEWEST_FIRMS_FOR_JACKKNIFE;
use super::{ConcentrationResult, MarketConcentration, MergerScreen, ScreenAnswer};

pub fn total_row(market: &str, firm: &str, joins_group: bool, checks: &mut Checks) {
    let market = shortened(market);
    let firm = shortened(firm);
    let outcome = if joins_group {
        "the total of a group, whose companies were counted as one firm; to keep them apart, give it the \
         kind `subtotal` in `row_kinds`"
    } else {
        "a total, and was not counted as a firm"
    };
    checks.warn(WarningCode::TotalRow, format_args!("In \"{market}\", \"{firm}\" was taken for {outcome}."));
}

pub fn aggregate_row(market: &str, firm: &str, checks: &mut Checks) {
    let market = shortened(market);
    let firm = shortened(firm);
    let message = format_args!(
        "In \"{market}\", \"{firm}\" looks like a total, but is counted as one firm. Say which it is in \
         `row_kinds`."
    );
    checks.warn(WarningCode::AggregateRow, message);
}

pub fn firm_or_remainder(market: &str, firm: &str, is_firm: bool, checks: &mut Checks) {
    let market = shortened(market);
    let firm = shortened(firm);
    let (code, reading) = if is_firm {
        (WarningCode::AggregateRow, "one firm")
    } else {
        (WarningCode::TotalRow, "the market's remaining firms")
    };
    let message = format_args!(
        "In \"{market}\", \"{firm}\" was taken for {reading}. If it is not, say so in `row_kinds`."
    );
    checks.warn(code, message);
}

pub fn shares_do_not_fit(market: &str, share_sum: f64, checks: &mut Checks) {
    let market = shortened(market);
    let sum = rough_percent(share_sum);
    let message = format_args!(
        "In \"{market}\" the printed shares add up to {sum}, but are not in proportion to the premiums, so \
         the listed firms were taken for the whole market. If they are not, give `market_totals`."
    );
    checks.warn(WarningCode::MarketTotalsDiffer, message);
}

pub fn tiny_shares(market: &str, share_sum: f64, checks: &mut Checks) {
    let market = shortened(market);
    let sum = rough_percent(share_sum);
    let message = format_args!(
        "In \"{market}\" the listed firms hold only {sum}. If the shares are decimals and were read as \
         percentages, correct their heading or `premiums_unit`."
    );
    checks.warn(WarningCode::MarketTotalsDiffer, message);
}

pub fn too_few_unlisted(market: &str, count: usize, checks: &mut Checks) {
    let market = shortened(market);
    let message = format_args!(
        "In \"{market}\", {count} firms cannot hold the remainder unless one is larger than a listed firm, \
         so the bounds are wider. Give what you know in `market_totals`."
    );
    checks.warn(WarningCode::MarketTotalsDiffer, message);
}

pub fn unlisted_beside_groups(checks: &mut Checks) {
    let message = "Companies were added up into groups in a market with unlisted firms. The bounds assume \
                   that no unlisted firm belongs to one of those groups.";
    checks.warn(WarningCode::GroupUnclear, message);
}

pub fn two_groups(firm: &str, checks: &mut Checks) {
    let firm = shortened(firm);
    let message =
        format_args!("\"{firm}\" is in two groups in one year, and each row was counted as it says.");
    checks.warn(WarningCode::GroupUnclear, message);
}

pub fn code_of_company_and_group(code: &str, checks: &mut Checks) {
    let code = shortened(code);
    let message = format_args!(
        "{code} is the code of a group, and also of a company in no group, which is counted apart as \
         \"{code} (company)\"."
    );
    checks.warn(WarningCode::GroupUnclear, message);
}

pub fn parent_lapsed(firm: &str, checks: &mut Checks) {
    let firm = shortened(firm);
    let message = format_args!(
        "\"{firm}\" has a parent in one year of `groups` and no row in the next, so it then stands alone. \
         Repeat its row for each year in which it has that parent."
    );
    checks.warn(WarningCode::GroupUnclear, message);
}

pub fn groups_of_another_year(year: i32, used: i32, checks: &mut Checks) {
    let message = format_args!("`groups` has no rows for {year}, so those of {used} were used.");
    checks.warn(WarningCode::GroupUnclear, message);
}

pub fn roll_up_not_made(label: &str, reason: &str, checks: &mut Checks) {
    let label = shortened(label);
    checks.warn(
        WarningCode::RollUpLeftOut,
        format_args!("The roll-up \"{label}\" was not made, since {reason}."),
    );
}

pub fn total_not_rolled_up(label: &str, checks: &mut Checks) {
    let label = shortened(label);
    let message = format_args!("\"{label}\" was taken for a total of other markets, and is in no roll-up.");
    checks.warn(WarningCode::RollUpLeftOut, message);
}

pub fn firms_not_shown(count: usize, checks: &mut Checks) {
    let message = format_args!(
        "Every firm was counted, but each market lists only {count}; set `firms_shown` for more."
    );
    checks.warn(WarningCode::FirmsNotShown, message);
}

pub fn untested_markets(market_count: usize, tested_count: usize, checks: &mut Checks) {
    if market_count > 1 && tested_count < market_count {
        let message = "Markets with unlisted firms are left out of the tests between markets. To compare \
                       their largest firms, set `top_firm_count` to a number that each lists.";
        checks.warn(WarningCode::UnlistedFirms, message);
    }
}

pub fn review_unlisted_firms(result: &ConcentrationResult, checks: &mut Checks) {
    let has_unlisted = result.markets.iter().any(|market| market.unlisted.is_some());
    if has_unlisted || result.trend.iter().any(|row| row.hhi_bounds.is_some()) {
        let message = "Where firms are unlisted, the HHI and the concentration ratios are the least \
                       possible, and the other indices take those firms to be equal. The Gini coefficient \
                       and `cv_squared` have no bounds without `unlisted_count`, and the jackknife error and \
                       the changes between years are null.";
        checks.warn(WarningCode::UnlistedFirms, message);
    }
    for market in &result.markets {
        let label = || shortened(&market.market);
        if let Some(unlisted) = market.unlisted
            && let Some(hhi) = market.hhi_bounds
        {
            let message = format_args!(
                "In \"{}\", unlisted firms hold {}. If none has more than {}, the HHI is from {} to {}.",
                label(),
                rough_percent(unlisted.share),
                rough_percent(unlisted.largest_share),
                amount(hhi.least.round()),
                amount(hhi.greatest.round())
            );
            checks.warn(WarningCode::UnlistedFirms, message);
        }
        if let Some(answers) = market.merger.and_then(|screens| screens.answers)
            && MergerScreen::EACH.iter().any(|screen| screen.answer(&answers) == ScreenAnswer::CannotTell)
        {
            let message = format_args!(
                "In \"{}\", unlisted firms leave a screen open. Its flag is false, and its entry in \
                 `answers` is `cannot_tell`.",
                label()
            );
            checks.warn(WarningCode::ScreenUndecided, message);
        }
    }
}

pub fn unmatched_groups(unmatched: &[&str], row_count: usize, checks: &mut Checks) {
    let count = unmatched.len();
    let names = quoted_list(unmatched);
    let message =
        format_args!("{count} of the {row_count} rows of groups name a firm that has no premium: {names}.");
    checks.warn(WarningCode::UnmatchedGroups, message);
}

/// Warns of firms that were left out, and of figures that are missing or unreliable.
pub fn review_markets(result: &ConcentrationResult, has_base_year: bool, checks: &mut Checks) {
    let indices = result.markets.iter().filter_map(|market| market.firms.as_ref());
    let negatives: usize = indices.map(|firms| firms.negative_count).sum();
    if negatives > 0 {
        let message = format_args!(
            "Firms with a negative premium were left out ({negatives} in all); `dropped` lists them."
        );
        checks.warn(WarningCode::NegativePremiums, message);
    }
    if result.tests.as_ref().is_some_and(|tests| !tests.pairs.is_empty()) {
        let message = "The F test assumes normal firm sizes, and on skewed ones it finds differences that \
                       are not there about half the time. Prefer the jackknife test; on a whole market \
                       either is only descriptive.";
        checks.warn(WarningCode::FTestUnreliable, message);
    }
    if result.markets.iter().any(is_degenerate) {
        let message = "A market with equal firms has no proportions and is not tested; one with fewer than \
                       three has no jackknife error.";
        checks.warn(WarningCode::DegenerateMarket, message);
    }
    if has_base_year && result.markets.iter().any(|market| market.base_herfindahl.is_none()) {
        let message = "Some markets are not in the base year, so their comparisons with it are null.";
        checks.warn(WarningCode::MissingInBase, message);
    }
}

fn is_degenerate(market: &MarketConcentration) -> bool {
    let Some(top) = &market.top else { return false };
    let has_equal_firms = top.between_proportion.is_none();
    let has_too_few_firms = market.firms.is_some() && top.firm_count < FEWEST_FIRMS_FOR_JACKKNIFE;
    has_equal_firms || has_too_few_firms
}

pub fn limits_of_merger_screens(has_trend_base: bool, checks: &mut Checks) {
    let message = "The merger flags are rebuttable screens, not legal conclusions, and states vary. The NAIC \
                   act defines a market as one line in one state.";
    checks.warn(WarningCode::ScreensOnly, message);
    if !has_trend_base {
        let message =
            "The NAIC trend flags are null: they need a base year five to ten years before the year.";
        checks.warn(WarningCode::NoTrendRule, message);
    }
}
