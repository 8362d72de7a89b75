"""The unit of work that caches and workers share."""

from typing import NamedTuple

from tfmp.model import Scenario, Schedule, Settings


class Task(NamedTuple):
    """One solve, from a valid schedule if one is given."""

    scenario: Scenario
    settings: Settings
    start: Schedule | None = None
