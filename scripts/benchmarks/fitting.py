"""Fits that search from many starts."""

from harness import example

from .measure import halley, on_one_core


def laws() -> None:
    with on_one_core():
        run = halley("mortality-law", example("mortality-law"))
    print(f"Mortality laws, {len(run.result['laws'])} on the US table of 1979-81: {run.seconds:.3g} s")
