import json

import pytest

from tests.samples import flight, linear, queue, random_scenario, scenario
from tfmp import InputError, read_result, read_scenario, solve, write_result, write_scenario
from tfmp.io.documents import parse_scenario, result_text, scenario_text

ACCENTED = scenario(flight("Café", 1, "A", filed=0, max_airborne=0))
TEXT = scenario_text(ACCENTED)


def test_scenarios_come_back_as_they_were(city, tmp_path):
    for case in (city, ACCENTED, queue(0), *map(random_scenario, range(5))):
        write_scenario(case, tmp_path / "a.json")
        back = read_scenario(tmp_path / "a.json")
        assert back == case and back.fingerprint == case.fingerprint


def test_results_come_back_as_they_were(solved, tmp_path):
    rolled = solve(queue(3, max_delay=1), linear(horizon=5, popup_fraction=0.5))
    for result in (solved, rolled, solve(queue(3, max_delay=1))):
        write_result(result, tmp_path / "a.json")
        assert read_result(tmp_path / "a.json") == result


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_opens(encoding):
    assert parse_scenario(TEXT.replace("\n", "\r\n").encode(encoding), "a.json") == ACCENTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "is empty"),
        (TEXT[:-10], r"line \d+, column \d+: not JSON"),
        ("[" * 100_000, "is nested too deeply"),
        ("[]", "this is not a scenario file of tfmp"),
        (
            TEXT.replace("tfmp-scenario", "tfmp-result"),
            "this is a result file, and a scenario file is needed here",
        ),
        (TEXT.replace('"version": 1', '"version": 99'), "version: 99 is newer .* upgrade"),
        (TEXT.replace('"version": 1,', ""), "version: is missing"),
        (TEXT.replace('"max_delay": 10', '"max_delay": NaN'), "max_delay: should be a finite number"),
        (
            TEXT.replace('"max_delay": 10', '"max_delay": 10, "max_delay": 5'),
            "the key 'max_delay' appears twice",
        ),
        (TEXT.replace('"name": "scenario"', r'"name": "\ud800"'), "name: "),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=f"^a.json: {message}"):
        parse_scenario(text.encode(), "a.json")


@pytest.mark.parametrize(
    ("change", "message"),
    [({"flights": [{"id": "F0", "times": []}]}, r"flights\[0\].times"), ({"status": "good"}, "status")],
)
def test_a_bad_result_is_refused(change, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads(result_text(solve(queue(1)))) | change))
    with pytest.raises(InputError, match=message):
        read_result(tmp_path / "a.json")
