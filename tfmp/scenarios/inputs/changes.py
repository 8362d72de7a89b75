"""Reading the inputs of a run, changing them, and finding what differs between two runs."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from os import PathLike
from typing import Any

from tfmp.model import InputError, Settings
from tfmp.model.base import FieldError
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import preset_recipe
from tfmp.scenarios.inputs.depot_terms import DEPOT_TERMS, of_depot
from tfmp.scenarios.inputs.entry import Input, Setup
from tfmp.scenarios.inputs.solver import SOLVER
from tfmp.scenarios.inputs.traffic import TRAFFIC

# Both have a seed. Where they meet, it is the generator's.
INPUTS = TRAFFIC | {name: entry for name, entry in SOLVER.items() if name not in TRAFFIC}
# Other names that links and Python have for an input.
_ALIASES = {"step_seconds": "step", "radius_km": "radius", "lead_minutes": "lead"}
# Turns the value of an input that may name a file into what the file holds. It is given the input's name,
# the value, and the draft so far. `importers.input_files` has the one that reads from disk.
FileReader = Callable[[str, Any, Draft], Any]


def find(name: str, draft: Draft | None = None) -> Input:
    """Return the entry of an input, or of `DEPOT.COLUMN` for one of a draft's depots.

    Raise an `InputError` with the nearest names if there is none.
    """
    depot, dot, column = (part.strip() for part in str(name).rpartition("."))
    column = column.removeprefix("--").replace("-", "_").lower()
    if not dot:
        if (key := _ALIASES.get(column, column)) in INPUTS:
            return INPUTS[key]
        hint = f"; a depot's own is DEPOT.{column}" if column in DEPOT_TERMS else _nearest(column, INPUTS)
        raise InputError(f"{name[:60]}: is not an input{hint}")
    if draft is None or draft.recipe is None:
        raise InputError(f"{name[:60]}: applies to generated traffic, and this traffic came from a file")
    names = [warehouse.name for warehouse in draft.recipe.warehouses]
    if depot not in names:
        raise InputError(f"{name[:60]}: there is no depot {depot[:40]!r}{_nearest(depot, names)}")
    if column not in DEPOT_TERMS:
        raise InputError(f"{name[:60]}: a depot has no term {column[:40]!r}{_nearest(column, DEPOT_TERMS)}")
    return of_depot(depot, column)


def value_of(draft: Draft, settings: Settings, name: str) -> Any:
    """Return an input's value, or raise `InputError` if it has none here."""
    entry = find(name, draft)
    return _named(entry, entry.get, Setup(draft, settings))


def apply(
    draft: Draft,
    settings: Settings,
    changes: Mapping[str, Any],
    read_file: FileReader | None = None,
    note: Callable[[str], None] | None = None,
) -> Setup:
    """Return the draft and the settings with some inputs changed. The order of `changes` does not matter.

    A value may be text, as it would be typed. An unknown name, a value out of range, or an input that does
    not apply raises an `InputError` that starts with the input's name. With `note`, an input that merely has
    no effect is changed all the same, and `note` is told.
    """
    order = {name: place for place, name in enumerate(INPUTS)}
    waiting = sorted(changes, key=lambda name: len(order) if "." in name else order[find(name).name])
    if {"city", "map_of"} <= changes.keys():
        raise FieldError("map_of", "brings its own city, so give either it or a city, not both")
    setup, changed = Setup(draft, settings), list[tuple[Input, Any]]()
    # One change may be valid only after another, as a later opening time is after a later closing time.
    while waiting:
        faults: dict[str, InputError] = {}
        for name in waiting:
            try:
                entry = find(name, setup.draft)
                after = _with_value(setup, entry, changes[name], read_file)
            except InputError as error:
                if name in INPUTS and INPUTS[name].from_file:
                    raise
                faults[name] = error
                continue
            if after != setup:
                setup = after
                changed.append((entry, entry.get(after)))
        if len(faults) == len(waiting):
            raise faults[waiting[0]]
        waiting = list(faults)
    for entry, value in changed:
        # Switching something off always counts, though it leaves itself with no effect.
        if (reason := entry.idle(setup)) and value not in (None, 0, "none"):
            if note is None or entry.name == "separation":
                raise FieldError(entry.name, reason)
            note(f"Note: {entry.flag} {reason}.")
    return setup


