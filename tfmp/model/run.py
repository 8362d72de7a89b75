"""A run: a scenario with its result, under a name."""

from typing import Self

from pydantic import model_validator

from tfmp.model.base import OpenRecord
from tfmp.model.feasibility import check_pair
from tfmp.model.result import Result
from tfmp.model.scenario import Scenario


class Run(OpenRecord):
    """A named scenario with its result."""

    name: str
    scenario: Scenario
    result: Result

    @model_validator(mode="after")
    def _belong_together(self) -> Self:
        check_pair(self.scenario, self.result, "its result")
        return self
