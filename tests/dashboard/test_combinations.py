"""After any sequence of a user's actions, every page, every export and the briefing are built, and agree.

The figures that they must agree on are worked out here from the schedule's times. Two sequences run by
default; TFMP_SEQUENCES=100:160 runs those of the seeds from 100 to 159.
"""

import io
import json
import os
import random
import re
from html import unescape
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd
import pytest

from tests.dashboard.visitor import PAGES, Visitor
from tfmp import Separation, import_files
from tfmp.analysis.exports import EXPORTS, Subject
from tfmp.analysis.sentences import assumptions, headlines
from tfmp.analysis.sentences.wording import duration
from tfmp.io.documents import parse_result, parse_scenario
from tfmp.io.workspace import parse_workspace
from tfmp.model.checks.gate import rechecked
from tfmp.model.rules import DASHBOARD_RULES
from tfmp.scenarios import cities, districts
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ClosedPlace

ASKED = os.environ.get("TFMP_SEQUENCES")
# Between them, the two usual sequences take every action.
SEEDS = range(*map(int, ASKED.split(":"))) if ASKED else (1, 6)
CITIES = ("Lyon", "Vienna", "Lisbon")
FLIGHTS = Path(__file__).with_name("files") / "flights.csv"
STUDIES = {
    "Which rule?": "Compare the rules",
    "Which airspace?": "Compare the airspaces",
    "What if flights leave late?": "Fly it late",
}
WEIGHT = "Weight on fairness"


def change_recipe(work, **changes):
    if work.draft.recipe:
        work.edit(work.draft.with_recipe(work.draft.recipe.replace(**changes)))


def change_city(visitor, draw):
    draft = visitor.work.draft.in_city(cities.find_city(draw.choice(CITIES))[0])
    visitor.work.edit(draft.with_recipe(draft.recipe.replace(minutes=5)), source=True)


def change_airspace(visitor, draw):
    draft = visitor.work.draft
    visitor.work.edit(draft.with_separation(None if draft.separation else Separation()))


def change_step(visitor, draw):
    change_recipe(visitor.work, step_seconds=draw.choice([60, 30, 20]))


def change_rule(visitor, draw):
    visitor.run().set("Rule", draw.choice(DASHBOARD_RULES))


def change_planning(visitor, draw):
    fairness = {"fairness": draw.choice(["reversals", "operators"])}
    change = draw.choice([{"reroute": True}, {"horizon": 2, "popup_fraction": 0.3}, fairness])
    if "fairness" in change and visitor.work.settings.rule.optimises:
        visitor.run().set("Fairness measure", change["fairness"])
    elif "fairness" not in change:
        visitor.work.use_settings(visitor.work.settings.replace(**change))


def change_limits(visitor, draw):
    limit = draw.choice([{"capacity": 2}, {"capacity": 3}, {"max_delay": 0}, {"max_delay": 40}])
    visitor.work.edit(visitor.work.draft.with_limits(**limit))


def change_battery(visitor, draw):
    change_recipe(visitor.work, battery_minutes=draw.choice([8, 20, 45]), round_trips=draw.random() < 0.5)


def close_a_place(visitor, draw):
    draft = visitor.work.draft
    if names := districts.area_names(visitor.work.scenario.geometry):
        place = ClosedPlace(name=draw.choice(names), within_km=1)
        visitor.work.edit(draft.replace(closed=[*draft.closed, place]))


def import_flights(visitor, draw):
    visitor.work.edit(Draft(loaded=import_files(FLIGHTS)), source=True)


def pin(visitor, draw):
    if "Name for this run" in [box.label for box in visitor.go_to("What if?").app.text_input]:
        visitor.press("Pin")


def run_a_study(visitor, draw):
    question, button = draw.choice(list(STUDIES.items()))
    visitor.go_to("Studies").choose(question)
    if button in [each.label for each in visitor.app.button]:  # It is not there once it has been answered.
        visitor.set("Draws", int(visitor.control("Draws").options[0])).press(button)
        assert not visitor.app.error


def undo(visitor, draw):
    visitor.work.undo()


ACTIONS = (
    *(change_city, change_airspace, change_step, change_rule, change_planning, change_limits),
    *(change_battery, close_a_place, import_flights, pin, run_a_study, undo),
)


def expected_figures(scenario, result):
    """Return the total delay and the delay cost, in minutes, from the times alone."""
    alpha, power, delay, cost = result.settings.alpha, 1 + result.settings.epsilon, 0, 0
    for flight in scenario.flights:
        times = result.schedule[flight.id].times
        ground = (times[0] - flight.departure) * scenario.step_seconds / 60
        total = (times[-1] - flight.arrival) * scenario.step_seconds / 60
        delay += total
        cost += flight.priority * (alpha * total**power - (alpha - 1) * ground**power)
    return delay, cost


