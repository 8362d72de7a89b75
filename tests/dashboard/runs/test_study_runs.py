import threading
import time
from urllib.parse import urlencode

from tests.dashboard.visitor import Visitor
from tfmp.execution.runner import StoppedError
from tfmp.studies.framework.study import Study


def test_a_stopped_study_never_replaces_a_finished_one_and_can_be_resumed(monkeypatch):
    visitor = Visitor("studies?minutes=2&view.rules_draws=5").press("Compare the rules")
    finished, whole_run, drawn = visitor.work.answers["rules"], Study.run, threading.Event()
    assert "10 of 10 searches proved optimal" in visitor.text

    def one_draw_then_wait(study, runner):
        yield next(whole_run(study.replace(draws=1), runner))
        while not runner.stopped():
            drawn.set()
            time.sleep(0.01)
        raise StoppedError

    with monkeypatch.context() as patch:
        patch.setattr(Study, "run", one_draw_then_wait)
        visitor.set("Booking window", 2.0).press("Compare the rules", settle=False)
        assert drawn.wait(120) and "In one simulated" in visitor.run(settle=False).text
        moved = visitor.fill("Booking window", 10.0).run(settle=False)
        assert "earlier settings" in moved.app.get("progress")[0].proto.text and moved.control("Stop")
        visitor.fill("Booking window", 2.0).run(settle=False)
        visitor.press("Stop")

    assert "unfinished, with 1 of 5 draws" in visitor.text and visitor.work.answers["rules"] == finished
    assert "Over 5 simulated 2-minute periods" in visitor.press("Resume").text
    assert visitor.work.answers["rules"].request != finished.request and "unfinished" not in visitor.text


def test_a_link_to_a_finished_study_gives_its_numbers():
    sender = Visitor("studies?minutes=2&view.rules_draws=1")
    assert "first look" in sender.text and len(sender.charts) == 1
    assert not Visitor(f"studies?{urlencode(sender.link)}").work.answers
    sender.press("Compare the rules")
    assert Visitor(f"studies?{urlencode(sender.link)}").text == sender.text
