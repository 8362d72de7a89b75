"""What if flights leave late?"""

import math
import random
import shlex
from functools import lru_cache
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.airspace.tracks import flown_tracks
from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS, Within, among, counts
from tfmp.analysis.sentences.encounter_text import CAVEAT
from tfmp.analysis.sentences.wording import duration
from tfmp.execution.runner import Runner
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import NoScheduleError, Plan, Result, Scenario, Settings
from tfmp.model.base import FieldError, Real, Record, Whole
from tfmp.model.checks.gate import rechecked
from tfmp.model.schedule import schedule_id
from tfmp.studies.framework import arms
from tfmp.studies.framework.grid_check import GridCheck, moved_sampler
from tfmp.studies.framework.proofs import badge, proof
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.sampler import Sampler, flags
from tfmp.studies.framework.study import Study, ranking, series, timed
from tfmp.studies.replay import Replay

# Mean minutes of lateness, and steps of buffer.
LATE, BUFFERS = (0, 0.5, 1, 2), (0, 1, 2)
_REPLAYS_TO_A_SEARCH = 100
_CONFLICT, _KNOCK_ON = "flights_in_conflict", "knock_on_delay"
TERMS = {
    "In conflict": "If nobody reacts, the drone is in a sector or on a pad that is overfull. On separated "
    "paths, it comes closer to another drone than the set distance.",
    "Knock-on delay": "The further wait on the ground if each drone waits until its way is clear.",
    "Buffer": "Time for which a sector stays reserved behind each drone. On separated paths, a wider margin "
    "of time takes its place. Either costs waiting on a calm day.",
}


