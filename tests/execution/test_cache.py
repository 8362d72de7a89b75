import os
import threading

import pytest

from tests.samples import linear, queue
from tfmp import solve
from tfmp.execution import cache
from tfmp.execution.cache import ResultCache, task_key
from tfmp.execution.task import Task

TASK = Task(queue(2), linear())


@pytest.fixture(scope="module")
def result():
    return solve(TASK.scenario, TASK.settings)


def seeded(seed):
    return TASK._replace(settings=linear(seed=seed))


def test_it_survives_a_restart(tmp_path, result):
    assert ResultCache(tmp_path / "new").get(TASK) is None
    ResultCache(tmp_path / "new").put(TASK, result)
    assert ResultCache(tmp_path / "new").get(Task(queue(2), linear())) == result


def test_the_scenario_the_settings_and_the_start_are_all_in_the_key(result):
    others = TASK._replace(scenario=queue(2, max_delay=9)), seeded(1), TASK._replace(start=result.schedule)
    assert len({task_key(task) for task in (TASK, *others)}) == 4


def test_a_result_found_without_numba_serves_only_such_a_process(tmp_path, result, monkeypatch):
    monkeypatch.setattr(cache, "without_numba", failed := threading.Event())
    failed.set()
    ResultCache(tmp_path).put(TASK, result)
    assert ResultCache(tmp_path).get(TASK) == result
    failed.clear()
    assert ResultCache(tmp_path).get(TASK) is None


def test_another_solver_version_misses(tmp_path, result, monkeypatch):
    ResultCache(tmp_path).put(TASK, result)
    monkeypatch.setattr(cache, "solver_version", lambda: "newer")
    assert ResultCache(tmp_path).get(TASK) is None


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-20],
        lambda data: data.replace(b'"objective": 1', b'"objective": 0'),
    ],
    ids=["empty", "cut short", "altered"],
)
def test_a_corrupt_entry_is_a_miss_until_it_is_replaced(tmp_path, result, damage):
    ResultCache(tmp_path).put(TASK, result)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert ResultCache(tmp_path).get(TASK) is None
    ResultCache(tmp_path).put(TASK, result)
    assert ResultCache(tmp_path).get(TASK) == result


def test_with_an_unwritable_folder_it_works_from_memory(tmp_path, result):
    (tmp_path / "file").touch()
    kept = ResultCache(tmp_path / "file" / "folder")
    assert kept.get(TASK) is None
    kept.put(TASK, result)
    assert kept.get(TASK) == result


def test_the_disk_is_bounded_and_keeps_what_was_used_last(tmp_path, result):
    (tmp_path / "notes.txt").write_text("not the cache's")
    kept = ResultCache(tmp_path, most_bytes=10_000)
    for seed in range(30):
        kept.put(seeded(seed), result)
        os.utime(tmp_path / f"{task_key(seeded(seed))}.result", (seed, seed))
        assert ResultCache(tmp_path).get(seeded(0)) == result
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 10_000
    assert [bool(ResultCache(tmp_path).get(seeded(seed))) for seed in (1, 29)] == [False, True]
    assert (tmp_path / "notes.txt").exists()


def test_memory_is_bounded(tmp_path, result, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FLIGHTS_IN_MEMORY", 30)
    (tmp_path / "file").touch()
    kept = ResultCache(tmp_path / "file")
    for seed in range(4):
        kept.put(seeded(seed), result)
    assert [bool(kept.get(seeded(seed))) for seed in range(4)] == [False, False, True, True]


def test_forgetting_a_visitor_deletes_their_entries_and_those_that_name_nobody(tmp_path, result):
    kept = ResultCache(tmp_path)
    for seed, owners in enumerate([["ann"], ["ann", "bob"], ["bob"], []]):
        kept.put(seeded(seed), result, owners)
    (older := tmp_path / "older.result").write_bytes(b"0123\n{}")
    kept.forget("ann")
    assert [bool(kept.get(seeded(seed))) for seed in range(4)] == [False, False, True, True]
    assert not older.exists()
