"""An entry of the table of inputs: what it is called, which values it takes, and where it applies."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args, get_origin

from tfmp.model import InputError, Settings
from tfmp.model.base import FieldError, Record
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe

_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


class Setup(NamedTuple):
    """All that a run depends on."""

    draft: Draft
    settings: Settings

    @property
    def recipe(self) -> Recipe:
        """Return the generator's recipe, or raise `InputError` if the traffic came from a file."""
        if self.draft.recipe is None:
            raise InputError("applies to generated traffic, and this traffic came from a file")
        return self.draft.recipe

    def with_recipe(self, recipe: Recipe) -> "Setup":
        """Return the setup with another recipe, and the same edits."""
        return self._replace(draft=self.draft.with_recipe(recipe))


def plain_text(value: Any) -> str:
    """Return a value as it would be typed: 25 and not 25.0, and a pair as 16,14."""
    if isinstance(value, tuple | list):
        return ",".join(map(plain_text, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True, kw_only=True)
class Input:
    """One thing that a user can set. Its name is the Python keyword, and with dashes the flag."""

    name: str
    label: str
    help: str
    # The unit of its values. "steps" are shown to people in minutes.
    unit: str = ""
    # int, float, bool or str, with the range of a number or the choices of a text.
    kind: type = float
    low: float | None = None
    high: float | None = None
    choices: tuple[Any, ...] = ()
    # It may be None, which is typed as "none".
    optional: bool = False
    # The values that a slider or a sweep offers, in minutes where the unit is steps.
    usual: tuple[float, ...] = ()
    # How its flag's help shows a value, and whether that flag may be repeated.
    form: str | None = None
    repeats: bool = False
    # A value may name a file, which the caller of `apply` reads.
    from_file: bool = False
    # For a value that is more than a number or a word: from text or Python to the value, and back to text.
    parser: Callable[[Any], Any] | None = None
    text: Callable[[Any], str] = plain_text
    # Its value in a setup, and the setup with another value. Both raise `InputError` where it has no meaning.
    get: Callable[[Setup], Any]
    put: Callable[[Setup, Any], Setup]
    # Why it has no effect in a setup, as words that follow its name; or "" if it has one.
    idle: Callable[[Setup], str] = lambda setup: ""
    # The term of a depot that it sets at every depot, if any.
    every_depot: str | None = None

    @property
    def flag(self) -> str:
        """Return its flag, such as '--sector-capacity'."""
        return f"--{self.name.replace('_', '-')}"

    @property
    def title(self) -> str:
        """Return its label with its unit, for a control or an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_number(self) -> bool:
        """Return whether its value is one number, which can be swept."""
        return self.kind in (int, float)

    def applies(self, draft: Draft, settings: Settings) -> bool:
        """Return whether changing it can change this run."""
        return not self.why_not(draft, settings)

    def why_not(self, draft: Draft, settings: Settings) -> str:
        """Return why it cannot change this run, as words that follow its name; or "" if it can."""
        setup = Setup(draft, settings)
        try:
            self.get(setup)
        except InputError as error:
            return str(error)
        return self.idle(setup)

    def parse(self, value: Any) -> Any:
        """Return a value that was typed or passed, or raise an `InputError` that names this input."""
        try:
            return self._parsed(value.strip() if isinstance(value, str) else value)
        except InputError as error:
            raise FieldError(self.name, str(error)) from None

    def words(self, value: Any) -> list[str]:
        """Return the words that give it this value on the command line."""
        if self.kind is bool:
            return [self.flag] if value else []
        if self.repeats and isinstance(value, tuple | dict):
            parts = [dict([pair]) for pair in value.items()] if isinstance(value, dict) else value
            return [word for part in parts for word in (self.flag, self.text(part))]
        return [self.flag, self.text(value)]

    def _parsed(self, value: Any) -> Any:
        if self.optional and (value is None or (isinstance(value, str) and value.lower() in ("", "none"))):
            return None
        if self.parser:
            return self.parser(value)
        if self.kind is bool:
            if str(value).lower() not in _YES + _NO:
                raise InputError(f"should be true or false, not {quoted(value)}")
            return str(value).lower() in _YES
        if self.is_number:
            value = number(value, self.low, self.high, whole=self.kind is int)
        if self.choices and value not in self.choices:
            *others, last = map(str, self.choices)
            raise InputError(f"should be {', '.join(others)} or {last}, not {quoted(value)}")
        return value


def quoted(value: Any) -> str:
    """Return a user's value for a message, cut short if it is long."""
    return repr(value[:40]) if isinstance(value, str) else plain_text(value)[:40]


def number(value: Any, low: float | None = None, high: float | None = None, whole: bool = False) -> Any:
    """Return a number that was typed or passed, or raise an `InputError` that gives its range."""
    try:
        read = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        read = math.nan
    in_range = (low is None or read >= low) and (high is None or read <= high)
    if not (math.isfinite(read) and in_range) or (whole and not read.is_integer()):
        span = "" if low is None else f" of {low:,.12g} or more"
        if low is not None and high is not None and high < 1e9:
            span = f" from {low:,.12g} to {high:,.12g}"
        raise InputError(f"should be a {'whole ' * whole}number{span}, not {quoted(value)}")
    if not whole:
        return read
    # A large seed has more digits than a float.
    return int(value) if str(value).isdecimal() else int(read)


def numbers(value: Any, example: str, counts: range) -> tuple[float, ...]:
    """Return numbers that were typed with commas between them, or passed as one number or a list."""
    parts = value.split(",") if isinstance(value, str) else value
    try:
        found = tuple(map(number, [parts] if isinstance(parts, Real) else parts))
    except (InputError, TypeError):
        found = ()
    if len(found) not in counts:
        raise InputError(f"should be {example}, not {quoted(value)}")
    return found


def facts_of(record: type[Record], field: str) -> dict[str, Any]:
    """Return the help, the type and the range that a record declares for a field, as an entry's keywords."""
    info = record.model_fields[field]
    facts: dict[str, Any] = {"help": info.description or "", "optional": info.default is None}
    types = [info.annotation]
    for each in types:  # This unwraps `Annotated[int, ...] | None`, so the list grows as it is read.
        if get_origin(each) is Literal:
            facts |= {"kind": str, "choices": get_args(each)}
        elif each in (int, float, bool, str):
            facts["kind"] = each
        else:
            types += get_args(each)
    for rule in info.metadata:
        for bound, key in (("ge", "low"), ("gt", "low"), ("le", "high"), ("lt", "high")):
            if hasattr(rule, bound):
                facts[key] = getattr(rule, bound)
    return facts


def by_name(*entries: Input) -> dict[str, Input]:
    """Return a table of entries."""
    return {entry.name: entry for entry in entries}
