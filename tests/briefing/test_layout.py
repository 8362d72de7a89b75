from dataclasses import replace
from html.parser import HTMLParser

import pytest

from tests.samples import closure, flight, linear, queue, scenario, schedule, slow_then_quick
from tfmp import RouteOption, solve
from tfmp.analysis.explain import Explainer
from tfmp.briefing.content import PARTS, Briefing
from tfmp.briefing.layout import briefing_html
from tfmp.io.answer import Answer, Chart, Series, Table
from tfmp.model import Geometry, Place
from tfmp.model.gate import checked_result
from tfmp.model.run import Run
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
    front = Front("reversals", (result,), result, None)
    pinned = [Run(name=name, scenario=case, result=result)]
    return Briefing(case, result, result, None, front, pinned, [answer(name)], name, link=name)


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
    assert [page.tags.count(tag) for tag in ("b", "script")] == [plain.tags.count(t) for t in ("b", "script")]
    assert page.words.startswith(f"{NAME}|") and f"{NAME} waits longest" in page.words
    assert page.sources == []


def test_the_parts_come_in_order_and_each_can_be_left_out(city, solved):
    briefing = whole(city, solved, "rule")
    headings = ["The trade-off", "Who waits", "Who is flown over", "Pinned runs, side by side", "Which rule?"]
    headings += ["Playback", "Definitions", "Assumptions", "How far from proved", "Limits of the model"]
    text = Reader(briefing_html(briefing)).words
    places = [text.index(f"|{heading}|") for heading in [*headings, "To make it again"]]
    assert places == sorted(places) and "1.25 ± 0.50" in text
    for part, heading in zip(PARTS, headings):
        text = Reader(briefing_html(replace(briefing, parts=set(PARTS) - {part}))).words
        assert [each for each in headings if f"|{each}|" not in text] == [heading]


def test_the_answer_is_three_sentences_and_says_what_a_closure_costs():
    draft = Draft(loaded=queue(2), changes=[closure("A", 0, 3)])
    case = draft.build()[0].replace(notes=["Heights were taken as metres."])
    fields = {"draft": draft, "unedited": solve(queue(2), linear())}
    briefing = Briefing(case, result := solve(case, linear()), **fields)
    first, second, third = briefing.answer(Explainer(case, result))
    assert first.startswith("2 of 2 drone flights wait, for up to 4 min")
    assert second == "Closing that sky raises the delay cost from 1 to 7." and "sector A" in third
    text = words(case, result, **fields)
    assert "Heights were taken as metres." in text and "A: closed from minute 0 to 3." in text


def test_with_a_closure_fairness_and_rerouting_the_answer_ends_at_the_schedule_shown():
    plain = scenario(flight("F", 0, "A", alternatives=[RouteOption(route=[("B", 2)])]))
    draft, fair = Draft(loaded=plain, changes=[closure("A", 0, 9)]), linear(fairness="reversals", weight=1)
    case = draft.build()[0]
    runs = [solve(case, settings) for settings in (fair.replace(reroute=True), linear(), fair)]
    briefing = Briefing(case, *runs, draft=draft, unedited=solve(plain, fair))
    assert briefing.answer(Explainer(case, runs[0]))[2].startswith("1 flight is rerouted, which saves 67%")


def test_the_importers_remarks_become_sentences_that_name_places(city, solved):
    notes = ["trips.csv: no speed is given", "left out: its origin is in x12y7z0, which is closed throughout"]
    assert Briefing(city.replace(notes=notes), solved).assumptions[:2] == [
        "trips.csv: no speed is given.",
        "Left out: its origin is in a sector near Balma, lower layer, which is closed throughout.",
    ]


def test_no_run_in_it_beats_its_baseline():
    case, fair = slow_then_quick(), linear(fairness="reversals", weight=5)
    in_order = schedule(slow=(0, 4), quick=(4, 5))
    poor, shown = (checked_result(case, settings, in_order) for settings in (linear(), fair))
    pinned = [Run(name="cheap", scenario=case, result=solve(case, linear()))]
    assert "Delay cost|3|baseline 3|" in words(case, shown, poor)
    assert "Delay cost|3|baseline 2|" in words(case, shown, poor, pinned=pinned)


def test_the_trade_off_is_drawn_only_if_there_is_one():
    case = slow_then_quick()
    cheap, fair = solve(case, linear()), solve(case, linear(fairness="reversals", weight=5))
    for points, charts in (((cheap,), 0), ((cheap, fair), 1)):
        briefing = Briefing(case, cheap, front=Front("reversals", points, cheap, None), parts=["trade-off"])
        assert briefing_html(briefing).count("<div class=chart") == charts


def test_every_pinned_run_has_a_column():
    runs = [
        Run(name=f"{n} flights", scenario=queue(n), result=solve(queue(n), linear())) for n in range(1, 7)
    ]
    text = words(runs[-1].scenario, runs[-1].result, pinned=runs)
    assert "Delay cost|0|1|3|6|" in text and "Delay cost|10|15|" in text
    assert "6 flights is the schedule on the first page" in text


@pytest.mark.parametrize(
    ("case", "said"),
    [(queue(3), "2 of 3 drone flights wait"), (queue(1), "No drone"), (scenario(), "no flights")],
)
def test_with_no_map_no_delay_or_no_flights(case, said):
    assert said in words(case, solve(case))
