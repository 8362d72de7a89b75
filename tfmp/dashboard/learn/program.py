"""The integer program of a puzzle, or of the visitor's scenario if that is small, with numbers in it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from tfmp.analysis import open_program
from tfmp.analysis.open_program import Cell, OpenProgram
from tfmp.analysis.sentences.wording import count, number
from tfmp.dashboard.charts import chart
from tfmp.dashboard.learn.case import OWN_SCENARIO, case_with_sidebar, in_worker, pick
from tfmp.dashboard.page_words import page_words
from tfmp.dashboard.session.choices import choose, linked
from tfmp.dashboard.session.state import session
from tfmp.dashboard.session.workspace import missing_scenario
from tfmp.dashboard.sidebar import sidebar
from tfmp.dashboard.widgets import download, headline, plain, text_table
from tfmp.execution.service import service
from tfmp.model import InputError, Scenario, Schedule, Settings
from tfmp.model.checks.marking import clashes
from tfmp.model.figures import units
from tfmp.model.objectives import objective_name
from tfmp.model.result import is_proved
from tfmp.model.schedule import as_requested
from tfmp.plots.program import gap_chart, sector_labels, staircases

# The first view holds no optimum, so that a look at this section does not give a puzzle away.
_VIEWS = {"yours": "Yours", "best": "Best", "relaxed": "Relaxed", "gap": "Gap"}
_KEY = (
    "A cell is w: has the drone got there yet? Strong colour shows where it is, and a blank cell is fixed. "
    "Click a cell for its sector's constraint."
)


def program_in_the_open() -> None:
    """Draw the program's variables, a capacity constraint, its relaxation or its gap."""
    key, titles = pick(with_own_scenario=True), _VIEWS
    if key == OWN_SCENARIO:
        if (work := session()).missing:
            missing_scenario(work)
            return
        sidebar(work)
        scenario, settings, titles = work.scenario, work.settings, titles | {"yours": "Filed"}
        schedule: Schedule = as_requested(scenario)
    else:
        case = case_with_sidebar(key)
        scenario, settings, schedule = case.scenario, case.settings, case.answer
    settings = open_program.at_once(settings)
    try:
        open_program.check_size(scenario)
        program = in_worker(open_program.open_program, scenario, settings)
    except InputError as error:
        st.info(plain(error))
        return

    top = st.container()
    left, right = st.columns([7, 3], gap="medium")
    with right:
        view = linked(
            st.segmented_control,
            "Show",
            key="program_view",
            default="yours",
            options=list(titles),
            format_func=titles.get,
            required=True,
            width="stretch",
            label_visibility="collapsed",
        )
    headline(_sentence(program, view), top)
    page_words().conditions = (
        f"The textbook program of “{scenario.name}”, with {count(len(scenario.flights), 'drone')}."
    )
    if key == OWN_SCENARIO:
        top.caption("The program plans all flights at once on their filed routes, whatever the rule.")
    if view == "gap":
        with left:
            _gap(scenario, settings, program)
        with right:
            _size(scenario, settings, program)
        return
    values = program.relaxed
    if view != "relaxed":
        values = open_program.whole_values(scenario, program.best.schedule if view == "best" else schedule)
    with right, st.container(gap="xsmall"):
        place = _pick_constraint(scenario, key)
        _constraint(program, values, place)

    def clicked(point: list[Any]) -> None:
        choose(f"{key}.sector", point[0])
        choose(f"{key}.step", point[1])

    with left, st.container(gap="xsmall"):
        chart(staircases(scenario, values, program.names, place), "staircases", on_click=clicked, main=True)
        st.caption(_KEY)


