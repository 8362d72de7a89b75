"""The talk as the server keeps it. Its window is tested in tests/browser."""

import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

from tests.dashboard.visitor import Visitor
from tfmp.dashboard.panels import study_controls
from tfmp.dashboard.runs.study_runs import link_mark
from tfmp.dashboard.session import link
from tfmp.dashboard.session.talk import Talk
from tfmp.dashboard.talk import window
from tfmp.dashboard.talk.demo import single_runs, studies
from tfmp.dashboard.what_if.comparison import BASE_KEY, FOCUS_KEY
from tfmp.execution.cache import ResultCache
from tfmp.execution.runner import Runner
from tfmp.io.slide import Slide
from tfmp.io.store import Store

QUEUE = "?minutes=15&seed=2&method=first-filed"


def slide(claim):
    return Slide(claim=claim, figure={"data": [{"y": [1, 2]}]})


def claims(talk):
    return [each.claim for each in talk.slides.values()]


def test_edits_outlast_a_restart_spare_another_tabs_slide_and_can_be_undone():
    talk = Talk(Store("talk"))
    assert [talk.add(slide(claim)) for claim in "ABC"] == [1, 2, 3]
    a, b, c = talk.slides
    talk.add(slide("From another tab"))
    talk.edit({c: {"claim": "First"}, a: {}, "unknown": {}}, removed=[b])
    assert claims(Talk(Store("talk"))) == ["First", "A", "From another tab"]
    talk.edit({c: {}, b: {}, a: {}})
    assert claims(talk) == ["First", "B", "A", "From another tab"]


def test_a_talk_travels_in_the_workspace_and_the_one_that_it_replaces_comes_back():
    sender, receiver = Visitor(f"export{QUEUE}"), Visitor(f"export{QUEUE}")
    sender.work.talk.replace([slide("Theirs").replace(held_back=True, question="Guess")])
    receiver.work.talk.add(slide("Mine"))
    content = sender.download("Save workspace")
    assert json.loads(content)["version"] == 4
    receiver.upload({"workspace.json": content})
    assert list(receiver.work.talk.slides.values()) == list(sender.work.talk.slides.values())
    assert "replaced your talk" in receiver.text
    assert claims(receiver.press("Go back to my work").work.talk) == ["Mine"]


def test_a_picture_is_sent_to_the_browser_once():
    visitor = Visitor(QUEUE)
    visitor.work.talk.add(slide("A"))
    sent = [json.loads(visitor.run(settle=False).app.get_by_key("talk").proto.json) for _ in range(2)]
    assert [(len(data["outline"]), len(data["pictures"])) for data in sent] == [(1, 1), (1, 0)]


def test_the_demos_slides_say_what_their_live_pages_say():
    draft = link.decode({"minutes": "10", "seed": "2"})[0]
    with ThreadPoolExecutor(1) as executor:
        slides = list(single_runs(Runner(executor, 1, ResultCache()), draft))
    assert len(slides) == 5
    for each in slides:
        assert each.claim.endswith(Visitor(f"{each.page}?{link.url('', each.address)[2:]}").headline[1:])


def test_the_demos_studies_are_those_that_their_live_pages_ask_for(monkeypatch):
    asked = []
    monkeypatch.setattr(study_controls, "_study", lambda name, label, make, *_, **__: asked.append(make()))
    for section, _, study in studies(link.START):
        Visitor("studies?" + urlencode({"view.question": section, f"view.{study.name}_draws": study.draws}))
        assert link_mark(asked[-1]) == link_mark(study)


def test_a_slide_takes_the_headline_only_if_its_chart_shows_it():
    visitor = Visitor(f"schedule{QUEUE}")
    of_map, of_flight = visitor.claims
    assert of_map == visitor.headline
    assert of_flight != visitor.headline and f"**{of_flight}**" in visitor.text
    assert visitor.set("Layer", 0).claims[0] == "The sectors that drones wait for, lower layer"
    assert visitor.set("Shade by", "Overflights").claims[0] == "Where drones pass most often"
    assert visitor.claims[1].startswith("Drones pass ")
    assert visitor.choose("Sectors").claims == ["Demand against capacity in the busiest sectors"]
    assert visitor.choose("Operators").claims == [visitor.headline, "How long each operator's drones wait"]


def test_a_live_page_takes_the_slides_runs_and_spares_what_the_visitor_wrote(monkeypatch):
    work = Visitor(QUEUE).work
    monkeypatch.setattr("tfmp.dashboard.session.choices.session", lambda: work)
    written = {"note_recommendation": "Allow it.", "briefing_title": "Mine", "part playback": "False"}
    work.private_choices = written | {FOCUS_KEY: "Later", "play_left": "Later (pinned)"}
    controls = {BASE_KEY: "Today", "note_recommendation": "Refuse it."}
    window.open_live_page(work, slide("A").replace(address=work.address, private_controls=controls))
    assert work.private_choices == written | {BASE_KEY: "Today"}


def test_the_pages_keep_the_colours_of_the_slides_after_a_reload():
    visitor = Visitor(QUEUE)
    visitor.work.talk.colours = {"Acme": "#999933"}
    del visitor.app.session_state["operator_colours"]
    assert visitor.run().app.session_state["operator_colours"]["Acme"] == "#999933"
