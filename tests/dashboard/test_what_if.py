import re
from html import unescape

from tests.dashboard.visitor import Visitor
from tests.samples import flight, scenario
from tfmp.scenarios import inputs

TINY = "?minutes=4&seed=2&method=first-filed&view.whatif_draws=3"


def test_a_change_on_the_overview_becomes_an_option_and_then_a_note():
    visitor = Visitor(TINY).pin("Today").go_to("Overview").set("Drones to a sector", 2)
    assert inputs.value_of(visitor.work.draft, visitor.work.settings, "sector_capacity") == 2
    visitor.pin("Roomier")
    assert "Against “Today”: **Sector capacity** 1 → 2" in visitor.text
    answer = visitor.work.answers["whatif"]
    assert visitor.headline == answer.sentences[0] and answer.draws == 3 and answer.conditions in visitor.text
    visitor.choose("Write a note").set("Your question", "Two to a sector?").set(
        "Your recommendation", "Not yet."
    )
    note = unescape(visitor.download("Two-page note").decode())
    assert all(words in note for words in ("Two to a sector?", "Not yet.", answer.sentences[0]))
    visitor.work.private_choices["part trade-off"] = "False"
    briefing = unescape(visitor.go_to("Export").download("Briefing").decode())
    assert answer.sentences[0] in briefing and answer.conditions in briefing


def test_an_option_in_a_link_is_compared_and_may_not_name_a_file():
    options = '["Paths: airspace=paths","Mine: districts=secret.geojson"]'
    visitor = Visitor(f"compare{TINY.replace('draws=3', 'draws=1')}&view.options={options}")
    assert visitor.headline.startswith("With “Paths”, a drone loses")
    assert "districts: names a file, which cannot be read from here" in visitor.text


def test_another_seed_is_said_to_be_another_source_before_any_figure():
    visitor = Visitor(TINY.replace("draws=3", "draws=1")).pin("Today")
    visitor.work.edit(inputs.apply(visitor.work.draft, visitor.work.settings, {"seed": 3}).draft)
    assert visitor.run().text.index("another source") < visitor.text.index(visitor.headline)


def test_the_bottleneck_that_is_named_is_the_one_whose_bar_saves_most():
    urgent = [flight(f"A{k}", 0, "A", priority=10) for k in range(2)]
    visitor = Visitor.opening(scenario(*urgent, *(flight(f"B{k}", 0, "B") for k in range(3))))
    visitor.go_to("Schedule").choose("Bottlenecks").press("What would one more slot")
    assert re.search(r"More room does most [^.]*B\s+Room for one more drone here saves 2 min", visitor.text)
