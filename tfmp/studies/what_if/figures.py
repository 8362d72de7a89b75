"""The figures that a what-if takes from each run, and the job that solves one draw of one variant."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from statistics import fmean
from typing import NamedTuple

from cachetools import LRUCache

from tfmp.analysis import exposure
from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS, Within, counts, known_encounters
from tfmp.analysis.sentences.wording import abbreviated, capitalised
from tfmp.execution.displayed import main_settings
from tfmp.execution.task import Job, Row
from tfmp.model import Geometry, InputError, LeftOut, Result, Scenario, Settings
from tfmp.model.figures.time_lost import TIME_LOST, mean_time_lost, time_lost
from tfmp.scenarios import districts
from tfmp.studies.framework import arms
from tfmp.studies.framework.sample import Estimate
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import SHORT_MINUTES
from tfmp.studies.what_if.variants import Variant

WAIT, LEFT_OUT, REVERSALS = "mean_delay", "left_out", "reversals_per_flight"
WORST = "worst_operator_delay"
# The same times, over the operators that no option singles out.
OTHERS = {WAIT: "others_delay", TIME_LOST: "others_time_lost"}
# These start the name of one operator's figure, and of one place's.
OF_OPERATOR = {
    WAIT: arms.OPERATOR,
    TIME_LOST: "operator_time_lost_",
    "flights": "operator_flights_",
    LEFT_OUT: "operator_left_out_",
}
PASSES = "passes_"
# Keys of a row that are no figures: its variant's fingerprint, passes by square, and why it has no schedule.
VARIANT, SQUARES, UNSOLVED = "variant", "squares", "unsolved"
# The effort of a quick search. On crowded draws it takes about a fifth of the time of a usual one.
QUICK_EFFORT = 0.1


def brackets_sentence(draws: int) -> str:
    """Say how to read the table for people."""
    return f"In brackets is the change from the base{', with its 95% interval' if draws > 1 else ''}."


class Figure(NamedTuple):
    """A figure that charts and sentences can be about."""

    label: str
    # What a sentence calls it.
    noun: str
    # A time is in minutes. Anything else is a count, shown with so many decimals.
    timed: bool = True
    digits: int = 0

    @property
    def subject(self) -> str:
        """Its noun at the start of a sentence."""
        return capitalised(self.noun)

    def text(self, estimate: Estimate) -> str:
        """Write a mean, with no interval."""
        mean = estimate._replace(margin=None)
        return mean.duration() if self.timed else mean.text(digits=self.digits)

    def texts(self, *estimates: Estimate) -> list[str]:
        """Write several means in one unit, with a further decimal if they are close."""
        if not self.timed:
            return [self.text(estimate) for estimate in estimates]
        longest = max(abs(estimate.mean or 0) for estimate in estimates)
        factor, unit = (60, " seconds") if longest < SHORT_MINUTES else (1, " min")
        digits = 1 if factor == 1 or 0 < factor * longest < 10 else 0
        means = [estimate._replace(margin=None).times(factor) for estimate in estimates]
        known = [mean.mean for mean in means if mean.mean is not None] or [0]
        close = 1e-9 < max(known) - min(known) < 10**-digits
        return [mean.text(unit, digits + close) for mean in means]

    def change(self, estimate: Estimate) -> str:
        """Write a change as '4 seconds more (1 to 7)', or say that it is not clear."""
        return estimate.time_difference() if self.timed else estimate.difference(digits=self.digits)

    def signed(self, estimate: Estimate) -> str:
        """Write a change in few letters, as '+4 ± 3 s'."""
        if estimate.mean is None or estimate.is_zero:
            return "" if estimate.mean is None else "no change"
        text = abbreviated(estimate.duration()) if self.timed else estimate.text(digits=self.digits)
        return f"+{text}" if estimate.mean > 0 else text


FIGURES = {
    WAIT: Figure("Average wait", "the average wait"),
    OTHERS[WAIT]: Figure("Wait of the others", "the other operators' wait"),
    LEFT_OUT: Figure("Orders lost", "the number of lost orders", timed=False),
    TIME_LOST: Figure("Time lost a flight", "the time lost a flight"),
    OTHERS[TIME_LOST]: Figure("Time lost by the others", "the other operators' time lost"),
    ENCOUNTERS: Figure("Close encounters", "the number of close encounters", False, 1),
    BETWEEN_OPERATORS: Figure(
        "Encounters between operators", "the number of close encounters between operators", False, 1
    ),
    REVERSALS: Figure("Queue jumps a flight", "the number of queue jumps a flight", False, 2),
    WORST: Figure("Worst-off operator", "the wait of the worst-off operator"),
}

# A worker's latest draws. Variants that differ only in their settings share a scenario and its conflicts.
_draws = LRUCache[tuple[str, int], tuple[Scenario, Sequence[LeftOut]]](2)


def draw_job(variant: Variant, draw: int, within: Within, quick: bool) -> Job:
    """Return the work of one draw of a variant. With `quick`, a search over a whole period is shortened."""
    settings = main_settings(variant.settings)
    if quick and settings.rule.proves:
        settings = settings.replace(effort=QUICK_EFFORT, time_limit=None)
    return Job(_solve_draw, (variant, settings, draw, within))


def _solve_draw(variant: Variant, settings: Settings, draw: int, within: Within) -> list[Row]:
    key = variant.traffic_key, draw
    if (built := _draws.get(key)) is None:
        try:
            built = _draws[key] = _build(variant, draw)
        except InputError as error:
            raise InputError(f"{variant.name}: {error}") from None
    scenario, left_out = built
    return [row_of(variant, draw, scenario, arms.solve(scenario, settings), left_out, within)]


def row_of(
    variant: Variant,
    draw: int,
    scenario: Scenario,
    result: Result,
    left_out: Sequence[LeftOut],
    within: Within,
) -> Row:
    """Return a run's figures, with times in minutes. One with no schedule has only the reason."""
    labels: Row = {"draw": draw, VARIANT: variant.fingerprint}
    if result.metrics is None:
        return labels | {UNSOLVED: result.diagnosis.message if result.diagnosis else "None was found."}
    row = labels | arms.figures(scenario, result)
    row |= {
        LEFT_OUT: scenario.requested - len(scenario.flights),
        TIME_LOST: mean_time_lost(scenario, result.schedule),
    }
    if result.settings.rule.optimises and not result.settings.time_limit:
        row["effort"] = result.settings.effort
    if (met := known_encounters(scenario, result.schedule, within)) is not None:
        row |= counts(met)
    lost: dict[str, list[float]] = defaultdict(list)
    for flight in scenario.flights:
        lost[flight.operator].append(time_lost(scenario, flight, result.schedule[flight.id]))
    for operator, minutes in lost.items():
        row |= {
            OF_OPERATOR[TIME_LOST] + operator: fmean(minutes),
            OF_OPERATOR["flights"] + operator: len(minutes),
        }
    row |= Counter(OF_OPERATOR[LEFT_OUT] + request.operator for request in left_out)
    if scenario.geometry:
        row |= {PASSES + place: passes for place, passes in exposure.passes(scenario, result).items()}
        row[SQUARES] = exposure.by_square(scenario, result, exposure.OVERFLIGHTS)
    return row


