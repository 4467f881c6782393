//! Checks the request, builds its markets, and chooses the year to analyse and the year to compare it with.

use halley_method::vocabulary::check_one_of;
use halley_method::{Checks, ErrorCode};

use super::dimensions::{Dimensions, RollUp};
use super::given_totals::GivenTotals;
use super::groups::Parents;
use super::indices::IndexOptions;
use super::labels::{LabelId, Labels};
use super::markets::{FirmSums, Market, Markets, MarketsByYear};
use super::netting::{Netting, PremiumTable};
use super::owners::Owners;
use super::pair_tests::TestOptions;
use super::parties::KnownFirms;
use super::row_reader::{RowReader, rows_by_market};
use super::screens::{Rules, TREND_YEARS};
use super::{
    ConcentrationRequest, MarketConcentration, NegativePremiums, PremiumUnit, ScreenPoint, summaries,
    warnings,
};

/// A result lists every firm by default, unless the markets have more than this many between them.
const MOST_FIRMS_ALL_SHOWN: usize = 2_000_000;
/// The limit is lower in a survey of many markets or partners, whose point is not the list of firms.
const MOST_FIRMS_ALL_SHOWN_IN_SURVEY: usize = 200_000;
/// Past those limits, each market lists this many.
const FIRMS_SHOWN_OF_MANY: usize = 25;
static NO_MARKETS: Markets = Markets::new();

/// The number of pairs grows with the square of the number of markets. This many markets have 1,770 pairs.
const MAX_MARKETS_TESTED_BY_DEFAULT: usize = 60;

#[derive(Debug)]
pub struct Plan {
    /// The markets of every year. There are none if the request gives `summaries`.
    pub(super) years: MarketsByYear,
    /// The year to analyse, which is `None` if the premiums have no year.
    pub(super) year: Option<i32>,
    pub(super) base: Option<BaseYear>,
    /// The markets that were given as `summaries`, which need no further calculation.
    pub(super) summaries: Vec<MarketConcentration>,
    pub(super) indices: IndexOptions,
    pub(super) tests: Option<TestOptions>,
    /// The ids of the parties to the merger. There are none if no merger is screened.
    pub(super) parties: Vec<LabelId>,
    pub(super) partners_for: Option<LabelId>,
    pub(super) rules: Rules,
    /// The ids and the names to which the markets refer.
    pub(super) labels: Labels,
    pub(super) dimensions: Dimensions,
    pub(super) roll_ups: Vec<RollUp>,
    pub(super) negatives: NegativePremiums,
}

/// What the request's tables of premiums come to.
struct Premiums {
    years: MarketsByYear,
    year: Option<i32>,
    base: Option<BaseYear>,
    parties: Vec<LabelId>,
    partners_for: Option<LabelId>,
    labels: Labels,
}

/// The earlier year with which the year analysed is compared.
#[derive(Debug)]
pub(super) struct BaseYear {
    /// The year's number, if it is known.
    pub year: Option<i32>,
    pub markets: Markets,
}

pub fn build(request: &mut ConcentrationRequest, checks: &mut Checks) -> Option<Plan> {
    check_options(request, checks);
    let sources = [("premiums", request.premiums.is_some()), ("summaries", request.summaries.is_some())];
    check_one_of("", &sources, checks)?;
    let dimensions = Dimensions::new(request, checks);
    let Premiums { years, year, base, parties, partners_for, labels } =
        read_premiums(request, &dimensions, checks)?;
    let summaries = summaries::describe_all(request.summaries.as_deref().unwrap_or_default(), checks)?;

    let markets = years.get(&year).unwrap_or(&NO_MARKETS);
    let roll_ups = dimensions.roll_ups(request, markets, base.as_ref().map(|base| &base.markets), checks);
    let market_count = markets.len() + summaries.len();
    let has_tests = *request.pair_tests.get_or_insert(market_count <= MAX_MARKETS_TESTED_BY_DEFAULT);
    let tests = TestOptions { significance: request.significance, two_sided: request.two_sided };
    Some(Plan {
        indices: IndexOptions {
            concentration_ranks: request.concentration_ranks.clone(),
            top_firm_count: request.top_firm_count,
            set_sizes: request.set_sizes.clone(),
            firms_shown: firms_shown(request, markets, checks),
        },
        years,
        year,
        base,
        summaries,
        tests: has_tests.then_some(tests),
        parties,
        partners_for,
        rules: Rules::new(&request.thresholds),
        labels,
        dimensions,
        roll_ups,
        negatives: request.negative_premiums,
    })
}

