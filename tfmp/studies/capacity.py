"""How much traffic can the sky carry within a target for the mean delay?"""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.analysis.explain import Explainer
from tfmp.execution.runner import Runner
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import InputError, Settings, limits
from tfmp.model.base import Real
from tfmp.model.schedule import requested
from tfmp.scenarios.naming import place_name
from tfmp.studies.framework import arms
from tfmp.studies.framework.draws import Days
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.study import ranking, series
from tfmp.studies.replay import Replay
from tfmp.studies.rules import RuleStudy

TARGET = 2.0
# The flights of the lightest and the heaviest day that is tried.
FEWEST_FLIGHTS, MOST_FLIGHTS = 2, 5000
# Flights an hour. Every study picks from one ladder, so that another target finds its draws in the cache.
_LADDER = [rung * 10**power / 1000 for power in range(8) for rung in (10, 12, 16, 20, 24, 32, 40, 48, 64, 80)]
_USUAL_RUNGS, _PILOT_FLIGHTS, _PLACES = 4, 100, 5
# Where flights leave from only a few sectors, the waiting for those is worth a sentence.
_AT_TAKE_OFF, _FEW_STARTS = "waiting_at_take_off", 24
_FIGURES = ("mean_delay", "p95_delay", arms.COST, "overloaded", "gap")


