"""Close encounters on the dashboard: the distances, the sentence, and the one clicked."""

import streamlit as st

from tfmp.analysis.encounters import USUAL, Encounter, Within, known_encounters
from tfmp.analysis.sentences import encounter_text
from tfmp.analysis.sentences.conditions import conditions_line
from tfmp.dashboard.charts import titled_chart
from tfmp.dashboard.runs.solves import Solved
from tfmp.dashboard.session.choices import DISTANCE_KEYS, MOST_METRES, choose, chosen, linked
from tfmp.dashboard.widgets import plain
from tfmp.model import Grid
from tfmp.plots.delays import encounter_counts

_LABELS = {"horizontal_metres": "Sideways (m)", "vertical_metres": "In height (m)"}
_NO_PAIR = "", ""


def chosen_within() -> Within:
    """Return the distances that the visitor has set, which hold on every page."""
    return Within(
        **{
            str(name): chosen(key, int(getattr(USUAL, name)), min_value=1, max_value=MOST_METRES[name])
            for name, key in DISTANCE_KEYS.items()
        }
    )


def distance_controls() -> None:
    """Offer the two distances behind one small button."""
    with st.popover("Distances", type="tertiary", key="controls_distances"):
        st.caption("Two airborne drones have a close encounter if they are nearer than both at one moment.")
        for column, (name, key) in zip(st.columns(2), DISTANCE_KEYS.items()):
            usual = int(getattr(USUAL, name))
            about = "It changes what is counted, and not the schedule."
            linked(
                column.number_input,
                _LABELS[name],
                key=key,
                default=usual,
                min_value=1,
                max_value=MOST_METRES[name],
                step=10,
                help=about,
            )


def of(run: Solved) -> tuple[Encounter, ...] | None:
    """Return the run's encounters within the chosen distances, if they can be counted."""
    return known_encounters(run.scenario, run.result.schedule, chosen_within())


def on_map(run: Solved, grid: Grid, layer: int | None, step: int | None) -> list[Encounter]:
    """Return the encounters in one layer and during one step, or in all."""
    return [
        pair
        for pair in of(run) or ()
        if layer in (None, pair.height // grid.layer_metres)
        and step in (None, pair.seconds // run.scenario.step_seconds)
    ]


def sentence(run: Solved) -> None:
    """Say how many pairs meet and what that does not mean, and offer the distances."""
    if not run.result.flights:
        return
    words = plain(encounter_text.summary(run.scenario, run.result.schedule, chosen_within()))
    with st.container(key="encounters", gap=None):
        st.markdown(words)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if of(run) is not None:
                st.caption(encounter_text.CAVEAT)
            distance_controls()


def against_no_management(run: Solved) -> None:
    """Chart the pairs that meet beside those that would with no management, or say why nobody knows."""
    within = chosen_within()
    planned, requested = of(run), known_encounters(run.scenario, None, within)
    if planned is None or requested is None or not (planned or requested):
        sentence(run)
        return
    bars = {}
    for name, pairs in (("No management", requested), ("This schedule", planned)):
        between = sum(pair.between_operators for pair in pairs)
        bars[name] = between, len(pairs) - between
    finding = encounter_text.summary(run.scenario, run.result.schedule, within)
    title, conditions = encounter_text.title(planned, requested), conditions_line(run.scenario, run.result)
    titled_chart(title, encounter_counts(bars, 220), "encounter_counts", f"{finding} {conditions}")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="encounters"):
        st.caption(f"{plain(finding)} {encounter_text.CAVEAT}")
        distance_controls()


def choose_pair(pair: Encounter | None) -> None:
    """Put an encounter in the link, or take it out."""
    choose("encounter", (pair.flight, pair.other) if pair else _NO_PAIR, _NO_PAIR)


def chosen_pair(run: Solved) -> Encounter | None:
    """Return the encounter that was clicked, if these two flights still meet."""
    if (names := chosen("encounter", _NO_PAIR)) == _NO_PAIR:
        return None
    return next((pair for pair in of(run) or () if (pair.flight, pair.other) == names), None)


def pair_panel(run: Solved, pair: Encounter) -> None:
    """Say who met whom, where and how close."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown("**A close encounter**")
        st.button("Close", on_click=choose_pair, args=(None,), type="tertiary", icon=":material/close:")
    st.markdown(plain(encounter_text.descriptions(run.scenario, [pair])[0]))
