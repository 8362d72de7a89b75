"""Why a flight is late, read from the schedule alone.

For each step that a flight waits, ask what would have stopped it had it gone on then and never held again.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from tfmp.analysis.blocking import Obstruction, obstructions
from tfmp.analysis.sentences.wording import duration
from tfmp.model import Flight, Plan, Resource, Result, Scenario
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.metrics import batch_start
from tfmp.model.schedule import Use, filing_turn, uses
from tfmp.scenarios.clock import period
from tfmp.scenarios.naming import place_name
from tfmp.scenarios.restrictions import closure_at

# full, closed: no room. buffer: room, but for the steps that stay reserved. conflict: on separated paths, it
# would have come too close to another. fairness: the way was free, but going would have passed others.
# popup: its batch had not been planned. free: the schedule shows no reason.
Reason = Literal["full", "closed", "buffer", "conflict", "fairness", "popup", "free"]
# Whose drones were in the way. If both the flight's own operator's and another's were, it is "others".
Whose = Literal["own", "others"]
_BEHIND: dict[Whose, str] = {
    "own": " behind its own operator's drones",
    "others": " for other operators' drones",
}
_MOST_NAMED = 3


class Wait(NamedTuple):
    """A flight waits for one step, in a sector or (if `sector` is None) on the ground."""

    step: int
    sector: str | None
    reason: Reason
    # The resource that it would have met, the step at which, and the flights there.
    resource: Resource | None = None
    met_at: int | None = None
    flights: tuple[str, ...] = ()


def without_rerouting(result: Result, *others: Result | None) -> Result | None:
    """Return the first of the others that has the result's rule and fairness and no rerouting."""
    wanted = result.settings.method, result.settings.penalised
    for other in others:
        if (
            other
            and (other.settings.method, other.settings.penalised) == wanted
            and not other.settings.reroute
        ):
            return other
    return None


