"""A depot's day: the profile, the radius, opening hours, the cap, the height and the pads."""

import math
import random
from collections import Counter

import numpy as np
import pytest
import shapely

import tfmp
from tfmp import InputError, Settings
from tfmp.airspace.projection import to_degrees
from tfmp.model import Cause, District
from tfmp.model.capacity import CapacityTable
from tfmp.scenarios import day, inputs
from tfmp.scenarios.clock import moment
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe, Warehouse

SHOP = Warehouse(name="Shop", east_km=8.2, north_km=7.5, rate=12, radius_km=1.5)


def built(*depots, **fields):
    return Draft(recipe=Recipe(warehouses=depots, **fields)).build()


def hours(scenario):
    return Counter(moment(scenario, flight.departure).hour for flight in scenario.flights)


def site(scenario, flight):
    return scenario.geometry.vertiports[f"Site {flight.id}"]


def test_requests_follow_the_profile_and_the_rate_is_that_of_the_busiest_hour():
    scenario, _ = built(SHOP.replace(rate=300, radius_km=0.3), profile=day.MEALS, layers=1)
    assert f"{scenario.geometry.start_time:%H:%M}" == "09:00" and day.MEALS_CREDIT in scenario.notes
    for hour, weight in enumerate(day.MEALS):
        expected = 300 * weight / 16.8
        assert abs(hours(scenario)[hour] - expected) <= 3.5 * math.sqrt(expected)


def test_a_profile_and_opening_hours_may_run_past_midnight():
    night = day.parse_profile("22-2=1,2=0.5")
    assert str(day.Day(night, 60)) == "from 22:00 to 03:00"
    scenario, lost = built(SHOP.replace(opens="23:00", closes="01:00"), profile=night)
    assert hours(scenario).keys() == {23, 0} and {each.cause for each in lost} == {Cause.CLOSED_HOURS}
    assert hours(built(SHOP.replace(closes="01:00"), profile=night)[0]).keys() == {22, 23, 0}
    assert hours(built(SHOP.replace(opens="23:00"), profile=night)[0]).keys() == {23, 0, 1, 2}
    assert hours(built(SHOP.replace(opens="01:00"), profile=night)[0]).keys() == {1, 2}
    until_morning = day.Day(day.parse_profile("22-33=1"), 60)
    assert [60 * hour in day.OpeningHours(None, "07:00", until_morning) for hour in (23, 30, 31)] == [1, 1, 0]


def test_with_flat_demand_the_orders_of_a_closed_depot_are_counted_and_the_period_is_told():
    scenario, lost = built(SHOP.replace(opens="18:00"))
    assert not scenario.flights and len(lost) == len(built(SHOP)[0].flights) > 0
    assert scenario.notes[-1].startswith("Flat demand is taken to run from 12:00 to 13:00.")


def test_closing_before_opening_is_refused_with_the_way_to_say_the_next_day():
    with pytest.raises(InputError, match=r"closes at 09:00, before it opens at 18:00.*write 33:00"):
        SHOP.replace(opens="18:00", closes="9:00")
    assert 8 * 60 in day.OpeningHours("18:00", "33:00")


