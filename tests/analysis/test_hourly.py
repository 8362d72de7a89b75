"""A long period hour by hour."""

import pytest

import tfmp
from tfmp import Settings
from tfmp.analysis import exposure, hourly
from tfmp.analysis.sentences.key_figures import key_figures
from tfmp.analysis.tables import requested_load
from tfmp.plots.hours import day_chart
from tfmp.plots.timelines import demand_and_capacity
from tfmp.scenarios import inputs


@pytest.fixture(scope="module")
def day():
    changes = {
        "profile": "9-21=1,18=4",
        "rate": 12,
        "radius": 3,
        "North.cap_per_hour": 2,
        "East.opens": "12:00",
    }
    scenario, left_out = inputs.generated("low", changes).build()
    return scenario, tfmp.solve(scenario, Settings(method="first-filed")), left_out


def test_the_hours_add_up_to_the_whole_day(day):
    scenario, result, left_out = day
    table = hourly.by_hour(*day)
    assert (table["flown"].sum(), table["lost"].sum()) == (len(scenario.flights), len(left_out))
    assert table["lost"][0] == sum(request.departure < 60 for request in left_out) > 0
    assert (table["flown"] * table["mean_wait"]).sum() == pytest.approx(result.metrics.total_delay)
    places = exposure.by_place(scenario, result).set_index("Place")[exposure.OVERFLIGHTS]
    assert table["overflights"].sum() == places.sum()
    assert hourly.by_hour(*day, place="Balma")["overflights"].sum() == places["Balma"] > 0
    assert hourly.busiest(scenario, table).startswith("The busiest hour is from 18:00")


def test_the_hours_of_a_saved_file_say_that_they_lack_its_lost_orders(day):
    scenario, result, left_out = day
    table = hourly.by_hour(scenario, result)
    assert f"with {table['flown'].max()} flights" in hourly.busiest(scenario, table)
    titles = [day_chart(scenario, t).layout.annotations[0]["text"] for t in (table, hourly.by_hour(*day))]
    assert titles == [f"Requests, without {len(left_out)} left out at unknown times", "Requests"]


def test_lost_orders_stand_beside_the_wait(day):
    scenario, result, left_out = day
    _, lost, *_ = key_figures(scenario, result, "none")
    assert (lost.name, lost.value) == ("Orders lost", len(left_out))


def test_a_days_sector_chart_has_few_columns_and_keeps_the_peak(day):
    scenario, result, _ = day
    sector, load = max(requested_load(scenario).items(), key=lambda item: item[1].total())
    whole = demand_and_capacity(scenario, result, [sector]).data[0]
    assert len(whole["y"]) < 50 and max(whole["y"]) == max(load.values())
    hour = demand_and_capacity(scenario, result, [sector], (540, 600)).data[0]
    assert list(hour["y"]) == [load[step] for step in range(540, 601)]


def test_a_sector_for_one_drone_has_no_tick_at_half_a_drone():
    case = tfmp.example("first-come")
    assert demand_and_capacity(case, tfmp.evaluate(case, {"Tortoise": 3}), ["Hill"]).layout.yaxis.dtick == 1
