"""Which zones apply, and what to tell of the flights that they ground."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from tfmp.airspace.reframing import LARGE_SHARE
from tfmp.airspace.zones import sectors_touched
from tfmp.analysis.sentences.wording import count
from tfmp.importers.assembly.drafts import ImportDraft
from tfmp.importers.assembly.overlay import Candidate
from tfmp.importers.notes import Notes, Omission, listed
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import Remark, Remedy
from tfmp.model import Flight, Grid, InputError, LeftOut, Scenario
from tfmp.scenarios.restrictions import why_left_out

_WHOLE_GRID, _MOST_TRIED = 0.99, 8


def choose_zones(draft: ImportDraft, options: ImportOptions, notes: Notes) -> list[Candidate]:
    """Return the zones that the user names, or else all that restrict flight."""

    def keys(names: Sequence[str]) -> set[str]:
        return {name.strip().casefold() for name in names} - {""}

    known = keys([name for zone in draft.zones for name in (zone.name, zone.identifier)])
    for name in (*(options.zone or ()), *options.skip_zone):
        if not keys([name]) & known:
            over = listed(candidate.name for candidate in draft.candidates) or "none"
            raise InputError(f"no zone is called {name[:60]!r}; those over the flights are: {over}")
    skipped, wanted = keys(options.skip_zone), keys(options.zone or ())
    chosen, passed = [], defaultdict(list)
    for zone in draft.candidates:
        names = keys([zone.name, zone.identifier])
        if not names & skipped and (not zone.why_open if options.zone is None else names & wanted):
            chosen.append(zone)
        else:
            passed[zone.why_open or "not chosen"].append(zone.name)
    for why, names_passed in passed.items():
        notes.assume(
            f"{count(len(names_passed), 'zone')} {why}, and so not applied: {listed(names_passed)}",
            Remedy("zone"),
        )
    if whole := [zone for zone in chosen if zone.share > _WHOLE_GRID and not zone.parts[0].floor_metres]:
        notes.assume(
            f"the whole map is closed from the ground by {listed(zone.name for zone in whole)}",
            Remedy("skip_zone"),
        )
    return chosen


def skipping_advice(
    chosen: list[Candidate], grid: Grid, fly: Callable[[list[Candidate]], Sequence[Flight]]
) -> list[Remark]:
    """Return which zones to skip so that a flight can fly. `fly` routes it among some of the zones."""
    if not (unimpeded := fly([])):
        return []
    crossed = {sector for sector, _ in unimpeded[0].route}
    permanent = (zone for zone in chosen if not zone.parts[0].windows)
    blocking = [z for z in permanent if any(crossed.intersection(sectors_touched(p, grid)) for p in z.parts)]
    # Some of the zones on its straight way can be flown round.
    for spared in blocking[:_MOST_TRIED] if blocking[1:] else ():
        fewer = [zone for zone in blocking if zone is not spared]
        if fly([zone for zone in chosen if all(zone is not other for other in fewer)]):
            blocking = fewer
    if not blocking:
        return []
    widest = max(blocking, key=lambda zone: zone.share)
    why = "A zone closes each sector that it touches"
    if widest.share > LARGE_SHARE:
        why = f"{widest.name!r} covers {widest.share:.0%} of the grid"
    first, *others = (Remedy("skip_zone", zone.name) for zone in blocking)
    return [Remark(why, (first._replace(purpose="to let it fly"), *others))]


def note_effects(
    draft: ImportDraft, source: Scenario, scenario: Scenario, left_out: list[LeftOut], notes: Notes
) -> None:
    """Record what zones did to the flights of a source: those that they stop, and those that pass under."""
    assert source.geometry and scenario.geometry
    places = {request.id: (name, request.place) for name, request in draft.flights}
    for request in left_out:
        file, place = places.get(request.id, (draft.name, ""))
        notes.left_out.append(
            Omission(file, place, request.id, why_left_out(scenario, request), request.cause)
        )
    if (layer := scenario.geometry.grid.layer_metres) != source.geometry.grid.layer_metres:
        notes.assume(
            f"a zone starts at {layer:.0f} m, so layers are that high and the air under it stays open",
            Remedy("layer_height"),
        )
    if lowered := [flight.id for flight in scenario.flights if _top(flight) < _top(source.by_id[flight.id])]:
        notes.assume(
            f"{count(len(lowered), 'flight')} flown in a lower layer, to pass under a zone: "
            f"{listed(lowered, 4)}",
            Remedy("layer_height"),
        )


def _top(flight: Flight) -> float:
    return max((point[3] for point in flight.trajectory), default=0)
