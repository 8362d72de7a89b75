"""What the three kinds of what-if share: variants on the base's draws, and their paired changes."""

import hashlib
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import model_validator

from tfmp.analysis.encounters import BETWEEN_OPERATORS, ENCOUNTERS, Within
from tfmp.analysis.sentences.wording import abbreviated, count, duration, listed
from tfmp.execution.task import Job, Row
from tfmp.io.answer import Table
from tfmp.model import Settings
from tfmp.model.base import FieldError
from tfmp.model.caching import cached_property
from tfmp.model.figures.time_lost import TIME_LOST
from tfmp.scenarios import inputs
from tfmp.scenarios.generator import INVENTED
from tfmp.studies.framework import arms
from tfmp.studies.framework.grid_check import MOST_DRAWS, GridCheck, moved_draft
from tfmp.studies.framework.proofs import badge, proof_sentence
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.sampler import flags
from tfmp.studies.framework.study import Study
from tfmp.studies.what_if import differences
from tfmp.studies.what_if.figures import (
    FIGURES,
    LEFT_OUT,
    OF_OPERATOR,
    OTHERS,
    PASSES,
    QUICK_EFFORT,
    REVERSALS,
    UNSOLVED,
    VARIANT,
    WAIT,
    Figure,
    completed,
    draw_job,
    operators_in,
    overflights_of,
)
from tfmp.studies.what_if.variants import BASE, Variant

MOST_VARIANTS = 60
# So many of the operators that are reported apart have a column of their own in the table for people.
_MOST_APART = 2
# Every table has these columns, even where no run has a schedule or a map.
_ALWAYS = ("flights", LEFT_OUT, WAIT, TIME_LOST, BETWEEN_OPERATORS)
_IF_PRESENT = (
    *OTHERS.values(),
    ENCOUNTERS,
    *arms.UNFAIRNESS.values(),
    "p95_delay",
    "priority_delay",
    arms.COST,
    "overloaded",
    "gap",
)


@dataclass
class Outcome:
    """One variant's draws beside the base's. With no schedule in some draw it has no figures at all."""

    variant: Variant
    runs: Sample
    base: Sample
    # The draws that were tried, those among them that have no schedule, and why the first has none.
    draws: int
    unsolved: int = 0
    reason: str = ""

    @property
    def name(self) -> str:
        """The variant's name."""
        return self.variant.name

    def mean(self, figure: str) -> Estimate:
        """Return a figure's mean over the draws."""
        return self.runs.mean(figure)

    def change(self, figure: str) -> Estimate:
        """Return a figure's difference from the base, taken draw by draw."""
        return self.runs.minus(self.base, figure)


