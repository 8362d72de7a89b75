"""The live optimiser: at each step with a filing, plan the new flights with those that can still change.

Laying out a network costs more than the search that one request needs. So one network serves a *period* of
many filings, in which a flight stays out of the sky until it is filed. Nothing that steers the search may be
computed from such a flight, and the end of a period depends only on what has been filed by then.
"""

import logging
import math
import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tfmp.model import Flight, Plan, limits
from tfmp.solver import network
from tfmp.solver.batch import Batch
from tfmp.solver.batch_search import is_thorough
from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints
from tfmp.solver.rolling import Rolling
from tfmp.solver.search import kernel, loader
from tfmp.solver.tuning import TUNING

_log = logging.getLogger(__name__)
# The step at which the flights that have no filing time are planned: before any other can file.
_START = -limits.LAST_STEP - 1
# A period leaves at least this many steps of room for widening the maximum delay, if it leaves any.
_LEAST_HEADROOM = 16
# With more room than this a network is so wide that it serves only one step.
_WIDE = 1000


class Filing(NamedTuple):
    """The flights that are filed at one step."""

    step: int
    flights: list[Flight]


def run_live(run: Rolling, budget: Budget) -> bool:
    """Schedule every flight of a run as it is filed. Return False if some flight can never fly."""
    by_step: dict[int, list[Flight]] = defaultdict(list)
    for flight in run.scenario.flights:
        by_step[_START if flight.filed is None else flight.filed].append(flight)
    filings = [Filing(step, by_step[step]) for step in sorted(by_step)]
    done = headroom = 0
    while done < len(filings):
        now, new = filings[done]
        movable = run.movable(now)
        if not movable and is_thorough(run.settings, len(new), whole=now == _START):
            if not run.plan(new, now=now, known_by=now):
                return False
            done += 1
            continue
        ahead = _filings_of_period(run, filings[done:], len(movable), headroom)
        flights = [*movable, *(flight for filing in ahead for flight in filing.flights)]
        batch = run.batch_of(flights, now=now, known_by=now)
        if headroom and network.size(batch.widened(headroom)) > limits.SOLVER_CELLS:
            return False
        period, served = _Period(run, batch, len(movable), headroom, now), 0
        while served < len(ahead) and period.serve(ahead[served], budget):
            served += 1
        done += served
        _log.info("Planned %d flights so far, each as it was filed.", len(run.schedule))
        if served == len(ahead):
            headroom = 2 * period.most_widening + _LEAST_HEADROOM if period.most_widening else 0
        elif headroom < TUNING.batches.most_widening:
            headroom = min(max(_LEAST_HEADROOM, 3 * headroom), TUNING.batches.most_widening)
        else:
            return False
    return True


def _filings_of_period(
    run: Rolling, filings: Sequence[Filing], movable: int, headroom: int
) -> Sequence[Filing]:
    """Return the next filings, up to the one with which enough flights have been filed."""
    # Under time-order each filing changes the expected delays, and so the costs, of the flights before it.
    if run.settings.penalised == "time-order" or headroom > _WIDE:
        return filings[:1]
    enough = min(max(movable, TUNING.live.fewest_filings), TUNING.live.most_filings)
    totals = accumulate(len(filing.flights) for filing in filings)
    return filings[: next((k + 1 for k, total in enumerate(totals) if total >= enough), None)]


