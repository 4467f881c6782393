//! Equal panels of Gauss-Legendre nodes, for interpolating and integrating a tabulated function.

use std::ops::Range;
use std::sync::LazyLock;

use nalgebra::SMatrix;

/// Nodes in a panel.
pub const ORDER: usize = 8;

/// The Gauss-Legendre nodes on [0, 1].
const NODES: [f64; ORDER] = [
    0.019855071751231912,
    0.10166676129318664,
    0.2372337950418355,
    0.4082826787521751,
    0.5917173212478248,
    0.7627662049581645,
    0.8983332387068134,
    0.9801449282487681,
];

/// Column k holds the coefficients of the polynomial that is 1 at node k and 0 at the others: as a
/// polynomial in x, and as one in x².
static LAGRANGE: LazyLock<[SMatrix<f64, ORDER, ORDER>; 2]> = LazyLock::new(|| {
    [1, 2].map(|stride| {
        let powers =
            SMatrix::<f64, ORDER, ORDER>::from_fn(|node, power| NODES[node].powi(stride * power as i32));
        powers.try_inverse().expect("distinct nodes give an invertible matrix")
    })
});

#[derive(Debug, Clone, Copy)]
pub struct Panels {
    pub start: f64,
    pub width: f64,
    pub count: usize,
    /// If integrands are x^power times an even function of x - start in the first panel: that power,
    /// above -1. Near -1 the integral magnifies any error at the start, which the even basis keeps tiny.
    pub first_power: Option<f64>,
}

impl Panels {
    pub fn nodes(&self) -> Vec<f64> {
        let in_panel = |panel: usize| NODES.map(|node| self.start + self.width * (panel as f64 + node));
        (0..self.count).flat_map(in_panel).collect()
    }

    /// Indices of the nodes in the panels that touch `from..to`.
    pub fn nodes_between(&self, from: f64, to: f64) -> Range<usize> {
        self.locate(from).0 * ORDER..(self.locate(to).0 + 1) * ORDER
    }

    /// The function with these `values` at the nodes, at `x`; level beyond the panels.
    pub fn interpolate(&self, values: &[f64], x: f64) -> f64 {
        let (panel, position) = self.locate(x);
        let values = &values[panel * ORDER..][..ORDER];
        // Relative to the first value, since the monomial coefficients are large and cancel.
        let coefficients =
            LAGRANGE[0] * SMatrix::<f64, ORDER, 1>::from_fn(|node, _| values[node] - values[0]);
        values[0] + coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * position + coefficient)
    }

    /// Weights on every node's value for the integral from the start to `end`, which may fall inside
    /// a panel. Two such rules integrate a function with a kink as accurately as a smooth one.
    pub fn weights_up_to(&self, end: f64) -> Vec<f64> {
        let (last, position) = self.locate(end);
        let whole = self.unit_weights(1.0, None);
        let panel_weights = |panel: usize| match panel {
            _ if panel > last => [0.0; ORDER],
            0 => self.unit_weights(if last == 0 { position } else { 1.0 }, self.first_power),
            _ if panel == last => self.unit_weights(position, None),
            _ => whole,
        };
        (0..self.count).flat_map(panel_weights).collect()
    }

    /// ∫₀^end L_k(x)·(x/x_k)^power dx for each node k, scaled to the panel's width.
    fn unit_weights(&self, end: f64, power: Option<f64>) -> [f64; ORDER] {
        let (stride, power) = power.map_or((1, 0.0), |power| (2, power));
        let integrals = SMatrix::<f64, 1, ORDER>::from_fn(|_, degree| {
            let exponent = (stride * degree) as f64 + power + 1.0;
            end.powf(exponent) / exponent
        });
        let weights = integrals * LAGRANGE[stride - 1];
        std::array::from_fn(|node| self.width * weights[node] / NODES[node].powf(power))
    }

    /// The panel that holds `x`, and the position within it from 0 to 1.
    fn locate(&self, x: f64) -> (usize, f64) {
        let along = ((x - self.start) / self.width).clamp(0.0, self.count as f64);
        let panel = (along as usize).min(self.count - 1);
        (panel, along - panel as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_and_integrates_a_smooth_function() {
        let panels = Panels { start: 1.0, width: 0.5, count: 4, first_power: None };
        let values: Vec<f64> = panels.nodes().into_iter().map(f64::sin).collect();
        assert!((panels.interpolate(&values, 2.2) - 2.2f64.sin()).abs() < 1e-10);
        let integral: f64 =
            panels.weights_up_to(2.2).iter().zip(values).map(|(weight, value)| weight * value).sum();
        assert!((integral - (1f64.cos() - 2.2f64.cos())).abs() < 1e-9);
    }

    #[test]
    fn integrates_a_singularity_at_the_start() {
        let panels = Panels { start: 0.0, width: 0.5, count: 8, first_power: Some(-0.5) };
        let weighted = panels.weights_up_to(9.0).into_iter().zip(panels.nodes());
        let integral: f64 = weighted.map(|(weight, x)| weight * (1.0 + x * x) / x.sqrt()).sum();
        assert!((integral - (4.0 + 64.0 / 5.0)).abs() < 1e-9);
    }
}
