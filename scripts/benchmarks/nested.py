"""Nested QPQ for a floored annuity, beside NumPy on the same algorithm.

Both step the rate exactly under the one-year forward measure, in antithetic pairs, and use two control variates
fitted on a pilot. NumPy works on 32,768 lanes at a time, which keeps its arrays in the cache.
"""

from functools import partial
from typing import Any

import numpy as np
from harness import example
from numpy.typing import NDArray

from .measure import agree, compare, fastest, halley, on_one_core

Array = NDArray[np.float64]
LANES = 32_768


class Cir:
    def __init__(self, model: dict[str, Any]) -> None:
        self.speed, self.variance = model["mean_reversion"], model["volatility"] ** 2
        self.degrees = 4 * self.speed * model["long_run_mean"] / self.variance
        self.root = (self.speed**2 + 2 * self.variance) ** 0.5

    def transform(self, time: float, weight: float = 0.0) -> tuple[float, float]:
        """ln E[exp(-weight × the last rate - the integral of the rate)] is the first less the second × the rate."""
        a, g, grown = self.speed, self.root, np.exp(self.root * time)
        denominator = self.variance * weight * (grown - 1) + g - a + grown * (g + a)
        intercept = self.degrees / 2 * np.log(2 * g * np.exp((g + a) * time / 2) / denominator)
        return intercept, (weight * (g + a + grown * (g - a)) + 2 * (grown - 1)) / denominator

    def step(self, speed: float) -> tuple[float, float]:
        """A year's scale, and its non-centrality for a rate of 1."""
        precision = 2 * speed / (self.variance * np.expm1(speed))
        total = precision + (self.speed + speed) / self.variance
        return 0.5 / total, 2 * precision**2 * np.exp(speed) / total


def peer(request: dict[str, Any], paths: int, inner_paths: int) -> Array:
    """The discounted horizon value in each scenario."""
    contract, start = request["contracts"][0], request["rate_model"]["short_rate"]
    pricing, world, chance = Cir(request["rate_model"]), Cir(request["real_world"]["rates"]), np.random.default_rng(1)
    years, tenor, floor = contract["term"] - 1, contract["crediting_tenor"], np.log1p(contract["minimum_rate"])
    (bond, bond_slope), (credit, credit_slope) = pricing.transform(1), np.divide(pricing.transform(tenor), -tenor)
    scale, centre = pricing.step(pricing.root)
    unfloored = (0.0, 0.0)
    for _ in range(years):
        intercept, slope = pricing.transform(1, unfloored[1])
        unfloored = (unfloored[0] + intercept + credit, slope + credit_slope)

    def payoffs(starts: Array, pairs: int) -> tuple[Array, Array, Array]:
        """Payoffs and the two controls, by partner, scenario and pair."""
        rates = np.broadcast_to(starts[:, None], (2, len(starts), pairs)).copy()
        total, floored = np.zeros_like(rates), np.zeros_like(rates)
        for year in range(years):
            if year > 0:
                normals = chance.standard_normal(rates.shape[1:])
                rates *= centre
                np.sqrt(rates, out=rates)
                rates[0] += normals
                rates[1] -= normals
                rates *= rates
                rates += chance.chisquare(pricing.degrees - 1, normals.shape)
                rates *= scale
            total += rates
            floored += np.maximum(credit - credit_slope * rates, floor)
        discount, whole = years * bond - bond_slope * total, pricing.transform(years)
        return (
            np.exp(discount + floored),
            np.exp(discount + years * credit - credit_slope * total)
            - np.exp(unfloored[0] - unfloored[1] * starts)[:, None],
            np.exp(discount) - np.exp(whole[0] - whole[1] * starts)[:, None],
        )

    world_scale, world_centre = world.step(world.speed)
    horizon = world_scale * chance.noncentral_chisquare(world.degrees, world_centre * start, paths)
    pilots = np.quantile(horizon[:2048], [0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999])
    rows = zip(*(values.mean(axis=0) for values in payoffs(pilots, 512)), strict=True)
    fits = np.array([np.linalg.lstsq(np.c_[one, other, np.ones(512)], paid)[0] for paid, one, other in rows])
    values = []
    for starts in np.array_split(horizon, max(1, paths * inner_paths // LANES)):
        paid, one, other = (values.mean(axis=(0, 2)) for values in payoffs(starts, inner_paths // 2))
        values.append(
            paid - np.interp(starts, pilots, fits[:, 0]) * one - np.interp(starts, pilots, fits[:, 1]) * other
        )
    growth = np.exp(max(credit - credit_slope * start, floor) + bond - bond_slope * start)
    return np.asarray(contract["account_value"] * growth * np.concatenate(values))


def nested() -> None:
    base = example("reserve-risk", "nested")
    for paths, inner_paths in ((100_000, 64), (20_000, 1024)):
        request = base | {"simulation": {"paths": paths, "inner_paths": inner_paths, "seed": 1}}
        with on_one_core():
            run = halley("reserve-risk", request)
            seconds, values = fastest(partial(peer, base, paths, inner_paths), repeats=2)
        ours = run.result["portfolio"]["risk"][0]["distribution"]
        agree("mean", ours["mean"], values.mean(), 6 * ours["mean_standard_error"])
        for at in ours["levels"]:
            agree("quantile", at["quantile"], np.quantile(values, at["level"]), 6 * at["quantile_standard_error"])
        per_step = 1e9 / (paths * inner_paths * (base["contracts"][0]["term"] - 1))
        compare(
            f"Nested QPQ, {paths:,} × {inner_paths:,}", "ns a step", run.seconds * per_step, seconds * per_step, 6, 15
        )
