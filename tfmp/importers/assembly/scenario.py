"""The last stage: route the flights in an open sky, and lay the chosen zones over them as edits."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from tfmp.airspace.hubs import depots_of, keeping_hubs, with_pads
from tfmp.airspace.kinds import asked_separation, with_separation
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.overlay import Candidate
from tfmp.importers.assembly.routing import route_on_grid, route_visits
from tfmp.importers.assembly.zone_choice import choose_zones, note_effects, skipping_advice
from tfmp.importers.notes import Notes, reasons
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.model import Capacity, Cause, Geometry, Scenario, Zone
from tfmp.model.figures.events import garbage_collection_paused
from tfmp.model.left_out import counted
from tfmp.model.limits import MAX_DELAY_STEPS
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.places import places_on

USUAL_CAPACITY = Capacity(sector=1, departure=2, arrival=2)
USUAL_MAX_DELAY = 25.0


@dataclass(frozen=True)
class Imported:
    """Traffic as the files give it, the zones that they lay over it, and the scenario that these make."""

    source: Scenario
    # In the metres of the source's grid.
    zones: tuple[Zone, ...]
    scenario: Scenario
    # What was assumed or left out in reading the files, and the part of that which is about zones.
    reading: Notes
    about_zones: Notes
    # What the zones do to the flights. A draft does not store it, since the zones may be reopened.
    effects: Notes

    @property
    def notes(self) -> Notes:
        """Return all that was assumed or left out."""
        notes = Notes()
        notes.add(self.reading)
        notes.add(self.effects)
        return notes

    @property
    def annotated(self) -> Scenario:
        """Return the scenario with these notes and its lost flights in it, to be saved as a file."""
        return self._with_notes(self.scenario, self.notes.for_readers())

    def draft(self) -> Draft:
        """Return the traffic as a source, with the zones as edits that can be taken back."""
        of_zones = self.about_zones.for_readers()
        source = self._with_notes(self.source, [n for n in self.reading.for_readers() if n not in of_zones])
        return Draft(loaded=source).with_zones(self.zones, of_zones)

    def added_to(self, draft: Draft, current: Scenario) -> Draft:
        """Return a draft with these zones too. They were read beside `current`, which is its scenario."""
        start = self.source.geometry and self.source.geometry.start_time
        if draft.loaded and current.geometry and start and start != current.geometry.start_time:
            draft = draft.with_terms(start_time=start + timedelta(seconds=draft.earlier * draft.step_seconds))
        return draft.with_zones(self.zones, self.about_zones.for_readers())

    def _with_notes(self, scenario: Scenario, notes: Sequence[str]) -> Scenario:
        lost = self.reading.tally + Counter(item.cause for item in self.reading.left_out)
        return scenario.replace(
            notes=tuple(dict.fromkeys((*scenario.notes, *notes))),
            dropped=counted(scenario.dropped, {cause: lost[cause] for cause in Cause}),
        )


def assemble(draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the scenario. It is an error if no flight is left."""
    return with_capacity(route(draft, options), draft, options)


@garbage_collection_paused()
def route(draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the slow part of `assemble`, on which capacities and the maximum delay do not bear."""
    notes, choice, about_zones, effects = Notes(), Notes(), Notes(), Notes()
    chosen = choose_zones(draft, options, choice)
    for collected, earlier in ((notes, draft.notes), (about_zones, draft.about_zones)):
        collected.add(earlier)
        collected.add(choice)
    unread = len(notes.left_out)
    scenario = source = (
        _from_scenario(draft, options, notes) if draft.base else _from_flights(draft, options, notes)
    )
    if zones := _parts(chosen):
        scenario, left_out = Draft(loaded=source).with_zones(zones).build()
        note_effects(draft, source, scenario, left_out, effects)
    if not scenario.flights and (lost := notes.left_out[unread:] + effects.left_out):
        advice = []
        if effects.left_out and draft.grid:
            # The advice is found by trying it on one of the flights.
            one = Draft(loaded=source.replace(flights=source.flights[:1]))
            advice = skipping_advice(
                chosen, draft.grid, lambda some: one.with_zones(_parts(some)).build()[0].flights
            )
        raise notes.refusal(RefusalError.of(reasons(lost) + advice, "no flight can be flown: "))
    return Imported(source, zones, scenario, notes, about_zones, effects)


def _parts(zones: list[Candidate]) -> tuple[Zone, ...]:
    return tuple(part for zone in zones for part in zone.parts)


def with_capacity(routed: Imported, draft: ImportDraft, options: ImportOptions) -> Imported:
    """Return the same flights with the user's airspace, capacities, buffer and maximum delay."""
    scenario, notes = routed.scenario, Notes()
    notes.add(routed.reading)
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
    terms = {"capacity": capacity, "max_delay": max_delay, "buffer": buffer}
    source = keeping_hubs(with_separation(routed.source, separation), **terms)
    scenario = keeping_hubs(scenario, **terms) if routed.zones else source
    if options.pads:
        # Zones may ground a depot's flights, so the depots are found in the source.
        pads = dict(options.pads)
        if everywhere := pads.pop("", None):
            pads = dict.fromkeys(depots_of(source), everywhere) | pads
        source = with_pads(source, pads)
        scenario = with_pads(scenario, pads) if routed.zones else source
        if not pads:
            notes.assume("no two flights take off from one spot, so no depot is made a hub", Remedy("pads"))
    return replace(routed, source=source, scenario=scenario, reading=notes)


def _from_flights(draft: ImportDraft, options: ImportOptions, notes: Notes) -> Scenario:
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
    flights, vertiports = route_on_grid(draft, grid, options, notes)
    geometry = Geometry(
        grid=grid,
        vertiports=vertiports,
        places=places_on(grid),
        start_time=draft.timeline.start_time,
    )
    return empty.replace(flights=flights, geometry=geometry)


def _from_scenario(draft: ImportDraft, options: ImportOptions, notes: Notes) -> Scenario:
    usual = ImportOptions()
    fixed = "cell_size layer_height step speed height battery repeat spread since until fold sample"
    if ignored := [Remedy(key) for key in fixed.split() if getattr(options, key) != getattr(usual, key)]:
        notes.warn("a finished scenario keeps its grid, step and flights, so this has no effect", *ignored)
    base = draft.base
    assert base
    # Imported flights take a zone's date just as they would if they were read with it.
    dated = options.start or (base.source and base.source.kind == "imported")
    if dated and base.geometry and (start := draft.timeline.start_time) and start != base.geometry.start_time:
        return base.replace(geometry=base.geometry.replace(start_time=start))
    return base


def _delay_steps(minutes: float, step: float) -> int:
    steps = int(minutes * 60 / step + 1e-6)
    if steps > MAX_DELAY_STEPS:
        raise RefusalError(
            f"{minutes:g} min is more than the limit of {MAX_DELAY_STEPS:,} steps of {step:g} s",
            Remedy("max_delay"),
        )
    return steps
