//! The report.

use halley_method::reporting::{amount, rough_percent};
use halley_method::{Table, tagged};
use halley_report::{Axis, Chart, Colour, Columns, Exhibit, Figure, Mark, Report, Series};
use serde_json::json;

use super::{FirstYearOutcome, FundStrategy, ParticipatingPolicyResult, PolicyDesign};

const KINDS: [&str; 3] = ["Constant mix", "CPPI", "TIPP"];
const COLUMNS: Columns = Columns {
    keys: &["design", "level"],
    percents: &[
        "level",
        "participation",
        "*_weight",
        "*_floor",
        "fund_return",
        "expected_return*",
        "floor_breach*",
    ],
    keywords: &["strategy_type"],
    plain: &[],
    mixed: &[],
};

fn kind(design: &PolicyDesign) -> usize {
    match design.strategy {
        FundStrategy::ConstantMix(_) => 0,
        FundStrategy::Cppi(_) => 1,
        FundStrategy::Tipp(_) => 2,
    }
}

pub fn report(
    ParticipatingPolicyResult { policy, outcomes, best, trials }: &ParticipatingPolicyResult,
) -> Report {
    let mut figures = vec![
        Figure::new("Value of the policy", policy.value.value)
            .with_error(policy.value.standard_error)
            .with_note(format!("Without surrender: {}", amount(policy.value_without_surrender.value))),
        Figure::new("Economic capital", policy.economic_capital.value)
            .with_error(policy.economic_capital.standard_error)
            .with_note(format!("Own funds: {}", amount(policy.own_funds))),
        Figure::percent("Policyholder's expected return", policy.expected_return.value)
            .with_error(policy.expected_return.standard_error),
    ];
    figures.extend(best.map(|best| {
        let note =
            format!("{}, with {} participation", KINDS[kind(&best)], rough_percent(best.participation));
        Figure::new("Capital of the best fair design", best.economic_capital.value)
            .with_error(best.economic_capital.standard_error)
            .with_note(note)
    }));
    let line = |name, place, figure: fn(&FirstYearOutcome) -> f64| {
        Series::line(name, Colour::Nth(place), outcomes.iter().map(|at| [at.fund_return, figure(at)]))
    };
    let year = Chart::new("A year on", Axis::percent("The fund's return"), Axis::amount("Amount")).with([
        Series::zero_line(),
        line("The policy", 0, |at| at.value),
        line("Own funds", 1, |at| at.own_funds),
    ]);
    let point = |design: &PolicyDesign| [design.expected_return.value, design.economic_capital.value];
    let tried = |(place, name)| {
        Series::new(
            name,
            Colour::Nth(place),
            [Mark::Points(trials.iter().filter(|design| kind(design) == place).map(point).collect())],
        )
    };
    let search =
        Chart::new("Fair designs", Axis::percent("Policyholder's expected return"), Axis::amount("Capital"))
            .with(KINDS.into_iter().enumerate().map(tried))
            .with(best.map(|best| {
                Series::new(
                    "Chosen",
                    Colour::Nth(3),
                    [
                        Mark::Points(vec![point(&best)]),
                        Mark::Labels(vec![(point(&best), "Chosen".to_owned())]),
                    ],
                )
            }));
    let designs = [("As given", Some(policy)), ("Best", best.as_ref())]
        .into_iter()
        .filter_map(|(name, design)| Some(tagged(json!({"design": name}), design?)));
    let tables = vec![
        Exhibit::new("Designs", Table::new("designs", designs)),
        Exhibit::new("A year on", Table::new("outcomes", outcomes)),
        Exhibit::new("Designs tried", Table::new("trials", trials)).workbook_only(),
    ];
    Report::new(figures, vec![year, search], tables, &COLUMNS)
}
