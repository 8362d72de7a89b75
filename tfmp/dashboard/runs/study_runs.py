"""Run any study from a page, and show its answer as it grows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from tfmp.dashboard.charts import chart
from tfmp.dashboard.runs import background
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import download, headline, plain, text_table
from tfmp.execution.runner import Runner
from tfmp.io.answer import Answer
from tfmp.io.spreadsheets import table_csv
from tfmp.model import InputError, Settings
from tfmp.plots.studies import study_chart
from tfmp.studies.framework.draws import Days
from tfmp.studies.framework.study import MOST_WORK, Progress, Study
from tfmp.studies.other_days import OtherDays

# Visitors share the server's cores, so a page does less than the command line.
MOST_WORK_HERE = MOST_WORK // 5
_OTHER_DAYS = 10


def days_of(work: Session) -> Days:
    """Return the generator's other seeds, or else the scenario resampled."""
    return Days(draft=work.draft) if work.draft.recipe else Days(scenario=work.scenario)


def ask(study: Study, label: str, **button: Any) -> Answer | None:
    """Draw the button, then the progress. Return the answer so far, or the one that was stored."""
    answers = session().answers
    if study.work > MOST_WORK_HERE:
        raise InputError(
            f"This would schedule about {study.work:,.0f} flights in all, and a page does up to "
            f"{MOST_WORK_HERE:,}. Ask for less, or use the command line."
        )

    def steps(runner: Runner) -> Iterator[Progress]:
        last = None
        try:
            for last in study.run(runner):
                yield last
        except InputError as error:
            raise InputError(_unnamed(error)) from None
        finally:
            if last:
                answers[study.name] = last.answer

    def doing(items: list[Progress]) -> str:
        done = items[-1].sample.draws if items else 0
        return f"{done:,} of {study.draws:,} draws" if done < study.draws else "Widening the range…"

    key, stored = (study.name, study.request, study.draws), answers.get(study.name)
    stored = stored if stored and stored.request == study.request else None
    if stored and stored.draws == study.draws and key not in session().live:
        return stored
    if stored and stored.draws < study.draws:
        label = f"Add {study.draws - stored.draws:,} draws to these {stored.draws:,}"
    items, whole = background.study(key, label, steps, study.pieces, doing=doing, **button)
    if whole and answers.get(study.name) != items[-1].answer:  # The briefing has what was last looked at.
        answers[study.name] = items[-1].answer
    return items[-1].answer if items else stored


def show(answer: Answer, key: str = "") -> None:
    """Draw the sentences beside the main chart, then the table, the other charts, the method and the CSV."""
    key = key or answer.study
    headline(answer.sentences[0])
    main, *others = (drawn for drawn in answer.charts if drawn.series)
    left, right = st.columns([11, 9], gap="large")
    with left:
        st.markdown(f"**{plain(main.title)}**")
        chart(study_chart(main, 400 if main.kind == "lines" else 340), f"{key}_chart")
    with right:
        _bullets(answer.sentences[1:])
        st.caption(plain(f"{answer.scenario}. {answer.method[-1]}"))
    if background.is_running(answer.study):
        return  # Redrawing all the rest as the draws come would slow everyone on this server.
    text_table(answer.shown.to_frame().fillna(""))
    for first in range(0, len(others), 2):
        for k, (column, drawn) in enumerate(zip(st.columns(2, gap="large"), others[first:]), first):
            with column:
                st.markdown(f"**{plain(drawn.title)}**")
                chart(study_chart(drawn, 300), f"{key}_chart_{k}")
    st.subheader("How this was worked out")
    _details(answer, key)


def show_or_earlier(answer: Answer | None, name: str) -> None:
    """Draw an answer or else, folded away, the stored one that other settings gave."""
    if answer:
        show(answer)
    elif earlier := session().answers.get(name):
        with st.expander("Your last study of this question, which had other traffic or settings"):
            show(earlier, f"earlier_{name}")


def other_days(run: Solved | Settings, weights: Sequence[float] = ()) -> None:
    """Offer to repeat a page's settings on other days. It fits a narrow column."""
    work, settings = session(), run if isinstance(run, Settings) else run.result.settings
    days = days_of(work)
    hint = "Solves {} days of the same kind of traffic." if days.recipe else "Solves {} resampled copies."
    with refusals(st.caption):
        study = OtherDays(days=days, draws=_OTHER_DAYS, settings=settings, weights=tuple(weights))
        options = {"type": "secondary", "icon": ":material/calendar_month:", "help": hint.format(_OTHER_DAYS)}
        if answer := ask(study, study.question, **options):
            with st.container(border=True, key="other_days"):
                st.markdown(f"**{answer.question}** " + "\n\n".join(map(plain, answer.sentences)))
                with st.expander("Chart and method"):
                    chart(study_chart(answer.charts[0], 220), "other_days_chart")
                    _details(answer, answer.study)


@contextmanager
def refusals(say: Callable[[str], object] = st.warning) -> Iterator[None]:
    """Say why a study cannot be run, and go on with the page."""
    try:
        yield
    except InputError as error:
        say(plain(_unnamed(error)))


def _unnamed(error: InputError) -> str:
    """Return an error's message without the name of its field, which means nothing on a page."""
    name, _, cause = str(error).partition(": ")
    return f"{cause[0].upper()}{cause[1:]}." if cause and name.isidentifier() else str(error)


def _bullets(sentences: Sequence[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def _details(answer: Answer, key: str) -> None:
    st.caption(plain(" ".join(answer.method)))
    if answer.command:
        st.code(answer.command, language=None, wrap_lines=True)
    download("All figures (CSV)", lambda: table_csv(answer.to_frame()), f"{answer.study}.csv", f"{key}_csv")
