"""Write the textbook program as a file, for other solvers."""

import gzip
import tempfile
from pathlib import Path
from typing import Literal

from tfmp.model import InputError, Scenario, Settings
from tfmp.solver.batch import Batch
from tfmp.solver.proof import cbc, textbook


def program_file(scenario: Scenario, settings: Settings, kind: Literal["lp", "mps"]) -> bytes:
    """Return the program of all flights, whatever the horizon. Its optimum is that of an optimal result."""
    if not scenario.flights:
        raise InputError("a scenario with no flights has no integer program")
    model, _ = textbook.build(Batch.whole(scenario, settings))
    with tempfile.TemporaryDirectory() as folder:
        with cbc.silenced():
            model.write(str(Path(folder, f"tfmp.{kind}")))
        # CBC may add to the name, and may compress.
        written = next(Path(folder).iterdir())
        return gzip.decompress(written.read_bytes()) if written.suffix == ".gz" else written.read_bytes()
