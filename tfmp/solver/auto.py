"""The default method. Annealing finds schedules on one core while CBC bounds and proves on the other.

It works in rounds of growing size. The two lanes exchange results only between rounds, so with no
deadline the answer does not depend on which lane is quicker.
"""

import itertools
import math

from tfmp.model import Schedule
from tfmp.model.result import is_proved
from tfmp.solver import network
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.network import Solution
from tfmp.solver.proof import overload, textbook
from tfmp.solver.proof.prover import Prover, cannot_fit
from tfmp.solver.search import annealing, loader
from tfmp.solver.watch import Watch, in_background

# What one round of size 1 may spend on 100 flights: each lane takes about two seconds.
_ANNEALING_WORK = 200e6
_RELAXATION_WORK = 2e6
_NODES = 100
_BRANCHING_WORK = 100_000
_MOST_PATHS = 60_000
# The size of a network of about a dozen short flights.
_SMALL = 1500
# There annealing soon has nothing left to find, and on a busy machine it would only slow the proof.
_SMALL_REPEATS = 4
# Paths to a flight, flights, and the round in which a shortlist is tried.
_SHORTLIST, _MOST_TO_SHORTLIST, _SHORTLIST_SIZE = 10, 200, 4
_FIRST_SIZES = (0.1, 1.0)
# Past these, pricing's arrays or the pairs of flights outgrow a gigabyte, and only the plain bound is given.
_LARGEST_RELAXED, _MOST_PAIRS = 6_000_000, 4_000_000


def optimise(batch: Batch, watch: Watch, start: Schedule | None = None) -> Outcome:
    """The best schedule found, never worse than `start`, with a bound for the whole batch."""
    return _Search(batch, watch, start or {}).run()