def overflights_of(geometry: Geometry, place: str) -> Figure:
    """Return the figure of one place's overflights."""
    return Figure(
        f"Overflights: {place}", f"the number of overflights {districts.over(geometry, place)}", False
    )


def operators_in(rows: Sequence[Row]) -> list[str]:
    """Return the names of all operators that asked to fly in any of these runs."""
    starts, keys = (OF_OPERATOR["flights"], OF_OPERATOR[LEFT_OUT]), {key for row in rows for key in row}
    return sorted({key.removeprefix(start) for key in keys for start in starts if key.startswith(start)})


def completed(row: Row, operators: Collection[str], apart: Collection[str]) -> Row:
    """Return a row with a count of 0 for each absent operator, and the times of all who are not `apart`."""
    row = {OF_OPERATOR[figure] + name: 0 for figure in ("flights", LEFT_OUT) for name in operators} | row
    flights = {name: row[OF_OPERATOR["flights"] + name] for name in operators if name not in apart}
    if apart and (total := sum(flights.values())):
        for figure, key in OTHERS.items():
            row[key] = sum(n * row[OF_OPERATOR[figure] + name] for name, n in flights.items() if n) / total
    return row


def _build(variant: Variant, draw: int) -> tuple[Scenario, Sequence[LeftOut]]:
    if variant.draft.recipe:
        return variant.sampler().build(draw)
    scenario, left_out = variant.draft.build()
    return Sampler(scenario=scenario).draw(draw), left_out
