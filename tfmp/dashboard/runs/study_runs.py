"""Run any study from a page, and show its answer as it grows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis.sentences.wording import capitalised, count
from tfmp.dashboard.charts import chart
from tfmp.dashboard.page_words import page_words
from tfmp.dashboard.runs import background
from tfmp.dashboard.runs.fronts import AT_ONCE
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import choose, chosen
from tfmp.dashboard.session.state import Session, session
from tfmp.dashboard.widgets import download, finding, headline, plain, text_table
from tfmp.execution.runner import Runner
from tfmp.io.answer import Answer, Chart
from tfmp.io.spreadsheets import table_csv
from tfmp.model import InputError, Scenario, Settings
from tfmp.model.base import FieldError
from tfmp.plots.studies import study_chart
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import MOST_WORK, Progress, Study
from tfmp.studies.other_days import OtherDays

# Visitors share the server's cores, so a page does less than the command line.
MOST_WORK_HERE = MOST_WORK // 5
_OTHER_DAYS = 10
_BADGE_HELP = (
    "This covers the study's searches over a whole period. Queues and the live optimiser give valid "
    "schedules, for which there is no proof."
)


def sampler_of(work: Session) -> Sampler:
    """Return the generator's other seeds, or else reshuffles of the scenario."""
    if not work.draft.recipe:
        return Sampler(scenario=work.scenario)
    # It is kept, or else every run of a page would generate its first draw again.
    if (kept := st.session_state.get("sampler")) is None or kept.draft != work.draft:
        kept = st.session_state["sampler"] = Sampler(draft=work.draft)
    return kept


def ask(
    study: Study, label: str, at_once: bool = False, place: DeltaGenerator | None = None, **button: Any
) -> Answer | None:
    """Draw the button, then the progress. Return the answer so far, or the one that was stored.

    A study that starts `at_once` has no button. The progress goes in `place`, if that is given.

    Only a finished study is stored, so a stopped one never replaces an answer or reaches the briefing.
    It also leaves a mark in the link, which starts the same study for whoever follows that.
    """
    work = session()
    if study.work > MOST_WORK_HERE:
        raise InputError(
            f"This would schedule about {study.work:,.0f} flights in all, and a page does up to "
            f"{MOST_WORK_HERE:,}. Ask for fewer draws, or use the command line."
        )
    mark_key, mark = link_mark(study)
    in_link = at_once or chosen(mark_key, "") == mark

    store = partial(keep, work=work, scenario=work.scenario)

    def finished(answer: Answer) -> Answer:
        if not in_link:
            choose(mark_key, mark)
            st.query_params.from_dict(work.address)
        return store(answer)

    def steps(runner: Runner) -> Iterator[Progress]:
        try:
            for progress in study.run(runner):
                yield progress
        except InputError as error:
            raise InputError(_unnamed(error)) from None
        store(progress.answer)

    def doing(items: list[Progress]) -> str:
        done = items[-1].sample.draws if items else 0
        return f"{done:,} of {study.draws:,} draws" if done < study.draws else "Finishing…"

    key, stored = (study.name, study.request, study.draws), work.answers.get(study.name)
    stored = stored if stored and stored.request == study.request else None
    if stored and stored.draws == study.draws and key not in work.live:
        return finished(stored)
    if stored and stored.draws < study.draws:
        label = f"Add {count(study.draws - stored.draws, 'draw')} to these {stored.draws:,}"
    with place if place and (in_link or key in work.live) else nullcontext():
        items, whole = background.study(key, label, steps, study.pieces, in_link, doing=doing, **button)
    if whole:  # The briefing has the finished study that was last looked at.
        return finished(items[-1].answer)
    if not items or (stored and stored.draws >= items[-1].sample.draws):
        if stored and key in work.live:
            st.caption(f"This is your finished study of {count(stored.draws, 'draw')}.")
        return stored
    if not work.live[key].running:
        st.warning(
            f"This study is unfinished, with {items[-1].sample.draws:,} of {count(study.draws, 'draw')}. "
            "It is not saved with your work or put in the briefing until you resume it."
        )
    return items[-1].answer


def link_mark(study: Study) -> tuple[str, str]:
    """Return the key and the value by which a link says that this study was run."""
    return f"{study.name}_ran", f"{study.request[:6]}-{study.draws}"


def keep(answer: Answer, work: Session, scenario: Scenario) -> Answer:
    """Store a finished study's answer, with the marks of the scenario that was open when it was asked."""
    marked = answer.model_copy(update={"traffic_id": scenario.traffic_id, "problem_id": scenario.problem_id})
    if work.answers.get(answer.study) != marked:
        work.answers[answer.study] = marked
    return marked


def conditions_of(answer: Answer) -> str:
    """Return an answer's conditions for a slide, which has no sidebar to name the traffic."""
    return " ".join(filter(None, [f"{answer.scenario}.", answer.conditions, *answer.warnings]))


def conditions(answer: Answer) -> None:
    """Draw the line under a study's headline. The slides of the page's charts take it too."""
    page_words().conditions = conditions_of(answer)
    if answer.conditions:
        st.caption(plain(answer.conditions))


