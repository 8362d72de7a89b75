"""What a column's English or French name says that it holds."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Literal, cast

from tfmp.importers.options import Role
from tfmp.importers.values.cells import GROUND_WORDS, SEA_WORDS, UNIT_WORDS, word_set, words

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
_NAME = (
    "name stationname station nom id code vertiport site airport aeroport lieu city town ville commune place "
    "zone zoneid zonecode zonename district districtid districtname ward tract area taz"
)
_TIME = "time heure datetime dateheure timestamp horaire at epoch minute minutes step"
_LEAVING = "departure depart dep takeoff decollage start launch debut started pickup checkout"
_FILING = "filed filing request requested submitted submission created creation demande depose"
SLOT_NAMES = "timeslot timeband timerange creneau plagehoraire tranchehoraire"
_REGION = "state province region country pays countrycode"
_TRIPS = "trips flights journeys rides orders deliveries movements vols trajets livraisons commandes"
_AMOUNT = (
    "count number num nb n nombre total "
    "daily hourly weekly monthly yearly annual perday perhour perweek permonth peryear"
)


def _pairs(first: str, second: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a, b in product(first.split(), second.split()))


# Best first, with spaces and punctuation taken out.
_NAMES: dict[Role, str] = {
    "id": "flightid flight vol idvol volid flightnumber flightno numerovol nvol novol numvol flightname "
    "callsign indicatif missionid mission tripid rideid rentalid trackid operationid gufi acid "
    "id identifier identifiant orderid orderno ordernumber deliveryid numerocommande ncommande "
    "name nom reference ref numero",
    "aircraft": "icao24 aircraftid aircraft droneid drone uavid uav uasid vehicleid vehicle registration "
    "immatriculation aeronef appareil hex",
    "operator": "operator operateur exploitant airline compagnie company carrier societe entreprise "
    "transporteur owner " + _pairs("operator operateur", "id name nom"),
    "date": "date day jour flightdate datevol " + _pairs(_LEAVING, "date") + " weekday dayofweek",
    "departure": f"{_pairs(_LEAVING, _TIME)} {_LEAVING} etd std eobt etot atd firstseen hour hourofday",
    "filed": f"{_pairs(_FILING + ' file depot', _TIME + ' date')} {_FILING}",
    "priority": "priority priorite prio prioritylevel flightpriority priorityweight",
    "count": f"{_TRIPS} {_pairs(_TRIPS, _AMOUNT)} {_pairs('trip flight order delivery', 'count')} "
    "count counts cnt demand flow flux nombre",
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
    f"entry entrytime entree heureentree {SLOT_NAMES}",
    "latitude": _LATITUDE,
    "longitude": _LONGITUDE,
    "position": _POSITION,
    "sector": "sector secteur sectorid sectorname nomsecteur airspace cell cellule",
    "minutes": "minutes duration duree stay leaststay minstay dwell dwelltime transittime traveltime "
    "timeinsector tempssecteur crossingtime mintime mins min seconds secondes",
    "sequence": "sequence seq order ordre leg rang etape",
    "region": _REGION,
    "origin_region": _pairs(_FROM, _REGION),
    "destination_region": _pairs(_TO, _REGION),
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


# A header that is none of those names may still hold telling words. Its rank is then this or more.
INFERRED = 500
_AXES = {"latitude": {"latitude", "lat"}, "longitude": {"longitude", "lon", "lng", "long"}}
# The words for a direction come first, so that 'delivery_start_lat' is an origin.
_ENDS = (
    ("origin", "origin orig origine from start source src departure depart pickup pick takeoff"),
    ("destination", "destination dest dst end arrival arrivee dropoff drop"),
    ("origin", "restaurant store shop merchant vendor seller sender supplier kitchen warehouse depot hub"),
    ("destination", "to customer client recipient receiver consumer buyer delivery livraison work"),
)
_WHEN = {"time", "datetime", "timestamp", "heure", "at"}
_TIMED: dict[Role, set[str]] = {
    "departure": {*_LEAVING.split(), "pick", "picked", "dispatch", "dispatched", "leave"},
    "filed": {*_FILING.split(), "order", "ordered", "orderd", "booked", "booking"},
}
# What records a value, and so says nothing of its meaning.
_DEVICES = {"gps", "gnss", "fc", "osd", "ins", "ekf", "nav", "pos", "position", "drone", "uav", "uas", "log"}
_DEVICES |= {"aircraft", "vehicle", "flight", "telemetry", "system", "current", "fix"}
# These make a value something other than the flight's own.
_OTHERS = word_set(
    "max min err error std sigma accuracy acc accel delta offset rate mode type unit units ref"
)
_OTHERS |= word_set("target poi gimbal rc pilot operator")


def _ranked() -> Iterator[tuple[str, tuple[Role, int]]]:
    # Reversed, so that the first role to claim a name keeps it.
    for role, names in reversed(_NAMES.items()):
        yield from reversed([(name, (role, rank)) for rank, name in enumerate(names.split())])


_ROLE_OF = dict(_ranked())


@lru_cache(maxsize=4096)
def recognise(header: str) -> tuple[Role, int] | None:
    """Return the role of a column, and a rank by which the lowest wins where two have the same role."""
    bare = header.split("(")[0].split("[")[0]
    local = re.split(r"[.:]", bare)[-1]
    found = _by_name(header, bare, header.lower(), local, _TRIP_WORDS.sub(" ", bare)) or _by_words(bare)
    # Sectors stand on the ground, so a height above it beats any other.
    if found and found[0] == "height" and GROUND_WORDS & set(words(header)):
        return "height", found[1] - 100
    return found


def _by_name(*texts: str) -> tuple[Role, int] | None:
    """Return the role of the first text that is a known name, perhaps followed by a unit or the like."""
    for text in texts:
        parts = [w for k, w in enumerate(words(text)) if w not in _ADJECTIVES and not (k and w in _FILLERS)]
        while parts:
            if found := _ROLE_OF.get("".join(parts)):
                return found
            if parts.pop() not in _QUALIFIERS:
                break
    return None


def _by_words(header: str) -> tuple[Role, int] | None:
    """Return the role that the words of a header suggest, as in 'Restaurant_latitude' or 'GPS_RelAlt'."""
    parts = [word.rstrip("0123456789") or word for word in words(header)]
    said = set(parts)
    if len(parts) > 6 or said & _OTHERS:
        return None
    end = next((end for end, names in _ENDS if said & word_set(names)), None)
    role: str | None = None
    if len(axes := [axis for axis, names in _AXES.items() if said & names]) == 1:
        role = f"{end}_{axes[0]}" if end else axes[0]
    elif said & _WHEN and (timed := [role for role, names in _TIMED.items() if said & names]):
        role = None if end == "destination" else timed[0]
    elif end and said & {"city", "town", "ville", "commune"}:
        role = end
    elif end and said & {"position", "coordinates", "coords", "location"} and not said & {"id", "name"}:
        role = f"{end}_position"
    elif not end and said & {"altitude", "alt"} and parts[0] not in ("home", "ground", "terrain"):
        role = "height"
    elif not end and "date" in said and said & _TIMED["filed"]:
        role = "date"
    elif found := _by_name(" ".join(word for word in parts if word not in _DEVICES)):
        role = found[0] if found[0] in ("time", "height", "speed") else None
    # A log's home is not where its drone is.
    return (cast(Role, role), INFERRED + (1 if "home" in said else 0)) if role else None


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
    ends = (role for role in roles if role.startswith(("origin", "destination")) and "region" not in role)
    return "flights" if any(ends) else None
