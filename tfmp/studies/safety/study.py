"""The study's designs, and what their figures say."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.analysis.encounter_text import CAVEAT
from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS
from tfmp.analysis.wording import count, duration
from tfmp.execution.task import Job
from tfmp.io.answer import Chart, Series, Table
from tfmp.model import Separation
from tfmp.model.base import Real
from tfmp.model.rules import CEILING
from tfmp.studies.framework import arms
from tfmp.studies.framework.proofs import proof_sentence
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.study import Study, series, timed
from tfmp.studies.safety.jobs import (
    BUFFER,
    FIRST_FILED,
    OPTIMISED,
    REPEATS,
    SECTORS,
    UNMANAGED,
    Trial,
    on_paths,
    on_sectors,
)

# In seconds: the usual timing error, and those that every draw is flown with, so that a change among
# them needs no new solve.
TIMING_ERROR, TIMING_ERRORS = 30.0, (0.0, 15.0, 30.0, 60.0, 120.0)
# The seconds by which the scenario's margin is widened.
WIDER = 15, 30
_HEADINGS = {ENCOUNTERS: "Close encounters", BETWEEN_OPERATORS: "Encounters between operators"}
DESIGNS = {
    "No management": "Every drone takes off when it asked to, and flies at its true speed.",
    "Sectors": "Each box of sky holds a set number of drones. Two in neighbouring boxes may still be close.",
    "With a buffer": "A sector stays reserved for a while after a drone has left it.",
    "Separated paths": "A drone takes off only when its whole path stays clear of every other.",
    "Margin": "Separated paths stay clear even if one drone is this much earlier or later than the other.",
    "Timing error": "Real drones are not exactly on time, so each flight is moved by some random seconds.",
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
        if not self.days.flights:
            raise ValueError("this scenario has no flights to study")
        for flight in self.days.scenario.flights if self.days.scenario else ():
            if any(len(option.trajectory) < 2 for option in flight.options):
                raise ValueError(
                    f"separated paths need every flight's trajectory, and {flight.id[:40]!r} has none"
                )
        return self

    @property
    def separation(self) -> Separation:
        """The scenario's separation, or else the usual one."""
        return self.days.separation or Separation()

    @property
    def buffer(self) -> int:
        """The scenario's buffer in steps, or else one step."""
        return (self.days.recipe or self.days.first).buffer or 1

    @property
    def margins(self) -> list[float]:
        """The margins of the separated paths, in seconds."""
        margin = self.separation.margin_seconds
        return sorted({0.0, margin, *(margin + more for more in WIDER)})

    @property
    def errors(self) -> list[float]:
        """The timing errors with which each schedule is flown, in seconds."""
        return sorted({*TIMING_ERRORS, self.timing_error})

    def jobs(self, draw: int) -> list[Job]:
        settings = self.searching.with_rule("auto").replace(horizon=None, fairness="none", weight=0)
        trial = Trial(self.days, draw, settings.effective(), self.within, self.errors)
        separations = (self.separation.replace(margin_seconds=margin) for margin in self.margins)
        return [
            Job(on_sectors, (trial, self.buffer)),
            *(Job(on_paths, (trial, each)) for each in separations),
        ]

    def findings(self, sample: Sample) -> dict[str, Any]:
        flown = sample.where(timing_error=self.timing_error)
        by_design = {
            self._key(design, margin): arm for (design, margin), arm in flown.by("design", "margin").items()
        }
        main = {design: by_design[design] for design in self._names}
        on_time = {
            self._key(*key): arm for key, arm in sample.where(timing_error=0).by("design", "margin").items()
        }
        table = [
            {
                "design": key,
                "draws": arm.draws,
                "timing_error": self.timing_error,
                "margin_seconds": arm.rows[0]["margin"],
            }
            | arm.means(["mean_delay", ENCOUNTERS, BETWEEN_OPERATORS])
            | {f"{name}_on_time": on_time[key].mean(name).mean for name in (ENCOUNTERS, BETWEEN_OPERATORS)}
            for key, arm in (main | by_design).items()
        ]
        shown = [
            {"Airspace": self._names[design], "Average wait": arm.mean("mean_delay").duration()}
            | {_HEADINGS[figure]: arm.mean(figure).text(digits=1) for figure in (ENCOUNTERS, self._figure)}
            | {"Close encounters if all are on time": on_time[design].mean(ENCOUNTERS).text(digits=1)}
            for design, arm in main.items()
        ]
        margin_charts = self._margin_charts(by_design)
        flags = {"timing_error": None if self.timing_error == TIMING_ERROR else self.timing_error}
        return {
            "sentences": [*self._sentences(main), margin_charts[0].finding, CAVEAT],
            "charts": [self._main_chart(main), *margin_charts, self._error_chart(sample)],
            "shown": Table.of(shown),
            "table": Table.of(table),
            "method": self._method(sample),
            "command": self.command(sample.draws, **flags),
        }

    def _key(self, design: str, margin: float | None) -> str:
        """Return an arm's name in the table. Only a margin other than the scenario's is part of it."""
        return design if margin in (None, self.separation.margin_seconds) else f"{design}-margin-{margin:g}"

    @property
    def _names(self) -> dict[str, str]:
        return {
            UNMANAGED: "No management",
            SECTORS: "Sectors",
            BUFFER: f"Sectors with a buffer of {self._buffer_time}",
            FIRST_FILED: "Separated paths, first filed",
            OPTIMISED: "Separated paths, optimised (ceiling)",
        }

    @property
    def _figure(self) -> str:
        """The count that leads. Drones that leave one pad in one step swell the total, so it comes second."""
        return BETWEEN_OPERATORS if len(self.days.leads) > 1 else ENCOUNTERS

    @property
    def _heading(self) -> str:
        return _HEADINGS[self._figure]

    @property
    def _buffer_time(self) -> str:
        return duration(self.buffer * self.days.step_minutes)

    @property
    def _error(self) -> str:
        if not self.timing_error:
            return "every drone exactly on time"
        return f"each drone up to {duration(self.timing_error / 60)} early or late"

    @property
    def _period(self) -> str:
        return "per hour" if self.days.minutes == 60 else f"in {duration(self.days.minutes)}"

    def _change(self, arm: Sample, other: Sample) -> str:
        """Say what an arm costs and buys against another."""
        wait = arm.minus(other, "mean_delay").time_difference("waiting per drone")
        met = arm.minus(other, self._figure).difference("", f"{self._heading.lower()} {self._period}", 1)
        return f"{wait} and {met.replace(' less ', ' fewer ')}"

    def _sentences(self, main: Mapping[str, Sample]) -> list[str]:
        free, sectors, buffer, filed, best = main.values()
        who = "drones of different operators" if self._figure == BETWEEN_OPERATORS else "two drones"
        room = count(free.rows[0]["sector_capacity"], "drone")
        error = f"at a timing error of {self.timing_error:g} s"
        met, in_all = (
            [f"{arm.mean(figure).mean:,.1f}" for arm in (free, sectors, filed)]
            for figure in (self._figure, ENCOUNTERS)
        )
        waits = [arm.mean("mean_delay").duration(with_margin=False) for arm in (sectors, filed)]
        sentences = [
            f"{self.days.over(free)}, with {self._error} and no avoiding action, {who} come within "
            f"{self.within} about {met[0]} times {self._period} with no management, {met[1]} times with "
            f"{room} to a sector, and {met[2]} times on separated paths.",
            f"A drone waits {waits[0]} on average under sectors that are optimised in advance, and "
            f"{waits[1]} on first-filed paths with a margin of {self.separation.margin_seconds:g} s.",
            f"Against no management, sectors bring {self._change(sectors, free)}, {error}.",
            f"A buffer of {self._buffer_time} on sectors brings {self._change(buffer, sectors)}, {error}.",
            f"Against first filed, optimising the paths brings {self._change(best, filed)}, {error}. That is "
            f"{CEILING}.",
        ]
        if self._figure == BETWEEN_OPERATORS:
            sentences.append(
                f"Counting drones of one operator too, {in_all[0]} pairs meet {self._period} with no "
                f"management, {in_all[1]} under sectors and {in_all[2]} on separated paths, {error}."
            )
        return sentences

    def _margin_sentence(self, by_design: Mapping[str, Sample]) -> str:
        margin = self.separation.margin_seconds
        first, second = (
            f"{margin + more:g} s brings "
            f"{self._change(by_design[self._key(FIRST_FILED, margin + more)], by_design[FIRST_FILED])}"
            for more in WIDER
        )
        return (
            f"With {self._error}, widening the margin of first-filed paths from {margin:g} s to {first}. "
            f"Widening it to {second}."
        )

    @property
    def _axis(self) -> str:
        return f"{self._heading} {self._period}"

    def _main_chart(self, main: Mapping[str, Sample]) -> Chart:
        points = []
        for design, arm in main.items():
            wait, met = arm.mean("mean_delay"), arm.mean(self._figure)
            place = {"x": [wait.mean], "x_margin": [wait.margin], "y": [met.mean], "margin": [met.margin]}
            points.append(Series(name=self._names[design], key=design, **place))
        title = f"Waiting against close encounters, with {self._error}"
        return Chart(
            title=title, kind="points", x_title="Average wait (min)", y_title=self._axis, series=points
        )

    def _margin_charts(self, by_design: Mapping[str, Sample]) -> list[Chart]:
        def chart(title: str, figure: str, axis: str) -> Chart:
            def means(design: str) -> dict[float, Estimate]:
                return {margin: by_design[self._key(design, margin)].mean(figure) for margin in self.margins}

            lines = [
                series(self._names[design], means(design), design) for design in (FIRST_FILED, OPTIMISED)
            ]
            return Chart(title=title, kind="lines", x_title="Margin (seconds)", y_title=axis, series=lines)

        return [
            timed(chart("What a wider margin costs", "mean_delay", "Average wait")).replace(
                finding=self._margin_sentence(by_design)
            ),
            chart(f"What it buys, with {self._error}", self._figure, self._axis),
        ]

    def _error_chart(self, sample: Sample) -> Chart:
        lines = [
            series(
                self._names[design],
                {error: flown.mean(self._figure) for error, flown in arm.by("timing_error").items()},
                design,
            )
            for (design, margin), arm in sample.by("design", "margin").items()
            if self._key(design, margin) == design
        ]
        title, x_title = "If drones keep worse time", "Timing error (seconds either way)"
        return Chart(title=title, kind="lines", x_title=x_title, y_title=self._axis, series=lines)

    def _method(self, sample: Sample) -> list[str]:
        return [
            self.days.method(sample.draws),
            f"Separated paths keep drones {self.separation}. Drones take off at whole steps of "
            f"{duration(self.days.step_minutes)}, so the cost of a margin rises in jumps. The sectors are "
            "optimised in advance, with no fairness. With no management, drones also ignore closures and the "
            "limits of pads.",
            f"Each schedule is flown {REPEATS} times. Each time, every flight is moved by a random time "
            "that is equally likely anywhere within the timing error, and is the same under every design. "
            "Drones keep to their lines and heights. A margin of twice the timing error therefore keeps the "
            "separation by construction, and real errors have no such bound.",
            *arms.overload_sentences(sample, self.days.max_delay),
            proof_sentence(sample.rows),
        ]
