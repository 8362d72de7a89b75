"""Work that depends on the scenario alone is done once, however many pages and reruns ask for it."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from tfmp.model import Geometry, Scenario

T = TypeVar("T")
S = TypeVar("S", Scenario, Geometry)


def per_scenario(function: Callable[[S], T]) -> Callable[[S], T]:
    """Keep each answer for as long as its scenario or map lives. Callers must not change it."""
    known: dict[int, T] = {}

    @wraps(function)
    def remembered(scenario: S) -> T:
        if (key := id(scenario)) not in known:
            known[key] = function(scenario)
            weakref.finalize(scenario, known.pop, key, None)
        return known[key]

    return remembered
