"""The two kinds of airspace, and the change of a scenario from one to the other."""

from typing import Literal

from tfmp.airspace.hubs import keeping_hubs
from tfmp.model import Scenario, Separation, limits
from tfmp.model.base import FieldError

Airspace = Literal["sectors", "paths"]
AIRSPACES: dict[Airspace, str] = {"sectors": "Sectors (the paper)", "paths": "Separated paths"}
AIRSPACE_HELP = (
    "Sectors limit how many drones share each box of sky. Separated paths keep every two drones a set "
    "distance apart, and drones wait only on the ground."
)
SEPARATION_FORM = "METRES,METRES,SECONDS"
SEPARATION_HELP = (
    "On separated paths: the least distance over the ground, or in height, and a margin of time. "
    "The usual one is 150,30,30."
)


def airspace_of(separation: Separation | None) -> Airspace:
    """Return the kind of airspace that has this separation."""
    return "sectors" if separation is None else "paths"


def with_separation(scenario: Scenario, separation: Separation | None) -> Scenario:
    """Return the scenario on separated paths, or on sectors if the separation is None.

    Separated paths lift the usual limit on sectors. Going back to sectors sets it to the paper's one drone.
    Closures, hubs, the pads' capacities and the buffer stay as they are.
    """
    room = scenario.capacity.sector
    if separation is not None and scenario.separation is None:
        room = limits.UNLIMITED
    elif separation is None and scenario.separation is not None and room >= len(scenario.flights):
        room = 1
    return keeping_hubs(scenario, separation=separation, capacity=scenario.capacity.replace(sector=room))


def asked_separation(
    airspace: Airspace | None, distances: str | None, current: Separation | None = None
) -> Separation | None:
    """Return the separation that `--airspace` and `--separation` ask for. With neither, keep `current`."""
    if distances is None:
        return None if airspace == "sectors" else current or (Separation() if airspace else None)
    if airspace == "sectors":
        raise FieldError("separation", "applies to the airspace 'paths', not to 'sectors'")
    try:
        horizontal, vertical, margin = (float(part) for part in distances.split(","))
    except ValueError:
        raise FieldError(
            "separation", f"should be {SEPARATION_FORM}, such as 150,30,30, not {distances[:40]!r}"
        ) from None
    try:
        return Separation(horizontal_metres=horizontal, vertical_metres=vertical, margin_seconds=margin)
    except FieldError as error:
        raise FieldError("separation", f"{error.field} {error.cause}") from None


def separation_text(separation: Separation) -> str:
    """Return a separation as `--separation` takes it."""
    return ",".join(f"{value:.12g}" for _, value in separation)
