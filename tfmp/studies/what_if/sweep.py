"""A sweep: one input at several values, as a curve with its band."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

from tfmp.analysis.sentences.wording import uncapitalised
from tfmp.io.answer import Chart, Series
from tfmp.model import InputError
from tfmp.model.base import FieldError
from tfmp.model.rules import compared_rules
from tfmp.scenarios import inputs
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.study import series, timed
from tfmp.studies.what_if.differences import cautions, value_text
from tfmp.studies.what_if.figures import FIGURES, OF_OPERATOR, Figure, operators_in
from tfmp.studies.what_if.study import MOST_VARIANTS, Outcome, WhatIf, no_schedule
from tfmp.studies.what_if.variants import Variant

_USUAL_POINTS, _MOST_OPERATORS = 7, 6
# A sweep of more values than this is searched quickly.
_FEW_POINTS = 4


class Sweep(WhatIf):
    """The base with one input at each of several values."""

    name: ClassVar[str] = "sweep"
    question: ClassVar[str] = "How does the answer move with one input?"

    # The input's name, and its value in each variant.
    swept: str
    values: tuple[Any, ...]

    @classmethod
    def over(
        cls, base: Variant, name: str, values: Sequence[Any] | None, files: bool = True, **fields: Any
    ) -> Self:
        """Return the sweep of an input. With no values it takes a usual range."""
        entry = inputs.find(name, base.draft)
        values = usual_values(entry, base) if values is None else values
        if isinstance(values, str) or not hasattr(values, "__len__") or not 0 < len(values) <= MOST_VARIANTS:
            raise FieldError(entry.name, f"should have a list of 1 to {MOST_VARIANTS} values to try")
        # A row is named by its value as that was typed, since a script looks for those very letters.
        parsed = {
            value.strip() if isinstance(value, str) else entry.text(entry.parse(value)): entry.parse(value)
            for value in values
        }
        variants = [base.changed(f"{name}={text}", {entry.name: parsed[text]}, files) for text in parsed]
        return cls.of(base, variants, swept=entry.name, values=tuple(parsed.values()), **fields)

    @property
    def entry(self) -> inputs.Input:
        """The swept input's entry in the table."""
        return inputs.find(self.swept, self.base.draft)

    @property
    def has_many_runs(self) -> bool:
        return len(self.values) > _FEW_POINTS

    def findings(self, sample: Sample) -> dict[str, Any]:
        base, *points = outcomes = self.outcomes(sample)
        words = [value_text(self.entry, value, self.sampler.step_minutes) for value in self.values]
        charts = [
            self._curve(key, figure, points, words, [(key, figure.label, "")])
            for key, figure in self.figures(outcomes).items()
            if any(point.mean(key).draws if key == self.lead else point.mean(key).mean for point in points)
        ]
        if charts and 1 < len(operators := operators_in(sample.rows)) <= _MOST_OPERATORS:
            charts.insert(1, self._operators_curve(points, words, operators))
        sentences = [f"{chart.title}." for chart in charts]
        sentences += [
            no_schedule(point, f"{self.entry.label} at {text}")
            for point, text in zip(points, words)
            if point.unsolved
        ]
        values = ",".join(map(self.entry.text, self.values))
        if any("," in self.entry.text(value) for value in self.values):
            values = ";".join(map(self.entry.text, self.values)) + ";"
        return self.common_findings(sample, outcomes) | {
            "sentences": sentences or ["No flight asks to fly at any of these values."],
            "charts": charts,
            "shown": self.shown(outcomes, self.entry.label, [base.name, *words]),
            "warnings": [] if self.swept in ("grid_shift", "seed") else cautions(self.base, self.variants),
            "command": self.command_with(sample.draws, "--vary", f"{self.swept}={values}"),
        }

    @property
    def _numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values)

    def _curve(
        self,
        key: str,
        figure: Figure,
        points: Sequence[Outcome],
        words: Sequence[str],
        lines: Sequence[tuple[str, str, str]],
    ) -> Chart:
        """Chart one or several (column, name, operator) against the input, in the order of `order`."""
        in_steps = self.entry.unit == "steps"
        scale = self.sampler.step_minutes if in_steps else 1
        x = [value * scale for value in self.values] if self._numeric else list(words)
        drawn: list[Series] = [
            series(name, {k: points[k].mean(column) for k in self.order}, operator).replace(
                x=[x[k] for k in self.order]
            )
            for column, name, operator in lines
        ]
        axis = f"{self.entry.label} (min)" if in_steps else self.entry.title
        chart = Chart(
            title=self._trend(key, figure, points, words),
            kind="curve",
            x_title=axis if self._numeric else self.entry.label,
            y_title=figure.label,
            series=tuple(drawn),
            figure=key,
        )
        return timed(chart) if figure.timed else chart

    @property
    def order(self) -> list[int]:
        """The variants' numbers as the curve's points have them, from left to right."""
        numbers = range(len(self.values))
        return sorted(numbers, key=self.values.__getitem__) if self._numeric else list(numbers)

    def _operators_curve(
        self, points: Sequence[Outcome], words: Sequence[str], operators: Sequence[str]
    ) -> Chart:
        start, figure = OF_OPERATOR[self.time], FIGURES[self.time]

        def span(operator: str) -> float:
            means = [mean for point in points if (mean := point.mean(start + operator).mean) is not None]
            return max(means, default=0) - min(means, default=0)

        most = max(operators, key=span)
        lines = [(start + name, name, name) for name in operators]
        own = figure._replace(noun=f"{most}'s {figure.noun.removeprefix('the ')}")
        chart = self._curve(start + most, figure, points, words, lines)
        return chart.replace(title=self._trend(start + most, own, points, words))

    def _trend(self, key: str, figure: Figure, points: Sequence[Outcome], words: Sequence[str]) -> str:
        """Say between which values a figure moves, or that it does not clearly move."""
        known = [k for k in self.order if points[k].mean(key).draws]
        if not known:
            return figure.label
        by_size = sorted(known, key=lambda k: points[k].mean(key).mean or 0)
        low, high = points[by_size[0]], points[by_size[-1]]
        first, last = sorted((by_size[0], by_size[-1]), key=self.order.index)
        label = (
            self.entry.label.replace(": ", "'s ") if "." in self.swept else uncapitalised(self.entry.label)
        )
        if len(known) == 1:
            return f"{figure.subject} is {figure.text(low.mean(key))} with {label} at {words[first]}"
        if not high.runs.minus(low.runs, key).counts:
            return (
                f"{figure.subject} does not clearly change with {label}, "
                f"{self._span(words[known[0]], words[known[-1]])}"
            )
        before, after = (figure.text(points[k].mean(key)) for k in (first, last))
        return (
            f"{figure.subject} {'rises' if points[last] is high else 'falls'} from {before} to {after} "
            f"as {label} goes {self._span(words[first], words[last])}"
        )

    def _span(self, first: str, last: str) -> str:
        """Return 'from 10 to 50 flights an hour', with the unit once."""
        unit = f" {self.entry.unit}"
        return f"from {first.removesuffix(unit) if last.endswith(unit) else first} to {last}"


