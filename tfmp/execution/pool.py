"""The pool of warm worker processes that runs every search and study on this machine.

It takes the most urgent assignment first. A worker that crashes or overruns is replaced.
"""

import contextlib
import logging
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from tfmp.execution.cache import without_numba

T = TypeVar("T")

# An assignment that has run this long no longer keeps others waiting: a spare worker starts beside it.
SLICE_SECONDS = 10.0
# How long a worker may take to start, and to obey a stop; and how long one that is not needed stays.
_START_SECONDS, _STOP_SECONDS, _IDLE_SECONDS = 90.0, 2.0, 300.0
_COMMAND = (sys.executable, "-m", "tfmp.execution.worker")


class WorkerError(BrokenExecutor):
    """A worker did not start, crashed or overran. The message is fit for the user."""


@dataclass(eq=False)
class Assignment:
    """A request to a worker: to "solve" a `Task`, or to "call" a pickled function."""

    kind: str
    content: Any
    seconds: float = math.inf
    # It is told of each answer, and whether that is the last of a search that nothing cut short.
    listener: Callable[[Any, bool], None] = lambda answer, complete: None
    # The highest goes first; of equals, the oldest.
    urgency: Callable[[], float] = lambda: 0
    started: float | None = None
    stopped: bool = False
    # It ends with the last answer or with an error.
    future: Future[Any] = field(default_factory=Future)

    def stop(self) -> None:
        """Take it off the queue, or ask its worker to stop."""
        self.stopped = True
        self.future.cancel()


