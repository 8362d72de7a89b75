"""What a column's English or French name says that it holds."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Literal

from tfmp.importers.options import Role
from tfmp.importers.values.cells import GROUND_WORDS, SEA_WORDS, UNIT_WORDS, words

Form = Literal["flights", "track points", "sector visits", "lines", "missions"]

_FROM = (
    "origin orig origine from start source src departure depart dep takeoff decollage pickup launch "
    "warehouse depot entrepot hub adep o"
)
_TO = (
    "destination dest dst to end arrival arrivee arr landing atterrissage dropoff delivery livraison "
    "target fin ades return stop d"
)
_LATITUDE, _LONGITUDE = "latitude lat y northing", "longitude lon lng long x easting"
_POSITION = (
    "position pos coordinates coordonnees coords coord latlon latlng latlong lonlat lnglat longlat "
    "latitudelongitude longitudelatitude wkt geometry geom gps location point"
)
_NAME = "name stationname station nom id code vertiport site airport aeroport lieu"
_TIME = "time heure datetime dateheure timestamp horaire at epoch minute minutes step"
_LEAVING = "departure depart dep takeoff decollage start launch debut started pickup checkout"
_FILING = "filed filing request requested submitted submission created creation demande depose"


def _pairs(first: str, second: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a, b in product(first.split(), second.split()))


# Best first, with spaces and punctuation taken out.
_NAMES: dict[Role, str] = {
    "id": "flightid flight vol idvol volid flightnumber flightno numerovol nvol novol numvol flightname "
    "callsign indicatif missionid mission tripid rideid rentalid trackid operationid gufi acid id "
    "identifier identifiant "
    "name nom reference ref numero",
    "aircraft": "icao24 aircraftid aircraft droneid drone uavid uav uasid vehicleid vehicle registration "
    "immatriculation aeronef appareil hex",
    "operator": "operator operateur exploitant airline compagnie company carrier societe entreprise "
    "transporteur owner " + _pairs("operator operateur", "id name nom"),
    "date": "date day jour flightdate datevol " + _pairs(_LEAVING, "date"),
    "departure": f"{_pairs(_LEAVING, _TIME)} {_LEAVING} etd std eobt etot atd firstseen",
    "filed": f"{_pairs(_FILING + ' file depot', _TIME + ' date')} {_FILING}",
    "priority": "priority priorite prio prioritylevel flightpriority priorityweight",
    "origin_latitude": _pairs(_FROM, _LATITUDE) + " lat1 latitude1 y1",
    "origin_longitude": _pairs(_FROM, _LONGITUDE) + " lon1 lng1 longitude1 x1",
    "origin_position": _pairs(_FROM, _POSITION),
    "origin": f"{_pairs(_FROM.removesuffix(' o'), _NAME)} {_FROM} de vertiport",
    "destination_latitude": _pairs(_TO, _LATITUDE) + " lat2 latitude2 y2",
    "destination_longitude": _pairs(_TO, _LONGITUDE) + " lon2 lng2 longitude2 x2",
    "destination_position": _pairs(_TO, _POSITION),
    "destination": f"{_pairs(_TO.removesuffix(' d'), _NAME)} {_TO} vers",
    "speed": "speed vitesse cruisespeed cruisingspeed vitessecroisiere groundspeed velocity airspeed gs",
    "height": "height hauteur altitude alt cruiseheight cruisealtitude cruisealt cruisingaltitude "
    "flightheight flightaltitude hauteurvol altitudevol hauteurcroisiere altitudecroisiere "
    "geoaltitude baroaltitude gpsaltitude flightlevel elevation ele z agl amsl ascent relalt relativealt "
    "relativealtitude relaltitude relativeheight relheight absalt absolutealtitude gpsalt hagl",
    "time": "timestamp time datetime horodatage dateheure heure temps horaire utc epoch unixtime "
    "instant t ts updatetime gpstime timeboot timeelapsed elapsedtime elapsed flytime "
    "entry entrytime entree heureentree",
    "latitude": _LATITUDE,
    "longitude": _LONGITUDE,
    "position": _POSITION,
    "sector": "sector secteur sectorid sectorname nomsecteur airspace cell cellule",
    "minutes": "minutes duration duree stay leaststay minstay dwell dwelltime transittime traveltime "
    "timeinsector tempssecteur crossingtime mintime mins min seconds secondes",
    "sequence": "sequence seq order ordre leg rang etape",
    "holding": "holding maxholding maxairborne attente attentemax",
}
_TRIP_WORDS = re.compile(r"station|trip|ride|rental", re.IGNORECASE)
_FILLERS = frozenset({"de", "du", "d", "l", "la", "le", "of", "the", "en", "et", "and"})
_MARKS = "in above level utc z local locale iso unix epoch hh mm ss hhmm deg degrees degres dd decimal wgs 84"
_QUALIFIERS = (
    UNIT_WORDS
    | SEA_WORDS
    | GROUND_WORDS
    | {*_MARKS.split(), "gmt", "zulu", "cet", "cest", "e7", "rad", "radians", "prevu", "prevue", "souhaitee"}
)
_ADJECTIVES = frozenset(
    {"scheduled", "planned", "desired", "estimated", "sched", "properties", "centroid", "tpep", "lpep"}
)


def _ranked() -> Iterator[tuple[str, tuple[Role, int]]]:
    # Reversed, so that the first role to claim a name keeps it.
    for role, names in reversed(_NAMES.items()):
        yield from reversed([(name, (role, rank)) for rank, name in enumerate(names.split())])


_ROLE_OF = dict(_ranked())


@lru_cache(maxsize=4096)
def recognise(header: str) -> tuple[Role, int] | None:
    """Return the role of a column, and a rank by which the lowest wins where two have the same role."""
    bare = header.split("(")[0].split("[")[0]
    for text in (header, bare, header.lower(), bare.rpartition(".")[2], _TRIP_WORDS.sub(" ", bare)):
        parts = [w for k, w in enumerate(words(text)) if w not in _ADJECTIVES and not (k and w in _FILLERS)]
        while parts:
            if found := _ROLE_OF.get("".join(parts)):
                role, rank = found
                # Sectors stand on the ground, so a height above it beats any other.
                return role, rank - 100 if role == "height" and GROUND_WORDS & set(words(header)) else rank
            if parts.pop() not in _QUALIFIERS:
                break
    return None


def roles_in(header: Sequence[str]) -> set[Role]:
    """Return the roles that these names suggest."""
    return {found[0] for name in header if (found := recognise(name))}


def form_of(roles: Collection[Role]) -> Form | None:
    """Return what a row is, judging by the columns that there are."""
    if "sector" in roles and "minutes" in roles:
        return "sector visits"
    if {"destination_position", "destination_latitude", "destination_longitude"} & set(roles):
        return "flights"
    if {"position", "latitude", "longitude"} & set(roles):
        return "track points"
    if "sector" in roles:
        return "sector visits"
    return "flights" if any(role.startswith(("origin", "destination")) for role in roles) else None