class WhatIf(Study):
    """Variants of a base, each solved on the same draws. A subclass says what their figures mean."""

    # A subclass's draws are those of its variants; `sampler` and `settings` only describe the base.
    base: Variant
    variants: tuple[Variant, ...]
    # The figure that its sentences are about. By default that follows from what the variants change.
    figure: str | None = None
    # Whether the user named the effort, which is then used however many runs there are.
    effort_given: bool = False

    name: ClassVar[str] = "whatif"
    # What the table calls its first column and its first row.
    first_column: ClassVar[str] = "option"
    first_row: ClassVar[str] = BASE

    @classmethod
    def of(cls, base: Variant, variants: Sequence[Variant], file: str = "", **fields: Any) -> Self:
        """Return the study of some variants. `file` is the base's scenario file, for the command."""
        sampler = base.sampler().replace(file=file)
        return cls(sampler=sampler, settings=base.settings, base=base, variants=tuple(variants), **fields)

    @model_validator(mode="after")
    def _sensible(self) -> Self:
        if len(self.variants) > MOST_VARIANTS:
            raise ValueError(
                f"{len(self.variants):,} options or values are past the limit of {MOST_VARIANTS}"
            )
        offered = [key for key in FIGURES if key not in OTHERS.values()]
        if self.figure not in (None, *offered):
            raise FieldError("figure", f"should be one of {', '.join(offered)}, not {self.figure!r:.40}")
        return self

    @property
    def solved(self) -> list[Variant]:
        """Every variant that is solved, the base first."""
        return [self.base, *self.variants]

    @property
    def compared(self) -> Sequence[Variant]:
        """The variants whose difference from the base is the question."""
        return self.variants

    @property
    def has_many_runs(self) -> bool:
        """Whether a usual search of each run would keep its user waiting for minutes."""
        return False

    @cached_property
    def quick(self) -> bool:
        """Whether its searches over a whole period are shortened. No effort or time that was asked for is."""
        asked = any(each.settings.effort != 1 or each.settings.time_limit for each in self.solved)
        searches = any(each.settings.rule.proves for each in self.solved)
        return self.has_many_runs and searches and not (asked or self.effort_given)

    @property
    def work(self) -> float:
        return self.draws * sum({each.fingerprint: each.flights for each in self.solved}.values())

    @cached_property
    def request(self) -> str:
        asked = [(each.name, each.fingerprint) for each in self.solved]
        question = self.name, asked, self.figure, self.within, self.quick
        return hashlib.sha256(repr(question).encode()).hexdigest()[:20]

    @cached_property
    def apart(self) -> list[str]:
        """The operators whose own drones are reported apart from the others'."""
        return differences.singled_out(self.base, self.compared)

    @cached_property
    def time(self) -> str:
        """The time that can be compared: time lost if the step or the airspace differs, else the wait."""
        kinds = {(each.step_minutes, each.draft.separation is None) for each in (self.base, *self.compared)}
        return WAIT if len(kinds) == 1 else TIME_LOST

    @property
    def lead(self) -> str:
        """The figure that comes first."""
        figure = self.figure or self.time
        return OTHERS.get(figure, figure) if self.apart else figure

    @property
    def further_figures(self) -> list[str]:
        """The figures that follow the wait and the lost orders. No time among them holds a newcomer's own."""
        return [OTHERS[TIME_LOST] if self.apart else TIME_LOST, ENCOUNTERS, BETWEEN_OPERATORS, REVERSALS]

    def jobs(self, draw: int) -> list[Job]:
        distinct = {each.fingerprint: each for each in self.solved}
        return [draw_job(each, draw, self.within, self.quick) for each in distinct.values()]

    def grid_check(self, sample: Sample) -> GridCheck | None:
        what = f"{FIGURES[self.lead].noun} in the base"
        return on_moved_grids(what, [self.base], self.lead, self.draws, self.within, self.apart)

    def outcomes(self, sample: Sample, variants: Sequence[Variant] | None = None) -> list[Outcome]:
        """Return the outcome of the base and then of each variant."""
        operators = operators_in(sample.rows)
        by_variant = sample.by(VARIANT)

        def outcome(variant: Variant, base: Sample | None) -> Outcome:
            rows = by_variant[variant.fingerprint].rows
            reasons = [row[UNSOLVED] for row in rows if UNSOLVED in row]
            # A mean of only the draws that have a schedule would flatter the variant.
            runs = Sample([] if reasons else [completed(row, operators, self.apart) for row in rows])
            return Outcome(variant, runs, base or runs, len(rows), len(reasons), next(iter(reasons), ""))

        first, *others = variants or [self.base, *self.variants]
        base = outcome(first, None)
        return [base, *(outcome(variant, base.runs) for variant in others)]

    def table(self, outcomes: Sequence[Outcome], more: Sequence[Row] = ()) -> Table:
        """Return the CSV: a row to an outcome, with each figure's mean, its change, and their margins."""
        present = {key for outcome in outcomes for row in outcome.runs.rows for key in row}
        figures = [*_ALWAYS, *(figure for figure in _IF_PRESENT if figure in present)]
        for start in (*OF_OPERATOR.values(), PASSES):
            figures += sorted(key for key in present if key.startswith(start))
        rows: list[Row] = []
        for outcome, extra in zip(outcomes, more or [{}] * len(outcomes)):
            row: Row = {
                self.first_column: outcome.name if rows else self.first_row,
                "draws": outcome.runs.draws,
            }
            row |= {"status": "no schedule" if outcome.unsolved else "solved", **extra}
            if effort := outcome.runs.values("effort").get(0):
                row["effort"] = effort
            for figure in figures:
                row |= columns({figure: outcome.mean(figure), f"{figure}_change": outcome.change(figure)})
            rows.append(row | ({"reason": no_schedule(outcome)} if outcome.unsolved else {}))
        return Table.of(rows)

    def figures(self, outcomes: Sequence[Outcome]) -> dict[str, Figure]:
        """Return the figures to show, in order. Among them is the place whose overflights change most."""
        found = {key: FIGURES[key] for key in (self.lead, LEFT_OUT)}
        places = sorted({key for row in outcomes[0].runs.rows[:1] for key in row if key.startswith(PASSES)})
        reach = {key: sum(abs(each.change(key).mean or 0) for each in outcomes) for key in places}
        if any(reach.values()) and (geometry := self.base.draft.geometry):
            key = max(reach, key=reach.__getitem__)
            found[key] = overflights_of(geometry, key.removeprefix(PASSES))
        return found | {key: FIGURES[key] for key in self.further_figures}

    def shown(self, outcomes: Sequence[Outcome], heading: str, names: Sequence[str] = ()) -> Table:
        """Return the table for people: each figure's mean, with any change in brackets."""
        lead, *others = self.figures(outcomes).items()
        own = [
            (
                OF_OPERATOR[self.time] + name,
                FIGURES[self.time]._replace(label=f"{FIGURES[self.time].label}: {name}"),
            )
            for name in self.apart[:_MOST_APART]
        ]
        # A further figure that is 0 in every run is left out.
        figures = dict(
            [lead, *(pair for pair in own + others if any(each.mean(pair[0]).mean for each in outcomes))]
        )
        rows: list[Row] = []
        for outcome, name in zip(outcomes, names or [outcome.name for outcome in outcomes]):
            row = {heading: "Base" if name == BASE else name}
            row |= {figure.label: "" for figure in figures.values()}
            if outcome.unsolved:
                row[FIGURES[self.lead].label] = "No schedule"
            for key, figure in figures.items():
                if (mean := outcome.mean(key)).draws:
                    parts = [abbreviated(figure.text(mean))]
                    if not (change := outcome.change(key)).is_zero:
                        parts.append(f"({figure.signed(change)})")
                    # A narrow cell breaks only between the figure and its change.
                    row[figure.label] = " ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)
            rows.append(row)
        return Table.of(rows)

    def common_findings(self, sample: Sample, outcomes: Sequence[Outcome]) -> dict[str, Any]:
        """Return the fields of the answer that do not depend on the kind of what-if."""
        method = [self.sampler.method(sample.draws)]
        if self.base.draft.recipe:
            method.insert(0, INVENTED)
        if self.apart:
            method.append(
                f"The other operators are all but {listed(self.apart)}, whose own drones are reported apart."
            )
        if self.time == TIME_LOST:
            method.append(
                "These runs differ in their step or their airspace, so they are compared by time lost: "
                "how much later a drone lands than if it had left on time and flown at its true speed."
            )
        if len({each.step_minutes for each in self.solved}) > 1:
            method.append("With another step, a horizon or a buffer stays as long in minutes.")
        if any(each.settings.rule.proves for each in self.solved):
            method.append(proof_sentence(sample.rows))
        if late := len({row["draw"] for row in sample.rows if row.get("overloaded")}):
            method.append(f"In {late} of {sample.draws} draws some flight was later than the maximum delay.")
        return {"table": self.table(outcomes), "method": method}

    def conditions(self, sample: Sample) -> str:
        base = sample.where(**{VARIANT: self.base.fingerprint})
        text = f"{self.sampler.over(base)}. Base: “{self.base.settings.rule_name}”, {self.sampler.terms}"
        if horizon := self.base.settings.effective().horizon:
            text += f", planning {duration(horizon * self.base.step_minutes)} at a time"
        lost = round(base.mean(LEFT_OUT).mean or 0)
        text += f", with {count(lost, 'order')} lost." if lost else "."
        if any(differences.has_other_radius(self.base, each) for each in self.compared):
            text += " Another radius moves the customers, and loses no orders."
        if any("gap" in row for row in sample.rows):
            text += f" {badge(sample.rows)['quality']}."
        if self.quick:
            text += f" Searches are quick (effort {QUICK_EFFORT:g}), so a single solve may do better."
        return text

    def left_out_sentence(self) -> str:
        """Return nothing, since the lost orders are among a what-if's figures."""
        return ""

    def command_with(self, draws: int, *words: str) -> str:
        """Return the command that repeats it, if flags can say the base."""
        setup, usual = self.base.setup, Settings()
        changed = [
            word
            for name, entry in inputs.SOLVER.items()
            if getattr(setup.settings, name) != getattr(usual, name)
            or (name == "effort" and self.effort_given)
            for word in entry.words(entry.get(setup))
        ]
        if not (source := self.sampler.arguments) or (self.sampler.recipe and setup.settings.seed):
            return ""
        more = flags(draws=draws, figure=self.figure, within=self.within.flag)
        return f"tfmp whatif {source} {more} {shlex.join([*changed, *words])}"


