"""`tfmp app`."""

from pathlib import Path
from typing import Annotated

import typer


def app_folder() -> Path:
    """Return the folder of app.py: inside an installed wheel, or beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app" / "app.py").exists() else package.parent


def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: 8501, or the next free one.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on; 0.0.0.0 opens it to the network.")
    ] = "localhost",
    headless: Annotated[bool, typer.Option("--headless", help="Do not open a browser.")] = False,
) -> None:
    """Start the dashboard."""
    from tfmp.dashboard.server import serve

    serve(app_folder() / "app.py", host, port, headless)


def run_alone(arguments: list[str]) -> None:
    """Run `tfmp app` without the other commands, which are slow to import."""
    command = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    command.command()(app)
    command(arguments, prog_name="tfmp app")