def titled(
    drawn: Chart,
    key: str,
    height: int | None = None,
    on_click: Callable[[list[Any]], None] | None = None,
    conditions: str = "",
) -> None:
    """Draw one of an answer's charts under its title, its slide's claim. With none it shows the headline."""
    if drawn.title:
        finding(drawn.title)
    # A slide stands apart from the page, which names the option.
    claim = f"“{drawn.option}”: {drawn.title}" if drawn.option else drawn.title
    chart(
        study_chart(drawn, height),
        key,
        on_click,
        main=not drawn.title,
        claim=claim,
        conditions=conditions,
    )


def show(answer: Answer, key: str = "", main_only: bool = False) -> None:
    """Draw the headline over the main chart, then a chart to each further finding. The rest folds away."""
    key = key or answer.study
    if key.startswith("earlier"):  # A page has one headline.
        finding(answer.sentences[0])
    else:
        headline(answer.sentences[0])
    conditions(answer)
    main, *others = (drawn for drawn in answer.charts if drawn.series)
    line = conditions_of(answer)  # A page may also show an earlier answer, whose conditions differ.
    chart(study_chart(main, 400), f"{key}_chart", claim=answer.sentences[0], conditions=line)
    if main_only or background.is_running(answer.study):
        return  # Redrawing all the rest as the draws come would slow everyone on this server.
    for first in range(0, len(others), 2):
        row = st.container(key=f"further_{key}_{first}").columns(2, gap="large")
        for k, (column, drawn) in enumerate(zip(row, others[first:]), first):
            with column:
                titled(drawn, f"{key}_chart_{k}", 300, conditions=line)
                if drawn.finding:
                    st.caption(plain(drawn.finding))
    illustrated = {drawn.finding for drawn in others}
    with st.expander("The table, and smaller findings"):
        text_table(answer.shown.to_frame().fillna(""))
        _bullets([sentence for sentence in answer.sentences[1:] if sentence not in illustrated])
    with st.expander("How this was worked out"):
        details(answer, key)


def first_look(study: Study) -> Answer | None:
    """Return a small study's answer for one draw, once it is there, to show until the study is run."""
    key = "first look", study.request
    if study.sampler.flights > AT_ONCE or (background.is_running(study.name) and key not in session().live):
        return None
    one = study.replace(draws=1)

    def steps(runner: Runner) -> Iterator[Answer]:
        with suppress(InputError):  # The study itself will give the reason, if it is run.
            answer = next(one.run(runner)).answer
            yield answer.replace(
                conditions=f"A first look at one draw, which may be luck. {answer.conditions}"
            )

    answers, _ = background.study(key, "", steps, one.pieces, True, doing=lambda _: "Taking a first look…")
    return next(iter(answers), None)


def show_or_earlier(answer: Answer | None, name: str, status: DeltaGenerator | None = None) -> None:
    """Draw an answer with its badge in `status`. With none, fold away the one that other settings gave."""
    if answer:
        if status and answer.quality:
            status.badge(answer.quality, color="green" if answer.proved else "blue", help=_BADGE_HELP)
        show(answer)
    elif earlier := session().answers.get(name):
        with st.expander("Your last study of this question, which had other traffic or settings"):
            show(earlier, f"earlier_{name}")


def other_days(run: Solved | Settings, weights: Sequence[float] = ()) -> None:
    """Offer to repeat a page's settings on other draws. It fits a narrow column."""
    work, settings = session(), run if isinstance(run, Settings) else run.result.settings
    sampler = sampler_of(work)
    draws = "random samples of the same traffic" if sampler.recipe else "copies with shifted departures"
    with refusals(st.caption):
        study = OtherDays.repeating(sampler, settings, _OTHER_DAYS, weights)
        options: dict[str, Any] = {"type": "secondary", "icon": ":material/calendar_month:"}
        if answer := ask(study, study.asked, help=f"Solves {_OTHER_DAYS} {draws}.", **options):
            with st.container(border=True, key="other_days"):
                st.markdown(f"**{answer.question}** " + "\n\n".join(map(plain, answer.sentences)))
                st.caption(plain(answer.conditions))
                with st.expander("Chart and method"):
                    chart(
                        study_chart(answer.charts[0], 220),
                        "other_days_chart",
                        claim=answer.sentences[0],
                        conditions=conditions_of(answer),
                    )
                    details(answer, answer.study)


@contextmanager
def refusals(say: Callable[[str], object] = st.warning) -> Iterator[None]:
    """Say why a study cannot be run, and go on with the page."""
    try:
        yield
    except InputError as error:
        say(plain(_unnamed(error)))


def _unnamed(error: InputError) -> str:
    """Return an error's message without the name of its field, which means nothing on a page."""
    if isinstance(error, FieldError) and error.field.isidentifier():
        return f"{capitalised(error.cause)}."
    return str(error)


def _bullets(sentences: Sequence[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def details(answer: Answer, key: str) -> None:
    """Draw the method, the command that repeats the study, and the button for its CSV."""
    st.caption(plain(" ".join(answer.method)))
    if answer.command:
        st.code(answer.command, language=None, wrap_lines=True)
    download("All figures (CSV)", lambda: table_csv(answer.to_frame()), f"{answer.study}.csv", f"{key}_csv")
