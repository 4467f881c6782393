"""How long the reserve review's screen waits for the server after each judgement."""

import math

from .service import load, server, spread

QUARTERS = 40


def previews() -> None:
    """The request is the one that the console sends, with paid and incurred claims, an exclusion and a tail."""
    triangle = [
        {
            "origin": f"{2015 + origin // 4}Q{1 + origin % 4}",
            "development": 3 * (age + 1),
            "paid": 1e6 * 0.85**age * (1.2 + math.sin(7 * origin + age * age)),
            "incurred": 2e6 * 0.75**age * (1.2 + math.sin(5 * origin + age * age)),
        }
        for origin in range(QUARTERS)
        for age in range(QUARTERS - origin)
    ]
    request = {
        "triangle": triangle,
        "cumulative": False,
        "exclude": [{"origin": "2016Q1"}],
        "patterns": [{"tail_curve": "exponential"}],
        "detail": True,
    }
    with server("sqlite") as (_, port):
        latencies = load(port, "/v1/previews/reserve-review?parts=result,charts", request, 1, 3)
    print(f"A preview of a {QUARTERS} by {QUARTERS} review: {spread(latencies)}")
