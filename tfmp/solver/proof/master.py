"""The restricted master as an integer program: each flight takes one of the given paths, within capacity."""

import math
from itertools import pairwise

import mip
import numpy as np

from tfmp.model.result import TOLERANCE
from tfmp.solver.budget import Budget
from tfmp.solver.incumbent import Incumbent
from tfmp.solver.proof import cbc, conflict_cuts
from tfmp.solver.proof.paths import Paths, placed
from tfmp.solver.proof.pdhg import LinearProgram
from tfmp.solver.proof.relaxation import Relaxation
from tfmp.solver.search import annealing

# No step of CBC on a restricted master should take this many seconds.
_PATIENCE = 10


def branch(
    relaxation: Relaxation,
    paths: Paths,
    incumbent: Incumbent,
    aim: float,
    nodes: int,
    budget: Budget,
    terms: float = math.inf,
) -> float:
    """Solve over these paths with CBC, and return a lower bound on every schedule made of them.

    The incumbent receives the best schedule found that costs less than `aim`. CBC may be run several times,
    on programs with up to `terms` terms in all.
    """
    net, cuts, count = relaxation.net, relaxation.binding, len(paths.routes)
    if len(np.unique(net.flight[paths.routes])) < len(net.operator):
        return math.inf
    if not net.holding:
        point = relaxation.point
        cuts = cuts.join(conflict_cuts.covering(point, paths), relaxation.order.among(point, paths))
    bound = -math.inf
    # Order cuts that the relaxation never needed are added lazily, once a solution violates them.
    for _ in range(12):
        lp, _, slacks, on_tails = relaxation.restricted_master(paths, cuts)
        if (terms := terms - lp.matrix.nnz) < 0:
            break
        if (model := _model(lp)) is None:
            return math.inf
        if net.ordered:
            model.cut_passes = 5  # More of them take seconds, and add little to the order cuts.
        aim = min(aim, incumbent.best.to_beat)
        answer = cbc.solve_integer(model, budget, nodes, aim, heuristics=aim == math.inf, patience=_PATIENCE)
        bound = max(bound, answer.bound)
        if not answer.found:
            break
        values = np.array([var.x for var in model.vars])
        flown = values[:count].round()
        if flown.sum() != len(net.operator) or (paths.cells(net) @ flown > net.room).any():
            return -math.inf
        incumbent.keep(found := annealing.completed(net, *placed(net, paths.take(flown > 0))))
        claimed = model.objective_value
        if budget.over() or answer.bound < claimed * (1 - TOLERANCE) or found.cost <= claimed + 1e-6:
            break
        violated = relaxation.order.violated(relaxation.point_of(on_tails @ flown, slacks, values[count:]))
        if not sum(len(more.limit) for more in violated):
            break
        cuts = cuts.join(*violated)
    return bound


def _model(lp: LinearProgram) -> mip.Model | None:
    """Return CBC's model, or None if a constraint with no variable cannot hold. CBC aborts on those."""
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
