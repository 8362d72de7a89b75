"""A diving heuristic: fix the flights that the relaxation is surest of, solve it again, and repeat."""

import random
import time

import numpy as np

from tfmp.solver.budget import Budget
from tfmp.solver.network import Ints, Network
from tfmp.solver.proof.paths import placed
from tfmp.solver.proof.relaxation import SURE, Relaxation

_STEPS = 100


def dive(relaxation: Relaxation, passes: int, seed: str, budget: Budget) -> tuple[Ints, Ints]:
    """Return routes and waits that fit together, of most or all flights. A deadline may cut the passes."""
    net, noise = relaxation.net, np.random.default_rng(random.Random(seed).getrandbits(32))
    fixed, room = relaxation.paths.take(np.zeros(0, np.int64)), net.room.copy()
    free = np.ones(len(net.operator), bool)
    barred, left = net.barred.copy(), float(passes)
    while True:
        began = time.monotonic()
        paths, values = relaxation.paths, relaxation.values
        flight, leaves = (
            net.flight[paths.routes],
            net.start[net.first_event[paths.routes]] + paths.waits[:, 0],
        )
        # Early flights go first: what follows can still make room for itself by waiting.
        rank = (leaves - leaves.min()) / max(1, np.ptp(leaves)) - values * noise.uniform(1, 1.1, len(values))
        # The relaxation's paths ignore the battery.
        flyable = paths.waits[:, -1] - paths.waits[:, 0] <= net.battery[paths.routes]
        order = np.flatnonzero(free[flight] & flyable & (values > 1 - SURE))
        order = order[np.argsort(rank[order], kind="stable")]
        undecided = free.sum() - (values[order] > SURE).sum()
        quota, taken = np.inf if left < 1 else max(1, undecided * 1.5 / (left + 1)), []
        use = paths.cells(net).tocsc()
        for path in order.tolist():
            cells = use.indices[use.indptr[path] : use.indptr[path + 1]]
            take_off = paths.routes[path], paths.waits[path, 0]
            if quota > 0 and free[flight[path]] and not barred[take_off] and (room[cells] > 0).all():
                _bar(net, barred, *take_off)
                room[cells] -= 1
                free[flight[path]] = False
                quota -= values[path] <= SURE
                taken.append(path)
        fixed = fixed.join(paths.take(np.array(taken, np.int64)))
        if not free.any() or not taken or left < 1:
            return placed(net, fixed)
        relaxation = relaxation.around(fixed, room, barred)
        for _ in range(2):
            relaxation.improve(_STEPS, budget, tighten=False)
        left = 0 if budget.over() else min(left - 1, budget.left / (time.monotonic() - began + 1e-3) - 1)


def _bar(net: Network, barred: np.ndarray, route: int, wait: int) -> None:
    """Mark in `barred`, which is [route, wait], the take-offs that conflict with this one."""
    for k in range(net.first_conflict[route], net.first_conflict[route + 1]):
        begin, end = wait + net.conflict_low[k], wait + net.conflict_high[k] + 1
        barred[net.conflict_route[k], max(0, begin) : max(0, end)] = True
