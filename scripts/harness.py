"""Real Halley processes on a throwaway database, for the soak and the benchmarks."""

import http.client
import json
import socket
import sqlite3
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

ROOT = Path(__file__).resolve().parent.parent


def example(method: str, name: str = "headline") -> dict[str, Any]:
    request: dict[str, Any] = json.loads((ROOT / "examples" / method / f"{name}.json").read_text())
    return request


class Postgres:
    """A server of our own, which syncs its commits."""

    def __init__(self, script: subprocess.Popen[str]) -> None:
        assert script.stdin is not None
        assert script.stdout is not None
        self.commands, self.answers = script.stdin, script.stdout
        self.url = self.answers.readline().strip()

    def tell(self, command: str) -> None:
        print(command, file=self.commands, flush=True)
        self.answers.readline()


@contextmanager
def postgres() -> Iterator[Postgres]:
    command = ROOT / "scripts" / "throwaway-postgres"
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:
        yield Postgres(script)


@contextmanager
def database(kind: str, folder: Path) -> Iterator[str]:
    """The URL of an empty database that syncs its commits."""
    if kind == "sqlite":
        yield f"sqlite://{folder}/halley.db"
        return
    with postgres() as server:
        yield server.url


def execute(url: str, script: str) -> None:
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite://"), timeout=60)) as connection:
            connection.executescript(script)
    else:
        subprocess.run(["psql", url, "--quiet", "--set", "ON_ERROR_STOP=1"], input=script, text=True, check=True)


def count(url: str, source: str) -> int:
    query = f"SELECT COUNT(*) FROM {source}"
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite://"), timeout=60)) as connection:
            return int(connection.execute(query).fetchone()[0])
    return int(subprocess.check_output(["psql", url, "--tuples-only", "--command", query]))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Process:
    """A command that can be killed and started again. It is killed on leaving a `with`."""

    def __init__(self, command: list[str], log: Path) -> None:
        self.command, self.log = command, log
        self.start()

    def start(self) -> None:
        with self.log.open("a") as log:
            # Python ignores SIGXFSZ. If the child does too, a limit on its files' size acts as a full disk.
            self.child = subprocess.Popen(self.command, stderr=log, env={}, restore_signals=False)

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


def call(port: int, route: str, request: object = None, key: str | None = None) -> Any:
    """GET, or POST if there is a request. Like a careful pipeline, it tries again until it has an answer."""
    deadline = time.monotonic() + 300
    verb, body = ("GET", None) if request is None else ("POST", json.dumps(request))
    while time.monotonic() < deadline:
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
                connection.request(verb, route, body, {"Idempotency-Key": key} if key else {})
                answer = connection.getresponse()
                content = answer.read()
            if answer.status < 300:
                return json.loads(content)
            if answer.status not in (429, 503):
                raise RuntimeError(f"{route}: {content.decode()}")
        except (OSError, http.client.HTTPException):
            pass
        time.sleep(0.1)
    raise TimeoutError(route)
