import os
from pathlib import Path

from tests.dashboard.visitor import Visitor
from tests.samples import flight, scenario
from tfmp.dashboard.session.state import opened

OPERATOR = "Hush-Hush Couriers"


def files_that_name_the_operator():
    files = [path for path in Path(os.environ["TFMP_CACHE"]).rglob("*") if path.is_file()]
    return {path.suffix for path in files if OPERATOR.encode() in path.read_bytes()}


def test_clearing_removes_cached_results_and_a_second_tab_writes_nothing_back():
    mine = scenario(*(flight(name, 0, "A", operator=OPERATOR) for name in "ab"))
    first = Visitor.opening(mine).pin("Mine").go_to("Trade-off").go_to("Export")
    second = Visitor()
    second.app.session_state["session"] = held = opened(first.link, first.work.secret)
    assert second.run().work.scenario == mine
    assert files_that_name_the_operator() == {".item", ".result"}

    first.press("Delete everything")
    held.edit(held.draft.replace(removed=["a"]))
    assert second.run().work.draft == first.work.draft != held.draft
    assert not files_that_name_the_operator() and not second.work.pinned
    first.pin("Later")
    assert list(second.work.pinned) == ["Later"]
