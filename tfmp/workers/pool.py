"""Warm solver processes, first come first served. One that crashes or overruns is replaced."""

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

_STOP_SECONDS = 2.0


@dataclass(eq=False)
class Job:
    """A request, and its best answer so far."""

    kind: str
    arguments: tuple[Any, ...]
    seconds: float
    # Told of each answer, and whether it is the last of a search that nothing cut short.
    hear: Callable[[Any, bool], None]
    started: bool = False
    cancelled: bool = False
    failure: str | None = None
    finished: threading.Event = field(default_factory=threading.Event)


class Pool:
    """A thread to each process feeds it jobs and watches it."""

    def __init__(self, size: int, delay: float = 0, niceness: int = 0) -> None:
        self._jobs: queue.Queue[Job | None] = queue.Queue()
        self._slots = [_Slot(self._jobs, delay, niceness) for _ in range(size)]

    @property
    def free(self) -> bool:
        """Whether a job would start at once."""
        return sum(slot.idle for slot in self._slots) > self._jobs.qsize()

    @property
    def warm(self) -> bool:
        """Whether a worker has had the compiled kernel."""
        return any(slot.warm for slot in self._slots)

    def submit(self, job: Job) -> Job:
        """Queue a job."""
        self._jobs.put(job)
        return job

    def close(self) -> None:
        """End the workers once the queue is served."""
        for _ in self._slots:
            self._jobs.put(None)
        for slot in self._slots:
            slot.thread.join()


class _Slot:
    def __init__(self, jobs: "queue.Queue[Job | None]", delay: float, niceness: int) -> None:
        self.idle = self.warm = False
        self.thread = threading.Thread(target=self._serve, args=(jobs, delay, niceness), daemon=True)
        self.thread.start()

    def _serve(self, jobs: "queue.Queue[Job | None]", delay: float, niceness: int) -> None:
        time.sleep(delay)
        worker = _Worker(niceness)
        while True:
            if not self._await_idle(worker):
                worker.kill()
                worker = _Worker(niceness)
                self._await_idle(worker)
            self.idle = True
            while (job := jobs.get()) and job.cancelled:
                job.finished.set()
            self.idle = False
            if job is None:
                return worker.kill()
            if worker.process.poll() is not None:
                worker.kill()
                worker = _Worker(niceness)
            self._work(worker, job)
            job.finished.set()

    def _await_idle(self, worker: "_Worker") -> bool:
        while (message := worker.messages.get())[0] not in ("idle", "ended"):
            pass
        self.warm |= message == ("idle", True)
        return message[0] == "idle"

    @staticmethod
    def _work(worker: "_Worker", job: Job) -> None:
        job.started, told = True, False
        worker.send(job.kind, job.arguments)
        deadline = time.monotonic() + job.seconds
        while time.monotonic() < deadline:
            if job.cancelled and not told:
                told, deadline = True, time.monotonic() + _STOP_SECONDS
                worker.send("stop", None)
            with contextlib.suppress(queue.Empty):
                kind, content = worker.messages.get(timeout=0.02)
                if kind in ("better", "done"):
                    job.hear(content, kind == "done" and not told)
                if kind == "failed":
                    job.failure = content
                if kind == "ended":
                    job.failure = "The solver's process crashed and was replaced."
                    worker.messages.put((kind, content))
                if kind not in ("better", "idle"):
                    return
        job.failure = "The solver ran far past its time and was replaced."
        worker.kill()


class _Worker:
    def __init__(self, niceness: int) -> None:
        # The package need not be installed, so name its folder. BLAS threads would only spin.
        path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-m", "tfmp.workers.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,
        )
        if hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PGRP, self.process.pid, niceness)
        self.messages: queue.Queue[tuple[str, Any]] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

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

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("ended", None))