class _Search:
    def __init__(self, batch: Batch, watch: Watch, start: Schedule) -> None:
        self.batch, self.watch = batch, watch
        self.net = net = network.build(batch)
        self.best = annealing.completed(
            net, *network.from_schedule(batch, net, start), network.by_departure(batch)
        )
        self.bound = float(net.floor[net.first_track[:-1], 0].sum())
        self.prover: Prover | None = None
        self.attempted = (0.0, 0.0)
        self.effort = 1.0 if watch.timed else batch.settings.effort
        hundreds = len(batch.requests) / 100
        self.scale = hundreds if watch.timed else min(hundreds, hundreds**0.7)
        pairs = (net.last_peer - net.first_peer).sum() * (net.reversal_price + net.overtaking_price > 0)
        self.provable = net.cost.size <= _LARGEST_RELAXED and pairs <= _MOST_PAIRS

    def run(self) -> Outcome:
        self._keep(self.best)
        if not self.best.whole and (overload.stranded(self.net, self.best) or overload.overloads(self.net)):
            self.bound = math.inf
        effort = self.effort
        if not self._finished():
            self._keep(
                self._anneal(
                    0.04 * min(1, 5 * effort), "opening", self.watch.part(0.5 if self._warm() else 0)
                )
            )
        growing = (2.0**k for k in itertools.count(1))
        for size in itertools.chain(_FIRST_SIZES, growing):
            if self._finished():
                break
            self._round(min(size, effort) if not self.watch.timed else size)
            if size >= effort and not self.watch.timed:
                break
        return self._outcome()

    def _warm(self) -> bool:
        """False while a timed search would only be waiting for the compiler."""
        return not self.watch.timed or loader.compiled_kernel() is not None

    def _finished(self) -> bool:
        return self.watch.over() or self._settled(self.best, self.bound)

    @staticmethod
    def _settled(best: Solution, bound: float) -> bool:
        return is_proved(best.cost, bound) if best.whole else bound == math.inf

    def _outcome(self) -> Outcome:
        if not self.best.whole:
            return Outcome(None, self.bound)
        return Outcome(network.to_schedule(self.batch, self.net, self.best), min(self.bound, self.best.cost))

    def _keep(self, solution: Solution, bound: float = -math.inf) -> None:
        if (not solution.whole, solution.cost) < (not self.best.whole, self.best.cost - 1e-9):
            self.best = solution
        self.bound = max(self.bound, bound)
        if self.best.whole:
            self.watch.report(self._outcome())

    def _anneal(self, size: float, lane: str, watch: Watch) -> Solution:
        if not self.watch.timed:
            watch = Watch(stopped=watch.stopped)
        seed = f"{self.batch.settings.seed} {size} {lane}"
        return annealing.annealed(self.net, self.best, size * self.scale * _ANNEALING_WORK, seed, watch)

    def _round(self, size: float) -> None:
        proving = in_background(lambda: self._prove(size))

        def settled() -> bool:
            return proving.done() and self._settled(*proving.result())

        found = self._anneal(
            size, "first", self.watch.until(lambda: settled() or (proving.done() and not self._warm()))
        )
        for again in range(_SMALL_REPEATS) if self.net.cost.size <= _SMALL else itertools.count():
            if not self.watch.timed or proving.done() or self._finished():
                break
            self._keep(found)
            found = self._anneal(size, f"again {again}", self.watch.until(proving.done))
        proved = self.watch.wait_for(proving) or (self.best, self.prover.bound if self.prover else -math.inf)
        self._keep(*proved)
        if self.watch.timed or not self._settled(*proved):
            self._keep(found)

    def _prove(self, size: float) -> tuple[Solution, float]:
        """Raise the bound, and branch if a proof is in reach; otherwise join in the annealing."""
        best, watch = self.best, self.watch
        if not self.provable:
            return self._anneal(size, "second", watch), -math.inf
        # The first round reaches further than its size, since most light cases end in it.
        reach = max(size, min(1, 2.5 * self.effort))
        work = max(0.5, reach) * max(1, self.scale) * _RELAXATION_WORK
        if not best.whole and cannot_fit(self.net, best, work, watch):
            return best, math.inf
        prover = self.prover = self.prover or Prover(self.net, best)
        prover.relax(work, watch.part(0.6))
        if best.whole and not watch.over():
            watch.report(
                Outcome(network.to_schedule(self.batch, self.net, best), min(best.cost, prover.bound))
            )
        if self._settled(best, prover.bound) or watch.over():
            return best, prover.bound
        if self.net.cost.size <= _SMALL and size > _FIRST_SIZES[0]:
            return self._branch_on_w(size, prover.bound)

        most = int(min(_MOST_PATHS, min(reach, watch.left) * _BRANCHING_WORK / prover.density))
        paths, outside = prover.candidates(best, most)
        bound, flights, attempt = prover.bound, len(best.tracks), (reach, best.cost)
        worthwhile = outside >= best.to_beat and attempt != self.attempted
        if not worthwhile and flights <= _MOST_TO_SHORTLIST and (size == _SHORTLIST_SIZE or not self._warm()):
            # No proof is in reach, but the most promising paths may hold a schedule that annealing misses.
            paths, outside = prover.candidates(best, _SHORTLIST * flights)
            watch, worthwhile = watch.part(0.5), True
        if worthwhile and prover.converged:
            self.attempted = attempt
            best, inside = prover.branch(
                paths, best, int(reach**2 * _NODES), watch, not best.whole or not self._warm()
            )
            return best, max(bound, min(inside, outside))
        return self._anneal(0.7 * size, "second", watch), bound

    def _branch_on_w(self, size: float, bound: float) -> tuple[Solution, float]:
        """A few flights in a tight knot leave a wide gap, and there the paper's variables branch best."""
        best, nodes = self.best, 10**9 if self.watch.timed else int(10 * size * _NODES)
        schedule, inside = textbook.improve(self.batch, best.to_beat, nodes, self.watch)
        if schedule:
            best = annealing.completed(self.net, *network.from_schedule(self.batch, self.net, schedule))
        return best, max(bound, inside or 0)
