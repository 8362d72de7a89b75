"""The one chooser of a column for a role, in tables and in districts. A doubtful choice is a question."""

from collections.abc import Sequence
from typing import NamedTuple

from tfmp.importers.notes import Notes, some_of
from tfmp.importers.remedies import Choice, RefusalError, Remedy

_MOST_OFFERED, _MOST_VALUES = 6, 3


class Fit(NamedTuple):
    """A column that may have a role, as a user would name it. The lowest rank fits best.

    A `weak` fit is one that its header does not vouch for.
    """

    column: str
    cells: Sequence[str]
    rank: tuple[float, ...] = ()
    weak: bool = False


def choose(
    role: str, fits: Sequence[Fit], notes: Notes, option: str = "column", decisive: bool = True
) -> Fit | None:
    """Return the column that clearly fits a role. Otherwise ask, naming the candidates and the `option`.

    If none fits well, none is taken, and a warning asks. If several fit equally and their cells differ,
    a `decisive` role is refused; any other takes the first, and a warning asks.
    """
    fits, what = sorted(fits, key=lambda fit: (fit.weak, fit.rank)), role.replace("_", " ")
    if not fits:
        return None
    best = fits[0]
    rivals = [fit for fit in fits if fit is best or (fit.weak, fit.rank) == (False, best.rank)]
    rivals = fits if best.weak else [fit for fit in rivals if fit is best or fit.cells != best.cells]
    if not (best.weak or rivals[1:]):
        return best
    choices = [
        Choice(fit.column, tuple([cell[:30] for cell in fit.cells if cell][:_MOST_VALUES])) for fit in rivals
    ]
    named = some_of([f"{name[:40]!r} ({', '.join(values)})" for name, values in choices], _MOST_OFFERED)
    choices = choices[:_MOST_OFFERED]
    if best.weak:
        remedy = Remedy(option, best.column, role, "to read it" if len(rivals) == 1 else "to read one")
        notes.warn(f"no column clearly holds the {what}, but it may be in {named}", remedy, choices=choices)
        return None
    doubt = f"more than one column may hold the {what}: {named}"
    if decisive:
        remedy = Remedy(option, best.column, role, "for the first")
        raise RefusalError(f"{notes.file}: {doubt}", remedy, choices=choices)
    remedy = Remedy(option, rivals[1].column, role, "for another")
    notes.warn(f"{doubt}. The first is read", remedy, choices=choices)
    return best
