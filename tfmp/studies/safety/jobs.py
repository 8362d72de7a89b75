"""The work of one draw: plan it under each design of airspace, and fly the plans with timing error."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from tfmp.airspace.kinds import with_separation
from tfmp.airspace.tracks import Track, flown_tracks
from tfmp.analysis.encounters import Within, among, counts
from tfmp.execution.task import Row
from tfmp.model import Scenario, Separation, Settings
from tfmp.model.figures.time_lost import TIME_LOST, mean_time_lost
from tfmp.studies.framework import arms
from tfmp.studies.framework.proofs import proof
from tfmp.studies.framework.sampler import Sampler

# Each schedule is flown this often with each timing error.
REPEATS = 4
# Late take-offs are this late on average. Their figures' names end in `LATE`.
LATE_SECONDS, LATE = 60, "_late"
UNMANAGED, SECTORS, BUFFER = "unmanaged", "sectors", "sectors-buffer"
FIRST_FILED, OPTIMISED = "paths-first-filed", "paths-optimised"


class Trial(NamedTuple):
    """A trial is one draw, with how it is planned and flown. The timing errors are seconds."""

    sampler: Sampler
    draw: int
    settings: Settings
    within: Within
    errors: list[float]

    @property
    def fingerprint(self) -> str:
        """A text that is equal for equal trials."""
        return repr((self.sampler.fingerprint, *self[1:]))

    def scenario(self, separation: Separation | None) -> Scenario:
        """Return the draw on separated paths or on sectors, with no buffer."""
        if draft := self.sampler.draft:
            return (
                self.sampler.replace(draft=draft.with_separation(separation))
                .draw(self.draw)
                .replace(buffer=0)
            )
        return with_separation(self.sampler.draw(self.draw), separation).replace(buffer=0)

    def planned(self, scenario: Scenario, rules: Mapping[str, Settings]) -> Iterator[Row]:
        """Yield the rows of each design, which the scenario and its rule make."""
        with arms.naming_the_draw(self.draw):
            results = arms.solve_arms(scenario, rules)
        for design, result in results.items():
            late = arms.longest_delay(result) > scenario.max_delay
            figures = {"mean_delay": arms.mean_delay(scenario, result), "overloaded": int(late)}
            figures[TIME_LOST] = mean_time_lost(scenario, result.schedule)
            first, *rest = self.flown(scenario, design, flown_tracks(scenario, result.schedule), figures)
            yield first | proof(result)  # A search is counted once.
            yield from rest

    def flown(self, scenario: Scenario, design: str, tracks: Mapping[str, Track], figures: Row) -> list[Row]:
        """Return a row for each timing error. Each also holds the counts with late take-offs."""
        chance = random.Random(f"timing {self.draw}").random
        lots = [{name: 2 * chance() - 1 for name in scenario.by_id} for _ in range(REPEATS)]
        delays = [{name: -LATE_SECONDS * math.log(1 - chance()) for name in lot} for lot in lots]

        def mean_counts(shifts: Iterable[Mapping[str, float]], suffix: str = "") -> Row:
            found = [counts(among(scenario, tracks, self.within, late)) for late in shifts]
            return {figure + suffix: fmean(each[figure] for each in found) for figure in found[0]}

        figures = figures | mean_counts(delays, LATE)
        labels = {
            "draw": self.draw,
            "design": design,
            "margin": scenario.separation.margin_seconds if scenario.separation else None,
            "flights": len(scenario.flights),
            "sector_capacity": scenario.capacity.sector,
        }
        rows = []
        for error in self.errors:
            shifts = (
                {name: error * share for name, share in lot.items()} for lot in (lots if error else lots[:1])
            )
            rows.append(labels | figures | mean_counts(shifts) | {"timing_error": error})
        return rows


def on_sectors(trial: Trial, buffer: int) -> list[Row]:
    """Fly a draw with no management, on sectors, and on sectors with a buffer."""
    scenario = trial.scenario(None)
    return [
        *trial.flown(scenario, UNMANAGED, flown_tracks(scenario), {"mean_delay": 0, TIME_LOST: 0}),
        *trial.planned(scenario, {SECTORS: trial.settings}),
        *trial.planned(scenario.replace(buffer=buffer), {BUFFER: trial.settings}),
    ]


def on_paths(trial: Trial, separation: Separation, suffix: str) -> list[Row]:
    """Fly a draw on separated paths, first filed and optimised. The suffix ends the designs' names."""
    rules = {
        FIRST_FILED + suffix: trial.settings.with_rule("first-filed"),
        OPTIMISED + suffix: trial.settings,
    }
    return list(trial.planned(trial.scenario(separation), rules))
