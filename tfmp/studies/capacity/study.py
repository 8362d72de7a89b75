"""The capacity study: which rates it tries under each rule."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.execution.runner import Runner
from tfmp.execution.task import Job, Row
from tfmp.model import InputError, limits
from tfmp.model.base import FieldError, Real, Whole
from tfmp.model.caching import cached_property
from tfmp.scenarios.generator import PRESETS
from tfmp.studies.capacity import jobs
from tfmp.studies.capacity.crossing import LADDER, crossing, delay, next_rates
from tfmp.studies.capacity.findings import Findings
from tfmp.studies.capacity.jobs import MORE_SITES
from tfmp.studies.capacity.traffic import ScalableTraffic
from tfmp.studies.framework.grid_check import GridCheck, moved_sampler
from tfmp.studies.framework.rule_study import FIRST_FILED, RuleStudy
from tfmp.studies.framework.sample import Sample

TARGET = 2.0
# The flights of the lightest and the heaviest draw that is tried.
FEWEST_FLIGHTS, MOST_FLIGHTS = 2, 10_000
# About how many rates a study tries, and how many searches it makes at each.
_USUAL_RATES, _SEARCHES = 4, 2
# Its draws last for hours, so fewer than usual are repeated on a moved grid.
_GRID_DRAWS = 2


class CapacityStudy(RuleStudy):
    """Each rule's delay against traffic, on a range that crosses the target."""

    name: ClassVar[str] = "capacity"
    question: ClassVar[str] = "How much traffic can be carried?"
    effort: ClassVar[float] = 0.05

    # The target, in minutes.
    mean_delay: Real = Field(default=TARGET, gt=0)
    # The minutes of a rush of generated traffic. With none, the traffic goes on hour after hour.
    rush: Whole | None = Field(default=None, ge=1)
    # Flights an hour, which the study picks: for all the rules, and for first filed with more take-off sites.
    rates: tuple[float, ...] = ()
    more_sites_rates: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if self.mean_delay >= self.sampler.max_delay:
            raise FieldError(
                "mean_delay",
                f"no traffic reaches a mean of {self.mean_delay:g} min, since no flight may be "
                f"more than {self.sampler.max_delay:g} min late; choose a lower target",
            )
        return self

    @cached_property
    def traffic(self) -> ScalableTraffic:
        """The draws that are scaled, and the part of each that is measured."""
        if not self.sampler.recipe:
            return ScalableTraffic.busiest_hour(self.sampler.first)
        if self.rush:
            return ScalableTraffic.rush(self.sampler, self.rush)
        return ScalableTraffic.sustained(self.sampler, self.mean_delay)

    @cached_property
    def more_sites(self) -> ScalableTraffic:
        """The same traffic with more take-off sites."""
        return self.traffic.with_more_sites()

    @property
    def ladder(self) -> list[float]:
        """The rates that may be tried. A large scenario may at least be doubled."""
        most = min(limits.FLIGHTS, max(MOST_FLIGHTS, 2 * self.traffic.sampler.flights))
        return [rate for rate in LADDER if FEWEST_FLIGHTS <= self.traffic.flights(rate) <= most]

    @property
    def pieces(self) -> int:
        return 1 + self.draws * 2 * _USUAL_RATES

    @property
    def work(self) -> float:
        if not self.sampler.flights or self.mean_delay >= self.sampler.max_delay:
            return 0  # The study is refused for a better reason than its size.
        return _SEARCHES * self.draws * self.traffic.flights(sum(self.rates) or self.traffic.per_hour)

    def prepared(self, runner: Runner) -> Self:
        pilot = Job(jobs.pilot, (self.traffic, self.rules[FIRST_FILED], self.mean_delay, self.ladder))
        ((_, (found,)),) = runner.do([pilot])
        return self.replace(rates=found["rates"])

    def jobs(self, draw: int) -> list[Job]:
        rules = self.rules
        return [
            *(Job(jobs.all_rules, (self.traffic, draw, rate, rules)) for rate in self.rates),
            *(
                Job(jobs.one_rule, (self.more_sites, draw, rate, MORE_SITES, rules[FIRST_FILED]))
                for rate in self.more_sites_rates
            ),
        ]

    def extended(self, sample: Sample) -> Self | None:
        rates, more_sites = set(self.rates), set(self.more_sites_rates)
        for rule, arm in sample.by("rule").items():
            tried = more_sites if rule == MORE_SITES else rates
            tried.update(next_rates(arm.by("rate"), self.mean_delay, self.ladder))
        if not more_sites and self._findings(sample).depots_are_the_limit:
            # More room in a sector does nothing for drones that must keep their distance.
            more_sites = set() if self.more_sites.doubled and self.sampler.separation else {self.rates[-1]}
        if (rates, more_sites) == (set(self.rates), set(self.more_sites_rates)):
            return None
        try:
            return self.replace(rates=sorted(rates), more_sites_rates=sorted(more_sites))
        except InputError:  # Past the limit of work. The sentences then say "more than".
            return None

    def grid_check(self, sample: Sample) -> GridCheck | None:
        """Serve the rate just past the crossing again, and move the crossing along the curve's power law."""
        curve = sample.where(rule=FIRST_FILED).by("rate")
        found = crossing(curve, self.mean_delay)
        if not (self.sampler.has_sectors and found and (low := delay(curve[found.light]))):
            return None
        high, draws = delay(curve[found.heavy]), min(self.draws, _GRID_DRAWS)
        power, carried = math.log(high / low) / math.log(found.heavy / found.light), found.estimate.mean or 0
        served = found.heavy, FIRST_FILED, self.rules[FIRST_FILED]

        def moved(share: float) -> list[Job]:
            traffic = self.traffic.replace(sampler=moved_sampler(self.traffic.sampler, share))
            return [Job(jobs.one_rule, (traffic, draw, *served)) for draw in range(draws)]

        def read(results: Sequence[Sequence[Row]]) -> list[float | None]:
            wait, flown = (fmean(row[key] for (row,) in results) for key in ("mean_delay", "flown"))
            return [flown * carried * (high / wait) ** (1 / power) if wait else None]

        def write(change: float) -> str:
            return f"{change:,.0f} flights an hour".replace("-", "−")

        return GridCheck("what first filed carries", draws, moved, read, write)

    def conditions(self, sample: Sample) -> str:
        return self._findings(sample).conditions

    def findings(self, sample: Sample) -> dict[str, Any]:
        found = self._findings(sample)
        # On the command line, --minutes asks for a rush, so it must not say how long the scenario is.
        usual = (
            self.replace(sampler=self.sampler.lasting(PRESETS["low"].minutes))
            if self.sampler.recipe
            else self
        )
        return {
            "scenario": found.title,
            "sentences": found.sentences,
            "charts": found.charts,
            "shown": found.shown,
            "table": found.table,
            "method": [self.sampler.method(sample.draws), *found.method, *self.shared_method(sample)],
            "command": usual.command(sample.draws, minutes=self.rush, mean_delay=self.mean_delay),
        }

    def _findings(self, sample: Sample) -> Findings:
        doubled = bool(self.more_sites_rates) and self.more_sites.doubled
        return Findings(self.traffic, self.mean_delay, self.rush, self.names, sample, doubled)
