"""The four studies of reserving methods, beside NumPy working on 100 squares at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .measure import agree, compare, fastest, halley, on_one_core

Array = NDArray[np.float64]
Model = dict[str, Any]
SIDE, BATCH, SQUARES = 11, 100, 20_000
ESTIMATORS = ["loss_development", "buhlmann", "regression_1", "regression_2", "regression_3"]
ORIGIN, AGE = np.indices((SIDE, SIDE))
KNOWN = ORIGIN + AGE < SIDE


def by_origin(counts: NDArray[np.int64], claims: Array) -> Array:
    """Sums each origin's run of claims. With 100 expected, no origin is ever empty."""
    return np.add.reduceat(claims, np.cumsum(counts) - counts).reshape(BATCH, SIDE)


def ultimates(model: Model, chance: Generator) -> Array:
    counts = chance.poisson(model["claim_count_mean"], BATCH * SIDE)
    claims = np.exp(chance.normal(model["severity_log_mean"], model["severity_log_deviation"], counts.sum()))
    return np.asarray(by_origin(counts, claims) * (1 + model["inflation"]) ** np.arange(SIDE))[..., None]


def reporting_factor(model: Model, chance: Generator) -> Array:
    steps = model["step_base"] + model["step_uniform"] * chance.random((BATCH, SIDE, SIDE - 1))
    unreported = np.exp(-np.cumsum(steps + model["step_log"] * np.log(np.arange(1, SIDE)), axis=2))
    return np.asarray(-np.diff(unreported, prepend=1, append=0) * ultimates(model, chance))


def backward_factor(model: Model, chance: Generator) -> Array:
    logs = chance.normal(model["log_factor_means"], model["log_factor_deviations"], (BATCH, SIDE, SIDE - 1))
    developed = np.exp(-np.cumsum(logs[..., ::-1], axis=2)[..., ::-1])
    return np.asarray(np.diff(developed, prepend=0, append=1) * ultimates(model, chance))


def changing_severity(model: Model, chance: Generator) -> Array:
    counts = chance.poisson(model["claim_count_mean"], BATCH * SIDE)
    sizes, report_delays, settlement_delays = chance.standard_exponential((3, counts.sum()))
    reported = chance.random(len(sizes)) + model["report_delay_mean"] * report_delays
    settled = reported + model["settlement_delay_mean"] * settlement_delays
    worth, growing = np.exp(sizes / (model["pareto_shape"] + model["shape_step"])) - 1, np.arange(len(sizes))
    cumulative, growth = np.empty((BATCH, SIDE, SIDE)), 1 + model["inflation"]
    for age in range(SIDE):
        growing = growing[settled[growing] >= age + 1]
        worth[growing] = np.exp(sizes[growing] / (model["pareto_shape"] - model["shape_step"] * age)) - 1
        known = worth * (reported < age + 1) if age + 1 < SIDE else worth
        scale = (model["pareto_scale"] + model["scale_step"] * age) * growth**age
        cumulative[..., age] = scale * by_origin(counts, known)
    return np.asarray(np.diff(cumulative, prepend=0) * growth**ORIGIN)


def pentikainen_rantala(model: Model, chance: Generator) -> Array:
    mean, index, rate = model["inflation"], np.ones((BATCH, 2 * SIDE - 1)), np.full(BATCH, model["inflation"])
    for period, shock in enumerate(chance.normal(0, model["inflation_volatility"], (2 * SIDE - 2, BATCH))):
        rate = np.maximum(mean + model["inflation_persistence"] * (rate - mean) + shock, model["inflation_floor"])
        index[:, period + 1] = index[:, period] * (1 + rate)
    errors = chance.normal(0, model["reporting_volatility"], (BATCH, SIDE, SIDE))
    for age in range(1, SIDE):
        errors[..., age] += model["reporting_persistence"] * errors[..., age - 1]
    expected = model["first_year_losses"] * (1 + model["exposure_growth"]) ** ORIGIN * model["pattern"]
    return np.asarray(expected * index[:, ORIGIN + AGE] * (1 + errors))


SIMULATORS = [reporting_factor, backward_factor, changing_severity, pentikainen_rantala]