class Pool(Executor):
    """It runs `size` assignments at once. Each worker has a thread here that feeds it and watches it.

    Up to `spare` more workers start beside long assignments. Idle ones end, until `kept` are left.
    """

    def __init__(self, size: int, niceness: int = 0, spare: int = 0, kept: int | None = None) -> None:
        # Whether a worker has loaded the compiled kernel.
        self.warm = False
        self.size, self._most, self._niceness = size, size + spare, niceness
        self._kept = size if kept is None else kept
        self._queued: list[Assignment] = []
        self._running: list[Assignment] = []
        self._threads: list[threading.Thread] = []
        self._idle, self._closed = 0, False
        self._held_until = 0.0
        self._changed = threading.Condition()

    @property
    def free(self) -> bool:
        """Whether an assignment would start at once."""
        with self._changed:
            return min(self._idle, self._room()) > self._waiting()

    def start(self, workers: int | None = None) -> None:
        """Have this many workers, or the usual number, before any assignment needs them."""
        with self._changed:
            while not self._closed and len(self._threads) < (workers or self.size):
                self._threads.append(thread := threading.Thread(target=self._serve, daemon=True))
                thread.start()

    def hold(self, seconds: float) -> None:
        """Start no process for this long, unless the pool is released or closed."""
        self._held_until = time.monotonic() + seconds

    def release(self) -> None:
        """End a hold."""
        with self._changed:
            self._held_until = 0.0
            self._changed.notify_all()

    def assign(self, assignment: Assignment) -> Assignment:
        """Queue an assignment, and return it."""
        with self._changed:
            self._queued.append(assignment)
            self._grow()
            self._changed.notify()
        return assignment

    def submit(self, function: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        """Queue a call of a module's function, as every executor does."""
        return self.assign(Assignment("call", pickled_call(function, *arguments, **named))).future

    def stop_all(self) -> None:
        """Stop whatever is queued or running."""
        with self._changed:
            for assignment in (*self._queued, *self._running):
                assignment.stop()

    def close(self) -> None:
        """End the workers once the queue is served."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in list(self._threads):
            thread.join()

    def _waiting(self) -> int:
        return sum(not assignment.future.cancelled() for assignment in self._queued)

    def _room(self) -> int:
        now = time.monotonic()
        return self.size - sum(now - (running.started or now) < SLICE_SECONDS for running in self._running)

    def _grow(self) -> None:
        with self._changed:
            if startable := min(self._room(), self._waiting()):
                self.start(min(self._most, len(self._running) + startable))

    def _next(self) -> Assignment | None:
        """Wait for this thread's next assignment. None tells the thread to end."""
        with self._changed:
            since = time.monotonic()
            while True:
                for cancelled in [queued for queued in self._queued if queued.future.cancelled()]:
                    self._queued.remove(cancelled)
                    cancelled.future.set_running_or_notify_cancel()  # This wakes whoever waits for it.
                if self._queued and self._room():
                    self._queued.remove(urgent := max(self._queued, key=lambda queued: queued.urgency()))
                    if not urgent.future.set_running_or_notify_cancel():
                        continue
                    urgent.started = time.monotonic()
                    self._running.append(urgent)
                    return urgent
                unneeded = len(self._threads) > self._kept and time.monotonic() - since > _IDLE_SECONDS
                if unneeded or (self._closed and not self._queued):
                    self._threads.remove(threading.current_thread())
                    return None
                self._idle += 1
                self._changed.wait(0.5)
                self._idle -= 1

    def _serve(self) -> None:
        with self._changed:
            while not self._closed and (left := self._held_until - time.monotonic()) > 0:
                self._changed.wait(left)
        worker = self._ready(None)
        while assignment := self._next():
            if worker is None or worker.process.poll() is not None:
                worker = self._ready(None)
            try:
                if worker is None:
                    raise WorkerError("The solver's process did not start. The server's log may say why.")
                assignment.future.set_result(self._work(worker, assignment))
            except Exception as error:
                assignment.future.set_exception(error)
            with self._changed:
                self._running.remove(assignment)
            worker = worker and self._ready(worker)
        if worker:
            worker.kill()

    def _ready(self, worker: "_Worker | None") -> "_Worker | None":
        """Return this worker once it is idle, or else a new one, or None if that does not start."""
        if worker and worker.becomes_idle():
            return worker
        with contextlib.suppress(OSError):
            if (worker := _Worker(self._niceness, lambda: setattr(self, "warm", True))).becomes_idle():
                return worker
        return None

    def _work(self, worker: "_Worker", assignment: Assignment) -> Any:
        """Return the worker's last answer, or raise its error."""
        asked_to_stop = False
        worker.send(assignment.kind, assignment.content)
        deadline = time.monotonic() + assignment.seconds
        while time.monotonic() < deadline:
            self._grow()
            if assignment.stopped and not asked_to_stop:
                asked_to_stop, deadline = True, time.monotonic() + _STOP_SECONDS
                worker.send("stop", None)
            try:
                kind, content = worker.messages.get(timeout=0.05)
            except queue.Empty:
                continue
            if kind == "failed":
                raise content
            if kind == "ended":
                worker.messages.put((kind, content))
                raise WorkerError("The solver's process crashed and was replaced.")
            try:
                assignment.listener(content, kind == "done" and not asked_to_stop)
            except Exception:
                logging.getLogger(__name__).exception("A listener failed")
                worker.kill()  # It may still be searching, and nobody would hear it.
                raise
            if kind == "done":
                return content
        worker.kill()
        raise WorkerError("The solver ran far past its time and was replaced.")


def pickled_call(function: Callable[..., Any], /, *arguments: Any, **named: Any) -> bytes:
    """Return the content of an assignment to "call" a function."""
    return pickle.dumps(partial(function, *arguments, **named))


@cache
def note_numba_failure(warning: str | None) -> None:
    """Take a worker's `loader.failure`. If there is one, say so once, and keep its answers apart."""
    if warning:
        without_numba.set()
        logging.getLogger(__name__).warning(warning)


class _Worker:
    def __init__(self, niceness: int, warmed: Callable[[], None]) -> None:
        # The package need not be installed, so name its folder. With a safe path, no file in the working
        # folder shadows it, in the worker or in its compiler. BLAS threads would only spin.
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        # A session of its own keeps the terminal's Ctrl+C from it, and lets it give way to the browser.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            lower = (
                subprocess.IDLE_PRIORITY_CLASS if niceness > 10 else subprocess.BELOW_NORMAL_PRIORITY_CLASS
            )
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | (lower if niceness else 0)}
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
        """Wait until the worker is idle, and return True; or kill it, and return False."""
        with contextlib.suppress(queue.Empty):
            while (kind := self.messages.get(timeout=_START_SECONDS)[0]) != "ended":
                if kind == "idle" and self.process.poll() is None:
                    return True
        self.kill()
        return False

    def send(self, *message: Any) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # `_listen` reports a dead process.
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
                    if message[0] == "warm":
                        note_numba_failure(message[1])
                        warmed()
                    else:
                        self.messages.put(message)
        finally:
            self.messages.put(("ended", None))
