"""The four figures that the Overview and the briefing's first page both show."""

from typing import NamedTuple

from tfmp.analysis.compare import metric_value
from tfmp.analysis.encounters import USUAL, Within, known_encounters
from tfmp.analysis.sentences import encounter_text
from tfmp.analysis.sentences.wording import duration, times
from tfmp.model import Cause, Result, Scenario
from tfmp.model.figures.units import cost_in_minutes
from tfmp.model.objectives import FIGURES, MEASURES

AVERAGE_WAIT = "Average wait"


class KeyFigure(NamedTuple):
    """A figure with its unit, and what it means to someone who has not met it before."""

    name: str
    value: float
    shown: str
    meaning: str
    timed: bool = True

    def change_from(self, old: "KeyFigure") -> str:
        """Return the change as '+12%', or "" if there is none. A count is small, so it changes by '+3'."""
        if abs(self.value - old.value) < 1e-9:
            return ""
        if not self.timed:
            return f"{self.value - old.value:+,.0f}"
        if not old.value:
            return f"+{self.shown}"
        share = self.value / old.value - 1
        return f"{share:+.1%}" if abs(share) < 0.1 else f"{share:+.0%}"


def average_wait(scenario: Scenario, result: Result) -> float:
    """Return the minutes by which a flight arrives late, on average over all flights."""
    return result.totals.total_delay * scenario.step_minutes / max(1, len(result.flights))


def lost_orders(scenario: Scenario) -> int:
    """Return the number of requests that are turned away by a depot's opening hours or its cap."""
    return sum(entry.count for entry in scenario.dropped if entry.cause in (Cause.CLOSED_HOURS, Cause.CAP))


def key_figures(scenario: Scenario, result: Result, measure: str, within: Within = USUAL) -> list[KeyFigure]:
    """Return the first four of: waiting, any lost orders, close encounters, one unfairness and the cost."""
    wait, cost = average_wait(scenario, result), cost_in_minutes(scenario, result)
    figures = [KeyFigure(AVERAGE_WAIT, wait, duration(wait), "How late a flight arrives, over all flights.")]
    if lost := lost_orders(scenario):
        meaning = "Requests that a depot's hours or its cap turn away. They are not in the wait."
        figures.append(KeyFigure("Orders lost", lost, f"{lost:,}", meaning, timed=False))
    if (pairs := known_encounters(scenario, result.schedule, within)) is not None:
        shown = "1 pair" if len(pairs) == 1 else f"{len(pairs):,} pairs"
        meaning = f"Drones that come within {within}, if all fly exactly on time."
        figures.append(KeyFigure(encounter_text.NAME, len(pairs), shown, meaning, timed=False))
    entry = MEASURES.get(measure) or next(iter(MEASURES.values()))
    unfairness = metric_value(scenario, result, entry.metric)
    shown = duration(unfairness) if entry.unit else times(round(unfairness))
    figures.append(
        KeyFigure(entry.plain_figure or entry.figure, unfairness, shown, entry.help, bool(entry.unit))
    )
    name, meaning, _ = FIGURES["total_delay_cost"]
    return [*figures, KeyFigure(name, cost, duration(cost), meaning)][:4]
