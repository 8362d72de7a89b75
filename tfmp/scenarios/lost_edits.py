"""Which edits a change could not keep, so that the page can say so."""

import math
from collections.abc import Sequence

from tfmp.model import CapacityChange, Scenario, limits
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.terms import Terms

_MOST_NAMED = 3


def lost_edits(before: Draft, was: Scenario, after: Draft, now: Scenario) -> list[str]:
    """Name each kind of edit that was in force in one draft's scenario, and is not in the next one's."""
    lost = []
    zones = {*(zone.name for zone in before.zones), *(place.title for place in before.closed)}
    if names := sorted(zones & _zone_names(was) - _zone_names(now)):
        lost.append(f"the closure of {_named(names)}")
    kept = {_span(after, change) for change in after.changes}
    spans = {_span(before, change) for change in before.changes}
    if gone := [s for s in spans if not any(k[0] == s[0] and k[1] <= s[1] and s[2] <= k[2] for k in kept)]:
        lost.append(
            f"{len(gone):,} closures or limits of sectors" if gone[1:] else "a closure or limit of sectors"
        )
    if was.geometry and was.geometry.districts and not (now.geometry and now.geometry.districts):
        lost.append("the districts")
    if names := sorted({extra.id for extra in before.added} - {extra.id for extra in after.added}):
        lost.append(f"the added {'flights' if names[1:] else 'flight'} {_named(names)}")
    if names := sorted(set(before.removed) - set(after.removed)):
        lost.append(f"the removal of {_named(names)}")
    if was.traffic_id != now.traffic_id and (before.terms != Terms() or before.reopened):
        lost.append("your changes to the file's limits")
    return lost


def _zone_names(scenario: Scenario) -> set[str]:
    return {zone.name for zone in scenario.geometry.zones} if scenario.geometry else set()


def _span(draft: Draft, change: CapacityChange) -> tuple[int, float, float]:
    """Return a change's capacity, and its start and end in seconds on the source's clock."""
    if change.end >= limits.LAST_STEP:
        return change.capacity, 0, math.inf
    start, end = ((step - draft.earlier) * draft.step_seconds for step in (change.start, change.end))
    return change.capacity, start, end


def _named(names: Sequence[str]) -> str:
    shown = ", ".join(f"“{name}”" for name in names[:_MOST_NAMED])
    return f"{shown} and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else shown
