from html.parser import HTMLParser

from tests.samples import queue, scenario
from tfmp import solve
from tfmp.plots.report import report_html
from tfmp.studies.compare import Run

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
        self.words += data * (self.lasttag != "script")


def test_names_stay_text_and_nothing_is_fetched(city, solved):
    odd = city.replace(name=NAME, flights=[f.replace(id=NAME + f.id, operator=NAME) for f in city.flights])
    result = solved.replace(
        problem_id=None, flights=[f.replace(id=NAME + f.id, operator=NAME) for f in solved.flights]
    )
    plain = Reader(report_html(city, solved, solved, [Run(name="a", scenario=city, result=solved)]))
    page = Reader(report_html(odd, result, result, [Run(name=NAME, scenario=odd, result=result)]))
    assert page.tags.count("b") == plain.tags.count("b")
    assert page.tags.count("script") == plain.tags.count("script")
    assert f"Against {NAME}" in page.words and f"{NAME} waits longest" in page.words
    assert page.sources == []


def test_a_report_with_no_map_or_no_flights():
    assert "2 of 3 drone flights wait" in Reader(report_html(queue(3), solve(queue(3)))).words
    assert "has no flights" in Reader(report_html(scenario(), solve(scenario()))).words
