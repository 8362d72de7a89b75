"""What an import assumed and what it left out, for the user to see."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Omission(NamedTuple):
    """A row, flight or zone that is not in the scenario. `place` is like 'line 7'."""

    file: str
    place: str
    id: str
    reason: str

    def __str__(self) -> str:
        where = ": ".join(filter(None, (self.file, self.place)))
        return f"{where} ({self.id:.60}): {self.reason}" if self.id else f"{where}: {self.reason}"


@dataclass
class Notes:
    """Collects assumptions, each once, and omissions. `file` is the file being read, if one is."""

    file: str = ""
    assumptions: list[str] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)

    def assume(self, text: str) -> None:
        """Record something that the file did not settle."""
        text = f"{self.file}: {text}" if self.file else text
        if text not in self.assumptions:
            self.assumptions.append(text)

    def omit(self, place: str, id: str, reason: str) -> None:
        """Record something of this file that is left out."""
        self.left_out.append(Omission(self.file, place, id, reason))

    def add(self, other: "Notes") -> None:
        """Take over the notes of an earlier stage."""
        self.assumptions += [text for text in other.assumptions if text not in self.assumptions]
        self.left_out += other.left_out


def counted(number: int, noun: str) -> str:
    """'1 flight', '2,000 flights'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """A few names in quotes, and how many more there are."""
    shown = [repr(name[:40]) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def first_of(left_out: list[Omission]) -> str:
    """The reason to give when nothing is left."""
    more = f" (and {len(left_out) - 1:,} more)" if len(left_out) > 1 else ""
    return f"{left_out[0]}{more}"
