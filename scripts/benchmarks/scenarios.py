"""10,000 scenarios of 66 series for 360 months, with every quantile, beside NumPy stepping all scenarios at once."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .measure import agree, compare, fastest, halley, on_one_core, peak_megabytes

Array = NDArray[np.float64]
Model = dict[str, Any]
PATHS, STEPS, MONTHS, TENORS = 10_000, 360, 240, np.arange(1, 31)
LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]


def history(names: list[str], levels: Array) -> Model:
    months = [f"{2000 + month // 12}-{1 + month % 12:02}" for month in range(MONTHS)]
    return {"rows": [["month", *names], *([month, *row] for month, row in zip(months, levels.tolist(), strict=True))]}


def fitted_model() -> Model:
    """Of two synthetic curves and six prices, whose volatility comes in spells."""
    chance = np.random.default_rng(1)
    spells = np.exp(0.5 * np.sin(np.arange(MONTHS) / 8))[:, None]
    shapes = np.stack([np.ones(30), np.exp(-TENORS / 5), TENORS / 10 * np.exp(-TENORS / 10)])
    moves = [1e-3 * chance.normal(size=(MONTHS, 3)) @ shapes + 1e-4 * chance.normal(size=(MONTHS, 30)) for _ in "ab"]
    yields = 0.05 + np.cumsum(spells * np.hstack(moves), axis=0) / 2
    prices = 100 * np.exp(np.cumsum(0.03 * spells * chance.normal(size=(MONTHS, 6)), axis=0))
    rates = {
        "history": history([f"{curve}_{tenor}y" for curve in "ab" for tenor in TENORS], yields),
        "transform": "difference",
        "floor": 0.001,
        "cap": 0.25,
        "mean_reversion": [
            {"prefix": f"{curve}_", "anchor": f"{curve}_1y", "reversion_per_step": 0.01} for curve in "ab"
        ],
    }
    groups = {"rates": rates, "prices": {"history": history(list("uvwxyz"), prices), "transform": "log_return"}}
    model: Model = halley("economic-scenarios", {"groups": groups, "steps": 1}, repeats=1).result["model"]
    return model


def padded(rows: list[Model], field: str, first: str = "", width: int = 0) -> Array:
    """Each row's list, from its `first` place, among zeros."""
    lists = [[0.0] * row.get(first, 0) + row[field] for row in rows]
    width = max(width, *map(len, lists))
    return np.array([items + [0.0] * (width - len(items)) for items in lists])


def column(rows: list[Model], field: str, missing: float = 0.0) -> Array:
    return np.array([[missing if row.get(field) is None else row[field]] for row in rows])


def simulate(model: Model) -> Array:
    """The mean, the deviation and the quantiles of each series' state, by step."""
    factors, series, chance = model["factors"], model["series"], np.random.default_rng(1)
    ar, ma, arch = (padded(factors, name, width=1) for name in ("ar_coefficients", "ma_coefficients", "arch_weights"))
    values = list(padded(factors, "last_values", width=ar.shape[1]).T[..., None])
    residuals = list(padded(factors, "last_residuals", width=max(ma.shape[1], arch.shape[1])).T[..., None])
    variances, root = column(factors, "last_variance"), np.linalg.cholesky(padded(factors, "correlations"))
    loadings = column(series, "deviation") * padded(series, "loadings", "first_factor", len(factors))
    specifics = column(series, "deviation") * padded(series, "specific_loadings", "first_specific")
    pace = column(series, "reversion_per_step")
    pull = column(series, "drift") + pace * column(series, "long_run_mean")
    floors, caps = column(series, "floor", -np.inf), column(series, "cap", np.inf)
    starts = [np.log(row["last_level"]) if row["transform"] == "log_return" else row["last_level"] for row in series]
    states, places, summaries = np.tile(np.c_[starts], PATHS), [round(PATHS * level) - 1 for level in LEVELS], []

    def weighted(weights: Array, past: list[Array]) -> Array:
        return np.asarray(sum(weight[:, None] * lagged for weight, lagged in zip(weights.T, past, strict=False)))

    for _ in range(STEPS):
        variances = column(factors, "variance_constant") + column(factors, "garch_weight") * variances
        variances = variances + weighted(arch, [residual**2 for residual in residuals])
        shocks = np.sqrt(variances) * (root @ chance.standard_normal((len(factors), PATHS)))
        values = [weighted(ar, values) + weighted(ma, residuals) + shocks, *values[:-1]]
        residuals = [shocks, *residuals[:-1]]
        states *= 1 - pace
        states += pull + loadings @ values[0] + specifics @ chance.standard_normal((specifics.shape[1], PATHS))
        np.clip(states, floors, caps, out=states)
        # NumPy's vectorised sort is faster here than its partition at five places.
        summaries.append(np.c_[states.mean(axis=1), states.std(axis=1), np.sort(states, axis=1)[:, places]])
    return np.array(summaries)


def scenarios() -> None:
    model = fitted_model()
    request = {"model": model, "steps": STEPS, "levels": LEVELS, "simulation": {"paths": PATHS, "seed": 1}}
    with on_one_core():
        run = halley("economic-scenarios", request)
        seconds, summaries = fastest(partial(simulate, model), 2)
    for ours, (mean, deviation, *_) in zip(run.result["series"], summaries[-1], strict=True):
        agree(f"{ours['id']} mean", ours["means"][-1], mean, 6 * deviation / PATHS**0.5)
        agree(f"{ours['id']} deviation", ours["standard_deviations"][-1], deviation, 0.06 * deviation)
    compare(
        f"Economic scenarios, {PATHS:,} of {len(model['series'])} series for {STEPS} months",
        "s",
        run.seconds,
        seconds,
        5,
        15,
    )
    print(f"  peak memory: {peak_megabytes('economic-scenarios', request):.0f} MB")
