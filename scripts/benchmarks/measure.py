"""Timing, and the lines that are printed. Halley is always timed as a whole process, from its start to its exit."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

BINARY = os.environ.get("HALLEY_BINARY", "halley")
CORES = sorted(os.sched_getaffinity(0))
T = TypeVar("T")


@contextmanager
def on_one_core() -> Iterator[None]:
    """Child processes inherit it, so that "one thread" cannot borrow a second core for its bookkeeping."""
    os.sched_setaffinity(0, CORES[:1])
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


def fastest(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The least time in seconds, and the answer."""
    runs = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        runs.append(time.perf_counter() - started)
    return min(runs), answer


@dataclass
class Run:
    seconds: float
    result: Any


def halley(
    method: str, request: object, flags: Sequence[str] = (), threads: int = 1, copies: int = 1, repeats: int = 3
) -> Run:
    """The fastest of some runs, each of `copies` processes at once."""
    with tempfile.NamedTemporaryFile("w") as given, tempfile.TemporaryFile() as printed:
        json.dump(request, given)
        given.flush()
        command = [BINARY, "run", method, given.name, "--threads", str(threads), *flags]

        def once() -> None:
            printed.seek(0)
            printed.truncate()
            outputs = [printed.fileno()] + [subprocess.DEVNULL] * (copies - 1)
            for child in [subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE) for out in outputs]:
                errors = child.communicate()[1]
                if child.returncode != 0:
                    raise RuntimeError(errors.decode())

        seconds, _ = fastest(once, repeats)
        printed.seek(0)
        return Run(seconds, json.load(printed)["result"])


def seconds_to_read(method: str, request: object, flags: Sequence[str], repeats: int = 3) -> float:
    """The time of a run that stops once it has read and checked its request."""
    command = [BINARY, "run", method, "-", "--estimate", "--threads", "1", *flags]
    text = json.dumps(request)
    return fastest(lambda: subprocess.run(command, input=text, text=True, capture_output=True, check=True), repeats)[0]


def peak_megabytes(method: str, request: object, flags: Sequence[str] = ()) -> float:
    """A child's peak counts its parent's size, so a bare interpreter of under 10 MB stands between."""
    launcher = (
        "import os, sys; child = os.posix_spawn(sys.argv[1], sys.argv[1:], {}); _, status, usage = os.wait4(child, 0);"
        "print(usage.ru_maxrss); sys.exit(status != 0)"
    )
    command = [sys.executable, "-S", "-c", launcher, BINARY, "run", method, "-", *flags]
    printed = subprocess.check_output(command, input=json.dumps(request), text=True, stderr=subprocess.DEVNULL)
    return int(printed.split()[-1]) * 1024 / 1e6


def agree(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise AssertionError(f"{what}: Halley has {ours} and the peer {theirs}, more than {tolerance} apart")


def compare(work: str, unit: str, ours: float, theirs: float, reach: float, aim: float) -> None:
    """Both are times."""
    ratio = theirs / ours
    verdict = "aim met" if ratio >= aim else "reach met" if ratio >= reach else "MISSED"
    print(f"{work}: {ours:.4g} {unit} against {theirs:.4g}; ratio {ratio:.3g} ({reach:g} to {aim:g}): {verdict}")
