"""Start Streamlit in this process, and ready the process however it was started."""

import gc
import sys
import threading
from functools import cache
from importlib import import_module
from pathlib import Path

from tfmp.dashboard import streamlit_internals

# At its usual rate the collector takes up to a quarter of a busy server's time.
_COLLECTOR_THRESHOLDS = 50_000, 20
# While the pages load, the server is sending the browser its scripts, and must get its turn often.
_SWITCH_SECONDS = 0.0005

_preparing = threading.Lock()


def serve(script: Path, host: str, port: int | None, headless: bool) -> None:
    """Run until interrupted. Streamlit reads the theme from .streamlit/ beside the script."""
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    flags = {"server.address": host, "server.port": port, "server.headless": headless or None}
    arguments = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    threading.Thread(target=_prepare_once_serving, daemon=True).start()
    streamlit_internals.run_command(["run", str(script), *arguments])


def _prepare_once_serving() -> None:
    """The browser needs about as long to load Streamlit as the server needs to load the pages."""
    streamlit_internals.wait_until_serving()
    prepare()


def prepare() -> None:
    """Calm the collector, start the workers and load the pages. A second caller waits for the first."""
    with _preparing:
        _prepare_once()


@cache
def _prepare_once() -> None:
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        import_module("tfmp.execution.service").service()
        import_module("tfmp.dashboard.overview")
        import_module("tfmp.dashboard.shell")
        import_module("pyproj")  # The first map needs it.
    finally:
        sys.setswitchinterval(usual_interval)
    gc.freeze()  # Or the collector walks all these modules again in the middle of a slider's move.
