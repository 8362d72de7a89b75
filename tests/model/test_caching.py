import functools
import pickle

import tfmp.studies.api  # noqa: F401
from tests.samples import queue
from tfmp.model.base import Record


def test_a_page_may_read_a_scenario_while_it_is_pickled_for_a_worker(monkeypatch):
    shared = queue(3)
    flight_state = type(shared.flights[0]).__getstate__

    def interrupted_by_a_page(flight):
        assert shared.operators and shared.by_id and shared.problem_id
        return flight_state(flight)

    monkeypatch.setattr(type(shared.flights[0]), "__getstate__", interrupted_by_a_page)
    assert pickle.loads(pickle.dumps(shared)) == queue(3)
    assert shared.by_id is shared.by_id


def test_no_record_uses_the_standard_cached_property():
    records = [Record]
    for record in records:
        records += record.__subclasses__()
        assert not [name for name, part in vars(record).items() if type(part) is functools.cached_property]
