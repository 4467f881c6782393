import argparse
import sys
from pathlib import Path

from . import (
    agreement,
    book_risk,
    comparison,
    fitting,
    immunization,
    ledger,
    life,
    markets,
    nested,
    pensions,
    previews,
    scaling,
    scenarios,
    service,
    triangles,
)
from .measure import CORES

PARTS = {
    part.__name__: part
    for part in (
        triangles.bootstrap,
        triangles.schedule_p,
        agreement.agreement,
        nested.nested,
        comparison.comparison,
        immunization.immunization,
        immunization.desk,
        pensions.scheme,
        scenarios.scenarios,
        fitting.laws,
        markets.markets,
        ledger.ledger,
        life.term,
        life.savings,
        life.guarantees,
        book_risk.book_risk,
        scaling.threads,
        scaling.memory,
        scaling.growth,
        service.throughput,
        service.busy,
        service.listing,
        previews.previews,
    )
}

parser = argparse.ArgumentParser(prog="scripts/benchmark")
parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
names = parser.parse_args().parts or list(PARTS)
if unknown := set(names) - set(PARTS):
    parser.error(f"there is no part {min(unknown)}")
processor = Path("/proc/cpuinfo").read_text().partition("model name")[2].partition("\n")[0].strip("\t :")
print(f"{processor}, {len(CORES)} cores")
for name in names:
    PARTS[name]()
    sys.stdout.flush()