fn read_premiums(
    request: &ConcentrationRequest,
    dimensions: &Dimensions,
    checks: &mut Checks,
) -> Option<Premiums> {
    let parents = Parents::new(request, checks);
    let rows = request.premiums.as_deref().unwrap_or_default();
    let base_rows = request.base_premiums.as_deref().unwrap_or_default();
    let markets = rows_by_market(rows, request.year, "/premiums", checks);
    let base_markets = rows_by_market(base_rows, request.base_year, "/base_premiums", checks);
    let year = request.year.or(markets.last_key_value().and_then(|(&(year, _), _)| year));
    if request.premiums.is_some() && !markets.keys().any(|&(known, _)| known == year) {
        checks.refuse("/year", ErrorCode::UnknownValue, "is not among the years of `premiums`");
    }

    let totals = request.market_totals.as_deref().unwrap_or_default();
    let mut netting = Netting {
        reader: RowReader::new(request.row_kinds.as_deref().unwrap_or_default(), checks),
        owners: Owners::new(&parents),
        given_totals: GivenTotals::new(totals, [&markets, &base_markets], year, checks),
        negatives: request.negative_premiums,
        listed_are_largest: request.listed_are_largest,
        sums: FirmSums::default(),
    };
    let unit = request.premiums_unit.unwrap_or(PremiumUnit::Money);
    let table = PremiumTable { pointer: "/premiums", rows, markets: &markets, unit, takes_totals: true };
    let base_table = PremiumTable {
        pointer: "/base_premiums",
        rows: base_rows,
        markets: &base_markets,
        unit: request.base_premiums_unit.unwrap_or(PremiumUnit::Money),
        // With no year of its own, a total is that of the year analysed.
        takes_totals: base_markets.keys().all(|(base_year, _)| base_year.is_some()),
    };
    let [mut years, base_years] = [table, base_table].map(|table| {
        check_table(&table, dimensions, &parents, checks);
        netting.markets_by_year(&table, checks)
    });
    netting.reader.check_row_kinds_match(checks);
    if request.premiums.is_some() && checks.fault_count() == 0 && !years.contains_key(&year) {
        checks.refuse("/premiums", ErrorCode::TooShort, "has only totals in the year analysed, and no firms");
    }
    let undated_base = add_base_years(&mut years, base_years, year, checks);
    let base = undated_base.or_else(|| choose_base_year(&years, year, request.base_year, checks));
    checks.passed().ok()?;

    let labels = netting.reader.labels;
    let mut parties = Vec::new();
    let mut partners_for = None;
    if request.merging_firms.is_some() || request.partners_for.is_some() {
        let owners = netting.owners.by_year.get(&year);
        let exact_labels = request.exact_labels == Some(true);
        let known = KnownFirms::new(&years[&year], owners, parents.in_year(year), &labels, exact_labels);
        parties =
            request.merging_firms.as_ref().map(|firms| known.parties(firms, checks)).unwrap_or_default();
        partners_for =
            request.partners_for.as_ref().and_then(|firm| known.find(firm, "/partners_for", checks));
    }
    Some(Premiums { years, year, base, parties, partners_for, labels })
}

/// Checks that each market has a label in every dimension, and that each year has groups of its own.
fn check_table(table: &PremiumTable, dimensions: &Dimensions, parents: &Parents, checks: &mut Checks) {
    let mut previous_year = None;
    for (&(year, label), indices) in table.markets {
        dimensions.check_label(label, || format!("{}/{}/market", table.pointer, indices[0]), checks);
        if let Some(year) = year
            && previous_year.replace(year) != Some(year)
            && let Some(used) = parents.year_used_for(Some(year)).filter(|&used| used != year)
        {
            warnings::groups_of_another_year(year, used, checks);
        }
    }
}

fn firms_shown(request: &ConcentrationRequest, markets: &Markets, checks: &mut Checks) -> usize {
    if let Some(count) = request.firms_shown {
        return count;
    }
    let is_survey = request.dimensions.is_some() || request.partners_for.is_some();
    let most = if is_survey { MOST_FIRMS_ALL_SHOWN_IN_SURVEY } else { MOST_FIRMS_ALL_SHOWN };
    if markets.values().map(Market::row_count).sum::<usize>() <= most {
        return usize::MAX;
    }
    warnings::firms_not_shown(FIRMS_SHOWN_OF_MANY, checks);
    FIRMS_SHOWN_OF_MANY
}

