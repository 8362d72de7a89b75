"""What an import assumed and what it left out, for the user to see."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import NamedTuple, TypeVar

from tfmp.analysis.sentences.wording import count
from tfmp.importers.remedies import Choice, RefusalError, Remark, Remedy, remarks_of
from tfmp.model import InputError

T = TypeVar("T")

_MOST_KEPT, _MOST_IN_REFUSAL = 20, 4


class Omission(NamedTuple):
    """A row, flight or zone that is not in the scenario. `place` is like 'line 7'."""

    file: str
    place: str
    id: str
    reason: str
    # For a whole flight, a `Cause`; 'zone' for a zone; else blank.
    cause: str = ""
    remedies: tuple[Remedy, ...] = ()

    @property
    def remark(self) -> Remark:
        """Return what is left out, where it stands and why."""
        where = ": ".join(filter(None, (self.file, self.place))) + (f" ({self.id:.60})" if self.id else "")
        return Remark(f"{where}: {self.reason}", self.remedies)

    def __str__(self) -> str:
        return self.remark.worded()


@dataclass
class Notes:
    """Collects assumptions, each once, and omissions. `file` is the file being read, if one is."""

    file: str = ""
    # The files of which each thing was assumed.
    assumed: dict[Remark, dict[str, None]] = field(default_factory=dict)
    # The assumptions that the user should check. They are said first, and a refusal repeats them.
    warnings: set[Remark] = field(default_factory=set)
    # The assumptions about settings that can be changed later, which a scenario must not store.
    settings: set[Remark] = field(default_factory=set)
    left_out: list[Omission] = field(default_factory=list)
    # How many 'zones' were read and are 'doubtful', and by cause the lost flights that have no omission.
    tally: Counter[str] = field(default_factory=Counter)
    # The flags that settled what this file left open, and those that went against what it states.
    needed: set[str] = field(default_factory=set)
    contradicted: set[str] = field(default_factory=set)

    # The options that had a bearing on the reading, named as in `needed`.
    used: set[str] = field(default_factory=set)

    @property
    def remarks(self) -> list[Remark]:
        """Return the assumptions with their files, warnings first. What holds for many files is said once."""
        return [_about(self.assumed[remark], remark) for remark in self._in_order()]

    @property
    def assumptions(self) -> list[str]:
        """Return the remarks as the command line words them."""
        return [remark.worded() for remark in self.remarks]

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

    def assume(self, text: str, *remedies: Remedy) -> None:
        """Record something that the file did not settle, and the inputs that would."""
        self.assumed.setdefault(Remark(text, remedies), {})[self.file] = None

    def warn(self, text: str, *remedies: Remedy, choices: Sequence[Choice] = ()) -> None:
        """Record an assumption that may well make the result wrong."""
        self.warnings.add(remark := Remark(text, remedies, tuple(choices)))
        self.assumed.setdefault(remark, {})[self.file] = None

    def needless(self, *given: Remedy) -> None:
        """Warn of any inputs that were given, and that bear on nothing."""
        if given:
            self.warn("nothing that is read needs this, so it has no effect", *given)

    def assume_setting(self, text: str, *remedies: Remedy) -> None:
        """Record the default of a setting that the scenario itself holds."""
        self.assume(text, *remedies)
        self.settings.add(Remark(text, remedies))

    def weigh(self, flag: str, given: T | None, stated: T | None) -> T | None:
        """Return the value `given` for a flag, else the one that the file `stated`, and record any clash."""
        self.used.add(flag)
        if given is None:
            return stated
        if stated is None:
            self.needed.add(flag)
        elif stated != given:
            self.contradicted.add(flag)
        return given

    def retract(self, remedy: Remedy) -> None:
        """Take back the assumptions that this input would have settled."""
        self.assumed = {said: files for said, files in self.assumed.items() if remedy not in said.remedies}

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
        self.used |= other.used

    def refusal(self, fault: str | InputError) -> RefusalError:
        """Return the error for a fault, followed by the warnings that may explain it."""
        said = [Remark(fault)] if isinstance(fault, str) else remarks_of(fault)
        warnings = [
            _about(map(_base, files), remark)
            for remark, files in self.assumed.items()
            if remark in self.warnings and not any(remark.text in earlier.text for earlier in said)
        ]
        also = RefusalError.of(warnings[:_MOST_IN_REFUSAL], "Note also: ").remarks if warnings else []
        return RefusalError.of([*said, *also])

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn an error into a `refusal`."""
        try:
            yield
        except InputError as error:
            raise self.refusal(error) from None

    def for_readers(self) -> tuple[str, ...]:
        """Return the notes to store in a scenario: with no folders, no advice, and few omissions."""
        texts = [self.zone_alert] if self.zone_alert else []
        kept = (remark for remark in self._in_order() if remark not in self.settings)
        texts += [_about(map(_base, self.assumed[remark]), remark).text for remark in kept]
        texts += [
            f"left out: {item._replace(file=_base(item.file)).remark.text}"
            for item in self.left_out[:_MOST_KEPT]
        ]
        if (more := len(self.left_out) - _MOST_KEPT) > 0:
            texts.append(f"left out: {more:,} more")
        return tuple(texts)

    def _in_order(self) -> list[Remark]:
        return sorted(self.assumed, key=lambda remark: remark not in self.warnings)


def _about(names: Iterable[str], remark: Remark) -> Remark:
    files = list(filter(None, names))
    about = f"{files[0]} and {len(files) - 1:,} more files" if len(files) > 3 else ", ".join(files)
    return remark._replace(text=f"{about}: {remark.text}") if files else remark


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


def reasons(left_out: list[Omission]) -> list[Remark]:
    """Return why nothing is left: an example of each kind of reason, those of whole flights first."""
    kinds: dict[str, Omission] = {}
    for item in sorted(left_out, key=lambda item: not item.cause):
        kinds.setdefault(re.sub(r"'[^']*'|[\d.,]+", "", item.reason), item)
    shown = [item.remark for item in kinds.values()][:_MOST_IN_REFUSAL]
    more = len(left_out) - len(shown)
    return [*shown, Remark(f"{count(more, 'other')} left out too")] if more else shown
