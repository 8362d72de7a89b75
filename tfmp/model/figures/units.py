"""The delay cost and λ in minutes, as people see them. Settings, results, files and links hold steps.

With m minutes to a step, a delay cost of c in steps is c·m^(1+ε) in minutes. A penalty of p is p·m^d, where
d is 0 for a count, 1 for a time, and 1+ε for a time that is raised to that power. So λ in steps chooses the
same schedules as λ·m^(1+ε−d) in minutes. At 60 s steps nothing changes.
"""

import math
from typing import Any

from tfmp.model.objectives import OBJECTIVES
from tfmp.model.result import Result
from tfmp.model.scenario import Scenario
from tfmp.model.settings import MOST_WEIGHT, Settings


def cost_scale(scenario: Scenario, settings: Settings) -> float:
    """Return the factor that turns a delay cost, an objective or a bound from steps into minutes."""
    return scenario.step_minutes ** (1 + settings.epsilon)


def cost_in_minutes(scenario: Scenario, result: Result) -> float:
    """Return a solved result's total delay cost, with its delays counted in minutes."""
    return result.totals.total_delay_cost * cost_scale(scenario, result.settings)


def weight_in_minutes(scenario: Scenario, settings: Settings) -> float:
    """Return λ as the slider shows it: the delay cost in minutes that one unit of unfairness is worth."""
    scale = _weight_scale(scenario, settings)
    return settings.weight if scale == 1 else _tidy(settings.weight * scale)


def weight_text(scenario: Scenario, settings: Settings) -> str:
    """Return λ in minutes for a sentence, as in 'λ = 0.4'."""
    return f"λ = {weight_label(weight_in_minutes(scenario, settings))}"


def weight_label(minutes: float) -> str:
    """Write a λ as it was typed. One that a change of units gave many digits is rounded to two."""
    return f"{minutes if math.isclose(_rounded(minutes, 3), minutes) else _rounded(minutes, 2):,g}"


def with_weight(scenario: Scenario, settings: Settings, minutes: float) -> Settings:
    """Return these settings with a λ that is given in minutes."""
    scale = _weight_scale(scenario, settings)
    return settings.replace(weight=minutes if scale == 1 else min(_tidy(minutes / scale), MOST_WEIGHT))


def keeping_weight(scenario: Scenario, settings: Settings, **changes: Any) -> Settings:
    """Return changed settings whose λ is the same in minutes, which ε or another measure would alter."""
    changed = settings.replace(**changes)
    if _weight_scale(scenario, changed) == _weight_scale(scenario, settings):
        return changed
    return with_weight(scenario, changed, weight_in_minutes(scenario, settings))


def _weight_scale(scenario: Scenario, settings: Settings) -> float:
    power = 1 + settings.epsilon
    return scenario.step_minutes ** (power - OBJECTIVES[settings.fairness].degree(power))


def _tidy(value: float) -> float:
    """Round off what converting adds, so that 0.4 comes back as 0.4 and a link stays short."""
    short = _rounded(value, 4)
    return short if math.isclose(short, value, rel_tol=1e-6) else _rounded(value, 8)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
