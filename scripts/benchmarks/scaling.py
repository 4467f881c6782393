"""How time and memory go with threads and with size."""

import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import example

from .measure import compare, halley, peak_megabytes


def simulation(method: str, name: str, **sizes: int) -> tuple[str, dict[str, Any]]:
    return method, example(method, name) | {"simulation": sizes | {"seed": 1}}


def threads() -> None:
    for method, request in (
        simulation("loss-reserve", "headline", paths=10_000_000),
        simulation("reserve-risk", "nested", paths=100_000, inner_paths=1024),
        simulation("reserving-comparison", "headline", paths=200_000),
        simulation("pension-contributions", "headline", paths=1_000_000),
    ):
        apart, together = halley(method, request, copies=2), halley(method, request, threads=2)
        assert apart.result == together.result
        compare(f"Two threads, {method}", "s a run", together.seconds, apart.seconds / 2, 0.9, 0.98)


def memory() -> None:
    for what, (method, request) in {
        "bootstrap, 1,000,000 paths": simulation("loss-reserve", "headline", paths=1_000_000),
        "nested, 2,000 × 100": simulation("reserve-risk", "nested", paths=2000, inner_paths=100),
        "nested, 2,000 × 100,000": simulation("reserve-risk", "nested", paths=2000, inner_paths=100_000),
        "nested, 1,000,000 × 100": simulation("reserve-risk", "nested", paths=1_000_000, inner_paths=100),
    }.items():
        print(f"Peak memory, {what}: {peak_megabytes(method, request):.0f} MB")


def growth() -> None:
    chance = random.Random(1)

    def policies(count: int) -> str:
        rows = (f"endowment,{chance.randint(20, 60)},{chance.randint(5, 30)},{1000 + row}" for row in range(count))
        return "\n".join(["type,age,term,sum_assured", *rows])

    def premiums(count: int) -> str:
        rows = (f"line {row % 50},{chance.randint(1, 500)},{chance.uniform(1, 1e6):.2f}" for row in range(count))
        return "\n".join(["market,firm,premium", *rows])

    def events(count: int, widest_cv: float) -> str:
        means = (chance.lognormvariate(15, 1.5) for _ in range(count))
        rows = (f"{2 / count},{m:.2f},{m * widest_cv * chance.uniform(0.2, 1):.2f},{20 * m:.2f}" for m in means)
        return "\n".join(["rate,mean_loss,sd,exposure", *rows])

    def lives(count: int, headings: str, ages: tuple[int, int], terms: str = "") -> str:
        sexes = ("female", "male")
        rows = (f"{chance.randint(*ages)},{20_000 + row},{sexes[row % 2]}{terms}" for row in range(count))
        return "\n".join([headings, *rows])

    def from_file(method: str, request: dict[str, Any], field: str, text: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "table.csv").write_text(text)
            return halley(method, request, ["--file", f"{field}={folder}/table.csv"], repeats=2).seconds

    def of_lives(method: str, name: str, field: str, *layout: Any) -> Callable[[int], float]:
        return lambda n: from_file(method, example(method, name) | {field: []}, field, lives(n, *layout))

    book: dict[str, Any] = example("reserve-risk") | {"contracts": []}
    cases: list[tuple[str, int, Callable[[int], float]]] = [
        ("bootstrap paths", 1_000_000, lambda n: halley(*simulation("loss-reserve", "headline", paths=n)).seconds),
        (
            "outer paths",
            100_000,
            lambda n: halley(*simulation("reserve-risk", "nested", paths=n, inner_paths=64)).seconds,
        ),
        ("policies", 10_000, lambda n: from_file("reserve-risk", book, "contracts", policies(n))),
        ("premium rows", 100_000, lambda n: from_file("concentration", {}, "premiums", premiums(n))),
        ("fixed events", 100_000, lambda n: from_file("earthquake-pricing", {}, "events", events(n, 0))),
        ("beta events", 100_000, lambda n: from_file("earthquake-pricing", {}, "events", events(n, 1.5))),
        ("annuitants", 10_000, of_lives("annuity-risk", "book", "annuitants", "age,amount,sex", (60, 90))),
        (
            "model points",
            10_000,
            of_lives("safe-side", "portfolio", "contracts", "age,death_benefit,sex,term", (25, 55), ",20"),
        ),
        (
            "scheme members",
            10_000,
            of_lives("replacement-ratio", "scheme", "members", "age,salary,sex,contribution_rate", (20, 60), ",0.1"),
        ),
    ]
    for what, usual, seconds in cases:
        small, large = seconds(usual), seconds(10 * usual)
        print(f"Growth, {what}: {usual:,} in {small:.3g} s, ten times that in {large:.3g} s ({large / small:.1f}x)")
