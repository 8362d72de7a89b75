"""Where a study's draws come from: the generator's next seeds, or reshuffles of one scenario."""

import hashlib
import math
import random
import shlex
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from tfmp.analysis.sentences.wording import count, duration
from tfmp.importers.input_files import generated_draft
from tfmp.model import Flight, InputError, LeftOut, Scenario, Separation, Settings, limits
from tfmp.model.base import Record
from tfmp.model.caching import cached_property
from tfmp.scenarios import inputs
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import PRESETS, Recipe
from tfmp.scenarios.terms import Terms
from tfmp.studies.framework.sample import Sample

SHIFT_MINUTES = 5


class Sampler(Record):
    """The source of a study's draws: a draft of the generator's, or else a scenario and its file's name."""

    draft: Draft | None = None
    scenario: Scenario | None = None
    file: str = "scenario.json"

    @classmethod
    def of(cls, source: Scenario | Recipe | str, **generator: Any) -> "Sampler":
        """Return the sampler of a scenario, a recipe, or a preset with the keywords of `generate`."""
        if isinstance(source, str):
            return cls(draft=generated_draft(source, generator))
        if generator:
            raise InputError(f"{next(iter(generator))}: applies to a preset, not to a scenario")
        return cls(draft=Draft(recipe=source)) if isinstance(source, Recipe) else cls(scenario=source)

    @property
    def recipe(self) -> Recipe | None:
        """The generator's recipe, or None for a scenario that is reshuffled."""
        return self.draft.recipe if self.draft else None

    @cached_property
    def first(self) -> Scenario:
        """The first draw."""
        return self.scenario or self.draw(0)

    def draw(self, number: int, per_hour: float | None = None) -> Scenario:
        """Return one day, with the usual traffic or with this many flights an hour."""
        return self.build(number, per_hour)[0]

    def build(self, number: int, per_hour: float | None = None) -> tuple[Scenario, list[LeftOut]]:
        """Return a draw, and the requests that were left out in generating it."""
        if not (self.draft and (recipe := self.recipe)):
            return self._reshuffled(number, per_hour) if number or per_hour else self.first, []
        if per_hour:
            rates = [w.replace(rate=w.rate * per_hour / self.per_hour) for w in recipe.warehouses]
            recipe = recipe.replace(warehouses=rates)
        # On another day, the id of a flight that was removed belongs to another flight.
        removed = () if number or per_hour else self.draft.removed
        draft = self.draft.replace(recipe=recipe.replace(seed=recipe.seed + number), removed=removed)
        return draft.build()

    def lasting(self, minutes: int) -> "Sampler":
        """Return the same generated traffic over a period of another length."""
        assert self.draft and self.recipe
        return self.replace(draft=self.draft.replace(recipe=self.recipe.steady(minutes)))

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for equal draws."""
        if self.draft is None:
            return self.first.fingerprint
        return hashlib.sha256(self.draft.model_dump_json().encode()).hexdigest()

    @property
    def step_minutes(self) -> float:
        """The minutes in a step."""
        return (self.recipe or self.first).step_seconds / 60

    @property
    def max_delay(self) -> float:
        """The maximum delay, in minutes."""
        return self.recipe.max_delay if self.recipe else self.first.max_delay * self.step_minutes

    @property
    def flights(self) -> float:
        """The mean number of flights in a draw."""
        return self.recipe.expected_flights if self.recipe else len(self.first.flights)

    @property
    def minutes(self) -> float:
        """The minutes over which flights ask to leave."""
        return self.recipe.day.minutes if self.recipe else len(self._period) * self.step_minutes

    @property
    def per_hour(self) -> float:
        """The usual traffic, in flights an hour."""
        if self.recipe:
            return sum(warehouse.rate for warehouse in self.recipe.warehouses)
        return 60 * self.flights / self.minutes

    @cached_property
    def leads(self) -> dict[str, float | None]:
        """Each operator's mean minutes between filing and take-off, or None if its flights do not say."""
        if self.recipe:
            return {w.operator_name: w.lead_minutes for w in self.recipe.warehouses if w.rate}
        return inputs.leads_of(Draft(loaded=self.first))

    def filing_early(self, operator: str, minutes: float) -> "Sampler":
        """Let one operator file this long before take-off, and the others at take-off."""
        if self.draft and self.recipe:
            recipe = self.recipe.with_leads(0).with_leads({operator: minutes})
            return self.replace(draft=self.draft.replace(recipe=recipe))
        return self.replace(scenario=with_notice(self.first, {operator: minutes}), file="")

    def over(self, sample: Sample) -> str:
        """Return the opening of a headline, which says what a draw is."""
        draws = sample.draws
        if not self.recipe:
            return f"Over {draws:,} reshuffles of this day" if draws > 1 else "On this one day"
        period = "hour" if self.minutes == 60 else f"{self.minutes:g}-minute period"
        period = "day" if self.recipe.profile else period
        periods = f"Over {draws:,} simulated {period}s" if draws > 1 else f"In one simulated {period}"
        flights = sample.mean("flights").mean or self.flights
        return f"{periods} of about {count(round(flights), 'flight')} in {self.recipe.city.name}"

    @property
    def separation(self) -> Separation | None:
        """How far apart drones stay, or None under sectors."""
        return (self.recipe or self.first).separation

    @property
    def airspace(self) -> str:
        """The words that name the kind of airspace and its limit."""
        if self.separation:
            return f"on separated paths ({self.separation})"
        drones = self.recipe.sector_capacity if self.recipe else self.first.capacity.sector
        buffer = (self.recipe or self.first).buffer * self.step_minutes
        text = f"at {count(drones, 'drone')} to a sector"
        return f"{text} plus a buffer of {duration(buffer)}" if buffer else text

    @property
    def has_sectors(self) -> bool:
        """Whether its airspace is sectors on a map, whose borders could lie elsewhere."""
        return self.separation is None and (self.recipe is not None or self.first.geometry is not None)

    @property
    def terms(self) -> str:
        """The words that give the limit of the airspace and the step, which decide much of any figure."""
        return f"{self.airspace}, in steps of {60 * self.step_minutes:g} s"

    @property
    def says_when_filed(self) -> bool:
        """Whether any flight has a filing time."""
        return any(lead is not None for lead in self.leads.values())

    @property
    def filing(self) -> str:
        """The words that say when requests are filed, on which the gain of a live optimiser depends."""
        if not self.says_when_filed:
            return "with every request known from the start"
        if self.recipe:
            # Once one operator has a lead, the others file at take-off.
            leads = {(name, lead or 0) for name, lead in self.leads.items()}
        elif any(flight.filed is None for flight in self.first.flights):
            return "with some requests known from the start"
        else:
            leads = {
                (f.operator, (f.departure - (f.filed or 0)) * self.step_minutes) for f in self.first.flights
            }
        times = sorted({minutes for _, minutes in leads})
        said = [f"{minutes:.3g} min ahead" if minutes else "at take-off" for minutes in times]
        if len(times) == 1:
            return f"with every request filed {said[0]}"
        earliest = [name for name, minutes in leads if minutes == times[-1]]
        if len(times) == 2 and len(earliest) == 1 and len(leads) == len(self.leads):
            return f"with {earliest[0]} filing {said[1]} and the others {said[0]}"
        return f"with requests filed {times[0]:,.0f} to {times[-1]:,.0f} min ahead"

    def name(self, draws: int) -> str:
        """Return a title for these draws."""
        if not (recipe := self.recipe):
            return self.first.name
        seeds = f"seeds {recipe.seed} to {recipe.seed + draws - 1}" if draws > 1 else f"seed {recipe.seed}"
        return f"{recipe.source.title}, {seeds}"

    def method(self, draws: int) -> str:
        """Say how the draws were made."""
        if self.recipe:
            edits = "" if self.draft == Draft(recipe=self.recipe) else " Closures and added flights stay."
            return (
                f"A draw is one random sample of this traffic: draw k has seed {self.recipe.seed} + k.{edits}"
            )
        if draws == 1:
            return "This scenario is one draw. Ask for more draws to reshuffle it."
        return (
            f"The first draw is the scenario itself. Each other is a reshuffle of this one day: it shifts "
            f"every departure at random by up to "
            f"{self._shift * self.step_minutes:g} min, within the scenario's period. Routes stay as they "
            "are, so real days differ more than these intervals say."
        )

    @property
    def arguments(self) -> str:
        """The command line's arguments for these draws, or nothing if its flags cannot say them."""
        if not (recipe := self.recipe):
            return self.file and shlex.quote(self.file)
        assert self.draft
        preset = "high" if recipe.minutes == PRESETS["high"].minutes else "low"
        usual = inputs.Setup(Draft(recipe=PRESETS[preset]), Settings())
        changes = inputs.differences(usual, usual._replace(draft=self.draft))
        if not changes.keys() <= inputs.TRAFFIC.keys():
            return ""
        with suppress(InputError):
            if inputs.apply(*usual, changes, note=lambda _: None).draft == self.draft:
                words = (inputs.TRAFFIC[name].words(value) for name, value in changes.items())
                return shlex.join(["--preset", preset, *chain.from_iterable(words)])
        return ""

    @cached_property
    def _period(self) -> range:
        departures = [flight.departure for flight in self.first.flights] or [0]
        return range(min(departures), max(departures) + 1)

    @property
    def _shift(self) -> int:
        return max(1, round(SHIFT_MINUTES / self.step_minutes))

    def _reshuffled(self, number: int, per_hour: float | None) -> Scenario:
        """Reshuffle the scenario. Heavier traffic only adds flights, which keeps a curve smooth."""
        first, period = self.first, self._period
        wanted = round(per_hour * self.minutes / 60) if per_hour else len(first.flights)
        flights: list[Flight] = []
        for copy in range(math.ceil(wanted / max(1, len(first.flights)))):
            # A flight's luck follows from its id, so it is the same in a scenario that has more flights.
            chances = (random.Random(f"resampled {number} {copy} {f.id}").random for f in first.flights)
            lots = sorted((chance(), chance(), k) for k, chance in enumerate(chances))
            for _, luck, k in sorted(lots[: wanted - len(flights)], key=lambda lot: lot[2]):
                flight = first.flights[k]
                shift = int(luck * (2 * self._shift + 1)) - self._shift if number or copy else 0
                # A departure that would leave the period is mirrored into it, which keeps the density.
                place = (flight.departure + shift - period.start) % (2 * len(period))
                departure = period[min(place, 2 * len(period) - 1 - place)]
                filed = flight.filed
                if filed is not None:
                    filed = max(-limits.LAST_STEP, filed + departure - flight.departure)
                name = f"{flight.id} (copy {copy} of {first.problem_id[:4]})" if copy else flight.id
                flights.append(flight.model_copy(update={"id": name, "departure": departure, "filed": filed}))
        return first.replace(flights=flights)


def with_notice(scenario: Scenario, minutes: Mapping[str, float]) -> Scenario:
    """Let each named operator file this many minutes before take-off, and the others at take-off."""
    leads = dict.fromkeys(scenario.operators, 0.0) | dict(minutes)
    return Terms(leads=tuple(leads.items())).applied(scenario)


def flags(**values: Any) -> str:
    """Write keywords as a command's flags. None and False are left out, and a list repeats its flag."""
    words = []
    for name, given in values.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and value is not False:
                text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
                words += [f"--{name.replace('_', '-')}", *([] if value is True else [text])]
    return shlex.join(words)
