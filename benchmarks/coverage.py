"""How often the capacity's 95% interval holds the rate that a very long run keeps up.

Thousands of studies are too many for the solver, so a compiled queue stands in for the rule: in order of
departure, each flight waits on the ground until its sectors are free. The routes are those of `low`. The
warm-up, the choice of rates, the crossing and its interval are the study's.
"""

from itertools import product

import numpy as np
from numba import njit
from numpy.typing import NDArray

import tfmp
from benchmarks.common import Row
from tfmp.model.schedule import requested, uses
from tfmp.studies.capacity.crossing import crossing
from tfmp.studies.capacity.study import CapacityStudy
from tfmp.studies.framework.rule_study import FIRST_FILED
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.sampler import Sampler

Ints = NDArray[np.int64]
_STUDIES, _DRAWS, _TARGETS = 300, (10,), (2, 5)
_LONG_RUN_MINUTES, _LONG_WARM_UP = 1_000_000, 10_000
# Routes to a depot, and the steps that the table of taken sectors remembers.
_ROUTES, _MEMORY = 400, 1024


def run() -> list[Row]:
    """No two studies of a row share a draw, so its share is good to about 3 points."""
    routes, rows = _routes(), []
    truths = {target: _long_run_capacity(routes, target) for target in _TARGETS}
    for target, draws in product(_TARGETS, _DRAWS):
        found = [_study(routes, target, range(k * draws, (k + 1) * draws)) for k in range(_STUDIES)]
        truth = truths[target]
        held = np.mean([abs((mean or 0) - truth) <= (margin or 0) for mean, margin, _ in found])
        mean, margin = np.array(found, float).mean(axis=0)[:2]
        rows.append(
            (
                f"Capacity within {target} min, {draws} draws: intervals that hold the long run's",
                f"{held:.1%} (long run {truth:.1f} an hour; studies {mean:.1f} ± {margin:.1f})",
            )
        )
    return rows


def _study(routes: Ints, target: float, seeds: range) -> Estimate:
    """Return what one study finds, widening and refining its rates as it does with the solver."""
    study = CapacityStudy(sampler=Sampler.of("low"), draws=len(seeds), mean_delay=target, rates=(120, 160))
    period = study.traffic.start, study.traffic.end
    known: dict[float, list[dict[str, object]]] = {}
    wider: CapacityStudy | None = study
    while wider:
        for rate in set(wider.rates) - known.keys():
            labels = {"rule": FIRST_FILED, "rate": rate, "flown": 1}
            known[rate] = [
                labels | {"draw": k, "mean_delay": _mean_delay(routes, rate, *period, k)} for k in seeds
            ]
        sample = Sample([row for rows in known.values() for row in rows])
        wider = wider.extended(sample)
    found = crossing(sample.by("rate"), target)
    assert found
    return found.estimate


def _long_run_capacity(routes: Ints, target: float) -> float:
    """Return the rate at which one very long run has the target's mean delay, by bisection."""
    light, heavy = 100.0, 180.0
    while heavy - light > 0.1:
        rate = (light + heavy) / 2
        if _mean_delay(routes, rate, _LONG_WARM_UP, _LONG_RUN_MINUTES, 10**6) > target:
            heavy = rate
        else:
            light = rate
    return (light + heavy) / 2


def _routes() -> Ints:
    """Return [depot, route, step]: the flight's sector, numbered from 1, or 0 once it has landed."""
    scenario, numbers = tfmp.toulouse(minutes=3 * _ROUTES), dict[str, int]()
    routes = np.zeros((len(scenario.operators), _ROUTES, max(f.duration for f in scenario.flights)), np.int64)
    for depot, operator in enumerate(scenario.operators):
        for k, flight in enumerate([f for f in scenario.flights if f.operator == operator][:_ROUTES]):
            for (kind, name), start, end, *_ in uses(flight, requested(flight)):
                if kind == "sector":
                    steps = slice(start - flight.departure, end - flight.departure)
                    routes[depot, k, steps] = numbers.setdefault(name, len(numbers) + 1)
    return routes


@njit
def _mean_delay(routes: Ints, rate: float, start: int, end: int, seed: int) -> float:
    """Return the mean wait of the flights that ask to leave from `start` to `end`, at one drone to a sector.

    As with the generator, a seed gives the same flights at every rate, closer together or further apart.
    """
    np.random.seed(seed)
    # The step for which each sector was last taken, at that step's place in a ring.
    taken = np.full((routes.max() + 1, _MEMORY), -1, np.int32)
    minute, waited, flights = np.random.exponential(60 / rate), 0, 0
    while minute < end:
        route = routes[np.random.randint(routes.shape[0]), np.random.randint(routes.shape[1])]
        leaves, k = int(minute), 0
        while k < len(route) and route[k]:
            if taken[route[k], (leaves + k) % _MEMORY] == leaves + k:
                leaves, k = leaves + 1, 0
            else:
                k += 1
        for step in range(k):
            taken[route[step], (leaves + step) % _MEMORY] = leaves + step
        if minute >= start:
            waited, flights = waited + leaves - int(minute), flights + 1
        minute += np.random.exponential(60 / rate)
    return waited / flights
