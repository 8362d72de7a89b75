"""CBC is stopped between its steps, and not by its own time limit."""

import math
import random
import subprocess
import sys
import time

import mip
import pytest

from tfmp.solver.budget import Budget
from tfmp.solver.proof import cbc


def market_split():
    """A program that no branching finishes. Its optimum is 1, at the planted choice."""
    draw, model = random.Random(0), cbc.new_model()
    chosen = [model.add_var(var_type=mip.BINARY) for _ in range(70)]
    planted = [draw.randrange(2) for _ in chosen]
    model.add_var(lb=1, obj=1)
    for _ in range(8):
        weights = [draw.randrange(100) for _ in chosen]
        miss = model.add_var(obj=1) - model.add_var(obj=1)
        total = sum(weight * taken for weight, taken in zip(weights, planted))
        model.add_constr(mip.xsum(weight * var for weight, var in zip(weights, chosen)) + miss == total)
    return model


def test_a_stop_ends_a_search_that_has_no_time_limit_and_keeps_its_bound():
    asked = iter(range(10**6))
    answer = cbc.solve_integer(market_split(), Budget(stopped=lambda: next(asked) >= 5))
    assert answer.bound == pytest.approx(1)


def test_a_deadline_ends_a_search_before_cbcs_own_limit_can():
    budget = Budget(time.monotonic() + 0.3)
    assert cbc.solve_integer(market_split(), budget, patience=1e6).bound <= 1 + 1e-6


def report(**changes):
    fields = {"size": cbc.ffi.sizeof("tfmp_progress"), "kind": 1, "dual": 7.0, "has_bound": 1}
    return cbc.ffi.new("tfmp_progress *", fields | changes)


def test_a_report_with_more_fields_is_read():
    listener = cbc._ProgressListener(cbc.new_model(), Budget())
    listener.hear(None, report(size=200), None)
    assert listener.bound == 7


@pytest.mark.parametrize("fault", [{"size": 40}, {"size": 10**9}, {"kind": 9}, {"has_bound": 77}])
def test_a_report_of_another_layout_gives_no_bound_and_still_stops_the_search(fault):
    stop = []
    listener = cbc._ProgressListener(cbc.new_model(), Budget(stopped=lambda: bool(stop)))
    for progress in (report(), report(**fault), report()):
        assert not listener.hear(None, progress, None)
    stop.append(True)
    assert listener.hear(None, report(), None)
    assert listener.bound == -math.inf


def test_without_progress_reports_a_search_ends_at_its_time_limit_with_no_bound(monkeypatch):
    library = mip.cbc.cbclib

    class Older:
        def __getattr__(self, name):
            if name == "Cbc_setProgressCallback":
                raise AttributeError(name)
            return getattr(library, name)

    monkeypatch.setattr(mip.cbc, "cbclib", Older())
    assert cbc.solve_integer(market_split(), Budget(time.monotonic() + 0.05)).bound == -math.inf


def test_a_model_can_be_collected_while_cffi_holds_its_lock():
    script = """
import gc
from tfmp.solver.proof import cbc
gc.disable()
cbc.new_model()
with cbc.ffi._lock:
    gc.collect()
print("collected")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert done.stdout == "collected\n"
