#!/usr/bin/env python3
"""Writes tests/releases/VERSION: this version's OpenAPI document, a database of each kind, and what it read from them."""

import gzip
import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

from harness import ROOT, Process, call, database, example, execute, free_port

OPENER = build_opener(ProxyHandler({}))
TRIANGLE = (ROOT / "tests" / "data" / "raa_wide.csv").read_bytes()


def fetch(port: int, route: str, body: bytes | None = None) -> bytes:
    with OPENER.open(Request(f"http://127.0.0.1:{port}{route}", body)) as answer:
        return bytes(answer.read())


def fill(port: int) -> list[str]:
    """A job of every method and of every ending, a dataset, and batches that succeed and fail. Returns their routes."""
    methods = [method["name"] for method in call(port, "/v1/methods")["items"]]
    jobs = [call(port, f"/v1/{name}?label=release:%C3%A9", example(name), key=name) for name in methods]
    dataset = json.loads(fetch(port, "/v1/datasets?name=raa.csv", TRIANGLE))["id"]
    jobs.append(call(port, "/v1/loss-reserve", {"triangle": {"dataset": dataset}, "cumulative": True}))
    endless = example("reserve-risk", "nested") | {"simulation": {"paths": 100_000, "inner_paths": 40_000}}
    cancelled = call(port, "/v1/reserve-risk", endless)
    fetch(port, f"/v1/jobs/{cancelled['id']}/cancel", b"")
    # Only the fit finds that the lags of this series repeat one another.
    seesaw = [{"period": 1950 + year, "series": "x", "value": year % 2} for year in range(60)]
    jobs += [cancelled, call(port, "/v1/series-diagnostics", {"history": seesaw, "models": [{"ar_order": 3}]})]
    failing = example("batches", "non-life")
    failing["steps"][0]["request"]["basis"] = "incurred"
    batches = [call(port, "/v1/batches", batch) for batch in (example("batches", "life"), failing)]
    routes = [f"/v1/batches/{batch['id']}" for batch in batches] + [f"/v1/jobs/{job['id']}" for job in jobs]
    statuses = {call(port, f"{route}?wait=100")["status"] for route in routes[len(batches) :]}
    assert statuses == {"succeeded", "failed", "cancelled"}, statuses
    assert [call(port, f"{route}?wait=100")["status"] for route in routes[: len(batches)]] == ["succeeded", "failed"]
    every_job = [f"/v1/jobs/{job['id']}" for job in call(port, "/v1/jobs?limit=500")["items"]]
    return [f"/v1/datasets/{dataset}", *routes[: len(batches)], *every_job]


def read_back(port: int, routes: list[str]) -> dict[str, Any]:
    answers: dict[str, Any] = {"documents": {}, "results": {}, "files": {}, "reports": {}}
    for route in routes:
        text = fetch(port, route)
        document = answers["documents"][route] = json.loads(text)
        files = [f"{route}/tables/{name}?format=csv" for name in document.get("tables", [])]
        if document.pop("result", None):
            answers["results"][route] = hashlib.sha256(text.partition(b',"result":')[2][:-1]).hexdigest()
        if files:
            answers["reports"][route] = fetch(port, f"{route}/report.html").count(b"<figure")
        for file in files + [f"{route}/request"] * ("method" in document):
            answers["files"][file] = hashlib.sha256(fetch(port, file)).hexdigest()
    return answers


def freeze(binary: str, kind: str, folder: Path) -> dict[str, bytes]:
    with database(kind, folder) as url:
        port = free_port()
        serve = [binary, "serve", "--listen", f"127.0.0.1:{port}", "--database-url", url]
        with Process(serve, folder / "log"):
            answers = read_back(port, fill(port))
        with Process([*serve, "--workers", "0"], folder / "log"):
            job = call(port, "/v1/loss-reserve", example("loss-reserve"))
            batch = call(port, "/v1/batches", example("batches", "non-life"))
            answers["unfinished"] = [f"/v1/jobs/{job['id']}", f"/v1/batches/{batch['id']}"]
        # It opens nothing but this database.
        create_key = [binary, "keys", "create", "--team", "default", "--database-url", url]
        answers["key"] = subprocess.check_output(create_key, text=True, stderr=subprocess.DEVNULL).strip()
        files = {f"{kind}-answers.json": json.dumps(answers).encode()}
        if kind == "sqlite":
            execute(url, f"VACUUM INTO '{folder}/copy.db'")
            return files | {"sqlite.db": (folder / "copy.db").read_bytes()}
        dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", "--no-privileges", url])
        # Lines that start with a backslash are for psql alone.
        return files | {"postgres.sql": b"".join(line for line in dump.splitlines(True) if not line.startswith(b"\\"))}


def main(binary: str) -> None:
    specification = subprocess.check_output([binary, "openapi"])
    release = ROOT / "tests" / "releases" / json.loads(specification)["info"]["version"]
    if release.exists():
        sys.exit(f"{release} exists, and a release is never frozen twice")
    files = {"openapi.json": specification}
    for kind in ("sqlite", "postgres"):
        with tempfile.TemporaryDirectory() as folder:
            files |= freeze(binary, kind, Path(folder))
    release.mkdir(parents=True)
    for name, content in files.items():
        (release / f"{name}.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "target/release/halley")
