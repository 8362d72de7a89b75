"""What the studies share whose arms are the rules."""

from typing import Any, Self

from pydantic import Field, model_validator

from tfmp.model import Settings, limits
from tfmp.model.base import Whole
from tfmp.model.figures.units import weight_text
from tfmp.model.objectives import MEASURES
from tfmp.model.rules import LIVE_EFFORT, RULES, compared_rules
from tfmp.studies.framework import arms
from tfmp.studies.framework.proofs import proof_sentence
from tfmp.studies.framework.sample import Sample
from tfmp.studies.framework.study import Study

# The usual booking window, in minutes.
WINDOW = 5
# An arm is known by its rule's key, with a suffix for a variant. These are the rule that is in service, the
# one that could replace it, the ceiling, and the ceiling with fairness.
FIRST_FILED, LIVE, OPTIMISED, FAIR = "first-filed", "live", "auto", "auto-fair"


def csv_name(arm: str) -> str:
    """Return what the `rule` column of a study's table calls an arm."""
    for key, rule in RULES.items():
        if rule.csv_name and arm in (key, f"{key}-fair", f"{key}-window"):
            return rule.csv_name + arm.removeprefix(key)
    return arm


def guide() -> dict[str, str]:
    """Return a line of help for each arm."""
    lines = {}
    for rule in map(RULES.__getitem__, compared_rules()):
        lines[rule.name] = rule.help
        if rule.uses_booking_window:
            lines["With a booking window"] = (
                "The same, but filing earlier than the window gains nothing more."
            )
    return lines | {
        "With fairness": "The same ceiling, with a price on unfairness. No other rule here has one."
    }


class RuleStudy(Study):
    """A study whose arms are the rules."""

    # In steps.
    booking_window: Whole | None = Field(default=None, ge=0, le=limits.LAST_STEP)

    @model_validator(mode="after")
    def _has_flights(self) -> Self:
        if not self.sampler.flights:
            raise ValueError("this scenario has no flights to study")
        return self

    @property
    def window(self) -> int:
        """The booking window, in steps."""
        return (
            round(WINDOW / self.sampler.step_minutes) if self.booking_window is None else self.booking_window
        )

    @property
    def rules(self) -> dict[str, Settings]:
        """Each arm's settings. The fair one has the chosen penalty, or else the usual one."""
        chosen = self.settings
        measure = next(iter(MEASURES)) if chosen.fairness == "none" else chosen.fairness
        plain = self.searching.with_rule("auto").replace(horizon=None).baseline().effective()
        fair = plain.replace(fairness=measure, weight=chosen.weight)
        if chosen.penalised == "none":
            fair = fair.replace(weight=MEASURES[measure].usual_weight)
        # Live then searches a whole period as hard as the ceiling does, so they differ only in knowledge.
        live_effort = min(self.settings.effort, plain.effort / LIVE_EFFORT)
        found = {}
        for arm in compared_rules():
            rule = RULES[arm]
            found[arm] = plain.with_rule(arm).replace(effort=live_effort if rule.replans else plain.effort)
            if rule.uses_booking_window:
                found[f"{arm}-window"] = found[arm].replace(booking_window=self.window)
            if rule.proves:
                found[f"{arm}-fair"] = fair.with_rule(arm)
        return found

    @property
    def names(self) -> dict[str, str]:
        """Each arm's name for people."""
        names = {}
        for arm, settings in self.rules.items():
            names[arm] = f"{settings.rule_name} (ceiling)" if settings.is_ceiling else settings.rule_name
            if settings.booking_window is not None:
                minutes = self.window * self.sampler.step_minutes
                names[arm] = f"First filed, {minutes:g} min window"
        return names

    def shared_method(self, sample: Sample) -> list[str]:
        """Say how the rules were run, and how good the searches were."""
        fair = self.rules[FAIR]
        return [
            "The live optimiser knows only the requests that have been filed. The ceiling knows every "
            "request in advance, and takes another rule's schedule wherever that is cheaper. With fairness, "
            f"it penalises {MEASURES[fair.fairness].figure.lower()} at "
            f"{weight_text(self.sampler.first, fair)}.",
            *arms.overload_sentences(sample, self.sampler.max_delay),
            proof_sentence(sample.rows),
        ]

    def command(self, draws: int, **study_flags: Any) -> str:
        fair = self.rules[FAIR]
        if self.settings.penalised != "none":
            study_flags |= {"fairness": fair.fairness, "weight": fair.weight}
        return super().command(draws, **study_flags, booking_window=self.booking_window)
