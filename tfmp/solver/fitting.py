"""Find how much more delay, or capacity, would let a batch fit."""

import math
from collections.abc import Callable

from tfmp.model import Schedule, limits
from tfmp.solver import auto, network
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.proof import overload
from tfmp.solver.search import annealing

# Up to this many flights a failure to fit is checked exactly; up to this size the search anneals.
_EXACT_FLIGHTS, _ANNEALED_SIZE = 12, 200_000


def fit(batch: Batch, budget: Budget) -> Schedule | None:
    """Return any schedule of all the flights, if a short search finds one."""
    net = network.build(batch)
    found = annealing.completed(net, *network.from_schedule(batch, net, {}), network.by_departure(batch))
    count = len(batch.requests)
    searching = count > 1 and batch.settings.rule.optimises and net.cost.size <= _ANNEALED_SIZE
    if not found.whole and searching and not overload.stranded(net, found) and not overload.overloads(net):
        found = annealing.annealed(net, found, 100_000 * count, "fit", budget)
        if not found.whole and count <= _EXACT_FLIGHTS:
            return auto.optimise(batch.with_settings(fairness="none", effort=0.2), budget.part(1)).schedule
    return network.to_schedule(batch, net, found) if found.whole else None


def least_widening(batch: Batch, most: int, budget: Budget) -> tuple[int, Schedule] | None:
    """Return the fewest further steps of delay, up to `most`, that gave a schedule, and that schedule."""
    now = network.size(batch)
    most = min(most, (limits.SOLVER_CELLS - now) // (network.size(batch.widened(1)) - now) // 2)
    return least(lambda steps: fit(batch.widened(steps), budget), 0, most, budget)


def least(
    attempt: Callable[[int], Schedule | None], too_little: int, most: int, budget: Budget
) -> tuple[int, Schedule] | None:
    """Return the least value found to work, by growing and then bisecting while the budget allows."""
    stride, enough, schedule = 1, too_little, None
    while schedule is None:
        if enough >= most or budget.stopped():
            return None
        too_little, enough = enough, most if budget.left < -1 else min(most, enough + stride)
        stride *= 4
        schedule = attempt(enough)
    # Far out, a value within a few per cent is as useful as the least.
    while enough - too_little > math.ceil(enough / 40) and not budget.over():
        middle = (too_little + enough) // 2
        if (found := attempt(middle)) is None:
            too_little = middle
        else:
            enough, schedule = middle, found
    return enough, schedule
