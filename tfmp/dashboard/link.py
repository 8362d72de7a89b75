"""The view in the address bar: the generator's and the solver's settings, and the edits."""

import json
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlencode

from tfmp.airspace.draft import Draft, ExtraFlight
from tfmp.airspace.toulouse import Recipe, Warehouse
from tfmp.model import CapacityChange, InputError, Settings
from tfmp.model.base import Record

START = Draft(recipe=Recipe())
START_SETTINGS = Settings(fairness="reversals", weight=0.4)
# Web servers refuse longer addresses, and a link must not order minutes of generating.
LONGEST, MOST_FLIGHTS = 6000, 20_000

_VIEW = "view."
_SETTINGS = ("alpha", "epsilon", "fairness", "weight", "horizon", "popups", "popup_fraction", "reroute")
_RECIPE = tuple(name for name in Recipe.model_fields if name != "warehouses")
_LISTS: dict[str, type[Record]] = {"warehouses": Warehouse, "changes": CapacityChange, "added": ExtraFlight}


def encode(draft: Draft, settings: Settings, chosen: Mapping[str, str] | None = None) -> dict[str, str]:
    """What differs from the start. `file` marks a scenario that a link cannot carry."""

    def changed(record: Any, usual: Any, names: tuple[str, ...]) -> dict[str, str]:
        return {n: str(getattr(record, n)) for n in names if getattr(record, n) != getattr(usual, n)}

    solver = changed(settings, START_SETTINGS, _SETTINGS)
    if draft.recipe is None or draft.zones:
        return solver | {"file": "1"}
    moved = draft.recipe.warehouses if draft.recipe.warehouses != Recipe().warehouses else None
    lists = {"warehouses": moved, "changes": draft.changes or None, "added": draft.added or None}
    rows: dict[str, Any] = {
        n: [list(dict(r).values()) for r in items] for n, items in lists.items() if items is not None
    }
    rows |= {"removed": draft.removed} if draft.removed else {}
    source = changed(draft.recipe, Recipe(), _RECIPE) | {
        n: json.dumps(v, separators=(",", ":")) for n, v in rows.items()
    }
    view = {_VIEW + name: value for name, value in (chosen or {}).items()}
    return solver | (source | view if len(urlencode(source)) <= LONGEST else {"file": "1"})


def choices(link: Mapping[str, str]) -> dict[str, str]:
    """The values of the pages' own controls."""
    return {name.removeprefix(_VIEW): value for name, value in link.items() if name.startswith(_VIEW)}


def decode(link: Mapping[str, str]) -> tuple[Draft, Settings, list[str]]:
    """The view of a link, with a notice for each part that fell back to its default."""
    draft, settings, notices = START, START_SETTINGS, []
    for name, value in link.items():
        assert draft.recipe
        try:
            if name.startswith(_VIEW):
                continue
            if name in _SETTINGS:
                settings = settings.replace(**{name: value})
            elif name in _RECIPE or name == "warehouses":
                recipe = draft.recipe.replace(**{name: _parse(name, value)})
                draft = draft.replace(recipe=check_size(recipe))
            elif name in _LISTS or name == "removed":
                draft = draft.replace(**{name: _parse(name, value)})
            elif name == "file":
                notices.append(
                    "This link was made on a scenario that only a file can hold. Load "
                    "that file on the Scenario page; this is the default one."
                )
            elif name in Settings.model_fields:
                raise InputError(f"{name}: cannot be set by a link")
            elif meant := get_close_matches(name.lower(), (*_SETTINGS, *_RECIPE, *_LISTS), 1, 0.8):
                # Other names are the pages', or were added by a mail tool.
                raise InputError(f"{name[:40]}: is not a setting; did you mean {meant[0]}?")
        except InputError as error:
            notices.append(f"Part of the link could not be used, so its default applies. {error}")
    return draft, settings, notices


def check_size(recipe: Recipe) -> Recipe:
    """Refuse more demand than a page can generate while its visitor waits."""
    if recipe.expected_flights > MOST_FLIGHTS:
        raise InputError(
            f"this demand makes about {recipe.expected_flights:,.0f} flights; the dashboard generates up to "
            f"{MOST_FLIGHTS:,}, and `tfmp generate` more"
        )
    return recipe


def _parse(name: str, value: str) -> Any:
    if name in _RECIPE:
        return value
    try:
        items = json.loads(value)
        return (
            [dict(zip(_LISTS[name].model_fields, row, strict=True)) for row in items]
            if name in _LISTS
            else items
        )
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{name}: is cut short or mistyped") from None
