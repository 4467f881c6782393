//! Lays the result out as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde_json::json;

use crate::pension_valuation::PensionValuationResult;

pub const COLUMNS: Columns = Columns {
    keys: &["status", "group", "assumption", "cause", "id", "year", "time"],
    percents: &["shift", "share"],
    keywords: &["status", "assumption", "cause"],
    plain: &["year", "age"],
    mixed: &[],
};

pub fn tables(result: &PensionValuationResult) -> Vec<Exhibit> {
    let statuses = result.by_status.iter().map(|row| tagged(json!({"status": row.status}), &row.value));
    let total = tagged(json!({"status": "total"}), &result.total);
    let groups =
        result.groups.iter().map(|group| tagged(json!({"group": group.keys.join(" / ")}), &group.value));
    let trace = Table::gathered("trace", &result.traces, |trace| (json!({"id": trace.id}), &trace.years));

    let mut exhibits = vec![
        Exhibit::new("Values by status", Table::new("statuses", statuses.chain([total]))),
        Exhibit::new("Values by group", Table::new("groups", groups)),
        Exhibit::new("Sensitivities", Table::new("sensitivities", &result.sensitivities)),
    ];
    if let Some(change) = &result.gain_and_loss {
        let opening = json!({"cause": "opening", "change": null, "balance": change.opening});
        let rows = std::iter::once(opening).chain(change.steps.iter().map(|step| json!(step)));
        exhibits.push(Exhibit::new("Gain and loss", Table::new("gain_and_loss", rows)));
    }
    exhibits.extend([
        Exhibit::new("Benefits by year", Table::new("years", &result.years)),
        Exhibit::new("Projections", Table::new("projections", &result.projections)).workbook_only(),
        Exhibit::new("Cash flows", Table::new("cash_flows", &result.cash_flows)).workbook_only(),
        Exhibit::new("Cash flows by year", Table::new("yearly_cash_flows", &result.yearly_cash_flows))
            .workbook_only(),
        Exhibit::new("Trace", trace).workbook_only(),
    ]);
    exhibits
}
