"""Bad input is status 2, one line on standard error, and no file touched."""

import pytest

pytestmark = pytest.mark.usefixtures("scenarios")


@pytest.mark.parametrize(
    ("line", "start"),
    [
        ("generate --rate -1", "--rate: "),
        ("generate --minutes 0 --output a.json", "--minutes: "),
        ("generate --rate 5000 --minutes 100000", "--minutes: about 33,333,333 flights is past the limit"),
        ("generate --output .", ".: cannot be written: it is a folder"),
        ("generate --step 45", "--step: should be 60, 30, 20 or 10, not 45"),
        ("generate --buffer -1", "--buffer: "),
        ("generate --separation 0,30,30", "--separation: horizontal_metres should be greater than 0"),
        ("generate --separation 150,30", "--separation: should be METRES,METRES,SECONDS"),
        ("generate --separation 150,nan,30", "--separation: vertical_metres should be a finite"),
        ("generate --airspace sectors --separation 9,9,9", "--separation: applies to the airspace"),
        ("import pair.json --airspace paths --output a.json", "separation: separated paths need every"),
        ("import pair.json --separation 9,-9,9 --output a.json", "--separation: vertical_metres should be"),
        ("generate --priority-share 1.5", "--priority-share: "),
        ("generate --lead Nord=10", "--lead: there is no operator 'Nord', only North, East, South, West"),
        (
            "generate --lead North=soon",
            "--lead: should be a number from 0 to 100,000, not 'soon'; give MINUTES",
        ),
        ("generate --lead -5", "--lead: should be a number from 0"),
        ("generate --lead nan", "--lead: should be a number from 0"),
        ("solve pair.json --booking-window 5", "--booking-window: applies only to the method first-filed"),
        ("solve pair.json --method first-filed --booking-window -1", "--booking-window: "),
        ("briefing bad.json", "bad.json: "),
        ("briefing pair.json pair.json", "pair.json: this is a scenario file, and a result file is"),
        ("briefing pair.json --part map", "--part: should be one of studies, "),
        ("briefing pair.json --study rules --part waiting", "--study: would not be shown"),
        ("briefing pair.json --draws 3", "--draws: applies only to a --study"),
        ("briefing pair.json --output pair.json", "pair.json: is the input file"),
        ("solve absent.json", "absent.json: cannot be read"),
        ("solve bad.json --output a.json", "bad.json: flights 1 and 2 are both named 'slow'"),
        ("solve pair.json --alpha 0.5", "--alpha: should be greater than or equal to 1"),
        ("solve pair.json --weight nan", "--weight: should be a finite number"),
        ("solve pair.json --time-limit 0", "--time-limit: "),
        ("solve pair.json --output pair.json", "pair.json: is the input file"),
        ("pareto bad.json", "bad.json: "),
        ("pareto pair.json --fairness none", "--fairness: "),
        ("pareto pair.json --fairness fair", "--fairness: "),
        ("popups bad.json", "bad.json: "),
        ("popups pair.json --horizon 0", "--horizon: "),
        ("popups pair.json --popup-fraction 2", "--popup-fraction: "),
        ("popups pair.json --popups wait", "--popups: "),
        ("reproduce --output pair.json", "pair.json: cannot be made a folder"),
    ],
)
def test_it_is_named_in_one_line(tfmp, tmp_path, line, start):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, output, errors = tfmp(line)
    assert (status, output) == (2, "")
    assert errors.startswith(f"tfmp: {start}") and errors.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("flags", ["--fairness fair", "--alpha much", "--lambda 1"])
def test_a_mistyped_flag_is_named(tfmp, flags):
    status, output, errors = tfmp(f"solve pair.json {flags}")
    assert (status, output) == (2, "") and flags.split()[0] in errors.splitlines()[-1]
