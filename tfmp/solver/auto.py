"""The default method. Annealing finds schedules on one core while CBC bounds and proves on the other.

It works in rounds of growing size. The two lanes exchange results only between rounds, so with no
deadline the answer does not depend on which lane is quicker.
"""

import itertools
import math

from tfmp.model import Schedule
from tfmp.model.result import is_proved
from tfmp.solver import annealing, loader, network, overload, textbook
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.network import Solution
from tfmp.solver.proof import Prover, cannot_fit
from tfmp.solver.watch import Watch, in_background

# What one round of size 1 may spend on 100 flights: each lane takes about two seconds.
_ANNEALING_WORK = 220e6
_RELAXATION_WORK = 4e6
_NODES = 150
_PATHS = 7000
_MOST_PATHS = 60_000
_SMALL = 1500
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
        hundreds = len(batch.requests) / 100
        self.scale = hundreds if watch.timed else min(hundreds, hundreds**0.7)
        pairs = (net.last_peer - net.first_peer).sum() * (net.reversal_price + net.overtaking_price > 0)
        self.provable = net.cost.size <= _LARGEST_RELAXED and pairs <= _MOST_PAIRS

    def run(self) -> Outcome:
        self._keep(self.best)
        if not self.best.whole and (overload.stranded(self.net, self.best) or overload.overloads(self.net)):
            self.bound = math.inf
        effort = 1.0 if self.watch.timed else self.batch.settings.effort
        if not self._finished():
            self._keep(
                self._anneal(0.04 * min(1, effort), "opening", self.watch.part(0.5 if self._warm() else 0))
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
        for again in itertools.count():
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
        best, watch, bound = self.best, self.watch, -math.inf
        if self.provable:
            # The first round is allowed more than its size, since most light cases end in it.
            reach = max(size, min(1, 5 * size))
            work = reach * max(1, self.scale) * _RELAXATION_WORK
            if not best.whole and cannot_fit(self.net, best, work, watch):
                return best, math.inf
            prover = self.prover = self.prover or Prover(self.net, best)
            prover.relax(work / 2, watch.part(0.6))
            bound = prover.bound
            if self._settled(best, bound) or watch.over():
                return best, bound
            if self.net.cost.size <= _SMALL and size > _FIRST_SIZES[0]:
                # A few flights in a tight knot leave a wide gap, and there branching on w beats paths.
                nodes = 10**9 if watch.timed else int(10 * size * _NODES)
                schedule, inside = textbook.improve(self.batch, best.to_beat, nodes, watch)
                if schedule:
                    best = annealing.completed(
                        self.net, *network.from_schedule(self.batch, self.net, schedule)
                    )
                return best, max(bound, inside or 0)
            most = int(
                min(_MOST_PATHS, max(reach, 0.75) * _PATHS * (1 + 2 * prover.light), 5000 * watch.left)
            )
            paths, outside = prover.candidates(best, most if self._warm() else 15 * len(best.tracks))
            enough = outside >= best.to_beat
            if (enough and prover.converged) or not self._warm():
                heuristics = not (enough and best.whole)
                best, inside = prover.branch(paths, best, int(reach**2 * _NODES), watch, heuristics)
                return best, max(bound, min(inside, outside))
        return self._anneal(size * (0.6 if self.provable else 1), "second", watch), bound
