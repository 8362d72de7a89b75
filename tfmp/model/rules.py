"""The one table of rules for sharing out the airspace. Settings, flags, controls and sentences read it."""

from typing import TYPE_CHECKING, Literal, NamedTuple


class Rule(NamedTuple):
    """A way to decide which flights wait. `Settings.method` holds its key."""

    name: str
    help: str
    # It searches for a low objective, so fairness applies. Otherwise it serves the flights as a queue.
    optimises: bool
    # It solves the whole period at once, so its result can have a lower bound and be proved optimal.
    proves: bool
    # It can plan in batches of one horizon.
    uses_horizon: bool = True
    # It finds no schedule rather than pass the maximum delay. Other rules flag the flights that pass it.
    keeps_max_delay: bool = True
    uses_booking_window: bool = False
    # It plans again whenever a request is filed, so a slot can change until `Settings.freeze` fixes it.
    replans: bool = False
    in_dashboard: bool = True
    # The first version of our files that knows it.
    format_version: int = 1


RULES = {
    "auto": Rule(
        name="Optimised in advance",
        help="Plans all flights together, knowing every request in advance. That makes it a ceiling on what "
        "a rule can gain, and not a rule that a city could adopt.",
        optimises=True,
        proves=True,
    ),
    "live": Rule(
        name="Optimised live",
        help="Knows only the requests that have been filed. At each new one, it plans together all flights "
        "that are still on the ground, so their slots can change.",
        optimises=True,
        proves=False,
        uses_horizon=False,
        keeps_max_delay=False,
        replans=True,
        format_version=3,
    ),
    "textbook": Rule(
        name="Optimised in advance by the textbook program",
        help="Gives the paper's integer program to CBC as it stands, which is far slower.",
        optimises=True,
        proves=True,
        in_dashboard=False,
    ),
    "fcfs": Rule(
        name="First come, first served",
        help="In order of departure, each flight takes the best path that is left.",
        optimises=False,
        proves=False,
    ),
    "first-filed": Rule(
        name="First filed, first served",
        help="In order of priority and then of filing, each flight takes the best path that is left, "
        "as in the EU's U-space.",
        optimises=False,
        proves=False,
        uses_horizon=False,
        keeps_max_delay=False,
        uses_booking_window=True,
        format_version=2,
    ),
}

# What to call a rule that knows the future, wherever it stands beside one that does not.
CEILING = "a ceiling that knows every request in advance"

# A live run must answer promptly and will plan again, so its largest searches get this share of the effort.
LIVE_EFFORT = 0.2

DASHBOARD_RULES = tuple(key for key, rule in RULES.items() if rule.in_dashboard)

if TYPE_CHECKING:
    Method = str
else:
    Method = Literal[*RULES]
