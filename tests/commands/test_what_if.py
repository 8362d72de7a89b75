"""`tfmp whatif`, as a script sees it."""

import csv
from pathlib import Path

import pytest

from tfmp import Settings, what_if

pytestmark = pytest.mark.usefixtures("scenarios")


def test_the_command_that_an_answer_names_gives_its_table(tfmp):
    answer = what_if("low", Settings(method="first-filed"), vary={"rate": [20, 60]}, draws=2, minutes=3)
    status, output, errors = tfmp(answer.command.removeprefix("tfmp"))
    assert status == 0 and errors.startswith(f"{answer.sentences[0]}\n{answer.conditions}")
    found = list(csv.DictReader(output.splitlines()))
    assert [row["option"] for row in found] == ["base", "rate=20", "rate=60"]
    for name in (
        "flights",
        "left_out",
        "mean_delay",
        "time_lost",
        "encounters_between_operators",
        "passes_Balma",
    ):
        for column in (name, f"{name}_margin", f"{name}_change", f"{name}_change_margin"):
            assert [float(row[column]) for row in found] == pytest.approx(list(answer.to_frame()[column]))


def test_a_note_holds_the_question_and_the_assumptions(tfmp):
    status, _, _ = tfmp(
        "whatif pair.json --option Two:sector_capacity=2 --note n.html --question Worthwhile?"
    )
    note = Path("n.html").read_text("utf-8")
    assert status == 0 and "<h1>Worthwhile?</h1>" in note and "changed by itself, in 1 draw." in note


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pair.json", "give exactly one of --option, --vary and --sensitivity"),
        ("pair.json --vary rate=10,20", "rate: applies to generated traffic"),
        ("pair.json --rate 3 --sensitivity", "--rate: applies to generated traffic"),
        ("--preset low --option rate=3", '--option: should be "NAME: INPUT=VALUE; INPUT=VALUE"'),
        ("--preset low --option A:rate", "option 'A': 'rate' should be INPUT=VALUE"),
        ("--preset low --vary rate=10 --draws 0", "--draws: should be greater than or equal to 1"),
    ],
)
def test_bad_input_is_one_line(tfmp, arguments, message):
    status, output, errors = tfmp(f"whatif {arguments}")
    assert (status, output, errors.count("\n")) == (2, "", 1) and message in errors


def test_a_script_finds_the_first_column_beside_names_beyond_ascii(tfmp):
    tfmp("whatif pair.json --option Côte:sector_capacity=2 --output w.csv")
    rows = csv.DictReader(Path("w.csv").read_text("utf-8").splitlines())
    assert [row["option"] for row in rows] == ["base", "Côte"]
