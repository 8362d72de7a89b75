"""Start Streamlit in this process, and ready the process however it was started."""

import gc
import threading
from functools import cache
from importlib import import_module
from pathlib import Path

from tfmp.execution.service import service

_preparing = threading.Lock()


def serve(script: Path, host: str, port: int | None, headless: bool) -> None:
    """Run until interrupted. Streamlit reads the theme from .streamlit/ beside the script."""
    service()  # The solver's workers warm up while Streamlit loads.
    from tfmp.dashboard.streamlit_internals import run_command

    flags = {"server.address": host, "server.port": port, "server.headless": headless or None}
    arguments = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    threading.Thread(target=prepare, daemon=True).start()
    run_command(["run", str(script), *arguments])


def prepare() -> None:
    """Calm the collector, start the workers and load the pages. A second caller waits for the first."""
    with _preparing:
        _prepare_once()


@cache
def _prepare_once() -> None:
    # At its usual rate the collector takes up to a quarter of a busy server's time.
    gc.set_threshold(50_000, 20)
    service()
    import_module("tfmp.dashboard.overview")
    import_module("tfmp.dashboard.shell")
    import_module("pyproj")  # The first map needs it.
    gc.freeze()  # Or the collector walks all these modules again in the middle of a slider's move.