fn check_options(request: &ConcentrationRequest, checks: &mut Checks) {
    check_at_least_one(&request.concentration_ranks, "/concentration_ranks", checks);
    check_at_least_one(&request.set_sizes, "/set_sizes", checks);

    let thresholds = &request.thresholds;
    check_rising(&thresholds.naic_concentrated_points, "/thresholds/naic_concentrated_points", checks);
    check_rising(&thresholds.naic_other_points, "/thresholds/naic_other_points", checks);

    let fields_that_name_firms = [
        ("/base_premiums", request.base_premiums.is_some()),
        ("/merging_firms", request.merging_firms.is_some()),
        ("/groups", !request.groups.is_empty()),
        ("/market_totals", request.market_totals.as_ref().is_some_and(|totals| !totals.is_empty())),
        ("/dimensions", request.dimensions.is_some()),
        ("/roll_ups", request.roll_ups.as_ref().is_some_and(|roll_ups| !roll_ups.is_empty())),
        ("/partners_for", request.partners_for.is_some()),
    ];
    for (pointer, is_given) in fields_that_name_firms {
        if is_given && request.summaries.is_some() {
            checks.refuse(pointer, ErrorCode::Conflict, "needs `premiums`, since `summaries` name no firms");
        }
    }
}

fn check_at_least_one(counts: &[usize], pointer: &str, checks: &mut Checks) {
    if let Some(index) = counts.iter().position(|&count| count == 0) {
        checks.refuse(&format!("{pointer}/{index}"), ErrorCode::OutOfRange, "is 0; it must be at least 1");
    }
}

fn check_rising(points: &[ScreenPoint], pointer: &str, checks: &mut Checks) {
    if !points.is_sorted_by(|earlier, later| earlier.larger < later.larger) {
        checks.refuse(pointer, ErrorCode::Conflict, "must be in rising order of `larger`");
    }
}

/// Adds the years of `base_premiums` to those of `premiums`.
///
/// If either table has no years, the two cannot share a calendar. The markets of `base_premiums` are then
/// returned as the base year.
fn add_base_years(
    years: &mut MarketsByYear,
    base_years: MarketsByYear,
    year_analysed: Option<i32>,
    checks: &mut Checks,
) -> Option<BaseYear> {
    let mut undated_base = None;
    for (base_year, markets) in base_years {
        match (base_year, year_analysed) {
            (Some(base), Some(year)) if base >= year => {
                let complaint = format_args!("is {base}; it must be before the year, {year}");
                checks.refuse("/base_year", ErrorCode::OutOfRange, complaint);
            }
            (Some(_), Some(_)) if years.contains_key(&base_year) => {
                checks.refuse("/base_premiums", ErrorCode::Conflict, "repeats a year that is in `premiums`");
            }
            (Some(_), Some(_)) => {
                years.insert(base_year, markets);
            }
            _ => undated_base = Some(BaseYear { year: base_year, markets }),
        }
    }
    undated_base
}

/// The base year is the one requested. By default it is the earliest that the NAIC trend rule can reach, or
/// else the nearest.
fn choose_base_year(
    years: &MarketsByYear,
    year_analysed: Option<i32>,
    requested: Option<i32>,
    checks: &mut Checks,
) -> Option<BaseYear> {
    let known_years = years.keys().filter_map(|&year| year);
    let earlier_years: Vec<i32> =
        known_years.filter(|&base| year_analysed.is_some_and(|year| base < year)).collect();

    let base = match requested {
        Some(base) if earlier_years.contains(&base) => base,
        Some(base) => {
            let complaint = format_args!(
                "is {base}; it must be a year in `premiums` or `base_premiums`, before the year analysed"
            );
            checks.refuse("/base_year", ErrorCode::OutOfRange, complaint);
            return None;
        }
        None => {
            let furthest_back = year_analysed? - TREND_YEARS.end();
            let earliest_in_reach = earlier_years.iter().find(|&&base| base >= furthest_back);
            *earliest_in_reach.or(earlier_years.last())?
        }
    };
    Some(BaseYear { year: Some(base), markets: years[&Some(base)].clone() })
}

impl Plan {
    /// Whether the base year lies as far back as the NAIC trend rule requires.
    pub(super) fn has_trend_base(&self) -> bool {
        match (self.year, self.base_year()) {
            (Some(year), Some(base)) => TREND_YEARS.contains(&(year - base)),
            _ => false,
        }
    }

    pub(super) fn base_year(&self) -> Option<i32> {
        self.base.as_ref()?.year
    }

    /// The markets of the year analysed.
    pub(super) fn markets(&self) -> &Markets {
        self.years.get(&self.year).unwrap_or(&NO_MARKETS)
    }

    pub(super) fn base_markets(&self) -> Option<&Markets> {
        self.base.as_ref().map(|base| &base.markets)
    }

    pub(super) fn base_market(&self, label: &str) -> Option<&Market> {
        self.base_markets()?.get(label)
    }

    /// The market in the base year, if the NAIC trend rule can use that year.
    pub(super) fn trend_base(&self, label: &str) -> Option<&Market> {
        if self.has_trend_base() { self.base_market(label) } else { None }
    }

    pub(super) fn has_only_shares(&self) -> bool {
        self.markets().values().any(|market| market.has_only_shares)
    }
}
