"""Start Streamlit in this process."""

from pathlib import Path

from streamlit.web import cli


def serve(script: Path, host: str, port: int | None, headless: bool) -> None:
    """Run until interrupted. Streamlit reads the theme from .streamlit/ beside the script."""
    flags = {"server.address": host, "server.port": port, "server.headless": headless or None}
    arguments = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    cli.main(["run", str(script), *arguments], prog_name="tfmp app")
