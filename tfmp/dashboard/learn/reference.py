"""The equations and the glossary."""

import streamlit as st

from tfmp.analysis.sentences.glossary import TOPICS
from tfmp.model.objectives import objective_name

# A heading, the equation, and the same in plain words.
EQUATIONS = (
    (
        "The decision",
        r"w^f_{j,t} \in \{0,1\}, \qquad w^f_{j,t-1} \le w^f_{j,t}",
        "For each flight, sector and minute: has the flight got there yet? Once yes, always yes.",
    ),
    (
        "The cost of delay",
        r"\mathrm{TDC} = \sum_f \alpha\,\mathrm{TD}_f^{1+\epsilon} - (\alpha-1)\,\mathrm{GD}_f^{1+\epsilon}",
        "All delay (TD) is charged at the airborne rate α, and the "
        "part spent on the ground (GD) earns a rebate. "
        "With ε above 0, long delays cost more than their length.",
    ),
    (
        "Priority",
        r"\mathrm{TDC} = \sum_f p_f\,\mathrm{TDC}_f",
        "A priority flight's delay counts p times over, and being passed by it is no reversal.",
    ),
    (
        "Sector capacity",
        r"\sum_f \left(w^f_{j,t} - w^f_{\mathrm{next}(j),t}\right) \le C(j,t)",
        "The drones that have entered a sector and not yet the next one must fit in it. "
        "With a buffer, each counts for that much longer after it has left.",
    ),
    (
        "Vertiport capacity",
        r"\sum_f \left(w^f_{k,t} - w^f_{k,t-1}\right) \le D(k,t) \text{ or } A(k,t)",
        "Only so many may take off, or land, at one place in one minute.",
    ),
    (
        "Flying time",
        r"w^f_{\mathrm{next}(j),\,t+l_{f,j}} \le w^f_{j,t}, \qquad \mathrm{TD}_f "
        r"\le M, \qquad \mathrm{TD}_f - \mathrm{GD}_f \le B_f",
        "A drone needs time to cross a sector, arrives at most M "
        "late, and holds no longer than its battery allows.",
    ),
    (
        objective_name("reversals"),
        r"\min\ \mathrm{TDC} + \lambda \sum s_{f,g,j}, \qquad "
        r"s_{f,g,j} \ge w^g_{j,t} - w^f_{j,t} \quad \forall t",
        "Pay λ each time that g enters a sector or lands before f, although f was due there first.",
    ),
    (
        objective_name("overtaking"),
        r"\min\ \mathrm{TDC} + \lambda \sum_{f,g,j} \sum_t \max\left(0,\ w^g_{j,t} - w^f_{j,t}\right)",
        "The same, but pay for every minute by which g is ahead.",
    ),
    (
        objective_name("time-order"),
        r"\min\ \mathrm{TDC} + \lambda \sum_f \max\left(0,\ \mathrm{TD}_f "
        r"- d^{\mathrm{FCFS}}_f\right)^{1+\epsilon}",
        "Each flight can expect the wait that it would have in the "
        "queue of its worst bottleneck. Pay for any more.",
    ),
    (
        objective_name("operators"),
        r"\min\ \mathrm{TDC} + \lambda\,|F|\,\max_o \frac{1}{|F_o|} \sum_{f \in F_o} \mathrm{TD}_f",
        "Pay for the mean delay of whichever operator is worst off, large or small.",
    ),
)


def equations() -> None:
    """Draw each equation beside its meaning."""
    for topic, equation, words in EQUATIONS:
        left, right = st.columns([2, 3], vertical_alignment="center")
        left.markdown(f"**{topic}.** {words}")
        right.latex(equation)


def glossary() -> None:
    """Draw the terms, topic by topic."""
    for topic, terms in TOPICS.items():
        st.header(topic, anchor=False, divider="gray")
        with st.grid(3, min_column_width=280, gap=("xsmall", "medium")):
            for term, meaning in terms.items():
                st.markdown(f"**{term}.** {meaning}")
