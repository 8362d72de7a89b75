"""The presets' solved schedules, shipped as first answers. Each is checked when loaded, and has no bound.

`python -m tfmp.execution.preset_schedules` makes them anew.
"""

import contextlib
import json
from functools import cache
from pathlib import Path

from tfmp.io.files import write_atomically
from tfmp.io.packing import packed, unpacked
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.checks.gate import measured
from tfmp.model.objectives import OBJECTIVES

FILE = Path(__file__).with_suffix(".json")
PRESETS = ("low", "high")
SETTINGS = {key: Settings(fairness=key, weight=entry.usual_weight) for key, entry in OBJECTIVES.items()}
# The first page compares its schedule with today's rule.
SETTINGS["first-filed"] = Settings(method="first-filed")


def shipped(scenario: Scenario, settings: Settings) -> Result | None:
    """Return the schedule that was found for this very scenario and these settings, if it is valid."""
    key = next((key for key, usual in SETTINGS.items() if usual == settings), "")
    if text := _stored().get(scenario.problem_id, {}).get(key):
        with contextlib.suppress(InputError):
            return measured(scenario, settings, unpacked(scenario, text))
    return None


def usual(scenario: Scenario) -> list[Result]:
    """Return a cheap and a fair schedule, if this is a preset, for other settings to start from."""
    return [result for key in ("none", "reversals") if (result := shipped(scenario, SETTINGS[key]))]


@cache
def _stored() -> dict[str, dict[str, str]]:
    try:
        return json.loads(FILE.read_bytes())
    except (OSError, ValueError):
        return {}


def remake() -> None:
    """Solve each preset for each objective at its usual weight, and under today's rule."""
    from tfmp.scenarios.generator import toulouse
    from tfmp.solver import solve

    stored = {
        scenario.problem_id: {
            key: packed(scenario, solve(scenario, s).schedule) for key, s in SETTINGS.items()
        }
        for scenario in map(toulouse, PRESETS)
    }
    write_atomically(FILE, (json.dumps(stored, indent=1) + "\n").encode())


if __name__ == "__main__":
    remake()
