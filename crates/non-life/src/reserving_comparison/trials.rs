//! Draws squares and feeds them to the estimators, in parallel blocks.

use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::Block;
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector;

use super::evidence::Evidence;
use super::known::{KnownTriangle, Shape};
use super::plan::{Plan, SimulatedSquares};
use super::squares;
use super::tally::{SquareBatch, Tally};

/// Each block has a random stream of its own, so changing this number changes every seeded result.
const SQUARES_PER_BLOCK: usize = 64;

/// Draws squares, hides the future of each, and tries the estimators on the rest.
///
/// The expected-loss methods see the premium E × (1 + bias) × exp(v·Z - v²/2), where E is the origin's
/// expected ultimate, Z is a standard normal draw, and the bias and the volatility v come from `prior_error`.
pub fn on_simulated_squares(
    plan: &Plan,
    simulated: &SimulatedSquares,
    context: &Context,
) -> Result<Evidence, Cancelled> {
    let simulator = &simulated.simulator;
    let origins = simulated.shape.origins();
    let shape = Shape::of_simulated(simulated.shape);
    let mut panel = plan.simulation_panel(simulated);
    panel.share_designs(&shape);

    // One pilot square, which is not scored, shows the tally how large the reserves usually are.
    let mut pilot_stream = context.named("pilot").stream(0);
    let expected_ultimates = squares::expected_ultimates(simulator, simulated.shape, &mut pilot_stream);
    let pilot_square = squares::draw(simulator, simulated.shape, &mut pilot_stream, context)?;
    let empty_tally = Tally::new(plan, true_reserves(&pilot_square, &shape));

    // The premiums have their own streams, so that changing `prior_error` leaves the squares as they were.
    let prior_streams = context.named("prior");
    let prior = plan.prior_error;

    let try_block = |mut block: Block| {
        let first_index = block.paths.start;
        let origin_count = origins * block.paths.len();
        let noise = draw_lognormals(origin_count, prior.volatility, &mut prior_streams.stream(first_index));

        let mut triangles = Vec::with_capacity(block.paths.len());
        let mut reserves = Vec::with_capacity(block.paths.len());
        for noise_by_origin in noise.chunks_exact(origins) {
            let square = squares::draw(simulator, simulated.shape, &mut block.stream, context)?;
            let origins = expected_ultimates.iter().zip(noise_by_origin);
            let premiums = origins.map(|(ultimate, noise)| ultimate * (1.0 + prior.bias) * noise).collect();
            triangles.push(KnownTriangle::from_square(&square, &shape, Some(premiums)));
            reserves.push(true_reserves(&square, &shape));
        }

        let batch = SquareBatch { first_index, triangles: &triangles, true_reserves: &reserves };
        let mut tally = empty_tally.clone();
        tally.add(plan, &panel, &batch, context)?;
        Ok(tally)
    };
    let mut total = empty_tally.clone();
    context.simulate(simulated.count, SQUARES_PER_BLOCK, try_block, |tally| total.merge(tally))?;
    Ok(total.into_evidence())
}

/// Draws factors exp(v·Z - v²/2) with the `volatility` v. Their mean is 1.
fn draw_lognormals(count: usize, volatility: f64, stream: &mut Stream) -> Vec<f64> {
    let mut factors = vec![0.0; count];
    stream.fill_normal(&mut factors);
    vector::update(&mut factors, [], |normal, []| volatility * (normal - 0.5 * volatility));
    vector::exp(&mut factors);
    factors
}

/// Sums each origin's hidden increments.
fn true_reserves(square: &[f64], shape: &Shape) -> Vec<f64> {
    let rows = square.chunks_exact(shape.ages).zip(&shape.row_lengths);
    rows.map(|(row, &known_ages)| row[known_ages..].iter().fold(0.0, |sum, increment| sum + increment))
        .collect()
}
