"""CBC is stopped between its steps, and not by its own time limit."""

import random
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
