"""The thread that bounds and proves.

It runs the disjunctive search, solves the linear relaxation, dives for a schedule, and gives CBC a restricted
master that holds the paths of least reduced cost.
"""

import math

from tfmp.solver.budget import Budget
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.network import Network, Solution
from tfmp.solver.proof import disjunctive, master, rounding
from tfmp.solver.proof.relaxation import Relaxation, WarmStart, cannot_fit
from tfmp.solver.search import annealing, loader
from tfmp.solver.search.moves import queue_length
from tfmp.solver.tuning import TUNING

_TUNING = TUNING.proof


class Prover:
    """Keeps the relaxation, and what has been tried, from round to round."""

    def __init__(self, net: Network, scale: float, effort: float, warm_start: WarmStart | None) -> None:
        self._net, self._scale, self._effort, self._warm_start = net, max(1, scale), effort, warm_start
        self._disjunctive = disjunctive.DisjunctiveSearch(net) if disjunctive.suits(net) else None
        self._relaxation: Relaxation | None = None
        self._heuristic_columns = self._proof_columns = _TUNING.first_paths * max(10, len(net.operator))
        self._dives_pay = True

    def is_hopeless(self, incumbent: Incumbent) -> bool:
        """Return whether the flights wait in long queues, and the bound is far off."""
        return (
            len(self._net.operator) > _TUNING.hopeless_flights
            and incumbent.far_from_proof
            and queue_length(self._net, incumbent.best) > _TUNING.hopeless_queue
        )

    def head_start(self, start: Solution, budget: Budget) -> float:
        """Return a bound from one round of the relaxation, resumed from the warm start.

        Only a search against the clock goes on from there. A counted one must not depend on what came before.
        """
        last = self._warm_start and self._warm_start.last
        if not (last and start.whole and last.fits(self._net)):
            return -math.inf
        relaxation = Relaxation(self._net, start)
        relaxation.resume(last)
        relaxation.improve(_TUNING.relaxation_steps, budget)
        if budget.timed:
            self._relaxation = relaxation
        return relaxation.bound

    def advance(self, incumbent: Incumbent, size: float, seed: str, budget: Budget) -> bool:
        """Run one round. Each step is skipped once the incumbent is proved optimal.

        Return False if it gave up after the relaxation, whose bound is too far off to guide a dive or CBC.
        """
        # The first round reaches further than its size, since most light cases end in it.
        reach = max(size, min(0.5, 2.5 * self._effort))
        work, budget = (
            max(0.3, size) * self._scale * _TUNING.relaxation_work,
            budget.until(lambda: incumbent.settled),
        )
        if self._disjunctive:
            self._disjunctive.search(incumbent, int(reach * _TUNING.disjunctive_nodes), budget)
        if budget.over():
            return True
        if (
            not incumbent.best.whole
            and not self._relaxation
            and cannot_fit(self._net, incumbent.best, work, budget.until(lambda: incumbent.best.whole))
        ):
            incumbent.prove(math.inf)
            return True
        relaxation = self._relax(incumbent, work, budget.part(0.6))
        converged = relaxation.stalled or size >= min(1, self._effort)
        if converged and incumbent.best.whole and self.is_hopeless(incumbent):
            return False
        # First use a restricted master to find a better schedule, then ever larger ones to raise the bound.
        heuristic = converged and (
            (relaxation.undecided <= _TUNING.few_undecided and not self._net.ordered) or size >= 4
        )
        if heuristic and self._branch(
            relaxation, incumbent, self._heuristic_columns, reach, budget, heuristic=True
        ):
            self._heuristic_columns *= _TUNING.path_growth
            self._proof_columns = max(self._proof_columns, self._heuristic_columns)
        if (self._dives_pay or relaxation.stalled) and not budget.over():
            self._dive(relaxation, incumbent, size, seed, budget.part(0.8))
        while converged and self._branch(
            relaxation, incumbent, self._proof_columns, reach, budget, heuristic=False
        ):
            self._proof_columns *= _TUNING.path_growth
        return True

    def _relax(self, incumbent: Incumbent, work: float, budget: Budget) -> Relaxation:
        relaxation = self._relaxation = self._relaxation or Relaxation(self._net, incumbent.best)
        relaxation.keep(incumbent.best)
        end = relaxation.work + work
        while True:
            relaxation.improve(_TUNING.relaxation_steps, budget)
            incumbent.prove(relaxation.bound)
            if budget.over() or relaxation.work > end or relaxation.stalled:
                break
        # A search that was called off may have got less far than the one before it.
        if self._warm_start and (incumbent.settled or not budget.stopped()):
            self._warm_start.last = relaxation.iterate
        return relaxation

    def _dive(
        self, relaxation: Relaxation, incumbent: Incumbent, size: float, seed: str, budget: Budget
    ) -> None:
        net, work = self._net, size * self._scale
        passes = int(
            min(_TUNING.most_dive_passes, max(2, work * _TUNING.relaxation_work / relaxation.round_work))
        )
        found = annealing.completed(net, *rounding.dive(relaxation, passes, seed, budget.part(0.8)))
        incumbent.keep(found)
        if not budget.timed or loader.compiled_kernel():
            work = min(work, self._scale) * TUNING.rounds.work / 10
            incumbent.keep(found := annealing.annealed(net, found, work, seed, budget, polishing=True))
        self._dives_pay = found.cost < _TUNING.poor_dive * incumbent.best.cost

    def _branch(
        self,
        relaxation: Relaxation,
        incumbent: Incumbent,
        most: float,
        reach: float,
        budget: Budget,
        heuristic: bool,
    ) -> bool:
        """Solve a restricted master of `most` paths. Return whether it is finished and a larger one exists.

        A schedule costs at least the relaxation's bound plus the reduced costs of its paths. So one with a
        path that was left out costs at least `outside`, and CBC need only bound the rest.
        """
        terms, nodes = reach * _TUNING.cbc_terms, int(reach * _TUNING.cbc_nodes)
        if budget.timed:
            budget = budget.part(min(1, reach * (1 if heuristic else 4) / max(1e-3, budget.left)))
            terms *= _TUNING.timed_term_factor
            nodes *= _TUNING.timed_search_node_factor if heuristic else _TUNING.timed_proof_node_factor
        elif self._net.overtaking_price:
            terms /= _TUNING.overtaking_slowdown
        if budget.over() or most > _TUNING.most_paths or most * relaxation.density > terms:
            return False
        paths, excess = relaxation.pricing.within(
            min(incumbent.best.to_beat - relaxation.bound, 1e18), int(most)
        )
        outside = relaxation.bound + excess
        aim = min(incumbent.best.to_beat, math.inf if heuristic else outside)
        if self._effort <= 1 and aim < incumbent.best.to_beat:
            # At a slider a point of gap is not worth seconds: go on to a master that can finish the proof.
            return True
        # With order penalised, separated paths make far more terms than the density suggests.
        dense = self._net.ordered and not self._net.holding and not budget.timed
        in_all = _TUNING.ordered_share * terms if dense else math.inf
        inside = master.branch(relaxation, paths, incumbent, aim, nodes, budget, in_all)
        incumbent.prove(min(inside, outside))
        return inside >= min(aim, incumbent.best.to_beat) * (1 - 2e-4) - 2e-4 and excess < math.inf
