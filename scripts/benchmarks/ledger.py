"""Triangles from a ledger of five million rows, by the command line, through a server, and by chainladder-python."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import chainladder
import numpy
import pandas
from harness import Process, call, database, free_port

from .measure import BINARY, agree, compare, fastest, halley, on_one_core, peak_megabytes

CLAIMS = 1_000_000
ROWS_PER_CLAIM = 5
LINES = ["Home", "Liability", "Marine", "Motor", "Travel"]
REQUEST = {"valuation_date": "2024-12-31", "origin_grain": "quarter"}
MOST_SECONDS = 10
MOST_MEBIBYTES = 1024


def write_ledger(path: Path) -> None:
    """The rows are in the order in which they were booked, so each claim's rows lie far apart."""
    chance = numpy.random.default_rng(1)
    shape = (CLAIMS, ROWS_PER_CLAIM)
    accidents = chance.integers(0, 3653, CLAIMS)
    booked = numpy.minimum(accidents[:, None] + chance.exponential(90, shape).cumsum(axis=1).astype(int), 3652)
    reserves = chance.lognormal(8, 1, shape).round(2)
    reserves[:, -1] = 0
    days = pandas.date_range("2015-01-01", "2024-12-31").strftime("%Y-%m-%d")
    columns = {
        "claim_id": numpy.repeat(numpy.arange(CLAIMS) + 10_000_000, ROWS_PER_CLAIM),
        "line": pandas.Categorical.from_codes(numpy.repeat(chance.integers(0, 5, CLAIMS), ROWS_PER_CLAIM), LINES),
        "accident_date": pandas.Categorical.from_codes(numpy.repeat(accidents, ROWS_PER_CLAIM), days),
        "transaction_date": pandas.Categorical.from_codes(booked.ravel(), days),
        "paid": chance.lognormal(7, 1, shape).round(2).ravel(),
        "case_change": numpy.diff(reserves, axis=1, prepend=0).round(2).ravel(),
    }
    pandas.DataFrame(columns).sort_values("transaction_date", kind="stable").to_csv(path, index=False)


def closings(rows: pandas.DataFrame) -> Any:
    """One where a claim ends a day with no case reserve after having had one, and minus one where it reopens."""
    claims = rows["claim_id"]
    by_claim = rows.groupby(claims, sort=False)
    ends_day = ~rows.duplicated(["claim_id", "transaction_date"], keep="last")
    is_closed = (by_claim["case_change"].cumsum()[ends_day].abs() < 0.005) * 1.0
    was_closed = is_closed.groupby(claims[ends_day], sort=False).shift(fill_value=0.0)
    return (is_closed - was_closed).reindex(rows.index, fill_value=0.0)


def their_triangles(path: Path, all_measures: bool = True) -> Any:
    """Halley always gives five measures. Without `all_measures`, the peer is spared two of them."""
    rows = pandas.read_csv(path)
    rows["incurred"] = rows["paid"] + rows["case_change"]
    rows["reported_count"] = ~rows["claim_id"].duplicated() * 1.0
    measures = ["paid", "incurred", "reported_count"]
    if all_measures:
        rows["case"] = rows["case_change"]
        rows["closed_count"] = closings(rows)
        measures += ["case", "closed_count"]
    triangles = chainladder.Triangle(
        rows, origin="accident_date", development="transaction_date", index="line", columns=measures, cumulative=False
    )
    return triangles.grain("OQDQ").incr_to_cum()


def through_server(kind: str, path: Path) -> tuple[float, float, Any]:
    """The seconds from the start of the upload to the answer, the server's peak in MiB, and the result."""
    port = free_port()
    with database(kind, path.parent) as url:
        command = [BINARY, "serve", "--listen", f"127.0.0.1:{port}", "--database-url", url]
        with Process(command, path.parent / "log") as server:
            call(port, "/readyz")
            parts = ["-F", f"transactions=@{path}", "--form-string", f"request={json.dumps(REQUEST)}"]
            started = time.perf_counter()
            route = f"http://127.0.0.1:{port}/v1/claim-triangles?wait=600"
            answer = subprocess.check_output(["curl", "-sS", "--fail-with-body", "--noproxy", "*", route, *parts])
            seconds = time.perf_counter() - started
            status = Path(f"/proc/{server.child.pid}/status").read_text()
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) / 1024, json.loads(answer)["result"]


def show(way: str, seconds: float, mebibytes: float) -> None:
    verdict = "aim met" if seconds < MOST_SECONDS and mebibytes < MOST_MEBIBYTES else "MISSED"
    print(f"Triangles from {CLAIMS * ROWS_PER_CLAIM:,} rows, {way}: {seconds:.3g} s and {mebibytes:.0f} MiB: {verdict}")


def ledger() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ledger.csv"
        write_ledger(path)
        flags = ["--file", f"transactions={path}"]
        with on_one_core():
            run = halley("claim-triangles", REQUEST, flags, repeats=5)
            their_seconds, theirs = fastest(lambda: their_triangles(path), repeats=2)
            spared_seconds, _ = fastest(lambda: their_triangles(path, all_measures=False), repeats=2)
        show("by the command line", run.seconds, peak_megabytes("claim-triangles", REQUEST, flags) * 1e6 / (1 << 20))
        for kind in ("sqlite", "postgres"):
            seconds, mebibytes, result = through_server(kind, path)
            assert result == run.result
            show(f"through a server on {kind}", seconds, mebibytes)

    for segment in run.result["segments"]:
        for measure in theirs.columns:
            # The package holds a zero as a missing value.
            cells = numpy.nan_to_num(theirs.loc[segment["segment"]][measure].set_backend("numpy").values[0, 0])
            for ours, row in zip(segment["triangles"][measure], cells, strict=True):
                agree(f"A row of {measure}", numpy.abs(ours - row[: len(ours)]).max(), 0, 0.01)
    compare("The same triangles by chainladder and pandas", "s", run.seconds, their_seconds, 5, 5)
    compare("The same, sparing the peer the case reserves and the closings", "s", run.seconds, spared_seconds, 5, 5)
