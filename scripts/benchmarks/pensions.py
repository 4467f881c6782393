"""`pension-valuation` on copies of its reference scheme, from the file and on one thread."""

import json
import tempfile
from pathlib import Path

import pandas

from .measure import agree, halley, on_one_core

ROOT = Path(__file__).parents[2]
COPIES = 334
# The liability of one copy comes from the stored case `full`.
LIABILITY = 36_241_237.66212606
MOST_SECONDS = 10


def scheme() -> None:
    request = json.loads((ROOT / "examples/pension-valuation/full.json").read_text())
    del request["members"]
    members = pandas.concat([pandas.read_csv(ROOT / "tests/data/pension/census.csv")] * COPIES)
    members["id"] = range(len(members))
    with tempfile.NamedTemporaryFile(suffix=".csv") as file, on_one_core():
        members.to_csv(file.name, index=False)
        run = halley("pension-valuation", request, ["--file", f"members={file.name}"])
    agree("The liability", run.result["total"]["liability"] / COPIES, LIABILITY, 1e-9 * LIABILITY)
    verdict = "aim met" if run.seconds < MOST_SECONDS else "MISSED"
    print(f"Pension valuation, {len(members):,} members with sensitivities: {run.seconds:.3g} s: {verdict}")
