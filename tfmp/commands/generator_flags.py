"""The generator's flags, written once for `tfmp generate` and for the studies that take `--preset`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from tfmp.airspace.kinds import AIRSPACE_HELP, SEPARATION_FORM, SEPARATION_HELP, Airspace, asked_separation
from tfmp.commands import city_flags, options
from tfmp.model import InputError

if TYPE_CHECKING:
    from tfmp.scenarios.draft import Draft
    from tfmp.scenarios.generator import Recipe

_OF_THE_MAP = ("city", "area", "map_of", "airport_radius", "districts", "district_column", "close")


@dataclass(frozen=True)
class GeneratorFlags:
    """The flags as they were typed."""

    preset: Annotated[
        Literal["low", "high"] | None,
        typer.Option(help="25 flights an hour from each of four depots for 60 min, or 50 for 30."),
    ] = None
    seed: Annotated[int, typer.Option(help="The same seed gives the same flights.")] = 1
    rate: Annotated[
        float | None, typer.Option(metavar="PER_HOUR", help="Departures an hour at each depot.")
    ] = None
    minutes: Annotated[int | None, typer.Option(help="How long flights keep being requested.")] = None
    step: Annotated[
        int | None, typer.Option(metavar="SECONDS", help="The length of a step: 60 (usual), 30, 20 or 10.")
    ] = None
    buffer: Annotated[
        int | None, typer.Option(metavar="STEPS", help="How long a sector stays reserved behind a drone.")
    ] = None
    round_trips: Annotated[
        bool, typer.Option("--round-trips", help="Fly back after a minute at the site, on one battery.")
    ] = False
    priority_share: Annotated[
        float | None, typer.Option(metavar="P", help="The share of flights, 0 to 1, that have priority.")
    ] = None
    lead: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[OPERATOR=]MINUTES",
            help="How long before take-off all operators file, or one. May be repeated; the rest file at 0.",
        ),
    ] = None
    airspace: Annotated[Airspace | None, typer.Option(help=AIRSPACE_HELP)] = None
    separation: Annotated[str | None, typer.Option(metavar=SEPARATION_FORM, help=SEPARATION_HELP)] = None
    city: city_flags.CityName = None
    area: city_flags.AreaSize = None
    map_of: city_flags.MapOf = None
    airport_radius: city_flags.AirportRadius = None
    districts: city_flags.Districts = None
    district_column: city_flags.DistrictColumn = None
    close: city_flags.Close = None

    @property
    def given(self) -> list[str]:
        """The flags that were typed and need a preset, such as '--rate'."""
        typed = (name for name, value in vars(self).items() if value is not None and value is not False)
        return [f"--{name.replace('_', '-')}" for name in typed if name not in ("preset", "seed")]

    def draft(self) -> "Draft":
        """Return the preset, `low` if none is named, with these changes. A fault is named by its flag."""
        from tfmp.scenarios.draft import Draft

        with options.as_flags(*vars(self)):
            draft = city_flags.in_city(Draft(recipe=self._recipe()), self.city, self.area, self.map_of)
            assert draft.recipe
            if self.step:  # A lent map chooses a step to suit its sectors.
                draft = draft.with_recipe(draft.recipe.replace(step_seconds=self.step))
            columns = city_flags.district_columns(self.districts, self.district_column)
            if self.districts:
                draft = city_flags.with_districts(draft, self.districts, columns)
            if self.airport_radius is not None:
                draft = draft.with_airport_radius(self.airport_radius)
        try:
            return draft.with_places_closed(self.close) if self.close else draft
        except InputError as error:
            raise InputError(f"--close: {error}") from None

    def _recipe(self) -> "Recipe":
        from tfmp.scenarios.generator import preset_recipe

        fields = {
            name: value
            for name, value in vars(self).items()
            if name not in ("preset", "step", "lead", *_OF_THE_MAP)
        }
        with options.as_flags(*vars(self)):
            fields["separation"] = asked_separation(fields.pop("airspace"), self.separation)
            try:
                recipe = preset_recipe(self.preset or "low", step_seconds=self.step, **fields)
            except InputError as error:
                raise InputError(str(error).replace("step_seconds:", "step:")) from None
            # An operator's own lead holds wherever the common one stands.
            for text in sorted(self.lead or (), key=lambda text: "=" in text):
                operator, named, number = text.rpartition("=")
                try:
                    minutes = float(number)
                except ValueError:
                    raise InputError(f"lead: should be MINUTES or OPERATOR=MINUTES, not {text!r}") from None
                recipe = recipe.with_leads({operator.strip(): minutes} if named else minutes)
        return recipe


def with_generator_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the generator's flags in the place of a command's `flags` parameter."""
    flags = inspect.signature(GeneratorFlags).parameters

    @wraps(command)
    def expanded(**values: Any) -> None:
        command(flags=GeneratorFlags(**{name: values.pop(name) for name in flags}), **values)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for declared in inspect.signature(command).parameters.values()
        for parameter in (flags.values() if declared.name == "flags" else [declared])
    ]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
