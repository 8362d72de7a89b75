"""Values that a record computes once, safely while other threads read the record."""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Like the standard one, but it gives the record a new `__dict__` and leaves the old one unchanged.

        Visitors share scenarios and results. Pickling one, or writing it as JSON, iterates over its
        `__dict__`, and fails if a page's thread adds a value to that meanwhile.
        """

        def __get__(self, record: Any, owner: type | None = None) -> Any:
            if record is None:
                return self
            value = self.func(record)
            object.__setattr__(record, "__dict__", record.__dict__ | {self.attrname: value})
            return value
