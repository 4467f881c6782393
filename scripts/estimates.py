#!/usr/bin/env python3
"""Prints what Halley estimates for a job beside what a worker then uses, for every method. It needs Linux.

The requests are each example as it is, with more paths, and with each of its lists made long in turn. It fails if a
time is out by more than a factor of three, if memory is underestimated, if planning outgrows the request, or if a job
runs on for more than a second after it is cancelled.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import ROOT, Process, call, free_port
from long_lists import Request, lengthened, lists_in

MEBIBYTE = 1 << 20
LENGTHS = [40_000, 10_000, 1000, 200, 50, 20]
TIME_FACTOR = 3
# A time below this is mostly the job's way through the queue, and is not judged.
NOTABLE_SECONDS = 0.15
# A job that is estimated at more is only cancelled, and not run to its end.
LONGEST_RUN_SECONDS = 4
CANCEL_SECONDS = 1
PLANNING_SECONDS = 0.25
PLANNING_SECONDS_PER_MEBIBYTE = 0.15


@dataclass
class Case:
    method: str
    name: str
    request: Request


class Bench:
    """A server with no workers. Each job gets a worker of its own, whose time and memory are then the job's."""

    def __init__(self, binary: str, folder: Path) -> None:
        self.binary = binary
        self.log = folder / "log"
        self.database = ["--database-url", f"sqlite://{folder}/halley.db"]
        self.port = free_port()
        listening = ["--workers", "0", "--listen", f"127.0.0.1:{self.port}"]
        self.server = Process([binary, "serve", *self.database, *listening], self.log)
        call(self.port, "/readyz")

    def submit(self, method: str, request: Request) -> tuple[str | None, float]:
        """The job's route, if it is accepted, and the processor time that the server took."""
        before = processor_seconds(self.server)
        post = urllib.request.Request(f"http://127.0.0.1:{self.port}/v1/{method}", json.dumps(request).encode())
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(post) as answer:
                route = str(answer.headers["Location"])
        except urllib.error.HTTPError:
            route = None
        return route, processor_seconds(self.server) - before

    def resolved(self, method: str, request: Request) -> Request | None:
        """The request with its defaults filled in, unless it is refused."""
        route, _ = self.submit(method, request)
        if route is None:
            return None
        call(self.port, f"{route}/cancel", {})
        stored: Request = call(self.port, f"{route}/request")
        return stored

    def estimate(self, case: Case) -> dict[str, float]:
        command = [self.binary, "run", case.method, "--estimate"]
        figures: dict[str, float] = json.loads(
            subprocess.check_output(command, input=json.dumps(case.request).encode())
        )
        return figures

    def idle_worker(self) -> Process:
        port = free_port()
        settings = ["--threads", "1", "--metrics-listen", f"127.0.0.1:{port}"]
        worker = Process([self.binary, "worker", *self.database, *settings], self.log)
        call(port, "/readyz")
        return worker

    def run(self, case: Case) -> tuple[float, float, float]:
        """The seconds of planning, the seconds of work, and the most bytes that the worker added."""
        with self.idle_worker() as worker:
            idle_seconds = processor_seconds(worker)
            idle_bytes = peak_bytes(worker)
            route, planning = self.submit(case.method, case.request)
            assert route is not None
            while self.status() in ("queued", "running"):
                time.sleep(0.02)
            return planning, processor_seconds(worker) - idle_seconds, peak_bytes(worker) - idle_bytes

    def cancel(self, case: Case, after_seconds: float) -> tuple[float, float]:
        """The seconds of planning, and the seconds of work after the cancel."""
        with self.idle_worker() as worker:
            route, planning = self.submit(case.method, case.request)
            assert route is not None
            while processor_seconds(worker) < after_seconds and self.status() in ("queued", "running"):
                time.sleep(0.02)
            if self.status() != "running":
                return planning, 0
            call(self.port, f"{route}/cancel", {})
            at_cancel = latest = processor_seconds(worker)
            while latest - at_cancel < 5 * CANCEL_SECONDS:
                time.sleep(0.2)
                earlier, latest = latest, processor_seconds(worker)
                if latest - earlier < 0.03:
                    break
            return planning, latest - at_cancel

    def newest_job(self) -> dict[str, Any]:
        """It has no result."""
        job: dict[str, Any] = call(self.port, "/v1/jobs?limit=1")["items"][0]
        return job

    def status(self) -> str:
        return str(self.newest_job()["status"])

    def used_quadrature(self) -> bool:
        """Only the job finds out whether it can, so its estimate has to allow for simulating."""
        return '"quadrature"' in json.dumps(call(self.port, f"/v1/jobs/{self.newest_job()['id']}")["result"])


