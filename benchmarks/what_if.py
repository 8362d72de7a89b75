"""What-ifs with no cache: a sweep, the ranking of assumptions, and the permit story's options.

python -m benchmarks.what_if draws the README's chart, and prints its sentences.
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import tfmp
from benchmarks.browser import chromium
from benchmarks.common import Row, warm
from tfmp import Settings
from tfmp.execution.runner import open_runner
from tfmp.scenarios.stories import STORIES
from tfmp.studies.framework.sampler import Sampler
from tfmp.studies.what_if.options import Options
from tfmp.studies.what_if.sensitivity import Sensitivity
from tfmp.studies.what_if.study import WhatIf
from tfmp.studies.what_if.suggestions import suggested_options
from tfmp.studies.what_if.sweep import Sweep
from tfmp.studies.what_if.variants import Variant, options_of

_FIRST_FILED = Settings(method="first-filed")
_RATES = (15, 20, 25, 30, 35, 40, 45)


def run() -> list[Row]:
    """Each time runs from the request to the answer, and includes starting the workers."""
    warm()
    queued, optimised = (Variant.of(Sampler.of("low"), settings) for settings in (_FIRST_FILED, Settings()))
    permit = Variant(draft=STORIES["permit"].draft, settings=STORIES["permit"].settings)
    sweep = "A sweep of demand on `low`, 7 values and 10 draws"
    studies = {
        f"{sweep}, first filed": Sweep.over(queued, "rate", _RATES, draws=10),
        f"{sweep}, optimised at a sweep's usual effort of 0.1": Sweep.over(
            optimised, "rate", _RATES, draws=10
        ),
        f"{sweep}, optimised with `--effort 1`": Sweep.over(
            optimised, "rate", _RATES, draws=10, effort_given=True
        ),
        "What decides the wait on `low`, 10 draws, first filed": Sensitivity.about(queued, draws=10),
        "Six options of the permit story, 5 draws": Options.of(
            permit, options_of(permit, suggested_options(permit)), draws=5
        ),
    }
    rows = []
    for name, study in studies.items():
        # A process of its own has no warm worker.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            first, last = fresh.submit(_timed, study).result()
        rows.append((name, f"First chart in {first:.1f} s, all in {last:.1f} s"))
    return rows


def _timed(study: WhatIf) -> tuple[float, float]:
    began = time.monotonic()
    with open_runner() as runner:
        times = [time.monotonic() - began for progress in study.run(runner) if progress.answer.charts]
    return times[0], times[-1]


def _picture() -> None:
    option = {"Two to a sector": {"sector_capacity": 2}}
    answer = tfmp.what_if("low", _FIRST_FILED, options=option)
    print(answer.command, *answer.sentences, answer.conditions, sep="\n")
    ranked = tfmp.what_if("low", _FIRST_FILED, sensitivity=True, of=option)
    print(ranked.command, *(chart.finding for chart in ranked.charts), sep="\n")
    figure = tfmp.plot_study(ranked).update_layout(width=760, font={"family": "sans-serif"})
    with chromium() as browser:
        page = browser.new_page(device_scale_factor=2)
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".svg-container").screenshot(path=Path(__file__).parents[1] / "docs" / "what_if.png")


if __name__ == "__main__":
    _picture()
