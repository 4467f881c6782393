//! The released types of `halley::methods`.

use halley::methods::*;
use serde_json::Value;

released_structs! {
    Bin: Document + Copy { from: f64, to: f64, probability: f64 }
    Cancelled: Debug + Clone + Copy + PartialEq + Eq + Error {}
    ComputePool: Debug {}
    Control: Debug + Default {}
    Cost: Debug + Clone + Copy + PartialEq { seconds: f64, bytes: f64 }
    Distribution: Document {
        paths: Option<usize>, mean: f64, mean_standard_error: f64, standard_deviation: f64,
        standard_deviation_standard_error: f64, levels: Vec<DistributionLevel>,
    }
    DistributionLevel: Document {
        level: f64, quantile: f64, quantile_standard_error: f64, quantile_low: f64, quantile_high: f64,
        upper_tail_mean: f64, upper_tail_mean_standard_error: f64, lower_tail_mean: f64,
        lower_tail_mean_standard_error: f64,
    }
    Example: Debug + Clone + Copy { name: &'static str, summary: &'static str, request: &'static str }
    FieldError: Document + Eq {
        pointer: String, code: String, message: String, parameter: Option<String>, row: Option<usize>,
        column: Option<String>,
    }
    Figure: Document { label: String, value: Value, standard_error: Option<f64>, note: Option<String> }
    Limits: Debug + Clone + Copy + PartialEq + Eq + Serialize + DeserializeOwned {
        work_seconds: u64, memory_mib: u64, nesting: usize,
    }
    MethodInfo: Debug + Clone + Copy {
        name: &'static str, title: &'static str, family: Family, summary: &'static str,
        examples: &'static [Example], tables: &'static [&'static str],
    }
    Refusal: Debug + Clone + PartialEq + Eq + Error { errors: Vec<FieldError> }
    Report: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned {}
    SimulatedValue: Document + Copy + Default { value: f64, standard_error: f64 }
    Table: Debug + Clone + PartialEq + Serialize + DeserializeOwned {
        name: String, columns: Vec<String>, rows: Vec<Vec<Value>>,
    }
    Warning: Document + Eq { code: String, message: String }
}

released_enums! {
    Failure: Debug + Clone + PartialEq + Eq + Error { Refused(Refusal), Cancelled(Cancelled) }
    Family: Document + Copy + Eq { Life, NonLife, Pension, Mortality, Investment }
}
