"""How long imports take, from starting `tfmp import` to its exit, on files made here."""

import gzip
import json
import math
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.released import RELEASE, released_tree
from tests.importers.samples import archive, ods, parquet, zone
from tfmp.importers import limits
from tfmp.io.files import MAX_FILE_BYTES
from tfmp.model.limits import FLIGHTS

CITY_HOUR = 5_000
LATITUDE, LONGITUDE = 43.6, 1.44
TRIPS_HEADER = "flight,operator,origin_lat,origin_lon,dest_lat,dest_lon,departure\n"


def run() -> list[tuple[str, str]]:
    """(what, measured) for each figure."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def file(name: str, content: str | bytes) -> Path:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
            return folder / name

        hour, zones = file("hour.csv", _trips(CITY_HOUR)), file("zones.json", _zones(4_000))
        log = file("log.csv", _tracks(1_000, 990, ",0" * 58))
        megabytes = [path.stat().st_size / 1e6 for path in (zones, log)]
        works = {
            "5,000 flights": (hour,),
            "5,000 tracks of 20 points": (file("tracks.csv", _tracks(CITY_HOUR, 20)),),
            f"5,000 flights with 4,000 zones ({megabytes[0]:.0f} MB)": (hour, zones),
            f"a table of {megabytes[1]:.0f} MB": (log,),
        }
        rows = [(f"Import {what}", _beside_the_release(*files)) for what, files in works.items()]
        refusals = {
            what: _import(file("bad", content), refused=True).seconds for what, content in _past_limits()
        }
        for what, seconds in refusals.items():
            print(f"Refuse {what}: {seconds:.1f} s", file=sys.stderr)
        slowest = max(refusals, key=refusals.__getitem__)
        what = f"Refuse a file past a limit, the slowest of {len(refusals)} kinds"
        return [*rows, (what, f"{refusals[slowest]:.1f} s ({slowest})")]


class _Cost(NamedTuple):
    seconds: float
    gigabytes: float


def _beside_the_release(*files: Path) -> str:
    now, before = _import(*files), _import(*files, tree=released_tree())
    ratio = now.seconds / before.seconds
    return f"{now.seconds:.1f} s and {now.gigabytes:.2f} GB, {ratio:.2f} times as long as {RELEASE}"


def _import(*files: Path, refused: bool = False, tree: Path = Path(__file__).parents[1]) -> _Cost:
    """Memory is sampled at 100 Hz."""
    output, errors = files[0].with_name("scenario.json"), files[0].with_name("errors.txt")
    command = [sys.executable, "-m", "tfmp", "import", *map(str, files), "--output", str(output)]
    start, peak = time.perf_counter(), 0
    with errors.open("wb") as stream:
        process = psutil.Popen(command, stdout=stream, stderr=stream, cwd=tree)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    seconds, said = time.perf_counter() - start, errors.read_text(errors="replace")
    if process.returncode != 2 * refused or (refused and "limit" not in said):
        raise RuntimeError(f"tfmp import ended with status {process.returncode}: {said[-500:]}")
    return _Cost(seconds, peak / 1e9)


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


def _tracks(count: int, points: int, unused: str = "") -> str:
    return f"flight,operator,time,lat,lon,height (m){unused.replace('0', 'sensor')}\n" + "".join(
        f"{names},{when + 400 * k / points:.1f},"
        f"{y0 + (y1 - y0) * k / points:.5f},{x0 + (x1 - x0) * k / points:.5f},50{unused}\n"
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
    yield (
        "an archive in an archive that unpacks too large",
        archive(a=archive(b=bytes(2**27), c=bytes(2**27))),
    )
    yield "too many files", archive(**{f"{k}.csv": "" for k in range(limits.ARCHIVE_MEMBERS + 1)})
    yield "too many rows of Parquet", parquet("lat,lon\n" + "1,2\n" * (limits.ROWS + 1))
    yield "too many rows of OpenDocument", ods("a,b", ' table:number-rows-repeated="9999999"')
    yield "too many rows of Excel", archive(**{"xl/workbook.xml": "<row></row>" * (limits.ROWS + 100)})
    yield "too many points of GPX", "<gpx>" + '<trkpt lat="1" lon="2"/>' * limits.XML_ELEMENTS
    yield "too many waypoints", "QGC WPL 110\n" + "1 0 3 16 0 0 0 0 1 2 50 1\n" * limits.WAYPOINTS
    yield (
        "too many waypoints of Litchi",
        "latitude,longitude,altitude,curvesize\n" + "1,2,50,0\n" * (2 * limits.WAYPOINTS),
    )
    yield "too many zones of OpenAir", "AC P\nDP 45:45:00 N 004:52:20 E\n" * (limits.ZONES + 2)
    yield "too many zones of GeoJSON", json.dumps([json.loads(zone())] * (limits.ZONES + 1))
    yield "too wide a grid", _trips(CITY_HOUR).replace(",43.5", ",53.5")
