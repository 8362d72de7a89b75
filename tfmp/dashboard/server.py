"""Start Streamlit in this process."""

import gc
import threading
from importlib import import_module
from pathlib import Path

from streamlit.web import cli


def serve(script: Path, host: str, port: int | None, headless: bool) -> None:
    """Run until interrupted. Streamlit reads the theme from .streamlit/ beside the script."""
    flags = {"server.address": host, "server.port": port, "server.headless": headless or None}
    arguments = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    threading.Thread(target=_prepare, daemon=True).start()
    cli.main(["run", str(script), *arguments], prog_name="tfmp app")


def _prepare() -> None:
    """Load what the first page needs while the browser is still opening."""
    import_module("tfmp.dashboard.views")
    gc.freeze()  # Or the collector walks all these modules again in the middle of a slider's move.
