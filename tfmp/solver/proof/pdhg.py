"""Approximate solutions of a linear program, by the primal-dual hybrid gradient method (PDHG).

It needs only products with the matrix, starts well from any point, and gives usable duals long before a
simplex method has finished. Halpern's anchoring with reflection follows Lu and Yang (arXiv 2407.16144),
and the step sizes Pock and Chambolle (ICCV 2011).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tfmp.solver.network import Floats


class LinearProgram(NamedTuple):
    """Minimise cost @ x with matrix @ x ≤ limit and 0 ≤ x ≤ most. The first rows are equalities."""

    cost: Floats
    most: Floats
    matrix: sparse.csr_array
    limit: Floats
    equalities: int


def improved(
    lp: LinearProgram, x: Floats, y: Floats, balance: float, steps: int, over: Callable[[], bool]
) -> tuple[Floats, Floats]:
    """Return the primal x and the duals y after some steps. `balance` is the primal weight, about |y|/|x|."""
    size, equal = abs(lp.matrix), np.arange(len(y)) < lp.equalities
    # Rows with large terms are scaled down, or they would shorten the steps of all their columns.
    scale = np.where(equal, 1, (size.sum(axis=1) / np.maximum(1e-9, (size * size).sum(axis=1))).clip(1e-3, 1))
    tau = 1 / balance / np.maximum(1e-3, size.T @ scale)
    sigma = balance * scale / np.maximum(1e-3, size.sum(axis=1))
    forward = (sparse.diags_array(sigma) @ lp.matrix).astype(np.float32)
    backward = (lp.matrix @ sparse.diags_array(tau)).T.tocsr().astype(np.float32)
    cost, limit, most, least, x0, y0, zero = (
        a.astype(np.float32)
        for a in (tau * lp.cost, sigma * lp.limit, lp.most, np.where(equal, -np.inf, 0), x, y, 0 * x)
    )
    x = x1 = x0
    y = y1 = y0
    for step in range(steps):
        if step % 20 == 19 and over():
            break
        x1 = np.minimum(np.maximum(x - cost - backward @ y, zero), most)
        x = x1 + x1 - x
        y1 = np.maximum(y + forward @ x - limit, least)
        y = y1 + y1 - y
        pull = np.float32(1 / (step + 2))
        x += pull * (x0 - x)
        y += pull * (y0 - y)
    return x1.astype(float), y1.astype(float)