def _sentence(program: OpenProgram, view: str) -> str:
    best, relaxation = program.best.objective or 0, program.relaxation
    name = "the optimum" if program.best.status == "optimal" else f"the best found ({program.best.quality})"
    if view == "yours":
        return (
            f"To a solver, this case is {program.variables:,} variables and "
            f"{sum(program.constraints.values()):,} constraints, and each flight is a staircase of ones."
        )
    if view == "best":
        return f"With every w at 0 or 1, {name} costs {number(best)}."
    if is_proved(best, relaxation):
        return f"Fractions of drones gain nothing here: the relaxation costs {number(best)}, as {name} does."
    return (
        f"With fractions of drones the cost falls to {number(relaxation)}, which is "
        f"{(best - relaxation) / best:.0%} below {name} of {number(best)}."
    )


def _pick_constraint(scenario: Scenario, key: str) -> tuple[str, int]:
    """Return the chosen sector and step. At first they are those of the requests' first clash."""
    places, steps = sector_labels(scenario), open_program.steps_of(scenario)
    sectors, found = list(places), clashes(scenario, as_requested(scenario))
    crowded = [(clash.resource[1], clash.start) for clash in found if clash.resource[0] == "sector"]
    first_sector, first_step = crowded[0] if crowded else (sectors[0], steps[0])
    left, right = st.columns([3, 2], gap="xsmall")
    with left:
        sector = linked(
            st.selectbox,
            "Sector",
            key=f"{key}.sector",
            default=sectors.index(first_sector),
            options=range(len(sectors)),
            format_func=lambda k: places[sectors[k]],
            help="The sector whose capacity constraint is shown.",
        )
    with right:
        step = linked(
            st.selectbox,
            "Minute",
            key=f"{key}.step",
            default=first_step,
            options=steps,
            format_func=lambda step: number(step * scenario.step_minutes),
            help="Each sector has a constraint for each step.",
        )
    return sectors[sector], step


def _constraint(program: OpenProgram, values: Mapping[Cell, float], place: tuple[str, int]) -> None:
    """Draw one row of the program, as it stands in the LP file, beside the values of its variables."""
    row = program.capacities.get(place)
    if row is None:
        st.info("Too few drones can be here then to overload the sector, so the program needs no constraint.")
        return
    by_name = {name: values[cell] for cell, name in program.names.items()}
    terms = [f"{'+' if sign > 0 else '−'} {name}" for name, sign in row.coefficients.items()]
    with st.container(key="constraint"):
        text_table(pd.DataFrame({row.name: terms, "Value": [by_name[name] for name in row.coefficients]}))
    total = sum(sign * by_name[name] for name, sign in row.coefficients.items())
    sums = f"The sum is {number(total)}, and may be at most {number(row.limit)}."
    if total > row.limit + 1e-4:
        st.error(f"{sums} It is broken.")
    else:
        st.success(f"{sums} It holds{', tightly' if total > row.limit - 1e-4 else ''}.")


def _gap(scenario: Scenario, settings: Settings, program: OpenProgram) -> None:
    furthest = open_program.sweep_settings(settings)
    sweep = in_worker(open_program.sweep, scenario, furthest)
    per_weight = units.weight_in_minutes(scenario, furthest) / furthest.weight
    now = 0 if settings.penalised == "none" else settings.weight
    drawn = gap_chart(sweep, per_weight, now, [program.best.objective or 0, program.relaxation])
    chart(drawn, "gap", main=True)
    st.caption(
        f"The measure of unfairness is {objective_name(sweep.fairness).lower()}. "
        "The shaded gap is what a solver must close by cuts and branching."
    )


def _size(scenario: Scenario, settings: Settings, program: OpenProgram) -> None:
    sizes = {"Binary variables": program.binaries, "Other variables": program.variables - program.binaries}
    text_table(pd.DataFrame(sizes.items(), columns=["Variables", "Number"]))
    text_table(pd.DataFrame(program.constraints.items(), columns=["Constraints", "Number"]))
    download(
        "Program (LP)",
        lambda: service().program_file(scenario, settings, "lp"),
        "program.lp",
        help="The whole program, with these names, for CBC, HiGHS and other solvers.",
    )
