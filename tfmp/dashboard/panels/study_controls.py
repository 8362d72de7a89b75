"""Each study's controls. They are in the link, and the sidebar gives the rest of the settings."""

from collections.abc import Callable, Sequence
from typing import Any, get_args

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfmp.analysis.sentences.wording import duration
from tfmp.dashboard.panels import encounters
from tfmp.dashboard.runs import solves
from tfmp.dashboard.runs.study_runs import ask, first_look, refusals, sampler_of, show, show_or_earlier
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.session.state import Session
from tfmp.execution.runner import local_runner
from tfmp.model import Settings
from tfmp.model.objectives import MEASURES, objective_name
from tfmp.model.settings import Policy
from tfmp.plots.style import POLICY_NAMES
from tfmp.scenarios.puzzles import example
from tfmp.studies import popups
from tfmp.studies.api import USUAL_DRAWS, usual_draws
from tfmp.studies.capacity.study import TARGET, CapacityStudy
from tfmp.studies.framework.arms import solve
from tfmp.studies.framework.rule_study import WINDOW, guide
from tfmp.studies.framework.sampler import SHIFT_MINUTES, Sampler
from tfmp.studies.framework.study import Study
from tfmp.studies.notice import FREEZE
from tfmp.studies.rules import EARLY, WINDOWS, Rules
from tfmp.studies.safety.study import DESIGNS, TIMING_ERROR, TIMING_ERRORS, Safety
from tfmp.studies.stress import LATE, TERMS, Stress


def rules(work: Session, status: DeltaGenerator) -> None:
    """Which rule?"""
    with _controls():
        asked = _rule_controls(work, Rules.name)
        fixed = _minutes(
            "Fix slots before take-off",
            "study_freeze",
            FREEZE,
            (1, 2, 3, 5, 10, 15, 30),
            "The live optimiser also runs with each slot fixed this long before take-off, to show the cost.",
        )
    freeze = None if fixed == FREEZE else round(fixed / work.scenario.step_minutes)
    _study(
        Rules.name,
        "Compare the rules",
        lambda: Rules(**asked, freeze=freeze, within=encounters.chosen_within()),
        status,
    )
    _guide("The rules", guide())


def safety(work: Session, status: DeltaGenerator) -> None:
    """Ask which airspace keeps drones apart, and at what cost."""
    sampler = sampler_of(work)
    with _controls():
        error = linked(
            st.select_slider,
            "Timing error",
            key="timing_error",
            default=TIMING_ERROR,
            options=TIMING_ERRORS,
            format_func=lambda seconds: f"± {seconds:g} s" if seconds else "None",
            help="Each flight is up to this much early or late. With none, separated paths cannot meet.",
            width=180,
        )
        draws = _traffic_draws(Safety.name, sampler)
        encounters.distance_controls()
    # Only what the study reads, so that the sidebar's rule and fairness do not ask for a new one.
    settings = work.settings.with_rule("auto").replace(horizon=None, fairness="none", weight=0).effective()
    asked: dict[str, Any] = {
        "settings": settings,
        "timing_error": error,
        "within": encounters.chosen_within(),
    }
    _study(
        Safety.name, "Compare the airspaces", lambda: Safety(sampler=sampler, draws=draws, **asked), status
    )
    _guide("What is compared", DESIGNS)


