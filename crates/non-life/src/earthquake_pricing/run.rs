//! From losses to a rate.

use halley_method::{Checks, Context, Failure, WarningCode};

use super::plan::{Plan, Source};
use super::{EarthquakePricingResult, event_losses, year_losses};

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<EarthquakePricingResult, Failure> {
    let exceedance = match &plan.source {
        Source::Events(events) => Some(event_losses::analyse(events, &plan.asked, context)?),
        Source::Years(years) => Some(year_losses::analyse(years, &plan.asked, context)?),
        _ => None,
    };
    let (expected_annual_loss, insured_value) = match &plan.source {
        Source::Total(loss) => (*loss, plan.insured_value),
        Source::Locations(locations) => Some(locations.totals()).unzip(),
        _ => (exceedance.as_ref().map(|losses| losses.average_annual_loss.value), plan.insured_value),
    };
    let layers = exceedance.iter().flat_map(|losses| &losses.layers);
    let net_reinsurance_cost = plan.net_reinsurance_cost.or(layers
        .filter_map(|layer| Some(layer.expected_premium? - layer.expected_recovery))
        .reduce(|a, b| a + b));
    if net_reinsurance_cost.is_some_and(|cost| cost < 0.0) {
        checks.warn(WarningCode::NegativeReinsuranceCost, "The reinsurance is expected to recover more than it costs, which lowers the rate. Check the premiums.");
    }
    let indication = expected_annual_loss
        .zip(insured_value)
        .map(|(loss, value)| plan.loadings.indicate(loss, value, net_reinsurance_cost.unwrap_or_default()));
    let zoning = if let (Source::Locations(locations), Some(indication)) = (&plan.source, &indication) {
        Some(locations.zoning(indication, context)?)
    } else {
        None
    };
    Ok(EarthquakePricingResult {
        model: plan.model.clone(),
        expected_annual_loss,
        insured_value,
        net_reinsurance_cost,
        indication,
        reinsurance: plan.reinsurance,
        profit: plan.profit.clone(),
        zoning,
        exceedance,
    })
}
