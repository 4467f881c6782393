//! Reserves that lean on an expected ultimate: Bornhuetter-Ferguson, Benktander and Cape Cod.

#[derive(Debug, Clone, Copy)]
pub struct Origin {
    pub latest: f64,
    pub to_ultimate: f64,
    pub premium: f64,
    /// Origin periods since the first origin.
    pub position: i32,
}

impl Origin {
    /// (1 - 1/cdf) × premium × loss ratio.
    pub fn bornhuetter_ferguson(&self, loss_ratio: f64) -> f64 {
        self.unreported() * self.premium * loss_ratio
    }

    /// Bornhuetter-Ferguson again, with its own ultimate as the prior.
    pub fn benktander(&self, loss_ratio: f64) -> f64 {
        self.unreported() * (self.latest + self.bornhuetter_ferguson(loss_ratio))
    }

    fn unreported(&self) -> f64 {
        1.0 - self.to_ultimate.recip()
    }
}

/// Each origin's loss ratio by the generalised Cape Cod (Gluck, 1997): losses trended to that origin
/// over used-up premium, both weighted by decay^distance.
pub fn cape_cod_ratios(origins: &[Origin], trend: f64, decay: f64) -> Vec<f64> {
    let ratio = |target: &Origin| {
        let (losses, used_premium) = origins.iter().fold((0.0, 0.0), |(losses, used), origin| {
            let distance = target.position - origin.position;
            let weight = decay.powi(distance.abs());
            (
                losses + weight * origin.latest * (1.0 + trend).powi(distance),
                used + weight * origin.premium / origin.to_ultimate,
            )
        });
        losses / used_premium
    };
    if trend == 0.0 && decay == 1.0 {
        vec![ratio(&origins[0]); origins.len()]
    } else {
        origins.iter().map(ratio).collect()
    }
}
