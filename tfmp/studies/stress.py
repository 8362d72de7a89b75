"""What if flights leave late?"""

import math
import random
import shlex
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.execution.runner import Runner
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import NoScheduleError, Plan, Result, Scenario, Settings
from tfmp.model.base import Real, Record, Whole
from tfmp.model.feasibility import check_pair
from tfmp.studies.framework import arms
from tfmp.studies.framework.draws import Days, flags
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.study import Study, ranking, series
from tfmp.studies.replay import Replay

# Mean minutes of lateness, and steps of buffer.
LATE, BUFFERS = (0, 0.5, 1, 2), (0, 1, 2)
_REPLAYS_TO_A_SEARCH = 100
_CONFLICT, _KNOCK_ON = "flights_in_conflict", "knock_on_delay"
TERMS = {
    "In conflict": "If nobody reacts, the flight meets another in a sector or on a pad that is full.",
    "Knock-on delay": "The further wait on the ground if each flight waits until its way is clear.",
    "Buffer": "Time for which a sector stays reserved behind each drone. It costs delay on a calm day.",
}


class Planned(Record):
    """A schedule under one buffer, with its mean delay in minutes and how far from proved it is."""

    buffer: int
    plans: tuple[Plan, ...]
    delay: float
    quality: str
    overloaded: bool = False

    @classmethod
    def of(cls, scenario: Scenario, result: Result) -> "Planned":
        """Take the schedule and its figures from a result."""
        found = arms.figures(scenario, result)
        plans = tuple(result.schedule[flight.id] for flight in scenario.flights)
        figures = {"delay": found["mean_delay"], "overloaded": bool(found["overloaded"])}
        return cls(buffer=scenario.buffer, plans=plans, quality=result.quality, **figures)


