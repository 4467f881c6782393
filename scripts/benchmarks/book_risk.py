"""`reserve-risk` on lifelib's sample books, with every driver and all three methods, on two threads."""

import math
from typing import Any

import pandas

from .life import COPIES, flags_for, policy_file, savings_book, term_book
from .measure import agree, halley

MARKET = {
    "hull_white": {"mean_reversion": 0.05, "volatility": 0.007},
    "equity": {"volatility": 0.15},
    "real_world": {
        "type": "parametric",
        "rates": {"mean_reversion": 0.05, "long_run_mean": 0.005, "volatility": 0.008},
        "equity": {"log_drift": 0.045, "volatility": 0.17},
    },
    "insurance_risk": {"mortality_volatility": 0.06, "lapse_volatility": 0.16},
    "levels": [0.995],
    "simulation": {"seed": 1},
}


def measure(name: str, book: dict[str, Any], policies: Any, changes: dict[str, Any], most_seconds: float) -> None:
    with policy_file(policies) as path:
        projection = halley("life-projection", book, flags_for(path), threads=2, repeats=1).result
        request = MARKET | {"book": {"request": book}} | changes
        run = halley("reserve-risk", request, ["--file", f"book.request.policies={path}"], threads=2, repeats=1)

    found = run.result["book"]
    agree(name, found["projected_best_estimate"] / projection["total"]["net_best_estimate"], 1, 1e-9)
    if projection["guarantees"]:
        theirs = projection["guarantees"]["total"]["time_value"]
        error = math.hypot(theirs["standard_error"], found["time_value"]["standard_error"])
        agree("The time value", found["time_value"]["value"], theirs["value"], 4 * error)
    var = run.result["portfolio"]["risk"][-1]["levels"][0]["var"]
    verdict = "aim met" if run.seconds < most_seconds else "MISSED"
    print(
        f"{name}, {len(policies):,} rows: {run.seconds:.3g} s, with an error of "
        f"{var['standard_error'] / var['risk']:.1%} in the QPQ VaR: {verdict}"
    )


def book_risk() -> None:
    _, policies, book = term_book()
    measure("Risk of term cover", book, pandas.concat([policies] * COPIES), {}, 60)
    _, policies, book = savings_book()
    book["guarantees"] = {"volatility": 0.15, "simulation": {"paths": 400, "seed": 2}}
    measure("Risk of guaranteed savings", book, policies, {"holds_account_units": True}, 300)
