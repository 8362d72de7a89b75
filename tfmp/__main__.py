"""`python -m tfmp`, for where the `tfmp` command is not installed."""

from tfmp.cli import main

if __name__ == "__main__":
    main()