def loss_development(squares: Array) -> Array:
    cumulative = np.cumsum(squares, axis=2)
    factors = (cumulative[..., 1:] / cumulative[..., :-1] * KNOWN[:, 1:]).sum(axis=1) / KNOWN[:, 1:].sum(axis=0)
    to_ultimate = np.c_[np.ones(BATCH), np.cumprod(factors[:, ::-1], axis=1)]
    return np.asarray(cumulative[:, np.arange(SIDE), np.arange(SIDE)[::-1]] * (to_ultimate - 1))


def buhlmann(rate: float, squares: Array) -> Array:
    levels = (1 + rate) ** np.arange(SIDE)
    averages = (squares * (KNOWN / levels[:, None])).sum(axis=1) / KNOWN.sum(axis=0)
    return np.asarray(averages @ ~KNOWN.T * levels)


def regression(columns: list[Any]) -> Callable[[Array], Array]:
    """Of the logs of the known cells, with Finney's correction."""
    design = np.stack([np.ones((SIDE, SIDE)), *columns], axis=2)
    known, future = design[KNOWN], design[~KNOWN]
    solution, freedom = np.linalg.pinv(known), len(known) - known.shape[1]
    leverages, origins = ((future @ solution) ** 2).sum(axis=1), np.eye(SIDE)[ORIGIN[~KNOWN]]

    def reserves(logs: Array) -> Array:
        coefficients = logs @ solution.T
        variances = ((logs - coefficients @ known.T) ** 2).sum(axis=1) / freedom
        arguments = np.outer(variances, (1 - leverages) * freedom / 4)
        term, correction, k = np.ones_like(arguments), np.ones_like(arguments), 0
        while np.abs(term).max() > 1e-16:
            k += 1
            term *= arguments / (k * (freedom / 2 + k - 1))
            correction += term
        return np.asarray(np.exp(coefficients @ future.T) * correction @ origins)

    return reserves


def study(simulate: Callable[[Model, Generator], Array], model: Model, rate: float) -> Array:
    """The five scores, by estimator and by origin, the total last."""
    later = range(1, SIDE)
    ages, chance = [AGE == age for age in later], np.random.default_rng(1)
    designs = [[ORIGIN == origin for origin in later] + ages, [ORIGIN, *ages], [ORIGIN, AGE, np.log1p(AGE)]]
    regressions, batches = [regression(columns) for columns in designs], []
    for _ in range(SQUARES // BATCH):
        squares = simulate(model, chance)
        logs, actual = np.log(squares[:, KNOWN]), (squares * ~KNOWN).sum(axis=2)
        batches.append(
            [actual, loss_development(squares), buhlmann(rate, squares), *(fit(logs) for fit in regressions)]
        )
    reserves = np.concatenate(batches, axis=1)[..., 1:]
    reserves = np.concatenate([reserves, reserves.sum(axis=2, keepdims=True)], axis=2)
    errors, standard = reserves[1:] - reserves[0], reserves - reserves.mean(axis=1, keepdims=True)
    standard /= standard.std(axis=1, keepdims=True)
    scores = [errors, errors**2, np.abs(errors), errors / reserves[0], standard[1:] * standard[0]]
    return np.array([score.mean(axis=1) for score in scores])


def comparison() -> None:
    ours, theirs = 0.0, 0.0
    for simulate in SIMULATORS:
        request = {
            "simulator": {"type": simulate.__name__},
            "estimators": ESTIMATORS,
            "intervals": [],
            "simulation": {"paths": SQUARES, "seed": 1},
        }
        with on_one_core():
            run = halley("reserving-comparison", request)
            seconds, scores = fastest(partial(study, simulate, run.result["simulator"], run.result["buhlmann_rate"]), 2)
        for place, estimator in enumerate(run.result["study"]["estimators"]):
            for row, name in ((0, "bias"), (2, "mae")):
                score = estimator["total"][name]
                what = f"{simulate.__name__} {estimator['estimator']} {name}"
                agree(what, score["value"], scores[row, place, -1], 6 * score["standard_error"])
        print(
            f"  {simulate.__name__}: {1e6 * run.seconds / SQUARES:.3g} µs a square against {1e6 * seconds / SQUARES:.3g}"
        )
        ours, theirs = ours + run.seconds, theirs + seconds
    compare(f"Reserving comparison, four studies of {SQUARES:,} squares", "s", ours, theirs, 6, 15)