def processor_seconds(process: Process) -> float:
    fields = Path(f"/proc/{process.child.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def peak_bytes(process: Process) -> int:
    status = Path(f"/proc/{process.child.pid}/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def cases(bench: Bench, method: str, examples: dict[str, Any]) -> Iterator[Case]:
    lists_done = set()
    for name, example in examples.items():
        request = bench.resolved(method, example["value"])
        assert request is not None
        case = Case(method, name, request)
        yield case
        paths = (request.get("simulation") or {}).get("paths")
        seconds = bench.estimate(case)["core_seconds"]
        if paths and seconds < 0.5:
            more = min(round(paths / seconds / 1000) * 1000, 5_000_000)
            larger = request | {"simulation": request["simulation"] | {"paths": more}}
            if more > paths and bench.resolved(method, larger):
                yield Case(method, f"{name}, {more} paths", larger)
        for pointer in lists_in(request):
            if pointer in lists_done:
                continue
            lists_done.add(pointer)
            tries = ((length, longer) for length in LENGTHS for longer in lengthened(request, pointer, length))
            for length, longer in tries:
                if bench.resolved(method, longer):
                    yield Case(method, f"{name}, {pointer} x {length}", longer)
                    break


def measure(bench: Bench, case: Case) -> list[str]:
    """Prints the case's line, and returns what is wrong with it."""
    estimate = bench.estimate(case)
    expected_seconds = estimate["core_seconds"]
    faults = []
    remark = ""
    line = f"{case.method:<23}{case.name[:51]:<52}{expected_seconds:8.2f}{estimate['memory_bytes'] / MEBIBYTE:7.0f}"
    seconds = expected_seconds
    if expected_seconds <= LONGEST_RUN_SECONDS:
        planning, seconds, used_bytes = bench.run(case)
        line += f"{seconds:8.2f}{used_bytes / MEBIBYTE:7.0f}"
        longer, shorter = max(seconds, expected_seconds), min(seconds, expected_seconds)
        if longer > NOTABLE_SECONDS and longer > TIME_FACTOR * shorter:
            faults.append("time")
        if faults and seconds < expected_seconds and bench.used_quadrature():
            faults.clear()
            remark = "(quadrature served, so no paths were drawn)"
        if used_bytes > estimate["memory_bytes"]:
            faults.append("memory")
    else:
        line += " " * 15
    overrun = 0.0
    if seconds > CANCEL_SECONDS:
        planning, overrun = bench.cancel(case, min(seconds / 4, 1))
    if planning > PLANNING_SECONDS + PLANNING_SECONDS_PER_MEBIBYTE * len(json.dumps(case.request)) / MEBIBYTE:
        faults.append("planning")
    if overrun > CANCEL_SECONDS:
        faults.append("cancel")
    print(f"{line}{planning:9.2f}{overrun:8.2f}  {' '.join(faults)}{remark}", flush=True)
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", help="the default is all of them")
    parser.add_argument("--binary", default=str(ROOT / "target" / "release" / "halley"))
    options = parser.parse_args()
    print(f"{'':<75}{'estimated':>15}{'measured':>15}{'planning':>9}{'cancel':>8}")
    print(f"{'':<75}{'s':>8}{'MiB':>7}{'s':>8}{'MiB':>7}{'s':>9}{'s':>8}")
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.binary, Path(folder))
        with bench.server:
            routes = call(bench.port, "/openapi.json")["paths"]
            for method in options.methods or [item["name"] for item in call(bench.port, "/v1/methods")["items"]]:
                examples = routes[f"/v1/{method}"]["post"]["requestBody"]["content"]["application/json"]["examples"]
                outcomes += [measure(bench, case) for case in cases(bench, method, examples)]
    print(f"{outcomes.count([])} of {len(outcomes)} cases are within bounds.")
    sys.exit(any(outcomes))


if __name__ == "__main__":
    main()
