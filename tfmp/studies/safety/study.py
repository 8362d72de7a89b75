"""The study's designs, and what their figures say."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS
from tfmp.analysis.sentences.encounter_text import CAVEAT
from tfmp.analysis.sentences.wording import count, duration
from tfmp.execution.task import Job
from tfmp.io.answer import Chart, Series, Table
from tfmp.model import Separation
from tfmp.model.base import Real
from tfmp.model.figures.time_lost import TIME_LOST
from tfmp.model.rules import CEILING
from tfmp.studies.framework import arms
from tfmp.studies.framework.grid_check import GridCheck
from tfmp.studies.framework.proofs import proof_sentence
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.study import Study, ranking, series, timed
from tfmp.studies.safety.jobs import (
    BUFFER,
    FIRST_FILED,
    LATE,
    LATE_SECONDS,
    OPTIMISED,
    REPEATS,
    SECTORS,
    UNMANAGED,
    Trial,
    on_paths,
    on_sectors,
)
from tfmp.studies.what_if.study import on_moved_grids
from tfmp.studies.what_if.variants import Variant

# In seconds: the usual timing error, and those that every draw is flown with, so that a change among
# them needs no new solve.
TIMING_ERROR, TIMING_ERRORS = 30.0, (0.0, 15.0, 30.0, 60.0, 120.0)
# The seconds by which the scenario's margin is widened.
WIDER = 15, 30
_WAIT = "mean_delay"
_HEADINGS = {ENCOUNTERS: "Close encounters", BETWEEN_OPERATORS: "Encounters between operators"}
_COUNTS = ENCOUNTERS, BETWEEN_OPERATORS, ENCOUNTERS + LATE, BETWEEN_OPERATORS + LATE
DESIGNS = {
    "No management": "Every drone takes off when it asked to, and flies at its true speed.",
    "Sectors": "Each box of sky holds a set number of drones. Two in neighbouring boxes may still be close.",
    "With a buffer": "A sector stays reserved for a while after a drone has left it.",
    "Separated paths": "A drone takes off only when its whole path stays clear of every other.",
    "Margin": "Separated paths stay clear even if one drone is this much earlier or later than the other.",
    "Timing error": "Real drones are not exactly on time, so each flight is moved by some random seconds.",
    "Late take-offs": "Each drone leaves late by a random time, a minute on average, and nobody plans again.",
    "Time lost": "How much later a drone lands than with no management: its wait, plus slowing by sectors.",
}


class Safety(Study):
    """This study plans each draw under every design of airspace, and flies the plans with timing error."""

    name: ClassVar[str] = "safety"
    question: ClassVar[str] = "Which airspace keeps drones apart, and at what cost?"
    effort: ClassVar[float] = 0.1

    # Each flight is up to this many seconds early or late.
    timing_error: Real = Field(default=TIMING_ERROR, ge=0, le=3600)

    @model_validator(mode="after")
    def _can_be_flown(self) -> Self:
        if not self.sampler.flights:
            raise ValueError("this scenario has no flights to study")
        for flight in self.sampler.scenario.flights if self.sampler.scenario else ():
            if any(len(option.trajectory) < 2 for option in flight.options):
                raise ValueError(
                    f"separated paths need every flight's trajectory, and {flight.id[:40]!r} has none"
                )
        return self

    @property
    def separation(self) -> Separation:
        """The scenario's separation, or else the usual one."""
        return self.sampler.separation or Separation()

    @property
    def buffer(self) -> int:
        """The scenario's buffer in steps, or else one step."""
        return (self.sampler.recipe or self.sampler.first).buffer or 1

    @property
    def margins(self) -> list[float]:
        """The margins of the separated paths, in seconds."""
        margin = self.separation.margin_seconds
        return sorted({0.0, margin, *(margin + more for more in WIDER)})

    def jobs(self, draw: int) -> list[Job]:
        settings = self.searching.with_rule("auto").replace(horizon=None, fairness="none", weight=0)
        errors = sorted({*TIMING_ERRORS, self.timing_error})
        trial = Trial(self.sampler, draw, settings.effective(), self.within, errors)
        return [
            Job(on_sectors, (trial, self.buffer)),
            *(
                Job(on_paths, (trial, self.separation.replace(margin_seconds=margin), self._suffix(margin)))
                for margin in self.margins
            ),
        ]

    def conditions(self, sample: Sample) -> str:
        drones = count(sample.where(design=SECTORS).rows[0]["sector_capacity"], "drone")
        return (
            f"{self.sampler.over(sample.where(design=SECTORS, timing_error=self.timing_error))}: within "
            f"{self.within}, with {self._error} and no avoiding action. Under sectors at {drones} to a "
            f"sector, in steps of {60 * self.sampler.step_minutes:g} s."
        )

    def grid_check(self, sample: Sample) -> GridCheck | None:
        base = Variant.of(self.sampler, self.settings.with_rule("auto").replace(horizon=None).baseline())
        sectors = base.replace(draft=base.draft.with_separation(None))
        return on_moved_grids("the time lost under sectors", [sectors], TIME_LOST, self.draws, self.within)

    def findings(self, sample: Sample) -> dict[str, Any]:
        flown, on_time = (sample.where(timing_error=error).by("design") for error in (self.timing_error, 0))
        table = [
            {"design": design, "draws": arm.draws, "timing_error": self.timing_error}
            | {"margin_seconds": arm.rows[0]["margin"]}
            | arm.means([_WAIT, TIME_LOST, *_COUNTS])
            | columns({f"{name}_change": arm.minus(flown[UNMANAGED], name) for name in _COUNTS})
            | {f"{name}_on_time": on_time[design].mean(name).mean for name in (ENCOUNTERS, BETWEEN_OPERATORS)}
            for design, arm in ({design: flown[design] for design in self._names} | flown).items()
        ]
        shown = [
            {"Airspace": name, "Time lost": flown[design].mean(TIME_LOST).duration()}
            | {"Average wait": flown[design].mean(_WAIT).duration()}
            | {
                _HEADINGS[figure]: flown[design].mean(figure).text(digits=1)
                for figure in (ENCOUNTERS, self._figure)
            }
            | {"Close encounters if all are on time": on_time[design].mean(ENCOUNTERS).text(digits=1)}
            for design, name in self._names.items()
        ]
        charts = [self._main_chart(flown), self._lost_chart(flown), self._late_chart(flown)]
        charts += [*self._margin_charts(flown), self._error_chart(sample)]
        if self._figure != ENCOUNTERS:
            charts.append(self._total_chart(flown))
        flags = {"timing_error": None if self.timing_error == TIMING_ERROR else self.timing_error}
        return {
            "sentences": [*self._sentences(flown), *(c.finding for c in charts if c.finding), CAVEAT],
            "charts": charts,
            "shown": Table.of(shown),
            "table": Table.of(table),
            "method": self._method(sample),
            "command": self.command(sample.draws, **flags),
        }

    def _suffix(self, margin: float) -> str:
        """Return what a design's name gains if its margin is not the scenario's."""
        return "" if margin == self.separation.margin_seconds else f"-margin-{margin:g}"

    @property
    def _names(self) -> dict[str, str]:
        return {
            UNMANAGED: "No management",
            SECTORS: "Sectors",
            BUFFER: "Sectors with a buffer",
            FIRST_FILED: "Paths, first filed",
            OPTIMISED: "Paths, optimised (ceiling)",
        }

    @property
    def _figure(self) -> str:
        """The count that leads. Drones that leave one pad in one step swell the total, so it comes second."""
        return BETWEEN_OPERATORS if len(self.sampler.leads) > 1 else ENCOUNTERS

    @property
    def _period(self) -> str:
        return "per hour" if self.sampler.minutes == 60 else f"in {duration(self.sampler.minutes)}"

    @property
    def _axis(self) -> str:
        return f"{_HEADINGS[self._figure]} {self._period}"

    @property
    def _error(self) -> str:
        if not self.timing_error:
            return "every drone exactly on time"
        return f"drones up to {self.timing_error:g} s early or late"

    def _effect(self, subject: str, arm: Sample, other: Sample) -> str:
        """Say what a change costs and buys."""
        wait = arm.minus(other, _WAIT)
        cost = f"makes drones wait {wait.time_difference()}"
        if not (wait.clear or (wait.margin is None and wait.mean)):
            cost = "does not clearly change the wait"
        return f"{subject} {cost}, and gives {self._gain(arm, other, self._figure)}, with {self._error}."

    def _gain(self, arm: Sample, other: Sample, figure: str, named: bool = True) -> str:
        """Put the difference in a count, taken draw by draw, in words."""
        met, what = arm.minus(other, figure), _HEADINGS[self._figure].lower()
        if met.clear or met.margin is None:
            what += f" {self._period}"
        return met.difference("", what if named else "", 1, less="fewer")

    def _direction(self, arm: Sample, other: Sample, figure: str) -> str:
        """Say for a title which way the leading count goes."""
        return arm.minus(other, figure).direction(_HEADINGS[self._figure].lower())

    def _gains(self, flown: Mapping[str, Sample], figure: str) -> str:
        """Say what each kind of airspace gains over no management."""
        sectors = self._gain(flown[SECTORS], flown[UNMANAGED], figure)
        paths = self._gain(flown[FIRST_FILED], flown[UNMANAGED], figure, named=False)
        return f"sectors give {sectors}, and first-filed paths {paths}"

    def _counts(self, flown: Mapping[str, Sample], figure: str) -> str:
        free, sectors, paths = (
            flown[design].mean(figure).mean for design in (UNMANAGED, SECTORS, FIRST_FILED)
        )
        return (
            f"come close about {free:,.1f} times {self._period} with no management, {sectors:,.1f} times "
            f"with sectors and {paths:,.1f} times on separated paths"
        )

    def _sentences(self, flown: Mapping[str, Sample]) -> list[str]:
        who = "Drones of different operators" if self._figure == BETWEEN_OPERATORS else "Two drones"
        buffer = duration(self.buffer * self.sampler.step_minutes)
        return [
            f"{who} {self._counts(flown, self._figure)}.",
            f"Against no management on the same flights, {self._gains(flown, self._figure)}.",
            self._effect(f"A buffer of {buffer} on sectors", flown[BUFFER], flown[SECTORS]),
            self._effect(f"Optimising the paths, {CEILING},", flown[OPTIMISED], flown[FIRST_FILED]),
        ]

    def _chart(
        self, title: str, kind: Literal["lines", "points"], x_title: str, lines: list[Series]
    ) -> Chart:
        """Return a chart of the leading count."""
        return Chart(title=title, kind=kind, x_title=x_title, y_title=self._axis, series=tuple(lines))

    def _main_chart(self, flown: Mapping[str, Sample]) -> Chart:
        points = []
        for design, name in self._names.items():
            lost = flown[design].mean(TIME_LOST)
            point = series(name, {lost.mean: flown[design].mean(self._figure)}, design)
            points.append(point.replace(x_margin=[lost.margin]))
        return self._chart(
            f"Time lost against {_HEADINGS[self._figure].lower()}",
            "points",
            "Time lost a flight (min)",
            points,
        )

    def _bars(self, flown: Mapping[str, Sample], figure: str) -> list[tuple[str, Estimate, str]]:
        return [(name, flown[design].mean(figure), design) for design, name in self._names.items()]

    def _lost_chart(self, flown: Mapping[str, Sample]) -> Chart:
        sectors, paths = flown[SECTORS], flown[FIRST_FILED]
        lost, waits = (
            [arm.mean(figure).duration(with_margin=False) for arm in (sectors, paths)]
            for figure in (TIME_LOST, _WAIT)
        )
        room, gap = count(sectors.rows[0]["sector_capacity"], "drone"), paths.minus(sectors, TIME_LOST)
        finding = (
            f"A flight loses {lost[0]} with {room} to a sector, optimised in advance, and {lost[1]} on "
            f"first-filed paths: {gap.time_difference()}. Drones wait {waits[0]} and {waits[1]}, and under "
            "sectors they also fly at the pace of whole steps."
        )
        title = f"Against sectors, separated paths give {gap.briefly('time lost')}"
        return timed(ranking(title, "Time lost a flight", self._bars(flown, TIME_LOST))).replace(
            finding=finding
        )

    def _late_chart(self, flown: Mapping[str, Sample]) -> Chart:
        figure = self._figure + LATE
        late = f"If take-offs are {duration(LATE_SECONDS / 60)} late on average"
        finding = f"{late}, {self._gains(flown, figure)}, against no management."
        change = self._direction(flown[FIRST_FILED], flown[SECTORS], figure)
        title = f"{late}, paths give {change} against sectors"
        return ranking(title, self._axis, self._bars(flown, figure)).replace(finding=finding)

    def _margin_charts(self, flown: Mapping[str, Sample]) -> list[Chart]:
        def lines(figure: str) -> list[Series]:
            return [
                series(
                    self._names[design],
                    {m: flown[design + self._suffix(m)].mean(figure) for m in self.margins},
                    design,
                )
                for design in (FIRST_FILED, OPTIMISED)
            ]

        x_title, margin = "Margin (seconds)", self.separation.margin_seconds
        widest, usual = flown[FIRST_FILED + self._suffix(margin + WIDER[-1])], flown[FIRST_FILED]
        widening = f"A margin of {margin + WIDER[-1]:g} s in place of {margin:g} gives"
        cost = Chart(
            title=f"{widening} {widest.minus(usual, _WAIT).briefly('waiting')}",
            kind="lines",
            x_title=x_title,
            y_title="Average wait",
            series=tuple(lines(_WAIT)),
        )
        title = f"{widening} {self._direction(widest, usual, self._figure)}"
        charts = timed(cost), self._chart(title, "lines", x_title, lines(self._figure))
        findings = (
            self._effect(
                f"Widening the margin of first-filed paths from {margin:g} to {margin + more:g} s",
                flown[FIRST_FILED + self._suffix(margin + more)],
                flown[FIRST_FILED],
            )
            for more in WIDER
        )
        return [chart.replace(finding=finding) for chart, finding in zip(charts, findings)]

    def _error_chart(self, sample: Sample) -> Chart:
        lines = []
        for design, name in self._names.items():
            by_error = sample.where(design=design).by("timing_error")
            lines.append(
                series(name, {error: arm.mean(self._figure) for error, arm in by_error.items()}, design)
            )
        paths = sample.where(design=FIRST_FILED).by("timing_error")
        change = self._direction(paths[max(paths)], paths[0], self._figure)
        title = f"On separated paths, a timing error of {max(paths):g} s gives {change}"
        return self._chart(title, "lines", "Timing error (seconds either way)", lines)

    def _total_chart(self, flown: Mapping[str, Sample]) -> Chart:
        bars, met = self._bars(flown, ENCOUNTERS), self._counts(flown, ENCOUNTERS)
        finding = f"Counting pairs of one operator too, drones {met}, with {self._error}."
        change = flown[FIRST_FILED].minus(flown[SECTORS], ENCOUNTERS).direction("close encounters")
        title = f"Counting pairs of one operator too, paths give {change} against sectors"
        return ranking(title, f"Encounters {self._period}", bars).replace(finding=finding)

    def _method(self, sample: Sample) -> list[str]:
        return [
            self.sampler.method(sample.draws),
            f"Separated paths keep drones {self.separation}. Drones take off at whole steps of "
            f"{duration(self.sampler.step_minutes)}, so the cost of a margin rises in jumps. The sectors are "
            "optimised in advance, with no fairness. With no management, drones also ignore closures and the "
            "limits of pads.",
            f"Each schedule is flown {REPEATS} times. Each time, every flight is moved by a random time "
            "that is equally likely anywhere within the timing error, and is the same under every design. "
            "Drones keep to their lines and heights. A margin of twice the timing error therefore keeps the "
            "separation by construction, and real errors have no such bound.",
            "Late take-offs are tried in place of the timing error. Most are a little late and a few very "
            "late (an exponential distribution). Each drone then flies its plan, whoever is in the way.",
            *arms.overload_sentences(sample, self.sampler.max_delay),
            proof_sentence(sample.rows),
        ]
