"""Loss reserves, beside chainladder-python."""

import os
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import chainladder as cl
import numpy as np
import pandas as pd
from harness import example

from .measure import agree, compare, fastest, halley, on_one_core

warnings.simplefilter("ignore")


def bootstrap() -> None:
    compare_bootstraps("ODP bootstrap", {}, None, None)
    # chainladder takes a tail as certain, so Halley is told to as well.
    selections = {"exclude": [{"origin": 4, "development": 3}], "tail": {"factor": 1.05, "standard_error": 0}}
    compare_bootstraps("ODP bootstrap with an exclusion and a tail", selections, [("2004", 36)], 1.05)


def compare_bootstraps(
    work: str, selections: dict[str, Any], drop: list[tuple[str, int]] | None, tail: float | None
) -> None:
    """`drop` and `tail` say to chainladder what `selections` says to Halley."""
    paths, peer_paths, triangle = 1_000_000, 20_000, cl.load_sample("genins")

    def peer() -> Any:
        resampled = cl.BootstrapODPSample(n_sims=peer_paths, random_state=1, drop=drop).fit_transform(triangle)
        if drop:
            resampled = cl.Development(drop=drop).fit_transform(resampled)
        if tail:
            resampled = cl.TailConstant(tail).fit_transform(resampled)
        return np.ravel(cl.Chainladder().fit(resampled).ibnr_.sum("origin").values)

    request = example("loss-reserve") | selections | {"simulation": {"paths": paths, "seed": 1}}
    with on_one_core():
        run = halley("loss-reserve", request)
        seconds, totals = fastest(peer, repeats=2)
    ours = run.result["total"]["bootstrap"]
    agree("mean", ours["mean"], totals.mean(), 0.01 * totals.mean())
    # chainladder adjusts its residuals by their leverage and centres them, which narrows its distribution a little.
    agree("standard deviation", ours["standard_deviation"], totals.std(), 0.04 * totals.std())
    compare(work, "µs a path", 1e6 * run.seconds / paths, 1e6 * seconds / peer_paths, 250, 1000)


def peer_reserves(path: Path) -> dict[str, tuple[float, float]]:
    """Each insurer's reserve and Mack error, as at 2007."""
    rows = pd.read_csv(path).query("calendar_year <= 2007")
    triangle = cl.Triangle(
        rows, origin="origin", development="calendar_year", columns="paid", index="company_code", cumulative=True
    )
    mack = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(triangle))
    reserves, process, parameter = (
        part.set_backend("numpy").values for part in (mack.ibnr_, mack.total_process_risk_, mack.total_parameter_risk_)
    )
    errors = np.hypot(np.nan_to_num(process[:, 0, 0, -1]), np.nan_to_num(parameter[:, 0, 0, -1]))
    figures = zip(np.nansum(reserves, axis=(1, 2, 3)), errors, strict=True)
    return dict(zip(triangle.index["company_code"].astype(str), figures, strict=True))


def schedule_p() -> None:
    if "HALLEY_REFERENCE_DATA" not in os.environ:
        print("Schedule P: not run, since HALLEY_REFERENCE_DATA is not set")
        return
    request = {"triangle": {"columns": {"value": "paid"}}, "cumulative": True, "as_at": 2007}
    ours, theirs, compared = 0.0, 0.0, 0
    for line in ("wkcomp", "comauto"):
        path = Path(os.environ["HALLEY_REFERENCE_DATA"]) / "methods" / "loss-reserve" / f"schedule_p_{line}.csv"
        with on_one_core():
            run = halley("loss-reserve", request, ["--file", f"triangle={path}"], repeats=5)
            seconds, figures = fastest(partial(peer_reserves, path))
        ours, theirs = ours + run.seconds, theirs + seconds
        # The two treat zeros and missing years differently, so only whole, positive triangles must agree.
        paid = pd.read_csv(path).query("calendar_year <= 2007").groupby("company_code")["paid"]
        whole = {str(code) for code, values in paid if len(values) == 55 and values.min() > 0}
        for segment in (segment for segment in run.result["segments"] if segment["segment"] in whole):
            (reserve, error), total = figures[segment["segment"]], segment["total"]
            agree("reserve", total["reserve"], reserve, 1e-6 * (1 + abs(reserve)))
            agree("Mack error", total["mack"]["standard_error"], np.nan_to_num(error), 1e-6 * (1 + abs(error)))
            compared += 1
    compare(f"Schedule P, two files ({compared} insurers compared)", "s", ours, theirs, 20, 100)
