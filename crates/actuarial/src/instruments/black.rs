//! Black's formula.

use halley_numerics::laws::normal;

/// E[(F - strike)⁺] for a lognormal F with mean exp(`log_forward`) and sd(ln F) = `deviation`:
/// f·N(d₁) - K·N(d₁ - s), with d₁ = ln(f/K)/s + s/2.
pub fn call(log_forward: f64, strike: f64, deviation: f64) -> f64 {
    let forward = log_forward.exp();
    if strike <= 0.0 || deviation == 0.0 {
        return (forward - strike).max(0.0);
    }
    let upper = (log_forward - strike.ln()) / deviation + 0.5 * deviation;
    forward * normal::cdf(upper) - strike * normal::cdf(upper - deviation)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_standard_at_the_money_price() {
        // Spot and strike 100, rate 5%, volatility 20%, one year: 10.4506.
        let price = (-0.05f64).exp() * call(100f64.ln() + 0.05, 100.0, 0.2);
        assert!((price - 10.4506).abs() < 5e-5);
    }

    #[test]
    fn degenerate_calls_are_worth_their_payoff() {
        assert_eq!([call(0.0, -0.5, 0.2), call(0.0, 0.75, 0.0), call(0.0, 1.0, 0.0)], [1.5, 0.25, 0.0]);
    }
}
