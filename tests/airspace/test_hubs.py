"""Pads make a depot a hub, whose room follows the airspace and the usual capacities."""

import pytest

import tfmp
from tests.samples import closure, fanning_out
from tfmp.airspace import pads
from tfmp.airspace.hubs import keeping_hubs, pads_of, with_pads
from tfmp.airspace.kinds import with_separation
from tfmp.model.capacity import CapacityTable
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.restrictions import restrictions


def roomy(scenario):
    """The squares whose sectors hold more than usual, with their room by layer."""
    table, grid = CapacityTable(scenario), scenario.geometry.grid
    squares = {grid.cell(name)[:2] for kind, name in table.changing if kind == "sector"}
    return {s: [table.at(("sector", grid.sector(*s, z)), 5) for z in range(grid.layers)] for s in squares}


def moved(city, **points):
    return city.replace(geometry=city.geometry.replace(vertiports=city.geometry.vertiports | points))


def test_pads_multiply_the_slots_and_give_room_to_the_sectors_that_the_circle_touches(city):
    # The circle reaches past two borders that are 250 m away, and not past their corner.
    hub = with_pads(moved(city, North=(5250, 7250)), {"North": 4})
    assert hub.hubs == {"North": 300} and pads_of(hub) == {"North": 4}
    assert roomy(hub) == dict.fromkeys([(5, 7), (4, 7), (5, 6)], [4] * city.geometry.grid.layers)
    table = CapacityTable(hub)
    assert [table.at((kind, "North"), 0) for kind in ("departure", "arrival")] == [8, 8]
    assert table.at(("departure", "South"), 0) == 2 and not restrictions(hub)


def test_a_closure_holds_and_the_larger_of_two_hubs_decides(city):
    closed = moved(city, North=(5500, 7500), South=(5400, 7400))
    closed = closed.replace(capacity_changes=[closure("x5y7z0", 0, 9)])
    assert roomy(with_pads(closed, {"North": 6, "South": 3}))[5, 7][:2] == [0, 6]


def test_pads_can_be_set_in_any_order_and_taken_away(city):
    hubs = with_pads(city, 4)
    assert set(hubs.hubs) == set(city.operators)
    assert with_pads(with_pads(city, {"West": 9}), 4) == hubs and with_pads(hubs, 1) == city


def test_the_room_follows_the_airspace_and_the_usual_capacities(city):
    hubs = with_pads(city, 4)
    on_paths = with_separation(hubs, tfmp.Separation())
    assert on_paths == with_pads(with_separation(city, tfmp.Separation()), 4) and not roomy(on_paths)
    assert with_separation(on_paths, None) == hubs
    wider = city.capacity.replace(sector=5, departure=3)
    assert keeping_hubs(hubs, capacity=wider) == with_pads(city.replace(capacity=wider), 4)


def test_with_no_map_a_hub_gives_room_where_its_flights_take_off():
    case = with_separation(fanning_out(hubs={}), None)
    waits = [
        tfmp.solve(c, tfmp.Settings(method="fcfs")).totals.total_delay for c in (case, with_pads(case, 2))
    ]
    assert waits == [1, 0]
    with pytest.raises(tfmp.InputError, match="no flight takes off from 'depo'; did you mean 'depot'"):
        with_pads(case, {"depo": 2})


def test_on_short_steps_a_hub_is_paced_at_its_own_rate_since_its_paths_do_not_space_it():
    case = fanning_out(hubs={}, step_seconds=20)
    flights = [case.flights[0].replace(id=f"F{k}") for k in range(12)]
    case = case.replace(flights=flights, capacity=case.capacity.replace(sector=99, departure=1))
    assert not pads.slots(case, 2, 2, {})
    hub = with_pads(case, 4)
    table = CapacityTable(
        hub.replace(capacity_changes=[*hub.capacity_changes, *pads.slots(hub, 2, 2, {"depot": 4})])
    )
    assert sum(table.at(("departure", "depot"), step) for step in range(3)) == 8


def test_pads_multiply_the_slots_that_a_file_with_short_steps_has_already():
    def take_offs_a_minute(scenario):
        return sum(CapacityTable(scenario).at(("departure", "North"), step) for step in range(2))

    loaded = tfmp.generate(minutes=5, rate=200, step=30, departure_capacity=3, sector_capacity=9, radius=1)
    hub = with_pads(loaded, 4)
    assert [take_offs_a_minute(each) for each in (loaded, hub, with_pads(hub, 2))] == [3, 12, 6]
    assert take_offs_a_minute(Draft(loaded=hub).with_grid_shift((250, 0)).build()[0]) == 12
    assert with_pads(hub, 1).capacity_changes == loaded.capacity_changes
