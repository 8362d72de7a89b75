"""Which runs the page compares: the pinned ones, the one on screen, and options made from inputs."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session import link, starting_points
from tfmp.dashboard.session.choices import choose, chosen, linked
from tfmp.dashboard.session.state import Session
from tfmp.execution.displayed import main_settings
from tfmp.model import InputError
from tfmp.model.run import Run, unused_name
from tfmp.scenarios.draft import Draft
from tfmp.studies.what_if.variants import BASE, Variant, option_text, options_of, parse_options

T = TypeVar("T")

# What the run on screen is called, the same run as the base of typed options, and the scenario as opened.
NOW, UNCHANGED, START = "The run on screen", "As it is", "At the start"
# The keys of the choices: the base, the option in focus, and the options that are made from inputs.
BASE_KEY, FOCUS_KEY, OPTIONS_KEY = "compare_before", "compare_after", "options"
MOST_TYPED = 12
# Above this many flights in a draw, a what-if starts with fewer draws.
_MANY_FLIGHTS = 300


@dataclass(frozen=True)
class Comparison:
    """A base and its options."""

    base: Variant
    options: tuple[Variant, ...]
    # The names that could be the base, the usual one first; and the solved runs of those that have one.
    candidates: tuple[str, ...]
    runs: Mapping[str, Run]
    # Why an option that was made from inputs cannot be applied to this base.
    faults: tuple[str, ...]

    @property
    def key(self) -> Hashable:
        """A value that is equal for equal comparisons."""
        return tuple((each.name, each.fingerprint) for each in (self.base, *self.options))

    @property
    def focus(self) -> Variant | None:
        """The option whose operators and map are shown."""
        by_name = {option.name: option for option in self.options}
        return by_name[chosen(FOCUS_KEY, self.usual_focus, list(by_name))] if by_name else None

    @property
    def usual_focus(self) -> str:
        """The run that was made last, or else the first option."""
        made = [option.name for option in self.options if option.name in self.candidates]
        return made[-1] if made else self.options[0].name


def comparison(work: Session, now: Solved) -> Comparison:
    """Return what there is to compare. The oldest pin is the base, unless another run was chosen."""
    runs = {run.name: run for run in work.pinned.values()}
    now_name = unused_name(UNCHANGED if typed_options() and not runs else NOW, [*runs])
    runs[now_name] = Run.model_construct(name=now_name, scenario=now.scenario, result=now.result)
    asked = (
        work.key,
        work.settings,
        tuple(map(id, work.pinned.values())),
        *typed_options(),
        chosen(BASE_KEY, ""),
    )
    base, options, candidates, faults = remembered("comparison", asked, lambda: _sides(work, runs, now_name))
    return Comparison(base, options, candidates, runs, faults)


def typed_options() -> list[str]:
    """Return the options that were made from inputs, as the command line takes them."""
    return chosen(OPTIONS_KEY, list[str]())[:MOST_TYPED]


def add_options(base: Variant, options: Mapping[str, Mapping[str, Any]], taken: Sequence[str]) -> None:
    """Keep some options, with a number after any name that is taken. Raise `InputError` if one is faulty."""
    texts = typed_options()
    if len(texts) + len(options) > MOST_TYPED:
        raise InputError(f"At most {MOST_TYPED} options can be made from inputs. Remove one first.")
    for name, changes in options.items():
        name = unused_name(name.replace("=", " "), [*taken, BASE])
        texts.append(option_text(name, changes, base.draft))
        options_of(base, parse_options(texts[-1:]), files=False)
    choose(OPTIONS_KEY, texts, [])
    if base.name not in taken:  # The scenario as it was opened would otherwise stop being the base.
        choose(BASE_KEY, base.name, private=True)
    choose(FOCUS_KEY, name if len(options) == 1 else None, private=True)


def draws_control(base: Variant) -> int:
    """Draw the slider for the number of draws, which all sections share."""
    usual, how = 1, "The first is your scenario, and the others shift its departures at random."
    if base.draft.recipe:
        usual = 10 if base.flights <= _MANY_FLIGHTS else 5
        how = "Each is another random sample of this traffic, on which every run is tried."
    return linked(
        st.selectbox,
        "Draws",
        key="whatif_draws",
        default=usual,
        options=(1, 3, 5, 10, 20, 50),
        help=f"{how} More draws narrow the intervals.",
        width=90,
    )


def remembered(name: str, key: Hashable, make: Callable[[], T]) -> T:
    """Return what `make` gave for this key in this tab. The page is redrawn often as the draws arrive."""
    slot = f"remembered {name}"
    if slot not in st.session_state or st.session_state[slot][0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]


def _sides(
    work: Session, runs: Mapping[str, Run], now_name: str
) -> tuple[Variant, tuple[Variant, ...], tuple[str, ...], tuple[str, ...]]:
    """Return the base, its options, the names that could be the base, and the faults of typed options."""
    drafts = {name: work.draft if name == now_name else _draft_of(run) for name, run in runs.items()}
    # A run that an older version pinned has only its flights, so all are then compared by theirs.
    repeatable = all(drafts.values())
    *pinned, now = (
        Variant(
            name=name,
            draft=(repeatable and drafts[name]) or Draft(loaded=run.scenario),
            settings=main_settings(work.settings if name == now_name else run.result.settings),
        )
        for name, run in runs.items()
    )
    sides = pinned if now.fingerprint in {each.fingerprint for each in pinned} else [*pinned, now]
    by_name = {each.name: each for each in sides}
    usual = sides[0].name
    story = starting_points.story_of(work.source)
    settings = main_settings(link.START_SETTINGS.replace(**starting_points.needs(story)))
    start = Variant(name=unused_name(START, [*runs]), draft=work.source, settings=settings)
    # The scenario as it was opened can be the base, but is never an option.
    if repeatable and start.fingerprint not in {each.fingerprint for each in sides}:
        by_name[start.name] = start
        usual = start.name if len(sides) == 1 and not typed_options() else usual
    base = by_name[chosen(BASE_KEY, usual, list(by_name))]
    options, faults = [each for each in sides if each is not base], []
    for text in typed_options():
        try:
            (option,) = options_of(base, parse_options([text]), files=False)
        except InputError as error:
            faults.append(f"This is left out of the comparison: {error}.")
        else:
            taken = [*runs, *by_name, *(each.name for each in options)]
            options.append(option.replace(name=unused_name(option.name, taken)))
    return base, tuple(options), tuple(dict.fromkeys((usual, *by_name))), tuple(faults)


def _draft_of(run: Run) -> Draft | None:
    with suppress(InputError):
        return Draft(**run.draft) if run.draft else None
    return None
