"""The pieces of a capacity study that run in workers."""

import math
from collections import Counter

import numpy as np

from tfmp.analysis.explain import Explainer
from tfmp.execution.task import Row
from tfmp.model import Result, Scenario, Settings
from tfmp.model.base import FieldError
from tfmp.scenarios.naming import place_name
from tfmp.studies.capacity.traffic import ScalableTraffic, take_off_resources
from tfmp.studies.framework import arms
from tfmp.studies.framework.proofs import proof
from tfmp.studies.framework.rule_study import FIRST_FILED, OPTIMISED

# The label of the arm that is first filed with more take-off sites.
MORE_SITES = "more-sites"
AT_TAKE_OFF = "waiting_at_take_off"
# A pilot's rate is judged on about this many flights, from at most this many draws.
_PILOT_FLIGHTS, _PILOT_DRAWS = 800, 8


def pilot(traffic: ScalableTraffic, first_filed: Settings, target: float, ladder: list[float]) -> list[Row]:
    """Pick the first rates to try, from a few draws under first filed, which needs no search."""
    known: dict[int, float] = {}

    def delay(rung: int) -> float:
        if rung not in known:
            draws = range(min(_PILOT_DRAWS, math.ceil(_PILOT_FLIGHTS / traffic.flights(ladder[rung]))))
            rows = [one_rule(traffic, draw, ladder[rung], FIRST_FILED, first_filed)[0] for draw in draws]
            known[rung] = sum(row["mean_delay"] for row in rows) / len(rows)
        return known[rung]

    last = len(ladder) - 1
    rung = min(range(len(ladder)), key=lambda k: abs(ladder[k] - traffic.per_hour))
    while delay(rung) <= target:
        if rung == last:
            raise FieldError(
                "mean_delay",
                f"no traffic reaches {target:g} min: at {ladder[last]:,g} flights an hour, the "
                f"most that a study tries, the mean delay is about {delay(last):.2g} min",
            )
        rung = min(last, rung + (2 if delay(rung) < target / 5 else 1))
    while rung and delay(rung - 1) > target:
        rung -= 1
    if not rung:
        raise FieldError(
            "mean_delay",
            f"no traffic stays within {target:g} min: at {ladder[0]:,g} flights an hour the mean "
            f"delay is about {delay(0):.2g} min already",
        )
    # The light rate costs little, and shows the curve's shape.
    return [{"rates": sorted({ladder[max(0, rung - 5)], ladder[rung - 1], ladder[rung]})}]


def one_rule(traffic: ScalableTraffic, draw: int, rate: float, rule: str, settings: Settings) -> list[Row]:
    """Serve one draw at one rate under a rule that needs no search."""
    scenario, flown = traffic.draw(draw, rate)
    with arms.naming_the_draw(draw, f" at {rate:,g} flights an hour"):
        result = arms.serve(scenario, settings)
    return [{"draw": draw, "rule": rule, "rate": rate, "flown": flown} | _figures(traffic, scenario, result)]


def all_rules(traffic: ScalableTraffic, draw: int, rate: float, rules: dict[str, Settings]) -> list[Row]:
    """Solve one draw at one rate under every rule, and find where first filed makes flights wait."""
    scenario, flown = traffic.draw(draw, rate)
    with arms.naming_the_draw(draw, f" at {rate:,g} flights an hour"):
        results = arms.solve_arms(scenario, rules)
    rows = {
        rule: {"draw": draw, "rule": rule, "rate": rate, "flown": flown} | _figures(traffic, scenario, result)
        for rule, result in results.items()
    }
    # A search that was allowed more than the maximum delay may have taken it without needing it.
    searches = [rows[rule] for rule, settings in rules.items() if settings.rule.proves]
    if any(row["overloaded"] for row in searches):
        fits = not all(row["overloaded"] for row in rows.values())
        fits = fits or arms.solve(scenario, rules[OPTIMISED]).metrics is not None
        for row in searches:
            row["overloaded"] = int(not fits)
    rows[FIRST_FILED] |= _waiting(scenario, results[FIRST_FILED])
    return list(rows.values())


def _figures(traffic: ScalableTraffic, scenario: Scenario, result: Result) -> Row:
    rows = [row for f, row in zip(scenario.flights, result.flights) if traffic.measures(f.departure)]
    delays = [row.total_delay * scenario.step_minutes for row in rows] or [0]
    return {
        "mean_delay": sum(delays) / len(delays),
        "p95_delay": float(np.percentile(delays, 95)),
        arms.COST: sum(row.delay_cost for row in rows) / len(delays),
        "overloaded": int(arms.longest_delay(result) > scenario.max_delay),
        **proof(result),
    }


def _waiting(scenario: Scenario, result: Result) -> Row:
    """Return the steps waited by place, and the per cent of them that were for the take-off sites."""
    waited: Counter[str] = Counter()
    starts, at_take_off = take_off_resources(scenario), 0
    for resource, steps in Explainer(scenario, result).bottlenecks():
        if resource in starts:
            waited[f"at the take-off site {starts[resource]}"] += steps
            at_take_off += steps
        else:
            waited[place_name(scenario, resource)] += steps
    return {"waited": dict(waited), AT_TAKE_OFF: 100 * at_take_off / waited.total() if waited else None}
