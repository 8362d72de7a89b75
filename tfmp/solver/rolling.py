"""Plan batch by batch, by a horizon with pop-up flights between the batches. `live` builds on this."""

import logging
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from tfmp.model import Flight, Plan, Resource, Scenario, Schedule, Settings
from tfmp.model.capacity import CapacityTable
from tfmp.model.figures.expected import Queues
from tfmp.model.figures.metrics import batch_start, is_popup
from tfmp.model.schedule import Use, uses
from tfmp.solver.batch import Batch, Request, Share
from tfmp.solver.conflict_table import ConflictTable

_log = logging.getLogger(__name__)
# Schedules a whole batch, given plans to keep where it can; None if some flight can never fly.
BatchSolver = Callable[[Batch, Schedule], Schedule | None]


def with_popups(scenario: Scenario, settings: Settings) -> Scenario:
    """Give round(fraction × flights) flights a late filing time. The seed alone picks which."""
    count = round(settings.popup_fraction * len(scenario.flights))
    if not count or settings.horizon is None:
        return scenario
    draw = random.Random(f"pop-ups {settings.seed}").random
    lots = sorted((draw(), draw(), k) for k in range(len(scenario.flights)))
    flights = list(scenario.flights)
    for _, moment, k in lots[:count]:
        start = batch_start(flights[k], settings.horizon)
        filed = start + int(moment * (flights[k].departure - start + 1))
        flights[k] = flights[k].model_copy(update={"filed": filed})
    return scenario.replace(flights=flights)


