"""Advice as data. A remedy names an input, and the command line and the page each put it in their words."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

from tfmp.model import InputError


class Remedy(NamedTuple):
    """An input to give, by the name of its option. The value is blank where only the user knows it.

    `role` is the key of an input that takes several, as 'height' is of 'unit'. `purpose`, such as 'if not',
    opens a clause of advice, which the remedies that follow with no purpose join.
    """

    input: str
    value: str = ""
    role: str = ""
    purpose: str = ""


GROUND_LEVEL = Remedy("ground", purpose="to give the ground's level in metres")


class Choice(NamedTuple):
    """A column that might have a role, and its first values."""

    column: str
    values: tuple[str, ...]


# Words some inputs that go together: as a command if told to, and otherwise as a mention.
Voice = Callable[[Sequence[Remedy], bool], str]


def as_flags(remedies: Sequence[Remedy], command: bool) -> str:
    """Word some inputs as the flags of the command line."""
    flags = []
    for name, value, role, _ in remedies:
        typed = value if re.fullmatch(r"[\w:./-]*", value) else quoted(value)
        typed = f"{role}={typed or '...'}" if role else typed
        flags.append(f"--{name.replace('_', '-')} {typed}".strip())
    if not command:
        return ", ".join(flags)
    return "use " + (" " if all(remedy.value for remedy in remedies) else " and ").join(flags)


class Remark(NamedTuple):
    """A fact and what can be done about it. With `choices`, it asks for the value of its first remedy."""

    text: str
    remedies: tuple[Remedy, ...] = ()
    choices: tuple[Choice, ...] = ()

    def worded(self, voice: Voice = as_flags) -> str:
        """Return the fact followed by the advice. Inputs with no purpose are only named, in brackets."""
        clauses: list[list[Remedy]] = []
        for remedy in self.remedies:
            if remedy.purpose or not clauses:
                clauses.append([])
            clauses[-1].append(remedy)
        if clauses and not clauses[0][0].purpose:
            return f"{self.text} ({voice(self.remedies, False)})"
        advice = ", or ".join(f"{clause[0].purpose}, {voice(clause, True)}" for clause in clauses)
        return f"{self.text}; {advice}" if advice else self.text


class RefusalError(InputError):
    """An error with remedies. Its message words them as flags, and the page words its `remarks` itself."""

    def __init__(self, text: str, *remedies: Remedy, choices: Sequence[Choice] = ()) -> None:
        self.remarks = [Remark(text, remedies, tuple(choices))]
        super().__init__(text)

    def __str__(self) -> str:
        return ". ".join(remark.worded() for remark in self.remarks)

    @classmethod
    def of(cls, remarks: Iterable[Remark], opening: str = "") -> Self:
        """Return the error that makes these remarks, after some opening words."""
        first, *others = list(remarks) or [Remark("")]
        error = cls(opening + first.text, *first.remedies, choices=first.choices)
        error.remarks += others
        return error


def named_input(name: str) -> Remedy:
    """Return the input of a name such as 'reference' or 'unit height'."""
    option, _, role = name.partition(" ")
    return Remedy(option, role=role)


def remarks_of(error: InputError) -> list[Remark]:
    """Return what any error says."""
    return error.remarks if isinstance(error, RefusalError) else [Remark(str(error))]


def quoted(value: str) -> str:
    """Return the value of a flag as it should be typed, in any shell where that is possible."""
    return shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
