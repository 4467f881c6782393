"""`life-projection` on lifelib's own sample books, beside lifelib, a numba loop and Polars's reader."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import lifelib
import modelx
import numpy
import pandas
import polars

from .life_loops import Accounts, Basis, Book, best_estimate, compiled_savings, compiled_term
from .measure import agree, compare, fastest, halley, on_one_core, peak_megabytes, seconds_to_read

METHOD = "life-projection"
LAPSE_RATES = [0.1, 0.08, 0.06, 0.04, 0.02, 0.02]
# lifelib ends a whole-life policy at the first age whose rates are all 1.
LAST_AGE = 115
COPIES = 100
SCENARIOS = 1000


def projection_of(library: str, model: str) -> Any:
    return modelx.read_model(Path(lifelib.__file__).parent / "libraries" / library / model).Projection


def timed_lifelib(projection: Any) -> tuple[float, Any]:
    """lifelib remembers every value, so it is timed only once."""
    return fastest(projection.result_pv, repeats=1)


def basis_of(projection: Any) -> Basis:
    yearly_rates = projection.mort_table.reindex(range(projection.mort_table.index.max() + 1)).to_numpy()
    spot_rates = projection.disc_rate_ann.to_numpy().repeat(12)
    years = numpy.arange(len(spot_rates)) / 12
    monthly_lapses = 1 - (1 - numpy.array(LAPSE_RATES)) ** (1 / 12)
    return Basis(1 - (1 - yearly_rates) ** (1 / 12), monthly_lapses, (1 + spot_rates) ** -years, 1.01**years)


def request_of(projection: Any, assumptions: dict[str, Any]) -> dict[str, Any]:
    rates = projection.mort_table
    table = [["attained_age", "0", "1", "2", "3", "4", "ultimate"]]
    table += [[age, *row] for age, row in zip(rates.index.tolist(), rates.to_numpy().tolist(), strict=True)]
    lapses = [{"policy_year": year, "value": rate} for year, rate in zip([1, 2, 3, 4, "5+"], LAPSE_RATES, strict=False)]
    zero_rates = [{"tenor": year, "rate": rate} for year, rate in enumerate(projection.disc_rate_ann.tolist())]
    return {
        "claim_timing": "start",
        "mortality": {"table": {"rows": table}},
        "curve": {"zero_rates": zero_rates, "interpolation": "step"},
        "assumptions": {"lapse_rate": lapses, "expense_inflation": 0.01, **assumptions},
    }


def policies_of(points: Any, products: Any, terms: Any, premiums: Any) -> Any:
    columns = {
        "product": products,
        "entry_age": points["age_at_entry"],
        "sex": points["sex"],
        "term": terms,
        "count": points["policy_count"],
        "sum_assured": points["sum_assured"],
        "duration_months": points["duration_mth"],
        "premium": premiums,
    }
    return pandas.DataFrame(columns)


def book_of(policies: Any) -> Book:
    names = ["entry_age", "term", "duration_months", "count", "sum_assured", "premium"]
    ages, terms, durations, counts, sums_assured, premiums = (policies[name].to_numpy() for name in names)
    return Book(ages, 12 * terms, durations, counts * 1.0, sums_assured * 1.0, premiums * 1.0)


@contextmanager
def policy_file(policies: Any) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "policies.csv"
        policies.reset_index(drop=True).to_csv(path, index_label="id")
        yield path


def flags_for(path: Path) -> list[str]:
    return ["--file", f"policies={path}"]


def beside_the_loop(name: str, request: object, policies: Any, loop: Any) -> None:
    """Halley's projection is its whole run, less the time that it takes to read and check the file."""
    book = book_of(policies)
    policy_months = (book.term_months - numpy.maximum(book.durations, 0)).sum()
    with policy_file(policies) as path:
        with on_one_core():
            run = halley(METHOD, request, flags_for(path), repeats=5)
            reading = seconds_to_read(METHOD, request, flags_for(path), repeats=5)
            their_reading, _ = fastest(lambda: polars.read_csv(path), repeats=5)
            loop(book)
            their_seconds, (values, _) = fastest(lambda: loop(book))
        mebibytes = peak_megabytes(METHOD, request, flags_for(path)) * 1e6 / (1 << 20)
        assert halley(METHOD, request, flags_for(path), threads=2, repeats=1).result == run.result
    agree(name, run.result["total"]["best_estimate"] / best_estimate(values), 1, 1e-9)
    print(f"{name}, {len(policies):,} rows: {run.seconds:.3g} s and {mebibytes:.0f} MiB in all")
    ours, theirs = (1e9 * seconds / policy_months for seconds in (run.seconds - reading, their_seconds))
    compare(f"{name}, a policy-month, beside numba", "ns", ours, theirs, 1, 3)
    compare(f"{name}, reading the file, beside Polars", "s", reading, their_reading, 0.5, 1)


