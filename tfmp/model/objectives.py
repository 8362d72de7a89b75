"""The one table of fairness objectives. Settings, flags, controls, fronts and sentences follow from it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol


class Totals(Protocol):
    """What the objectives read from a schedule's `Metrics`."""

    reversals: int
    overtaking: int
    worst_operator_delay: float


class FlightFigures(Protocol):
    """What the objectives read from a `FlightResult`."""

    time_order_deviation: int


class Figure(NamedTuple):
    """A field of `Metrics`, in people's words. A time is stored in steps and shown in minutes."""

    name: str
    help: str
    timed: bool


class Objective(NamedTuple):
    """A kind of unfairness that can be penalised."""

    name: str
    help: str
    # The field of `Metrics` that reports it, that figure's name, and its unit: "min" or "" for a count.
    metric: str
    figure: str
    unit: str
    usual_weight: float
    # What λ multiplies, from the totals, the flights' rows and the power 1 + ε.
    measure: Callable[[Totals, Sequence[FlightFigures], float], float]
    # From the power 1 + ε, the power of time in that measure: 0 for a count, 1 for a sum of delays.
    degree: Callable[[float], float] = lambda power: 0
    # How a sentence tells its amount, such as "17 times" or "4 min"; and the figure's everyday name.
    clause: str = ""
    plain_figure: str = ""


# The paper gives no λ for its tables 2 and 3; the usual weights are those that its text singles out.
OBJECTIVES = {
    "none": Objective(
        name="None",
        help="Only the delay cost counts.",
        metric="",
        figure="",
        unit="",
        usual_weight=0,
        measure=lambda totals, flights, power: 0,
    ),
    "reversals": Objective(
        name="Reversals",
        help="How often a drone gets somewhere before one that was due there first.",
        metric="reversals",
        figure="Reversals",
        clause="drones jump the queue {}",
        plain_figure="Queue jumps (reversals)",
        unit="",
        usual_weight=0.4,
        measure=lambda totals, flights, power: totals.reversals,
    ),
    "overtaking": Objective(
        name="Overtaking",
        help="The minutes by which drones got ahead of those that were due before them.",
        metric="overtaking",
        figure="Overtaking",
        clause="the drones that jump the queue get ahead by a total of {}",
        unit="min",
        usual_weight=0.4,
        measure=lambda totals, flights, power: totals.overtaking,
        degree=lambda power: 1,
    ),
    "time-order": Objective(
        name="Time-order deviation",
        help="Delay beyond what each flight's worst queue would give it.",
        metric="time_order_deviation",
        figure="Time-order deviation",
        clause="the waiting beyond each drone's fair share totals {}",
        unit="min",
        usual_weight=2,
        measure=lambda totals, flights, power: sum(f.time_order_deviation**power for f in flights),
        degree=lambda power: power,
    ),
    "operators": Objective(
        name="Between operators",
        help="The mean delay of the operator that is worst off.",
        metric="worst_operator_delay",
        figure="Worst operator's mean delay",
        clause="the worst-off operator's drones wait an average of {}",
        unit="min",
        usual_weight=1,
        measure=lambda totals, flights, power: len(flights) * totals.worst_operator_delay,
        degree=lambda power: 1,
    ),
}

if TYPE_CHECKING:
    Fairness = str
else:
    Fairness = Literal[*OBJECTIVES]

# The objectives that measure something: all but "none".
MEASURES = {key: entry for key, entry in OBJECTIVES.items() if entry.metric}

FIGURES = {
    "total_delay_cost": Figure(
        "Delay cost", "All waiting added up. Time lost in the air, and long waits, count extra.", False
    ),
    "total_delay": Figure("Total delay", "The minutes by which all flights together arrive late.", True),
    "ground_delay": Figure("Ground delay", "The part of the delay that is spent before take-off.", True),
    "airborne_delay": Figure("Airborne delay", "The part that is spent hovering or on a detour.", True),
    **{entry.metric: Figure(entry.figure, entry.help, entry.unit == "min") for entry in MEASURES.values()},
}


def objective_name(fairness: str) -> str:
    """Return an objective's name for people."""
    return OBJECTIVES[fairness].name
