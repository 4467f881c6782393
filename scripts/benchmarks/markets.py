"""A deal and a screen of every partner, in each state and line of a whole country."""

import random
import tempfile
from pathlib import Path

from .measure import agree, halley, peak_megabytes

STATES = 60
LINES = 40
FIRMS = 1000
MOST_SECONDS = 10
MOST_MEBIBYTES = 1024


def write_premiums(path: Path) -> list[float]:
    """Writes a row for every firm in every market, and returns the HHI of each market."""
    chance = random.Random(1)
    indices = []
    with path.open("w") as file:
        file.write("State,Line,Company,DWP\n")
        for state in range(STATES):
            for line in range(LINES):
                premiums = [round(1e8 / rank * chance.lognormvariate(0, 1)) for rank in range(1, FIRMS + 1)]
                file.writelines(
                    f"State {state:02},Line {line:02},Insurer {firm},{premium}\n"
                    for firm, premium in enumerate(premiums, 1)
                )
                indices.append(1e4 * sum(premium**2 for premium in premiums) / sum(premiums) ** 2)
    return indices


def markets() -> None:
    request = {
        "dimensions": ["State", "Line"],
        "merging_firms": ["Insurer 1", "Insurer 2"],
        "partners_for": "Insurer 1",
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "premiums.csv"
        indices = write_premiums(path)
        flags = ["--file", f"premiums={path}"]
        run = halley("concentration", request, flags, repeats=2)
        mebibytes = peak_megabytes("concentration", request, flags) * 1e6 / (1 << 20)

    for market, hhi in zip(run.result["markets"], indices, strict=True):
        agree(f"The HHI of {market['market']}", market["hhi"], hhi, 1e-6)
    agree("The number of partners", len(run.result["partners"]["partners"]), FIRMS - 1, 0)
    verdict = "aim met" if run.seconds < MOST_SECONDS and mebibytes < MOST_MEBIBYTES else "MISSED"
    print(
        f"Concentration, {STATES} states by {LINES} lines by {FIRMS:,} firms: {run.seconds:.3g} s and "
        f"{mebibytes:.0f} MiB (under {MOST_SECONDS} s and {MOST_MEBIBYTES} MiB): {verdict}"
    )
