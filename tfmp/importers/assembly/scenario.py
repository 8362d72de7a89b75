"""The last stage: apply the chosen zones and route the flights."""

from collections import Counter
from dataclasses import dataclass, replace

from tfmp.airspace.kinds import asked_separation, with_separation
from tfmp.airspace.replanning import with_zones
from tfmp.airspace.zones import closures
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.overlay import Candidate
from tfmp.importers.assembly.routing import route_on_grid, route_visits
from tfmp.importers.assembly.zone_choice import choose_zones, naming_zones, skipping_advice
from tfmp.importers.notes import Notes, Omission, reasons
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.model import Capacity, Cause, Geometry, Scenario, Zone
from tfmp.model.left_out import counted
from tfmp.model.limits import MAX_DELAY_STEPS
from tfmp.scenarios.places import places_on

USUAL_CAPACITY = Capacity(sector=1, departure=2, arrival=2)
USUAL_MAX_DELAY = 25.0


@dataclass(frozen=True)
class Imported:
    """A scenario, the zones that this import applied to it, and all that was assumed or left out."""

    scenario: Scenario
    zones: tuple[Zone, ...]
    notes: Notes

    @property
    def annotated(self) -> Scenario:
        """Return the scenario with these notes and its lost flights in it, for the pages to show."""
        lost = self.notes.tally + Counter(item.cause for item in self.notes.left_out)
        return self.scenario.replace(
            notes=tuple(dict.fromkeys((*self.scenario.notes, *self.notes.for_readers()))),
            dropped=counted(self.scenario.dropped, {cause: lost[cause] for cause in Cause}),
        )


def assemble(draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the scenario. It is an error if no flight is left."""
    return with_capacity(route(draft, options), draft, options)


def route(draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the slow part of `assemble`, on which capacities and the maximum delay do not bear."""
    notes = Notes()
    notes.add(draft.notes)
    chosen = choose_zones(draft, options, notes)
    zones = tuple(part for candidate in chosen for part in candidate.parts)
    earlier = len(notes.left_out)
    scenario = _among(chosen, draft, options, notes)
    if zones and draft.grid:
        notes.left_out[earlier:] = naming_zones(notes.left_out[earlier:], zones, draft.grid)
    if not scenario.flights and (lost := notes.left_out[earlier:]):
        advice = []
        if chosen and draft.grid:
            # The advice is found by trying it on one of the flights.
            one = _only(next((item for item in lost if item.cause == "closed"), lost[0]).id, draft)
            advice = skipping_advice(
                chosen, draft.grid, lambda some: _among(some, one, options, Notes()).flights
            )
        raise notes.refusal(RefusalError.of(reasons(lost) + advice, "no flight can be flown: "))
    return Imported(scenario, zones, notes)


def _among(chosen: list[Candidate], draft: ImportDraft, options: ImportOptions, notes: Notes) -> Scenario:
    """Return the scenario of the flights that can be flown among some zones."""
    zones = tuple(part for candidate in chosen for part in candidate.parts)
    if draft.base is None:
        return _from_flights(draft, zones, options, notes)
    return _from_scenario(draft, draft.base, zones, options, notes)


def _only(id: str, draft: ImportDraft) -> ImportDraft:
    """Return a draft with only one of its flights."""
    base = draft.base and draft.base.replace(flights=[draft.base.by_id[id]])
    return replace(draft, base=base, flights=[flight for flight in draft.flights if flight[1].id == id])


def with_capacity(routed: Imported, draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the same flights with the user's airspace, capacities, buffer and maximum delay."""
    scenario, notes = routed.scenario, Notes()
    notes.add(routed.notes)
    separation = asked_separation(options.airspace, options.separation, scenario.separation)
    if separation != scenario.separation:
        scenario = with_separation(scenario, separation)
        if separation and options.separation is None:
            notes.assume_setting(f"drones stay {separation}", Remedy("separation"))
        grounded = [f.id for f in scenario.flights if separation and all(p[3] <= 0 for p in f.trajectory)]
        if grounded:
            notes.assume(
                f"no separation is kept from {count(len(grounded), 'flight')}, such as {grounded[0]}, "
                "whose height is never above 0"
            )
    capacity, max_delay = scenario.capacity.replace(**options.capacity), scenario.max_delay
    if options.max_delay is not None:
        max_delay = _delay_steps(options.max_delay, scenario.step_seconds)
    elif draft.base is None:
        notes.assume_setting(
            f"no flight may arrive more than {max_delay * scenario.step_minutes:g} min late",
            Remedy("max_delay"),
        )
    buffer = scenario.buffer if options.buffer is None else options.buffer
    if draft.base is None and len(options.capacity) < 3:
        sectors = "" if separation else f"a sector holds {count(capacity.sector, 'flight')}, and "
        notes.assume_setting(
            f"in each step {sectors}a vertiport allows "
            f"{count(capacity.departure, 'departure')} and {count(capacity.arrival, 'arrival')}",
            Remedy("capacity"),
        )
    return Imported(
        scenario.replace(capacity=capacity, max_delay=max_delay, buffer=buffer), routed.zones, notes
    )


def _from_flights(
    draft: ImportDraft, zones: tuple[Zone, ...], options: ImportOptions, notes: Notes
) -> Scenario:
    max_delay = min(int(USUAL_MAX_DELAY * 60 / options.step), MAX_DELAY_STEPS)
    empty = Scenario(
        name=draft.name,
        step_seconds=options.step,
        max_delay=max_delay,
        capacity=USUAL_CAPACITY,
        flights=(),
        source=draft.source,
    )
    if (grid := draft.grid) is None:
        return empty.replace(flights=route_visits(draft, options, notes))
    changes = closures(zones, grid)
    flights, vertiports = route_on_grid(draft, grid, zones, changes, options, notes)
    geometry = Geometry(
        grid=grid,
        vertiports=vertiports,
        places=places_on(grid),
        zones=zones,
        start_time=draft.timeline.start_time,
    )
    return empty.replace(capacity_changes=changes, flights=flights, geometry=geometry)


def _from_scenario(
    draft: ImportDraft, base: Scenario, zones: tuple[Zone, ...], options: ImportOptions, notes: Notes
) -> Scenario:
    usual = ImportOptions()
    fixed = "cell_size layer_height step speed height battery repeat spread since until fold sample"
    if ignored := [Remedy(key) for key in fixed.split() if getattr(options, key) != getattr(usual, key)]:
        notes.warn("a finished scenario keeps its grid, step and flights, so this has no effect", *ignored)
    scenario = base
    if options.start and base.geometry and draft.timeline.start_time:
        scenario = scenario.replace(geometry=base.geometry.replace(start_time=draft.timeline.start_time))
    if zones:
        scenario, left_out = with_zones(scenario, zones)
        notes.left_out += [Omission(draft.name, "", each.id, each.reason, each.cause) for each in left_out]
    return scenario


def _delay_steps(minutes: float, step: float) -> int:
    steps = int(minutes * 60 / step + 1e-6)
    if steps > MAX_DELAY_STEPS:
        raise RefusalError(
            f"{minutes:g} min is more than the limit of {MAX_DELAY_STEPS:,} steps of {step:g} s",
            Remedy("max_delay"),
        )
    return steps
