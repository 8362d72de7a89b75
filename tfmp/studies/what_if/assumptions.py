"""The assumptions that an answer may rest on, and a plausible change in each."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from tfmp.model import InputError
from tfmp.scenarios import inputs
from tfmp.studies.framework.grid_check import SHARES, grid_shift
from tfmp.studies.what_if.variants import Variant, changes_between

# Minutes: a notice that operators could give, and a horizon to try where there is none.
_NOTICE, _HORIZON = 15, 10
# How far above the others a further cruise height lies.
_LAYER_METRES = 65


class Trial(NamedTuple):
    """One assumption at one other value, in the base and in the option if there is one."""

    entry: inputs.Input
    value: Any
    base: Variant
    option: Variant | None


def _horizons(steps: int | None, side: Variant) -> list[int]:
    return [max(1, steps // 2), 2 * steps] if steps else [round(_HORIZON / side.step_minutes)]


def _notices(_: Any, side: Variant) -> list[float]:
    rule = side.settings.rule
    return [0, _NOTICE] if rule.uses_booking_window or side.settings.in_batches else []


# From an input's value in a run, the other values that are plausible.
PLAUSIBLE: dict[str, Callable[[Any, Variant], list[Any]]] = {
    "rate": lambda rate, _: [float(f"{rate * factor:.3g}") for factor in (0.8, 1.2)],
    "sector_capacity": lambda drones, _: [max(1, drones - 1), drones + 1],
    "pads": lambda pads, _: [max(1, pads // 2), 2 * pads] if isinstance(pads, int) else [2],
    "grid_shift": lambda _, side: [grid_shift(side.draft, share) for share in SHARES],
    "separation": lambda now, _: [
        now.replace(horizontal_metres=round(now.horizontal_metres * factor)) for factor in (2 / 3, 4 / 3)
    ],
    "heights": lambda heights, _: [heights[:-1], (*heights, heights[-1] + _LAYER_METRES)],
    "speed": lambda speed, _: [round(speed * factor, 1) for factor in (0.75, 1.25)],
    "step": lambda *_: [60, 30, 10],
    "lead": _notices,
    "alpha": lambda alpha, _: [max(1, alpha / 2), 2 * alpha],
    "epsilon": lambda epsilon, _: [0, max(0.25, 2 * epsilon)],
    "weight": lambda weight, _: [weight / 2, 2 * weight],
    "horizon": _horizons,
}


def trials(base: Variant, option: Variant | None) -> Iterator[Trial]:
    """Yield each plausible change that applies.

    An input that the option itself changes is the question, and not an assumption, so it is left out.
    Only demand is scaled on both sides alike.
    """
    own = changes_between(base, option) if option else {}
    # A change at every depot must not undo the option's terms for one of them.
    terms = {name: value for name, value in own.items() if "." in name and not name.endswith(".rate")}
    for name, plausible in PLAUSIBLE.items():
        entry = inputs.find(name)
        sides = [side for side in (base, option) if side and entry.applies(*side.setup)]
        if (name in own and name != "rate") or (name == "heights" and "layers" in own):
            continue
        if name == "grid_shift":  # Separated paths use sectors only for closures.
            sides = [side for side in sides if side.draft.geometry and not side.draft.separation]
        values = next(filter(None, (plausible(entry.get(side.setup), side) for side in sides)), [])
        for number, value in enumerate(values):
            label = f"{name}={entry.text(value)}"
            with suppress(InputError):  # A value past the input's range is not plausible.
                varied = base.changed(label, {name: value} if base in sides else {})
                other = None
                if option:
                    same = plausible(entry.get(option.setup), option)[number] if name == "rate" else value
                    other = option.changed(label, {name: same} | terms if option in sides else {})
                if varied.fingerprint != base.fingerprint or (
                    option and other and other.fingerprint != option.fingerprint
                ):
                    yield Trial(entry, value, varied, other)
