"""The one check, for every format, that nothing which looks important is passed over in silence."""

import re
from collections.abc import Mapping

from tfmp.importers.notes import Notes, listed
from tfmp.importers.remedies import Remedy
from tfmp.importers.values.cells import words

# Long stems may stand anywhere in a name, as in STARTVALIDITY. Short ones must be whole words.
_IMPORTANT_NAME = re.compile(
    r"time|heure|horaire|hour|schedul|period|window|expir|valid|effect|activ|duration|duree|depart|arriv"
    r"|\b(date|days?|jours?|week|month|when|start(ed|s)?|end(ed|s)?|begin|until|eta|wait|hold|hover|delay)\b"
    r"|altitude|height|haut|elevation|limit|ceil|floor|lower|upper|plafond|\b(alt|agl|amsl|msl|level)\b"
    r"|uom|datum|\bunit(s|e|es)?\b"
    r"|quantit|frequency|repeat|^(n|num|number|total|freq)$|\b(counts?|qty|trips|flights|volume|demand|nombre)\b"
    r"|geom|shape\b(?! (area|len))|wkt|polyg|polyline|radius|rayon|diamet|buffer"
    r"|latitude|longitude|coordinates|\b(lat|lon|lng|route|path|via|waypoints?)\b"
    r"|speed|vitesse|velocity|command|\b(return|round trip)\b"
)
# These are about the record, the camera or the weather, and not about the flight.
_INCIDENTAL_NAME = re.compile(
    r"creat|updat|edit|modif|issued|generat|photo|gimbal|camera|battery|\b(poi|wind)\b"
)
_IMPORTANT_VALUE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}|\d\d?:\d\d|\d ?(ft|feet)\b|^FL ?\d|^(MULTI)?(LINESTRING|POLYGON)"
)
_MOST_NAMED = 12


def note_unread(unread: Mapping[str, str], notes: Notes, advice: str = "", *remedies: Remedy) -> None:
    """Name the columns, properties or commands that look like times, heights, units, counts, shapes or moves.

    `unread` gives an example of the values of each.
    """
    if names := [name for name, example in unread.items() if _looks_important(name, example)]:
        verbs = "are not read, but look" if names[1:] else "is not read, but looks"
        notes.warn(
            f"{listed(names, _MOST_NAMED)} {verbs} important" + (f"; {advice}" if advice else ""), *remedies
        )


def _looks_important(name: str, example: str) -> bool:
    said = " ".join(words(name))
    if _INCIDENTAL_NAME.search(said):
        return False
    return bool(_IMPORTANT_NAME.search(said) or _IMPORTANT_VALUE.search(example[:200]))
