import pytest

from tests.samples import FAIRNESS, flight, scenario, schedule
from tfmp import Settings
from tfmp.model.checks.gate import checked_result
from tfmp.model.figures import units


def overtaken(per_minute):
    """The same waiting in minutes, at any step: a quick flight passes a slow one, which waits 3 min."""
    slow, quick = flight("slow", 0, "A" * 2 * per_minute), flight("quick", per_minute, "A" * per_minute)
    case = scenario(slow, quick, step_seconds=60 // per_minute, max_delay=60)
    return case, schedule(slow=[3 * per_minute, 5 * per_minute], quick=[per_minute, 2 * per_minute])


@pytest.mark.parametrize("fairness", FAIRNESS)
@pytest.mark.parametrize("per_minute", [2, 6])
def test_the_same_waiting_and_slider_give_the_same_cost_and_objective_at_any_step(fairness, per_minute):
    def in_minutes(case, plans):
        settings = units.with_weight(case, Settings(fairness=fairness, epsilon=0.3), 0.4)
        result = checked_result(case, settings, plans)
        assert units.weight_in_minutes(case, settings) == 0.4
        return units.cost_in_minutes(case, result), result.objective * units.cost_scale(case, settings)

    cost, objective = in_minutes(*overtaken(1))
    assert cost == pytest.approx(3**1.3) and (objective > cost or fairness == "none")
    assert in_minutes(*overtaken(per_minute)) == pytest.approx((cost, objective))


def test_the_slider_stays_where_it_is_when_epsilon_or_the_measure_changes():
    case, _ = overtaken(2)
    settings = units.with_weight(case, Settings(fairness="reversals"), 0.4)
    for change in ({"epsilon": 0.5}, {"fairness": "time-order"}, {"fairness": "none"}):
        settings = units.keeping_weight(case, settings, **change)
        assert units.weight_text(case, settings) == "λ = 0.4"
