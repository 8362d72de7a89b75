"""The inputs of the solver, which are the fields of `Settings`."""

from collections.abc import Callable
from typing import Any

from tfmp.model import Settings
from tfmp.scenarios.inputs.entry import Input, Setup, by_name, facts_of


def _setting(name: str, label: str, *reasons: Callable[[Setup], str], **more: Any) -> Input:
    """Return the entry of a setting. The first of `reasons` that gives words says why it has no effect."""

    def put(setup: Setup, value: Any) -> Setup:
        old = setup.settings
        return Setup(setup.draft, old.with_rule(value) if name == "method" else old.replace(**{name: value}))

    return Input(
        name=name,
        label=label,
        get=lambda setup: getattr(setup.settings, name),
        put=put,
        idle=lambda setup: next(filter(None, (reason(setup) for reason in reasons)), ""),
        **facts_of(Settings, name) | more,
    )


def _rule(ability: str, because: str) -> Callable[[Setup], str]:
    """Return the reason of a setting that only a rule with this ability reads."""

    def reason(setup: Setup) -> str:
        rule = setup.settings.rule
        return "" if getattr(rule, ability) else f"has no effect under '{rule.name}', {because}"

    return reason


def _needs(name: str, words: str) -> Callable[[Setup], str]:
    """Return the reason of a setting that counts only once another has left its default."""
    default = Settings.model_fields[name].default
    return lambda setup: f"has no effect without {words}" if getattr(setup.settings, name) == default else ""


def _no_holding(setup: Setup) -> str:
    grounded = setup.draft.separation is not None and not setup.settings.reroute
    return "has no effect on separated paths without rerouting, as no drone holds in the air" * grounded


_WEIGHS = _rule("optimises", "which weighs no fairness")
_SEARCHES = _rule("optimises", "which does not search")
_BATCHES = _rule("uses_horizon", "which does not plan in batches")
_HORIZON = _needs("horizon", "a horizon")

SOLVER = by_name(
    _setting("method", "Rule"),
    _setting(
        "alpha",
        "Cost of holding in the air (α)",
        _no_holding,
        usual=(1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
    ),
    _setting(
        "epsilon",
        "Extra cost of long delays (ε)",
        usual=(0, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1),
    ),
    _setting("fairness", "Fairness measure", _WEIGHS, _needs("weight", "a weight above 0")),
    _setting(
        "weight",
        "Weight on fairness (λ)",
        _WEIGHS,
        _needs("fairness", "a fairness measure"),
        usual=(0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 20),
    ),
    _setting(
        "horizon",
        "Planning horizon (H)",
        _BATCHES,
        unit="steps",
        usual=(1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 120),
    ),
    _setting("popups", "Pop-up policy", _BATCHES, _HORIZON),
    _setting(
        "popup_fraction",
        "Flights that file late",
        _BATCHES,
        _HORIZON,
        usual=(0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1),
    ),
    _setting("reroute", "Allow rerouting"),
    _setting(
        "booking_window",
        "Booking window",
        _rule("uses_booking_window", "which does not serve requests as they are filed"),
        unit="steps",
        usual=(0, 2, 5, 10, 15, 20, 30, 60, 120, 240),
    ),
    _setting(
        "freeze",
        "Fix slots before take-off",
        _rule("replans", "which never changes a slot"),
        unit="steps",
        usual=(0, 1, 2, 3, 5, 10, 15, 30),
    ),
    _setting("time_limit", "Time limit", unit="s", form="SECONDS"),
    _setting("effort", "Effort of the search", _SEARCHES),
    _setting("seed", "Seed of the search"),
)
