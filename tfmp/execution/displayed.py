"""Which schedule is on screen? The dashboard, the briefing and `tfmp briefing` all ask `displayed`.

`comparison` lists the solves behind a page by role: the main run, and those that it is compared with.
A role shows the schedule that the user chose for this scenario and these settings, if there is one.
Otherwise it shows the best, under its own settings, of what the roles have. Its own search wins ties.
Nothing that was solved or seen for other settings counts, so the same question always gets the same answer.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress

from tfmp.execution.solution_pool import baseline_settings, best_for
from tfmp.execution.task import Task
from tfmp.io.chosen import Chosen
from tfmp.io.packing import packed, unpacked
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.checks.gate import measured

LONGEST_CODE, _TAG_LENGTH = 2000, 6
# A queue serves more flights than this in seconds, but optimising them takes minutes and much memory.
_MOST_FLIGHTS_BESIDE_A_QUEUE = 3000


def main_settings(settings: Settings) -> Settings:
    """Return the settings of the main run, without those that its rule does not read."""
    main = settings.effective()
    return main if main.rule.optimises else main.baseline()


def is_too_large_to_compare(scenario: Scenario, settings: Settings) -> bool:
    """Return whether a queue has so many flights that they are optimised only when the user asks for it."""
    return not settings.rule.optimises and len(scenario.flights) > _MOST_FLIGHTS_BESIDE_A_QUEUE


def comparison(scenario: Scenario, settings: Settings, reference: Scenario | None = None) -> dict[str, Task]:
    """Return the solves behind a page by role, leaving out any that would repeat the main run.

    The `baseline` is optimised with no fairness and no rerouting. `unrouted` has the main run's fairness and
    no rerouting, which tells the two effects apart. `unfrozen` is a live run whose slots are never fixed.
    `reference` has the main settings on another scenario.
    """
    main = main_settings(settings)
    tasks = {"main": Task(scenario, main)}
    if reference is not None:  # It is solved next, since what an edit costs is what its user wants to know.
        tasks["reference"] = Task(reference, main)
    if baseline_settings(main) != main and not is_too_large_to_compare(scenario, main):
        tasks["baseline"] = Task(scenario, baseline_settings(main))
    if main.reroute and main.weight:
        tasks["unrouted"] = Task(scenario, main.replace(reroute=False))
    if main.freeze:
        tasks["unfrozen"] = Task(scenario, main.replace(freeze=0))
    return tasks


def chosen_by_role(chosen: Chosen | None, tasks: Mapping[str, Task]) -> dict[str, Result]:
    """Return the chosen result of each role that has one."""
    roles = [role for role in tasks if role != "reference"]
    return {role: result for role in roles if chosen and (result := chosen.under(tasks[role].settings))}


def displayed(
    scenario: Scenario,
    searched: Mapping[str, Result],
    chosen: Mapping[str, Result],
    reference: Scenario | None = None,
) -> dict[str, Result]:
    """Return the result of each role.

    `searched` holds each search's best answer so far. A chosen schedule takes only the bound from it.
    Only the main role may come back without a schedule.
    """
    own = {role: result for role, result in searched.items() if role != "reference"}
    own |= {role: _with_higher_bound(result, searched.get(role)) for role, result in chosen.items()}
    shown = {
        role: result if role in chosen else best_for(scenario, result, own.values())
        for role, result in own.items()
    }
    if reference is not None and "reference" in searched and "main" in shown:
        shown["reference"] = best_for(reference, searched["reference"], [shown["main"]])
    return {role: result for role, result in shown.items() if role == "main" or result.metrics}


def _with_higher_bound(result: Result, searched: Result | None) -> Result:
    if searched is None or searched.bound is None or result.metrics is None:
        return result
    return result.bounded_by(max(searched.bound, result.bound or 0))


def link_code(scenario: Scenario, chosen: Chosen) -> str | None:
    """Return chosen schedules as text for a link, or None if a link cannot hold them.

    A queue and the live optimiser have one schedule by definition, so a link need not hold theirs.
    """
    results = [result for result in chosen.results if result.metrics and result.settings.rule.proves]
    # Times alone do not say which flights were pop-ups.
    if any(result.settings.in_batches for result in results):
        return None
    code = ".".join(_tag(scenario, result.settings) + packed(scenario, result.schedule) for result in results)
    return code if len(code) <= LONGEST_CODE else None


def chosen_by_link(code: str, scenario: Scenario, settings: Settings) -> Chosen | None:
    """Return the schedules that a link holds for this scenario and these settings, if they pass the gate."""
    texts = {part[:_TAG_LENGTH]: part[_TAG_LENGTH:] for part in code.split(".")}
    results = []
    for task in comparison(scenario, settings).values():
        if not task.settings.in_batches and (text := texts.get(_tag(scenario, task.settings))):
            with suppress(InputError):
                results.append(measured(scenario, task.settings, unpacked(scenario, text)))
    valid = tuple(result for result in results if result)
    return Chosen(results=valid, how="link") if valid else None


def _tag(scenario: Scenario, settings: Settings) -> str:
    """Links hold this tag, so its recipe must not change."""
    return hashlib.sha256((scenario.problem_id + settings.model_dump_json()).encode()).hexdigest()[
        :_TAG_LENGTH
    ]
