//! Random books of claims, and random judgements about them.

use halley_testkit::simulation::Dice;
use serde_json::{Value, json};

pub const FIRST_YEAR: usize = 2015;
const YEARS: usize = 9;

/// Nine accident years, with their claims at the end of every quarter for ten years.
pub struct Book {
    name: &'static str,
    /// The paid and the incurred claims, by origin and quarter.
    claims: Vec<Vec<[f64; 2]>>,
}

impl Book {
    /// An odd book has years with no claims, and recoveries that take some totals below zero.
    pub fn random(name: &'static str, seed: u64, is_odd: bool) -> Self {
        let mut random = Dice::new(seed);
        let speed = 0.08 + 0.2 * random.uniform();
        let mut claims = Vec::new();
        for _ in 0..YEARS {
            let size = if is_odd && random.uniform() < 0.2 { 0.0 } else { 1000.0 * (0.5 + random.uniform()) };
            let mut paid = 0.0;
            let mut row = Vec::new();
            for quarter in 0..40 {
                let left = (-speed * f64::from(quarter)).exp();
                let noise = if is_odd { 1.0 + 2.5 * random.normal() } else { 0.3 + 1.4 * random.uniform() };
                paid += size * speed * left * noise;
                row.push([paid, paid + size * left * (0.3 + 0.2 * random.uniform())]);
            }
            claims.push(row);
        }
        Self { name, claims }
    }

    /// The share of a book without noise that is paid this many months after an origin starts.
    pub fn share_paid(months: usize) -> f64 {
        let progress = (months as f64 / 72.0).min(1.0);
        progress * progress * (3.0 - 2.0 * progress)
    }

    /// Every origin pays on the one curve of [`Self::share_paid`].
    pub fn without_noise() -> Self {
        let row = |year: usize| {
            let ultimate = 1000.0 + 100.0 * year as f64;
            (1..=40).map(|quarter| [ultimate * Self::share_paid(3 * quarter), ultimate]).collect()
        };
        Self { name: "A", claims: (0..YEARS).map(row).collect() }
    }

    /// The yearly triangle after this many quarters, whose ages are 9, 21, 33 and so on at 30 September.
    pub fn cells(&self, quarters: usize) -> Vec<Value> {
        let mut cells = Vec::new();
        for (year, row) in self.claims.iter().enumerate().take(quarters.div_ceil(4)) {
            for quarter in ((quarters - 1) % 4..quarters - 4 * year).step_by(4) {
                let [paid, incurred] = row[quarter];
                let reported = 100.0 - 50.0 / (quarter + 1) as f64 + year as f64;
                cells.push(json!({
                    "segment": self.name,
                    "origin": FIRST_YEAR + year,
                    "development": 3 * (quarter + 1),
                    "paid": paid,
                    "incurred": incurred,
                    "reported_count": reported,
                    "closed_count": reported * (1.0 - 0.8f64.powi(quarter as i32 + 1)),
                    "premium": 1400 + 50 * year,
                }));
            }
        }
        cells
    }
}

/// A request for some books after this many quarters, with no judgements.
pub fn request_for(books: &[&Book], quarters: usize) -> Value {
    let cells: Vec<Value> = books.iter().flat_map(|book| book.cells(quarters)).collect();
    json!({"cumulative": true, "part_premium": "whole", "triangle": cells})
}

/// Judgements of every kind, which suit any book that has at least six years after this many quarters.
pub fn random_judgements(seed: u64, quarters: usize) -> Value {
    let mut random = Dice::new(seed);
    let mut one_of = |choices: Value| {
        let choices = choices.as_array().unwrap().clone();
        choices[(random.uniform() * choices.len() as f64) as usize].clone()
    };
    let age = |step: usize| 3 * ((quarters - 1) % 4 + 1) + 12 * step;
    let methods = json!([
        "latest",
        "chain_ladder",
        "bornhuetter_ferguson",
        "benktander",
        "cape_cod",
        "expected_loss",
        "additive"
    ]);
    let measures = json!(["paid", "incurred"]);
    json!({
        "expected_loss_ratio": one_of(json!([0.6, 0.75])),
        "priors": [{"origin": FIRST_YEAR + 5, "ultimate": one_of(json!([900, 1200]))}],
        "patterns": [
            {
                "average": one_of(json!(["volume", "simple", "regression"])),
                "latest_periods": one_of(json!([null, 3, 4])),
                "drop_high": one_of(json!([0, 1])),
                "drop_low": one_of(json!([0, 0, 1])),
            },
            {
                "measure": "paid",
                "tail_factor": one_of(json!([1, 1.04])),
                "tail_decay": one_of(json!([null, 0.5])),
            },
        ],
        "exclude": [{"origin": FIRST_YEAR + 1, "development": age(1)}],
        "selected_factors": [{
            "measure": one_of(measures.clone()),
            "development": age(2),
            "factor": one_of(json!([0.98, 1.15])),
        }],
        "settings": [{
            "cape_cod_trend": one_of(json!([0, 0.03])),
            "cape_cod_decay": one_of(json!([0, 0.7, 1])),
        }],
        "selections": [
            {"method": "chain_ladder", "measure": one_of(measures.clone())},
            {"up_to_development": 36, "method": one_of(methods), "measure": one_of(measures), "weight": 0.7},
            {"up_to_development": 36, "method": "case_outstanding", "measure": "incurred", "weight": 0.3},
            {"origin": FIRST_YEAR + 2, "ultimate": 1100, "weight": 0.5},
            {"origin": FIRST_YEAR + 2, "method": "benktander", "measure": "paid", "weight": 0.5},
        ],
        "curve": {"flat_rate": one_of(json!([0.02, 0.05]))},
    })
}
