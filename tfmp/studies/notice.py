"""What the live optimiser needs and what it costs: the operators' notice, and changes to their slots."""

from collections.abc import Mapping, Sequence

from tfmp.analysis import slot_changes
from tfmp.analysis.sentences.wording import duration
from tfmp.analysis.slot_changes import BANDS, LATE_MINUTES
from tfmp.execution.task import Row
from tfmp.io.answer import Chart
from tfmp.model import Result, Scenario, Settings
from tfmp.model.rules import CEILING
from tfmp.studies.framework import arms
from tfmp.studies.framework.rule_study import LIVE, OPTIMISED
from tfmp.studies.framework.sample import Estimate, Sample
from tfmp.studies.framework.sampler import with_notice
from tfmp.studies.framework.study import series, timed

# Minutes: the notices that are tried, and how long before take-off a slot is usually fixed.
NOTICES, FREEZE = (0, 2, 5, 10, 30), 5
# A notice is enough if it gives this share of the ceiling's gain.
_ENOUGH = 0.8
GAIN, CEILING_GAIN, REPLANS, LATE = "gain_at_notice_", "ceiling_gain", "replans_per_flight", "replanned_late"
# Ends the name of a figure of the run in which slots are fixed.
FROZEN = "_frozen"


def solve_notices(scenario: Scenario, settings: Settings, notices: Sequence[int]) -> dict[int, Result]:
    """Return a rule's result for each number of steps by which every operator files before take-off."""
    minutes = {steps: dict.fromkeys(scenario.operators, steps * scenario.step_minutes) for steps in notices}
    return {steps: arms.serve(with_notice(scenario, minutes[steps]), settings) for steps in notices}


def gains(scenario: Scenario, first_filed: Settings, live: Mapping[int, Result], ceiling: Result) -> Row:
    """Return the minutes a flight that each notice saves against first filed, and that the ceiling saves."""
    # If all give the same notice, first filed serves them in one order, however long that notice is.
    queue = arms.mean_delay(scenario, solve_notices(scenario, first_filed, [0])[0])
    saved = {f"{GAIN}{steps}": queue - arms.mean_delay(scenario, result) for steps, result in live.items()}
    return saved | {CEILING_GAIN: queue - arms.mean_delay(scenario, ceiling)}


def changes(scenario: Scenario, result: Result, suffix: str = "") -> Row:
    """Return how often a live run changed slots, and the share of flights last changed in each band."""
    found = {band: slot_changes.share_changed(scenario, result, *ends) for band, ends in BANDS.items()}
    found[LATE] = slot_changes.share_changed(scenario, result, 0, LATE_MINUTES)
    found[REPLANS] = slot_changes.changes_per_flight(result)
    return {name + suffix: value for name, value in found.items()}


def _notice_finding(saved: Mapping[float, Estimate], ceiling: Estimate) -> tuple[str, str]:
    """Say how much notice gives most of the ceiling's gain: as a title, and in full."""
    most = ceiling.mean or 0
    if most <= 0 or (ceiling.margin is not None and not ceiling.clear):
        return "If all give the same notice, no length of it clearly makes optimising pay", (
            f"If every operator gave the same notice, its length would make no clear difference: even "
            f"{CEILING} would then give {ceiling.times(-1).time_difference('waiting')} against first filed."
        )
    enough = next((m for m, gain in saved.items() if (gain.mean or 0) >= _ENOUGH * most), max(saved))
    share = (saved[enough].mean or 0) / most
    when = f"{duration(enough)} before take-off" if enough else "only at take-off"
    text = (
        f"At this traffic, if every operator filed {when}, optimising live would give each drone "
        f"{saved[enough].times(-1).time_difference('waiting')} against first filed. That is "
        f"{'all' if share >= 1 else f'{max(0, share):.0%}'} of what {CEILING} gains when all give "
        "the same notice."
    )
    if enough:
        text += f" With no notice it would give {saved[0].times(-1).time_difference('waiting')}."
    return f"If all file {when}, optimising live gives {saved[enough].times(-1).briefly('waiting')}", text


def notice_chart(
    live: Sample, notices: Sequence[int], step_minutes: float, names: Mapping[str, str]
) -> Chart:
    """Chart the gain over first filed against the notice, with the ceiling as a line."""
    saved = _saved(live, notices, step_minutes)
    ceiling = dict.fromkeys((min(saved), max(saved)), live.mean(CEILING_GAIN)._replace(margin=None))
    title, finding = _notice_finding(saved, live.mean(CEILING_GAIN))
    return timed(
        Chart(
            title=title,
            finding=finding,
            kind="lines",
            x_title="Notice that every operator gives (min)",
            y_title="Wait saved against first filed",
            series=(series(names[LIVE], saved, LIVE), series(names[OPTIMISED], ceiling, OPTIMISED)),
        )
    )


def changes_chart(live: Sample, freeze_minutes: float) -> Chart:
    """Chart how late slots change, and say what fixing them before take-off costs."""
    fixed = duration(freeze_minutes)
    finding = (
        f"Optimising live changes a drone's slot {live.mean(REPLANS).mean:.2f} times on average, and "
        f"{live.mean(LATE).mean:.0%} of drones get a change in the last {LATE_MINUTES} min before take-off."
    )
    runs = {"Slots can change until take-off": ""}
    if freeze_minutes:
        runs[f"Slots fixed {fixed} before take-off"] = FROZEN
        finding += (
            f" Fixing each slot {fixed} before take-off makes that {live.mean(REPLANS + FROZEN).mean:.2f} "
            f"times, and gives each drone {live.mean('freeze_cost').time_difference('waiting')}."
        )
    bars = [
        series(name, {band: live.mean(band + suffix).times(100) for band in BANDS}, LIVE + suffix)
        for name, suffix in runs.items()
    ]
    return Chart(
        title=f"Optimised live, {live.mean(LATE).mean:.0%} of drones get a new slot "
        f"in their last {LATE_MINUTES} min",
        kind="bars",
        x_title="Time from a drone's last change to its take-off",
        y_title="Share of drones (%)",
        series=tuple(bars),
        finding=finding,
    )


def _saved(live: Sample, notices: Sequence[int], step_minutes: float) -> dict[float, Estimate]:
    return {steps * step_minutes: live.mean(f"{GAIN}{steps}") for steps in notices}
