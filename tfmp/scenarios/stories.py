"""Ready-made what-ifs on invented traffic, each with the settings that show its point."""

import random
from itertools import product
from typing import NamedTuple

from tfmp.model import CapacityChange, Grid, Separation, Settings
from tfmp.scenarios.cities import City
from tfmp.scenarios.day import MEALS
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS
from tfmp.scenarios.recipe import Recipe, Warehouse


class Story(NamedTuple):
    """A situation, and what to look at in it."""

    title: str
    blurb: str
    draft: Draft
    settings: Settings


def _closed(columns: range, rows: range, layers: range, start: int, end: int) -> tuple[CapacityChange, ...]:
    sectors = (Grid.sector(x, y, z) for x in columns for y in rows for z in layers)
    return tuple(CapacityChange(kind="sector", resource=s, start=start, end=end, capacity=0) for s in sectors)


def _lattice_of_hubs(columns: int, rows: int, km_apart: float) -> tuple[Warehouse, ...]:
    """Return hubs that are spread evenly but not in straight lines, and dealt out among six operators."""
    draw, hubs = random.Random("metropolis").random, list[Warehouse]()
    for row, column in product(range(rows), range(columns)):
        letter = "ABCDEF"[(column + 2 * row) % 6]
        east, north = (round((k + 0.75 + draw() / 2) * km_apart, 1) for k in (column, row))
        name, operator = f"{letter}{len(hubs) + 1}", f"Operator {letter}"
        hubs.append(Warehouse(name=name, operator=operator, east_km=east, north_km=north, lead_minutes=15))
    return tuple(hubs)


# Meals are flown out from hubs and back, on separated paths. A kitchen can give 15 minutes' notice.
_MEAL_DELIVERIES = Recipe(round_trips=True, separation=Separation(), step_seconds=30, pads=4, radius_km=4)
_INCUMBENT = Warehouse(name="North hub", operator="Incumbent", east_km=8.3, north_km=10.4, rate=56)
_PERMIT = _MEAL_DELIVERIES.replace(
    profile=MEALS,
    warehouses=(
        _INCUMBENT,
        _INCUMBENT.replace(name="South hub", east_km=9.4, north_km=3.6),
        _INCUMBENT.replace(name="West hub", east_km=4.6, north_km=6.4),
        Warehouse(name="Newcomer", east_km=11.7, north_km=7.6, rate=0),
    ),
).with_leads(15)
_METROPOLIS = _MEAL_DELIVERIES.replace(
    city=City(name="Paris", latitude=48.85341, longitude=2.3488, columns=48, rows=39),
    warehouses=_lattice_of_hubs(15, 12, km_apart=3),
    radius_km=3,
)
_LOW, _HIGH = PRESETS["low"], PRESETS["high"]
_HOSPITAL = Warehouse(name="Hospital", east_km=4.6, north_km=7.5, rate=16, priority_share=1)
_NORTH, *_OTHERS = _LOW.warehouses

STORIES = {
    "permit": Story(
        "A second operator asks for a permit",
        "An invented day of meal deliveries from three hubs, in any city. A newcomer wants a fourth: "
        "click it to set its terms, or compare conditions under “What if?”.",
        Draft(recipe=_PERMIT),
        Settings(method="first-filed"),
    ),
    "metropolis": Story(
        "A metropolis",
        "An invented busy hour over Paris: 180 hubs of six operators, and about 4,500 round trips.",
        Draft(recipe=_METROPOLIS),
        Settings(method="first-filed"),
    ),
    "stadium": Story(
        "Match at the stadium",
        "The sky over the stadium closes from minute 20 to 45. Drones wait, or fly round it.",
        Draft(recipe=_LOW.replace(max_delay=40), changes=_closed(range(6, 9), range(4, 6), range(2), 20, 45)),
        Settings(reroute=True),
    ),
    "surge": Story(
        "Demand surge",
        "A flash sale more than doubles North's orders. See how far its queue spreads.",
        Draft(recipe=_LOW.replace(warehouses=(_NORTH.replace(rate=55), *_OTHERS), max_delay=45)),
        Settings(),
    ),
    "dominant": Story(
        "One dominant operator",
        "Three small shops take off beneath a giant's traffic. Who does the waiting?",
        Draft(
            recipe=Recipe(
                warehouses=(
                    Warehouse(name="Giant", east_km=8.5, north_km=13.5, rate=30),
                    Warehouse(name="Bakery", east_km=7.5, north_km=11.95, rate=8),
                    Warehouse(name="Florist", east_km=9.5, north_km=11.95, rate=8),
                    Warehouse(name="Pharmacy", east_km=8.5, north_km=12.95, rate=8),
                ),
                minutes=90,
                layers=1,
            )
        ),
        Settings(),
    ),
    "ceiling": Story(
        "Low cloud",
        "Cloud keeps every drone under 65 m, so all traffic shares one layer.",
        Draft(recipe=_LOW.replace(layers=1)),
        Settings(),
    ),
    "hospital": Story(
        "A hospital in the rush hour",
        "Purpan hospital's priority flights cross heavy parcel traffic. See who makes way for them.",
        Draft(recipe=_HIGH.replace(warehouses=(*_HIGH.at_rate(40).warehouses, _HOSPITAL), priority=10)),
        Settings(),
    ),
    "early": Story(
        "Filing hours ahead",
        "North files three hours ahead and the others ten minutes, under first filed, first served.",
        Draft(recipe=_HIGH.at_rate(40).with_leads(10).with_leads({"North": 180})),
        Settings(method="first-filed"),
    ),
}
