"""Calls to CBC, with its habits tamed: it prints, and what it reports after a time-out may be wrong."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import mip
from mip.cbc import cbc_set_parameter

from tfmp.model.base import InputError
from tfmp.model.result import TOLERANCE

# CBC keeps global state, so one process runs one solve at a time.
_LOCK = threading.Lock()


class Answer(NamedTuple):
    """Whether the model holds a solution, and a lower bound on any solution under the cutoff."""

    found: bool
    bound: float


def new_model() -> mip.Model:
    """An empty, silent minimisation."""
    if not mip.cbc.has_cbc:
        raise InputError(
            "CBC could not be loaded. If this program also uses OR-Tools, whose copy of CBC clashes with it, "
            "use the two in separate processes. Otherwise run: pip install --force-reinstall cbcbox"
        )
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model


def suit_to_packing(model: mip.Model) -> None:
    """On programs of paths, probing and cliques do the work; preprocessing and dense cuts cost time."""
    model.preprocess = 0
    for generator in ("liftAndProjectCuts", "reduce2AndSplitCuts", "twoMirCuts"):
        cbc_set_parameter(model.solver, generator, "off")


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what C code prints. It mutes the whole process, so keep it short."""
    with _LOCK, open(os.devnull, "w") as sink:
        sys.stdout.flush()
        output = os.dup(1)
        try:
            os.dup2(sink.fileno(), 1)
            yield
        finally:
            os.dup2(output, 1)
            os.close(output)


def solve_integer(
    model: mip.Model,
    seconds: float,
    nodes: int = mip.INT_MAX,
    beat: float = math.inf,
    heuristics: bool = True,
) -> Answer:
    """Branch and cut, for solutions that cost less than `beat` by more than the tolerance."""
    cutoff = beat - TOLERANCE / 2 * max(1, beat) if beat < math.inf else beat
    model.max_mip_gap = TOLERANCE / 2
    if cutoff < math.inf:
        model.cutoff = cutoff
    if not heuristics:
        cbc_set_parameter(model.solver, "heur", "off")
    with _LOCK:
        began = time.monotonic()
        status = model.optimize(max_seconds=max(0.01, seconds), max_nodes=nodes)
    in_time = time.monotonic() - began < 0.95 * seconds
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return Answer(False, cutoff if in_time else -math.inf)
    found = status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
    bound, best = model.objective_bound, min(cutoff, model.objective_value if found else 1e30)
    if status == mip.OptimizationStatus.OPTIMAL and in_time:
        return Answer(True, min(bound, best))
    return Answer(found, bound if bound is not None and bound < best else -math.inf)
