"""`tfmp briefing`."""

import html
import json
import re
from pathlib import Path

import pytest

from tests.samples import closure, linear, queue, slow_then_quick
from tfmp import solve, write_result
from tfmp.briefing.content import Briefing
from tfmp.briefing.layout import briefing_html
from tfmp.io.workspace import Workspace, workspace_text
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft

pytestmark = pytest.mark.usefixtures("scenarios")


def test_the_command_that_it_prints_writes_it_again(tfmp):
    tfmp("solve pair.json --epsilon 0 --fairness reversals --weight 5 --output fair.json")
    tfmp("solve pair.json --method fcfs --output queue.json")
    status, first, _ = tfmp("briefing pair.json fair.json --pin queue.json --title Council")
    assert status == 0 and "<h1>Council</h1>" in first and "<th>queue</th>" in first
    assert "0 times instead of once, and waiting costs 50% more" in first and "The price of fairness" in first
    assert tfmp(html.unescape(re.search("<pre>tfmp (.*?)</pre>", first)[1]))[0] == 0
    assert Path("briefing.html").read_bytes().decode() == first


def test_a_workspace_gives_the_briefing_of_its_runs(tfmp):
    draft = Draft(loaded=queue(2), changes=[closure("A", 0, 3)])
    case, before = draft.build()[0], Run(name="Before", scenario=queue(2), result=solve(queue(2), linear()))
    work = Workspace(draft=draft, scenario=case, settings=linear(), runs=[before])
    Path("w.json").write_text(workspace_text(work), encoding="utf-8")
    fields = {"parts": ["pinned"], "draft": draft, "unedited": before, "arguments": ["w.json"]}
    expected = briefing_html(Briefing(case, solve(case, linear()), pinned=[before], **fields))
    assert tfmp("briefing w.json --part pinned")[1] == expected


@pytest.mark.parametrize("line", ["pair.json other.json", "pair.json --pin other.json"])
def test_a_result_of_another_scenario_is_refused(tfmp, line):
    write_result(solve(slow_then_quick(max_delay=9)), "other.json")
    status, output, errors = tfmp(f"briefing {line}")
    assert (status, output) == (2, "") and errors.startswith("tfmp: other.json belongs to another scenario")


def test_a_result_with_only_times_and_no_fingerprint_is_measured(tfmp):
    result = json.loads(tfmp("solve pair.json --epsilon 0")[1])
    del result["problem_id"]
    result["flights"] = [{key: row[key] for key in ("id", "times")} for row in result["flights"]]
    Path("bare.json").write_text(json.dumps(result))
    assert "1 of 2 drones waits, for up to 2 min" in tfmp("briefing pair.json bare.json --part none")[1]


def test_with_no_schedule_nothing_is_written(tfmp):
    status, _, errors = tfmp("briefing shut.json --output b.html")
    assert status == 1 and "closed throughout" in errors and not Path("b.html").exists()