def term_book() -> tuple[Any, Any, dict[str, Any]]:
    """lifelib's projection of its 10,000 term policies, and those policies and a request for Halley."""
    projection = projection_of("basiclife", "BasicTerm_ME")
    points = projection.model_point()
    policies = policies_of(points, "term", points["policy_term"], projection.premium_pp())
    commission = [{"policy_year": 1, "value": 1}, {"policy_year": "2+", "value": 0}]
    request = request_of(projection, {"acquisition_expense": 300, "maintenance_expense": 60, "commission": commission})
    request["products"] = [{"product": "term", "type": "term", "premium_frequency": "monthly"}]
    return projection, policies, request


def term() -> None:
    projection, policies, request = term_book()
    with policy_file(policies) as path, on_one_core():
        run = halley(METHOD, request, flags_for(path))
        their_seconds, theirs = timed_lifelib(projection)
    agree("Term", -run.result["total"]["best_estimate"] / theirs["PV Net Cashflow"].sum(), 1, 1e-9)
    compare("Term, 10,000 rows from the file, beside lifelib", "s", run.seconds, their_seconds, 1, 1)

    basis = basis_of(projection)
    beside_the_loop("Term", request, pandas.concat([policies] * COPIES), lambda book: compiled_term(book, basis))


def savings_book() -> tuple[Any, Any, dict[str, Any]]:
    """lifelib's projection of its 10,000 savings policies, and those policies and a request for Halley."""
    projection = projection_of("savings", "CashValue_ME")
    projection.model_point_table = projection.model_point_10000
    points = projection.model_point()
    terms = points["policy_term"].where(~points["is_wl"], LAST_AGE - points["age_at_entry"])
    specifications = projection.product_spec_table
    charges: list[dict[str, Any]] = [{"value": 0.0}]
    for product, scale in specifications["surr_charge_id"].dropna().items():
        rates = projection.surr_charge_table[scale].tolist()
        years = [*range(len(rates) - 1), f"{len(rates) - 1}+"]
        charges += [
            {"product": product, "completed_years": year, "value": rate}
            for year, rate in zip(years, rates, strict=True)
        ]
    loads = [{"product": product, "value": load} for product, load in specifications["load_prem_rate"].items()]
    costs = {"acquisition_expense": 5000, "maintenance_expense": 500, "commission": 0.05}
    account_terms = {"account_fee": 0.01, "risk_charge": 1.1, "premium_load": loads, "surrender_charge": charges}
    request = request_of(projection, costs | account_terms)
    request["products"] = [
        {"product": product, "type": "savings", "premium_frequency": "single" if kind == "SINGLE" else "monthly"}
        for product, kind in specifications["premium_type"].items()
    ]
    return projection, policies_of(points, points["spec_id"], terms, points["premium_pp"]), request


def savings() -> None:
    projection, policies, request = savings_book()
    with policy_file(policies) as path, on_one_core():
        their_seconds, theirs = timed_lifelib(projection)
        months = range(projection.max_proj_len())
        returns = [{"month": month, "rate": float(projection.inv_return_mth(month))} for month in months]
        run = halley(METHOD, request | {"fund_returns": returns}, flags_for(path))
    profit = run.result["profit_test"]["total"]["present_values"]["profit"]
    agree("Savings", profit / theirs["Net Cashflow"].sum(), 1, 1e-9)
    compare("Savings, 10,000 rows from the file, beside lifelib", "s", run.seconds, their_seconds, 1, 1)

    many = pandas.concat([policies] * COPIES)
    specifications = projection.product_spec_table.loc[many["product"]]
    charges = projection.surr_charge_table.T.reindex(specifications["surr_charge_id"], fill_value=0.0)
    is_single = (specifications["premium_type"] == "SINGLE").to_numpy()
    accounts = Accounts(is_single, specifications["load_prem_rate"].to_numpy(), numpy.ascontiguousarray(charges))
    basis = basis_of(projection)
    beside_the_loop("Savings", request, many, lambda book: compiled_savings(book, accounts, basis))


def guarantees() -> None:
    _, policies, request = savings_book()
    request["guarantees"] = {"volatility": 0.15, "simulation": {"paths": SCENARIOS, "seed": 1}}
    with policy_file(policies) as path, on_one_core():
        run = halley(METHOD, request, flags_for(path), repeats=1)
    fund = run.result["guarantees"]["martingale"][0]["fund"]
    agree("The discounted fund", fund["value"], 1, 4 * fund["standard_error"])
    verdict = "aim met" if run.seconds <= 60 else "MISSED"
    print(f"Guarantees, {len(policies):,} rows by {SCENARIOS:,} scenarios: {run.seconds:.3g} s: {verdict}")