class _Period:
    """One network and its schedule. Its flights are those that could move at its start, then new ones."""

    def __init__(self, run: Rolling, batch: Batch, known: int, headroom: int, now: int) -> None:
        """The first `known` flights have plans. Any flight's maximum delay can be widened by `headroom`."""
        self._run, self._batch, self._known, self._headroom = run, batch, known, headroom
        self.most_widening = 0
        self._net = net = network.build(batch.widened(headroom) if headroom else batch)
        self._full_width, self._take_off = net.width.copy(), net.start[net.first_event[net.first_route[:-1]]]
        self._allowed = np.array([run.allowed[request.flight.id] for request in batch.requests])
        self._routes, self._waits = network.from_schedule(batch, net, run.schedule)
        seed = random.Random(f"{batch.settings.seed} {now}").getrandbits(31)
        self._state = kernel.new_state(net, self._routes, self._waits, seed)
        loader.kernel_for(net.cost.size).complete(net, self._state, np.arange(known))
        self._focus = np.zeros(len(batch.requests), np.int64)

        # By flight: figures of all the flights up to that one, so that none depends on a later filing.
        last_route = net.first_route[1:] - 1
        last_event = net.first_event[last_route + 1] - 1
        self._usual_stay = np.rint(net.stay.cumsum()[last_event] / (last_event + 1)).astype(int).tolist()
        self._longest_stay = np.maximum.accumulate(net.stay)[last_event].tolist()
        dearest = np.maximum.accumulate(net.floor[np.arange(len(net.width)), net.width - 1])[last_route]
        self._absence_price = network.absence_price(batch.settings, dearest).tolist()
        self._fixed_counts = np.array([share.flights for share in batch.shares().values()])
        self._fixed_counts -= np.bincount(net.operator, minlength=len(self._fixed_counts))

    def serve(self, filing: Filing, budget: Budget) -> bool:
        """Plan the flights of one filing. Return False, and change no plan, if they need more headroom."""
        state, before = self._state, self._known
        self._known += len(filing.flights)
        new = sorted(range(before, self._known), key=lambda f: (self._take_off[f], self._flight(f).id))
        # A slot that moves earlier must leave as much notice as one that moves later.
        first = filing.step + self._batch.settings.freeze
        np.maximum(0, first - self._take_off[:before], out=state.lowest[:before])
        if self._batch.settings.penalised == "operators":
            self._price_operators()
        self._limit_delays(0)
        self._insert(np.array(new))
        self._improve(np.array(new), budget)
        if len(missing := np.flatnonzero(state.routes[: self._known] < 0)):
            if not self._widen_for(missing):
                return False
            self._improve(missing, budget)
        self._publish(filing.step)
        return True

    def _flight(self, f: int) -> Flight:
        return self._batch.requests[f].flight

    def _price_operators(self) -> None:
        """Weigh each operator's delay by the flights that are known, as `network.build` does for a batch."""
        net, fixed = self._net, self._fixed_counts
        counts = fixed + np.bincount(net.operator[: self._known], minlength=len(fixed))
        net.share_price[:] = self._batch.settings.weight * counts.sum() / np.maximum(1, counts)

    def _limit_delays(self, widening: int) -> None:
        """Let each flight be as late as its maximum delay, widened by some steps, or as its given plan."""
        net, routes = self._net, self._routes
        delays = net.least_delay[routes] + self._waits[net.first_event[routes + 1] - 1]
        latest = np.maximum(self._allowed + widening, np.where(routes < 0, 0, delays))
        np.minimum(self._full_width, latest[net.flight] - net.least_delay + 1, out=net.width)

    def _insert(self, flights: Ints) -> None:
        """Give each of these flights in turn its cheapest free path, if it has one."""
        self._state.costs[:] = 0, np.inf
        loader.kernel_for(self._net.cost.size).complete(self._net, self._state, flights)

    def _widen_for(self, missing: Ints) -> bool:
        """Widen every flight's maximum delay until the missing flights fit. Return whether they do."""
        widening = 0
        while len(missing):
            if widening == self._headroom:
                return False
            widening = min(self._headroom, widening + 1 + widening // 4)
            self._limit_delays(widening)
            self._insert(missing)
            missing = missing[self._state.routes[missing] < 0]
        self.most_widening = max(self.most_widening, widening)
        return True

    def _improve(self, seeds: Ints, budget: Budget) -> None:
        """Anneal around some flights. Once the budget is over, the greedy plans stand."""
        if self._known == 1 or budget.over() or not (loops := loader.wait_for_kernel(budget.over)):
            return
        last, tuning = self._known - 1, TUNING.live
        effort = max(self._batch.settings.effort, 0.5) * loader.work_share()
        moves = kernel.Moves(
            focus=self._focus,
            turn=self._focus,  # No move reorders a whole queue, so this is never read.
            stay=self._usual_stay[last],
            longest_stay=self._longest_stay[last],
            exact=not self._net.holding or self._longest_stay[last] > kernel.LONGEST_STAY,
            queue_odds=0.0,
            eager_odds=0.0,
            any_occupant=True,
            tuning=TUNING.moves,
        )
        plan = kernel.Replan(
            seeds=seeds,
            given_routes=self._routes,
            given_waits=self._waits,
            reached_by=np.full_like(self._focus, -1),
            scouting_moves=math.ceil(tuning.scouting_moves * loader.work_share()),
            base_moves=float(tuning.base_moves * effort),
            moves_per_flight=float(tuning.moves_per_flight * effort),
            most_flights=tuning.most_flights,
            hot=tuning.hot,
            cold=tuning.cold,
        )
        loops.replan(self._net._replace(absence_price=self._absence_price[last]), self._state, moves, plan)

    def _publish(self, now: int) -> None:
        """Give out the plans that are new or have changed."""
        net, state = self._net, self._state
        changed = state.routes != self._routes
        moved = net.route[state.best_waits != self._waits]
        changed[net.flight[moved[state.routes[net.flight[moved]] == moved]]] = True
        self._routes[:], self._waits[:] = state.routes, state.best_waits
        times = net.start + self._waits
        for f in np.flatnonzero(changed).tolist():
            r = self._routes[f]
            plan = Plan(
                int(net.option[r]), tuple(times[net.first_event[r] : net.first_event[r + 1]].tolist())
            )
            self._run.record(self._flight(f), plan, now)
