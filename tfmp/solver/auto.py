"""The default rule follows the steps that docs/solver.md lists.

One thread anneals while the other bounds and proves. With no deadline they exchange results only between
rounds, so the answer does not depend on which is quicker.
"""

import itertools
import logging
import math
import time
from collections.abc import Iterator

from tfmp.model import Schedule
from tfmp.solver import network
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.budget import Budget, in_background
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.network import Solution
from tfmp.solver.proof import overload
from tfmp.solver.proof.prover import Prover
from tfmp.solver.proof.relaxation import WarmStart
from tfmp.solver.search import annealing
from tfmp.solver.tuning import TUNING

_log = logging.getLogger(__name__)
_TUNING = TUNING.rounds


def optimise(
    batch: Batch, budget: Budget, start: Schedule | None = None, warm_start: WarmStart | None = None
) -> Outcome:
    """Return the best schedule found, never worse than `start`, with a bound for the whole batch."""
    return _Search(batch, budget, start or {}, warm_start).run()


class _Search:
    def __init__(self, batch: Batch, budget: Budget, start: Schedule, warm_start: WarmStart | None) -> None:
        self.batch, self.budget, self.began = batch, budget, time.monotonic()
        self.net = net = network.build(batch)
        first = annealing.completed(
            net, *network.from_schedule(batch, net, start), network.by_departure(batch)
        )
        bound = float(net.floor[net.first_route[:-1], 0].sum())
        # The budget hears of all that either thread finds, even while the threads keep it from each other.
        self.shown = Incumbent(first, bound, self._report)
        self.known = Incumbent(first, bound, self.shown.keep)
        hundreds = len(batch.requests) / 100
        self.scale = hundreds if budget.timed else min(hundreds, hundreds**0.7)
        self.effort = math.inf if budget.timed else batch.settings.effort
        self.prover = Prover(net, self.scale, self.effort, warm_start)
        self.polishing = False
        self.reported: tuple[Solution | None, float] = (None, 0.0)

    def run(self) -> Outcome:
        net, known = self.net, self.known
        early = self.prover.head_start(known.best, self.budget)
        (known if self.budget.timed else self.shown).prove(early)
        self._report(self.shown.best, self.shown.bound)
        self._log_progress(f"First schedule of {len(net.operator):,} flights")
        if not known.best.whole and (overload.stranded(net, known.best) or overload.overloads(net)):
            known.prove(math.inf)
        if self.budget.timed:
            self._against_the_clock()
        else:
            if not known.settled:
                # A brief repair often spares the prover its slow attempt to show that nothing fits.
                known.keep(annealing.made_whole(net, known.best, _TUNING.work / 20, "brief", self.budget))
            for size in itertools.chain(_TUNING.first_sizes, (2.0**k for k in itertools.count(1))):
                if not (known.settled or self.budget.over()):
                    self._counted_round(min(size, self.effort))
                if size >= self.effort:
                    break
        return self._outcome(known.best, known.bound)

    def _counted_round(self, size: float) -> None:
        """Each thread does a counted amount of work from the same start. A proof makes the annealing void."""
        annealed, proved = (Incumbent(self.known.best, self.known.bound, self.shown.keep) for _ in range(2))
        proving = in_background(lambda: self._prove(proved, size))
        found = self._anneal(annealed, size, "first", self.budget.until(lambda: proved.settled))
        self.budget.wait_for(proving)
        self.known.keep(proved.best, proved.bound)
        if not proved.settled:
            self.known.keep(found)
        self._learn(self.known.best is found)
        self._log_progress(f"Round of size {size:g}")

    def _against_the_clock(self) -> None:
        """The threads share all at once, and each sizes its rounds by the time that has passed."""
        known, began = self.known, time.monotonic()
        budget = self.budget.until(lambda: known.settled)

        def sizes(pace: float) -> Iterator[float]:
            while not budget.over():
                yield max(_TUNING.first_sizes[0], pace * (time.monotonic() - began) / max(1, self.scale))

        def prove() -> None:
            for size in sizes(_TUNING.proving_pace):
                self._prove(known, size)
                self._log_progress(f"Proving round of size {size:.2g}")

        proving = in_background(prove)
        size = took = 0.0
        for paced in sizes(_TUNING.annealing_pace):
            large = len(self.net.operator) > _TUNING.many_flights
            if not (self.prover.is_hopeless(known) or (large and known.far_from_proof)):
                size = paced
            elif took * _TUNING.growth**2 < budget.left:
                size = _TUNING.growth * size if size else paced
            else:
                size *= _TUNING.growth**3  # There is time for only one more, which cools by the clock.
            started = time.monotonic()
            found = self._anneal(known, size, "first", budget.until(proving.done))
            took = time.monotonic() - started
            self._learn(known.best is found)
            self._log_progress(f"Annealing round of size {size:.2g}")
            if proving.done():
                break
        self.budget.wait_for(proving)

    def _anneal(self, known: Incumbent, size: float, thread: str, budget: Budget) -> Solution:
        net, scale, seed = self.net, self.scale, f"{self.batch.settings.seed} {size} {thread}"
        if size >= 1 and self.prover.is_hopeless(known):
            most = _TUNING.first_queue_scale if thread == "first" else _TUNING.second_queue_scale
            scale = max(scale, min(most, _TUNING.queue_factor * scale))
        work = size * scale * _TUNING.work
        known.keep(annealing.made_whole(net, known.best, max(work, _TUNING.work / 2), seed, budget))
        polishing = self.polishing and not known.far_from_proof
        known.keep(found := annealing.annealed(net, known.best, work, seed, budget, polishing))
        return found

    def _learn(self, won: bool) -> None:
        """Keep a way of annealing for as long as it gives the best schedule."""
        if not won:
            self.polishing = not self.polishing

    def _prove(self, known: Incumbent, size: float) -> None:
        """Bound and prove. Where that cannot help, anneal on this thread too."""
        seed = f"{self.batch.settings.seed} {size}"
        if self.net.cost.size > _TUNING.largest_relaxed or not self.prover.advance(
            known, size, seed, self.budget
        ):
            self._anneal(known, size, "second", self.budget.until(lambda: known.settled))

    def _log_progress(self, stage: str) -> None:
        best, bound = self.known.best, self.known.bound
        found = f"objective {best.cost:.6g}" if best.whole else f"{(best.routes < 0).sum()} still left out"
        _log.info("%s: %s, bound %.6g, after %.2f s.", stage, found, bound, time.monotonic() - self.began)

    def _outcome(self, best: Solution, bound: float) -> Outcome:
        if not best.whole:
            return Outcome(None, bound)
        return Outcome(network.to_schedule(self.batch, self.net, best), bound)

    def _report(self, best: Solution, bound: float) -> None:
        """Checking a large schedule takes time, so a better bound alone is told only now and then."""
        last, when = self.reported
        due = best is not last or time.monotonic() > when + 0.5 * max(1, self.scale)
        if due and best.whole and (last is None or not self.budget.over()):
            self.reported = best, time.monotonic()
            self.budget.report(self._outcome(best, bound))
