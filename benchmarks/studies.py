"""The live optimiser, three studies with no cache, and what a study does to another visitor's slider.

python -m benchmarks.studies draws the README's chart of the rules, and prints its sentence.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

import tfmp
from benchmarks.browser import chromium, new_page, running_app, settle
from benchmarks.common import FRESH_SEEDS, Row, log, warm
from benchmarks.dashboard import slides

_ROOT = Path(__file__).parents[1]


def run() -> list[Row]:
    """A command's time includes starting Python and its workers."""
    warm()
    with tempfile.TemporaryDirectory() as folder:
        tfmp.write_scenario(scenario := tfmp.toulouse(), f"{folder}/low.json")
        result = tfmp.solve(scenario, tfmp.Settings(fairness="reversals", weight=0.4))
        tfmp.write_result(result, f"{folder}/result.json")
        rows = [
            *live_rows(),
            _command("rules", "--preset=low", "--lead=North=60", "--draws=20"),
            _command("capacity", "--preset=low", "--lead=North=60", "--draws=10"),
            _command("stress", f"{folder}/low.json", f"{folder}/result.json", "--draws=200"),
        ]
    with chromium() as browser:
        (_, *alone), (first, *beside) = (_visit(browser, studying) for studying in (False, True))
    return [
        *rows,
        ("Studies page: button to the rules' first chart", f"{first:.1f} s"),
        *(
            (f"{move} while another visitor's study runs", f"{b / a:.2f}× ({a:.2f} s to {b:.2f} s)")
            for move, a, b in zip(("A new slider move", "A cached slider move"), alone, beside)
        ),
    ]


def live_rows() -> list[Row]:
    """Time the live optimiser on `high`, by how far ahead the operators file."""
    leads: dict[str, float | dict[str, float] | None] = {
        "at take-off": 0,
        "6 min ahead": 6,
        "30 min ahead": 30,
        "one operator 60 min ahead": {"North": 60},
        "all known from the start": None,
    }
    rows = []
    for name, lead in leads.items():
        days = (tfmp.toulouse("high", seed=seed, lead=lead) for seed in FRESH_SEEDS)
        seconds = [tfmp.solve(day, tfmp.Settings(method="live")).seconds for day in days]
        rows.append((f"`live` on `high`, {name}", f"{min(seconds):.2f} to {max(seconds):.2f} s"))
    return rows


def _command(name: str, *words: str) -> Row:
    began = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "tfmp", name, *words], capture_output=True, check=True)
    seconds, headline = time.monotonic() - began, done.stderr.decode().splitlines()[0]
    if name == "rules" and headline not in (_ROOT / "README.md").read_text("utf-8"):
        log("The README should now say:", headline)
    return f"`tfmp {name}`, {words[-1].partition('=')[2]} draws", f"{seconds:.1f} s"


def _visit(browser: Browser, studying: bool) -> tuple[float, float, float]:
    """On a new server: the seconds to a study's first chart, and the medians of new and cached moves."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
        running_app({"TFMP_CACHE": cache}) as app,
    ):
        page, other, first = new_page(browser), new_page(browser), 0.0
        page.goto(app.url)
        settle(page)
        if studying:
            other.goto(f"{app.url}studies?view.rules_draws=100")
            settle(other)
            began = time.monotonic()
            other.get_by_role("button", name="Compare the rules").click()
            other.wait_for_selector(".st-key-rules_chart .barlayer .point")
            first = time.monotonic() - began
        new, cached = slides(page, ["alpha"]), slides(page, ["alpha"])
        log(new, cached)
        if studying and not other.get_by_role("button", name="Stop").count():
            raise RuntimeError("the study ended before the slider was timed")
        page.context.close()
        other.context.close()
    return first, median(new), median(cached)


def _picture() -> None:
    answer = tfmp.compare_rules("low", lead={"North": 60})
    figure = tfmp.plot_study(answer).update_layout(width=760, font={"family": "sans-serif", "size": 15})
    with chromium() as browser:
        page = browser.new_page(device_scale_factor=2)
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".svg-container").screenshot(path=_ROOT / "docs" / "rules.png")
    print(answer.command, *answer.sentences, *answer.method, sep="\n")


if __name__ == "__main__":
    _picture()
