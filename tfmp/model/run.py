"""A run: a scenario with its result, under a name."""

from collections.abc import Collection
from itertools import count
from typing import Any, Self

from pydantic import PrivateAttr, model_validator

from tfmp.model.base import OpenRecord, newer
from tfmp.model.checks.gate import rechecked
from tfmp.model.result import Result
from tfmp.model.scenario import Scenario


class Run(OpenRecord):
    """A named scenario with its result. Wherever that comes from, it passes the gate."""

    name: str
    scenario: Scenario
    result: Result
    # The `scenarios.draft.Draft` that made the scenario, as JSON. A what-if makes further draws from it.
    # The run is whole without it, so it needs no newer version.
    draft: dict[str, Any] | None = newer(None, version=1)
    _corrections: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _pass_the_gate(self) -> Self:
        told: list[str] = []
        name = f"The run {self.name[:60]!r}"
        # The record is frozen only for those who use it.
        self.__dict__["result"] = rechecked(self.scenario, self.result, name, told.append)
        self._corrections += tuple(told)
        return self

    @property
    def corrections(self) -> tuple[str, ...]:
        """What the gate did not believe in the result as it was given, in sentences for the user."""
        return self._corrections

    def is_like(self, other: "Run") -> bool:
        """Return whether two runs fly the same scenario in the same way, under the same settings."""
        mine, theirs = ((r.scenario.problem_id, r.result.settings, r.result.schedule) for r in (self, other))
        return mine == theirs


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """Return the name that is wanted, with a number after it if that is taken."""
    numbered = (f"{wanted} ({number})" for number in count(2))
    return wanted if wanted not in taken else next(name for name in numbered if name not in taken)
