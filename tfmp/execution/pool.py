"""Warm solver processes that take the most urgent job first. One that crashes or overruns is replaced."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# A job that has run this long no longer keeps others waiting: one more process starts beside it.
SLICE_SECONDS = 10.0
_START_SECONDS, _STOP_SECONDS, _SPARE_SECONDS = 90.0, 2.0, 300.0
_COMMAND = (sys.executable, "-m", "tfmp.execution.worker")


@dataclass(eq=False)
class Job:
    """A request, and how it ended."""

    kind: str
    arguments: tuple[Any, ...]
    seconds: float
    # Told of each answer, and whether it is the last of a search that nothing cut short.
    hear: Callable[[Any, bool], None]
    # The highest goes first; of equals, the oldest.
    urgency: Callable[[], float] = lambda: 0
    started: float | None = None
    cancelled: bool = False
    failure: str | None = None
    finished: threading.Event = field(default_factory=threading.Event)


class Pool:
    """A thread to each process feeds it jobs and watches it."""

    def __init__(self, size: int, niceness: int = 0, spare: int = 0) -> None:
        # Whether a worker has had the compiled kernel.
        self.warm = False
        self._size, self._most, self._niceness = size, size + spare, niceness
        self._queued: list[Job] = []
        self._running: list[Job] = []
        self._threads: list[threading.Thread] = []
        self._idle, self._closed = 0, False
        self._changed = threading.Condition()

    @property
    def free(self) -> bool:
        """Whether a job would start at once."""
        with self._changed:
            return min(self._idle, self._room()) > sum(not job.cancelled for job in self._queued)

    def start(self, workers: int | None = None) -> None:
        """Have this many processes, or the usual number, before any job needs them."""
        with self._changed:
            while not self._closed and len(self._threads) < (workers or self._size):
                self._threads.append(thread := threading.Thread(target=self._serve, daemon=True))
                thread.start()

    def submit(self, job: Job) -> Job:
        """Queue a job."""
        with self._changed:
            self._queued.append(job)
            self._grow()
            self._changed.notify()
        return job

    def close(self) -> None:
        """End the workers once the queue is served."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in list(self._threads):
            thread.join()

    def _room(self) -> int:
        now = time.monotonic()
        return self._size - sum(now - (job.started or now) < SLICE_SECONDS for job in self._running)

    def _grow(self) -> None:
        with self._changed:
            if startable := min(self._room(), sum(not job.cancelled for job in self._queued)):
                self.start(min(self._most, len(self._running) + startable))

    def _next(self) -> Job | None:
        """None tells the thread to end."""
        with self._changed:
            since = time.monotonic()
            while True:
                for job in [job for job in self._queued if job.cancelled]:
                    self._queued.remove(job)
                    job.finished.set()
                if self._queued and self._room():
                    self._queued.remove(job := max(self._queued, key=lambda job: job.urgency()))
                    job.started = time.monotonic()
                    self._running.append(job)
                    return job
                unneeded = len(self._threads) > self._size and time.monotonic() - since > _SPARE_SECONDS
                if unneeded or (self._closed and not self._queued):
                    self._threads.remove(threading.current_thread())
                    return None
                self._idle += 1
                self._changed.wait(0.5)
                self._idle -= 1

    def _serve(self) -> None:
        worker = self._ready(None)
        while job := self._next():
            if worker is None or worker.process.poll() is not None:
                worker = self._ready(None)
            if worker:
                self._work(worker, job)
            else:
                job.failure = "The solver's process did not start. The server's log may say why."
            with self._changed:
                self._running.remove(job)
            job.finished.set()
            worker = worker and self._ready(worker)
        if worker:
            worker.kill()

    def _ready(self, worker: "_Worker | None") -> "_Worker | None":
        """This worker once it is idle, or else a new one; None if that does not start."""
        if worker and worker.becomes_idle():
            return worker
        with contextlib.suppress(OSError):
            if (worker := _Worker(self._niceness, lambda: setattr(self, "warm", True))).becomes_idle():
                return worker
        return None

    def _work(self, worker: "_Worker", job: Job) -> None:
        told = False
        worker.send(job.kind, job.arguments)
        deadline = time.monotonic() + job.seconds
        while time.monotonic() < deadline:
            self._grow()
            if job.cancelled and not told:
                told, deadline = True, time.monotonic() + _STOP_SECONDS
                worker.send("stop", None)
            with contextlib.suppress(queue.Empty):
                kind, content = worker.messages.get(timeout=0.05)
                if kind in ("better", "done"):
                    job.hear(content, kind == "done" and not told)
                if kind == "failed":
                    job.failure = content
                if kind == "ended":
                    job.failure = None if told else "The solver's process crashed and was replaced."
                    worker.messages.put((kind, content))
                if kind != "better":
                    return
        job.failure = None if told else "The solver ran far past its time and was replaced."
        worker.kill()


class _Worker:
    def __init__(self, niceness: int, warmed: Callable[[], None]) -> None:
        # The package need not be installed, so name its folder. With a safe path, no file in the working
        # folder shadows it, in the worker or in its compiler. BLAS threads would only spin.
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        # A group of its own keeps the terminal's Ctrl+C from it.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self.process = subprocess.Popen(
            [*_COMMAND, str(niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1"},
            **apart,
        )
        self.messages: queue.Queue[tuple[str, Any]] = queue.Queue()
        threading.Thread(target=self._listen, args=(warmed,), daemon=True).start()

    def becomes_idle(self) -> bool:
        """Wait for that. A worker that does not is killed."""
        with contextlib.suppress(queue.Empty):
            while (kind := self.messages.get(timeout=_START_SECONDS)[0]) != "ended":
                if kind == "idle":
                    return True
        self.kill()
        return False

    def send(self, *message: Any) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # The listener reports a dead process.
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def _listen(self, warmed: Callable[[], None]) -> None:
        assert self.process.stdout
        try:
            with self.process.stdout as pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    message = pickle.load(pipe)
                    warmed() if message[0] == "warm" else self.messages.put(message)
        finally:
            self.messages.put(("ended", None))