class Explainer:
    """An explainer answers questions about one solved scenario."""

    def __init__(self, scenario: Scenario, result: Result) -> None:
        self._scenario, self._result, self._capacity = scenario, result, CapacityTable(scenario)
        self._rows = {row.id: row for row in result.flights}
        # Each use ends with its buffer.
        self.visits: dict[Resource, list[tuple[str, Use]]] = defaultdict(list)
        self._holders: dict[tuple[Resource, int], list[tuple[str, Use]]] = defaultdict(list)
        for flight in scenario.flights:
            for use in uses(flight, result.schedule[flight.id], scenario.buffer):
                self.visits[use.resource].append(visit := (flight.id, use))
                for step in range(use.start, use.end):
                    self._holders[use.resource, step].append(visit)

    def waits(self, name: str) -> list[Wait]:
        """Return every step that a flight waited, in order."""
        flight, plan = self._scenario.by_id[name], self._result.schedule[name]
        route, found = flight.options[plan.option].route, []
        for k, time in enumerate(plan.times):
            ready = plan.times[k - 1] + route[k - 1][1] if k else flight.departure
            found += [self._wait(flight, plan, k, step) for step in range(ready, time)]
        return found

    @cached_property
    def blocked(self) -> list[tuple[str, Wait]]:
        """Return every step that any flight waited for room, for a closure or for another's path."""
        waits = (
            (row.id, wait) for row in self._result.flights if row.total_delay for wait in self.waits(row.id)
        )
        return [
            (name, wait) for name, wait in waits if wait.reason in ("full", "closed", "buffer", "conflict")
        ]

    @cached_property
    def waited_for(self) -> dict[Resource, Counter[str]]:
        """Return, for each resource, the number of steps that each flight waited for it."""
        found: dict[Resource, Counter[str]] = defaultdict(Counter)
        for name, wait in self.blocked:
            if wait.resource:
                found[wait.resource][name] += 1
        return dict(found)

    def bottlenecks(self) -> list[tuple[Resource, int]]:
        """Rank the resources by the steps waited for them, worst first."""
        totals = [(resource, steps.total()) for resource, steps in self.waited_for.items()]
        return sorted(totals, key=lambda pair: (-pair[1], pair[0]))

    def whose(self, name: str, wait: Wait) -> Whose | None:
        """Return whose drones a flight waited for, or None if no drone was in its way."""
        if wait.reason not in ("full", "buffer", "conflict"):
            return None
        operators = {self._scenario.by_id[flight].operator for flight in (name, *wait.flights)}
        return "own" if len(operators) == 1 else "others"

    def waited_behind(self) -> Counter[Whose]:
        """Return the steps that all flights waited for their own operator's drones, and for others'."""
        return Counter(whose for name, wait in self.blocked if (whose := self.whose(name, wait)))

    def story(self, name: str, baseline: Result | None = None, unrouted: Result | None = None) -> list[str]:
        """Return a headline, then a sentence for each cause. Names are as the user gave them.

        A detour is held against whichever of the two other results differs from this one in that alone.
        """
        flight, row = self._scenario.by_id[name], self._rows[name]
        span, who = self._span, f"{name}, a priority flight," if flight.priority > 1 else name
        lines = [f"{who} is on time."]
        if row.total_delay:
            split = f"{span(row.ground_delay)} on the ground and {span(row.airborne_delay)} in the air"
            if not (row.ground_delay and row.airborne_delay):
                split = "all of it on the ground" if row.ground_delay else "all of it in the air"
            lines = [f"{who} arrives {span(row.total_delay)} late: {split}."]
        if row.option:
            extra = flight.options[row.option].duration - flight.duration
            longer = f"{span(extra)} longer" if extra else "no longer"
            lines.append(f"It took another route, {longer} than the filed one.")
            if plain := without_rerouting(self._result, baseline, unrouted):
                saved = plain.schedule[name].times[-1] - row.times[-1]
                change = f"{'saves' if saved >= 0 else 'costs'} it {span(abs(saved))}"
                lines[-1] += f" Rerouting {change}, against the same settings with none."
        # Waits of one kind share a sentence, so that the rarer causes stand out. The longest comes first.
        groups: dict[tuple[str | None, Whose | None, Reason, object], list[Wait]] = defaultdict(list)
        for wait in self.waits(name):
            whose = self.whose(name, wait) if len(self._scenario.operators) > 1 else None
            groups[wait.sector, whose, wait.reason, self._kind(flight, wait)].append(wait)
        for (sector, whose, _, _), waits in sorted(groups.items(), key=lambda group: -len(group[1])):
            where = place_name(self._scenario, sector) if sector else f"at {flight.origin}"
            where += _BEHIND[whose] if whose else ""
            lines.append(
                f"It {'held' if sector else 'waited'} {span(len(waits))} {where}{self._cause(flight, waits)}."
            )
        return lines

    @cached_property
    def _obstructions(self) -> dict[tuple[str, int], Obstruction]:
        if self._scenario.separation is None:
            return {}
        settings, queue = self._result.settings, None
        if settings.method == "first-filed":
            queue = [
                f.id
                for f in sorted(self._scenario.flights, key=lambda f: filing_turn(f, settings.booking_window))
            ]
        return obstructions(self._scenario, self._result.schedule, queue)

    def _span(self, steps: int) -> str:
        return duration(steps * self._scenario.step_minutes)

    def _kind(self, flight: Flight, wait: Wait) -> object:
        """Return what tells waits of one reason apart: a closure, the buffer's side, or a priority."""
        if wait.resource is None or wait.met_at is None:
            return None
        if wait.reason == "closed":
            return closure_at(self._scenario, wait.resource, wait.met_at)
        if wait.reason == "buffer":
            holders = self._holders[wait.resource, wait.met_at]
            return any(wait.met_at >= use.end - use.margin for name, use in holders if name in wait.flights)
        return any(self._scenario.by_id[other].priority > flight.priority for other in wait.flights)

    def _cause(self, flight: Flight, waits: list[Wait]) -> str:
        """Finish a sentence on waits that share their reason, naming the resource waited for most."""
        (most, _), *rest = Counter(wait.resource for wait in waits).most_common()
        waits = [wait for wait in waits if wait.resource == most]
        scenario, (_, _, reason, resource, met_at, _) = self._scenario, waits[0]
        if reason == "popup":
            return ": it filed late and was put off to the next batch"
        if resource is None or met_at is None:
            return (
                ", although the way turned out to be free: nothing in the final schedule explains this wait"
            )
        there = place_name(scenario, resource)
        if scenario.geometry and resource == ("sector", flight.route[0][0]):
            there = "above its take-off pad"
        if rest:
            there += f", and likewise in {len(rest)} more {'place' if len(rest) == 1 else 'places'}"
        if reason == "closed":
            if (closure := closure_at(scenario, resource, met_at)) is None:
                return f": there was no slot {there}"
            zone = f" by {closure.name}" if closure.name else ""
            return f": the way was closed{zone} {period(scenario, closure.start, closure.end)}, {there}"
        names = list(dict.fromkeys(other for wait in waits for other in wait.flights))
        others = self._named(flight, names)
        if reason == "fairness":
            return f" for fairness: it gave way to {others}, due first {there}"
        if reason == "conflict":
            return f": it would have come too close to {others} {there}"
        if reason == "full":
            return f": {others} {'was' if len(names) == 1 else 'were'} in the way {there}"
        if self._kind(flight, waits[0]):
            return f": the buffer behind {others} kept the way reserved {there}"
        return f": it would have left too short a buffer ahead of {others} {there}"

    def _named(self, flight: Flight, names: list[str]) -> str:
        """Name the others and what put each first, as in 'F3 and F7 (filed earlier)'. Priority leads."""

        def claim(other: Flight) -> str:
            if other.priority > flight.priority:
                return " (a priority flight)" if other.priority > 1 else " (of higher priority)"
            if self._result.settings.method != "first-filed":
                return ""
            window = self._result.settings.booking_window
            earlier = filing_turn(other, window)[1] < filing_turn(flight, window)[1]
            filed_earlier = filing_turn(other, None)[1] < filing_turn(flight, None)[1]
            return " (filed earlier)" if earlier and filed_earlier else " (earlier in the queue)"

        others = sorted((self._scenario.by_id[name] for name in names), key=lambda other: -other.priority)
        rest = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
        *first, last = [other.id + claim(other) for other in others[:_MOST_NAMED]] + rest
        return f"{', '.join(first)} and {last}" if first else last

    def _wait(self, flight: Flight, plan: Plan, event: int, step: int) -> Wait:
        settings = self._result.settings
        sector = flight.options[plan.option].route[event - 1][0] if event else None
        put_off = settings.popups == "delay" and self._rows[flight.id].popup
        if put_off and settings.horizon and step < batch_start(flight, settings.horizon) + settings.horizon:
            return Wait(step, sector, "popup")
        onward = list(_going_on(flight, plan, event, step, self._scenario.buffer))
        cells = [
            (use, t, self._capacity.at(use.resource, t)) for use in onward for t in range(use.start, use.end)
        ]
        # A closure ahead would stop it whatever the others did, so it comes before any queue.
        for use, t, room in cells:
            if not room:
                return Wait(step, sector, "closed", use.resource, t)
        if met := self._obstructions.get((flight.id, step)):
            return Wait(step, sector, "conflict", ("sector", met.sector), met.step, (met.other,))
        reserved = None
        for use, t, room in cells:
            holders = self._holders.get((use.resource, t), ())
            if len(holders) < room or len(others := self._rivals(flight, holders)) < room:
                continue
            inside = tuple(name for name, other in others if t < other.end - other.margin)
            if len(inside) >= room and t < use.end - use.margin:
                return Wait(step, sector, "full", use.resource, t, inside)
            reserved = reserved or Wait(step, sector, "buffer", use.resource, t, tuple(dict(others)))
        if reserved:
            return reserved
        if settings.penalised in ("reversals", "overtaking"):
            for use in onward:
                queue = (
                    self._rivals(flight, self.visits[use.resource]) if use.resource[0] != "departure" else []
                )
                due_first = ((name, v) for name, v in queue if v.due < use.due and v.priority >= use.priority)
                if passed := tuple(name for name, v in due_first if v.start > use.start):
                    return Wait(step, sector, "fairness", use.resource, use.start, passed)
        return Wait(step, sector, "free")

    def _rivals(self, flight: Flight, visits: Sequence[tuple[str, Use]]) -> list[tuple[str, Use]]:
        """Return the other flights' visits. Under first filed, only those served earlier count."""
        if self._result.settings.method != "first-filed":
            return [visit for visit in visits if visit[0] != flight.id]
        window, by_id = self._result.settings.booking_window, self._scenario.by_id
        turn = filing_turn(flight, window)
        return [visit for visit in visits if filing_turn(by_id[visit[0]], window) < turn]


def _going_on(flight: Flight, plan: Plan, event: int, step: int, buffer: int) -> Iterator[Use]:
    """Yield what a flight would use from an event on, if it reached that event at `step` and never held."""
    due = flight.unimpeded(plan.option)
    times = (*plan.times[:event], *(time + step - due[event] for time in due[event:]))
    for k, use in enumerate(uses(flight, Plan(plan.option, times), buffer)):
        if k > event or not event:
            yield use
