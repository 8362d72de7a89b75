"""How long imports take, from starting `tfmp import` to its exit, on files made here."""

import gzip
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tfmp.importers import limits
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model.limits import FLIGHTS

CITY_HOUR = 5_000
LATITUDE, LONGITUDE = 43.6, 1.44
TRIPS_HEADER = "flight,operator,origin_lat,origin_lon,dest_lat,dest_lon,departure\n"


def run() -> list[tuple[str, str, str]]:
    """(what, goal, measured) for each figure."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def file(name: str, content: str | bytes) -> Path:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
            return folder / name

        hour, zones = file("hour.csv", _trips(CITY_HOUR)), file("zones.json", _zones(4_000))
        one, ten = _seconds(hour), _seconds(file("ten.csv", _trips(10 * CITY_HOUR)))
        tracks = _seconds(file("tracks.csv", _tracks(CITY_HOUR, 20)))
        megabytes = zones.stat().st_size / 1e6
        rows = [
            ("Import 5,000 flights", "10 s", f"{one:.1f} s"),
            ("Import 50,000 flights", "12 times as long", f"{ten:.1f} s, {ten / one:.1f} times"),
            ("Import 5,000 tracks of 20 points", "10 s", f"{tracks:.1f} s"),
            (
                f"Import 5,000 flights with 4,000 zones ({megabytes:.0f} MB)",
                "accepted",
                f"{_seconds(hour, zones):.1f} s",
            ),
        ]
        for what, content in _past_limits():
            rows.append(
                (f"Refuse {what}", "2 s", f"{_seconds(file('refused', content), refused=True):.1f} s")
            )
        return rows


def _seconds(*files: Path, refused: bool = False) -> float:
    command = [sys.executable, "-c", "from tfmp.cli import main; main()", "import", *map(str, files)]
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--output", str(files[0].with_name("scenario.json"))], capture_output=True, text=True
    )
    if done.returncode != 2 * refused or (refused and "limit" not in done.stderr):
        raise RuntimeError(f"tfmp import ended with status {done.returncode}: {done.stderr[-500:]}")
    return time.perf_counter() - start


def _journeys(count: int) -> Iterator[tuple[str, tuple[float, float], tuple[float, float], int]]:
    """From twelve depots round a city to anywhere in it, 5,000 an hour."""
    draw = random.Random(1)
    for number in range(count):
        depot = number % 12
        start = LATITUDE + 0.05 * math.cos(depot / 2), LONGITUDE + 0.07 * math.sin(depot / 2)
        end = LATITUDE + draw.uniform(-0.035, 0.035), LONGITUDE + draw.uniform(-0.05, 0.05)
        yield f"F{number},Operator {depot % 4}", start, end, 1_748_851_200 + number * 3600 // CITY_HOUR


def _trips(count: int) -> str:
    return TRIPS_HEADER + "".join(
        f"{names},{start[0]:.5f},{start[1]:.5f},{end[0]:.5f},{end[1]:.5f},{when}\n"
        for names, start, end, when in _journeys(count)
    )


def _tracks(count: int, points: int) -> str:
    return "flight,operator,time,lat,lon,height (m)\n" + "".join(
        f"{names},{when + 20 * k},{y0 + (y1 - y0) * k / points:.5f},{x0 + (x1 - x0) * k / points:.5f},50\n"
        for names, (y0, x0), (y1, x1), when in _journeys(count)
        for k in range(points)
    )


def _zones(count: int) -> str:
    """A country's ED-269 file, with one zone in 500 over the city."""
    draw, zones = random.Random(2), []
    for number in range(count):
        spread = 0.03 if number % 500 == 0 else 4
        x, y = LONGITUDE + draw.uniform(-spread, spread), LATITUDE + draw.uniform(-spread, spread)
        turns = (math.tau * k / 72 for k in range(73))
        ring = [[round(x + 0.004 * math.cos(a), 7), round(y + 0.003 * math.sin(a), 7)] for a in turns]
        volume = {
            "uomDimensions": "M",
            "lowerLimit": 0,
            "upperLimit": 120,
            "horizontalProjection": {"type": "Polygon", "coordinates": [ring]},
        }
        zones.append(
            {"identifier": f"Z{number}", "applicability": [{"permanent": "YES"}], "geometry": [volume]}
        )
    return json.dumps({"UASZoneList": zones})


def _past_limits() -> Iterator[tuple[str, str | bytes]]:
    yield "a file that is too large", bytes(MAX_FILE_BYTES + 1)
    yield "a file that unpacks too large", gzip.compress(bytes(2**20)) * 1000
    yield "JSON nested too deeply", "[" * 10_000_000
    yield "XML nested too deeply", "<kml>" + "<Folder>" * 1_000_000
    yield "too many rows", "flight,time,lat,lon\n" + "A,0,43.6,1.44\n" * (limits.ROWS + 100)
    yield "too many flights", _trips(FLIGHTS + 1)
    yield "too wide a grid", _trips(CITY_HOUR).replace(",43.5", ",53.5")
