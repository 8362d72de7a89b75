"""Pop-up experiments: every arm on the same pop-up sets, compared run by run."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from tfmp.analysis.sentences.wording import duration
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Chart, Table
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.figures.units import cost_scale
from tfmp.model.objectives import MEASURES, OBJECTIVES, objective_name
from tfmp.model.settings import Fairness, Policy
from tfmp.studies.framework.arms import scheduled, solve
from tfmp.studies.framework.grid_check import MOST_DRAWS, GridCheck, moved_sampler
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.framework.study import Study, series

if TYPE_CHECKING:
    import pandas as pd

FRACTIONS, HORIZONS = (0.1, 0.5), (5, 30)
POLICIES: tuple[Policy, ...] = ("insert", "delay")
COST = "total_delay_cost"
METRICS = (COST, *(entry.metric for entry in MEASURES.values()), "replanned")
_MEANS = ("worst_operator_delay", "replanned")
# Below the effort at which a rolling run calls CBC: its batches are annealed only.
_EFFORT = 0.1


class Arm(NamedTuple):
    """One combination to test."""

    fraction: float
    horizon: int
    policy: Policy
    fairness: Fairness = "none"


def arms(
    fractions: Sequence[float] = FRACTIONS,
    horizons: Sequence[int] = HORIZONS,
    policies: Sequence[Policy] = POLICIES,
    objectives: Sequence[Fairness] = ("none",),
) -> tuple[Arm, ...]:
    """Return every combination; by default the eight of the paper's figure 5."""
    return tuple(dict.fromkeys(map(Arm._make, product(fractions, horizons, policies, objectives))))


class Popups(Study):
    """Draw k picks its pop-ups by the seed + k."""

    name: ClassVar[str] = "popups"
    question: ClassVar[str] = "What should happen to flights that file late?"
    most_work: ClassVar[float] = math.inf

    arms: tuple[Arm, ...]
    # How many of the days the draws take in turn.
    scenarios: int = 1

    @property
    def pieces(self) -> int:
        return self.draws * len(self.arms)

    def jobs(self, draw: int) -> list[Job]:
        jobs, chosen = [], self.settings
        for arm in self.arms:
            weight = (
                chosen.weight if arm.fairness == chosen.penalised else OBJECTIVES[arm.fairness].usual_weight
            )
            rolling = {"horizon": arm.horizon, "popups": arm.policy, "popup_fraction": arm.fraction}
            penalty = {"fairness": arm.fairness, "weight": 0 if arm.fairness == "none" else weight}
            settings = chosen.replace(**rolling, **penalty, seed=chosen.seed + draw, effort=_EFFORT)
            jobs.append(Job(_run, (self.sampler, draw % self.scenarios, draw, settings)))
        return jobs

    def grid_check(self, sample: Sample) -> GridCheck | None:
        if not self.sampler.has_sectors:
            return None
        draws, scale = min(self.draws, MOST_DRAWS), cost_scale(self.sampler.first, self.settings)

        def jobs(share: float) -> list[Job]:
            moved = self.replace(sampler=moved_sampler(self.sampler, share))
            return [moved.jobs(draw)[0] for draw in range(draws)]

        def read(found: Sequence[Sequence[Row]]) -> list[float]:
            return [scale * fmean(row[COST] for (row,) in found)]

        return GridCheck("the first combination's delay cost a flight", draws, jobs, read)

    def findings(self, sample: Sample) -> dict[str, Any]:
        minutes, by_arm = self.sampler.step_minutes, _by_arm(sample)
        scale = cost_scale(self.sampler.first, self.settings)
        fairness = dict(_against(sample, "fairness", "none"))
        replanning = dict(_against(sample, "policy", "insert"))
        shown = []
        for arm, runs in by_arm.items():
            row = {
                "Filing late": f"{arm.fraction:.0%}",
                "Plan every": f"{arm.horizon * minutes:g} min",
                "Policy": arm.policy.capitalize(),
                "Penalised": objective_name(arm.fairness),
                "Delay cost a flight (min)": runs.mean(COST).times(scale).text(),
                "Reversals a flight": runs.mean("reversals").text(),
            }
            if plain := fairness.get(arm):
                metric = MEASURES[arm.fairness].metric
                row["Penalty: its measure (%)"] = runs.percent_over(plain, metric).text(digits=1)
                row["Penalty: cost (%)"] = runs.percent_over(plain, COST).text(digits=1)
            if arm.policy == "replan":
                if inserted := replanning.get(arm):
                    row["Cost against inserting (%)"] = runs.percent_over(inserted, COST).text(digits=1)
                row["Plans changed (%)"] = runs.mean("replanned").times(100).text(digits=0)
            shown.append(row)
        sets = (
            "A draw picks at random which flights file late, and when. The traffic is the same in every "
            "draw, so the intervals cover the pop-ups, not other days."
        )
        proof = "Runs that are planned batch by batch are valid, but have no proof of quality."
        if fairness:
            proof += (
                " No batch sees the next, so by luck a run with a penalty can cost less than one without."
            )
        return {
            "sentences": verdicts(sample, minutes),
            "charts": charts(sample, minutes, scale),
            "shown": Table.of(shown),
            "table": published(sample),
            "method": [sets, proof],
        }


