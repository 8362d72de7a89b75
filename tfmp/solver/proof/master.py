"""The integer program over a shortlist of timed paths: one path to a flight, within capacity."""

import math
from itertools import pairwise

import mip
import numpy as np

from tfmp.model.result import TOLERANCE
from tfmp.solver.budget import Budget
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.proof import cbc
from tfmp.solver.proof.paths import Paths, placed
from tfmp.solver.proof.pdhg import Program
from tfmp.solver.proof.relaxation import Relaxation
from tfmp.solver.search import annealing

# No step of CBC on a shortlist should take this many seconds.
_PATIENCE = 10


def branch(
    relaxation: Relaxation, paths: Paths, known: Incumbent, aim: float, nodes: int, budget: Budget
) -> float:
    """Keep the best schedule of these paths that costs less than `aim`; return a bound on all of them."""
    net, rows, count = relaxation.net, relaxation.binding, len(paths.tracks)
    if len(np.unique(net.flight[paths.tracks])) < len(net.operator):
        return math.inf
    bound = -math.inf
    # Order rows that the relaxation never needed come only once a solution breaks them.
    for _ in range(12):
        lp, _, slacks, on_tails = relaxation.mix(paths, rows)
        if (model := _model(lp)) is None:
            return math.inf
        if net.ordered:
            model.cut_passes = 5  # More of them take seconds, and add little to the order rows.
        aim = min(aim, known.best.to_beat)
        answer = cbc.solve_integer(model, budget, nodes, aim, heuristics=aim == math.inf, patience=_PATIENCE)
        bound = max(bound, answer.bound)
        if not answer.found:
            break
        values = np.array([var.x for var in model.vars])
        flown = values[:count].round()
        if flown.sum() != len(net.operator) or (paths.cells(net) @ flown > net.room).any():
            return -math.inf
        known.keep(found := annealing.completed(net, *placed(net, paths.take(flown > 0))))
        claimed = model.objective_value
        if budget.over() or answer.bound < claimed * (1 - TOLERANCE) or found.cost <= claimed + 1e-6:
            break
        broken = relaxation.order.broken(relaxation.point_of(on_tails @ flown, slacks, values[count:]))
        if not sum(len(more.limit) for more in broken):
            break
        rows = rows.join(*broken)
    return bound


def _model(lp: Program) -> mip.Model | None:
    """None if a row that has no variable cannot hold. CBC aborts on such rows, so they are left out."""
    model = cbc.new_model()
    cbc.suit_to_packing(model)
    columns = [
        model.add_var(obj=cost, var_type=mip.BINARY if most == 1 else mip.CONTINUOUS)
        for cost, most in zip(lp.cost.tolist(), lp.most.tolist())
    ]
    starts, index, values = (a.tolist() for a in (lp.matrix.indptr, lp.matrix.indices, lp.matrix.data))
    for row, (limit, (a, b)) in enumerate(zip(lp.limit.tolist(), pairwise(starts))):
        if a < b:
            sense = mip.EQUAL if row < lp.equalities else mip.LESS_OR_EQUAL
            model.add_constr(mip.LinExpr([columns[k] for k in index[a:b]], values[a:b], -limit, sense))
        elif limit < -1e-9:
            return None
    return model
