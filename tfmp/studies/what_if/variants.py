"""The runs that a what-if compares: a base, and named variants of it."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

from tfmp.execution.displayed import main_settings
from tfmp.importers.input_files import file_reader
from tfmp.model import InputError, Settings
from tfmp.model.base import FieldError, Record
from tfmp.model.caching import cached_property
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Warehouse
from tfmp.studies.framework.sampler import Sampler

# The name of the first row of every what-if's table.
BASE = "base"
LONGEST_NAME = 80


class Variant(Record):
    """All that a run depends on, under a name."""

    name: str = BASE
    draft: Draft
    settings: Settings = Settings()

    @classmethod
    def of(cls, sampler: Sampler, settings: Settings) -> Self:
        """Return the base that has a sampler's traffic."""
        return cls(draft=sampler.draft or Draft(loaded=sampler.first), settings=settings)

    @property
    def setup(self) -> inputs.Setup:
        """Its inputs, as the table of inputs reads them."""
        return inputs.Setup(self.draft, self.settings)

    @cached_property
    def traffic_key(self) -> str:
        """A hash that is equal for variants whose draws are the same scenarios."""
        loaded = self.draft.loaded.fingerprint if self.draft.loaded else ""
        return hashlib.sha256((loaded + self.draft.model_dump_json(exclude={"loaded"})).encode()).hexdigest()

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for variants that give the same figures, whatever their names."""
        settings = main_settings(self.settings).model_dump_json()
        return hashlib.sha256((self.traffic_key + settings).encode()).hexdigest()[:20]

    def sampler(self) -> Sampler:
        """Return the source of its draws. For traffic from a file, this applies the edits."""
        return Sampler(draft=self.draft) if self.draft.recipe else Sampler(scenario=self.draft.build()[0])

    @property
    def step_minutes(self) -> float:
        """The minutes in a step."""
        return self.draft.step_seconds / 60

    @property
    def flights(self) -> float:
        """The mean number of requests in a draw."""
        recipe, loaded = self.draft.recipe, self.draft.loaded
        return recipe.expected_flights if recipe else len(loaded.flights if loaded else ())

    @property
    def operators(self) -> list[str]:
        """The names of the operators that ask to fly."""
        if recipe := self.draft.recipe:
            return list(dict.fromkeys(depot.operator_name for depot in recipe.warehouses if depot.rate))
        return list(self.draft.loaded.operators if self.draft.loaded else ())

    def changed(self, name: str, changes: Mapping[str, Any], files: bool = True) -> "Variant":
        """Return a variant with some inputs changed. With `files` off, no value may name a file.

        A change of step keeps the horizon, the buffer and the like as long in minutes, unless they are given.
        """
        steps = [key for key in changes if "." not in key and inputs.find(key).name == "step"]
        if steps and self.draft.recipe:
            seconds = inputs.find("step").parse(changes[steps[0]])
            changes = inputs.in_steps_of(self.draft, self.settings, seconds) | dict(changes)
        draft, settings = inputs.apply(*self.setup, changes, file_reader() if files else None)
        return Variant(name=name, draft=draft, settings=settings)


def own_terms(base: Variant, variant: Variant) -> dict[str, Any]:
    """Return the changes to single depots, by `DEPOT.COLUMN`. One that is made at all depots is left out."""
    if not (base.draft.recipe and variant.draft.recipe):
        return {}
    before = {depot.name: depot for depot in base.draft.recipe.warehouses}
    kept = [depot for depot in variant.draft.recipe.warehouses if depot.name in before]
    flying, terms = [depot for depot in kept if before[depot.name].rate], dict[str, Any]()
    for column in (column for column in inputs.DEPOT_TERMS if column in Warehouse.model_fields):
        changed = [depot for depot in kept if getattr(depot, column) != getattr(before[depot.name], column)]
        if any(depot not in changed for depot in flying):
            terms |= {f"{depot.name}.{column}": getattr(depot, column) for depot in changed}
    return terms


def changes_between(base: Variant, variant: Variant) -> dict[str, Any]:
    """Return the changes that turn the base into a variant. One depot's notice is told as its own."""
    changes, terms = inputs.differences(base.setup, variant.setup), own_terms(base, variant)
    columns = {name.rpartition(".")[2] for name in terms}
    told = [name for name in changes if "." not in name and inputs.find(name).every_depot in columns]
    return {name: value for name, value in changes.items() if name not in told} | terms


def options_of(base: Variant, options: Mapping[str, Mapping[str, Any]], files: bool = True) -> list[Variant]:
    """Return the variant of each named set of changes. An error names the option and the input."""
    variants = []
    for name, changes in options.items():
        if not isinstance(name, str) or not name.strip() or len(name) > LONGEST_NAME or name == BASE:
            raise InputError(
                f"option {str(name)[:40]!r}: needs a name of 1 to {LONGEST_NAME} letters, other than {BASE!r}"
            )
        if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
            raise InputError(f"option {name!r}: should give its changes by input, as in {{'rate': 30}}")
        try:
            variants.append(base.changed(name, changes, files))
        except InputError as error:
            raise InputError(f"option {name!r}: {error}") from None
    return variants


def parse_options(texts: Sequence[str]) -> dict[str, dict[str, str]]:
    """Read options that are written as 'NAME: INPUT=VALUE; INPUT=VALUE'."""
    options: dict[str, dict[str, str]] = {}
    for text in texts:
        if (name := option_name(text)) is None:
            raise FieldError("option", f'should be "NAME: INPUT=VALUE; INPUT=VALUE", not {text[:60]!r}')
        changes, parts, name = dict[str, str](), text[len(name) + 1 :].split(";"), name.strip()
        if name in options:
            raise InputError(f"option {name!r}: is given twice")
        for part in filter(str.strip, parts):
            key, equals, value = (each.strip() for each in part.partition("="))
            if not (key and equals):
                raise InputError(f"option {name!r}: {part.strip()[:40]!r} should be INPUT=VALUE")
            if key in changes:
                raise InputError(f"option {name!r}: {key}: is given twice")
            changes[key] = value
        options[name] = changes
    return options


def option_name(text: str) -> str | None:
    """Return what stands before an option's colon, or None if it has none."""
    # A value may hold a colon, as 09:00 does, and a name may too; an input's name does not.
    name, colon, _ = text.partition("=")[0].rpartition(":")
    return name if colon else None


def option_text(name: str, changes: Mapping[str, Any], draft: Draft) -> str:
    """Write an option as `parse_options` reads it."""
    said = (f"{key}={inputs.find(key, draft).text(value)}" for key, value in changes.items())
    return f"{name}: {'; '.join(said)}"


def as_option(base: Variant, variant: Variant) -> str | None:
    """Write a variant as an option, or return None if changes to inputs cannot say all that differs."""
    with suppress(InputError):
        text = option_text(variant.name.replace("=", " "), changes_between(base, variant), variant.draft)
        if options_of(base, parse_options([text]), files=False)[0].fingerprint == variant.fingerprint:
            return text
    return None
