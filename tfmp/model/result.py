"""What a solve returns. Times and delays are steps."""

import math
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from tfmp.model.base import OpenRecord, newer, summary_html
from tfmp.model.caching import cached_property
from tfmp.model.objectives import FIGURES
from tfmp.model.scenario import Resource
from tfmp.model.schedule import Plan
from tfmp.model.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
# What a user supplied in place of a rule: the times, the order of a queue, or changes to the program.
Own = Literal["schedule", "order", "program"]

# A schedule this close to its bound, relatively, counts as optimal.
TOLERANCE = 1e-4
# From this gap up, a bound says next to nothing about a schedule.
USELESS_GAP = 0.9


def is_proved(objective: float, bound: float | None) -> bool:
    """Return whether a bound shows an objective to be optimal."""
    return bound is not None and objective - bound <= TOLERANCE * max(1, objective)


def is_refuted(objective: float, bound: float | None) -> bool:
    """Return whether a schedule with this objective shows a lower bound to be false."""
    return bound is not None and bound - objective > TOLERANCE * max(1, objective)


class FalseBoundError(RuntimeError):
    """A lower bound lies above the cost of a valid schedule, so whatever proved it is wrong."""


class Metrics(OpenRecord):
    """Totals over all flights, whichever measure was penalised."""

    total_delay_cost: float
    total_delay: int
    ground_delay: int
    airborne_delay: int
    reversals: int
    overtaking: int
    time_order_deviation: int
    # The largest mean total delay of any operator.
    worst_operator_delay: float = 0
    # Pairs that trade sectors in one step. Older files do not say.
    head_on_swaps: int | None = None


class FlightResult(OpenRecord):
    """One flight's plan and its share of the metrics."""

    id: str
    option: int = 0
    times: tuple[int, ...] = Field(min_length=2)
    operator: str = ""
    ground_delay: int = 0
    airborne_delay: int = 0
    total_delay: int = 0
    delay_cost: float = 0
    time_order_deviation: int = 0
    reversals_suffered: int = 0
    reversals_caused: int = 0
    filed: int | None = None
    popup: bool = False
    # A rolling, live or first-filed run had to allow it more than the maximum delay.
    over_max_delay: bool = False
    # How often `replan` or `live` changed a plan that it had been given.
    replans: int = 0
    # Under `live`: the fewest steps between such a change and its take-off.
    replan_notice: int | None = newer(None, version=3)


class Diagnosis(OpenRecord):
    """Why there is no schedule."""

    message: str
    flights: tuple[str, ...] = ()
    resources: tuple[Resource, ...] = ()
    # Remedies, each enough by itself, where one was found: a maximum delay, and a value to which every
    # usual capacity could be raised.
    max_delay: int | None = None
    capacity: int | None = None


class Result(OpenRecord):
    """A checked schedule and how good it is, or the reason why there is none. Times are steps.

    Attributes:
        settings: What it was solved for.
        status: "optimal" or "feasible" with a schedule; "infeasible" (proved) or "unknown" without one.
        objective: The total delay cost plus the weighted unfairness.
        bound: A proved lower bound on any schedule's objective, if the rule gives one.
        seconds: How long the solve took.
        metrics: The totals of delay and of every measure of unfairness.
        flights: Each flight's route, times and delays. `to_frame` gives them as a table.
        diagnosis: Why there is no schedule, and what would allow one.
    """

    settings: Settings
    status: Status
    objective: float | None = None
    # A proved lower bound for the whole problem.
    bound: float | None = None
    seconds: float = 0
    metrics: Metrics | None = None
    flights: tuple[FlightResult, ...] = ()
    diagnosis: Diagnosis | None = None
    # `Scenario.problem_id` of what was solved. Older files do not say.
    problem_id: str | None = None
    # Set by `evaluate`, `serve` and a changed `program`, whose schedules the rule in `settings` did not make.
    own: Own | None = Field(default=None, exclude_if=lambda own: own is None)

    @property
    def format_version(self) -> int:
        """Return the version of the settings, since only they can be past an older reader."""
        return self.settings.format_version

    @property
    def gap(self) -> float | None:
        """Return how far the objective may lie above the optimum, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return max(0.0, self.objective - self.bound) / self.objective if self.objective else 0.0

    @property
    def quality(self) -> str:
        """Say in a few words how good the result is known to be."""
        if self.metrics is None:
            return "no schedule exists" if self.status == "infeasible" else "no schedule found"
        if self.status == "optimal":
            return "optimal"
        if self.own:
            return f"valid, from your own {self.own}"
        if self.settings.rule.replans:
            return "valid, planned live"
        if self.gap is None:
            return "valid, planned batch by batch" if self.settings.horizon else "valid, with no bound"
        if self.gap >= USELESS_GAP:
            return "valid, with no useful bound"
        return f"within {math.ceil(1000 * self.gap) / 10:g}% of optimal"

    @property
    def totals(self) -> Metrics:
        """Return the metrics of a result that has a schedule."""
        if self.metrics is None:
            raise ValueError(f"this result is {self.status}, so it has no metrics")
        return self.metrics

    def bounded_by(self, bound: float | None) -> "Result":
        """Return this schedule with a proved lower bound, and the status that follows from it.

        A bound above the objective raises `FalseBoundError`, unless the difference is only rounding.
        """
        value = self.objective or 0
        if is_refuted(value, bound):
            raise FalseBoundError(f"the lower bound {bound} is above the cost {value} of a valid schedule")
        if bound is not None and bound > value:
            bound = value
        return self.replace(bound=bound, status="optimal" if is_proved(value, bound) else "feasible")

    @cached_property
    def schedule(self) -> dict[str, Plan]:
        """Return the plans by flight id."""
        return {flight.id: Plan(flight.option, flight.times) for flight in self.flights}

    def _repr_html_(self) -> str:
        """Return a short summary, for Jupyter."""
        facts = {"Why": self.diagnosis.message} if self.diagnosis else {}
        if self.objective is not None:
            facts["Objective"] = f"{round(self.objective, 2):,.10g}"
        for metric, figure in FIGURES.items() if self.metrics else ():
            label = f"{figure.name} (steps)" if figure.timed else figure.name
            facts[label] = f"{round(getattr(self.metrics, metric), 2):,g}"
        late = sorted((f for f in self.flights if f.total_delay), key=lambda f: -f.total_delay)
        if late:
            more = f" and {len(late) - 5:,} more" if len(late) > 5 else ""
            facts["Who waits (steps)"] = ", ".join(f"{f.id} {f.total_delay}" for f in late[:5]) + more
        flights = "1 flight" if len(self.flights) == 1 else f"{len(self.flights):,} flights"
        return summary_html(f"{flights} scheduled: {self.quality}", facts)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row to a flight: its departure, arrival, delays and reversals, in steps."""
        import pandas as pd  # Slow to import, and no solve needs it.

        columns = [name for name in FlightResult.model_fields if name != "times"]
        frame = pd.DataFrame([[getattr(f, name) for name in columns] for f in self.flights], columns=columns)
        frame.insert(3, "departure", [flight.times[0] for flight in self.flights])
        frame.insert(4, "arrival", [flight.times[-1] for flight in self.flights])
        return frame
