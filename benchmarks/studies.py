"""Four studies and a front with no cache, and what a study does to another visitor's slider."""

import subprocess
import sys
import tempfile
import time

from playwright.sync_api import Browser

import tfmp
from benchmarks.browser import chromium, fresh_app, new_page, settle
from benchmarks.common import Row, warm
from benchmarks.dashboard import slides, spread
from tfmp.execution.runner import local_runner
from tfmp.execution.task import Task
from tfmp.studies.pareto import trace_front


def run() -> list[Row]:
    """A command's time includes starting Python and its workers."""
    warm()
    with tempfile.TemporaryDirectory() as folder:
        tfmp.write_scenario(scenario := tfmp.toulouse(), f"{folder}/low.json")
        result = tfmp.solve(scenario, tfmp.Settings(fairness="reversals", weight=0.4))
        tfmp.write_result(result, f"{folder}/result.json")
        rows = [
            _command("rules", "--preset=low", "--lead=North=60", "--draws=20"),
            _command("capacity", "--preset=low", "--lead=North=60", "--draws=3"),
            _command("stress", f"{folder}/low.json", f"{folder}/result.json", "--draws=50"),
            _command("safety", "--preset=low", "--draws=5"),
            _front(),
        ]
    with chromium() as browser:
        first, moves = _beside_a_study(browser)
    return [
        *rows,
        ("Studies page: button to the rules' first chart", f"{first:.1f} s"),
        ("A slider move while another visitor's study runs", spread(moves)),
    ]


def _front() -> Row:
    """The workers are started first, as they are in a running dashboard."""
    runner = local_runner()
    runner.all([Task(tfmp.toulouse(minutes=20, seed=seed), tfmp.Settings()) for seed in range(4)])
    began = time.monotonic()
    steps = [
        time.monotonic() - began for _ in trace_front(tfmp.toulouse(), tfmp.Settings(), "reversals", runner)
    ]
    return "A front for reversals", f"{steps[-1]:.1f} s, the first point after {steps[0]:.1f} s"


def _command(name: str, *words: str) -> Row:
    began = time.monotonic()
    subprocess.run([sys.executable, "-m", "tfmp", name, *words], capture_output=True, check=True)
    seconds = time.monotonic() - began
    return f"`tfmp {name}`, {words[-1].partition('=')[2]} draws", f"{seconds:.1f} s"


def _beside_a_study(browser: Browser) -> tuple[float, list[float]]:
    """Return the seconds to a study's first chart on a new server, and those of another visitor's moves."""
    with fresh_app() as app:
        page, other = new_page(browser), new_page(browser)
        page.goto(app.url)
        settle(page)
        other.goto(f"{app.url}studies?view.rules_draws=100")
        settle(other)
        began = time.monotonic()
        other.get_by_role("button", name="Compare the rules").click()
        other.wait_for_selector(".st-key-rules_chart .barlayer .point")
        first, moves = time.monotonic() - began, slides(page, ["alpha"])
        if not other.get_by_role("button", name="Stop").count():
            raise RuntimeError("the study ended before the slider was timed")
        page.context.close()
        other.context.close()
    return first, moves
