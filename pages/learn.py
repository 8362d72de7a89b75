"""How does it work?"""

import streamlit as st

from tfmp.analysis.sentences import headlines
from tfmp.analysis.sentences.glossary import GLOSSARY
from tfmp.dashboard import lesson
from tfmp.dashboard.charts import chart
from tfmp.dashboard.crossing_lesson import two_crossing_drones
from tfmp.dashboard.lesson import EXAMPLE
from tfmp.dashboard.panels import views
from tfmp.dashboard.runs import solves
from tfmp.dashboard.session.choices import linked
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, headline, plain, sections
from tfmp.model.figures.metrics import measure, objective
from tfmp.model.schedule import as_requested
from tfmp.plots.timelines import occupancy

status = heading("How does it work?")
section = sections("learn_section", "Five drones", "Try it by hand", "Two airspaces", "Equations", "Glossary")
rule = session().settings.method
settings = session().settings.with_rule("auto").replace(horizon=None, reroute=False)

if section == "Equations":
    for topic, equation, words in lesson.EQUATIONS:
        left, right = st.columns([2, 3], vertical_alignment="center")
        left.markdown(f"**{topic}.** {words}")
        right.latex(equation)
elif section == "Two airspaces":
    two_crossing_drones()
elif section == "Glossary":
    with st.grid(2, min_column_width=320, gap=("xsmall", "medium")):
        for term, meaning in GLOSSARY.items():
            st.markdown(f"**{term}.** {meaning}")
elif section == "Five drones":
    run = solves.solved(status, EXAMPLE, settings)
    headline(
        "Five drones cross four sectors with room for one each. Slow would reach the square while Ant is "
        "still in it, so someone must wait. A drone that passes one that was due first jumps the queue: "
        "a reversal."
    )
    hints = [
        "In the sidebar, raise **λ** to make reversals count, raise **ε** to spread long waits, "
        "or lower **α** to let drones hover."
    ]
    if settings.fairness == "none":
        hints.append("λ needs a fairness measure: choose one first.")
    if rule != "auto":
        hints.append(f"These sliders need the rule “{settings.rule.name}”, which this page always uses.")
    if session().settings.horizon:
        hints.append("The horizon does not apply here.")
    st.caption(" ".join(hints))
    with st.grid(2, min_column_width=320):
        chart(occupancy(EXAMPLE, as_requested(EXAMPLE), "As requested: they clash"), "lesson_requested")
        chart(occupancy(EXAMPLE, run.result.schedule, "Solved"), "lesson_solved")
    views.figures(run)
    st.markdown("\n".join(f"- {plain(line)}" for line in headlines.unfairness_in_full(EXAMPLE, run.result)))
else:
    run = solves.solved(status, EXAMPLE, settings)
    headline("Hold each drone on the ground until no two share a sector. Can you match the solver?")
    with st.grid(5, min_column_width=110):
        waits = {
            f.id: linked(
                st.number_input,
                f"{f.id} waits (min)",
                key=f"wait_{f.id}",
                default=0,
                min_value=0,
                max_value=EXAMPLE.max_delay,
                help="Its ground delay.",
            )
            for f in EXAMPLE.flights
        }
    schedule = lesson.by_hand(waits)
    if clash := lesson.clash(schedule):
        st.warning(f"Not allowed yet: {clash}, and it has room for one.")
    else:
        yours, best = objective(*measure(EXAMPLE, schedule, settings), settings), run.result.objective or 0
        verdict = "You matched it." if yours <= best + 1e-6 else "The solver may also hold drones in the air."
        st.success(f"Valid. With unfairness, yours costs {yours:.2f} and the solver's {best:.2f}. {verdict}")
    with st.grid(2, min_column_width=320):
        chart(occupancy(EXAMPLE, schedule, "Yours"), "lesson_yours")
        chart(occupancy(EXAMPLE, run.result.schedule, "The solver's"), "lesson_best")
