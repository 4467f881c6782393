"""The maximin program, beside SciPy's HiGHS. Only the peer's solve is timed, not the building of its matrices."""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from .measure import agree, compare, fastest, halley, on_one_core, peak_megabytes

RATE, COST, PENALTY, WEALTH, HORIZON = 0.04, 0.001, 0.001, 1e8, 20
SHOCKS = [0.0, -0.01, 0.01]
Row = tuple[dict[int, float], float]


def request(bonds: int, dates: int) -> dict[str, Any]:
    """Synthetic bonds, and level liabilities at each of whose dates they are traded."""
    chance = np.random.default_rng(1)
    terms = zip(chance.uniform(0, 0.07, bonds).round(4), chance.uniform(0.5, 35, bonds).round(2) + 0.001, strict=True)
    return {
        "curve": {"flat_rate": RATE},
        "wealth": WEALTH,
        "transaction_cost": COST,
        "dispersion_penalty": PENALTY,
        "shocks": SHOCKS[1:],
        "allow_cash": True,
        "max_units": WEALTH / 1000,
        "rebalancing_times": [],
        "cash_flows": [{"time": HORIZON * (date + 1) / dates, "amount": WEALTH / dates} for date in range(dates)],
        "bonds": [{"coupon_rate": coupon, "frequency": 2, "maturity": maturity} for coupon, maturity in terms],
    }


def program(given: dict[str, Any]) -> dict[str, Any]:
    """The textbook form, with a holding, a purchase and a sale for each bond and date. Money is over the wealth."""
    dates = np.array([0] + [flow["time"] for flow in given["cash_flows"]])
    due, growths = given["cash_flows"][0]["amount"] / WEALTH, 1 + RATE + np.array(SHOCKS)[:, None]
    costs: list[float] = []
    bounds: list[tuple[float | None, float | None]] = []
    equations: list[Row] = []
    limits: list[Row] = []

    def variable(cost: float = 0, least: float | None = 0, most: float | None = None) -> int:
        costs.append(cost)
        bounds.append((least, most))
        return len(costs) - 1

    held: dict[int, int] = {}
    income: dict[int, float] = {}
    for date, now in enumerate(dates):
        budget, income, values = {column: -amount for column, amount in income.items()}, {}, {}
        surplus, following = variable(-1, None), dates[min(date + 1, len(dates) - 1)]
        for place, bond in enumerate(given["bonds"]):
            times = np.arange(bond["maturity"], now, -0.5)
            if len(times) == 0:
                continue
            flows = bond["coupon_rate"] / 2 + (times == times[0])
            worth = flows * growths ** (now - times)
            price = worth[0].sum()
            if now == following:
                budget[held[place]] -= (1 - COST) * price
                continue
            distances = np.abs(times[:, None] - dates[date + 1 :]).min(axis=1)
            holding = variable(PENALTY * (worth[0] @ distances**2) / price / 100, 0, 100 * given["max_units"] / WEALTH)
            bought, sold = variable(), variable()
            equations.append(({holding: 1, bought: -1, sold: 1} | ({held[place]: -1} if date else {}), 0))
            budget |= {bought: (1 + COST) * price, sold: -(1 - COST) * price}
            held[place], values[holding] = holding, worth.sum(axis=1)
            income[holding] = (flows * (1 + RATE) ** (following - times))[times <= following].sum()
        if now == following:
            equations.append((budget | {surplus: 1}, -due))
            break
        cash = variable()
        equations.append((budget | {cash: 1}, -due if date else 1))
        income[cash] = (1 + RATE) ** (following - now)
        # Cash is worth its face value whatever the shock.
        values[cash] = np.ones(len(SHOCKS))
        for shock, growth in enumerate(growths[:, 0]):
            row = {column: -value[shock] for column, value in values.items()} | {surplus: growth ** (now - HORIZON)}
            limits.append((row, -due * (growth ** (now - dates[date + 1 :])).sum()))

    def matrix(rows: list[Row]) -> Any:
        entries = [(value, row, column) for row, (terms, _) in enumerate(rows) for column, value in terms.items()]
        data, *places = zip(*entries, strict=True)
        return coo_array((data, places), shape=(len(rows), len(costs))).tocsc()

    sides = {"b_eq": [side for _, side in equations], "b_ub": [side for _, side in limits]}
    return {"c": costs, "bounds": bounds, "A_eq": matrix(equations), "A_ub": matrix(limits)} | sides


def immunization() -> None:
    for bonds, dates, repeats, targets in ((70, 20, 5, (1, 3)), (175, 80, 1, (3, 10))):
        given = request(bonds, dates)
        matrices = program(given)
        with on_one_core():
            run = halley("immunization", given, repeats=max(repeats, 2))
            solves = [fastest(partial(linprog, **matrices, method=way), repeats) for way in ("highs", "highs-ipm")]
        seconds, solution = min(solves, key=lambda solve: solve[0])
        optimum = -solution.fun * WEALTH
        agree("objective", run.result["outcome"]["objective_value"], optimum, 1e-6 * abs(optimum))
        print(f"  HiGHS by default {solves[0][0]:.3g} s, and by interior point {solves[1][0]:.3g} s; the faster counts")
        compare(f"Immunization, {len(matrices['c']):,} variables", "s", run.seconds, seconds, *targets)


def desk() -> None:
    """A thousand quoted bonds against sixty years of monthly payments, with yearly trades and limits."""
    chance = np.random.default_rng(2)
    spreads = {"AAA": 0.0, "AA": 0.004, "A": 0.008, "BBB-": 0.014}
    bonds = [
        {
            "coupon_rate": round(chance.uniform(0.01, 0.07), 4),
            "frequency": 2,
            "maturity": round(chance.uniform(0.3, 30 if index % 4 else 65), 2),
            "yield": round(RATE + spreads[rating] + chance.normal(0, 0.001), 5),
            "rating": rating,
        }
        for index, rating in enumerate(list(spreads) * 250)
    ]
    given = {
        "objective": "min_cost",
        "curve": {"flat_rate": RATE},
        "bonds": bonds,
        "cash_flows": [{"time": month / 12, "amount": 1e6 * (1 - month / 730)} for month in range(1, 721)],
        "rebalancing_interval": 1,
        "transaction_cost": COST,
        "dispersion_penalty": 0,
        "max_units": 50_000,
        "share_limits": [{"group": "BBB", "max_share": 0.2}],
        "credit_risks": [{"loss_share_of_spread": 0.35, "spread_rise_share": 0.5}],
    }
    with on_one_core():
        run = halley("immunization", given, repeats=1)
    strategy = run.result["strategy"]
    # A surplus is measured at the horizon, so it is brought back to today before it is set beside the wealth.
    worst = min(row["surplus"] for row in strategy["surpluses"]) / (1 + RATE) ** run.result["horizon"]
    agree("The worst surplus", worst, 0, 1e-6 * run.result["outcome"]["required_wealth"])
    megabytes = peak_megabytes("immunization", given)
    print(
        f"Immunization of a desk, {strategy['solver']['variables']:,} variables: {run.seconds:.3g} s, {megabytes:.0f} MB"
    )
