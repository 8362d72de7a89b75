"""Options to start from, for someone who has not made any yet."""

from contextlib import suppress
from statistics import fmean
from typing import Any

from tfmp.model import InputError
from tfmp.studies.what_if.variants import Variant


def idle_depot(base: Variant) -> str | None:
    """Return the name of a depot that does not fly yet, as that of an operator who asks for a permit."""
    depots = base.draft.recipe.warehouses if base.draft.recipe else ()
    return next((depot.name for depot in depots if not depot.rate), None) if base.operators else None


def suggested_options(base: Variant) -> dict[str, dict[str, Any]]:
    """Return the usual conditions of a permit if a depot waits for one, or else a few telling changes."""
    wanted = _permits(base, depot) if (depot := idle_depot(base)) else _usual(base)
    options = {}
    for name, changes in wanted.items():
        with suppress(InputError):  # It does not apply here.
            if base.changed(name, changes).fingerprint != base.fingerprint:
                options[name] = changes
    return options


def _permits(base: Variant, depot: str) -> dict[str, dict[str, Any]]:
    recipe = base.setup.recipe
    rate = max(1, round(fmean(each.rate for each in recipe.warehouses if each.rate)))
    cap = max(1, rate // 2)
    conditions: dict[str, dict[str, Any]] = {
        "No conditions": {},
        f"At most {cap} an hour": {"cap_per_hour": cap},
        "From 10:00 to 18:00": {"opens": "10:00", "closes": "18:00"},
        "Within 2 km": {"radius_km": 2},
        "At 80 m only": {"height_metres": 80},
        "Filing at take-off": {"lead_minutes": 0},
    }
    return {
        name: {f"{depot}.{column}": value for column, value in ({"rate": rate} | terms).items()}
        for name, terms in conditions.items()
    }


def _usual(base: Variant) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {"Two drones to a sector": {"sector_capacity": 2}}
    if base.draft.recipe:
        rates = [depot.rate for depot in base.draft.recipe.warehouses if depot.rate] or [0]
        options["Half as much demand again"] = {"rate": round(1.5 * fmean(rates), 1)}
    if base.settings.method == "first-filed":
        return options | {"Optimised live": {"method": "live"}}
    return options | {"First filed, first served": {"method": "first-filed"}}
