"""What differs between a base and a variant, and whose own terms that changes."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from tfmp.analysis.sentences.wording import count, duration, listed, number
from tfmp.model import Grid, InputError, Separation
from tfmp.model.objectives import objective_name
from tfmp.model.rules import RULES
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import restrictions
from tfmp.studies.what_if.variants import Variant, changes_between, own_terms

# A draft's edits of single flights, which no input says.
_FLIGHT_EDITS = {"removed": "Flights removed by hand", "added": "Flights added by hand"}


class Difference(NamedTuple):
    """One thing that a variant changes, in people's words."""

    what: str
    before: str
    after: str


def differences(base: Variant, variant: Variant) -> list[Difference]:
    """List the inputs, depots, files and edits in which a variant differs from the base."""
    found, changes = [], changes_between(base, variant)
    for name in changes:
        entry = inputs.find(name, variant.draft)
        found.append(Difference(entry.label, *(_value(entry, side) for side in (base, variant))))
    old, new = base.draft, variant.draft
    if old.recipe and new.recipe:
        before, after = ({depot.name for depot in recipe.warehouses} for recipe in (old.recipe, new.recipe))
        found += [Difference(f"Depot {name}", "none", "added") for name in sorted(after - before)]
        found += [Difference(f"Depot {name}", "open", "removed") for name in sorted(before - after)]
    elif _source(base) != _source(variant):
        found.append(Difference("Traffic", _traffic(base), _traffic(variant)))
    for field, label in _FLIGHT_EDITS.items():
        if len(was := getattr(old, field)) != len(now := getattr(new, field)):
            found.append(Difference(label, f"{len(was):,}", f"{len(now):,}"))
    # Another step or grid restates the same closures.
    if _closures(old) != _closures(new) and not changes.keys() & {"step", "grid_shift"}:
        found += _closure_differences(old, new)
    if not found and base.fingerprint != variant.fingerprint:
        found.append(Difference("The map's districts, or other edits", "as they were", "changed"))
    return found


def value_text(entry: inputs.Input, value: Any, step_minutes: float) -> str:
    """Return an input's value as people say it, with its unit."""
    if value is None or (value == () and entry.name != "profile"):
        return "none"
    if entry.name in ("method", "fairness"):
        return RULES[value].name if entry.name == "method" else objective_name(value).lower()
    if isinstance(value, Separation):
        return f"{value.horizontal_metres:g} m, {value.vertical_metres:g} m, {value.margin_seconds:g} s"
    if isinstance(value, bool):
        return "on" if value else "off"
    if entry.unit == "steps":
        return duration(value * step_minutes) if value else "none"
    if isinstance(value, float) and value >= 1 and entry.unit:
        return f"{number(value)} {entry.unit}"
    return f"{entry.text(value).replace(',', ', ')} {entry.unit}".strip()


def cautions(base: Variant, variants: Sequence[Variant]) -> list[str]:
    """Say which variants differ from the base in their source or their grid."""
    other_source = [each.name for each in variants if _source(each) != _source(base)]
    other_grid = [each.name for each in variants if grid_of(each) != grid_of(base)]
    sentences = []
    if other_source:
        sentences.append(
            f"The traffic of {_quoted(other_source)} comes from another source than the base's: another "
            "file, city or seed. Some of any change may come from that alone."
        )
    if other_grid:
        sentences.append(
            f"The grid of {_quoted(other_grid)} is not the base's. Where the borders of sectors fall can "
            "change a wait by itself, and there is no map of the change."
        )
    return sentences


def singled_out(base: Variant, variants: Sequence[Variant]) -> list[str]:
    """Return the operators that some variant starts, or gives terms of their own.

    Their drones are reported apart, so that their own queue never passes for an effect on the others.
    """
    flying = set(base.operators)
    # A variant in which none of them flies has no others to report on.
    variants = [variant for variant in variants if flying & set(variant.operators)]
    newcomers = {name for variant in variants for name in variant.operators} - flying
    changed: set[str] = set()
    for variant in variants:
        own = flying - set(variant.operators)
        if recipe := variant.draft.recipe:
            depots = {name.rpartition(".")[0] for name in own_terms(base, variant)}
            own |= {depot.operator_name for depot in recipe.warehouses if depot.name in depots}
        changed |= own if flying - own else set()
    return sorted(newcomers | changed if flying - changed else newcomers)


def has_other_radius(base: Variant, variant: Variant) -> bool:
    """Return whether a variant changes how far some depot delivers."""
    return any(name == "radius" or name.endswith(".radius_km") for name in changes_between(base, variant))


def grid_of(variant: Variant) -> Grid | None:
    """Return the squares of a variant's map. More layers leave them as they are."""
    geometry = variant.draft.geometry
    return geometry.grid.replace(layers=1) if geometry else None


def _value(entry: inputs.Input, side: Variant) -> str:
    with suppress(InputError, StopIteration):
        return value_text(entry, entry.get(side.setup), side.step_minutes)
    return "none"


def _source(variant: Variant) -> object:
    recipe, loaded = variant.draft.recipe, variant.draft.loaded
    if recipe:
        return recipe.city.name, recipe.seed
    assert loaded
    invented = loaded.source if loaded.source and loaded.source.kind == "invented" else None
    return (invented.city, invented.seed) if invented else loaded.traffic_id


def _traffic(variant: Variant) -> str:
    recipe, loaded = variant.draft.recipe, variant.draft.loaded
    name = f"Invented, in {recipe.city.name}" if recipe else loaded and loaded.short_name
    return f"{name} ({count(round(variant.flights), 'flight')})"


def _closures(draft: Draft) -> object:
    return draft.zones, draft.changes, draft.reopened, draft.loaded and draft.loaded.capacity_changes


def _closure_differences(old: Draft, new: Draft) -> list[Difference]:
    sides = []
    for draft in (old, new):
        scenario = draft.build()[0]
        sides.append([(limit.where(scenario), limit.state(scenario)) for limit in restrictions(scenario)])
    before, after = sides
    return [
        Difference(where, state, "as usual") for where, state in before if (where, state) not in after
    ] + [Difference(where, "as usual", state) for where, state in after if (where, state) not in before]


def _quoted(names: Sequence[str]) -> str:
    return listed(f"“{name}”" for name in names)
