"""A worker process. It takes requests on standard input and ends as soon as that closes.

Only the pool that started it holds the other ends of these pipes, so the pickles are our own.
"""

import contextlib
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

# How long CBC may run on after a stop before a fresh process is the quicker way.
_PATIENCE_SECONDS = 1.5


def main(niceness: int) -> None:
    """Answer each request with any number of "better" messages, then "done" or "failed", then "idle"."""
    _give_way(niceness)
    (incoming, output), sending = _private_pipes(), threading.Lock()
    requests: queue.Queue[tuple[str, Any, threading.Event]] = queue.Queue()

    def send(*message: Any) -> None:
        data = pickle.dumps(message)
        with sending:
            try:
                output.write(data)
                output.flush()
            except OSError:
                _end()

    def listen() -> None:
        stop = threading.Event()
        try:
            while True:
                kind, content = pickle.load(incoming)
                if kind == "stop":
                    stop.set()
                else:
                    requests.put((kind, content, stop := threading.Event()))
        finally:
            _end()

    threading.Thread(target=listen, daemon=True).start()
    from tfmp.solver import budget, solve_within
    from tfmp.solver.proof.relaxation import WarmStart
    from tfmp.solver.search import loader

    # If Numba fails, the pool says so once for all its workers.
    logging.getLogger(loader.__name__).setLevel(logging.ERROR)

    def warm() -> None:
        loader.compiled_kernel(None)
        send("warm", loader.failure)

    threading.Thread(target=warm, daemon=True).start()
    warm_start = WarmStart()
    while True:
        send("idle", None)
        kind, content, stop = requests.get()
        try:
            if kind == "call":
                answer = pickle.loads(content)()
            else:
                scenario, settings, start = content
                tell = partial(send, "better")
                answer = solve_within(scenario, settings, start, stop.is_set, tell, warm_start)
            if loader.failure:  # The pool must know this before the answer is stored.
                warm()
            send("done", answer)
        except Exception as error:
            send("failed", _portable(error))
        until = time.monotonic() + _PATIENCE_SECONDS
        while budget.left_behind():
            if time.monotonic() > until:
                os._exit(0)
            time.sleep(0.02)


def _give_way(niceness: int) -> None:
    """Give way to other processes, from 0 (not at all) to 19, and leave Ctrl+C to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):  # On Windows the pool sets the priority as it starts the process.
        with contextlib.suppress(OSError):
            os.nice(niceness)
        if niceness and os.getsid(0) == os.getpid():
            _lower_session(niceness)


def _lower_session(niceness: int) -> None:
    """Give way to other sessions too, such as the browser's. Linux compares niceness only within a session.

    See "The autogroup feature" in sched(7). Other systems have no such file, and need none.
    """
    for _ in range(20):
        try:
            Path("/proc/self/autogroup").write_text(str(niceness), encoding="ascii")
        except BlockingIOError:  # The kernel takes one such change in a tenth of a second.
            time.sleep(0.1)
            continue
        except OSError:
            pass
        return


def _portable(error: Exception) -> Exception:
    """Return an error in a form that survives the pipe. A fault of ours takes its traceback along."""
    from tfmp.model import InputError  # A worker lowers its priority before it loads anything of ours.

    details = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    if not isinstance(error, InputError):
        error.add_note(f"In the worker:\n{details}")
    return error


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move both pipes off the standard streams, which libraries meddle with.

    CBC prints to standard output. Fortran runtimes inspect standard input as they load, and Windows makes
    them wait for any read of it that is under way.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(2 if sys.stderr else null, 1)
    return pipes


def _end() -> NoReturn:
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # Along with a compiler that it may have started.
    os._exit(0)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]))
    except Exception:
        traceback.print_exc()
        _end()  # An ordinary exit would meet the listener inside its read.
