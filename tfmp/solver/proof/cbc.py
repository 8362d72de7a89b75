"""Calls to CBC, with guards for its habits: it prints, and what it reports after a time-out may be wrong.

It heeds a stop only between steps, which can take seconds, so it runs in a thread that can be abandoned. The
command line exits without that thread, and the dashboard replaces the worker. A fault in CBC ends the
process. So does an empty constraint, which is why models check those and leave them out.
"""

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import mip
from mip.cbc import cbc_set_parameter, ffi

from tfmp.model.base import InputError
from tfmp.model.result import TOLERANCE
from tfmp.solver.budget import Budget

# CBC keeps global state, so one process runs one solve at a time.
_LOCK = threading.Lock()
# CBC may act on its own time limit this many seconds early.
_MARGIN = 0.1
# python-mip does not wrap the progress reports of CBC's C interface. The last of them is of this kind.
_FINAL = 3
# A report begins with its size in bytes. A larger number than this is not a size.
_LARGEST_REPORT = 1024
ffi.cdef("""
    typedef struct {
        int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound;
        const char *source;
    } tfmp_progress;
    typedef int (*tfmp_listener)(void *, const tfmp_progress *, void *);
    void Cbc_setProgressCallback(void *, tfmp_listener, void *);
""")
if mip.cbc.has_cbc:
    # cffi looks up each function once, under a lock. The collector may delete an old model while that lock is
    # held, and would then wait for it for ever. So the function that deletes a model is looked up now.
    getattr(mip.cbc.cbclib, "Cbc_deleteModel")  # noqa: B009


class CbcOutcome(NamedTuple):
    """Whether the model holds a solution, and a lower bound on any solution under the cutoff."""

    found: bool
    bound: float


def require() -> None:
    """Say what to do if CBC could not be loaded."""
    if not mip.cbc.has_cbc:
        raise InputError(
            "CBC could not be loaded. If this program also uses OR-Tools, whose copy of CBC clashes with it, "
            "use the two in separate processes. Otherwise run: pip install --force-reinstall cbcbox"
        )


def new_model() -> mip.Model:
    """Return an empty, silent minimisation."""
    require()
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model


def suit_to_packing(model: mip.Model) -> None:
    """Turn off preprocessing and dense cuts. On programs of paths they only cost time."""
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
    budget: Budget,
    nodes: int = mip.INT_MAX,
    beat: float = math.inf,
    heuristics: bool = True,
    patience: float = 0,
) -> CbcOutcome:
    """Branch and cut, for solutions that cost less than `beat` by more than the tolerance.

    When the budget is over, CBC is asked to stop between two of its steps. Its own time limit, `patience`
    seconds later, breaks into a step: that spoils its bound, and has been seen to crash it.
    """
    cutoff = beat - TOLERANCE / 2 * max(1, beat) if beat < math.inf else beat
    model.max_mip_gap = TOLERANCE / 2
    if cutoff < math.inf:
        model.cutoff = cutoff
    if not heuristics:
        cbc_set_parameter(model.solver, "heur", "off")
    with _LOCK:
        listener = _ProgressListener(model, budget)
        status = model.optimize(max_seconds=max(0.01, budget.left + patience), max_nodes=nodes)
    found = status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
    best = min(cutoff, model.objective_value if found else 1e30)
    if listener.stopped or budget.left + patience < _MARGIN:
        return CbcOutcome(found, listener.bound if listener.bound < best else -math.inf)
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return CbcOutcome(False, cutoff)
    bound = model.objective_bound
    if status == mip.OptimizationStatus.OPTIMAL:
        return CbcOutcome(True, min(bound, best))
    return CbcOutcome(found, bound if bound is not None and bound < best else -math.inf)


class _ProgressListener:
    """Keeps the bound that a search proved in time, and stops the search when the budget is over.

    If this CBC has no progress reports, or lays them out in another way, none is read. A search that is cut
    short then gives no bound.
    """

    def __init__(self, model: mip.Model, budget: Budget) -> None:
        self.bound, self.stopped, self._budget = -math.inf, False, budget
        self._trusted = True
        self._callback = ffi.callback("tfmp_listener", self.hear)
        if register := getattr(mip.cbc.cbclib, "Cbc_setProgressCallback", None):
            cbc_set_parameter(model.solver, "progressInterval", "0.02")
            register(model.solver._model, self._callback, ffi.NULL)

    def hear(self, model: object, progress: Any, data: object) -> int:
        """Take one report, and return whether CBC should stop."""
        self._trusted = self._trusted and _is_as_declared(progress)
        if not self._trusted:
            self.bound, self.stopped = -math.inf, self.stopped or self._budget.over()
        elif progress.kind != _FINAL and not self.stopped:
            self.stopped = self._budget.over()
            if progress.has_bound and self._budget.left > _MARGIN:
                self.bound = progress.dual
        return self.stopped


def _is_as_declared(progress: Any) -> bool:
    """Return whether a report has the layout of `tfmp_progress`. CBC may append fields, but not move them."""
    if progress == ffi.NULL or not ffi.sizeof("tfmp_progress") <= progress.size <= _LARGEST_REPORT:
        return False
    flags_are_boolean = {progress.has_incumbent, progress.has_bound} <= {0, 1}
    return (
        flags_are_boolean and 0 <= progress.kind <= _FINAL and progress.nodes >= 0 and progress.seconds >= 0
    )