def test_a_cap_flies_the_first_requests_of_each_clock_hour_and_counts_the_rest():
    free, _ = built(SHOP, profile=day.MEALS)
    capped, lost = built(SHOP.replace(cap_per_hour=4), profile=day.MEALS)
    firsts = [[f for f in free.flights if f.departure // 60 == hour][:4] for hour in range(13)]
    assert list(capped.flights) == [flight for hour in firsts for flight in hour]
    assert [(d.cause, d.count) for d in capped.dropped] == [(Cause.CAP, len(lost))]
    assert lost and capped.requested == len(free.flights)


def test_a_depots_height_holds_on_every_route_even_above_the_usual_layers():
    scenario, _ = built(SHOP.replace(height_metres=150, radius_km=4))
    options = [option for flight in scenario.flights for option in flight.options]
    assert {max(point[3] for point in option.trajectory) for option in options} == {150}
    assert scenario.geometry.grid.layers == 3 and len(options) > len(scenario.flights)


def test_pads_make_a_hub_with_that_many_times_the_room():
    scenario, _ = built(SHOP, pads=3)
    room = CapacityTable(scenario).at
    assert scenario.hubs == {"Shop": 300} and room(("departure", "Shop"), 0) == 6
    assert [room(("sector", name), 0) for name in ("x8y7z0", "x7y7z1", "x8y8z0")] == [3, 3, 1]


def test_customers_are_within_the_radius_and_where_residents_live():
    east = District(
        name="East", polygons=[[shapely.box(8500, 0, 16000, 14000).exterior.coords[:]]], population=9
    )
    for districts, least_east in (((), 6700), ((east,), 8500)):
        scenario, _ = built(SHOP.replace(rate=60), districts=districts)
        sites = [site(scenario, flight) for flight in scenario.flights]
        assert 1300 < max(math.dist(point, (8200, 7500)) for point in sites) <= 1500
        assert least_east <= min(x for x, _ in sites) < least_east + 500


def test_a_shifted_grid_keeps_the_depots_and_the_customers_where_they_are_on_earth():
    plain, shifted = (tfmp.generate(minutes=5, radius=3, grid_shift=shift) for shift in ((0, 0), (250, -400)))
    before, after = (
        np.array(to_degrees(s.geometry.grid, *np.array(list(s.geometry.vertiports.values())).T))
        for s in (plain, shifted)
    )
    assert after == pytest.approx(before, abs=1e-5)
    assert [metres % 1000 for metres in shifted.geometry.vertiports["North"]] == [750, 400]


def test_a_profile_can_be_taken_from_orders_and_survives_as_text():
    orders, _ = built(SHOP, profile=day.parse_profile({"10-12": 1, 15: 2}))
    profile = day.parse_profile(orders)
    assert {hour: weight for hour, weight in enumerate(profile) if weight} == hours(orders)
    assert day.parse_profile(day.profile_text(profile)) == profile


# These leave the depot's own remaining requests as they were, too.
OWN_TERMS = {
    "opens": ["10:30", "11:00"],
    "closes": ["11:15", "12:00"],
    "cap_per_hour": [0, 2, 5],
    "height_metres": [40, 90, 200],
    "pads": [1, 2, 6],
    "lead_minutes": [0, 30],
}
OTHER_TERMS = {"rate": [0, 3, 20], "radius_km": [1, 2.5], "east_km": [7.1, 8.9], "priority_share": [0.5]}


@pytest.mark.parametrize("seed", range(30))
def test_a_change_to_one_depot_leaves_the_other_requests_as_they_were(seed):
    choose = random.Random(seed).choice
    common = {"seed": seed, "profile": "10=1,11=3,12=2", "rate": 6, "lead": 10, "radius": choose([None, 3])}
    common |= {"airspace": choose(["sectors", "paths"]), "step": choose([60, 30]), "pads": choose([1, 3])}
    common |= {"East.operator": choose([None, "North"]), "West.cap_per_hour": choose([None, 3])}
    base = inputs.apply(Draft(recipe=Recipe()), Settings(), common)
    depot, (column, values) = (
        choose(["North", "East", "West"]),
        list((OWN_TERMS | OTHER_TERMS).items())[seed % 10],
    )
    (before, _), (after, lost) = (
        setup.draft.build() for setup in (base, inputs.apply(*base, {f"{depot}.{column}": choose(values)}))
    )
    others = [[flight for flight in each.flights if flight.origin != depot] for each in (before, after)]
    assert others[0] == others[1] != []
    assert after.requested == len(after.flights) + len(lost)
    if column in OWN_TERMS:
        assert after.requested == before.requested
        for flight in (flight for flight in after.flights if flight.id in before.by_id):
            old = before.by_id[flight.id]
            assert (flight.departure, site(after, flight)) == (old.departure, site(before, old))


def test_a_day_is_told_in_clock_time_in_a_notebook_and_in_a_marked_schedule():
    scenario, _ = built(SHOP, profile=day.parse_profile("18=1"))
    first, last = scenario.flights[0], scenario.flights[-1]
    assert f"18:{first.departure:02d} to 18:{last.departure:02d}" in scenario._repr_html_()
    with pytest.raises(InputError, match=rf"before 18:{last.departure:02d} \(step {last.departure}\)"):
        tfmp.evaluate(scenario.replace(flights=[last]), {last.id: -1})