def _run(sampler: Sampler, day: int, draw: int, settings: Settings) -> list[Row]:
    result = scheduled(solve(sampler.draw(day), settings))
    count = max(1, len(result.flights))
    totals = dict(result.totals) | {"replanned": sum(f.replans > 0 for f in result.flights) / count}
    arm = Arm(settings.popup_fraction, settings.horizon or 0, settings.popups, settings.fairness)
    return [arm._asdict() | {"draw": draw} | {m: totals[m] / (1 if m in _MEANS else count) for m in METRICS}]


def _by_arm(sample: Sample) -> dict[Arm, Sample]:
    return {Arm(*arm): runs for arm, runs in sorted(sample.by(*Arm._fields).items())}


def _against(sample: Sample, field: str, reference: str) -> Iterator[tuple[Arm, Sample]]:
    """Yield each arm with the runs of the arm that differs only by having `reference` in `field`."""
    by_arm = _by_arm(sample)
    for arm in by_arm:
        other = Arm._make((arm._asdict() | {field: reference}).values())
        if other != arm and other in by_arm:
            yield arm, by_arm[other]


def _plain(sample: Sample) -> Sample:
    """Return the runs with no penalty, or else with the first."""
    by_objective = sample.by("fairness")
    return by_objective.get("none") or by_objective[min(by_objective)]


def published(sample: Sample) -> Table:
    """Return a row to an arm, named so that a mean per flight is not taken for a result's total."""
    rows = []
    for arm, runs in _by_arm(sample).items():
        found = {m if m in _MEANS else f"{m}_per_flight": runs.mean(m) for m in METRICS}
        means = {name: estimate.mean for name, estimate in found.items()}
        margins = {f"{name}_margin": estimate.margin for name, estimate in found.items()}
        rows.append(arm._asdict() | {"runs": runs.draws} | means | margins)
    return Table.of(rows)


def charts(sample: Sample, step_minutes: float = 1, scale: float = 1) -> list[Chart]:
    """Return the paper's figures 5 and 6. `scale` turns a delay cost from steps into minutes."""
    bars: dict[str, dict[str, Sample]] = {}
    for arm, runs in _by_arm(_plain(sample)).items():
        label = f"{arm.fraction:.0%} late\nplan every\n{arm.horizon * step_minutes:g} min"
        bars.setdefault(arm.policy, {})[label] = runs
    return [
        Chart(
            title=title,
            kind="bars",
            y_title=f"{title} a flight{unit}",
            series=tuple(
                series(
                    policy.capitalize(),
                    {label: runs.mean(metric).times(factor) for label, runs in groups.items()},
                    policy,
                )
                for policy, groups in bars.items()
            ),
        )
        for metric, title, unit, factor in (
            (COST, "Delay cost", " (min)", scale),
            ("reversals", "Reversals", "", 1),
        )
    ]


def fairness_effects(sample: Sample) -> list[tuple[Arm, Estimate, Estimate]]:
    """Return the per cent by which a penalty changes the cost and its measure (tables 2 and 3)."""
    by_arm = _by_arm(sample)
    return [
        (arm, runs.percent_over(plain, COST), runs.percent_over(plain, MEASURES[arm.fairness].metric))
        for arm, plain in _against(sample, "fairness", "none")
        for runs in [by_arm[arm]]
    ]


