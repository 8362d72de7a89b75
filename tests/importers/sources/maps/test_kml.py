"""KML as its specification has it."""

import pytest

from tests.importers.samples import FLIGHT, archive, at, square


def kml(*inside):
    marks = "".join(f"<Placemark><name>K</name>{text}</Placemark>" for text in inside)
    return f'<kml xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>{marks}</Document></kml>'


def points(ring, height):
    return f"<coordinates>{' '.join(f'{x},{y},{height}' for x, y in ring)}</coordinates>"


def sortie(hour, heights=(200, 260, 260, 200)):
    times = "".join(f"<when>2025-06-14T{hour:02}:0{k}:00Z</when>" for k in range(4))
    spots = ("" if up is None else "{1} {0} {2}".format(*at(500 * k), up) for k, up in enumerate(heights))
    return f"<gx:Track>{times}{''.join(f'<gx:coord>{spot}</gx:coord>' for spot in spots)}</gx:Track>"


def face(height):
    ring = f"<LinearRing>{points(square(3000), height)}</LinearRing>"
    return f"<Polygon>{RELATIVE}<outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


RELATIVE, ABSOLUTE = (f"<altitudeMode>{mode}</altitudeMode>" for mode in ("relativeToGround", "absolute"))
LINE = points([at(0)[::-1], at(2000)[::-1]], 90)


def test_a_multitrack_is_its_sorties_in_its_own_mode(load):
    text = kml(f"<gx:MultiTrack>{ABSOLUTE}{sortie(8)}{sortie(11)}</gx:MultiTrack>")
    flights = load(text).scenario.flights
    assert [(f.departure, max(point[3] for point in f.trajectory)) for f in flights] == [(0, 60), (180, 60)]


def test_a_missing_fix_is_only_one_point(measured):
    text = kml(f"<gx:MultiTrack>{ABSOLUTE}{sortie(8, (200, None, 260, 200))}</gx:MultiTrack>")
    assert measured(text) == (1500, 180, 60)


def test_with_no_mode_a_line_is_clamped(load, measured, said):
    text = kml(f"<LineString>{LINE}</LineString>")
    assert "clamps a line" in said(load(text))
    assert measured(text, reference="ground") == (2000, 100, 90)


def test_heights_stay_metres(measured):
    assert measured(kml(f"<LineString>{RELATIVE}{LINE}</LineString>"), unit={"height": "ft"}) == (
        2000,
        100,
        90,
    )


@pytest.mark.parametrize(("when", "applies"), [("2025", 1), ("2025-06", 1), ("2024", 0), ("2025-05", 0)])
def test_a_year_or_a_month(load, when, applies):
    text = kml(f"<TimeSpan><begin>{when}</begin><end>{when}</end></TimeSpan>{face(80)}")
    assert len(load(FLIGHT, text).zones) == applies


def test_the_highest_face_of_a_box_is_its_ceiling(load):
    zones = load(FLIGHT, kml(f"<MultiGeometry>{face(0)}{face(60)}</MultiGeometry>")).zones
    assert [(zone.floor_metres, zone.ceiling_metres) for zone in zones] == [(0, 60)]


def test_a_second_document_and_a_bare_ring(load):
    ring = kml(f"<LinearRing>{points(square(3000, 900), 0)}</LinearRing>")
    assert len(load(FLIGHT, archive(**{"doc.kml": kml(face(60)), "files/more.kml": ring})).zones) == 2