class Planned(Record):
    """A schedule under one buffer, with its mean delay in minutes and how far from proved it is."""

    buffer: int
    plans: tuple[Plan, ...]
    delay: float
    quality: str
    overloaded: bool = False
    # The `gap` and `proved` of its search, if it has a bound.
    search: dict[str, float]

    @classmethod
    def of(cls, scenario: Scenario, result: Result, buffer: int) -> "Planned":
        """Take the schedule and its figures from a result."""
        plans = tuple(result.schedule[flight.id] for flight in scenario.flights)
        return cls(
            buffer=buffer,
            plans=plans,
            delay=arms.mean_delay(scenario, result),
            quality=result.quality,
            overloaded=arms.longest_delay(result) > scenario.max_delay,
            search=proof(result),
        )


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
            raise FieldError("late", f"should be minutes from 0 to 1,440, not {wrong[0]:g}")
        return self

    @classmethod
    def of(cls, sampler: Sampler, result: Result, name: str = "the result", **fields: Any) -> "Stress":
        """Return the study of a result of the first day. `name` opens the message if it is another's."""
        result = rechecked(sampler.first, result, name)
        given = Planned.of(sampler.first, result, 0 if sampler.separation else sampler.first.buffer)
        return cls(sampler=sampler, settings=result.settings, schedules=(given,), **fields)

    @property
    def work(self) -> float:
        replays = self.draws * len(self.late) * len(BUFFERS)
        return self.sampler.flights * (len(BUFFERS) + replays / _REPLAYS_TO_A_SEARCH)

    @property
    def pieces(self) -> int:
        return super().pieces + len(BUFFERS) - 1

    def prepared(self, runner: Runner) -> Self:
        others = [buffer for buffer in BUFFERS if buffer != self.schedules[0].buffer]
        made = dict(runner.do([Job(_buffered, (self.sampler, buffer, self.searching)) for buffer in others]))
        return self.replace(schedules=[*self.schedules, *(made[k][0] for k in sorted(made) if made[k][0])])

    def jobs(self, draw: int) -> list[Job]:
        draws = range(draw, draw + self.batch)
        return [
            Job(_flown, (self.sampler, self.schedules, sorted(set(self.late)), self.seed, draws, self.within))
        ]

    def grid_check(self, sample: Sample) -> GridCheck | None:
        if not self.sampler.has_sectors:
            return None
        draws = range(min(self.draws, self.batch))
        asked = self.searching, max(self.late), self.seed, draws, self.within
        return GridCheck(
            "the share in conflict",
            len(draws),
            lambda share: [Job(_replanned, (moved_sampler(self.sampler, share), *asked))],
            lambda found: [Sample(found[0]).mean(_CONFLICT).mean],
            lambda change: Estimate(100 * change, None, 1).text(" points", 1),
        )

    def findings(self, sample: Sample) -> dict[str, Any]:
        given, ordered = self.schedules[0], sorted(self.schedules, key=lambda planned: planned.buffer)
        cells = {buffer: flown.by("late") for buffer, flown in sample.by("buffer").items()}
        bad, least = max(self.late), ordered[0]
        met = [figure for figure in (ENCOUNTERS, BETWEEN_OPERATORS) if figure in sample.rows[0]]
        table = []
        for late, flown in cells[given.buffer].items():
            row = {"late": late, "draws": flown.draws} | flown.means(
                [_CONFLICT, _KNOCK_ON, "flights_stranded", *met]
            )
            for planned in ordered:
                arm, end = cells[planned.buffer][late], f"_buffer_{planned.buffer}"
                saved = cells[least.buffer][late].minus(arm, _KNOCK_ON)
                row["planned_delay" + end] = planned.delay
                row |= columns(
                    {f + end: arm.mean(f) for f in (_CONFLICT, _KNOCK_ON, *met)} | {"saved" + end: saved}
                )
            table.append(row)
        shown = [
            {
                "Planned with": self._named(planned)
                + (" (the schedule studied)" if planned is given else ""),
                "Wait on a calm day": duration(planned.delay),
                "In conflict on a bad day (%)": flown.mean(_CONFLICT).times(100).text(digits=1),
                "Knock-on delay on a bad day": flown.mean(_KNOCK_ON).duration(),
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
                title=title, kind="lines", x_title="Average lateness (min)", y_title=axis, series=tuple(lines)
            )

        in_all = [
            (self._named(p), Estimate.of(p.delay + wait for wait in waits.values()), "")
            for p in ordered
            for waits in [cells[p.buffer][bad].values(_KNOCK_ON)]
        ]
        study_flags = flags(
            late=self.late if self.late != LATE else (),
            draws=sample.draws,
            seed=self.seed or None,
            within=self.within.flag,
        )
        sentences = self._sentences(ordered, {buffer: flown[bad] for buffer, flown in cells.items()})
        bad_day, close = cells[given.buffer][bad], []
        knock_on = bad_day.mean(_KNOCK_ON).duration(with_margin=False)
        waiting = f"If each waits its turn, drones wait a further {knock_on} on the bad day"
        shortest, wait, _ = min(in_all, key=lambda bar: bar[1].mean or 0)
        in_sum = f"{shortest} has the shortest wait in all on the bad day: {wait.duration(with_margin=False)}"
        if met:
            sentences.append(self._encounters_sentence(cells[given.buffer]))
            title = f"If nobody reacts, {bad_day.mean(ENCOUNTERS).mean:,.1f} pairs come close on the bad day"
            drawn = chart(title, ENCOUNTERS, "Close encounters", 1)
            close.append(drawn.replace(finding=sentences[-1]))
        return {
            "schedule_id": schedule_id(given.plans),
            "sentences": sentences,
            "charts": [
                chart("If nobody reacts", _CONFLICT, "Drones in conflict (%)", 100),
                timed(chart(waiting, _KNOCK_ON, "Average knock-on delay", 1)).replace(finding=sentences[1]),
                timed(ranking(in_sum, "Planned and knock-on delay", in_all)),
                *close,
            ],
            "shown": Table.of(shown),
            "table": Table.of(table),
            "method": self._method(ordered),
            **badge([planned.search for planned in ordered]),
            "command": f"tfmp stress {self.sampler.arguments} {shlex.quote(self.result_file)} {study_flags}",
        }

    def _named(self, planned: Planned) -> str:
        if separation := self.sampler.separation:
            return f"{separation.margin_seconds + 60 * planned.buffer * self.sampler.step_minutes:g} s margin"
        return (
            f"{planned.buffer * self.sampler.step_minutes:.3g} min buffer" if planned.buffer else "No buffer"
        )

    def _with_article(self, planned: Planned) -> str:
        return f"a {self._named(planned)}" if planned.buffer or self.sampler.separation else "no buffer"

    def _sentences(self, ordered: list[Planned], bad_day: dict[int, Sample]) -> list[str]:
        given, least = bad_day[self.schedules[0].buffer], ordered[0]
        conflict = "end up in a sector or on a pad that is overfull"
        if self.sampler.separation:
            conflict = "come too close to another, or reach a pad that is full"
        sentences = [
            f"If take-offs are {duration(max(self.late))} late on average and nobody reacts, "
            f"{given.mean(_CONFLICT).times(100).text('%', 1)} of drones {conflict}.",
            "If each late drone stays on the ground until its way is clear, drones wait a further "
            f"{given.mean(_KNOCK_ON).duration()} on average.",
        ]
        if (stranded := given.mean("flights_stranded")).mean:
            sentences.append(
                f"{stranded.times(100).text('%', 1)} of flights are then too late for a way that closes for "
                "good. Each counts as a knock-on of the maximum delay."
            )
        for planned in ordered[1:]:
            arm, base, cost = bad_day[planned.buffer], bad_day[least.buffer], planned.delay - least.delay
            in_all = Estimate.of(delay - other + cost for delay, other in arm.pairs(base, _KNOCK_ON))
            before, after = (f"{each.mean(_CONFLICT).mean:.0%}" for each in (base, arm))
            sentences.append(
                f"With a {self._named(planned)}, a drone waits {duration(abs(cost))} "
                f"{'less' if cost < 0 else 'more'} on a calm day than with {self._with_article(least)}. "
                f"On the bad day {after} of drones are in conflict against {before}, and planned and "
                f"knock-on delay together come to {in_all.time_difference('waiting')}."
            )
        if missing := sorted(set(BUFFERS) - bad_day.keys()):
            sentences.append(
                f"No schedule was found with a buffer of {' or '.join(map(str, missing))} steps."
            )
        return sentences

    def _encounters_sentence(self, by_lateness: dict[float, Sample]) -> str:
        bad_day = by_lateness[max(self.late)].mean(ENCOUNTERS).text(digits=1)
        calm = f", against {by_lateness[0].mean(ENCOUNTERS).mean:,.0f} on time" if 0 in by_lateness else ""
        return (
            f"If take-offs are {duration(max(self.late))} late on average and nobody reacts, {bad_day} pairs "
            f"of drones come within {self.within}{calm}. {CAVEAT}"
        )

    def _method(self, ordered: list[Planned]) -> list[str]:
        return [
            "A draw makes every take-off late by a random, exponential time of the given mean, rounded at "
            "random to whole steps. The flight then keeps its plan, shifted. The traffic is the same in "
            "every draw, so the intervals cover lateness, not other days.",
            "A conflict is a sector or a pad over its capacity, or on separated paths two drones closer than "
            "the set distances. Using up a buffer or a margin of time is no conflict. Waiting its turn, each "
            "flight, in order of being ready, stays on the ground until its whole way is clear. Knock-on "
            "delay is that further wait.",
            "The other schedules are planned with the same settings and a shorter search, and with "
            "more than the maximum delay if they need it. "
            + " ".join(f"{self._named(planned)}: {planned.quality}." for planned in ordered),
        ]


def _buffered(sampler: Sampler, buffer: int, settings: Settings) -> list[Row]:
    """Plan the day with this many steps of buffer, or on separated paths with a margin that much wider."""
    scenario = sampler.first.replace(buffer=buffer)
    if separation := sampler.separation:
        wider = separation.replace(margin_seconds=separation.margin_seconds + buffer * scenario.step_seconds)
        scenario = sampler.first.replace(separation=wider)
    try:
        result = arms.solve_arms(scenario, {0: settings})[0]
    except NoScheduleError:
        return [{}]
    return [Planned.of(scenario, result, buffer).model_dump(mode="json")]


def _replanned(
    sampler: Sampler, settings: Settings, late: float, seed: int, draws: range, within: Within
) -> list[Row]:
    """Plan the day again with its own buffer, and fly that plan late."""
    (planned,) = _buffered(sampler, sampler.first.buffer, settings)
    return _flown(sampler, (Planned(**planned),), [late], seed, draws, within) if planned else []


def _flown(
    sampler: Sampler,
    schedules: tuple[Planned, ...],
    means: list[float],
    seed: int,
    draws: range,
    within: Within,
) -> list[Row]:
    scenario, rows = sampler.first, []
    replays = {planned.buffer: Replay(scenario, planned.plans) for planned in schedules}
    count, minutes = max(1, len(scenario.flights)), scenario.step_minutes
    tracks = {p.buffer: flown_tracks(scenario, dict(zip(scenario.by_id, p.plans))) for p in schedules}

    @lru_cache(maxsize=len(means) * len(schedules))  # With no lateness, every draw is the same.
    def met(buffer: int, late: tuple[int, ...]) -> dict[str, int]:
        seconds = {name: steps * scenario.step_seconds for name, steps in zip(scenario.by_id, late)}
        return counts(among(scenario, tracks[buffer], within, seconds)) if tracks[buffer] else {}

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
                rows.append(
                    {"draw": draw, "late": mean, "buffer": buffer} | figures | met(buffer, tuple(late))
                )
    return rows