def generated(
    preset: str,
    keywords: Mapping[str, Any],
    read_file: FileReader | None = None,
    note: Callable[[str], None] | None = None,
) -> Draft:
    """Return a preset with some of the generator's inputs changed. None leaves an input as it is."""
    changes = {name: value for name, value in keywords.items() if value is not None}
    for name in changes:
        if "." not in name and find(name).name not in TRAFFIC:
            raise FieldError(name, "is an input of the solver, so it belongs in the settings")
    return apply(Draft(recipe=preset_recipe(preset)), Settings(), changes, read_file, note).draft


def in_steps_of(draft: Draft, settings: Settings, seconds: int) -> dict[str, Any]:
    """Return the changes that give another step, and keep all that is counted in steps as long in minutes."""
    setup, changes = Setup(draft, settings), {"step": seconds}
    for entry in INPUTS.values():
        if entry.unit == "steps" and entry.applies(draft, settings) and (steps := entry.get(setup)):
            changes[entry.name] = max(1, round(steps * setup.recipe.step_seconds / seconds))
    return changes


def differences(base: Setup, other: Setup) -> dict[str, Any]:
    """Return the changes that turn one run's inputs into another's, as far as inputs can say them.

    Applying them to `base` gives `other`, unless they also differ in files, closures or single flights.
    """
    changes: dict[str, Any] = {}

    def take(entry: Input) -> None:
        nonlocal base
        with suppress(InputError):
            if (value := entry.get(other)) == entry.get(base):
                return
            changed = entry.put(base, value)
            # A change at one depot moves the mean demand too, but it is told as that depot's own.
            shared = entry.every_depot and base.draft.recipe
            if not shared or _column(changed, entry) == _column(other, entry):
                base, changes[entry.name] = changed, value

    for entry in (INPUTS["airspace"], *INPUTS.values()):
        if entry.name not in ("map_of", "districts", "depots"):
            take(entry)
    if base.draft.recipe and other.draft.recipe:
        old = {warehouse.name: warehouse for warehouse in base.recipe.warehouses}
        for depot in other.recipe.warehouses:
            if old.get(depot.name, depot) != depot:
                # Twice, since one term may be valid only after another.
                for column in 2 * [column for column in DEPOT_TERMS if column in dict(depot)]:
                    take(of_depot(depot.name, column))
    return changes


def _column(setup: Setup, entry: Input) -> list[Any]:
    return [getattr(warehouse, entry.every_depot or "") for warehouse in setup.recipe.warehouses]


def _with_value(setup: Setup, entry: Input, value: Any, read_file: FileReader | None) -> Setup:
    current = _named(entry, entry.get, setup)
    if entry.from_file and read_file:
        value = read_file(entry.name, value, setup.draft)
    elif entry.from_file and entry.parser is None and isinstance(value, str | PathLike):
        raise FieldError(entry.name, "names a file, which cannot be read from here")
    if entry.parser or not entry.from_file:
        value = entry.parse(value)
    return setup if value == current else _named(entry, entry.put, setup, value)


def _named(entry: Input, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call one of an entry's functions, and start any error with the input's name in place of a field's."""
    try:
        return function(*arguments)
    except FieldError as error:
        own = entry.name.rpartition(".")[2] in (error.field, _ALIASES.get(error.field))
        raise FieldError(entry.name, error.cause if own else str(error)) from None
    except InputError as error:
        raise FieldError(entry.name, str(error)) from None


def _nearest(typed: str, names: Iterable[str]) -> str:
    spellings = {name.lower(): name for name in names}
    nearest = get_close_matches(typed.lower(), spellings, 3, 0.5) or get_close_matches(
        typed.lower(), spellings, 3, 0
    )
    return f"; the nearest names are {', '.join(spellings[name] for name in nearest)}"
