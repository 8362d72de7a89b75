"""The server's half of the talk's window, which every page carries. The browser's half is assets/talk.js."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.dashboard import plotly_script
from tfmp.dashboard.runs.background import Background
from tfmp.dashboard.session.choices import TITLE_KEY, choose, chosen
from tfmp.dashboard.session.state import Session, opened
from tfmp.dashboard.talk.keeping import RUN_CHOICES
from tfmp.dashboard.widgets import ask_for_file, rerun_when, send_file
from tfmp.execution.cache import VisitorCache
from tfmp.execution.runner import Runner
from tfmp.execution.service import service
from tfmp.io.slide import MOST_LETTERS, Slide
from tfmp.model import InputError
from tfmp.plots.scripts import DECK, assets

_KEY, _DEMO = "talk", ("demo",)
_EDITABLE = ("claim", "question", "held_back")


def talk_window(work: Session) -> None:
    """Send the talk to the browser. Each picture goes once, so a long talk does not slow the pages."""
    state, demo = st.session_state, work.live.get(_DEMO)
    running, made = (demo.running, len(demo.items)) if demo else (False, 0)
    slides, sent = work.talk.slides, state.setdefault("talk_sent", set())
    data = {
        "outline": [{"id": key} | slide.words for key, slide in slides.items()],
        "pictures": {key: json.dumps(slide.picture) for key, slide in slides.items() if key not in sent},
        "answered": (state.get(_KEY, {}).get("edit") or {}).get("id"),
        "mostLetters": MOST_LETTERS,
        "demo": running,
        "news": _demo_news(demo, running),
    }
    sent.update(slides)

    def answer(event: str, action: Callable[[Any], object]) -> None:
        try:
            if value := state[_KEY].get(event):
                action(value)
        except InputError as error:
            work.notices.append(str(error))

    actions: dict[str, Callable[[Any], object]] = {
        "edit": partial(_edit, work),
        "missing": sent.difference_update,
        "visit": lambda key: open_live_page(work, slides[key]) if key in slides else None,
        "download": lambda _: ask_for_file(_KEY),
        "demo": lambda _: demo.stop() if demo and running else _start_demo(work),
    }
    callbacks = {f"on_{event}_change": partial(answer, event, action) for event, action in actions.items()}
    _component()(key=_KEY, data=data, **callbacks)
    # One container, whatever it holds, so that the page below keeps its place and is not drawn anew.
    with st.container(key="talk_work"):
        send_file(_KEY, partial(talk_file, work), "talk.html")
        if demo and running:
            rerun_when(lambda: not demo.running or len(demo.items) != made)
        if toast := state.pop("talk_toast", None):
            st.toast(toast)


def talk_file(work: Session) -> str:
    """Return the talk as one HTML file."""
    from tfmp.briefing.talk import talk_html

    return talk_html(work.private_choices.get(TITLE_KEY) or "Talk", list(work.talk.slides.values()))


def open_live_page(work: Session, slide: Slide) -> None:
    """Open a slide's page, with its scenario, settings and controls. Undo brings back the last scenario."""
    from tfmp.dashboard.what_if.comparison import OPTIONS_KEY

    view = opened(slide.address, work.secret)
    work.notices += view.notices
    st.session_state["asked_for"] = slide.page
    if view.missing:
        work.notices.append("The scenario behind that slide is not here, so this page shows yours.")
        return
    if view.key != work.key and view.key in work.drafts:
        work.reopen(view.key, view.settings)
    elif view.key != work.key:
        work.edit(view.draft, source=True, settings=view.settings, taking_back=True)
    work.use_settings(view.settings)
    typed = chosen(OPTIONS_KEY, list[str]())  # These are work, and not only a view, so they stay.
    work.choices = view.choices
    choose(OPTIONS_KEY, list(dict.fromkeys(chosen(OPTIONS_KEY, list[str]()) + typed)), [])
    own = {key: text for key, text in work.private_choices.items() if key not in RUN_CHOICES}
    work.private_choices = own | {k: v for k, v in slide.private_controls.items() if k in RUN_CHOICES}


def _edit(work: Session, edit: dict[str, Any]) -> None:
    changes = {slide["id"]: {name: slide[name] for name in _EDITABLE} for slide in edit["slides"]}
    work.talk.edit(changes, edit["removed"])


def _start_demo(work: Session) -> None:
    from tfmp.dashboard.talk.demo import demo_slides

    talk = work.talk

    def steps(runner: Runner) -> Iterator[int]:
        """A demo that was stopped goes on, and adds no slide twice."""
        present = [slide.picture for slide in talk.slides.values()]
        return (talk.add(slide) for slide in demo_slides(runner) if slide.picture not in present)

    work.live[_DEMO] = Background(steps, VisitorCache(service().cache, work.store), None)


def _demo_news(demo: Background | None, running: bool) -> str:
    if running:
        return "Its slides appear as they are worked out. The studies take a few minutes the first time."
    return (demo and demo.failure) or ""


@st.cache_resource(show_spinner=False)
def _component() -> Callable[..., Any]:
    folder = Path(__file__).parents[1] / "assets"
    script, style = ((folder / name).read_text(encoding="utf-8") for name in ("talk.js", "talk.css"))
    return st.components.v2.component(
        "talk",
        js=plotly_script.loader() + assets(*DECK) + script,
        css=assets("player.css", "deck.css") + style,
        isolate_styles=False,
    )