def words_of(html):
    without_code = re.sub(r"<(script|style|iframe)\b.*?</\1>", " ", html, flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", without_code)).split())


def read_pages(visitor):
    """Return each page's text, and check that all that show a schedule show the same one."""
    texts, shown = {}, set()
    for title in PAGES:
        texts[title] = visitor.go_to(title).text
        assert not visitor.app.error, title
        if title in ("Overview", "Schedule", "Playback", "What if?", "Export"):
            shown.add(visitor.app.session_state["solving"].last[1].result.metrics)
        if title in ("Scenario", "Schedule", "Studies") and visitor.work.scenario.flights:
            for section in visitor.control("Section").options:
                texts[title] += visitor.choose(section).text
                assert not visitor.app.error, section
    assert len(shown) == 1
    return texts


def check_exports(run, figures):
    subject = Subject(run.scenario, run.result, run.baseline, run.unrouted)
    files = {key: e.content(subject) for key, e in EXPORTS.items() if not e.obstacle(subject)}
    scenario = parse_scenario(files["scenario"], "scenario")
    result = rechecked(scenario, parse_result(files["result"], "result"), tell=pytest.fail)
    assert (scenario.fingerprint, result) == (run.scenario.fingerprint, run.result)
    delay, cost = expected_figures(scenario, result)
    assert figures["Average wait"] == duration(delay / max(1, len(scenario.flights)))
    assert figures["Delay cost"] == duration(cost)

    sheets = pd.read_excel(io.BytesIO(files["excel"]), sheet_name=None, engine="openpyxl")
    summary = dict(sheets["Summary"].to_numpy())
    assert (summary["Total delay (min)"], summary["Delay cost (min)"]) == pytest.approx((delay, cost))
    assert summary["Objective"] >= cost - 1e-6
    lines = pd.DataFrame(feature["properties"] for feature in json.loads(files["geojson"])["features"])
    for table in (
        (sheets["Flights"], pd.read_csv(io.BytesIO(files["csv"])), lines) if scenario.flights else ()
    ):
        assert list(table["Flight"]) == list(scenario.by_id)
        assert (table["Delay (min)"].sum(), table["Delay cost"].sum()) == pytest.approx((delay, cost))
    if "encounters" in files:
        pairs = len(pd.read_csv(io.BytesIO(files["encounters"])))
        assert figures["Close encounters"].split()[0] == str(pairs)
        assert not (pairs and scenario.separation)


def check_briefing(visitor, figures, run):
    work = visitor.work
    text = words_of(visitor.go_to("Export").download("Briefing").decode())
    assert headlines.waiting(run.scenario, run.result) in text
    assert all(f"{name} {shown}" in text for name, shown in figures.items() if work.scenario.flights)
    assert all(line in text for line in assumptions.in_force(work.scenario))
    assert f"Rule {work.settings.rule.name}" in text and f"Step {work.scenario.step_seconds:g} s" in text
    if work.settings.rule.optimises:
        assert f"{WEIGHT} (λ) {visitor.control(WEIGHT).value:g}" in text
    limits = re.findall(r"each hold (\d+) drone", text) + re.findall(
        r"to a sector (\d+)", text.split("Annex")[-1]
    )
    assert set(limits) == (set() if work.scenario.separation else {str(work.scenario.capacity.sector)})
    others = {"Toulouse", *CITIES} - set(re.findall(r"\w+", work.scenario.name))
    assert not (work.draft.recipe and others & set(re.findall(r"\w+", text)))


@pytest.mark.parametrize("seed", SEEDS)
def test_pages_exports_and_the_briefing_agree_after_any_actions(seed, monkeypatch):
    # A first look at how much traffic can be carried would take a minute on separated paths.
    monkeypatch.setattr("tfmp.dashboard.panels.study_controls.first_look", lambda study: None)
    draw = random.Random(seed)
    visitor = Visitor(f"?minutes=5&seed={seed}")
    for action in [*draw.sample(ACTIONS, 8), *draw.choices(ACTIONS, k=2)]:
        print(action.__name__)
        action(visitor, draw)
    if "within the maximum delay of" in visitor.go_to("Overview").text:
        assert visitor.charts and "longer than" in visitor.text
        visitor.go_to("What if?").go_to("Schedule").press("Allow ")
    assert visitor.control(WEIGHT).value == 0.4

    texts, work = read_pages(visitor), visitor.work
    assert not re.search(r"\b(nan|inf|None|1970|1,?000,?000)\b", " ".join(texts.values()))
    figures, headline = visitor.go_to("Overview").figures, visitor.headline
    assert assumptions.missing_flights(work.scenario) in headline
    run = visitor.app.session_state["solving"].last[1]
    assert not run.result.totals.total_delay or f"waits {figures['Average wait']} on average" in headline
    check_exports(run, figures)
    check_briefing(visitor, figures, run)

    saved = parse_workspace(visitor.download("Save workspace"), "workspace")
    assert (saved.editable(), saved.settings) == (work.draft, work.settings)
    assert [run.result for run in saved.runs] == [run.result for run in work.pinned.values()]
    if "file" not in visitor.link:
        assert Visitor(f"?{urlencode(visitor.link)}").figures == figures
