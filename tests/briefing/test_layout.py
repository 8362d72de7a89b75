from dataclasses import replace
from html.parser import HTMLParser

import pytest

from tests.samples import closure, linear, queue, scenario, schedule, slow_then_quick
from tfmp import solve, stress_test
from tfmp.analysis.sentences.assumptions import in_force
from tfmp.briefing.content import OTHER_WORK, PARTS, Briefing
from tfmp.briefing.layout import briefing_html
from tfmp.io.answer import Answer, Chart, Series, Table
from tfmp.model import Geometry, Place
from tfmp.model.checks.gate import checked_result
from tfmp.model.run import Run
from tfmp.model.version import __version__
from tfmp.scenarios.draft import Draft
from tfmp.studies.pareto import Front

NAME = "</script><b>x</b>"


class Reader(HTMLParser):
    """The tags and words of a page and of its frames."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.words, self.sources = [], "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]
        if inner := dict(attributes).get("srcdoc"):
            self.tags += Reader(inner).tags

    def handle_data(self, data):
        self.words += f"{data}|" * (self.lasttag not in ("script", "style"))


def words(*arguments, **fields):
    return Reader(briefing_html(Briefing(*arguments, **fields))).words


def answer(name="rules"):
    bars = Series(name=name, x=[name], y=[1.25], margin=[0.5])
    return Answer(
        study="rules",
        question=f"Which {name}?",
        scenario=name,
        sentences=[name, name],
        charts=[Chart(title=name, kind="ranking", y_title="min", series=[bars])],
        shown=(table := Table(columns=[name, "Mean"], rows=[[name, "1.25 ± 0.50"]])),
        table=table,
        method=[name],
        draws=4,
        command=name,
    )


def whole(case, result, name):
    """Return a briefing in which every part has something to say."""
    queued = solve(case, linear(method="fcfs"))
    front = Front("reversals", (queued, result), result, None)
    pinned = [Run(name=name, scenario=case, result=queued)]
    study = answer(name).replace(traffic_id=case.traffic_id)
    return Briefing(case, result, result, None, front, pinned, [study], name, link=name)


def test_names_stay_text_and_nothing_is_fetched(city, solved):
    places = [Place(name=NAME + "'", kind="town", position=(8500, 7500))]
    odd = city.replace(
        name=NAME,
        notes=[NAME],
        flights=[f.replace(id=NAME + f.id, operator=NAME) for f in city.flights],
        geometry=Geometry(grid=city.geometry.grid, places=places),
    )
    result = checked_result(
        odd, solved.settings, {NAME + name: plan for name, plan in solved.schedule.items()}
    )
    plain = Reader(briefing_html(whole(city, solved, "a")))
    page = Reader(briefing_html(whole(odd, result, NAME)))
    assert page.tags.count("script") == plain.tags.count("script") and "|x|" not in page.words
    assert page.words.startswith(f"{NAME}|") and f"Which {NAME}?" in page.words
    assert page.sources == []


def test_the_parts_come_in_order_and_each_can_be_left_out(city, solved):
    briefing = whole(city, solved, "rule")
    headings = ["What the studies found", "Who waits", "Who is flown over", "The price of fairness"]
    headings += ["Pinned runs, side by side", "Playback"]
    annex = ["Annex", "Assumptions", "Method: Which rule?", "Limits of the model", "To make it again"]
    text = Reader(briefing_html(briefing)).words
    places = [text.index(f"|{heading}|") for heading in [*headings, *annex]]
    assert places == sorted(places) and "1.25 ± 0.50" in text and f"tfmp {__version__}" in text
    for part, heading in zip(PARTS, headings):
        text = Reader(briefing_html(replace(briefing, parts=set(PARTS) - {part}))).words
        assert [each for each in headings if f"|{each}|" not in text] == [heading]


def test_page_one_answers_someone_who_was_not_in_the_room(village):
    draft = Draft(loaded=village, changes=[closure(village.flights[0].route[0][0], 0, 9)])
    case, unedited = draft.build()[0], Run(name="Open", scenario=village, result=solve(village))
    study = answer("finding").replace(traffic_id=village.traffic_id, problem_id=village.problem_id)
    page = words(case, solve(case), draft=draft, unedited=unedited, answers=[study]).split("|Which finding?|")
    said = [
        "How long would these drones",
        "The traffic is invented",
        "each hold 1 drone",
        "from minute 0 to 9 raises the average wait from",
        "drones wait, for up to",
        "within 150 m sideways",
        "What the studies found",
    ]
    assert [sentence for sentence in said if sentence not in page[0]] == []
    assert page[1].startswith("finding (The scenario has been changed since this study was run.)")
    assert not any(jargon in page[0] for jargon in ("seed", "baseline", "TDC"))


def test_it_holds_only_this_scenarios_work_unless_more_is_asked_for():
    here, there = queue(2).replace(name="Jersey City"), queue(3).replace(name="Vienna")
    work = {
        "pinned": [Run(name="Old pin", scenario=there, result=solve(there))],
        "answers": [answer("Vienna"), answer("Graz").replace(traffic_id=there.traffic_id)],
    }
    assert not any(name in words(here, solve(here), **work) for name in ("Vienna", "Graz", "Old pin"))
    text = words(here, solve(here), parts=[*PARTS, OTHER_WORK], **work)
    assert "“Old pin” is of another scenario, “Vienna”." in text and "From “Old pin”" not in text
    assert "This study is of another scenario, “Vienna”." in text


def test_what_has_nothing_to_say_is_left_out(city):
    alone = city.replace(flights=[flight.replace(operator="Unknown") for flight in city.flights])
    result = solve(alone, linear(method="fcfs"))
    same = [Run(name="Same", scenario=alone, result=result)]
    text = words(alone, result, result, pinned=same)
    assert "|Who waits|" in text and "|Every place|" in text
    assert not any(empty in text for empty in ("waits longest", "Share of", "With no rerouting|", "Pinned"))
    assert "|Who waits|" not in words(queue(1), solve(queue(1)))


def test_the_importers_remarks_become_sentences(city):
    notes = ["trips.csv: no speed is given", "left out: its origin is in x12y7z0, which is closed throughout"]
    assert in_force(city.replace(notes=notes))[-2:] == [
        "trips.csv: no speed is given.",
        "Left out: its origin is in x12y7z0, which is closed throughout.",
    ]


def test_a_pinned_run_never_changes_page_one():
    case, fair = slow_then_quick(), linear(fairness="reversals", weight=5)
    in_order = schedule(slow=(0, 4), quick=(4, 5))
    poor, shown = (checked_result(case, settings, in_order) for settings in (linear(), fair))
    pinned = [Run(name="cheap", scenario=case, result=solve(case, linear()))]
    assert "waiting costs no more" in words(case, shown, poor)
    assert "waiting costs no more" in words(case, shown, poor, pinned=pinned)


def test_a_study_of_late_take_offs_says_if_it_flew_another_schedule():
    case = slow_then_quick()
    optimised, queued = solve(case, linear()), solve(case, linear(method="fcfs"))
    study = stress_test(case, optimised, draws=2)
    assert Briefing(case, optimised).finding(study) == study.sentences[0]
    assert "flew another schedule" in Briefing(case, queued).finding(study)


def test_the_trade_off_is_drawn_only_if_there_is_one():
    case = slow_then_quick()
    cheap, fair = solve(case, linear()), solve(case, linear(fairness="reversals", weight=5))
    for points, charts in (((cheap,), 1), ((cheap, fair), 2)):  # Page one has the delays.
        briefing = Briefing(case, cheap, front=Front("reversals", points, cheap, None), parts=["trade-off"])
        assert briefing_html(briefing).count("<div class=chart") == charts


def test_every_pinned_run_has_a_column():
    runs = [
        Run(name=f"{n} flights", scenario=queue(n), result=solve(queue(n), linear())) for n in range(1, 7)
    ]
    text = words(runs[-1].scenario, runs[-1].result, pinned=runs)
    assert "|Flights|1|2|3|4|" in text and "|Flights|5|6|" in text
    assert "“6 flights” is the schedule on page one" in text


@pytest.mark.parametrize(
    ("case", "said"),
    [(queue(3), "2 of 3 drones wait"), (queue(1), "no drone has to wait"), (scenario(), "no flights")],
)
def test_with_no_map_no_delay_or_no_flights(case, said):
    assert said in words(case, solve(case))
