"""How far a study's figure moves with the position of the grid, which no interval covers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tfmp.analysis.sentences.wording import abbreviated, count
from tfmp.execution.runner import Runner
from tfmp.execution.task import Job, Row
from tfmp.model import InputError, Settings
from tfmp.model.base import FieldError
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.studies.framework.sample import Estimate
from tfmp.studies.framework.sampler import Sampler

# The grid is moved east and north by these shares of a sector, in at most this many draws.
SHARES, MOST_DRAWS = (0.25, 0.5, 0.75), 5
_UNKNOWN = "How far this moves with the grid's position could not be measured here."


def seconds(minutes: float) -> str:
    """Write a change in a time, as '+4 s'."""
    return abbreviated(Estimate(minutes, None, 1).duration())


class GridCheck(NamedTuple):
    """A cheap way to measure a study's main figure again, with the grid somewhere else."""

    # The figure in words, such as "the wait".
    what: str
    draws: int
    # From the share of a sector by which the grid is moved, the jobs to run.
    jobs: Callable[[float], list[Job]]
    # From each job's rows, the figure, or several. One that has no schedule is None.
    read: Callable[[Sequence[Sequence[Row]]], Sequence[float | None]]
    write: Callable[[float], str] = seconds

    def sentence(self, runner: Runner, done: dict[str, list[Row]]) -> str:
        """Run it, and say how far the figure moved. `done` holds the rows of the finished jobs."""
        try:
            positions = [self.jobs(share) for share in (0, *SHARES)]
            waiting = list(
                {j.identity: j for jobs in positions for j in jobs if j.identity not in done}.values()
            )
            done = done | {waiting[number].identity: rows for number, rows in runner.do(waiting)}
        except InputError:
            return _UNKNOWN
        usual, *moved = (self.read([done[job.identity] for job in jobs]) for jobs in positions)
        pairs = [
            (a, b) for figures in moved for a, b in zip(usual, figures) if a is not None and b is not None
        ]
        # A saving of 10 s that becomes one of 7 s has changed in size by −3 s.
        changes = [b - a if a >= 0 else a - b for a, b in pairs]
        if not changes:
            return _UNKNOWN
        opening = "Moving the grid by part of a sector"
        if not any(round(change, 9) for change in changes):
            return f"{opening} does not change {self.what}, in {count(self.draws, 'draw')}."
        least, most = (f"{'+' * (end > 0)}{self.write(end)}" for end in (min(changes), max(changes)))
        span = least if least == most else f"{least} to {most}"
        return f"{opening} changes {self.what} by {span}, in {count(self.draws, 'draw')}."


def grid_shift(draft: Draft, share: float) -> tuple[float, float]:
    """Return the value of `grid_shift` that moves a draft's grid on by a share of a sector."""
    if (geometry := draft.geometry) is None:
        raise FieldError("grid_shift", "needs a map, and this scenario has none")
    side, (east, north) = geometry.grid.cell_metres, inputs.value_of(draft, Settings(), "grid_shift")
    return (east + share * side) % side, (north + share * side) % side


def moved_draft(draft: Draft, share: float) -> Draft:
    """Return a draft with its grid moved by a share of a sector."""
    return inputs.apply(draft, Settings(), {"grid_shift": grid_shift(draft, share)}).draft if share else draft


def moved_sampler(sampler: Sampler, share: float) -> Sampler:
    """Return the same draws with the grid moved by a share of a sector."""
    if not share:
        return sampler
    if sampler.draft:
        return sampler.replace(draft=moved_draft(sampler.draft, share))
    return Sampler(scenario=moved_draft(Draft(loaded=sampler.first), share).build()[0])
