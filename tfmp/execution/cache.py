"""Finished results, in memory and on disk. It is bounded, and a fault in it only costs a new solve.

An entry is a file. Its first line holds a checksum and the visitors who asked for it, and the rest is JSON.
"""

import contextlib
import hashlib
import json
import os
import threading
from collections.abc import Collection
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
from cachetools import LRUCache

from tfmp.execution.task import Job, Task
from tfmp.io.documents import parse_result, result_text
from tfmp.io.files import write_atomically
from tfmp.io.store import Store
from tfmp.model import InputError, Result
from tfmp.model.checks.gate import rechecked

MOST_BYTES = 300 * 2**20
MOST_FLIGHTS_IN_MEMORY = 100_000
# Set once a worker has had to search without Numba. Its answers are weaker, so from then on this process
# keeps its entries apart from those that other runs read.
without_numba = threading.Event()


@cache
def solver_version() -> str:
    """Return a hash of all code that shapes a result, and of the versions of CBC and its interface."""
    package = Path(__file__).parents[1]
    sources = sorted([*package.glob("model/**/*.py"), *package.glob("solver/**/*.py")])
    libraries = version("mip")
    with contextlib.suppress(PackageNotFoundError):  # Where it has no wheel, CBC comes from elsewhere.
        libraries += version("cbcbox")
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources) + libraries.encode()).hexdigest()


@cache
def _study_version() -> str:
    """Return a hash of the code with which a job makes its scenario and takes its figures."""
    package = Path(__file__).parents[1]
    folders = "airspace", "scenarios", "analysis", "studies"
    sources = sorted(path for folder in folders for path in package.glob(f"{folder}/**/*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def task_key(task: Task | Job) -> str:
    """Return a name that is equal for equal content, settings, starting schedule and solver."""
    if isinstance(task, Job):
        return hashlib.sha256(repr((solver_version(), _study_version(), task.identity)).encode()).hexdigest()
    parts = solver_version(), task.scenario.fingerprint, task.settings.model_dump_json()
    return hashlib.sha256(repr((parts, sorted((task.start or {}).items()))).encode()).hexdigest()


def _entry_key(task: Task | Job) -> str:
    return task_key(task) + ("-without-numba" if without_numba.is_set() else "")


class ResultCache:
    """It is kept in the folder that TFMP_CACHE names, or else in the user's cache folder."""

    def __init__(self, folder: Path | None = None, most_bytes: int = MOST_BYTES) -> None:
        self._folder = folder or Path(os.environ.get("TFMP_CACHE") or platformdirs.user_cache_dir("tfmp"))
        self._most_bytes, self._written = most_bytes, most_bytes
        self._memory = LRUCache[str, Result](MOST_FLIGHTS_IN_MEMORY, _size_in_memory)
        self._lock = threading.Lock()

    def get(self, task: Task | Job) -> Any:
        """Return a task's stored result or a job's rows, if they are there and whole."""
        key = _entry_key(task)
        with self._lock:
            if key in self._memory:
                return self._memory[key]
        path = self._folder / f"{key}.result"
        try:
            heading, _, content = path.read_bytes().partition(b"\n")
            if heading.partition(b" ")[0] != _checksum(key, content):
                return None
            with contextlib.suppress(OSError):
                path.touch()
            if isinstance(task, Job):
                return json.loads(content)
            result = parse_result(content, path.name)
            if result.metrics:
                result = rechecked(task.scenario, result, tell=_refuse)
        except (OSError, InputError):
            return None
        self._remember(key, result)
        return result

    def put(self, task: Task | Job, result: Any, owners: Collection[str] = ()) -> None:
        """Store the result of a search that ran to its end, or a job's rows."""
        key = _entry_key(task)
        if isinstance(task, Job):
            content = json.dumps(result).encode()
        else:
            content = result_text(result).encode()
            self._remember(key, result)
        with contextlib.suppress(OSError, InputError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            heading = _checksum(key, content) + b" for " + " ".join(owners).encode()
            write_atomically(self._folder / f"{key}.result", heading + b"\n" + content)
            self._written += len(content)
            if self._written > self._most_bytes / 10:
                self._trim()

    def forget(self, owner: str) -> None:
        """Delete what was stored for a visitor, and any entry too old to say for whom it was stored."""
        with self._lock:
            self._memory.clear()
        for path in self._folder.glob("*.result"):
            with contextlib.suppress(OSError):
                with path.open("rb") as file:
                    words = file.readline().split()
                if owner.encode() in words or b"for" not in words:
                    path.unlink()

    def _remember(self, key: str, result: Result) -> None:
        with self._lock:
            self._memory[key] = result

    def _trim(self) -> None:
        """Drop the least recently used files, leaving room for the tenth written before the next trim."""
        self._written, kept = 0, 0
        files = [(path.stat(), path) for path in self._folder.glob("*.result")]
        for stat, path in sorted(files, key=lambda file: -file[0].st_mtime_ns):
            kept += stat.st_size
            if kept > 0.9 * self._most_bytes:
                path.unlink(missing_ok=True)


class VisitorCache(NamedTuple):
    """The cache as a visitor's study uses it: what the study stores is deleted with the visitor's work."""

    cache: ResultCache
    store: Store

    def get(self, task: Task | Job) -> Any:
        """Return what the cache holds for a task or a job."""
        return self.cache.get(task)

    def put(self, task: Task | Job, result: Any) -> None:
        """Store a result in the visitor's name, unless they have cleared their work since."""
        with self.store.lock:
            if not self.store.closed:
                self.cache.put(task, result, [self.store.owner])


def _size_in_memory(result: Result) -> int:
    return min(len(result.flights) + 10, MOST_FLIGHTS_IN_MEMORY)


def _refuse(doubt: str) -> None:
    raise InputError(doubt)


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()
