from datetime import timedelta

import pytest
from pydantic import TypeAdapter

import tfmp
from tfmp.analysis.encounters import encounters
from tfmp.io.film import Film
from tfmp.model.figures.time_lost import mean_time_lost
from tfmp.plots.playback import UNMANAGED, Played, film_claim, film_of


def served(name, **inputs):
    scenario = tfmp.generate("high", minutes=10, **inputs)
    return Played(name, scenario, tfmp.solve(scenario, tfmp.Settings(method="first-filed")))


def minutes_of(side):
    return sum(drone["takeOff"] - drone["departure"] + drone["airborne"] for drone in side["drones"]) / 60


def test_a_film_adds_up_to_the_delay_and_the_encounters_of_its_runs():
    run = served("Queue", step=30)
    film = film_of([Played(UNMANAGED, run.scenario), run], chosen=run.scenario.flights[7].id)
    TypeAdapter(Film).validate_python(film)
    free, queued = film["sides"]
    assert (minutes_of(free), film["measure"], len(film["grounds"])) == (0, "waited", 1)
    assert minutes_of(queued) == run.result.totals.total_delay / 2 > 0
    assert len(free["encounters"]) == len(encounters(run.scenario))
    assert len(queued["encounters"]) == len(encounters(run.scenario, run.result.schedule))
    assert film["opening"] == 30 * run.scenario.flights[7].departure + 1
    gain = f"from {len(free['encounters'])} to {len(queued['encounters'])},"
    assert gain in film_claim([run, Played(UNMANAGED, run.scenario)])
    assert film_claim([run, run]).startswith("On average a drone waits ")  # Neither side is unmanaged.
    assert film_of([run], chosen="nobody")["chosen"] == ""


def test_unlike_airspaces_are_compared_by_time_lost():
    runs = served("Boxes"), served("Paths", airspace="paths")
    film = film_of(runs)
    for side, (_, scenario, result) in zip(film["sides"], runs):
        lost = mean_time_lost(scenario, result.schedule) * len(scenario.flights)
        assert minutes_of(side) == pytest.approx(lost, abs=0.05)
    assert film["measure"] == "lost" and film_claim(runs).startswith("On average a drone loses ")


def test_runs_are_played_at_the_same_time_of_day():
    day = tfmp.generate("low", profile="meals", rate=1)
    opens = day.geometry.start_time
    later = day.replace(geometry=day.geometry.replace(start_time=opens + timedelta(hours=1)))
    film = film_of([Played("Later", later), Played("Usual", day)])
    assert film["start"] == opens.hour * 3600 + opens.minute * 60
    assert film["sides"][0]["drones"][0]["departure"] == film["sides"][1]["drones"][0]["departure"] + 3600
