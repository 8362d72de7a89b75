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
from typing import Any, NoReturn

from tfmp.model import InputError

# How long CBC may run on after a stop before a fresh process is the quicker way.
_PATIENCE_SECONDS = 1.5
# On the very first start, the first page gets the cores before the compiler does.
_COMPILE_AFTER_SECONDS = 8


def main() -> None:
    """Answer each request with any number of "better" messages, then "done" or "failed", then "idle"."""
    output, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # Whatever CBC prints must stay out of the pipe.
    requests: queue.Queue[tuple[str, Any, threading.Event]] = queue.Queue()

    def send(*message: Any) -> None:
        with sending:
            pickle.dump(message, output)
            output.flush()

    def listen() -> None:
        stop = threading.Event()
        try:
            while True:
                kind, arguments = pickle.load(sys.stdin.buffer)
                if kind == "stop":
                    stop.set()
                else:
                    requests.put((kind, arguments, stop := threading.Event()))
        finally:
            _end()

    threading.Thread(target=listen, daemon=True).start()
    from tfmp.solver import program, solve_watched, watch
    from tfmp.solver.search import loader

    loader.start(_COMPILE_AFTER_SECONDS)
    send("idle", False)
    while True:
        kind, arguments, stop = requests.get()
        try:
            if kind == "program":
                send("done", program.program_file(*arguments))
            else:
                scenario, settings, start = arguments
                send("done", solve_watched(scenario, settings, start, stop.is_set, partial(send, "better")))
        except InputError as error:
            send("failed", str(error))
        except Exception as error:
            traceback.print_exc()
            send("failed", f"The solver failed ({type(error).__name__}); the server's log has the details.")
        until = time.monotonic() + _PATIENCE_SECONDS
        while watch.left_behind():
            if time.monotonic() > until:
                os._exit(0)
            time.sleep(0.02)
        send("idle", loader.compiled_kernel() is not None)


def _end() -> NoReturn:
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # Along with a compiler that it may have started.
    os._exit(0)


if __name__ == "__main__":
    main()