class CapacityStudy(RuleStudy):
    """Each rule's delay against traffic, on a range that crosses the target."""

    name: ClassVar[str] = "capacity"
    question: ClassVar[str] = "How much traffic can the sky carry?"
    effort: ClassVar[float] = 0.05

    # The target, in minutes.
    mean_delay: Real = Field(default=TARGET, gt=0)
    # Flights an hour, which the study picks.
    rates: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if self.mean_delay >= self.days.max_delay:
            raise ValueError(
                f"mean_delay: no traffic reaches a mean of {self.mean_delay:g} min, since no flight may be "
                f"more than {self.days.max_delay:g} min late; choose a lower target"
            )
        if len(self.ladder) < _USUAL_RUNGS:
            raise ValueError(
                f"this scenario's departures span {self.days.minutes / 1440:,.0f} days, too long to fill "
                f"with {MOST_FLIGHTS:,} flights; study a busy part of it"
            )
        return self

    @property
    def ladder(self) -> list[float]:
        """The rates that may be tried. A large scenario may at least be doubled."""
        most = min(limits.FLIGHTS, max(MOST_FLIGHTS, 2 * self.days.flights))
        return [r for r in _LADDER if FEWEST_FLIGHTS <= r * self.days.minutes / 60 <= most]

    @property
    def pieces(self) -> int:
        return 1 + self.draws * (len(self.rates) or _USUAL_RUNGS)

    @property
    def work(self) -> float:
        return 2 * self.draws * (sum(self.rates) * self.days.minutes / 60 or self.days.flights)

    def prepared(self, runner: Runner) -> Self:
        ((_, (found,)),) = runner.do([Job(_range, (self.days, self.mean_delay, self.ladder))])
        return self.replace(rates=found["rates"])

    def jobs(self, draw: int) -> list[Job]:
        return [Job(_day, (self.days, draw, rate, self.rules)) for rate in self.rates]

    def extended(self, sample: Sample) -> Self | None:
        curves = [self._curve(arm) for arm in sample.by("rule").values()]
        ladder, rates = self.ladder, list(self.rates)
        if any(curve[self.rates[0]] > self.mean_delay for curve in curves):
            rates += [rate for rate in ladder if rate < self.rates[0]][-1:]
        if any(max(curve.values()) <= self.mean_delay for curve in curves):
            rates += [rate for rate in ladder if rate > self.rates[-1]][:1]
        try:
            return self.replace(rates=sorted(rates)) if len(rates) > len(self.rates) else None
        except InputError:  # Past the limit of work. The sentences then say "more than".
            return None

    def findings(self, sample: Sample) -> dict[str, Any]:
        names, by_rule = self.names, sample.by("rule")
        cells = {rule: arm.by("flights_per_hour") for rule, arm in by_rule.items()}
        carried = {rule: crossing(arm, self.mean_delay) for rule, arm in cells.items()}
        table = [
            {"rule": rule, "flights_per_hour": rate, "draws": arm.draws}
            | arm.means(_FIGURES)
            | columns({"carries": Estimate.of(carried[rule].values())})
            for rule, by_rate in cells.items()
            for rate, arm in by_rate.items()
        ]
        shown = [
            {
                "Rule": names[rule],
                "Carries (flights an hour)": self._amount(by_rule[rule], carried[rule], "").removeprefix(
                    "about "
                ),
            }
            | {f"Delay at {rate:,g} (min)": _cell(arm) for rate, arm in by_rate.items()}
            for rule, by_rate in cells.items()
        ]

        def chart(title: str, figure: str, axis: str, target: float | None = None) -> Chart:
            curves = tuple(
                series(names[rule], {rate: arm.mean(figure) for rate, arm in by_rate.items()}, rule)
                for rule, by_rate in cells.items()
            )
            traffic = "Flights an hour, all operators"
            return Chart(
                title=title, kind="lines", x_title=traffic, y_title=axis, series=curves, target=target
            )

        charts = [
            chart("Delay against traffic", "mean_delay", "Mean delay (min a flight)", self.mean_delay),
            ranking(
                f"What each rule carries within {self.mean_delay:g} min",
                "Flights an hour",
                ((names[rule], Estimate.of(arm.values()), rule) for rule, arm in carried.items() if arm),
            ),
            chart("The unluckiest flights", "p95_delay", "95th percentile of delay (min)"),
        ]
        sentences = self._sentences(by_rule, carried)
        # The places are those of the heaviest traffic that is still within the target.
        curve = self._curve(by_rule["fcfs"])
        rate = max(
            (rate for rate, delay in curve.items() if 0 < delay <= self.mean_delay), default=self.rates[-1]
        )
        if places := _places(cells["fcfs"][rate]):
            named = [f"{place} ({share.text('%', 0)})" for place, share in list(places.items())[:3]]
            sentences.append(
                f"The sky fills first {'; then '.join(named)}. Those are shares of all waiting at {rate:,g} "
                "flights an hour, first come, first served."
            )
            if (taken := cells["fcfs"][rate].mean(_AT_TAKE_OFF)).draws:
                sentences[-1] += f" The sectors where flights take off have {taken.text('%', 0)} of it."
            bars = ((place[0].upper() + place[1:], share, "fcfs") for place, share in places.items())
            charts.insert(2, ranking("Where the sky fills first", "Share of all waiting (%)", bars))
        found = self.shared_findings(sample, mean_delay=self.mean_delay)
        scaled = (
            "Every warehouse's rate is scaled alike."
            if self.days.recipe
            else "Lighter traffic keeps a random part of the flights; heavier traffic repeats them, shifted."
        )
        found["method"].insert(
            1,
            f"{scaled} The sky starts empty and flights ask to leave for {self.days.minutes:g} min; a longer "
            "rush would carry less. What a rule carries is where the straight line between two of its means "
            "meets the target, and its interval is that of the delay there, divided by the line's slope.",
        )
        return found | {
            "sentences": sentences,
            "charts": charts,
            "shown": Table.of(shown),
            "table": Table.of(table),
        }

    def _sentences(self, by_rule: dict[str, Sample], carried: dict[str, dict[int, float]]) -> list[str]:
        def amount(rule: str, unit: str = "") -> str:
            return self._amount(by_rule[rule], carried[rule], unit)

        sentences = [
            f"First come, first served carries {amount('fcfs', ' flights an hour')} within a mean delay of "
            f"{self.mean_delay:g} min; optimising carries {amount('optimised')}."
        ]
        if carried["fcfs"] and carried["optimised"]:
            gain = Estimate.of(carried["optimised"][k] - rate for k, rate in carried["fcfs"].items())
            sentences.append(
                f"On the same days, optimising gives {gain.difference(' flights an hour', 'capacity', 0)}."
            )
        sentences.append(
            f"First filed carries {amount('first-filed')}, with a booking window "
            f"{amount('first-filed-window')}, and optimising with fairness {amount('optimised-fair')}. The "
            f"scenario as it stands has {self.days.per_hour:,.0f}."
        )
        for rule, arm in by_rule.items():
            below = [rate for rate, delay in self._curve(arm).items() if delay <= self.mean_delay]
            if below and (count := sum(arm.where(flights_per_hour=below[-1]).values("overloaded").values())):
                sentences.append(
                    f"{self.names[rule]} is overloaded in {count:g} of {arm.draws} draws at {below[-1]:,g} "
                    f"an hour already: some flight is more than {self.days.max_delay:g} min late."
                )
        return sentences

    def _amount(self, rule: Sample, carried: dict[int, float], unit: str) -> str:
        mean, margin, _ = Estimate.of(carried.values())
        if mean is None:
            low = self._curve(rule)[self.rates[0]] > self.mean_delay
            return f"fewer than {self.rates[0]:,g}{unit}" if low else f"more than {self.rates[-1]:,g}{unit}"
        digits = 0 if mean >= 10 else 1
        ends = (
            "" if margin is None else f" ({max(0, mean - margin):,.{digits}f} to {mean + margin:,.{digits}f})"
        )
        return f"about {mean:,.{digits}f}{unit}{ends}"

    @staticmethod
    def _curve(rule: Sample) -> dict[float, float]:
        return {rate: arm.mean("mean_delay").mean or 0 for rate, arm in rule.by("flights_per_hour").items()}


