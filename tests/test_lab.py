"""The lab sheet's notebook runs, and its answers are right. tests/scenarios/test_puzzles.py checks part 1."""

import json
import re
from pathlib import Path

import pytest

import tfmp
from tfmp.analysis.open_program import open_program, whole_values

ROOT = Path(__file__).parents[1]
ANSWERS = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8").partition("\n## Answers")[2]


def answer(question):
    return re.search(rf"^\| {question} \| (.*) \|$", ANSWERS, re.MULTILINE)[1]


def test_the_notebook_runs_and_its_results_show_as_tables(capsys):
    names = {}
    for cell in json.loads((ROOT / "examples" / "lab.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), f"lab.ipynb, {cell['id']}", "exec"), names)
    costs = [names[name].objective for name in ("best", "mine", "queue", "constrained", "penalised")]
    assert costs == pytest.approx([3.97, 3.97, 6.61, 5, 3], abs=0.005)
    assert "Slow and Ant share sector Hill from minute 1 to 2" in capsys.readouterr().out
    table = names["mine"]._repr_html_()
    assert "<th>Objective</th><td>3.97</td>" in table and "<td>Slow 3</td>" in table


def test_the_answers_code_prints_what_its_comments_say(capsys):
    code = re.search(r"```python\n(.*?)```", ANSWERS, re.DOTALL)[1]
    exec(compile(code, "the answers", "exec"), {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", code, re.MULTILINE)


def test_the_answers_about_the_program():
    case = tfmp.example("five-drones")
    program = open_program(case, tfmp.Settings(fairness="reversals", weight=0.4))
    size = f"{program.variables} variables and {sum(program.constraints.values())} constraints"
    assert answer(7).startswith(size)
    ones = {program.names.get(cell) for cell, w in whole_values(case, program.best.schedule).items() if w}
    assert (
        set(re.findall(r"`(\w+)`", answer(8))) == ones & program.capacities["Square", 7].coefficients.keys()
    )
    assert answer(9).startswith(f"{program.relaxation:.2f}. A third of Slow")
    assert [program.relaxed["Slow", 0, step] for step in range(3)] == pytest.approx(
        [1 / 3, 2 / 3, 1], abs=1e-4
    )
