"""A scenario survives export and import, and a damaged file raises only our own error."""

import copy
import gzip
import io
import json

import openpyxl
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.importers import samples
from tfmp.analysis.exports import visits_csv
from tfmp.importers.templates import TEMPLATES
from tfmp.importers.values.cells import clean
from tfmp.io.documents import parse_scenario, scenario_text
from tfmp.model import Capacity, Flight, InputError, Scenario

QUICK = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
AWKWARD = ["007", "NA", "=1+1", "'=x", "-", 'a"b', "a,b;c", "1e3", "flight", "é", "null"]
names = (st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6)).map(clean).filter(bool)

RING = [[1.44, 43.62], [1.445, 43.62], [1.445, 43.625], [1.44, 43.62]]
WHEN = {"startDateTime": "2025-06-02T08:10:00Z", "endDateTime": "2025-06-03T08:00:00Z"}
DAILY = [{"day": ["MON"], "startTime": "08:00Z", "endTime": "09:00Z"}]
ED269 = {
    "identifier": "Z",
    "applicability": [WHEN | {"permanent": "NO", "dailyPeriod": DAILY}],
    "geometry": [
        {
            "uomDimensions": "M",
            "upperLimit": 120,
            "horizontalProjection": {"type": "Circle", "center": RING[0], "radius": 300},
        }
    ],
}
ED318 = {
    "type": "Feature",
    "properties": {"name": [{"text": "Y"}], "limitedApplicability": [WHEN | {"schedule": DAILY}]},
    "geometry": {"type": "MultiPolygon", "coordinates": [[RING]], "layer": {"upper": 50, "uom": "m"}},
}
LINE = {
    "type": "Feature",
    "properties": {"id": "L", "departure": "2025-06-02T08:00Z", "speed": 15, "times": [0, 100]},
    "geometry": {"type": "LineString", "coordinates": [[1.41, 43.6, 50], [1.43, 43.61, 60]]},
}
RECORD = {"id": "R", "origin": {"lat": 43.6, "lon": 1.4}, "destination": [1.43, 43.61], "etd": 1748851200}
DOCUMENTS = [{"features": [ED269, ED318, LINE]}, {"flights": [RECORD, RECORD | {"height": 80}]}]
DOCUMENTS.append(json.loads(samples.plan()))
KML = (
    "<kml><Placemark><TimeSpan><begin>2025-06-02T08:00Z</begin></TimeSpan><LineString><coordinates>"
    "1.41,43.6,50 1.43,43.61,60</coordinates></LineString></Placemark></kml>"
)


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for line in TEMPLATES["sector visits"].splitlines():
        book.active.append(line.split(","))
    book.save(buffer)
    return buffer.getvalue()


FILES = [text.encode() for text in (*TEMPLATES.values(), *map(json.dumps, DOCUMENTS), KML)]
FILES += [gzip.compress(FILES[0], mtime=0), workbook()]
FILES += [samples.wpml(), samples.parquet(samples.FLIGHT), samples.archive(a=samples.log(), b=samples.gpx())]
FILES += [make().encode() for make in (samples.litchi, samples.plan, samples.waypoint_list, samples.waylines)]
FILES += [samples.gpx().encode(), samples.openair("DA 1,0,90").encode()]
VALUES = [None, True, "", "x", "\ud800", 0, -1, 91, 1e308, 10**400, float("nan"), [], [[]], {}, [None, 1]]
VALUES += ["0001-01-01", "2199-12-31T23:59Z", "25:00", "1e999", "-1e18", "0,0", "45822.5", "1901-01-01 0:00"]


@st.composite
def scenarios(draw):
    flights = []
    for id in draw(st.lists(names, min_size=1, max_size=4, unique=True)):
        departure = draw(st.integers(0, 3000))
        sectors = draw(st.lists(names, min_size=1, max_size=4, unique=True))
        flights.append(
            Flight(
                id=id,
                operator=draw(names),
                origin=draw(names),
                destination=draw(names),
                departure=departure,
                filed=draw(st.none() | st.integers(0, departure)),
                max_airborne=draw(st.none() | st.integers(0, 30)),
                route=[(sector, draw(st.integers(1, 90))) for sector in sectors],
            )
        )
    capacity = Capacity(sector=1, departure=2, arrival=2)
    step = draw(st.sampled_from([10, 20, 60, 900]))
    return Scenario(step_seconds=step, max_delay=5, capacity=capacity, flights=flights)


@settings(QUICK, max_examples=40)
@given(scenarios())
def test_a_scenario_survives_export_and_import(load, scenario):
    assert load(gzip.compress(scenario_text(scenario).encode())).scenario == scenario
    paths = {flight.id: flight.replace(kind="path") for flight in scenario.flights}
    assert load(visits_csv(scenario), step=scenario.step_seconds).scenario.by_id == paths


def check_loads_or_refuses(load, *files):
    """Any other exception fails the test, as does a scenario that cannot be saved and opened."""
    try:
        scenario = load(*files).scenario
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert parse_scenario(scenario_text(scenario).encode(), "saved").flights == scenario.flights


@settings(QUICK, max_examples=150)
@given(st.sampled_from(FILES), st.data())
def test_damaged_bytes_raise_only_our_error(load, content, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        patch = data.draw(
            st.binary(max_size=3) | st.text('0123456789.,;:-"\n[]{}<e', max_size=4).map(str.encode)
        )
        content = content[:at] + patch + content[at + data.draw(st.sampled_from([0, 1, 8, 10_000])) :]
    check_loads_or_refuses(load, content)


def slots(value):
    """Each container in a JSON document, with each of its keys."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from slots(value[key])


@settings(QUICK, max_examples=150)
@given(st.sampled_from(DOCUMENTS), st.sampled_from(VALUES), st.data())
def test_wrong_values_in_json_raise_only_our_error(load, document, value, data):
    document = json.loads(json.dumps(document))
    places = list(slots(document))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = copy.deepcopy(value)
    check_loads_or_refuses(load, document)


@settings(QUICK, max_examples=100)
@given(st.sampled_from(list(TEMPLATES.values())), st.sampled_from(VALUES), st.booleans(), st.data())
def test_wrong_cells_raise_only_our_error(load, text, value, whole_column, data):
    header, *rows = (line.split(",") for line in text.splitlines())
    column = data.draw(st.integers(0, len(header) - 1))
    for row in rows if whole_column else rows[:1]:
        row[column] = value
    check_loads_or_refuses(load, [header, *rows])
