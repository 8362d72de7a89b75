"""The view in the address bar: the generator's and the solver's settings, and the edits."""

import json
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlencode

from tfmp.airspace.kinds import asked_separation, separation_text
from tfmp.model import CapacityChange, InputError, Settings
from tfmp.model.base import Record
from tfmp.model.rules import DASHBOARD_RULES
from tfmp.scenarios import inputs
from tfmp.scenarios.cities import TOULOUSE, City, find_city
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ClosedPlace, ExtraFlight
from tfmp.scenarios.recipe import Recipe, Warehouse
from tfmp.scenarios.stories import STORIES

START = Draft(recipe=Recipe())
START_SETTINGS = Settings(fairness="reversals", weight=0.4)
# Web servers refuse longer addresses, and a link must not order minutes of generating.
LONGEST, MOST_FLIGHTS = 6000, 20_000

# Marks a scenario that a link cannot carry.
FILE = "file"

_VIEW = "view."
# The choices that name a part of the scenario.
_NAMING = ("options", "sweep", "sweep_values", "flight", "sector", "place", "square", "moment", "encounter")
_SETTINGS = tuple(name for name in Settings.model_fields if name not in ("time_limit", "effort", "seed"))
_RECIPE = tuple(
    name for name in Recipe.model_fields if name not in ("warehouses", "city", "districts", "separation")
)
_LISTS: dict[str, type[Record]] = {
    "warehouses": Warehouse,
    "changes": CapacityChange,
    "added": ExtraFlight,
    "closed": ClosedPlace,
}
# A story's name stands for its depots where they are too many to list.
_STORY_OF_DEPOTS = {
    recipe.warehouses: name
    for name, story in STORIES.items()
    if (recipe := story.draft.recipe) and len(recipe.warehouses) > 24
}


