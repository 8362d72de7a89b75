from collections import Counter

from tests.samples import closure, flight, scenario
from tfmp.model import limits
from tfmp.model.capacity import CapacityTable
from tfmp.studies.capacity.traffic import ScalableTraffic
from tfmp.studies.framework.sampler import Sampler


def departing(*steps):
    return scenario(*(flight(f"F{step}", step, "A") for step in steps))


def test_sustained_traffic_leaves_out_a_warm_up_and_does_not_depend_on_the_scenarios_length():
    short, long = (
        ScalableTraffic.sustained(Sampler.of("low", minutes=m, step_seconds=30), 2) for m in (20, 600)
    )
    assert short == long and [short.measures(step) for step in (79, 80, 439, 440)] == [0, 1, 1, 0]
    assert short.sampler.minutes > 220 and ScalableTraffic.sustained(Sampler.of("low"), 5).start > 200


def test_only_a_rush_keeps_the_closures_that_end():
    passing, lasting = closure("x1y1z0", 0, 90), closure("x2y2z0", 0, limits.LAST_STEP)
    sampler = Sampler(draft=Sampler.of("low").draft.replace(changes=[passing, lasting]))
    assert ScalableTraffic.sustained(sampler, 2).sampler.draft.changes == (lasting,)
    assert ScalableTraffic.rush(sampler, 20).sampler.draft.changes == (passing, lasting)


def test_quiet_hours_change_no_draw():
    busy = range(300, 320)
    plain, stray = (ScalableTraffic.busiest_hour(departing(*steps)) for steps in (busy, [3, 280, *busy, 540]))
    assert (plain.per_hour, stray.per_hour) == (20, 21)  # The flight at minute 280 is in the busiest hour.
    stray = ScalableTraffic.busiest_hour(departing(3, 250, *busy, 540, 10**9))
    assert stray.draw(3, 48) == plain.draw(3, 48) and len(plain.draw(3, 48).scenario.flights) == 48


def test_busy_hours_before_the_busiest_build_its_queue_but_are_not_measured():
    traffic = ScalableTraffic.busiest_hour(departing(*range(0, 200, 3), *range(200, 260, 2)))
    departures = [flight.departure for flight in traffic.sampler.first.flights]
    assert sum(map(traffic.measures, departures)) == traffic.per_hour == 30
    assert traffic.start - 60 <= min(departures) < traffic.start - 55


def test_more_sites_share_each_operators_traffic():
    traffic = ScalableTraffic.rush(Sampler.of("low", lead={"North": 9}), 60).with_more_sites()
    flights = traffic.draw(0, 100).scenario.flights
    assert set(
        Counter(operator for operator, _ in {(f.operator, f.route[0][0]) for f in flights}).values()
    ) == {2}
    assert traffic.sampler.per_hour == 100 and traffic.sampler.leads["North"] == 9


def test_a_users_sites_get_twice_the_room():
    room = CapacityTable(
        ScalableTraffic.busiest_hour(scenario(flight("F", 0, "AB"))).with_more_sites().draw(0, 2).scenario
    )
    assert [room.at(each, 5) for each in (("sector", "A"), ("sector", "B"), ("departure", "from F"))] == [
        2,
        1,
        4,
    ]
