"""Ready-made what-ifs over Toulouse, each with the settings that show its point."""

from typing import NamedTuple

from tfmp.model import CapacityChange, Grid, Settings
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS, Recipe, Warehouse


class Story(NamedTuple):
    """A situation, and what to look at in it."""

    title: str
    blurb: str
    draft: Draft
    settings: Settings


def _closed(columns: range, rows: range, layers: range, start: int, end: int) -> tuple[CapacityChange, ...]:
    sectors = (Grid.sector(x, y, z) for x in columns for y in rows for z in layers)
    return tuple(CapacityChange(kind="sector", resource=s, start=start, end=end, capacity=0) for s in sectors)


_LOW, _HIGH = PRESETS["low"], PRESETS["high"]
_HOSPITAL = Warehouse(name="Hospital", east_km=4.6, north_km=7.5, rate=16, priority_share=1)
_NORTH, *_OTHERS = _LOW.warehouses

STORIES = {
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
