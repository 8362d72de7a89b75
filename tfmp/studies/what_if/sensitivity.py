"""What decides this answer? Each assumption is changed by itself, and ranked by how far the figure moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from tfmp.analysis.sentences.wording import abbreviated, capitalised, listed, uncapitalised
from tfmp.io.answer import Chart, Table
from tfmp.model.base import FieldError
from tfmp.scenarios import inputs
from tfmp.studies.framework.sample import Estimate, Sample, columns
from tfmp.studies.framework.study import series, timed
from tfmp.studies.what_if.assumptions import trials
from tfmp.studies.what_if.differences import cautions, value_text
from tfmp.studies.what_if.figures import FIGURES, LEFT_OUT, Figure
from tfmp.studies.what_if.study import Outcome, WhatIf, no_schedule
from tfmp.studies.what_if.variants import Variant, as_option

_NAMED = 3


@dataclass
class _Reading:
    """The answer in each draw, with one assumption changed."""

    label: str
    value: str
    by_draw: dict[int, float]

    @property
    def estimate(self) -> Estimate:
        return Estimate.of(self.by_draw.values())

    def minus(self, other: "_Reading") -> Estimate:
        return Estimate.of(
            value - other.by_draw[k] for k, value in self.by_draw.items() if k in other.by_draw
        )

    def __str__(self) -> str:
        return f"{uncapitalised(self.label)} at {self.value}"


class Sensitivity(WhatIf):
    """A figure of the base, or its change under one option, with each assumption at other values."""

    name: ClassVar[str] = "sensitivity"
    question: ClassVar[str] = "What decides this answer?"

    # For each variant: the input's name, and its value in words.
    tried: tuple[tuple[str, str], ...]
    # The option, then the same option under each variant's assumption. With none, the answer is the base's.
    options: tuple[Variant, ...] = ()

    @classmethod
    def about(cls, base: Variant, option: Variant | None = None, **fields: Any) -> Self:
        """Return the study of the base's figures, or of their change under an option."""
        if not (found := list(trials(base, option))):
            raise FieldError("sensitivity", "none of the assumptions can be changed in this scenario")
        tried = [
            (trial.entry.name, value_text(trial.entry, trial.value, base.step_minutes)) for trial in found
        ]
        options = [option, *(trial.option for trial in found)] if option else []
        return cls.of(base, [trial.base for trial in found], tried=tried, options=options, **fields)

    @property
    def solved(self) -> list[Variant]:
        return [self.base, *self.variants, *self.options]

    @property
    def compared(self) -> Sequence[Variant]:
        return self.options[:1]

    @property
    def has_many_runs(self) -> bool:
        return True

    def grid_check(self, sample: Sample) -> None:
        """Return None, since the grid's position is among the assumptions."""

    def conditions(self, sample: Sample) -> str:
        untried = " Demand, speed, heights and the step are the file's own, and were not varied."
        return super().conditions(sample) + ("" if self.base.draft.recipe else untried)

    def findings(self, sample: Sample) -> dict[str, Any]:
        outcomes = self.outcomes(sample)
        options = self.outcomes(sample, self.options) if self.options else []
        keys = dict.fromkeys((self.lead, LEFT_OUT, *self.further_figures))
        readings = {key: self._readings(key, outcomes, options) for key in keys}
        charts = [
            self._tornado(key, usual, others)
            for key, (usual, *others) in readings.items()
            if usual.by_draw and (key == self.lead or any(any(r.by_draw.values()) for r in (usual, *others)))
        ]
        sentences = [charts[0].finding] if charts else []
        for outcome, option, reading in zip(outcomes, options or outcomes, readings[self.lead]):
            if failed := next((each for each in (outcome, option) if each.unsolved), None):
                name = f"The run with {reading}" if reading.label else ""
                sentences.append(no_schedule(failed, name))
        usual, figure = readings[self.lead][0], FIGURES[self.lead]
        more = [
            columns({"difference": each.estimate, "difference_change": each.minus(usual)})
            for each in (readings[self.lead] if options else ())
        ]
        found = self.common_findings(sample, outcomes)
        found["method"].append(
            "Each assumption is changed by itself. Two together may move the answer further."
        )
        words = ["--of", as_option(self.base, self.options[0]) or ""] if options else []
        return found | {
            "sentences": sentences or ["No flight asks to fly, so there is no answer to explain."],
            "charts": charts,
            "table": self.table(outcomes, more),
            "shown": self._shown(figure, readings[self.lead]),
            "warnings": cautions(self.base, self.compared),
            "command": self.command_with(sample.draws, "--sensitivity", *words) if all(words) else "",
        }

    def _readings(self, key: str, outcomes: Sequence[Outcome], options: Sequence[Outcome]) -> list[_Reading]:
        """Return the answer as it is assumed, and then under each changed assumption."""
        answers = [outcome.runs.values(key) for outcome in outcomes]
        if options:
            answers = [
                {k: value - before[k] for k, value in option.runs.values(key).items() if k in before}
                for option, before in zip(options, answers)
            ]
        names = [("", ""), *((inputs.find(name).label, value) for name, value in self.tried)]
        return [_Reading(*name, answer) for name, answer in zip(names, answers)]

    def _tornado(self, key: str, usual: _Reading, others: Sequence[_Reading]) -> Chart:
        figure, by_input = FIGURES[key], dict[str, list[_Reading]]()
        for reading in others:
            by_input.setdefault(reading.label, []).append(reading)
        reach = {
            label: max(abs(r.minus(usual).mean or 0) for r in group) for label, group in by_input.items()
        }
        ranked = sorted(reach, key=lambda label: -reach[label])
        strongest = [uncapitalised(label) for label in ranked[:_NAMED] if reach[label] > 1e-9]
        subject = figure.noun
        if self.options:
            subject = f"the effect of “{self.options[0].name}” on {subject}"
        title = f"No assumption that was tried moves {subject}"
        if strongest:
            title = f"{capitalised(subject)} depends most on {listed(strongest)}"
            if not any(reading.minus(usual).counts for reading in others):
                title += ", though that ranking may be chance"
        chart = Chart(
            title=title,
            kind="tornado",
            y_title=f"Change in {uncapitalised(figure.label)}" if self.options else figure.label,
            series=tuple(series(label, {r.value: r.estimate for r in by_input[label]}) for label in ranked),
            target=usual.estimate.mean,
            finding=f"{title}; {self._verdict(figure, usual, [r for r in others if r.by_draw])}.",
            figure=key,
            option=self.options[0].name if self.options else "",
        )
        return timed(chart) if figure.timed else chart

    def _verdict(self, figure: Figure, usual: _Reading, others: Sequence[_Reading]) -> str:
        """Say whether any change reverses the conclusion, or else between which values the answer stays."""
        by_size = sorted([usual, *others], key=lambda reading: reading.estimate.mean or 0)
        ends = [by_size[0].estimate, by_size[-1].estimate]
        least, most = figure.texts(*ends)
        if not self.options:
            return f"it ranges from {least} to {most}, and with no option there is no conclusion to reverse"
        low, high = (
            "+" * ((end.mean or 0) > 0) + abbreviated(text) for end, text in zip(ends, (least, most))
        )
        span = f"from {low} to {high}"
        if usual.estimate.draws == 1:
            turns = (ends[0].mean or 0) < 0 < (ends[1].mean or 0)
            return f"in this one draw it runs {span}, so {'some' if turns else 'no'} change reverses its sign"
        if not usual.estimate.counts:
            clear = [str(reading) for reading in others if reading.estimate.counts]
            becomes = f"it becomes clear with {_some(clear)}" if clear else "no assumption makes it clear"
            return f"the effect is not clear as assumed, and {becomes} ({span})"
        sign = usual.estimate.mean or 0
        opposite = [str(r) for r in others if r.estimate.counts and (r.estimate.mean or 0) * sign < 0]
        if opposite:
            return f"the conclusion is reversed with {_some(opposite)} ({span})"
        unclear = [str(reading) for reading in others if not reading.estimate.counts]
        fades = f", but it is no longer clear with {_some(unclear)}" if unclear else ""
        return f"no change reverses the conclusion ({span}){fades}"

    def _shown(self, figure: Figure, readings: Sequence[_Reading]) -> Table:
        heading = f"Change in {uncapitalised(figure.label)}" if self.options else figure.label
        written = figure.signed if self.options else figure.text
        return Table.of(
            [
                {
                    "Assumption": reading.label or "As assumed",
                    "Value": reading.value,
                    heading: written(reading.estimate) or "No schedule",
                    "Moved by": figure.signed(reading.minus(readings[0])) if reading.label else "",
                }
                for reading in readings
            ]
        )


def _some(names: Sequence[str]) -> str:
    """List the first few, and count the rest."""
    rest = len(names) - _NAMED
    return listed([*names[:_NAMED], f"{rest} more"] if rest > 0 else names)
