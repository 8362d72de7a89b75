"""Find a town by its name, offline, in the tables of GeoNames (CC BY 4.0)."""

import math
import re
import unicodedata
from bisect import bisect
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from tfmp.model import InputError
from tfmp.scenarios import geonames
from tfmp.scenarios.geonames import LARGE_TOWNS, VILLAGES, Town

# Unicode does not split these letters into a plain one and an accent.
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
_SHORT_FOR = {"st": "saint", "sankt": "saint", "sint": "saint", "ste": "sainte", "mt": "mount", "ft": "fort"}
_SHORT_WORD = re.compile(rf"\b({'|'.join(_SHORT_FOR)})(?=[-. ])")
_MOST_OFFERED = 5
# Spellings this alike are one name, as Odessa and Odesa are.
_SAME_NAME = 0.88
_WELL_KNOWN_PEOPLE = 50_000
# A town's own name outranks another's old or foreign one, unless the other is this many times as large:
# 'Bruges' is Brugge. The second figure holds where a country or a region is named.
_FAR_LARGER, _FAR_LARGER_IN_REGION = 5, 100
# Between towns this near, only their own names can tell them apart.
_NEIGHBOURING_DEGREES = 0.4


class TownMatch(NamedTuple):
    """The town that a name was taken for, and the others that it could mean."""

    town: Town
    others: tuple[Town, ...]

    @property
    def remark(self) -> str:
        """Say which town was taken and name the others. With no others, there is nothing to say."""
        if not self.others:
            return ""
        others = "; ".join(self.choices()[1:])
        return f"This is {self.town.label}, the largest town of that name. The name may also mean: {others}."

    def choices(self) -> list[str]:
        """Name the towns apart. One that its name in full does not find is given with its position."""
        labels: list[str] = []
        for town in (self.town, *self.others):
            position = f" ({town.latitude:.3f},{town.longitude:.3f})" if town.label in labels else ""
            labels.append(town.label + position)
        return labels


def find_town(text: str) -> TownMatch:
    """Return the first of `towns_named`. An unknown name raises an error with the nearest spellings."""
    if not plain_name(text):
        raise InputError("a town's name is needed, such as Lyon or 'Paris, France'")
    if not (towns := towns_named(text)):
        raise InputError(_why_unknown(text))
    return TownMatch(towns[0], towns[1 : 1 + _MOST_OFFERED])


@lru_cache(maxsize=1024)
def towns_named(text: str, villages: bool = False) -> tuple[Town, ...]:
    """Return the towns of a name, which a country or a region may follow, the likeliest first.

    Letter case, accents and punctuation are ignored, St is Saint, and names in other languages count.
    Places of under 15,000 people are offered only with `villages`, or if no larger one is called so.
    """
    # The villages' other names are many and slow to search, so they come last.
    for search in (_by_known_names, _by_any_name):
        for name, regions in _readings(text) if plain_name(text) else ():
            if towns := search(name, regions, villages):
                return tuple(_likeliest_first(towns, name, regions))
    return ()


def is_region(text: str) -> bool:
    """Return whether a text is the name or code of a known country or region."""
    return plain_name(text) in _regions()


def _by_known_names(name: str, regions: Sequence[str], villages: bool) -> list[Town]:
    large = _within(_index(LARGE_TOWNS, True).find(name), regions)
    if not villages and any(_is_called(town, name) for town in large):
        return large
    small = [town for town in _within(_index(VILLAGES, False).find(name), regions) if town not in large]
    if villages or not large:
        return large + small
    return large + small if _likeliest_first(large + small, name, regions)[0] in small else large


def _by_any_name(name: str, regions: Sequence[str], villages: bool) -> list[Town]:
    return _within(_index(VILLAGES, True).find(name), regions)


def _likeliest_first(towns: list[Town], name: str, regions: Sequence[str] = ()) -> list[Town]:
    weight = _FAR_LARGER_IN_REGION if regions else _FAR_LARGER
    called = [town for town in towns if _is_called(town, name)]

    def rank(town: Town) -> tuple[bool, int]:
        if town in called:
            return town.population >= _WELL_KNOWN_PEOPLE, weight * town.population
        apart = (math.hypot(town.latitude - t.latitude, town.longitude - t.longitude) for t in called)
        return False, town.population if min(apart, default=math.inf) > _NEIGHBOURING_DEGREES else -1

    return sorted(towns, key=rank, reverse=True)


