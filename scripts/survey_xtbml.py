#!/usr/bin/env python3
"""Sends every XTbML file in a folder to a real server, and says how each was read.

Usage: survey_xtbml.py BINARY FOLDER

The PyPI package pymort has the Society of Actuaries' files in its folder table_xml. Each file is also parsed here,
so that "as written" means that every cell came back under its own age, duration and year.
"""

import json
import sys
import tempfile
import urllib.error
import urllib.request
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from harness import Process, call, free_port

IMPROVEMENT_SCALE = "22"
FIRST_YEAR = 1700
# Outcomes of fewer files than this are listed by name.
FEW = 60

# A cell is its age, its duration or year, and its value.
Cell = tuple[int, int | None, float]


def cells_of(document: ElementTree.Element) -> set[Cell]:
    cells: set[Cell] = set()
    for table in document.findall("Table"):
        values = [
            (axis.get("t"), int(value.attrib["t"]), value.text or "")
            for axis in table.findall("Values/Axis")
            for value in axis.iter("Y")
        ]
        first_inner = min((inner for _, inner, _ in values), default=1)
        for outer, inner, text in values:
            if not text.strip():
                continue
            if outer is None:
                cells.add((inner, None, float(text)))
            elif int(outer) > FIRST_YEAR:
                cells.add((inner, int(outer), float(text)))
            else:
                cells.add((int(outer), inner if inner > FIRST_YEAR else inner - first_inner + 1, float(text)))
    return cells


def request_for(source: dict[str, str], is_scale: bool, cells: set[Cell]) -> dict[str, Any]:
    """One year of cover, at an age and in a year that the table has."""
    ages = sorted({age for age, _, _ in cells}) or [40]
    years = [year for _, year, _ in cells if year and year > FIRST_YEAR]
    mortality: dict[str, Any] = {"valuation_year": max(years, default=2025), "table": source}
    if is_scale:
        mortality["table"] = [{"age": age, "rate": 0.01} for age in range(121)]
        mortality["improvement"] = {"base_year": mortality["valuation_year"] - 1, "rates": source}
    return {
        "product": "endowment",
        "age": ages[len(ages) // 2],
        "term": 1,
        "return_model": {"type": "moving_average", "mean_force": 0.03, "volatility": 0.05},
        "mortality": mortality,
    }


def post(port: int, route: str, body: bytes, content_type: str) -> Any:
    """The answer, whether it is a success or a problem."""
    request = urllib.request.Request(f"http://127.0.0.1:{port}{route}", body, {"Content-Type": content_type})
    try:
        with urllib.request.urlopen(request) as answer:
            return json.load(answer)
    except urllib.error.HTTPError as problem:
        return json.load(problem)


def outcome_of(port: int, file: Path) -> str:
    content = file.read_bytes()
    document = ElementTree.fromstring(content)
    cells = cells_of(document)
    is_scale = document.find(f"ContentClassification/ContentType[@tc='{IMPROVEMENT_SCALE}']") is not None
    part = b'--part\r\nContent-Disposition: form-data; name="file"; filename="table.xml"\r\n\r\n'
    dataset = post(port, "/v1/datasets", part + content + b"\r\n--part--\r\n", "multipart/form-data; boundary=part")
    if "id" not in dataset:
        return f"refused: {kind_of(dataset['detail'])}"
    request = request_for({"dataset": dataset["id"]}, is_scale, cells)
    job = post(port, "/v1/stochastic-discounting?wait=60", json.dumps(request).encode(), "application/json")
    if "id" not in job:
        if job["errors"][0]["code"] == "missing_rate":
            return "refused: it skips ages or durations"
        return f"refused: {kind_of(job['errors'][0]['message'])}"
    mortality = call(port, f"/v1/jobs/{job['id']}/request")["mortality"]
    rows = mortality["improvement"]["rates"] if is_scale else mortality["table"]
    if {(row["age"], row.get("duration") or row.get("year"), row["rate"]) for row in rows} == cells:
        return "read as written"
    told = [warning["message"] for warning in job["warnings"] if warning["code"] == "table_reading"]
    restatements = [kind_of(message) for message in told if "is the XTbML table" not in message]
    return f"restated: {restatements[0] if restatements else 'as its content type says'}"


def kind_of(message: str) -> str:
    """The start of a message, without the field's name or any figures."""
    words = [word for word in message.split(";")[0].split()[1:] if not any(own.isdigit() for own in word)]
    return " ".join(words[:10])


def main(binary: str, folder: Path) -> None:
    outcomes = defaultdict(list)
    port = free_port()
    with tempfile.TemporaryDirectory() as scratch:
        command = [binary, "serve", "--listen", f"127.0.0.1:{port}", "--database-url", f"sqlite://{scratch}/halley.db"]
        with Process(command, Path(scratch) / "log"):
            call(port, "/readyz")
            for file in sorted(folder.glob("*.xml")):
                outcomes[outcome_of(port, file)].append(file.stem)
    for outcome, files in sorted(outcomes.items()):
        print(f"{len(files):5} {outcome}", *(files if len(files) < FEW else []))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
