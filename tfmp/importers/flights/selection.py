"""Which flights of a long table are kept: those of a period, and a sample of them."""

from datetime import UTC, tzinfo

import numpy as np

from tfmp.analysis.sentences.wording import count
from tfmp.importers.notes import Notes
from tfmp.importers.options import ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.times import DAY, Basis, at, given_time, is_whole_day

# About the paper's hour. A month that is folded whole has no schedule.
FOLDED_FLIGHTS = 100
FEWER_HOURS = (
    Remedy("since", purpose="to keep a period"),
    Remedy("until"),
    Remedy("fold", purpose="to lay all hours over one"),
)


def chosen(
    departures: np.ndarray, basis: Basis, zone: tzinfo | None, options: ImportOptions, notes: Notes
) -> np.ndarray:
    """Return the indices of the departures to keep. The same file always gives the same sample."""
    kept = np.arange(len(departures))
    if options.since or options.until:
        kept = np.flatnonzero(_in_period(departures, basis, zone, options, notes))
        if not len(kept):
            ends = (at(float(end), zone) for end in (departures.min(), departures.max()))
            span = " to ".join(
                end.strftime("%H:%M" if basis == "clock" else "%Y-%m-%d %H:%M") for end in ends
            )
            raise RefusalError(
                f"no flight departs in the chosen period; they depart from {span}",
                Remedy("since"),
                Remedy("until"),
            )
        if len(kept) < len(departures):
            notes.assume(f"{count(len(departures) - len(kept), 'flight')} outside the chosen period left out")
    most = options.sample or (FOLDED_FLIGHTS if options.fold else len(kept))
    if len(kept) > most:
        notes.assume(f"{most:,} of {count(len(kept), 'flight')} are kept, drawn at random", Remedy("sample"))
        notes.tally["sample"] += len(kept) - most
        kept = np.sort(np.random.default_rng(0).choice(kept, most, replace=False))
    return kept


def time_of_day(departures: np.ndarray, basis: Basis, zone: tzinfo | None) -> np.ndarray:
    """Return seconds since midnight on the traffic's own clock."""
    if basis != "dated" or zone is None:
        return departures % DAY
    quarters, index = np.unique(departures // 900, return_inverse=True)
    offsets = [at(quarter * 900, zone).utcoffset() for quarter in quarters.tolist()]
    return (
        departures + np.array([offset.total_seconds() if offset else 0 for offset in offsets])[index]
    ) % DAY


def _in_period(
    departures: np.ndarray, basis: Basis, zone: tzinfo | None, options: ImportOptions, notes: Notes
) -> np.ndarray:
    sides, daily = [], []
    for flag, text in (("since", options.since), ("until", options.until)):
        if text:
            moment = given_time(text, flag, options, notes, zone or UTC)
            if basis == "elapsed" or (moment.basis == "dated" and basis != "dated"):
                lacking = "date" if basis == "clock" else "clock time"
                raise RefusalError(
                    f"the flights have no {lacking} to compare with {text[:40]!r}", Remedy(flag)
                )
            if moment.basis == "clock":
                daily.append(moment.seconds)
                before = time_of_day(departures, basis, zone) < moment.seconds
            else:
                before = departures < moment.seconds + (DAY if flag == "until" and is_whole_day(text) else 0)
            sides.append(before if flag == "until" else ~before)
    overnight = len(daily) == 2 and daily[0] > daily[1]
    return np.asarray(np.any(sides, axis=0) if overnight else np.all(sides, axis=0))
