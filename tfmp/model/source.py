"""Where a scenario's traffic came from."""

import hashlib
import json
from typing import Literal

from pydantic import Field

from tfmp.model.base import OpenRecord


class Source(OpenRecord):
    """The origin of a scenario's requests. Neither an edit nor a new name changes it."""

    # It is unknown for a file that did not say, and has since been edited.
    kind: Literal["invented", "imported", "unknown"]
    # A hash of the requests or of the demand that made them: see `content_id`.
    id: str = Field(min_length=1, max_length=64)
    # The city of invented traffic, and the generator's name for that traffic without its seed.
    city: str = Field(default="", exclude_if=lambda city: not city)
    title: str = Field(default="", exclude_if=lambda title: not title)
    seed: int | None = Field(default=None, exclude_if=lambda seed: seed is None)
    # Whether the importer chose the height of the layers, which may then be fitted under a low zone.
    free_layers: bool = Field(default=False, exclude_if=lambda free: not free)


def content_id(content: object) -> str:
    """Return a short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, check_circular=False).encode()).hexdigest()[:16]
