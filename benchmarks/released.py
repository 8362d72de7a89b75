"""The released version, to measure beside this one in the same run."""

import atexit
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

# `python -m benchmarks --against COMMIT` sets it. The default is the last release.
RELEASE = os.environ.get("TFMP_AGAINST", "cae1d57")


@cache
def released_tree() -> Path:
    """Its source, with its kernel compiled: the folder that TFMP_RELEASED names, or a fresh copy from git."""
    if not (named := os.environ.get("TFMP_RELEASED")):
        named = tempfile.mkdtemp()
        atexit.register(shutil.rmtree, named, ignore_errors=True)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(named, filter="data")
    environment = os.environ | {"PYTHONPATH": named}
    compiler = next(Path(named).glob("tfmp/solver/**/compiled.py")).relative_to(named)
    module = ".".join(compiler.with_suffix("").parts)
    subprocess.run([sys.executable, "-m", module], cwd=named, env=environment, check=True)
    return Path(named)
