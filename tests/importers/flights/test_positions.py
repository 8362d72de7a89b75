"""Positions, heights and the grid that is laid over them."""

import pytest

from tfmp.model import InputError


def one_cell(origin, destination, header="origin;destination"):
    return f"id;{header};departure\nA;{origin};{destination};08:00\n"


def columns(*rows, more=""):
    lines = (f"F{k},08:00,{','.join(map(str, row))}\n" for k, row in enumerate(rows))
    return f"id,departure,origin_lat,origin_lon,dest_lat,dest_lon{more}\n" + "".join(lines)


@pytest.mark.parametrize(
    "ends",
    [
        ("43.65,1.44", "43.6,1.45"),
        ("43,65 1,44", "43,6 1,45"),
        ("(1.44, 43.65)", "(1.45, 43.6)"),
        ("(43.65, 1.44)", "(43.6, 1.45)"),
        ("1.44 43.65", "1.45 43.6"),
        ("POINT (1.44 43.65)", "point z(1.45 43.6 0)"),
        ("43°39'00\"N 1°26'24\"E", "1.45E 43.6N"),
    ],
)
def test_a_position_in_one_cell(load, origin_of, ends):
    imported = load(one_cell(*ends))
    assert origin_of(imported) == (43.65, 1.44)
    assert not imported.notes.left_out


def test_a_guessed_order_is_reported_and_can_be_corrected(load, said, origin_of):
    text = one_cell("43.61,1.44", "43.6,1.45")
    assert "read as latitude, longitude" in said(load(text))
    assert origin_of(load(text, coordinates="lon-lat")) == (1.44, 43.61)
    named = load(one_cell("43.61,1.44", "43.6,1.45", header="origin (lon lat);destination (lon lat)"))
    assert origin_of(named) == (1.44, 43.61)


def test_swapped_columns_are_put_right_unless_the_user_insists(load, said, origin_of):
    paris = columns((2.35, 48.85, 2.36, 48.87))
    assert "taken as swapped" in said(load(paris))
    assert origin_of(load(paris)) == (48.85, 2.35)
    assert origin_of(load(paris, coordinates="lat-lon")) == (2.35, 48.85)
    assert origin_of(load(paris, coordinates="lon-lat")) == (48.85, 2.35)
    tokyo = columns((139.7, 35.68, 139.72, 35.7))
    assert origin_of(load(tokyo)) == (35.68, 139.7)
    with pytest.raises(InputError, match="seem swapped; if so, use --coordinates lon-lat"):
        load(tokyo, coordinates="lat-lon")


def test_projected_coordinates_need_their_system(load, origin_of):
    lambert = columns((6_600_000, 700_000, 6_602_000, 701_000))
    with pytest.raises(InputError, match=r"projected.*--coordinates EPSG"):
        load(lambert)
    assert origin_of(load(lambert, coordinates="EPSG:2154")) == (46.5, 3)
    with pytest.raises(InputError, match="not a known coordinate system"):
        load(lambert, coordinates="EPSG:999999")


def test_names_alone_are_not_positions(load):
    with pytest.raises(InputError, match="holds 'Depot', not a position"):
        load(one_cell("Depot", "Clinic"))


@pytest.mark.parametrize(
    "row", [(-33.87, 151.2, -33.85, 151.23), (-16.8, 179.99, -16.8, -179.98), (89.99, 10, 89.98, -170)]
)
def test_the_grid_is_laid_anywhere_on_earth(load, origin_of, row):
    imported = load(columns(row))
    grid = imported.scenario.geometry.grid
    assert max(grid.columns, grid.rows) <= 9
    assert origin_of(imported).expected == pytest.approx(row[:2], abs=0.01)


def test_place_names_follow_the_grid(load):
    places = load(columns((60.17, 24.94, 60.19, 24.96))).scenario.geometry.places
    assert "Helsinki centre" in [place.name for place in places]


def test_cell_size_step_and_capacities(load, trips):
    scenario = load(trips, cell_size=500, step=30, capacity={"sector": 3}, max_delay=10).scenario
    assert (scenario.geometry.grid.cell_metres, scenario.step_seconds, scenario.max_delay) == (500, 30, 20)
    assert scenario.capacity.model_dump() == {"sector": 3, "departure": 2, "arrival": 2}
    assert [flight.departure for flight in scenario.flights] == [0, 2, 15]
    assert all(flight.duration + flight.max_airborne == 40 for flight in scenario.flights)


def test_origins_at_one_spot_are_one_vertiport(load):
    rows = [(43.65, 1.44, 43.6, 1.45), (43.65005, 1.44005, 43.61, 1.45), (43.651, 1.44, 43.62, 1.45)]
    first, near, apart = (flight.origin for flight in load(columns(*rows)).scenario.flights)
    assert first == near != apart


def test_one_name_at_two_spots_is_two_vertiports(load, said):
    imported = load(
        columns((43.65, 1.44, 43.6, 1.45, "Hub"), (43.64, 1.44, 43.6, 1.45, "Hub"), more=",origin")
    )
    assert [flight.origin for flight in imported.scenario.flights] == ["Hub", "Hub (2)"]
    assert "several spots" in said(imported)


def test_a_stray_row_is_left_out_rather_than_stretching_the_grid(load):
    rows = [(43.65, 1.44, 43.6, 1.45)] * 5 + [(1.44, 43.65, 1.45, 43.6), (43.65, 1.44, 0, 0)]
    imported = load(columns(*rows))
    assert sorted(omission.place for omission in imported.notes.left_out) == ["line 7", "line 8"]
    assert imported.scenario.geometry.grid.rows < 12


@pytest.mark.parametrize(
    ("header", "cell", "options", "metres"),
    [
        ("altitude(ft)", 300, {}, 91.44),
        ("altitude", "300 ft", {}, 91.44),
        ("altitude", 300, {"unit": {"height": "ft"}}, 91.44),
        ("altitude_ft", '"1,000"', {}, 304.8),
        ("altitude (m AMSL)", 250, {"ground": 150}, 100),
        ("altitude (m AGL)", 100, {"ground": 150}, 100),
    ],
)
def test_heights(load, header, cell, options, metres):
    text = columns((43.65, 1.44, 43.6, 1.45, cell), more=f",{header}")
    assert load(text, **options).scenario.flights[0].trajectory[2][3] == metres


def test_doubt_about_heights_is_never_silent(load, said):
    text = said(load(columns((43.65, 1.44, 43.6, 1.45, 300), more=",altitude")))
    assert "read in m (--unit height=" in text
    assert "above the ground, though none is under 300 m" in text
    with pytest.raises(InputError, match=r"above sea level.*--ground"):
        load(columns((43.65, 1.44, 43.6, 1.45, 300), more=",altitude_amsl_m"))


def test_speeds(load):
    def flight(header, speed):
        return load(columns((43.65, 1.44, 43.6, 1.45, speed), more=f",{header}")).scenario.flights[0]

    assert flight("vitesse (km/h)", 36) == flight("speed_ms", 10) != flight("speed (kt)", 10)
