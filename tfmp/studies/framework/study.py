"""What every study is: draws, the jobs that solve each draw's arms, and what their figures say."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tfmp.analysis.encounters import USUAL, Within
from tfmp.analysis.sentences.assumptions import missing_flights
from tfmp.analysis.sentences.wording import capitalised, uncapitalised
from tfmp.execution.runner import Runner, open_runner
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Answer, Chart, Series
from tfmp.model import Settings
from tfmp.model.base import FieldError, Record, Whole
from tfmp.model.caching import cached_property
from tfmp.studies.framework.grid_check import GridCheck
from tfmp.studies.framework.proofs import badge
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.sampler import Sampler, flags

MOST_DRAWS, _FEW = 10_000, 10
# A chart whose times all stay under this is drawn in seconds.
SHORT_MINUTES = 1.5
# Flights, summed over all searches: a few hours on two cores.
MOST_WORK = 2_000_000

_INTERVALS = (
    "A ± or a range in brackets shows how far chance could move a figure: it is the 95% interval over "
    "{draws:,} draws. Everything that is compared was tried on the same draws."
)


class Study(Record):
    """A subclass gives its `jobs` and its `findings`; running, caching and stopping are shared."""

    name: ClassVar[str]
    question: ClassVar[str]
    # The draws that one job covers; the share of a usual search's effort that its searches get.
    batch: ClassVar[int] = 1
    effort: ClassVar[float] = 0.2
    most_work: ClassVar[float] = MOST_WORK

    sampler: Sampler
    draws: Whole = Field(ge=1, le=MOST_DRAWS)
    settings: Settings = Settings()
    # The distances of a close encounter, for the studies that count them.
    within: Within = USUAL

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.work > self.most_work:
            most = int(self.draws * self.most_work / self.work)
            raise FieldError(
                "draws",
                f"this would schedule about {self.work:,.0f} flights in all, past the limit of "
                f"{self.most_work:,}; " + (f"ask for at most {most:,}" if most else "use a smaller scenario"),
            )
        return self

    def jobs(self, draw: int) -> list[Job]:
        """Return the work of one draw. Each job gives a row to an arm, with the draw's number as `draw`."""
        raise NotImplementedError

    def findings(self, sample: Sample) -> dict[str, Any]:
        """Return the answer's `sentences`, `charts`, `shown`, `table`, `method` and any other fields."""
        raise NotImplementedError

    def prepared(self, runner: Runner) -> Self:
        """Return the study with whatever all its draws share worked out."""
        return self

    def extended(self, sample: Sample) -> Self | None:
        """Return the study with more arms, if these turned out not to answer the question."""
        return None

    def grid_check(self, sample: Sample) -> GridCheck | None:
        """Return how to measure its main figure on a moved grid, or None if it has no sectors."""
        return None

    def conditions(self, sample: Sample) -> str:
        """Say what decides its figures. The line goes under the headline."""
        return f"{capitalised(self.sampler.terms)}."

    def left_out_sentence(self) -> str:
        """Say how many requests are not flown, since no figure of a study counts those."""
        missing = missing_flights(self.sampler.first)
        return f"In the first draw, {uncapitalised(missing)}" if missing and self.sampler.recipe else missing

    @property
    def pieces(self) -> int:
        """The rough number of its jobs, for a progress bar."""
        return len(self.jobs(0)) * len(range(0, self.draws, self.batch))

    @property
    def work(self) -> float:
        """The number of flights, summed over all searches."""
        return self.sampler.flights * self.pieces

    @property
    def searching(self) -> Settings:
        """The settings of its searches. With no time limit they repeat exactly, and can be cached."""
        return self.settings.replace(effort=self.settings.effort * self.effort, time_limit=None)

    @cached_property
    def request(self) -> str:
        """A hash that is equal for studies that differ only in the number of draws."""
        asked = [getattr(value, "fingerprint", value) for name, value in self if name != "draws"]
        return hashlib.sha256(repr((self.name, asked)).encode()).hexdigest()[:20]

    def command(self, draws: int, **study_flags: Any) -> str:
        """Return the command line with the study's flags, if flags can say the traffic."""
        usual = dict(Settings())
        names = ("alpha", "epsilon", "reroute", "effort")
        changed = {name: value for name, value in self.settings if name in names and value != usual[name]}
        changed["within"] = self.within.flag
        source = self.sampler.arguments
        return source and f"tfmp {self.name} {source} {flags(draws=draws, **study_flags, **changed)}"

    def run(self, runner: Runner) -> Iterator["Progress"]:
        """Yield the findings as they grow, and last with how far they move with the grid."""
        done: dict[str, list[Row]] = {}
        for progress in self.run_draws(runner, done):
            yield progress
        if check := progress.study.grid_check(progress.sample):
            yield replace(progress, grid_sentence=check.sentence(runner, done))

    def run_draws(self, runner: Runner, done: dict[str, list[Row]]) -> Iterator["Progress"]:
        """Yield the findings of the draws, and note each job's rows in `done`.

        Draws count in order, so a mean never lacks the slow ones.
        """
        study, shown = self.prepared(runner), 0
        while True:
            jobs = [{j.identity: j for j in study.jobs(k)} for k in range(0, self.draws, self.batch)]
            waiting = [(name, job) for by_name in jobs for name, job in by_name.items() if name not in done]
            rows: list[Row] = []
            whole = 0
            for number, found in runner.do([job for _, job in waiting]):
                done[waiting[number][0]] = found
                while whole < len(jobs) and jobs[whole].keys() <= done.keys():
                    rows += (row for name in jobs[whole] for row in done[name] if row["draw"] < self.draws)
                    whole += 1
                if shown < whole < len(jobs):
                    shown = whole
                    yield Progress(study, self.request, rows, len(rows))
            yield Progress(study, self.request, rows, len(rows))
            if (wider := study.extended(Sample(rows))) is None:
                break
            study, shown = wider, len(jobs)

    def finish(self, runner: Runner) -> "Progress":
        """Run to the end."""
        *_, last = self.run(runner)
        return last

    def answer(self, scheduler: str | None = None) -> Answer:
        """Run to the end, on this machine's cores or on Dask."""
        with open_runner(scheduler) as runner:
            return self.finish(runner).answer


