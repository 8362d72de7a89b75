"""The one table of rules for sharing out the airspace. Settings, flags, controls and studies read it."""

from typing import TYPE_CHECKING, Literal, NamedTuple


class Rule(NamedTuple):
    """A way to decide which flights wait.

    The code knows a rule only by its key in `RULES`, which `Settings.method` holds.
    """

    name: str
    help: str
    # The function that schedules a batch under it, as "module:name". `solver.rules` has the signature.
    # It is named and not imported, so that reading this table does not load the solver.
    function: str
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
    # The small batches of a run skip `function`: they are served by departure and, if it optimises, annealed.
    quick_batches: bool = False
    # The sidebar offers it, and the studies of rules compare it with the others.
    in_dashboard: bool = True
    # Its colour in the charts of studies. Without one it takes the next free colour.
    colour: str | None = None
    # What the `rule` column of a study's CSV file calls it, if a release fixed a name other than its key.
    csv_name: str | None = None
    # The first version of our files that knows it.
    format_version: int = 1


RULES = {
    "auto": Rule(
        name="Optimised in advance",
        help="Plans all flights together, knowing every request in advance. That makes it a ceiling on what "
        "a rule can gain, and not a rule that a city could adopt.",
        function="tfmp.solver.rules:optimise",
        optimises=True,
        proves=True,
        quick_batches=True,
        colour="#8C96A0",
        csv_name="optimised",
    ),
    "live": Rule(
        name="Optimised live",
        help="Knows only the requests that have been filed. At each new one, it plans together all flights "
        "that are still on the ground, so their slots can change.",
        function="tfmp.solver.rules:optimise",
        optimises=True,
        proves=False,
        uses_horizon=False,
        keeps_max_delay=False,
        replans=True,
        quick_batches=True,
        colour="#3D9BD9",
        csv_name="optimised-live",
        format_version=3,
    ),
    "textbook": Rule(
        name="Optimised in advance by the textbook program",
        help="Gives the paper's integer program to CBC as it stands, which is far slower.",
        function="tfmp.solver.rules:textbook_program",
        optimises=True,
        proves=True,
        in_dashboard=False,
    ),
    "fcfs": Rule(
        name="First come, first served",
        help="In order of departure, each flight takes the best path that is left.",
        function="tfmp.solver.rules:first_come",
        optimises=False,
        proves=False,
        quick_batches=True,
        colour="#CC79A7",
    ),
    "first-filed": Rule(
        name="First filed, first served",
        help="In order of priority and then of filing, each flight takes the best path that is left, "
        "as in the EU's U-space.",
        function="tfmp.solver.rules:first_filed",
        optimises=False,
        proves=False,
        uses_horizon=False,
        keeps_max_delay=False,
        uses_booking_window=True,
        colour="#D55E00",
        format_version=2,
    ),
}

# What to call a rule that knows the future, wherever it stands beside one that does not.
CEILING = "a ceiling that knows every request in advance"

# A live run must answer promptly and will plan again, so its largest searches get this share of the effort.
LIVE_EFFORT = 0.2

DASHBOARD_RULES = tuple(key for key, rule in RULES.items() if rule.in_dashboard)


def compared_rules() -> list[str]:
    """Return the keys of the rules that studies compare, from the queue in service to the ceiling."""

    def rank(key: str) -> tuple[bool, bool, bool]:
        rule = RULES[key]
        return rule.proves, rule.optimises, not rule.uses_booking_window

    return sorted((key for key, rule in RULES.items() if rule.in_dashboard), key=rank)


if TYPE_CHECKING:
    RuleKey = str
else:
    RuleKey = Literal[*RULES]
