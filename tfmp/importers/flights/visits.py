"""One row a sector visit, for classroom and conventional air traffic examples."""

from collections import defaultdict

import numpy as np

from tfmp.importers.flights.rows import TableReader
from tfmp.importers.flights.traffic import Labels, Traffic, no_times, note_spellings
from tfmp.importers.values.cells import number
from tfmp.importers.values.times import across_midnight


def read_visits(rows: TableReader) -> Traffic:
    """Return the flights of a table of sectors and the time spent in each."""
    ids = _ids(rows)
    sectors = rows.names(rows.require("sector"))
    rows.reject(np.array([not sector for sector in sectors]), "sector", "is empty")
    note_spellings(sectors, "sectors", rows.notes)
    stays = rows.measures(rows.require("minutes"), "time", "min")
    rows.reject(~((stays > 0) & (stays < 1e9)), "minutes", "is not a duration above 0")
    holding = rows.measures("holding", "time", "min")
    rows.reject((holding < 0) | (holding > 1e9), "holding", "is not a duration of 0 or more")
    role = rows.first_of("departure", "time")
    times = no_times(rows)
    if role:
        times = across_midnight(rows.times(role, "min", required=False), rows.label(role), rows.notes)
    labels = Labels(rows, times)
    order = times.seconds
    if "sequence" in rows.columns:
        order = np.array(rows.parse("sequence", number, np.nan, required=True))
    groups = defaultdict(list)
    for k, id in enumerate(ids):
        groups[id].append(k)
    for members in groups.values():
        # A route with a sector missing would be another route.
        if broken := [k for k in members if k in rows.faults]:
            reason = f"belongs to the same flight as {rows.table.place(broken[0])}, which cannot be read"
            rows.faults |= {k: reason for k in members if k not in rows.faults}
    rows.report(ids)
    rows.notes.tally["unreadable"] += len({ids[k] for k in rows.faults} - {""})
    requests = []
    for id, members in groups.items():
        if members[0] not in rows.faults:
            if not np.isnan(order[members]).any():
                members.sort(key=order.__getitem__)
            request = labels.request(id, members, float(np.fmin.reduce(times.seconds[members])))
            request.visits = [(sectors[k], float(stays[k])) for k in members]
            limit = float(np.fmin.reduce(holding[members]))
            request.holding = None if np.isnan(limit) else limit
            requests.append(request)
    return Traffic(requests, times.basis, times.zone)


def _ids(rows: TableReader) -> list[str]:
    """Return each row's flight. Merged cells name a flight only on its first row."""
    role = rows.require("id", "aircraft")
    ids, sectors = rows.names(role), rows.cells("sector")
    for k in range(1, len(ids)):
        if not ids[k] and ids[k - 1] and sectors[k]:
            ids[k] = ids[k - 1]
            rows.notes.assume(f"a row with nothing in {rows.label(role)} belongs to the flight above it")
    rows.reject(np.array([not id for id in ids]), role, "names no flight")
    return ids