def usual_values(entry: inputs.Input, base: Variant) -> list[Any]:
    """Return a sensible range of an input: up to seven of its usual values, around the base's own."""
    if entry.name == "method":  # The textbook program would take hours.
        return compared_rules()
    if entry.kind is bool or entry.choices:
        return list(entry.choices or (False, True))
    if not entry.usual:
        raise FieldError(entry.name, "has no usual range, so give the values to try")
    now, usual = inputs.value_of(*base.setup, entry.name), list(entry.usual)
    if entry.unit == "steps":
        usual = [round(minutes / base.step_minutes) for minutes in usual]
    if isinstance(now, int | float) and not min(usual) <= now <= max(usual):
        usual = [float(f"{now * factor:.2g}") for factor in (0.4, 0.6, 0.8, 1.2, 1.4, 1.6)]
        usual = [round(value) for value in usual] if entry.kind is int else usual
    spread = {usual[round(k * (len(usual) - 1) / (_USUAL_POINTS - 1))] for k in range(_USUAL_POINTS)}
    if isinstance(now, int | float) and now not in spread:
        if len(spread) == _USUAL_POINTS:
            spread.remove(min(spread, key=lambda value: abs(value - now)))
        spread.add(now)
    return [value for value in sorted(spread) if _can_take(base, entry.name, value)]


def parse_sweep(text: str) -> tuple[str, list[str] | None]:
    """Read 'INPUT=VALUE,VALUE,...', or an input alone. Semicolons part values that hold commas."""
    name, equals, values = text.partition("=")
    parts = values.split(";" if ";" in values else ",")
    return name.strip(), [part.strip() for part in parts if part.strip()] if equals else None


def _can_take(base: Variant, name: str, value: Any) -> bool:
    """Return whether a usual value is valid here. An input that does not apply is refused as a whole."""
    if reason := inputs.find(name, base.draft).why_not(*base.setup):
        raise FieldError(name, reason)
    try:
        base.changed(name, {name: value})
    except InputError:
        return False
    return True
