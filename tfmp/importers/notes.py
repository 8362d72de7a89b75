"""What an import assumed and what it left out, for the user to see."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple

# A flag in brackets, or a last clause that names one.
_ADVICE = re.compile(r" \(--[^()]*\)|; [^;]* --[^;]*$")
_MOST_KEPT = 20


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
    # The files of which each thing was assumed.
    assumed: dict[str, dict[str, None]] = field(default_factory=dict)
    left_out: list[Omission] = field(default_factory=list)

    @property
    def assumptions(self) -> list[str]:
        """Return the assumptions as sentences. What holds for many files is said once."""
        return [_about(list(filter(None, files)), text) for text, files in self.assumed.items()]

    def assume(self, text: str) -> None:
        """Record something that the file did not settle."""
        self.assumed.setdefault(text, {})[self.file] = None

    def retract(self, *openings: str) -> None:
        """Take back the assumptions that start with any of these texts."""
        self.assumed = {text: files for text, files in self.assumed.items() if not text.startswith(openings)}

    def omit(self, place: str, id: str, reason: str) -> None:
        """Record something of this file that is left out."""
        self.left_out.append(Omission(self.file, place, id, reason))

    def add(self, other: "Notes") -> None:
        """Take over the notes of an earlier stage."""
        for text, files in other.assumed.items():
            self.assumed.setdefault(text, {}).update(files)
        self.left_out += other.left_out

    def for_readers(self) -> tuple[str, ...]:
        """Return the notes to store in a scenario: with no folders, no flags, and few omissions."""
        texts = [
            _about([_base(name) for name in files if name], _ADVICE.sub("", text))
            for text, files in self.assumed.items()
        ]
        texts += [f"left out: {item._replace(file=_base(item.file))}" for item in self.left_out[:_MOST_KEPT]]
        if (more := len(self.left_out) - _MOST_KEPT) > 0:
            texts.append(f"left out: {more:,} more")
        return tuple(texts)


def _about(files: list[str], text: str) -> str:
    if len(files) > 3:
        return f"{files[0]} and {len(files) - 1:,} more files: {text}"
    return f"{', '.join(files)}: {text}" if files else text


def _base(name: str) -> str:
    return PureWindowsPath(name).name


def stem(name: str) -> str:
    """Return a file's name without its folder and suffixes."""
    return re.sub(r"(\.[A-Za-z]\w*)+$", "", _base(name))[:200]


def counted(number: int, noun: str) -> str:
    """Return a count with its noun: '1 flight', '2,000 flights'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def spoken(seconds: float) -> str:
    """Return a duration in words: '45 s', '9 min 9 s', '3 h 28 min', '30 days'."""
    if seconds < 120:
        return f"{seconds:.3g} s"
    for large, small, size, most in (("min", "s", 1, 3600), ("h", "min", 60, 72 * 3600)):
        if seconds < most:
            whole, rest = divmod(round(seconds / size), 60)
            return f"{whole} {large} {rest} {small}" if rest else f"{whole} {large}"
    return f"{seconds / 86_400:,.0f} days"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Return a few names in quotes, and how many more there are."""
    return some_of([repr(name[:40]) for name in names], most)


def some_of(names: list[str], most: int, separator: str = ", ") -> str:
    """Return the first few names, and how many more there are."""
    shown = separator.join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def first_of(left_out: list[Omission]) -> str:
    """Return the reason to give when nothing is left."""
    more = f" (and {len(left_out) - 1:,} more)" if len(left_out) > 1 else ""
    return f"{left_out[0]}{more}"
