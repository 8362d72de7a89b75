"""Means over draws, and differences paired by draw, with their 95% intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tfmp.execution.task import Row

_ROUNDING = 1e-9


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% interval by Student's t. Each is None with too few draws."""

    mean: float | None
    margin: float | None
    draws: int

    @classmethod
    def of(cls, values: Iterable[float]) -> "Estimate":
        """Estimate the mean from one value to a draw."""
        values = list(values)
        if (count := len(values)) < 2:
            return cls(values[0] if values else None, None, count)
        from scipy.special import stdtrit  # Slow to import, and the first page does not need it.

        mean = math.fsum(values) / count
        variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
        return cls(mean, float(stdtrit(count - 1, 0.975)) * math.sqrt(variance / count), count)

    @property
    def clear(self) -> bool:
        """Whether there is an interval, and 0 lies outside it."""
        return self.margin is not None and abs(self.mean or 0) > self.margin + _ROUNDING

    @property
    def is_zero(self) -> bool:
        """Whether it is 0 in every draw."""
        return abs(self.mean or 0) + (self.margin or 0) < _ROUNDING

    @property
    def counts(self) -> bool:
        """Whether a sentence may call it a difference: it is clear, or it is one draw's and not 0."""
        return self.clear or (self.draws == 1 and not self.is_zero)

    def times(self, factor: float) -> "Estimate":
        """Return the estimate in another unit."""
        return Estimate(
            self.mean and self.mean * factor, self.margin and self.margin * abs(factor), self.draws
        )

    def text(self, unit: str = "", digits: int = 2) -> str:
        """Write it as '1.20 ± 0.15 min', or as nothing if there is no mean."""
        margin = "" if self.margin is None else f" ± {self.margin:,.{digits}f}"
        return "" if self.mean is None else f"{self.mean:z,.{digits}f}{margin}{unit}".replace("-", "−")

    def duration(self, with_margin: bool = True) -> str:
        """Write minutes as '52 ± 6 seconds' or '2.5 ± 0.3 min', or as nothing if there is no mean."""
        factor, unit, digits = self._time_unit
        shown = self if with_margin else self._replace(margin=None)
        return shown.times(factor).text(unit, digits)

    def time_difference(self, of: str = "") -> str:
        """Write a difference of minutes as '16 seconds less waiting (13 to 19)'."""
        factor, unit, digits = self._time_unit
        return self.times(factor).difference(unit, of, digits)

    def briefly(self, of: str) -> str:
        """Write a difference of minutes for a title, with no interval: '16 seconds less waiting'."""
        return self._replace(margin=None).time_difference(of) if self.counts else f"no clear change in {of}"

    def direction(self, of: str) -> str:
        """Write a difference of counts for a title: 'fewer encounters', or that none is clear."""
        if not self.counts:
            return f"no clear change in {of}"
        return f"{'more' if (self.mean or 0) > 0 else 'fewer'} {of}"

    @property
    def _time_unit(self) -> tuple[float, str, int]:
        """The factor from minutes, the unit and the decimals that suit its size."""
        seconds = 60 * abs(self.mean or 0)
        if round(seconds) >= 60:
            return 1, " min", 1
        return 60, " seconds", 1 if 0 < seconds < 2.5 and 60 * (self.margin or 0) < 5 else 0

    def difference(self, unit: str = "", of: str = "", digits: int = 2, less: str = "less") -> str:
        """Write it as '0.43 min less delay (0.35 to 0.51)', or say that there is no clear difference."""
        size, margin = abs(self.mean or 0), self.margin
        within = f" in {of}" if of else ""
        if self.mean is None or self.is_zero:
            return (
                f"no difference{within}"
                if margin is None
                else f"no clear difference{within} (none in any draw)"
            )
        amount = f"{size:,.{digits}f}{unit} {'more' if self.mean > 0 else less} {of}".rstrip()
        if margin is None:
            return amount
        if self.clear:
            return amount + bracketed(size - margin, size + margin, digits)
        ends = f"{self.mean - margin:+,.{digits}f} to {self.mean + margin:+,.{digits}f}"
        return f"no clear difference{within} ({ends.replace('-', '−')}{unit})"


def bracketed(least: float, most: float, digits: int) -> str:
    """Return an interval as ' (13 to 19)', or nothing if its ends read the same."""
    low, high = (f"{end:,.{digits}f}" for end in (least, most))
    return "" if low == high else f" ({low} to {high})"


class Sample:
    """Rows, each with its `draw`, the labels of its arm, and figures. A figure may be None or absent."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows

    @property
    def draws(self) -> int:
        """The number of draws."""
        return len({row["draw"] for row in self.rows})

    def where(self, **labels: Any) -> "Sample":
        """Return the rows with these labels."""
        return Sample([row for row in self.rows if labels.items() <= row.items()])

    def by(self, *labels: str) -> dict[Any, "Sample"]:
        """Return the arms in order of appearance, by their label or their tuple of labels."""
        groups: dict[Any, list[Row]] = {}
        for row in self.rows:
            key = tuple(row[label] for label in labels)
            groups.setdefault(key if len(key) > 1 else key[0], []).append(row)
        return {key: Sample(rows) for key, rows in groups.items()}

    def values(self, figure: str) -> dict[int, float]:
        """Return one arm's figure, by draw."""
        return {row["draw"]: row[figure] for row in self.rows if row.get(figure) is not None}

    def mean(self, figure: str) -> Estimate:
        """Return one arm's mean."""
        return Estimate.of(self.values(figure).values())

    def minus(self, other: "Sample", figure: str) -> Estimate:
        """Subtract another arm from this one, draw by draw."""
        return Estimate.of(value - base for value, base in self.pairs(other, figure))

    def percent_over(self, other: "Sample", figure: str) -> Estimate:
        """Return the per cent by which this arm's mean is above another's; nothing if that mean is 0.

        The interval is that of a ratio of paired means (the delta method), so a busy day that raises both
        arms alike does not widen it. It never claims a difference that the paired t-test does not.
        """
        pairs, plain = self.pairs(other, figure), self.minus(other, figure)
        if not (level := Estimate.of(base for _, base in pairs).mean):
            return Estimate.of([])
        rise = (plain.mean or 0) / level
        ratio = Estimate.of(100 * (rise + (value - (1 + rise) * base) / level) for value, base in pairs)
        return ratio if plain.clear or not ratio.clear else plain.times(100 / level)

    def pairs(self, other: "Sample", figure: str) -> list[tuple[float, float]]:
        """Return this arm's figure and another's, for each draw that has both."""
        theirs = other.values(figure)
        return [(value, theirs[draw]) for draw, value in self.values(figure).items() if draw in theirs]

    def means(self, figures: Iterable[str]) -> Row:
        """Return cells for a CSV: each figure's mean and its `_margin`."""
        return columns({figure: self.mean(figure) for figure in figures})


def columns(estimates: dict[str, Estimate]) -> Row:
    """Return cells for a CSV: each mean under its name, and beside it its `_margin`."""
    return {
        name + suffix: value
        for name, found in estimates.items()
        for suffix, value in (("", found.mean), ("_margin", found.margin))
    }