def replan_effects(sample: Sample) -> list[tuple[Arm, Estimate, Estimate]]:
    """Return the per cent by which `replan` changes the cost of `insert`, and of flights that it moves."""
    by_arm = _by_arm(sample)
    return [
        (arm, by_arm[arm].percent_over(inserted, COST), by_arm[arm].mean("replanned").times(100))
        for arm, inserted in _against(sample, "policy", "insert")
        if arm.policy == "replan"
    ]


def winners(sample: Sample, metric: str) -> list[tuple[Policy, int]]:
    """Return the best (policy, horizon) of one fraction and objective, then all not clearly worse."""
    by_arm = sample.by("policy", "horizon")
    best, *others = sorted(by_arm, key=lambda arm: (by_arm[arm].mean(metric).mean, arm))
    return [best, *(arm for arm in others if not by_arm[arm].minus(by_arm[best], metric).clear)]


def verdicts(sample: Sample, step_minutes: float = 1) -> list[str]:
    """Say for each fraction, under the first objective, which arm wins on cost and on reversals."""
    sentences = []
    for fraction, group in sorted(_plain(sample).by("fraction").items()):
        parts = []
        for metric, prize in ((COST, "the lowest cost"), ("reversals", "the fewest reversals")):
            *names, last = (
                f"{policy} every {h * step_minutes:g} min" for policy, h in winners(group, metric)
            )
            tie = f"for {prize} there is no clear difference between {', '.join(names)} and {last}"
            parts.append(tie if names else f"{last} has {prize}")
        sentences.append(f"With {fraction:.0%} pop-ups, {'; '.join(parts)}.")
    return sentences


def run_sentence(scenario: Scenario, result: Result) -> str:
    """Compare one run's pop-ups with its other flights."""
    if not (rule := result.settings.rule).uses_horizon:
        return f"There are no pop-ups, because “{rule.name}” does not plan in batches."
    if result.settings.horizon is None:
        return "There are no pop-ups, because no planning horizon is set."
    late, rest = (
        [f.total_delay * scenario.step_minutes for f in result.flights if f.popup == is_popup]
        for is_popup in (True, False)
    )
    if not late:
        return "No flight files late. Raise the share in the sidebar."
    who = (
        "The one flight that files late waits"
        if len(late) == 1
        else f"On average, the {len(late):,} flights that file late wait"
    )
    text = f"{who} {duration(sum(late) / len(late))}"
    text += f", and the others {duration(sum(rest) / len(rest))}." if rest else "."
    if result.settings.popups == "replan":
        text += f" Replanning changed {sum(flight.replans > 0 for flight in result.flights):,} schedules."
    return text


def popup_experiment(
    scenario: Scenario,
    settings: Settings | None = None,
    *,
    fractions: Sequence[float] = FRACTIONS,
    horizons: Sequence[int] = HORIZONS,
    policies: Sequence[Policy] = POLICIES,
    fairness: Fairness | Sequence[Fairness] = "none",
    runs: int = 100,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """Compare ways to handle flights that file late in a rolling run, as `tfmp popups` does.

    Args:
        scenario: The flights and their capacities.
        settings: The objective and the effort. Its `weight` applies to the measure that it names.
        fractions: The shares of the flights that file late.
        horizons: The steps of departures that are planned at a time.
        policies: What happens to a late flight: any of "insert", "delay" and "replan".
        fairness: The measure to penalise, or several to compare.
        runs: How many random sets of late flights to try. Every combination gets the same sets.
        scheduler: The address of a Dask scheduler to run on. By default the work runs on this machine's
            cores.

    Returns:
        A table with a row to each combination: mean metrics per flight, with their 95% margins.

    Raises:
        InputError: If there is no run or no combination, or a value is out of range.
        NoScheduleError: If some flight can never fly, however long it waits.
    """
    tested = arms(fractions, horizons, policies, [fairness] if isinstance(fairness, str) else fairness)
    if runs < 1 or not tested:
        raise InputError("an experiment needs at least one run and one arm")
    study = Popups(sampler=Sampler.of(scenario), draws=runs, settings=settings or Settings(), arms=tested)
    return study.answer(scheduler).to_frame()