class Rolling:
    """The state of a rolling run: what is scheduled so far, and what it uses."""

    def __init__(self, scenario: Scenario, settings: Settings, solver: BatchSolver) -> None:
        self.scenario, self.settings, self._solver = scenario, settings, solver
        self._capacity, self._conflicts = CapacityTable(scenario), ConflictTable.of(scenario)
        self._queues = Queues(scenario) if settings.penalised == "time-order" else None
        # By resource, sorted by the end of the use, so that the past is quick to skip.
        self._uses: dict[Resource, list[Use]] = defaultdict(list)
        # No batch will ask about a use that ends by this step, so it need not be booked.
        self._past = 0
        self._shares: dict[str, Share] = defaultdict(Share)
        self._on_ground: dict[str, Flight] = {}
        # The last batch is booked only when the next one begins, since that may move its flights again.
        self._unbooked: dict[str, Flight] = {}
        # Each flight's greatest total delay, unless that must be widened.
        self.allowed: dict[str, int] = {}
        self.schedule: dict[str, Plan] = {}
        self.replans: Counter[str] = Counter()
        # For each flight whose plan changed: the fewest steps between a change and its take-off, old or new.
        self.replan_notice: dict[str, int] = {}

    def run(self, horizon: int) -> bool:
        """Schedule every flight; False if some flight can never fly."""
        batches: dict[int, list[Flight]] = defaultdict(list)
        popups: dict[int, list[Flight]] = defaultdict(list)
        for flight in self.scenario.flights:
            start = batch_start(flight, horizon)
            if not is_popup(flight, horizon):
                batches[start].append(flight)
            elif self.settings.popups == "delay":
                batches[start + horizon].append(flight)
            else:
                popups[start].append(flight)
        for start in sorted(batches.keys() | popups.keys()):
            if start in batches and not self.plan(batches[start], now=start, known_by=start - 1):
                return False
            for flight in sorted(popups[start], key=lambda f: (f.filed, f.departure, f.id)):
                if not self.file(flight):
                    return False
        return True

    def file(self, flight: Flight) -> bool:
        """Schedule a pop-up as it files: alone, or under `replan` with all that have not left."""
        now = flight.filed or 0
        movable = self.movable(now) if self.settings.popups == "replan" else []
        return self.plan([*movable, flight], now=now, known_by=now)

    def plan(self, flights: Sequence[Flight], now: int, known_by: int) -> bool:
        """Schedule these flights, none before `now`, around all others."""
        before = {flight.id: self.schedule[flight.id] for flight in flights if flight.id in self.schedule}
        plans = self._solver(self.batch_of(flights, now, known_by), before)
        if plans is None:
            return False
        for flight in flights:
            self.record(flight, plans[flight.id], now)
        _log.info("Planned a batch of %d, which makes %d flights so far.", len(flights), len(self.schedule))
        return True

    def batch_of(self, flights: Sequence[Flight], now: int, known_by: int) -> Batch:
        """Return the batch of these flights, none to leave before `now`, in which all others are fixed."""
        since = min(flight.departure for flight in flights)
        if self.settings.rule.replans:  # Every later batch holds only these flights, and ones yet to file.
            self._past = min(since, now)
        for flight in flights:
            if flight.id in self.schedule and not self._unbooked.pop(flight.id, None):
                self._book(flight, self.schedule[flight.id], -1)
        for flight in self._unbooked.values():
            if flight.id in self.schedule:
                self._book(flight, self.schedule[flight.id], 1)
        self._unbooked = {flight.id: flight for flight in flights}
        options = (o for flight in flights for o in (flight.options if self.settings.reroute else [flight]))
        resources: set[Resource] = {("sector", sector) for option in options for sector, _ in option.route}
        resources.update(("departure", flight.origin) for flight in flights)
        resources.update(("arrival", flight.destination) for flight in flights)
        fixed = {r: booked[_ended_by(booked, since) :] for r in resources if (booked := self._uses.get(r))}
        requests = [self._request(flight, now, known_by) for flight in flights]
        return Batch(
            requests,
            self.settings,
            self._capacity,
            self.scenario.buffer,
            fixed,
            dict(self._shares),
            self._conflicts,
            self.schedule,
        )

    def record(self, flight: Flight, plan: Plan, now: int) -> None:
        """Give a flight of the latest batch its plan, and count a change of plan."""
        if (old := self.schedule.get(flight.id, plan)) != plan:
            self.replans[flight.id] += 1
            notice = min(old.times[0], plan.times[0]) - now
            self.replan_notice[flight.id] = min(notice, self.replan_notice.get(flight.id, notice))
        self.schedule[flight.id], self._on_ground[flight.id] = plan, flight

    def over_max_delay(self, flight: Flight) -> bool:
        """Return whether a flight needed the maximum delay to be widened."""
        return self.schedule[flight.id].times[-1] - flight.arrival > self.allowed[flight.id]

    def movable(self, now: int) -> list[Flight]:
        """Return the scheduled flights that have not left before `now`, and whose slots are not fixed yet."""
        first = now + self.settings.freeze
        self._on_ground = {k: f for k, f in self._on_ground.items() if self.schedule[k].times[0] >= first}
        return list(self._on_ground.values())

    def _request(self, flight: Flight, now: int, known_by: int) -> Request:
        # A slot that moves earlier must leave as much notice as one that moves later.
        first = now + self.settings.freeze if flight.id in self.schedule else now
        earliest = max(0, first - flight.departure)
        # The maximum counts from the end of a delayed pop-up's wait. A replan never restarts it.
        latest = self.allowed.setdefault(flight.id, earliest + self.scenario.max_delay)
        if flight.id in self.schedule:
            latest = max(latest, self.schedule[flight.id].times[-1] - flight.arrival)

        def known(name: str) -> bool:
            filed = self.scenario.by_id[name].filed
            return filed is None or filed <= known_by

        return Request(
            flight, earliest, latest, self._queues.expected_among(flight, known) if self._queues else 0
        )

    def _book(self, flight: Flight, plan: Plan, count: int) -> None:
        is_past = plan.times[-1] + self.scenario.buffer < self._past
        for use in () if is_past else uses(flight, plan, self.scenario.buffer):
            booked = self._uses[use.resource]
            if count > 0:
                booked.insert(_ended_by(booked, use.end), use)
            else:
                del booked[booked.index(use, _ended_by(booked, use.end - 1))]
        flights, delay = self._shares[flight.operator]
        self._shares[flight.operator] = Share(
            flights + count, delay + count * (plan.times[-1] - flight.arrival)
        )


def _ended_by(booked: list[Use], step: int) -> int:
    """Return how many of a resource's uses end by a step. Few end later, so it counts back from the last."""
    count = len(booked)
    while count and booked[count - 1].end > step:
        count -= 1
    return count
