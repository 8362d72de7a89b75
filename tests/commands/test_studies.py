"""`tfmp rules`, `tfmp capacity` and `tfmp stress`, as a script sees them."""

import csv
from pathlib import Path

import pytest

from tfmp import compare_rules
from tfmp.execution import runner

pytestmark = pytest.mark.usefixtures("scenarios")


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def with_margins(*names):
    return {"draws", *names, *(f"{name}_margin" for name in names)}


def test_the_command_that_an_answer_names_gives_its_table(tfmp):
    answer = compare_rules("low", draws=2, rate=30, minutes=5, seed=3, step_seconds=30, lead={"West": 9})
    status, output, errors = tfmp(answer.command.removeprefix("tfmp") + " --output a.csv --charts a.html")
    assert (status, output) == (0, "") and errors.startswith(answer.sentences[0])
    found = rows(Path("a.csv").read_text("ascii"))
    names = "mean_delay", "total_delay_cost_per_flight", "reversals_per_flight", "worst_operator_delay"
    for name in with_margins(*names):
        assert [float(row[name]) for row in found] == pytest.approx(list(answer.to_frame()[name]))
    assert found[0]["rule"] == "first-filed" and answer.charts[0].title in Path("a.html").read_text("utf-8")


def test_a_scenario_is_one_draw_and_says_so(tfmp):
    status, output, errors = tfmp("capacity pair.json --mean-delay 3")
    assert status == 0 and "This scenario is one draw" in errors
    assert {"rule", "flights_per_hour", *with_margins("mean_delay", "p95_delay")} <= set(rows(output)[0])
    assert {(row["draws"], row["mean_delay_margin"]) for row in rows(output)} == {("1", "")}


def test_stress_has_a_row_to_a_lateness(tfmp):
    tfmp("solve pair.json --output result.json")
    status, output, _ = tfmp("stress pair.json result.json --late 0 --late 2 --draws 30")
    calm, bad = rows(output)
    assert (status, calm["late"], bad["late"], bad["draws"]) == (0, "0", "2", "30")
    for name in with_margins("flights_in_conflict", "knock_on_delay") - {"draws"}:
        assert float(calm[name]) == 0 < float(bad[name])


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("rules", "give either a SCENARIO or --preset"),
        ("rules pair.json --preset low", "give either a SCENARIO or --preset, not both"),
        ("rules pair.json --rate 5", "--rate: applies to --preset"),
        ("rules --preset low --draws 0", "--draws: should be greater than or equal to 1"),
        ("rules --preset low --rate 2000 --draws 5000", "--draws: this would schedule about"),
        ("rules --preset low --rate 0", "this scenario has no flights"),
        ("rules --preset low --lead Nobody=5", "--lead: there is no operator"),
        ("rules pair.json --booking-window -1", "--booking-window: "),
        ("rules pair.json --freeze -1", "--freeze: "),
        ("rules pair.json --fairness none", "--fairness: "),
        ("rules pair.json --output a --charts a", "--charts: is the same file"),
        ("capacity bad.json", "bad.json: flights 1 and 2 are both named"),
        ("capacity --preset low --mean-delay 0", "--mean-delay: "),
        ("capacity --preset low --mean-delay nan", "--mean-delay: "),
        ("capacity --preset low --mean-delay 500", "--mean-delay: no traffic reaches"),
        ("stress shut.json result.json", "result.json belongs to another scenario"),
        ("stress pair.json pair.json", "pair.json: "),
        ("stress pair.json result.json --late -1", "--late: "),
        ("stress pair.json result.json --draws 0", "--draws: "),
        ("stress pair.json result.json --output result.json", "result.json: is the input file"),
    ],
)
def test_bad_input_gets_one_message_before_any_work(tfmp, monkeypatch, line, start):
    tfmp("solve pair.json --method fcfs --output result.json")
    monkeypatch.setattr(runner, "open_runner", lambda *_: pytest.fail("it began to work"))
    status, output, errors = tfmp(line)
    assert (status, output) == (2, "")
    assert errors.startswith(f"tfmp: {start}") and errors.count("\n") == 1
