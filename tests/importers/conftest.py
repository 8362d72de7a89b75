"""A whole import in one call, and the small files that the tests vary."""

import json
from pathlib import Path

import pytest

from tfmp.airspace.projection import to_degrees
from tfmp.importers.api import read_all
from tfmp.importers.assembly.drafts import draft
from tfmp.importers.assembly.glance import figures
from tfmp.importers.assembly.scenario import assemble
from tfmp.importers.options import ImportOptions


def _bytes(content):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    return content.encode() if isinstance(content, str) else content


@pytest.fixture(scope="session")
def load():
    """Import files given as text, bytes or JSON data. Each is called 'file'."""

    def run(*files, current=None, **fields):
        options = ImportOptions(**fields)
        contents = read_all([(_bytes(content), "file") for content in files], options)
        return assemble(draft(contents, options, current), options)

    return run


@pytest.fixture(scope="session")
def measured():
    """The length, duration and top height of the one flight in a file, as `tfmp inspect` gives them."""

    def run(content, **fields):
        options = ImportOptions(**fields)
        drafted = draft(read_all([(_bytes(content), "file")], options), options)
        assert len(drafted.flights) == 1
        found = [figures(drafted)[key]["most"] for key in ("length_m", "duration_s", "top_height_m")]
        return pytest.approx(tuple(found), rel=0.005)

    return run


@pytest.fixture(scope="session")
def folder():
    """The content of some files in a folder of `files/misreads`, or of all of them by name."""

    def read(name, *files):
        paths = sorted((Path(__file__).parent / "files" / "misreads" / name).iterdir())
        return [path.read_bytes() for path in paths if not files or path.name in files]

    return read


@pytest.fixture(scope="session")
def trips():
    """Three flights over Toulouse, of which two leave from one spot."""
    return (
        "flight,operator,origin_lat,origin_lon,dest_lat,dest_lon,departure,speed (m/s),height (m)\n"
        "007,Aéro,43.65,1.44,43.595,1.452,2025-06-14T08:00:00,20.5,50\n"
        "NA,Aéro,43.65,1.44,43.601,1.415,2025-06-14T08:01:00,20,50\n"
        "B1,Bravo,43.605,1.51,43.612,1.43,2025-06-14T08:07:30,18,110\n"
    )


@pytest.fixture(scope="session")
def said():
    """All that an import assumed, as one text."""
    return lambda imported: "\n".join(imported.notes.assumptions)


@pytest.fixture(scope="session")
def origin_of():
    """The latitude and longitude of the first flight's origin."""

    def degrees(imported):
        geometry = imported.scenario.geometry
        east, north = geometry.vertiports[imported.scenario.flights[0].origin]
        return pytest.approx(tuple(map(float, to_degrees(geometry.grid, east, north))), abs=1e-4)

    return degrees
