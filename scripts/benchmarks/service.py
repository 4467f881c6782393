"""Small jobs through a real server and Postgres, beside pgbench on the same database."""

import json
import re
import selectors
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import Process, call, count, database, example, execute, free_port

from .measure import BINARY, compare

SECONDS = 8
SMALL = {"premiums": [{"market": "motor", "firm": firm, "premium": premium} for firm, premium in enumerate((5, 3, 2))]}


@contextmanager
def server(kind: str) -> Iterator[tuple[str, int]]:
    """The database's URL and the server's port. Only the limit on the rate differs from the defaults."""
    with tempfile.TemporaryDirectory() as folder, database(kind, Path(folder)) as url:
        port = free_port()
        # Neither side pays for TLS.

        url += "?sslmode=disable" if kind == "postgres" else ""
        flags = ["--listen", f"127.0.0.1:{port}", "--database-url", url, "--max-requests-per-second", "0"]
        with Process([BINARY, "serve", *flags], Path(folder) / "log"):
            call(port, "/readyz")
            yield url, port


def load(port: int, route: str, request: object, clients: int, seconds: float) -> list[float]:
    """Each client sends its next request when the last is answered with 200. Returns every answer's seconds."""
    body = "" if request is None else json.dumps(request)
    head = f"{'POST' if body else 'GET'} {route} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {len(body)}\r\n\r\n"
    message, waiting, latencies = (head + body).encode(), selectors.DefaultSelector(), list[float]()
    deadline = time.perf_counter() + seconds
    for _ in range(clients):
        connection = socket.create_connection(("127.0.0.1", port))
        waiting.register(connection, selectors.EVENT_READ, [connection, time.perf_counter(), b""])
        connection.sendall(message)
    while waiting.get_map():
        for key, _ in waiting.select():
            connection, sent, answer = key.data
            answer = key.data[2] = answer + connection.recv(1 << 20)
            headers, _, content = answer.partition(b"\r\n\r\n")
            if len(content) < int(headers.partition(b"content-length: ")[2].partition(b"\r")[0] or 1):
                continue
            assert headers.startswith(b"HTTP/1.1 200"), answer
            now = time.perf_counter()
            latencies.append(now - sent)
            if now < deadline:
                key.data[1:] = [now, b""]
                connection.sendall(message)
            else:
                waiting.unregister(connection)
                connection.close()
    return latencies


def spread(latencies: list[float]) -> str:
    return f"median {1e3 * statistics.median(latencies):.1f} ms, slowest {1e3 * max(latencies):.1f} ms"


def throughput() -> None:
    with server("postgres") as (url, port):
        execute(url, "CREATE TABLE rows (id BIGSERIAL PRIMARY KEY, content TEXT)")
        command = ["pgbench", "--no-vacuum", "--client", "1", "--time", str(SECONDS), "--file", "-", url]
        report = subprocess.check_output(command, input="INSERT INTO rows (content) VALUES ('x');", text=True)
        inserts = float(re.findall(r"tps = ([\d.]+)", report)[0])
        alone = load(port, "/v1/concentration?wait=60", SMALL, 1, 3)
        started = time.perf_counter()
        jobs = len(load(port, "/v1/concentration?wait=60", SMALL, 16, SECONDS))
        rate = jobs / (time.perf_counter() - started)
        assert count(url, "halley_jobs WHERE status = 'succeeded'") == len(alone) + jobs
    print(f"  {rate:.0f} jobs a second from 16 clients, against {inserts:.0f} inserts from one")
    compare("Small jobs on Postgres", "ms each", 1e3 / rate, 1e3 / inserts, 0.2, 1)
    print(f"One small job with wait, on Postgres: {spread(alone)}; a commit takes {1e3 / inserts:.2g} ms")
    with server("sqlite") as (_, port):
        print(f"One small job with wait, on SQLite: {spread(load(port, '/v1/concentration?wait=60', SMALL, 1, 3))}")


def busy() -> None:
    """With two long simulations on every compute thread."""
    endless = example("reserve-risk", "nested") | {"simulation": {"paths": 100_000, "inner_paths": 40_000}}
    for kind in ("postgres", "sqlite"):
        with server(kind) as (_, port):
            job, _, _ = (call(port, "/v1/reserve-risk?wait=0.5", endless) for _ in range(3))
            for what, route, request in (
                ("/healthz", "/healthz", None),
                ("reading a job", f"/v1/jobs/{job['id']}", None),
                ("a small job with wait", "/v1/concentration?wait=60", SMALL),
            ):
                print(f"While busy, on {kind}, {what}: {spread(load(port, route, request, 1, 2))}")
            assert call(port, f"/v1/jobs/{job['id']}")["status"] == "running"


def listing() -> None:
    """A million jobs of one team. Every other one is of each method, and of each book."""
    fill = """
        WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1000000)
        INSERT INTO halley_jobs (id, team, method, status, progress, created_at, finished_at, attempts, lane, entry_id,
                                 labels, engine_version, request_hash, table_names, warnings)
        SELECT '00000000-0000-7000-8000-' || (100000000000 + n), 'default',
               CASE WHEN n % 2 = 0 THEN 'loss-reserve' ELSE 'immunization' END,
               CASE WHEN n % 9973 = 0 THEN 'failed' ELSE 'succeeded' END, 1, n, n, 1, 'quick', '', '{}', '', '', '[]', '[]'
        FROM numbers;
        INSERT INTO halley_job_labels SELECT id, 'book', 'b' || (created_at % 2), team, created_at FROM halley_jobs;
        INSERT INTO halley_job_labels SELECT id, 'run', 'r' || (created_at / 100), team, created_at FROM halley_jobs;"""
    queries = [
        "",
        "cursor=3e8-0",
        "status=failed",
        "label=book:b0",
        "label=book:b0&label=run:r7",
        "label=book:b0&status=failed&method=loss-reserve",
        "label=book:b0&method=immunization",
    ]
    for kind in ("postgres", "sqlite"):
        with server(kind) as (url, port):
            execute(url, fill + ("ANALYZE;" if kind == "postgres" else ""))
            for query in queries:
                print(f"A million jobs, on {kind}, ?{query}: {spread(load(port, f'/v1/jobs?{query}', None, 1, 0.5))}")
