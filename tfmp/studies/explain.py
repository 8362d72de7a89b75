"""Why a flight is late, read from the schedule alone.

For each step that a flight waits, ask what would have stopped it had it gone on then and never held again.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

from tfmp.model import Flight, Plan, Resource, Result, Scenario
from tfmp.model.capacity import CapacityTable
from tfmp.model.metrics import batch_start
from tfmp.model.scenario import resource_name
from tfmp.model.schedule import Use, uses

# full, closed: no room. fairness: the way was free, but going would have passed others. popup: its batch
# had not been planned. free: the finished schedule shows no reason.
Reason = Literal["full", "closed", "fairness", "popup", "free"]


class Wait(NamedTuple):
    """One step of waiting, in a sector or (None) on the ground."""

    step: int
    sector: str | None
    reason: Reason
    # The resource that it would have met, the step at which, and the flights there.
    resource: Resource | None = None
    met_at: int | None = None
    flights: tuple[str, ...] = ()


class Explainer:
    """Answers questions about one solved scenario."""

    def __init__(self, scenario: Scenario, result: Result) -> None:
        self._scenario, self._result, self._capacity = scenario, result, CapacityTable(scenario)
        self._rows = {row.id: row for row in result.flights}
        self.visits: dict[Resource, list[tuple[str, Use]]] = defaultdict(list)
        self._holders: dict[tuple[Resource, int], list[str]] = defaultdict(list)
        for flight in scenario.flights:
            for use in uses(flight, result.schedule[flight.id]):
                self.visits[use.resource].append((flight.id, use))
                for step in range(use.start, use.end):
                    self._holders[use.resource, step].append(flight.id)

    def waits(self, name: str) -> list[Wait]:
        """Every step that a flight waited, in order."""
        flight, plan = self._scenario.by_id[name], self._result.schedule[name]
        route, found = flight.options[plan.option].route, []
        for k, time in enumerate(plan.times):
            ready = plan.times[k - 1] + route[k - 1][1] if k else flight.departure
            found += [self._wait(flight, plan, k, step) for step in range(ready, time)]
        return found

    @cached_property
    def blocked(self) -> list[tuple[str, Wait]]:
        """Every step that any flight waited for a full or closed resource."""
        waits = (
            (row.id, wait) for row in self._result.flights if row.total_delay for wait in self.waits(row.id)
        )
        return [(name, wait) for name, wait in waits if wait.reason in ("full", "closed")]

    @cached_property
    def waited_for(self) -> dict[Resource, Counter[str]]:
        """For each resource, the steps that each flight waited for it."""
        found: dict[Resource, Counter[str]] = defaultdict(Counter)
        for name, wait in self.blocked:
            if wait.resource:
                found[wait.resource][name] += 1
        return dict(found)

    def bottlenecks(self) -> list[tuple[Resource, int]]:
        """Resources by the steps waited for them, worst first."""
        totals = [(resource, steps.total()) for resource, steps in self.waited_for.items()]
        return sorted(totals, key=lambda pair: (-pair[1], pair[0]))

    def story(self, name: str, baseline: Result | None = None) -> list[str]:
        """A headline, then a sentence for each cause. Names are as the user gave them."""
        flight, row = self._scenario.by_id[name], self._rows[name]

        def minutes(steps: int) -> str:
            return f"{steps * self._scenario.step_minutes:g} min"

        lines = [f"{name} is on time."]
        if row.total_delay:
            split = f"{minutes(row.ground_delay)} on the ground and {minutes(row.airborne_delay)} in the air"
            lines = [f"{name} arrives {minutes(row.total_delay)} late: {split}."]
        if row.option:
            extra = flight.options[row.option].duration - flight.duration
            longer = f"{minutes(extra)} longer" if extra else "no longer"
            lines.append(f"It took another route, {longer} than the filed one.")
            if baseline:
                before = baseline.schedule[name].times[-1] - flight.arrival
                change = "saves it" if before >= row.total_delay else "costs it"
                lines[-1] += (
                    f" That {change} {minutes(abs(before - row.total_delay))} against the baseline, "
                    "where no flight is rerouted."
                )
        groups: dict[tuple[str | None, Reason, Resource | None], list[Wait]] = defaultdict(list)
        for wait in self.waits(name):
            groups[wait.sector, wait.reason, wait.resource].append(wait)
        for (sector, reason, resource), waits in groups.items():
            where = (
                f"held {minutes(len(waits))} in sector {sector}"
                if sector
                else f"waited {minutes(len(waits))} at {flight.origin}"
            )
            what = resource_name(resource) if resource else ""
            others = ", ".join(dict.fromkeys(other for wait in waits for other in wait.flights))
            why = {
                "full": f"because {what} was full, held by {others}",
                "closed": f"because {what} was closed",
                "fairness": f"for fairness' sake: it gave way to {others}, due earlier at {what}",
                "popup": "because it filed late and was put off to the next batch",
                "free": "although the way was free in the end: the search or an earlier plan left this slack",
            }[reason]
            lines.append(f"It {where} {why}.")
        return lines

    def _wait(self, flight: Flight, plan: Plan, event: int, step: int) -> Wait:
        settings = self._result.settings
        sector = flight.options[plan.option].route[event - 1][0] if event else None
        put_off = settings.popups == "delay" and self._rows[flight.id].popup
        if put_off and settings.horizon and step < batch_start(flight, settings.horizon) + settings.horizon:
            return Wait(step, sector, "popup")
        onward = list(_going_on(flight, plan, event, step))
        cells = [(use.resource, t) for use in onward for t in range(use.start, use.end)]
        rooms = [self._capacity.at(*cell) for cell in cells]
        # A closure ahead would stop it whatever the others did, so it comes before any queue.
        if 0 in rooms:
            return Wait(step, sector, "closed", *cells[rooms.index(0)])
        for cell, room in zip(cells, rooms):
            others = tuple(name for name in self._holders.get(cell, ()) if name != flight.id)
            if len(others) >= room:
                return Wait(step, sector, "full", *cell, others)
        if settings.penalised in ("reversals", "overtaking"):
            for use in onward:
                queue = self.visits[use.resource] if use.resource[0] != "departure" else []
                if passed := tuple(name for name, v in queue if v.due < use.due and v.start > use.start):
                    return Wait(step, sector, "fairness", use.resource, use.start, passed)
        return Wait(step, sector, "free")


def _going_on(flight: Flight, plan: Plan, event: int, step: int) -> Iterator[Use]:
    """What a flight would use from an event on, if it reached that event at `step` and never held."""
    due = flight.unimpeded(plan.option)
    times = (*plan.times[:event], *(time + step - due[event] for time in due[event:]))
    for k, use in enumerate(uses(flight, Plan(plan.option, times))):
        if k > event or not event:
            yield use
