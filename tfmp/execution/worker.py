"""A solver process. It takes requests on standard input and ends as soon as that closes.

Only the dashboard that started it holds the other ends of these pipes, so the pickles are our own.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from functools import partial
from typing import Any, BinaryIO, NoReturn

from tfmp.execution.task import become_worker
from tfmp.model import InputError

# How long CBC may run on after a stop before a fresh process is the quicker way.
_PATIENCE_SECONDS = 1.5


def main(niceness: int) -> None:
    """Answer each request with any number of "better" messages, then "done" or "failed", then "idle"."""
    become_worker(niceness)
    (incoming, output), sending = _private_pipes(), threading.Lock()
    requests: queue.Queue[tuple[str, Any, threading.Event]] = queue.Queue()

    def send(*message: Any) -> None:
        with sending:
            try:
                pickle.dump(message, output)
                output.flush()
            except OSError:
                _end()

    def listen() -> None:
        stop = threading.Event()
        try:
            while True:
                kind, arguments = pickle.load(incoming)
                if kind == "stop":
                    stop.set()
                else:
                    requests.put((kind, arguments, stop := threading.Event()))
        finally:
            _end()

    threading.Thread(target=listen, daemon=True).start()
    from tfmp.solver import budget, program, solve_within
    from tfmp.solver.proof.relaxation import WarmStart
    from tfmp.solver.search import loader

    def warm() -> None:
        loader.compiled_kernel(None)
        send("warm", None)

    threading.Thread(target=warm, daemon=True).start()
    warm_start = WarmStart()
    while True:
        send("idle", None)
        kind, arguments, stop = requests.get()
        try:
            if kind == "program":
                send("done", program.program_file(*arguments))
            else:
                scenario, settings, start = arguments
                tell = partial(send, "better")
                send("done", solve_within(scenario, settings, start, stop.is_set, tell, warm_start))
        except InputError as error:
            send("failed", str(error))
        except Exception as error:
            traceback.print_exc()
            send("failed", f"The solver failed ({type(error).__name__}); the server's log has the details.")
        until = time.monotonic() + _PATIENCE_SECONDS
        while budget.left_behind():
            if time.monotonic() > until:
                os._exit(0)
            time.sleep(0.02)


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
