"""The units of work that caches and workers share."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tfmp.model import Scenario, Schedule, Settings


class Task(NamedTuple):
    """One solve, from a valid schedule if one is given."""

    scenario: Scenario
    settings: Settings
    start: Schedule | None = None


# Figures and the labels of their arm, as JSON can hold them.
Row = dict[str, Any]


class Job(NamedTuple):
    """A piece of a study: a module's function, whose rows depend on these arguments alone."""

    function: Callable[..., list[Row]]
    arguments: tuple[Any, ...]

    def do(self) -> list[Row]:
        """Run it, in a worker."""
        return self.function(*self.arguments)

    @property
    def identity(self) -> str:
        """A text that is equal for equal work."""
        named = [getattr(argument, "fingerprint", argument) for argument in self.arguments]
        return repr((self.function.__module__, self.function.__qualname__, named))