def capacity(work: Session, status: DeltaGenerator) -> None:
    """How much traffic?"""
    with _controls():
        targets = (0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
        target = _minutes(
            "Target average wait", "target", TARGET, targets, "Traffic is turned up until it is met."
        )
        rush = _rush() if work.draft.recipe else None
        asked = _rule_controls(work, CapacityStudy.name)
    _study(
        CapacityStudy.name,
        "Find the capacity",
        lambda: CapacityStudy(**asked, mean_delay=target, rush=rush),
        status,
    )
    _guide("The rules", guide())


def stress(work: Session, status: DeltaGenerator) -> None:
    """What if flights leave late?"""
    with _controls():
        means = (0.25, 0.5, 1, 2, 3, 5, 10)
        bad = _minutes(
            "Lateness on a bad day", "late", max(LATE), means, "How late take-offs are on average."
        )
        draws = _draws(
            Stress.name,
            USUAL_DRAWS[Stress.name],
            (20, 100, 200, 500, 1000),
            "Each makes the take-offs late in another way.",
        )
    # Once the sidebar's schedule is ready its badge goes, since the study's badge covers all its schedules.
    place = status.empty()
    run = solves.solved(place.container(horizontal=True, vertical_alignment="center"))
    if not run.final:
        st.caption("Waiting for the schedule…")
        return
    place.empty()
    late = [bad * mean / max(LATE) for mean in LATE]
    _study(
        Stress.name,
        "Fly it late",
        lambda: Stress.of(
            Sampler.of(run.scenario), run.result, late=late, draws=draws, within=encounters.chosen_within()
        ),
        status,
    )
    _guide("What is measured", TERMS)


def pop_ups(work: Session) -> None:
    """The paper's figures 5 and 6 and its tables 2 and 3, on any scenario."""
    minutes = work.scenario.step_minutes
    with st.container(key="controls_popups"), st.grid(3, min_column_width=240):
        fractions = _several(
            "Flights that file late",
            "fractions",
            popups.FRACTIONS,
            (0.0, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0),
            "{:.0%}".format,
            "The shares of flights that are pop-ups.",
        )
        spans = (1, 2, 5, 10, 15, 30, 60)
        horizons = _several(
            "Plan every",
            "horizons",
            popups.HORIZONS,
            spans,
            "{} min".format,
            "The horizon: the time between plans.",
        )
        policies = _several(
            "What happens to a pop-up",
            "policies",
            get_args(Policy),
            get_args(Policy),
            POLICY_NAMES.__getitem__,
            "Insert fits it in around the plan. Delay puts it off to the next plan. Replan plans all that "
            "have not left again.",
        )
        penalised = _several(
            "Also with fairness",
            "popup_measures",
            (),
            list(MEASURES),
            objective_name,
            "Runs each combination again with this penalty: at the sidebar's λ for its measure, else a "
            "usual one.",
        )
        draws = _draws("popups", 10, (3, 5, 10, 20, 50, 100), "Each picks other flights to file late.")
    steps = [max(1, round(horizon / minutes)) for horizon in horizons]
    if not (arms := popups.arms(fractions, steps, policies, ["none", *penalised])):
        st.info("Choose at least one share, one time between plans and one policy.")
        return
    settings = work.settings if work.settings.rule.proves else work.settings.with_rule("auto")
    settings = settings.replace(horizon=None).effective()
    _study(
        popups.Popups.name,
        f"Run {len(arms)} combinations {draws} times ({len(arms) * draws:,} solves)",
        lambda: popups.Popups(sampler=Sampler.of(work.scenario), draws=draws, settings=settings, arms=arms),
    )


def _study(name: str, label: str, make: Callable[[], Study], status: DeltaGenerator | None = None) -> None:
    answer = None
    with refusals():
        with st.container(key="study_start"):
            answer = ask(study := make(), label)
        if not answer and (first := first_look(study)):
            show(first, main_only=True)
    show_or_earlier(answer, name, status)
    _start_workers()


@st.cache_resource(ttl=300, show_spinner=False)
def _start_workers() -> None:
    """They load the solver while the visitor reads the page, so that the first draw comes sooner."""
    runner = local_runner()
    for _ in range(runner.width):
        runner.executor.submit(solve, example(), Settings(fairness="reversals", weight=1))


def _guide(title: str, terms: dict[str, str]) -> None:
    st.expander(title).markdown("\n".join(f"- **{name}.** {text}" for name, text in terms.items()))


def _controls() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", gap="small", key="controls_study")


def _rule_controls(work: Session, name: str) -> dict[str, Any]:
    sampler = sampler_of(work)
    window = _minutes(
        "Booking window",
        "window",
        WINDOW,
        (*WINDOWS, 60),
        "With a window, a request counts from at most this long before its take-off, however early it was "
        "filed.",
    )
    draws = _traffic_draws(name, sampler)
    if len(sampler.leads) > 1 and not sampler.says_when_filed:
        first = next(iter(sampler.leads))
        why = (
            "This traffic has no filing times. With this on, one operator files "
            f"{EARLY} min ahead and the rest at take-off. "
            "With it off, every request counts as known from the start."
        )
        if linked(st.toggle, "One operator files early", key="early", default=True, help=why):
            sampler = sampler.filing_early(first, EARLY)
    if not sampler.recipe and draws == 1:
        st.caption("Your scenario is one draw, so it has no interval. Raise the draws to reshuffle it.")
    if work.settings.horizon:
        st.caption("The sidebar's horizon does not apply: no rule here plans by a horizon.")
    # Only what the rules read, so that the sidebar's rule and horizon do not ask for a new study.
    settings = work.settings.with_rule("auto").replace(horizon=None).effective()
    steps = None if window == WINDOW else round(window / sampler.step_minutes)
    return {"sampler": sampler, "draws": draws, "settings": settings, "booking_window": steps}


def _traffic_draws(name: str, sampler: Sampler) -> int:
    how = (
        "Each is another random sample of this traffic, on which everything is tried."
        if sampler.recipe
        else f"The first is your scenario. The others reshuffle its departures by up to {SHIFT_MINUTES} min."
    )
    return _draws(name, usual_draws(name, sampler), (1, 5, 10, 20, 50, 100), how)


def _minutes(label: str, key: str, default: float, options: Sequence[float], help: str) -> float:
    more: dict[str, Any] = {
        "options": list(map(float, options)),
        "format_func": duration,
        "help": help,
    }
    return linked(st.select_slider, label, key=key, default=float(default), width=180, **more)


def _rush() -> int | None:
    minutes = linked(
        st.selectbox,
        "Period",
        key="rush",
        default=0,
        options=(0, 10, 20, 30, 60, 120),
        format_func=lambda minutes: f"A rush of {minutes} min" if minutes else "Hour after hour",
        help="A rush starts from an empty sky and then ends, so it carries more than can be kept up.",
        width=180,
    )
    return minutes or None


def _draws(name: str, default: int, options: Sequence[int], help: str) -> int:
    key, help = f"{name}_draws", f"{help} More draws narrow the intervals, and add to those done."
    return linked(st.select_slider, "Draws", key=key, default=default, options=options, help=help, width=180)


def _several(
    label: str,
    key: str,
    default: Sequence[Any],
    options: Sequence[Any],
    named: Callable[[Any], str],
    help: str,
) -> list[Any]:
    return linked(
        st.multiselect, label, key=key, default=list(default), options=options, format_func=named, help=help
    )