class Stress(Study):
    """One schedule flown with late take-offs, beside the same day planned with other buffers."""

    name: ClassVar[str] = "stress"
    question: ClassVar[str] = "What if flights leave late?"
    batch: ClassVar[int] = 20
    effort: ClassVar[float] = 0.05

    late: tuple[Real, ...] = Field(default=LATE, min_length=1, max_length=20)
    seed: Whole = Field(default=0, ge=0)
    # The given schedule, then those that the study makes.
    schedules: tuple[Planned, ...]
    result_file: str = "result.json"

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        if wrong := [mean for mean in self.late if not 0 <= mean <= 1440]:
            raise ValueError(f"late: should be minutes from 0 to 1,440, not {wrong[0]:g}")
        return self

    @classmethod
    def of(cls, days: Days, result: Result, name: str = "the result", **fields: Any) -> "Stress":
        """Return the study of a result of the first day. `name` opens the message if it is another's."""
        check_pair(days.first, result, name)
        return cls(days=days, settings=result.settings, schedules=(Planned.of(days.first, result),), **fields)

    @property
    def work(self) -> float:
        replays = self.draws * len(self.late) * len(BUFFERS)
        return self.days.flights * (len(BUFFERS) + replays / _REPLAYS_TO_A_SEARCH)

    @property
    def pieces(self) -> int:
        return super().pieces + len(BUFFERS) - 1

    def prepared(self, runner: Runner) -> Self:
        others = [buffer for buffer in BUFFERS if buffer != self.schedules[0].buffer]
        made = dict(runner.do([Job(_buffered, (self.days, buffer, self.searching)) for buffer in others]))
        return self.replace(schedules=[*self.schedules, *(made[k][0] for k in sorted(made) if made[k][0])])

    def jobs(self, draw: int) -> list[Job]:
        draws = range(draw, draw + self.batch)
        return [Job(_flown, (self.days, self.schedules, sorted(set(self.late)), self.seed, draws))]

    def findings(self, sample: Sample) -> dict[str, Any]:
        given, ordered = self.schedules[0], sorted(self.schedules, key=lambda planned: planned.buffer)
        cells = {buffer: flown.by("late") for buffer, flown in sample.by("buffer").items()}
        bad, least = max(self.late), ordered[0]
        table = []
        for late, flown in cells[given.buffer].items():
            row = {"late": late, "draws": flown.draws} | flown.means(
                [_CONFLICT, _KNOCK_ON, "flights_stranded"]
            )
            for planned in ordered:
                arm, end = cells[planned.buffer][late], f"_buffer_{planned.buffer}"
                saved = cells[least.buffer][late].minus(arm, _KNOCK_ON)
                row["planned_delay" + end] = planned.delay
                row |= columns(
                    {f + end: arm.mean(f) for f in (_CONFLICT, _KNOCK_ON)} | {"saved" + end: saved}
                )
            table.append(row)
        shown = [
            {
                "Buffer": self._named(planned) + (" (this schedule)" if planned is given else ""),
                "Delay on a calm day (min)": f"{planned.delay:.2f}",
                "In conflict on a bad day (%)": flown.mean(_CONFLICT).times(100).text(digits=1),
                "Knock-on delay on a bad day (min)": flown.mean(_KNOCK_ON).text(),
                "Schedule": planned.quality + (", past the maximum delay" if planned.overloaded else ""),
            }
            for planned in ordered
            for flown in [cells[planned.buffer][bad]]
        ]

        def chart(title: str, figure: str, axis: str, factor: float) -> Chart:
            lines = [
                series(
                    self._named(p),
                    {late: s.mean(figure).times(factor) for late, s in cells[p.buffer].items()},
                )
                for p in ordered
            ]
            return Chart(
                title=title, kind="lines", x_title="Mean lateness (min)", y_title=axis, series=tuple(lines)
            )

        in_all = (
            (self._named(p), Estimate.of(p.delay + wait for wait in waits.values()), "")
            for p in ordered
            for waits in [cells[p.buffer][bad].values(_KNOCK_ON)]
        )
        study_flags = flags(
            late=self.late if self.late != LATE else (), draws=sample.draws, seed=self.seed or None
        )
        return {
            "sentences": self._sentences(ordered, {buffer: flown[bad] for buffer, flown in cells.items()}),
            "charts": [
                chart("If nobody reacts", _CONFLICT, "Flights in conflict (%)", 100),
                chart("If each waits its turn", _KNOCK_ON, "Knock-on delay (min a flight)", 1),
                ranking("Planned and knock-on delay on the bad day", "Delay (min a flight)", in_all),
            ],
            "shown": Table.of(shown),
            "table": Table.of(table),
            "method": self._method(ordered),
            "command": f"tfmp stress {self.days.arguments} {shlex.quote(self.result_file)} {study_flags}",
        }

    def _named(self, planned: Planned) -> str:
        return f"{planned.buffer * self.days.step_minutes:.3g} min buffer" if planned.buffer else "No buffer"

    def _sentences(self, ordered: list[Planned], bad_day: dict[int, Sample]) -> list[str]:
        given, least = bad_day[self.schedules[0].buffer], ordered[0]
        sentences = [
            f"If take-offs are {max(self.late):g} min late on average and nobody reacts, "
            f"{given.mean(_CONFLICT).times(100).text('%', 1)} of flights are in conflict. If each waits its "
            f"turn, the knock-on delay is {given.mean(_KNOCK_ON).text(' min')} a flight."
        ]
        if (stranded := given.mean("flights_stranded")).mean:
            sentences.append(
                f"{stranded.times(100).text('%', 1)} of flights are then too late for a way that closes for "
                "good. Each counts as a knock-on of the maximum delay."
            )
        for planned in ordered[1:]:
            arm, base, cost = bad_day[planned.buffer], bad_day[least.buffer], planned.delay - least.delay
            in_all = Estimate.of(delay - other + cost for delay, other in arm.pairs(base, _KNOCK_ON))
            conflicts = arm.minus(base, _CONFLICT).times(100).difference(" points", "conflict", 1)
            sentences.append(
                f"A {self._named(planned)} costs {cost:.2f} min a flight on a calm day. On the bad day it "
                f"gives {conflicts} and {arm.minus(base, _KNOCK_ON).difference(' min', 'knock-on')}: in "
                f"all, {in_all.difference(' min', 'delay')}."
            )
        if missing := sorted(set(BUFFERS) - bad_day.keys()):
            sentences.append(
                f"No schedule was found with a buffer of {' or '.join(map(str, missing))} steps."
            )
        return sentences

    def _method(self, ordered: list[Planned]) -> list[str]:
        return [
            "A draw makes every take-off late by a random, exponential time of the given mean, rounded at "
            "random to whole steps. The flight then keeps its plan, shifted. The traffic is the same in "
            "every draw, so the intervals cover lateness, not other days.",
            "A conflict is a sector or a pad over its capacity; a buffer's reserved steps do not count, as "
            "they are there to be used up. Waiting its turn, each flight, in order of being ready, stays "
            "on the ground until its whole way is clear. Knock-on delay is that further wait.",
            "The other buffers are planned with this schedule's settings and a shorter search, and with more "
            "than the maximum delay if they need it. "
            + " ".join(f"{self._named(planned)}: {planned.quality}." for planned in ordered),
        ]


def _buffered(days: Days, buffer: int, settings: Settings) -> list[Row]:
    scenario = days.first.replace(buffer=buffer)
    try:
        return [Planned.of(scenario, arms.solve_arms(scenario, {0: settings})[0]).model_dump(mode="json")]
    except NoScheduleError:
        return [{}]


def _flown(
    days: Days, schedules: tuple[Planned, ...], means: list[float], seed: int, draws: range
) -> list[Row]:
    scenario, rows = days.first, []
    replays = {planned.buffer: Replay(scenario, planned.plans) for planned in schedules}
    count, minutes = max(1, len(scenario.flights)), scenario.step_minutes
    for draw in draws:
        chance = random.Random(f"late {seed + draw}").random
        lots = [(-math.log(1 - chance()), chance()) for _ in scenario.flights]
        for mean in means:
            # Rounding at random keeps the mean, however long a step is.
            late = [int(mean / minutes * size + rounding) for size, rounding in lots]
            for buffer, replay in replays.items():
                waits = replay.waits(late)
                figures = {
                    _CONFLICT: replay.conflicts(late) / count,
                    _KNOCK_ON: minutes
                    * sum(scenario.max_delay if w == math.inf else w for w in waits)
                    / count,
                    "flights_stranded": waits.count(math.inf) / count,
                }
                rows.append({"draw": draw, "late": mean, "buffer": buffer} | figures)
    return rows
