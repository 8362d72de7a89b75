"""Which edits a change could not keep, so that the page can say so."""

import math
from collections.abc import Sequence
from datetime import datetime

from tfmp.model import Scenario, limits
from tfmp.scenarios.clock import moment
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.terms import Terms

_MOST_NAMED = 3


def lost_edits(before: Draft, was: Scenario, after: Draft, now: Scenario) -> list[str]:
    """Name each kind of edit that was in force in one draft's scenario, and is not in the next one's."""
    lost = []
    zones = {*(zone.name for zone in before.zones), *(place.title for place in before.closed)}
    if names := sorted(zones & _zone_names(was) - _zone_names(now)):
        lost.append(f"the closure of {_named(names)}")
    # A recipe's day may start at another hour, and its edits then keep their times of day.
    by_clock = bool(before.recipe and after.recipe and moment(was, 0) and moment(now, 0))
    kept, spans = _spans(after, now, by_clock), _spans(before, was, by_clock)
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
    if was.traffic_id != now.traffic_id and (
        before.terms != Terms() or before.reopened or any(before.grid_shift)
    ):
        lost.append("your changes to the file's limits or grid")
    return lost


def _zone_names(scenario: Scenario) -> set[str]:
    return {zone.name for zone in scenario.geometry.zones} if scenario.geometry else set()


def _spans(draft: Draft, scenario: Scenario, by_clock: bool) -> set[tuple[int, float, float]]:
    """Return each change's capacity, and its start and end in seconds: of the day or of the source."""
    zero = -draft.earlier * draft.step_seconds
    if by_clock and (start := moment(scenario, 0)):
        zero = (start - datetime(1970, 1, 1)).total_seconds()
    return {
        (change.capacity, -math.inf, math.inf)
        if change.end >= limits.LAST_STEP
        else (
            change.capacity,
            zero + change.start * draft.step_seconds,
            zero + change.end * draft.step_seconds,
        )
        for change in draft.changes
    }


def _named(names: Sequence[str]) -> str:
    shown = ", ".join(f"“{name}”" for name in names[:_MOST_NAMED])
    return f"{shown} and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else shown
