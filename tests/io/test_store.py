import os
import time

import pytest

from tfmp import Settings
from tfmp.io import store
from tfmp.io.store import Store, sweep


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TFMP_WORK", str(tmp_path))


def test_items_come_back_in_order_whatever_their_names(tmp_path):
    names = ["z", "../up", "é\n*", "a"]
    stored = Store("one").stored_dict("runs", Settings)
    for k, name in enumerate(names):
        stored[name] = Settings(seed=k)
    assert [(name, s.seed) for name, s in Store("one").stored_dict("runs", Settings).items()] == list(
        zip(names, range(4))
    )
    assert not Store("two").stored_dict("runs", Settings)
    assert [folder.name.startswith("visitor-") for folder in tmp_path.iterdir()] == [True]


def test_a_damaged_item_costs_only_itself():
    own = Store("one")
    own.stored_dict("runs", Settings)["bad"] = Settings()
    (path,) = own.folder.iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    own.stored_dict("runs", Settings)["good"] = Settings()
    assert list(Store("one").stored_dict("runs", Settings)) == ["good"]


def test_work_past_the_limit_stays_in_memory_and_says_so(monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 100)
    own = Store("one")
    files = own.stored_dict("uploads", bytes)
    files.update(small=b"x", large=b"x" * 100)
    assert len(files["large"]) == 100 and "past the limit" in next(iter(own.unsaved.values()))
    assert list(Store("one").stored_dict("uploads", bytes)) == ["small"]
    own.close()
    assert not (own.unsaved or files or own.folder.exists())


def test_old_work_goes_and_then_the_stalest(monkeypatch):
    stores = {days: Store(str(days)) for days in (1, 29, 31)}
    for days, each in stores.items():
        each.stored_dict("uploads", bytes)["file"] = b"x" * 100
        os.utime(each.folder, (time.time() - days * 86_400,) * 2)
    sweep()
    assert [each.folder.exists() for each in stores.values()] == [True, True, False]
    monkeypatch.setattr(store, "MOST_BYTES_IN_ALL", 150)
    sweep()
    assert [each.folder.exists() for each in stores.values()] == [True, False, False]
