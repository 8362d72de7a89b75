"""A rule's entry leads to its function."""

import pytest

import tfmp
from tfmp.model.rules import RULES, compared_rules
from tfmp.solver import queueing
from tfmp.solver.batch import Outcome

SCENARIO = tfmp.toulouse(rate=20, seed=5, minutes=8)


def last_come(batch, budget, hints):
    return Outcome(queueing.serve(batch, budget, lambda flight: -flight.departure))


@pytest.mark.parametrize("function", ["", "tfmp.solver.rules:absent", "absent:serve"])
def test_a_rule_with_no_function_is_an_error(monkeypatch, function):
    monkeypatch.setitem(RULES, "first-filed", RULES["first-filed"]._replace(function=function))
    with pytest.raises(NotImplementedError, match="First filed, first served"):
        tfmp.solve(SCENARIO, tfmp.Settings(method="first-filed"))


@pytest.mark.parametrize("horizon", [None, 4])
def test_the_function_in_the_entry_makes_the_schedule(monkeypatch, horizon):
    settings = tfmp.Settings(method="fcfs", horizon=horizon)
    usual = tfmp.solve(SCENARIO, settings)
    entry = RULES["fcfs"]._replace(function=f"{__name__}:last_come", quick_batches=False)
    monkeypatch.setitem(RULES, "fcfs", entry)
    reversed_queue = tfmp.solve(SCENARIO, settings)
    assert reversed_queue.metrics.reversals > usual.metrics.reversals


def test_studies_compare_a_new_rule_among_its_kind(monkeypatch):
    monkeypatch.setitem(RULES, "last-come", RULES["fcfs"])
    assert compared_rules() == ["first-filed", "fcfs", "last-come", "live", "auto"]
