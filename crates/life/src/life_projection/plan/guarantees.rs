//! Checks the field `guarantees`.

use halley_method::vocabulary::check_one_of;
use halley_method::{Checks, ErrorCode, Records};

use crate::life_projection::GuaranteeScenarios;

const USUAL_PATHS: usize = 1000;

#[derive(Debug)]
pub struct GuaranteePlan {
    pub source: ScenarioSource,
    pub is_antithetic: bool,
}

#[derive(Debug)]
pub enum ScenarioSource {
    Drawn { volatility: f64, paths: usize },
    Uploaded(Records),
}

impl GuaranteePlan {
    pub fn new(settings: &mut GuaranteeScenarios, checks: &mut Checks) -> Option<Self> {
        let sources =
            [("volatility", settings.volatility.is_some()), ("scenarios", settings.scenarios.is_some())];
        check_one_of("/guarantees", &sources, checks)?;
        let is_antithetic = *settings.antithetic.get_or_insert(settings.volatility.is_some());
        if let Some(records) = &settings.scenarios {
            if settings.simulation.is_some() {
                checks.refuse(
                    "/guarantees/simulation",
                    ErrorCode::Conflict,
                    "is only for `volatility`, and not for `scenarios`",
                );
            }
            if let Some(row) = records.column("discount_factor").and_then(|column| column.first_blank) {
                let pointer = format!("/guarantees/scenarios/{row}/discount_factor");
                checks.refuse(
                    &pointer,
                    ErrorCode::MissingField,
                    "is blank; give it in every row, or in none",
                );
            }
            return Some(Self { source: ScenarioSource::Uploaded(records.clone()), is_antithetic });
        }

        let simulation = settings.simulation.get_or_insert_default();
        let paths = simulation.fill_in_paths(USUAL_PATHS, &[]);
        if simulation.inner_paths.is_some() {
            checks.refuse(
                "/guarantees/simulation/inner_paths",
                ErrorCode::Conflict,
                "is not used, since nothing is nested",
            );
        }
        if is_antithetic && (paths % 2 == 1 || paths < 4) {
            let complaint = format!("is {paths}; with `antithetic` it must be even, and at least 4");
            checks.refuse("/guarantees/simulation/paths", ErrorCode::OutOfRange, complaint);
        }
        Some(Self {
            source: ScenarioSource::Drawn { volatility: settings.volatility?, paths },
            is_antithetic,
        })
    }

    pub fn is_drawn(&self) -> bool {
        matches!(self.source, ScenarioSource::Drawn { .. })
    }

    /// There are no more scenarios than this.
    pub fn most_scenarios(&self) -> usize {
        match &self.source {
            ScenarioSource::Drawn { paths, .. } => *paths,
            ScenarioSource::Uploaded(records) => records
                .rows()
                .div_ceil(records.column("month").map_or(1, |months| months.greatest as usize + 1)),
        }
    }

    /// The number of returns in all the scenarios together, for a book that lasts this many months.
    pub fn scenario_months(&self, months: f64) -> f64 {
        match &self.source {
            ScenarioSource::Drawn { paths, .. } => *paths as f64 * months,
            ScenarioSource::Uploaded(records) => 2.0 * records.rows() as f64,
        }
    }
}