def crossing(by_rate: Mapping[float, Sample], target: float) -> dict[int, float]:
    """Return the rate at which the mean delay first passes the target, as one value to a draw; or nothing.

    Each draw moves the crossing by its own delay there, over the slope (the delta method). The values' mean
    is the crossing, and they give its interval and paired differences as any other figure does.
    """
    for (light, below), (heavy, above) in pairwise(by_rate.items()):
        low, high = (arm.mean("mean_delay").mean or 0 for arm in (below, above))
        if low > target:
            break
        if high > target:
            part, run = (target - low) / (high - low), (heavy - light) / (high - low)
            more = above.values("mean_delay")
            return {
                draw: light + part * (heavy - light) - run * (delay + part * (more[draw] - delay) - target)
                for draw, delay in below.values("mean_delay").items()
            }
    return {}


def _cell(arm: Sample) -> str:
    count = sum(arm.values("overloaded").values())
    delay = arm.mean("mean_delay").text()
    return f"{delay}, {count:g} overloaded" if count else delay


def _places(arm: Sample) -> dict[str, Estimate]:
    """Return the places that are most waited for, with their per cent of the waiting."""
    days = [Counter[str](row["waited"]) for row in arm.rows if row["waited"]]
    shares = {
        place: Estimate.of(100 * day[place] / day.total() for day in days)
        for place in sorted(set().union(*days))
    }
    return dict(sorted(shares.items(), key=lambda pair: -(pair[1].mean or 0))[:_PLACES])


def _range(days: Days, target: float, ladder: list[float]) -> list[Row]:
    """Pick rates about the target with no solver: each flight waits on the ground for a clear way."""
    known: dict[int, float] = {}

    def delay(rung: int) -> float:
        if rung not in known:
            draws = min(8, math.ceil(_PILOT_FLIGHTS / (ladder[rung] * days.minutes / 60)))
            waits: list[float] = []
            for day in (days.draw(k, ladder[rung]) for k in range(draws)):
                replay = Replay(day, [requested(flight) for flight in day.flights], day.buffer)
                waits += (w for w in replay.waits([0] * len(day.flights)) if w < math.inf)
            known[rung] = days.step_minutes * sum(waits) / max(1, len(waits))
        return known[rung]

    last = len(ladder) - 1
    rung = min(range(len(ladder)), key=lambda k: abs(ladder[k] - days.per_hour))
    while delay(rung) <= target:
        if rung == last:
            raise InputError(
                f"mean_delay: no traffic reaches {target:g} min: at {ladder[last]:,g} flights an hour, the "
                f"most that a study tries, the mean delay is about {delay(last):.2g} min"
            )
        rung = min(last, rung + (3 if delay(rung) < target / 4 else 1))
    while rung and delay(rung - 1) > target:
        rung -= 1
    if not rung:
        raise InputError(
            f"mean_delay: no traffic stays within {target:g} min: at {ladder[0]:,g} flights an hour the mean "
            f"delay is about {delay(0):.2g} min already"
        )
    # Rules tend to do better than waiting on the ground alone, so they cross near this rung or above it.
    return [{"rates": ladder[rung - 1 : rung - 1 + _USUAL_RUNGS]}]


def _day(days: Days, draw: int, rate: float, rules: dict[str, Settings]) -> list[Row]:
    scenario, results = arms.solve_day(days, draw, rules, rate)
    rows = {
        rule: {"draw": draw, "rule": rule, "flights_per_hour": rate} | arms.figures(scenario, result)
        for rule, result in results.items()
    }
    # A search that was allowed more than the maximum delay may have taken it without needing it.
    searches = [rows[rule] for rule, settings in rules.items() if settings.rule.optimises]
    if any(row["overloaded"] for row in searches):
        fits = (
            not all(row["overloaded"] for row in rows.values())
            or arms.solve(scenario, rules["optimised"]).metrics
        )
        for row in searches:
            row["overloaded"] = int(not fits)
    waited: Counter[str] = Counter()
    starts, at_start = {("sector", flight.route[0][0]) for flight in scenario.flights}, 0
    for resource, steps in Explainer(scenario, results["fcfs"]).bottlenecks():
        waited[place_name(scenario, resource)] += steps
        if resource in starts:
            at_start += steps
    if waited and len(starts) <= _FEW_STARTS:
        rows["fcfs"][_AT_TAKE_OFF] = 100 * at_start / waited.total()
    rows["fcfs"]["waited"] = dict(waited)
    return list(rows.values())
