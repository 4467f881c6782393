//! Errors of fitted or forecast rates.

use super::{BandErrors, ErrorScores, ForecastErrors, YearErrors};

const BAND_YEARS: u32 = 10;

impl ErrorScores {
    pub(super) fn of(estimates: &[f64], observed: &[f64]) -> Self {
        let mean = |term: fn(f64, f64) -> f64| {
            estimates.iter().zip(observed).map(|(&estimate, &observed)| term(estimate, observed)).sum::<f64>()
                / observed.len() as f64
        };
        Self {
            rmse: mean(|estimate, observed| (estimate - observed).powi(2)).sqrt(),
            mae: mean(|estimate, observed| (estimate - observed).abs()),
            log_rmse: Some(mean(|estimate, observed| (estimate / observed).ln().powi(2)).sqrt())
                .filter(|error| error.is_finite()),
        }
    }

    fn mean(yearly: &[Self]) -> Self {
        let count = yearly.len() as f64;
        Self {
            rmse: yearly.iter().map(|year| year.rmse).sum::<f64>() / count,
            mae: yearly.iter().map(|year| year.mae).sum::<f64>() / count,
            log_rmse: yearly.iter().map(|year| year.log_rmse).sum::<Option<f64>>().map(|total| total / count),
        }
    }
}

impl ForecastErrors {
    /// `estimates` are of the last years of `observed`, which starts at `first_year` and `first_age`.
    pub(super) fn new(
        estimates: &[Vec<f64>],
        observed: &[Vec<f64>],
        first_year: i32,
        first_age: u32,
    ) -> Self {
        let skipped = observed.len() - estimates.len();
        let yearly = |ages: &[u32]| {
            let places = (ages[0] - first_age) as usize..=(ages[ages.len() - 1] - first_age) as usize;
            estimates
                .iter()
                .zip(&observed[skipped..])
                .map(|(estimates, observed)| {
                    ErrorScores::of(&estimates[places.clone()], &observed[places.clone()])
                })
                .collect::<Vec<_>>()
        };
        let ages: Vec<u32> = (first_age..).take(observed[0].len()).collect();
        let band = |ages: &[u32]| BandErrors {
            first_age: ages[0],
            last_age: ages[ages.len() - 1],
            errors: ErrorScores::mean(&yearly(ages)),
        };
        let whole = yearly(&ages);
        Self {
            overall: ErrorScores::mean(&whole),
            years: (first_year + skipped as i32..)
                .zip(whole)
                .map(|(year, errors)| YearErrors { year, errors })
                .collect(),
            age_bands: ages.chunk_by(|a, b| a / BAND_YEARS == b / BAND_YEARS).map(band).collect(),
        }
    }
}
