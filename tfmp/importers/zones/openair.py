"""OpenAir airspace: aerofiles reads each line, and arcs become points along them."""

import re
from typing import Any

import numpy as np

from tfmp.importers import limits
from tfmp.importers.limits import check_count
from tfmp.importers.sources.file import Area, File, Source, library
from tfmp.importers.values.cells import GROUND_WORDS, clean, words
from tfmp.importers.values.coordinates import EARTH, pair

_CLASS = re.compile(r"^[ \t]*AC[ \t]", re.MULTILINE | re.IGNORECASE)
_SHAPE = re.compile(r"^[ \t]*(DP[ \t]+\d|V[ \t]+X)", re.MULTILINE | re.IGNORECASE)
_TEXTS = {"AC", "AY", "AN", "AI", "AL", "AH", "AA"}
_OUTLINE = {"V", "DP", "DA", "DB", "DC", "DY"}
# The radio's frequency and station, the transponder's code, and where a label is drawn.
_LABELS = {"AF", "AG", "AX", "AT"}
_NAUTICAL_MILE, _ARC_DEGREES = 1852, 2
# Classes and types that restrict nobody.
_INFORMATION = {"FIR", "UIR", "FIS", "G", "W", "GSEC"}
_NO_TYPE = {"", "NONE", "UNC", "UNCLASSIFIED"}


def recognises(file: File) -> bool:
    """Return whether it has a line with a class, and one with a position."""
    head = file.text[:200_000].replace("\r", "\n")
    return bool(_CLASS.search(head) and _SHAPE.search(head))


def read(file: File, source: Source) -> None:
    """Read a zone for each class record. A centre holds until the next one, in later zones too."""
    check_count(file.text.count("\nAC "), limits.ZONES, "zones", file.name)
    parser = library("aerofiles.openair.reader", file).LowLevelReader(None)
    blocks: list[list[tuple[int, str, str]]] = [[]]
    for number, line in enumerate(re.split(r"\r\n?|\n", file.text), 1):
        code, _, value = " ".join(clean(line.partition("*")[0]).split()).partition(" ")
        if code.upper() in ("AC", "TC", "TO"):
            blocks.append([])
        blocks[-1].append((number, code.upper(), value))
    codes = {code for block in blocks for _, code, _ in block if re.fullmatch("[AD][A-Z]", code)}
    source.unread += [f"command {code}" for code in sorted(codes - _TEXTS - _OUTLINE - _LABELS)]
    centre: list[float] = []
    for block in (block for block in blocks if block and block[0][1] == "AC"):
        place, said = f"line {block[0][0]}", {code: value for _, code, value in block if code in _TEXTS}
        shapes, faults = _shapes(block, centre, parser)
        if shapes:
            source.areas.append(Area(place, _properties(said, block), shapes, incomplete=bool(faults)))
        else:
            source.notes.omit(place, said.get("AN", ""), next(iter(faults), "has no outline"), "zone")


def _properties(said: dict[str, str], block: list[tuple[int, str, str]]) -> dict[str, Any]:
    times = [value.upper() for _, code, value in block if code == "AA"]
    spans = [[end.replace("NONE", "").strip() for end in f"{time}/".split("/")[:2]] for time in times]
    stated = said.get("AY", "").upper()
    kind = "FIR" if (said["AC"].upper() if stated in _NO_TYPE else stated) in _INFORMATION else "RESTRICTED"
    return {
        "name": said.get("AN"),
        "identifier": said.get("AI"),
        "type": "INACTIVE" if "NONE" in times else kind,
        "floor": _limit(said.get("AL", "")),
        "ceiling": _limit(said.get("AH", "")),
        "unit": "ft",
        "applicability": [{"startDateTime": start, "endDateTime": end} for start, end in spans],
    }


def _limit(text: str) -> str:
    """Return a limit with its reference, which is sea level unless it says otherwise."""
    marked = GROUND_WORDS & set(words(re.sub(r"\d", " ", text)))
    return (
        f"{text} AMSL" if text[:1].isdigit() and float(re.findall(r"\d+", text)[0]) and not marked else text
    )


def _shapes(
    block: list[tuple[int, str, str]], centre: list[float], parser: Any
) -> tuple[list[dict[str, Any]], list[str]]:
    """Return a zone's shapes, and why any line was passed over. `centre` is updated in place."""
    shapes: list[dict[str, Any]] = []
    ring: list[list[float]] = []
    faults, clockwise = [], True
    for number, code, value in block:
        if code not in _OUTLINE:
            continue
        try:
            if code == "V" and value.upper().startswith("X"):
                centre.clear()  # If the new centre cannot be read, the old one must not stand in for it.
            line = _parsed(code, value.upper(), parser)
            if code == "V":
                centre += line["value"][::-1] if line["name"] == "X" else []
                clockwise = line["value"] if line["name"] == "D" else clockwise
            elif code == "DP":
                ring.append(line["value"][::-1])
            elif not centre or code == "DY":
                faults.append(f"line {number}: is an airway, or an arc with no centre (V X=) before it")
            elif code == "DC":
                radius = line["value"] * _NAUTICAL_MILE
                shapes.append({"type": "Point", "coordinates": list(centre), "extent": {"radius": radius}})
            elif code == "DA":
                radii = [line["radius"] * _NAUTICAL_MILE] * 2
                ring += _arc(centre, (line["start"], line["end"]), radii, clockwise)
            else:
                ends = [
                    EARTH.inv(centre[0], centre[1], line[end][1], line[end][0]) for end in ("start", "end")
                ]
                ring += _arc(centre, [end[0] for end in ends], [end[2] for end in ends], clockwise)
        except (ValueError, TypeError):
            faults.append(f"line {number}: {f'{code} {value}'[:60]!r} cannot be read")
    if len(ring) > 2:
        shapes.append({"type": "Polygon", "coordinates": [ring]})
    return shapes, faults


def _parsed(code: str, value: str, parser: Any) -> dict[str, Any]:
    try:
        return dict(parser.parse_line(f"{code} {value.replace(' =', '=').replace('= ', '=')}"))
    except ValueError:
        # Some programs write positions in ways that the specification does not list.
        if code != "DP" and not value.startswith("X"):
            raise
        return {"name": "X", "value": list(pair(value.rpartition("=")[2].strip()))}


def _arc(centre: list[float], bearings: Any, radii: Any, clockwise: bool) -> list[list[float]]:
    start, end = bearings
    sweep = ((end - start) % 360 or 360) if clockwise else -((start - end) % 360 or 360)
    if not np.isfinite([sweep, *radii]).all():
        raise ValueError("an arc has no real centre, radius or angle")
    count = int(abs(sweep) // _ARC_DEGREES) + 2
    east, north = np.tile(centre, (count, 1)).T
    points = EARTH.fwd(
        east, north, np.linspace(start, start + sweep, count), np.linspace(radii[0], radii[1], count)
    )
    return [list(point) for point in zip(points[0].tolist(), points[1].tolist())]
