"""A schedule that the user chose, as a workspace and a visitor's store hold it."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field, model_validator

from tfmp.model import Result, Scenario, Settings
from tfmp.model.base import OpenRecord
from tfmp.model.checks.gate import Tell, rechecked

How = Literal["stopped", "longer-search", "front", "link", "workspace", "earlier-visit"]


class Chosen(OpenRecord):
    """The results that are shown for one scenario and its settings, in place of those of the searches."""

    # The main result, and any that it is compared with. Their settings tell them apart.
    results: tuple[Result, ...] = Field(min_length=1)
    how: How
    # Above 0, a longer search is under way, and this is added to its seed.
    search_round: int = 0

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, data: Any) -> Any:
        """Version 1.0 stored one result and a sentence."""
        return {"results": data[:1], "how": "earlier-visit"} if isinstance(data, list) else data

    def under(self, settings: Settings) -> Result | None:
        """Return its result for these settings, if it has one."""
        return next((result for result in self.results if result.settings == settings), None)

    @classmethod
    def checked(cls, scenario: Scenario, results: Sequence[Result], how: How, tell: Tell) -> "Chosen":
        """Pass stored results through the gate. One that does not fit the scenario is an `InputError`."""
        name = "The stored schedule"
        return cls(results=tuple(rechecked(scenario, result, name, tell) for result in results), how=how)
