"""A what-if as a note of two pages: the question, the options, who is affected, and what it rests on."""

from collections.abc import Iterator
from datetime import date

from tfmp.analysis.sentences.wording import count
from tfmp.briefing.document import Part, box, document, html, note, tagged
from tfmp.io.answer import Answer, Chart, Table
from tfmp.plots.studies import study_chart
from tfmp.studies.what_if.figures import brackets_sentence

LONGEST_QUESTION, LONGEST_RECOMMENDATION = 200, 900
# More than these would not fit on two pages.
_MOST_OPTIONS, _MOST_DIFFERENCES, _MAP_PIXELS = 8, 4, 330
_TERMS = (
    "Time lost is a flight's wait, plus any slowing by sectors. An overflight is one pass of one drone, at "
    "any height; it is not a noise level. A queue jump is a drone getting somewhere before one that "
    "was due first."
)


def note_html(
    answer: Answer,
    option: str,
    rests_on: Answer | None = None,
    question: str = "",
    recommendation: str = "",
    day: date | None = None,
) -> str:
    """Return the note's file.

    `answer` compares the options, and `option` names the one whose operators and map are shown. `rests_on`
    ranks the assumptions behind that option's change.
    """
    title = " ".join(question.split())[:LONGEST_QUESTION] or answer.question
    day = day or date.today()
    opening = [
        box("long" if len(title) > 45 else "", tagged("h1", title)),
        note(f"{answer.scenario} · {day.day} {day:%B %Y}"),
    ]
    if advice := recommendation.strip()[:LONGEST_RECOMMENDATION]:
        opening.append(box("answer", tagged("h3", "Recommendation"), tagged("p", " ".join(advice.split()))))
    opening += [box("warning", tagged("p", warning)) for warning in answer.warnings]
    first = box("sheet", *opening, *_options(answer, option), *_affected(answer, option))
    return document(title, html(first, box("sheet", *_grounds(answer, option, rests_on))))


def _options(answer: Answer, option: str) -> Iterator[Part]:
    """Lay out the table of options. If it is too long, the option in question stays in it."""
    base, *rows = answer.shown.rows
    kept = sorted(rows, key=lambda row: row[0] != option)[:_MOST_OPTIONS]
    table = answer.shown.replace(rows=[base, *(row for row in rows if row in kept)])
    yield tagged("h2", "The options")
    yield box("options", table.to_frame())
    more = f" This lists {len(kept)} of {len(rows)} options." if len(rows) > len(kept) else ""
    yield note(f"{brackets_sentence(answer.draws)}{more} {answer.conditions}")


def _affected(answer: Answer, option: str) -> Iterator[Part]:
    charts = [chart for chart in answer.charts if chart.option == option]
    yield tagged("h2", f"Who is affected by “{option}”")
    yield tagged("p", charts[0].finding if charts else " ".join(answer.sentences))
    yield box("pair", *(_titled(chart) for chart in charts))


def _grounds(answer: Answer, option: str, rests_on: Answer | None) -> Iterator[Part]:
    yield tagged("h2", "What the answer rests on")
    if rests_on and rests_on.charts:
        ranked = rests_on.charts[0]
        yield tagged("p", ranked.finding)
        yield study_chart(ranked, 70 + 22 * len(ranked.series))
        draws = count(rests_on.draws, "draw")
        yield note(f"Each assumption was changed by itself, in {draws}. {rests_on.conditions}")
    else:
        yield tagged("p", "The assumptions were not varied. The intervals cover chance alone, and not them.")
    if answer.differences and answer.differences.rows:
        yield tagged("h3", "What each option changes")
        yield box("words", _changes(answer.differences, option).to_frame())
    yield tagged("h3", "Method")
    yield note(" ".join((*answer.method, _TERMS)))
    if answer.command:
        yield tagged("pre", answer.command)


def _changes(differences: Table, option: str) -> Table:
    """Return a row to an option, with all that it changes in one cell."""
    by_option: dict[str, list[str]] = {}
    for name, what, before, after in differences.rows:
        by_option.setdefault(str(name), []).append(f"{what}: {before} → {after}")
    kept = sorted(by_option, key=lambda name: name != option)[:_MOST_OPTIONS]
    return Table.of(
        [
            {"Option": name, "Changes": "; ".join(said[:_MOST_DIFFERENCES]) + _more(said)}
            for name, said in by_option.items()
            if name in kept
        ]
    )


def _more(said: list[str]) -> str:
    return f"; and {len(said) - _MOST_DIFFERENCES} more" if len(said) > _MOST_DIFFERENCES else ""


def _titled(chart: Chart) -> str:
    height = _MAP_PIXELS if chart.kind == "map" else min(_MAP_PIXELS, 70 + 50 * len(chart.series[0].x))
    drawn = study_chart(chart, height).update_layout(font={"size": 11})
    return box("keep", tagged("h3", chart.title), drawn)
