"""What to optimise and how. Each description also serves as help text and tooltip."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tfmp.model import limits
from tfmp.model.base import FieldError, Real, Record, Whole, newer
from tfmp.model.objectives import Fairness as Fairness
from tfmp.model.rules import RULES, Rule, RuleKey

Policy = Literal["insert", "delay", "replan"]
MOST_WEIGHT = 1e6


class Settings(Record):
    """What to optimise, by which rule, and how hard. It never changes; `replace` gives a checked copy.

    The objective is the total delay cost plus `weight` times the `fairness` penalty. Every field has a
    default, and `Settings.model_fields[name].description` says what it does, as does `tfmp solve --help`.

    Raises:
        InputError: If a keyword is unknown, a value is out of range, or the rule has no booking window.
    """

    alpha: Real = Field(
        default=3.0,
        ge=1,
        le=1000,
        description="How many times dearer waiting is in the air than on the ground.",
    )
    epsilon: Real = Field(
        default=0.05,
        ge=0,
        le=2,
        description="Above 0, one long delay costs more than two of half the length.",
    )
    fairness: Fairness = Field(default="none", description="The kind of unfairness that is penalised.")
    weight: Real = Field(
        default=0.0,
        ge=0,
        le=MOST_WEIGHT,
        description="The delay cost worth paying to remove one unit of unfairness.",
    )
    horizon: Whole | None = Field(
        default=None,
        ge=1,
        le=limits.LAST_STEP,
        description="Plan this many steps of departures at a time, and keep each batch fixed afterwards.",
    )
    popups: Policy = Field(
        default="insert", description="What happens to a flight that files after its batch was planned."
    )
    popup_fraction: Real = Field(
        default=0.0, ge=0, le=1, description="The share of flights, drawn by the seed, that file late."
    )
    reroute: bool = Field(default=False, description="Let flights take one of their alternative routes.")
    method: RuleKey = Field(
        default="auto",
        description="The rule that decides which flights wait. "
        + " ".join(f"{key}: {rule.help}" for key, rule in RULES.items()),
    )
    booking_window: Whole | None = newer(
        None,
        ge=0,
        le=limits.LAST_STEP,
        description="Under first-filed, a request counts from at most this many steps before its departure.",
    )
    freeze: Whole = newer(
        0,
        version=3,
        ge=0,
        le=limits.LAST_STEP,
        description="Under live, a flight's slot is fixed this many steps before its take-off.",
    )
    time_limit: Real | None = Field(
        default=None,
        gt=0,
        le=1e7,
        description="Seconds to search. Without it the work is fixed, and the result repeats exactly.",
    )
    effort: Real = Field(
        default=1.0, gt=0, le=1000, description="Multiplies the work done when there is no time limit."
    )
    seed: Whole = Field(default=0, ge=0, lt=2**63, description="Seeds the search and the draw of pop-ups.")

    @model_validator(mode="after")
    def _window_has_its_rule(self) -> Self:
        if self.booking_window is not None and not self.rule.uses_booking_window:
            raise FieldError("booking_window", f"applies only to the method first-filed, not {self.method}")
        return self

    @property
    def format_version(self) -> int:
        """Return the lowest version of our files that knows its rule and its other settings."""
        return max(self.rule.format_version, super().format_version)

    @property
    def rule(self) -> Rule:
        """Return the entry of its rule in the table of rules."""
        return RULES[self.method]

    @property
    def rule_name(self) -> str:
        """The rule's name for people. A name alone never includes fairness, so this adds it if it counts."""
        fair = self.rule.optimises and self.penalised != "none"
        return f"{self.rule.name}, with fairness" if fair else self.rule.name

    @property
    def is_ceiling(self) -> bool:
        """Whether it plans the whole period at once, and so knows requests before they are filed."""
        return self.rule.proves and self.horizon is None

    @property
    def in_batches(self) -> bool:
        """Whether it plans batch by batch, by a horizon or at each filing, and cannot see ahead."""
        return self.rule.replans or (self.horizon is not None and self.rule.uses_horizon)

    def with_rule(self, method: RuleKey) -> "Settings":
        """Return these settings under another rule, without a booking window or freeze that it cannot use."""
        window = self.booking_window if RULES[method].uses_booking_window else None
        freeze = self.freeze if RULES[method].replans else 0
        return self.replace(method=method, booking_window=window, freeze=freeze)

    @property
    def penalised(self) -> Fairness:
        """Return the measure that really counts, which is none at weight 0."""
        return self.fairness if self.weight else "none"

    def effective(self) -> "Settings":
        """Return a copy with unused settings at their defaults, so that equal problems compare equal."""
        plain = self.baseline() if self.penalised == "none" else self
        if self.freeze:
            plain = plain.with_rule(self.method)
        if self.horizon and self.rule.uses_horizon:
            return plain
        return plain.replace(horizon=None, popups="insert", popup_fraction=0)

    def baseline(self) -> "Settings":
        """Return the same settings with no regard for fairness."""
        return self.replace(fairness="none", weight=0)
