import json

import pytest

from tfmp.briefing.talk import talk_html
from tfmp.io.slide import Slide
from tfmp.model import InputError

LINK = '<a href="https://example.invalid">here</a>'


def test_a_strangers_figure_keeps_its_numbers_and_loses_its_links_and_images():
    ours = '<b>North</b><br><span style="color:#D7191C">+2</span>'
    figure = {
        "data": [{"type": "bar", "x": [LINK, ours], "y": [1, 2.5], "__proto__": {"a": 1}}],
        "layout": {
            "images": [{"source": "x.png"}],
            "updatemenus": [],
            "xaxis2": {"title": {"text": "<img>"}},
        },
    }
    slide = Slide(claim="A", figure=figure)
    assert slide.figure == {
        "data": [{"type": "bar", "x": [LINK.replace("<", "&lt;"), ours], "y": [1, 2.5]}],
        "layout": {"xaxis2": {"title": {"text": "&lt;img>"}}},
    }
    assert slide.replace(claim="B").figure == slide.figure


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "either a figure or a film"),
        ({"figure": {"data": [{"type": "scattermap"}]}}, "only traces of these types"),
        ({"figure": {"data": "none"}}, "should be a chart"),
        ({"figure": {"data": [{"x": json.loads("[" * 30 + "]" * 30)}]}}, "nested"),
        ({"figure": {"data": []}, "page": "../app"}, "page"),
        ({"film": {"id": "a"}}, "film.start .* is missing"),
    ],
)
def test_a_slide_that_is_not_ours_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        Slide(claim="A", **fields)


def test_no_words_can_end_the_script_of_a_talks_file():
    words = "</script><img src=x>"
    html = talk_html(words, [Slide(claim=words, question=words, conditions=words, figure={"data": []})])
    assert words not in html and html.count("\\u003c/script>\\u003cimg src=x>") == 3
