"""Where a rule's curve of delay against traffic meets the target, and which rates would tell more."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tfmp.studies.framework.sample import Estimate, Sample

# Flights an hour. Every study picks from one ladder, so that another study finds its draws in the cache.
LADDER = [rung * 10**power / 1000 for power in range(8) for rung in (10, 12, 16, 20, 24, 32, 40, 48, 64, 80)]
# Two rates are not split if their ratio is under this, since chance would then decide the slope between them.
_FINEST = 1.1
# The curve's shape may move a crossing by this share of its margin. One draw has none, and is given a tenth.
_TOLERATED, _ONE_DRAW = 1 / 3, 0.1


class Crossing(NamedTuple):
    """The rate at which the mean delay first passes the target."""

    # A value to each draw. Their mean is the crossing, and they give its interval and paired differences.
    by_draw: dict[int, float]
    # The rates on either side of it.
    light: float
    heavy: float
    # How far it lies from the crossing of a straight line, which is what the curve's shape is worth.
    bend: float

    @property
    def estimate(self) -> Estimate:
        """The crossing with its interval."""
        return Estimate.of(self.by_draw.values())


def delay(sample: Sample) -> float:
    """Return the mean delay of one rule at one rate."""
    return sample.mean("mean_delay").mean or 0


def crossing(by_rate: Mapping[float, Sample], target: float) -> Crossing | None:
    """Return where the curve meets the target, or None if it lies wholly above or below.

    Delay grows ever faster with traffic, so a straight line between two rates crosses too soon. This takes
    the power law through both. Each draw moves the crossing by its delay there, over the slope (the delta
    method).
    """
    rates = sorted(by_rate)
    means = [delay(by_rate[rate]) for rate in rates]
    above = next((k for k, mean in enumerate(means) if mean > target), 0)
    if not above:
        return None
    (light, heavy), (low, high) = rates[above - 1 : above + 1], means[above - 1 : above + 1]
    straight = (target - low) / (high - low)
    on_line = light + straight * (heavy - light)
    lighter, heavier = (by_rate[rate].values("mean_delay") for rate in (light, heavy))
    if not low:  # No power law passes through a delay of 0.
        shifts = {k: straight * (heavier[k] - high) * (heavy - light) / high for k in lighter}
        return Crossing({k: on_line - shift for k, shift in shifts.items()}, light, heavy, heavy - on_line)
    part = math.log(target / low) / math.log(high / low)
    rate, power = light * (heavy / light) ** part, math.log(high / low) / math.log(heavy / light)
    excess = {k: (1 - part) * lighter[k] / low + part * heavier[k] / high - 1 for k in lighter}
    return Crossing(
        {k: rate * (1 - share / power) for k, share in excess.items()}, light, heavy, rate - on_line
    )


def next_rates(by_rate: Mapping[float, Sample], target: float, ladder: Sequence[float]) -> list[float]:
    """Return the rate to try next, if any: one that widens the range, or one that refines the crossing."""
    if (found := crossing(by_rate, target)) is None:
        if delay(by_rate[min(by_rate)]) > target:
            return [rate for rate in ladder if rate < min(by_rate)][-1:]
        return [rate for rate in ladder if rate > max(by_rate)][:1]
    mean, margin, _ = found.estimate
    tolerated = _TOLERATED * (_ONE_DRAW * (mean or 0) if margin is None else margin)
    if abs(found.bend) <= tolerated or found.heavy / found.light < _FINEST:
        return []
    return [float(f"{math.sqrt(found.light * found.heavy):.3g}")]
