"""Small, tight scenarios whose optima were proved by a separate program."""

import json
from pathlib import Path

import pytest

from tfmp import Settings, read_scenario, solve

FOLDER = Path(__file__).parents[1] / "data" / "cases"
SMALL, OPERATIONS, KNOTS, PATHS, HUBS = (
    [json.loads(line) for line in (FOLDER / f"{group}-answers.jsonl").read_text().splitlines()]
    for group in ("small", "ops", "knot", "paths", "hub")
)


def label(case):
    return f"{Path(case['scenario']).stem}-{case['fairness']}"


def check(case, method):
    asked = {name: case[name] for name in ("alpha", "epsilon", "fairness", "weight")}
    result = solve(read_scenario(FOLDER / case["scenario"]), Settings(**asked, method=method, time_limit=600))
    if case["objective"] is None:
        assert (result.status, result.objective) == ("infeasible", None)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(case["objective"], rel=1e-4))


@pytest.mark.parametrize("case", SMALL + OPERATIONS + KNOTS + PATHS + HUBS, ids=label)
def test_auto_proves_the_answer(case):
    check(case, "auto")


@pytest.mark.parametrize("case", SMALL[-5:] + OPERATIONS[:5] + PATHS[-3:], ids=label)
def test_the_textbook_program_proves_the_answer(case):
    check(case, "textbook")
