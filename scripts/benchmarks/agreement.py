"""Counts how often `loss-reserve` agrees with chainladder-python, on every triangle that the package ships.

Each measure of each book of each sample is one triangle. Where the two reserves differ, Halley is told to treat zeros
as the package does, which shows whether that rule is the whole cause.
"""

import json
import math
import subprocess
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import chainladder
import numpy
import pandas
from chainladder.utils.data._manifest import SAMPLES

from .measure import BINARY

DATA = Path(chainladder.__file__).parent / "utils" / "data"
TOLERANCE = 1e-6


@dataclass
class Book:
    # The cumulative amounts, by origin and age. An unknown one is NaN.
    amounts: Any
    reserve: float
    mack_error: float


def books_of(sample: str) -> Iterator[Book]:
    """The package stores a zero as unknown, so a second triangle, of counts, shows which cells the file has."""
    layout = SAMPLES[sample]
    rows = pandas.read_csv(DATA / f"{sample}.csv")
    if not layout["cumulative"]:
        # A file of single claims is one book.
        layout = layout | {"index": None}
    for measure in layout["columns"]:
        rows["known"] = rows[measure].notna().astype(float)
        given = chainladder.Triangle(rows, **(layout | {"columns": [measure, "known"]})).set_backend("numpy")
        if not layout["cumulative"]:
            given = given.incr_to_cum()
        # A complete square is cut back to the triangle that was known when its newest origin ended.
        if len(given.origin) > 1 and given.valuation_date.year > given.origin[-1].year + 1:
            given = given[given.valuation <= given.origin[-1].to_timestamp(how="end")]
        is_known = numpy.nan_to_num(given["known"].values[:, 0]) > 0
        amounts = numpy.where(is_known, numpy.nan_to_num(given[measure].values[:, 0]), numpy.nan)
        for figures in zip(amounts, *their_figures(given[measure]), strict=True):
            yield Book(*figures)


def their_figures(triangles: Any) -> tuple[list[float], list[float]]:
    """Each book's reserve and Mack's error. Each is NaN if the package gives none."""
    try:
        model = chainladder.MackChainladder().fit(triangles)
    except (ValueError, IndexError):
        return [math.nan] * triangles.shape[0], [math.nan] * triangles.shape[0]
    reserves = numpy.nansum(model.ibnr_.set_backend("numpy").values, axis=(1, 2, 3))
    return reserves.tolist(), model.total_mack_std_err_.to_numpy().ravel().tolist()


def our_segment(amounts: Any, **fields: object) -> Any:
    """The figures of one triangle, or None if it is refused."""
    cells = [
        {"origin": origin + 1, "development": age + 1, "value": None if math.isnan(value) else value}
        for (origin, age), value in numpy.ndenumerate(amounts)
    ]
    request = {"triangle": cells, "cumulative": True, "deviation_rule": "log_linear", "detail": False} | fields
    run = subprocess.run(
        [BINARY, "run", "loss-reserve", "-"], input=json.dumps(request), capture_output=True, text=True, check=False
    )
    return json.loads(run.stdout)["result"]["segments"][0] if run.returncode == 0 else None


def their_rule_for_zeros(amounts: Any) -> dict[str, object]:
    """Request fields that leave out each link with a zero at one end, and give a step with no other link no growth."""
    starts, ends = amounts[:, :-1], amounts[:, 1:]
    is_link = ~numpy.isnan(starts + ends)
    has_one_zero = is_link & ((starts == 0) != (ends == 0))
    has_other_link = (is_link & (starts != 0) & (ends != 0)).any(axis=0)
    excluded = numpy.argwhere(has_one_zero).tolist()
    return {
        "exclude": [{"origin": origin + 1, "development": age + 1} for origin, age in excluded],
        "selected_factors": [None if has_link else 1 for has_link in has_other_link],
    }


def agree(ours: float, theirs: float, book: Book) -> bool:
    return math.isclose(ours, theirs, rel_tol=TOLERANCE, abs_tol=1e-9 * numpy.nanmax(numpy.abs(book.amounts)))


def compare_reserves(book: Book, segment: Any) -> str:
    if not numpy.nan_to_num(book.amounts).any():
        return "the triangle holds only zeros or blanks"
    if segment is None:
        return "Halley gives none"
    if math.isnan(book.reserve):
        return "only Halley gives one"
    if agree(segment["total"]["reserve"], book.reserve, book):
        return "agree"
    as_theirs = our_segment(book.amounts, **their_rule_for_zeros(book.amounts))
    if as_theirs is None:
        return "differ for another reason"
    if agree(as_theirs["total"]["reserve"], book.reserve, book):
        return "differ, and agree under the package's rule for zeros"
    if as_theirs["filled_steps"]:
        return "differ, with a step whose amounts add up to zero or less"
    return "differ for another reason"


def compare_errors(book: Book, segment: Any) -> str:
    mack = segment["total"]["mack"]
    if mack is None:
        return "Halley gives none, with its reason"
    if agree(mack["standard_error"], numpy.nan_to_num(book.mack_error), book):
        return "agree"
    if (book.amounts == 0).any():
        return "differ, with a zero in the triangle"
    if any(step["process_deviation"] == 0 for step in segment["steps"]):
        return "differ, with a sigma of zero"
    return "differ for another reason"


def agreement() -> None:
    warnings.simplefilter("ignore")
    reserves: Counter[str] = Counter()
    errors: Counter[str] = Counter()
    for sample in SAMPLES:
        for book in books_of(sample):
            segment = our_segment(book.amounts)
            outcome = compare_reserves(book, segment)
            reserves[outcome] += 1
            if outcome == "agree":
                errors[compare_errors(book, segment)] += 1

    print(f"\nReserves of the {reserves.total()} triangles in the {len(SAMPLES)} samples of chainladder-python")
    for outcome, count in reserves.most_common():
        print(f"  {count:>6}  {outcome}")
    print("Mack's error where the reserves agree, by the log-linear rule")
    for outcome, count in errors.most_common():
        print(f"  {count:>6}  {outcome}")