def no_schedule(outcome: Outcome, name: str = "") -> str:
    """Say that a variant has no schedule, and why."""
    subject = name or ("The base" if outcome.name == BASE else f"“{outcome.name}”")
    where = f" in {outcome.unsolved:,} of {count(outcome.draws, 'draw')}" if outcome.draws > 1 else ""
    return f"{subject} has no schedule{where}, so it has no figures. {outcome.reason}"


def on_moved_grids(
    what: str, variants: Sequence[Variant], figure: str, draws: int, within: Within, apart: Sequence[str] = ()
) -> GridCheck | None:
    """Return the check of one variant's figure, or of the others' changes from the first.

    There is none if all fly on separated paths, or have no map. Its searches are quick at every position.
    """
    if not any(each.draft.geometry and not each.draft.separation for each in variants):
        return None
    draws = min(draws, MOST_DRAWS)

    def jobs(share: float) -> list[Job]:
        moved = [each.replace(draft=moved_draft(each.draft, share)) for each in variants]
        return [draw_job(each, draw, within, quick=True) for draw in range(draws) for each in moved]

    def read(found: Sequence[Sequence[Row]]) -> list[float | None]:
        rows = [row for (row,) in found]
        operators = operators_in(rows)
        rows = [row if UNSOLVED in row else completed(row, operators, apart) for row in rows]
        first, *others = (Sample(rows[k :: len(variants)]) for k in range(len(variants)))
        estimates = [each.minus(first, figure) for each in others] or [first.mean(figure)]
        return [estimate.mean if estimate.draws == draws else None for estimate in estimates]

    def amount(change: float) -> str:
        return abbreviated(FIGURES[figure].text(Estimate(change, None, 1)))

    return GridCheck(what, draws, jobs, read, amount)
