"""`tfmp pareto` and `tfmp popups`, as a script sees them."""

import csv
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("scenarios")


def columns(text, *names):
    return [tuple(row[name] for name in names) for row in csv.DictReader(text.splitlines())]


def test_pareto_prints_a_front_for_each_measure(tfmp):
    status, output, errors = tfmp("pareto pair.json --epsilon 0 --fairness reversals --fairness overtaking")
    assert (status, errors) == (0, "")
    front = [
        ("fairest at no extra cost", "2", "1"),
        ("", "3", "0"),
        ("baseline", "2", "1"),
        ("fcfs", "3", "0"),
    ]
    assert columns(output, "mark", "total_delay_cost", "reversals") == front * 2
    assert columns(output, "fairness") == [("reversals",)] * 4 + [("overtaking",)] * 4


def test_popups_writes_a_row_to_an_arm_and_tells_the_verdict(tfmp):
    line = "popups pair.json --epsilon 0 --popup-fraction 1 --horizon 5 --runs 2 --output a.csv"
    status, output, errors = tfmp(line)
    assert (status, output) == (0, "") and "insert every 5 min has the lowest cost" in errors
    rows = columns(Path("a.csv").read_text("utf-8-sig"), "policy", "runs", "total_delay_cost_per_flight")
    assert rows == [("delay", "2", "5"), ("insert", "2", "1.5")]


@pytest.mark.parametrize("line", ["pareto shut.json", "popups shut.json --runs 1"])
def test_no_schedule_is_status_1(tfmp, line):
    status, output, errors = tfmp(line)
    assert (status, output) == (1, "") and "sector A closed throughout" in errors
