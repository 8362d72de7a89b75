"""The base of every record: frozen, validated, and failing with one readable error."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar, cast

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WrapValidator,
    model_validator,
)

from tfmp.model.caching import cached_property

T = TypeVar("T")


class InputError(ValueError):
    """A file, scenario or setting cannot be used. The message names the place and the cause."""


class FieldError(InputError):
    """One named input cannot be used. Each front end calls that input by its own name for it."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field, self.cause = field, cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


class NoScheduleError(InputError):
    """A study needs a schedule of a scenario that has none. The message is the diagnosis."""


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


Whole = Annotated[int, BeforeValidator(_not_boolean)]
Real = Annotated[float, BeforeValidator(_not_boolean)]


def _or_unknown(value: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(value)
    except ValidationError:
        return None


# Marks a fact that changes no schedule, and that a file need not state. It is written only when it is known.
# Other programs' files may use the same key in another sense, so a value that is not ours reads as unknown.
Recorded = Annotated[T | None, WrapValidator(_or_unknown), Field(exclude_if=lambda value: value is None)]


def newer(default: Any, version: int = 2, **rules: Any) -> Any:
    """Declare a field that our files hold from `version` on.

    At its default it is not written, so a file that does not use it keeps its older version.
    """
    since: dict[str, Any] = {"since_version": version}
    return Field(default=default, exclude_if=lambda value: value == default, json_schema_extra=since, **rules)


class _Checked(type(BaseModel)):  # type: ignore[misc]
    """Turns errors at the outermost call only, so that a nested one keeps its whole path."""

    def __call__(cls, /, **fields: Any) -> Any:
        try:
            return super().__call__(**fields)
        except ValidationError as error:
            raise _described(error, fields) from None


if TYPE_CHECKING:
    _Base = BaseModel
else:

    class _Base(BaseModel, metaclass=_Checked):
        pass


class Record(_Base):
    """Immutable data. Building one from bad values raises `InputError`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        ignored_types=(cached_property,),
        # Any length rule makes pydantic check that text is Unicode, so that it can be written again.
        str_min_length=0,
    )

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed."""
        return type(self)(**({name: getattr(self, name) for name in type(self).model_fields} | changes))

    @property
    def format_version(self) -> int:
        """Return the lowest version of our files that holds every `newer` field set here or in a part."""
        version = 1
        for name, since, default in _field_versions(type(self)):
            value = getattr(self, name)
            if since > version and value != default:
                version = since
            for part in value if isinstance(value, tuple) else (value,):
                if Record not in type(part).__mro__:  # `isinstance` is slow on pydantic's classes.
                    break
                version = max(version, part.format_version)
        return version


@cache
def _field_versions(record: type[Record]) -> list[tuple[str, int, Any]]:
    """Return each field's name, the first version of our files that holds it, and its default."""
    return [
        (name, cast(dict, field.json_schema_extra or {}).get("since_version", 1), field.default)
        for name, field in record.model_fields.items()
    ]


class OpenRecord(Record):
    """A record from a file that other programs write too: their keys pass, but a likely typo does not."""

    model_config = ConfigDict(extra="ignore")

    @model_validator(mode="before")
    @classmethod
    def _no_typos(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = cls.__pydantic_fields__.keys()
            for key in data.keys() - known:
                for meant in get_close_matches(str(key).lower().strip(), known - data.keys(), 1, 0.85):
                    raise ValueError(f"unknown key {key!r}; did you mean {meant!r}?")
        return data


def summary_html(title: str, facts: Mapping[str, object]) -> str:
    """Return a titled HTML table in which all text stays text."""
    rows = "".join(f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in facts.items())
    # Jupyter would typeset what stands between two dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(title)}</caption>{rows}</table>'


def _described(error: ValidationError, data: Any) -> InputError:
    """Return the first fault, which reads as 'flights[3].departure (id F3): should be ...'."""
    fault = error.errors(include_url=False)[0]
    place, owner = "", ""
    for part in fault["loc"]:
        place += f"[{part}]" if isinstance(part, int) else f".{part}"
        try:
            data = data[part]
        except (LookupError, TypeError):
            data = None
        if isinstance(data, Mapping) and "id" in data:
            owner = f" (id {str(data['id'])[:40]!r})"
    cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").replace("tuple", "list")
    if fault["type"] == "missing":
        cause = "is missing"
    elif fault["type"] == "extra_forbidden":
        cause = "is not a known key"
    elif fault["type"] == "model_type":
        cause = "should be an object with named keys"
    elif fault["type"] != "value_error" and isinstance(fault["input"], str | int | float | None):
        cause += f", not {repr(fault['input'])[:40]}"
    if place:
        return FieldError(f"{place.lstrip('.')}{owner}", cause)
    raised = fault.get("ctx", {}).get("error")
    return raised if isinstance(raised, FieldError) else InputError(cause)