@dataclass
class Progress:
    """A study's first draws. Their answer is worked out only if someone looks."""

    study: Study
    request: str
    rows: list[Row]
    count: int
    # How far the main figure moves with the grid. That is measured last.
    grid_sentence: str = ""

    @property
    def sample(self) -> Sample:
        """The rows so far."""
        return Sample(self.rows[: self.count])

    @cached_property
    def answer(self) -> Answer:
        """The findings of the rows so far."""
        study, sample = self.study, self.sample
        found, draws = study.findings(sample), sample.draws
        chance = (
            _INTERVALS.format(draws=draws) if draws > 1 else "One draw gives no interval: it may be luck."
        )
        if 1 < draws < _FEW:
            chance += f" {draws} draws are too few to show a small difference."
        found["method"] = [*found["method"], chance]
        usual = {"scenario": study.sampler.name(draws), "question": study.question, **badge(sample.rows)}
        conditions = study.conditions(sample), study.left_out_sentence(), self.grid_sentence
        usual["conditions"] = " ".join(filter(None, conditions))
        return Answer(**(usual | found), study=study.name, draws=draws, request=self.request)


def series(name: str, points: Mapping[Any, Estimate], key: str = "") -> Series:
    """Return a chart's line or bars."""
    means, margins = (
        tuple(each.mean for each in points.values()),
        tuple(each.margin for each in points.values()),
    )
    return Series(name=name, key=key, x=tuple(points), y=means, margin=margins)


def ranking(title: str, axis: str, bars: Iterable[tuple[str, Estimate, str]]) -> Chart:
    """Return a chart with one bar to each (name, mean, colour's key)."""
    each = tuple(series(name, {"": mean}, key) for name, mean, key in bars)
    return Chart(title=title, kind="ranking", y_title=axis, series=each)


def timed(chart: Chart) -> Chart:
    """Return a chart of minutes with the unit in its axis title, and in seconds if its times are short."""
    longest = max((abs(y or 0) for line in chart.series for y in line.y), default=0)
    if longest >= SHORT_MINUTES:
        return chart.replace(y_title=f"{chart.y_title} (min)", suffix=" min")

    def seconds(minutes: Iterable[float | None]) -> list[float | None]:
        return [None if value is None else 60 * value for value in minutes]

    return chart.replace(
        y_title=f"{chart.y_title} (seconds)",
        suffix=" seconds",
        series=[line.replace(y=seconds(line.y), margin=seconds(line.margin)) for line in chart.series],
        target=seconds([chart.target])[0],
    )
