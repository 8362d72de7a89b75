import shlex
import sys

import pytest

from tests.samples import closure, queue, slow_then_quick
from tfmp import write_scenario
from tfmp.cli import main
from tfmp.model import limits
from tfmp.solver import budget


@pytest.fixture
def tfmp(tmp_path, monkeypatch, capfd):
    """Run a command line in a folder of its own: (status, output, errors)."""
    monkeypatch.chdir(tmp_path)
    # A command ends its process at once if CBC still runs, and here that process is pytest.
    monkeypatch.setattr(budget, "left_behind", lambda: False)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["tfmp", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capfd.readouterr()

    return run


@pytest.fixture
def scenarios(tmp_path):
    """pair.json has a schedule, shut.json has none, and bad.json is malformed."""
    write_scenario(slow_then_quick(), tmp_path / "pair.json")
    write_scenario(queue(1, capacity_changes=[closure("A", 0, limits.LAST_STEP)]), tmp_path / "shut.json")
    (tmp_path / "bad.json").write_text((tmp_path / "pair.json").read_text().replace('"quick"', '"slow"'))