def _is_called(town: Town, name: str) -> bool:
    """Return whether a name is a town's own, rather than an old or foreign one."""
    return SequenceMatcher(None, plain_name(name), plain_name(town.name)).ratio() >= _SAME_NAME


def _readings(text: str) -> Iterator[tuple[str, Sequence[str]]]:
    """Split a text into a name and its regions in each way that it may be meant."""
    name, *regions = [part for part in text.split(",") if plain_name(part)]
    if regions:
        yield name, regions
    yield text, ()  # A name may hold a comma, as "Washington, D.C." does.
    words = name.split()
    for count in range(1, min(4, len(words))):  # The comma may be missing, as in "Lyon France".
        if is_region(region := " ".join(words[-count:])):
            yield " ".join(words[:-count]), (region, *regions)


def _why_unknown(text: str) -> str:
    name, *regions = [part.strip()[:60] for part in text.split(",") if plain_name(part)]
    if namesakes := towns_named(name):
        unknown = next((region for region in regions if not is_region(region)), None)
        if unknown:
            cause = f"{unknown!r} is no country's English name or ISO code, nor a region that is known"
        else:
            cause = f"no town called {name!r} is known in {', '.join(regions)}"
        return f"{cause}; did you mean {_either(namesakes)}?"
    if similar := _spelled_like(name):
        similar.sort(key=lambda town: not _within([town], regions))
        return f"no town called {name!r} is known; did you mean {_either(similar)}?"
    return f"no town called {name!r} is known; check its spelling, or give its latitude and longitude"


def _either(towns: Sequence[Town]) -> str:
    return " or ".join(repr(label) for label in list(dict.fromkeys(town.label for town in towns))[:3])


def _spelled_like(name: str) -> list[Town]:
    """Return the towns with the nearest spellings. Of two that are about as near, the larger is first."""
    plain = plain_name(name)
    main_names = {line.split("|", 2)[1] for line in _index(LARGE_TOWNS, True).names.decode().split("\n")}
    scores = {}
    for spelling in get_close_matches(plain, main_names, 30, 0.7):
        town = _likeliest_first(_index(LARGE_TOWNS, True).find(spelling), spelling)[0]
        likeness = SequenceMatcher(None, plain, spelling).ratio()
        scores[town] = likeness + 0.08 * math.log10(town.population + 1)
    return sorted(scores, key=lambda town: -scores[town])


def _within(towns: list[Town], regions: Sequence[str]) -> list[Town]:
    for region in regions:
        meant = _regions().get(plain_name(region), set())
        towns = [town for town in towns if {(town.country, ""), (town.country, town.region)} & meant]
    return towns


@cache
def _regions() -> dict[str, set[tuple[str, str]]]:
    """Map each name or code to the (country, region) pairs that it means: 'CA' is Canada and California."""
    regions: dict[str, set[tuple[str, str]]] = {}
    for name, country, region in geonames.regions():
        regions.setdefault(plain_name(name), set()).add((country, region))
    return regions


class _NameIndex(NamedTuple):
    """A table's plain names as one text, with a line of '|name|other name|' to a town."""

    towns: list[Town]
    names: bytes
    line_starts: list[int]

    def find(self, name: str) -> list[Town]:
        """Return the towns that have a name."""
        hits = (
            re.finditer(re.escape(f"|{plain_name(name)}|".encode()), self.names) if plain_name(name) else ()
        )
        return [self.towns[k - 1] for k in sorted({bisect(self.line_starts, hit.start()) for hit in hits})]


@cache
def _index(table: str, with_other_names: bool) -> _NameIndex:
    towns = _index(table, False).towns if with_other_names else geonames.towns_in(table)
    others = geonames.other_names_in(table) if with_other_names else [[]] * len(towns)
    written = [f"|{'|'.join((town.name, *names))}|" for town, names in zip(towns, others)]
    # Folding many names in one go is several times as fast.
    batches = ("\n".join(written[k : k + 2000]) for k in range(0, len(written), 2000))
    names = b"\n".join(_folded(batch).encode() for batch in batches)
    return _NameIndex(
        towns, names, list(accumulate((len(line) + 1 for line in names.split(b"\n")), initial=0))
    )


def plain_name(name: str) -> str:
    """Return a name in small letters, with no accents, spaces or punctuation, and St as Saint."""
    return _folded(name).replace("|", "").replace("\n", "")


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKD", text).casefold()
    for letter, plain in _PLAIN_LETTERS.items():
        text = text.replace(letter, plain)
    return re.sub(r"[^\w|\n]+", "", _SHORT_WORD.sub(lambda short: _SHORT_FOR[short[1]], text))
