"""One study as a page of its own."""

from typing import Any

from tfmp.briefing import document
from tfmp.io.answer import Answer
from tfmp.plots.studies import study_chart


def answer_page(answer: Answer) -> str:
    """Return a study's findings and charts as one HTML file."""
    illustrated = {chart.finding for chart in answer.charts}
    sentences = [sentence for sentence in answer.sentences if sentence not in illustrated]
    opening = document.section(answer.scenario, *answer.warnings, *sentences)
    parts: list[Any] = [opening, document.note(answer.conditions), answer.shown.to_frame()]
    for chart in (chart for chart in answer.charts if chart.series):
        parts += [document.section(chart.title, *filter(None, [chart.finding])), study_chart(chart)]
    return document.page(
        answer.question, [*parts, document.section("Method", *answer.method, answer.command)]
    )
