"""Long studies, run in a thread for each visitor so that the page stays alive."""

import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import streamlit as st

from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import plain, rerun_when
from tfmp.execution.cache import VisitorCache
from tfmp.execution.runner import Cache, Runner, StoppedError, local_runner
from tfmp.execution.service import service
from tfmp.model import InputError, NoScheduleError

_MOST_REMEMBERED, _MOST_REDRAWS = 12, 20


class Background:
    """A thread that runs a study and collects what it yields."""

    def __init__(
        self, steps: Callable[[Runner], Iterator[Any]], cache: Cache, tab: str | None, expected: int = 1
    ) -> None:
        # The tab whose page started it unasked, if one did; and the rough number of its solves.
        self.tab, self.expected = tab, max(1, expected)
        self.items: list[Any] = []
        self.solves, self.stopped, self.running = 0, False, True
        self.failure: str | None = None
        self.lacks_schedule = False
        threading.Thread(target=self._run, args=(steps, cache), daemon=True).start()

    def stop(self) -> None:
        """Start no more solves."""
        self.stopped = self.stopped or self.running

    def _count(self) -> None:
        self.solves += 1

    def _run(self, steps: Callable[[Runner], Iterator[Any]], cache: Cache) -> None:
        try:
            runner = local_runner(cache)
            runner.stopped, runner.progress = lambda: self.stopped, self._count
            for item in steps(runner):
                self.items.append(item)
        except StoppedError:
            pass
        except InputError as error:
            self.failure, self.lacks_schedule = str(error), isinstance(error, NoScheduleError)
        except Exception:
            logging.getLogger(__name__).exception("A study failed")
            self.failure = "A worker failed. What was finished is kept."
        finally:
            self.running = False


def is_running(kind: str) -> bool:
    """Return whether this visitor has a study of this kind under way."""
    return any(
        isinstance(other, Background) and other.running and key[0] == kind
        for key, other in list(session().live.items())
    )


def study(
    key: tuple[Hashable, ...],
    label: str,
    steps: Callable[[Runner], Iterator[Any]],
    solves: int,
    at_once: bool = False,
    *,
    doing: Callable[[list[Any]], str] = lambda items: "Solving…",
    **button: Any,
) -> tuple[list[Any], bool]:
    """Draw a start button, progress and Stop. Return what has come so far, and whether that is all.

    The key opens with the study's kind. A visitor runs one of each kind at a time, on any page.
    One that starts `at_once` follows its tab's controls, so it gives way to the next and later starts again.
    """
    work = session()
    live, tab = work.live, work.visitor if at_once else None

    def start() -> None:
        studies = {name: other for name, other in list(live.items()) if isinstance(other, Background)}
        for name, other in studies.items():
            if name[0] == key[0] and other.running and not other.stopped and other.tab in (None, tab):
                other.stop()
                if other.tab:
                    live.pop(name, None)
        for name in list(studies)[:-_MOST_REMEMBERED]:
            if not studies[name].running:
                live.pop(name, None)
        live.pop(key, None)
        live[key] = Background(steps, VisitorCache(service().cache, work.store), tab, solves)

    if at_once and key not in live:
        start()
    with st.container():
        if (current := live.get(key)) is None:
            button.setdefault("type", "primary")
            st.button(label, on_click=start, **button)
            for name, other in list(live.items()):
                asked = isinstance(other, Background) and name[0] == key[0] and other.tab is None
                if asked and other.running and not other.stopped:
                    _progress(other, key[0], "Still running with the earlier settings…", bool(other.items))
                    break
            return [], False
        running, items = current.running, list(current.items)
        if running:
            _progress(current, key[0], doing(items), bool(items))
        elif current.lacks_schedule:
            st.warning(plain(current.failure))
            st.page_link("pages/schedule.py", label="See the remedies", icon=":material/arrow_forward:")
        elif current.stopped or current.failure:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Resume", on_click=start, key=f"resume {key[0]}", type="primary")
                if current.failure:
                    st.error(plain(current.failure))
                else:
                    st.caption("Stopped. What is finished is kept.")
    return items, not (running or current.stopped or current.failure)


def _progress(running: Background, kind: Hashable, words: str, has_items: bool) -> None:
    """Draw the bar and Stop, and have the page drawn again when there is enough news."""
    done = running.solves
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(1.0, done / running.expected), words)
        st.button("Stop", on_click=running.stop, key=f"stop {kind}", icon=":material/stop_circle:")
    rerun_when(
        lambda: (
            not running.running
            or running.solves - done >= max(1, running.expected / _MOST_REDRAWS)
            or bool(running.items) != has_items
        )
    )
