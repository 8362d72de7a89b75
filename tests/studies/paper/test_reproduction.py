import io

import pandas as pd
import pytest

from tfmp.briefing.paper_files import paper_files
from tfmp.scenarios.generator import PRESETS
from tfmp.studies.paper import reproduction
from tfmp.studies.paper.findings import findings
from tfmp.studies.paper.reproduction import Size


def test_a_tiny_reproduction_writes_every_table(runner, monkeypatch):
    for name, recipe in PRESETS.items():
        monkeypatch.setitem(PRESETS, name, recipe.replace(minutes=4))
    size = Size(seeds=1, runs=2)
    fronts, runs = reproduction.run_experiments(size, runner)
    assert len(runner.executor.tasks) == size.solves == len(fronts) + len(runs.rows)
    for _, own in fronts.groupby("demand"):
        assert own.iloc[0]["total_delay_cost"] == pytest.approx(own["total_delay_cost"].min())

    files = paper_files(fronts, runs)
    rows = {name: len(pd.read_csv(io.BytesIO(data))) for name, data in files.items() if name.endswith(".csv")}
    assert rows == {"fronts.csv": 26, "popups.csv": 22, "fairness_effects.csv": 10, "replan_effects.csv": 4}
    for finding in findings(fronts, runs)["Finding"]:
        assert f"| {finding} |" in files["findings.md"].decode()
    assert b"Figure 6" in files["figures.html"]
