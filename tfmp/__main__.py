"""The entry of the `tfmp` command, and of `python -m tfmp` for where that is not installed."""

import sys


def main() -> None:
    """Run a command. `tfmp app` loads no other, so that the browser can start on the page meanwhile."""
    if sys.argv[1:2] == ["app"]:
        from tfmp.commands.server import run_alone

        run_alone(sys.argv[2:])
    else:
        from tfmp.cli import main as run_any

        run_any()


if __name__ == "__main__":
    main()