def encode(draft: Draft, settings: Settings, chosen: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return the parts of a link, which hold only what differs from the first page's defaults."""

    def changed(record: Any, usual: Any, names: tuple[str, ...]) -> dict[str, str]:
        return {n: _text(n, getattr(record, n)) for n in names if getattr(record, n) != getattr(usual, n)}

    solver = changed(settings, START_SETTINGS, _SETTINGS)
    if not settings.rule.in_dashboard:
        del solver["method"]
    chosen = chosen or {}
    marked = solver | _view(impersonal(chosen)) | {FILE: "1"}
    if draft.recipe is None or draft.is_private:
        return marked
    city, warehouses = draft.recipe.city, draft.recipe.warehouses
    rows: dict[str, Any] = {} if city == TOULOUSE else {"city": _row(city)}
    if rows or draft.recipe.airport_radius or warehouses != Recipe().warehouses:
        rows["warehouses"] = _STORY_OF_DEPOTS.get(warehouses) or list(map(_row, warehouses))
    lists = {"changes": draft.changes, "added": draft.added, "closed": draft.closed}
    rows |= {name: list(map(_row, items)) for name, items in lists.items() if items}
    rows |= {name: value for name in ("removed", "earlier") if (value := getattr(draft, name))}
    source = changed(draft.recipe, Recipe(), _RECIPE) | {
        n: json.dumps(v, separators=(",", ":")) for n, v in rows.items()
    }
    if draft.separation:
        source["separation"] = separation_text(draft.separation)
    return solver | source | _view(chosen) if len(urlencode(source)) <= LONGEST else marked


def _text(name: str, value: Any) -> str:
    return inputs.find(name).text(value) if isinstance(value, tuple) else str(value)


def impersonal(chosen: Mapping[str, str]) -> dict[str, str]:
    """Return the choices that mean the same on any scenario, and tell nothing of its names and places."""
    return {name: value for name, value in chosen.items() if name not in _NAMING}


def _view(chosen: Mapping[str, str]) -> dict[str, str]:
    return {_VIEW + name: value for name, value in chosen.items()}


def url(base: str, address: Mapping[str, str]) -> str:
    """Return a whole link."""
    return f"{base}/?{urlencode(address)}".removesuffix("?")


def _row(record: Record) -> list[Any]:
    values = list(dict(record).values())
    while values[-1] is None:
        values.pop()
    return values


def choices(link: Mapping[str, str]) -> dict[str, str]:
    """Return the values of the pages' own controls."""
    return {name.removeprefix(_VIEW): value for name, value in link.items() if name.startswith(_VIEW)}


def decode(link: Mapping[str, str]) -> tuple[Draft, Settings, list[str]]:
    """Return the view of a link, with a notice for each part that fell back to its default."""
    draft, settings = START, START_SETTINGS
    # The city and its airports come first, since they place the depots unless the link does.
    names = sorted(
        (name for name in link if not name.startswith(_VIEW)),
        key=lambda name: (name != "city", name != "airport_radius", name != "warehouses"),
    )
    faults = dict.fromkeys(names, "")
    # Twice, since one part may be valid only with a later one: a booking window with its rule.
    for _ in range(2):
        for name in list(faults):
            try:
                draft, settings = _with_part(draft, settings, name, link[name])
                del faults[name]
            except InputError as error:
                faults[name] = f"Part of the link could not be used, so its default applies. {error}"
    return draft, settings, list(faults.values())


def _with_part(draft: Draft, settings: Settings, name: str, value: str) -> tuple[Draft, Settings]:
    assert draft.recipe
    if name == "method" and value not in DASHBOARD_RULES:
        raise InputError(f"method: should be one of {', '.join(DASHBOARD_RULES)}")
    if name in _SETTINGS:
        return draft, settings.replace(**{name: value})
    if name == "separation":
        return draft.with_separation(asked_separation("paths", value)), settings
    if name == "city":
        return draft.replace(recipe=draft.in_city(_city(value)).recipe), settings
    if name == "airport_radius":
        return draft.with_airport_radius(_parse(name, value)), settings
    if name in _RECIPE or name == "warehouses":
        return draft.replace(recipe=check_size(draft.recipe.replace(**{name: _parse(name, value)}))), settings
    if name in _LISTS or name in ("removed", "earlier"):
        return draft.replace(**{name: _parse(name, value)}), settings
    if name in Settings.model_fields:
        raise InputError(f"{name}: cannot be set by a link")
    # A link that is written by hand may have any other input that names no file, as in rate=40.
    if name.rpartition(".")[0] in draft.recipe.depots or name in inputs.TRAFFIC:
        draft, settings = inputs.apply(draft, settings, {name: value})
        return draft.replace(recipe=check_size(inputs.Setup(draft, settings).recipe)), settings
    # Any other name marks a file, or was added by a mail tool.
    if meant := get_close_matches(
        name.lower(), (*_SETTINGS, *_RECIPE, *_LISTS, "city", "separation"), 1, 0.8
    ):
        raise InputError(f"{name[:40]}: is not a setting; did you mean {meant[0]}?")
    return draft, settings


def check_size(recipe: Recipe) -> Recipe:
    """Refuse more demand than a page can generate while its visitor waits."""
    if recipe.expected_flights > MOST_FLIGHTS:
        raise InputError(
            f"this demand makes about {recipe.expected_flights:,.0f} flights; the dashboard generates up to "
            f"{MOST_FLIGHTS:,}, and `tfmp generate` more"
        )
    return recipe


def _city(value: str) -> City:
    """Read a city as `encode` writes it, or as someone has typed its name or position."""
    if not value.startswith("["):
        return find_city(value)[0]
    try:
        fields = dict(zip(City.model_fields, json.loads(value), strict=True))
    except (ValueError, RecursionError):
        raise InputError("city: is cut short or mistyped") from None
    return City(**fields)


def _parse(name: str, value: str) -> Any:
    if name in _RECIPE:
        entry = inputs.find(name)
        return entry.parse(value) if entry.parser else value
    try:
        items = json.loads(value)
        for depots, story in _STORY_OF_DEPOTS.items() if name == "warehouses" else ():
            if items == story:
                return depots
        if name not in _LISTS:
            return items
        fields = list(_LISTS[name].model_fields)
        return [dict(zip(fields[: len(row)], row, strict=True)) for row in items]
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{name}: is cut short or mistyped") from None
