"""What an import assumed and what it left out, for the user to see."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple, TypeVar

from tfmp.analysis.sentences.wording import count
from tfmp.model import InputError

T = TypeVar("T")

# A flag in brackets, or a last clause that names one.
_ADVICE = re.compile(r" \(--[^()]*\)|; [^;]* --[^;]*$")
_MOST_KEPT, _MOST_IN_REFUSAL = 20, 4


class Omission(NamedTuple):
    """A row, flight or zone that is not in the scenario. `place` is like 'line 7'."""

    file: str
    place: str
    id: str
    reason: str
    # For a whole flight, a `Cause`; 'zone' for a zone; else blank.
    cause: str = ""

    def __str__(self) -> str:
        where = ": ".join(filter(None, (self.file, self.place)))
        return f"{where} ({self.id:.60}): {self.reason}" if self.id else f"{where}: {self.reason}"


@dataclass
class Notes:
    """Collects assumptions, each once, and omissions. `file` is the file being read, if one is."""

    file: str = ""
    # The files of which each thing was assumed.
    assumed: dict[str, dict[str, None]] = field(default_factory=dict)
    # The assumptions that the user should check. They are said first, and a refusal repeats them.
    warnings: set[str] = field(default_factory=set)
    # The assumptions about settings that can be changed later, which a scenario must not store.
    settings: set[str] = field(default_factory=set)
    left_out: list[Omission] = field(default_factory=list)
    # How many 'zones' were read and are 'doubtful', and by cause the lost flights that have no omission.
    tally: Counter[str] = field(default_factory=Counter)
    # The flags that settled what this file left open, and those that went against what it states.
    needed: set[str] = field(default_factory=set)
    contradicted: set[str] = field(default_factory=set)

    @property
    def assumptions(self) -> list[str]:
        """Return the assumptions as sentences, warnings first. What holds for many files is said once."""
        return [_about(list(filter(None, self.assumed[text])), text) for text in self._in_order()]

    @property
    def zone_alert(self) -> str:
        """Return how many zones are in doubt or lost, which leads every report; blank if none is."""
        doubtful, lost = self.tally["doubtful"], sum(item.cause == "zone" for item in self.left_out)
        zones, said = count(self.tally["zones"] + lost, "zone"), []
        if doubtful:
            said.append(f"{doubtful:,} of {zones} could be read only in part; what is in doubt stays closed.")
        if lost:
            said.append(f"{lost:,} of {zones} had no usable shape, and so could not be applied.")
        return " ".join(said)

    def assume(self, text: str) -> None:
        """Record something that the file did not settle."""
        self.assumed.setdefault(text, {})[self.file] = None

    def warn(self, text: str) -> None:
        """Record an assumption that may well make the result wrong."""
        self.assume(text)
        self.warnings.add(text)

    def assume_setting(self, text: str) -> None:
        """Record the default of a setting that the scenario itself holds."""
        self.assume(text)
        self.settings.add(text)

    def weigh(self, flag: str, given: T | None, stated: T | None) -> T | None:
        """Return the value `given` for a flag, else the one that the file `stated`, and record any clash."""
        if given is None:
            return stated
        if stated is None:
            self.needed.add(flag)
        elif stated != given:
            self.contradicted.add(flag)
        return given

    def retract(self, *openings: str) -> None:
        """Take back the assumptions that start with any of these texts."""
        self.assumed = {text: files for text, files in self.assumed.items() if not text.startswith(openings)}

    def omit(self, place: str, id: str, reason: str, cause: str = "") -> None:
        """Record something of this file that is left out."""
        self.left_out.append(Omission(self.file, place, id, reason, cause))

    def add(self, other: "Notes") -> None:
        """Take over the notes of an earlier stage."""
        for text, files in other.assumed.items():
            self.assumed.setdefault(text, {}).update(files)
        self.left_out += other.left_out
        self.warnings |= other.warnings
        self.settings |= other.settings
        self.tally += other.tally

    def refusal(self, message: str) -> InputError:
        """Return the error for a message, followed by the warnings that may explain it."""
        warnings = [text for text in self.assumed if text in self.warnings and text not in message]
        if not warnings:
            return InputError(message)
        shown = some_of([self._for_reader(text) for text in warnings], _MOST_IN_REFUSAL, ". ")
        return InputError(f"{message}. Note also: {shown}")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn an error into a `refusal`."""
        try:
            yield
        except InputError as error:
            raise self.refusal(str(error)) from None

    def for_readers(self) -> tuple[str, ...]:
        """Return the notes to store in a scenario: with no folders, no flags, and few omissions."""
        texts = [self.zone_alert] if self.zone_alert else []
        texts += [self._for_reader(text) for text in self._in_order() if text not in self.settings]
        texts += [
            f"left out: {item._replace(file=_base(item.file), reason=_ADVICE.sub('', item.reason))}"
            for item in self.left_out[:_MOST_KEPT]
        ]
        if (more := len(self.left_out) - _MOST_KEPT) > 0:
            texts.append(f"left out: {more:,} more")
        return tuple(texts)

    def _in_order(self) -> list[str]:
        return sorted(self.assumed, key=lambda text: text not in self.warnings)

    def _for_reader(self, text: str) -> str:
        return _about([_base(name) for name in self.assumed[text] if name], _ADVICE.sub("", text))


def _about(files: list[str], text: str) -> str:
    if len(files) > 3:
        return f"{files[0]} and {len(files) - 1:,} more files: {text}"
    return f"{', '.join(files)}: {text}" if files else text


def _base(name: str) -> str:
    return PureWindowsPath(name).name


def stem(name: str) -> str:
    """Return a file's name without its folder and suffixes."""
    return re.sub(r"(\.[A-Za-z]\w*)+$", "", _base(name))[:200]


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


def quoted(value: str) -> str:
    """Return the value of a flag as it should be typed, in any shell where that is possible."""
    return shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'


def reasons(left_out: list[Omission]) -> str:
    """Return why nothing is left: an example of each kind of reason, those of whole flights first."""
    kinds: dict[str, Omission] = {}
    for item in sorted(left_out, key=lambda item: not item.cause):
        kinds.setdefault(re.sub(r"'[^']*'|[\d.,]+", "", item.reason), item)
    shown = list(kinds.values())[:_MOST_IN_REFUSAL]
    more = f" (and {len(left_out) - len(shown):,} more)" if len(left_out) > len(shown) else ""
    return ". ".join(map(str, shown)) + more
