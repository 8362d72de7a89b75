"""The flags of the generator and the solver, made from the table of inputs."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Annotated, Any, Literal

import typer

from tfmp.commands import city_flags, options
from tfmp.importers.input_files import file_reader
from tfmp.model import InputError, Settings
from tfmp.scenarios import cities, inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs import SOLVER, TRAFFIC, Input

Preset = Annotated[
    Literal["low", "high"] | None,
    typer.Option(help="25 flights an hour from each of four depots for 60 min, or 50 for 30."),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The text encoding of --depots and --districts, if it is guessed wrongly."
    ),
]


@dataclass(frozen=True)
class GeneratorFlags:
    """The generator's flags that were typed."""

    preset: str | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    district_column: list[str] | None = None
    encoding: str | None = None

    @property
    def given(self) -> list[str]:
        """Return the flags that were typed and need a preset, such as '--rate'. The usual seed needs none."""
        return [TRAFFIC[name].flag for name, value in self.changes.items() if (name, value) != ("seed", 1)]

    def draft(self) -> Draft:
        """Return the preset, `low` if none is named, with these changes. A fault is named by its flag."""
        columns = city_flags.district_columns(self.changes.get("districts"), self.district_column)
        if self.encoding and not self.changes.keys() & {"districts", "depots", "profile"}:
            raise InputError("--encoding: needs a file to read, as --districts or --depots")
        with options.as_flags(*TRAFFIC):
            read_file = file_reader(options.note, columns, self.encoding)
            draft = inputs.generated(self.preset or "low", self.changes, read_file, options.note)
        if "city" in self.changes and (match := cities.find_city(self.changes["city"])[1]) and match.others:
            options.note(match.remark)
        return draft


def _parameter(name: str, annotation: Any, default: Any = None) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _flag(entry: Input, default: Any = None) -> inspect.Parameter:
    kind: Any = list[str] if entry.repeats else entry.kind
    if entry.choices and kind is str:
        kind = Literal[*entry.choices]
    annotation = Annotated[kind if kind is bool else kind | None, options.option(entry)]  # type: ignore[valid-type]
    return _parameter(entry.name, annotation, False if kind is bool else default)


def _expanding(
    command: Callable[..., None],
    name: str,
    flags: list[inspect.Parameter],
    gather: Callable[[dict[str, Any]], Any],
) -> Callable[..., None]:
    """Put flags in the place of a command's parameter, which is then given what `gather` makes of them."""

    @wraps(command)
    def expanded(**values: Any) -> None:
        typed = {flag.name: values.pop(flag.name) for flag in flags}
        given = {key: value for key, value in typed.items() if value is not None and value is not False}
        command(**{name: gather(given)}, **values)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for declared in inspect.signature(command).parameters.values()
        for parameter in (flags if declared.name == name else [declared])
    ]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def with_generator_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the generator's flags in the place of a command's parameter `flags: GeneratorFlags`."""

    def gather(given: dict[str, Any]) -> GeneratorFlags:
        own = {name: given.pop(name, None) for name in ("preset", "district_column", "encoding")}
        return GeneratorFlags(changes=given, **own)

    flags = [
        _parameter("preset", Preset),
        *map(_flag, TRAFFIC.values()),
        _parameter("district_column", city_flags.DistrictColumn),
        _parameter("encoding", Encoding),
    ]
    return _expanding(command, "flags", flags, gather)


def with_solver_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the solver's flags in the place of a command's parameter `settings: Settings`.

    A flag that the command has already, such as the generator's `--seed`, keeps its meaning.
    """
    taken = inspect.signature(command).parameters
    usual: Mapping[str, Any] = dict(Settings())
    flags = [_flag(entry, usual[name]) for name, entry in SOLVER.items() if name not in taken]
    return _expanding(command, "settings", flags, lambda given: options.settings_from(**given))
