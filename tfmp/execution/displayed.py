"""Which schedule is on screen? The dashboard, the briefing and `tfmp briefing` all ask `displayed`.

`comparison` lists the solves behind a page by role: the main run, and those that it is compared with.
Each role shows the first of these that exists:

1. A schedule that the user chose for its settings: by stopping a search, by opening a point of a front,
   by following a link or by giving a result file. Only a longer search that they ask for replaces it.
   A baseline is the exception, because it must be the cheapest schedule known: there a choice only wins ties.
2. The best, under the role's settings, of its search's schedule, the other roles' schedules and the pool of
   schedules that the user has seen or pinned. The search wins ties. A queue or a live run has one
   schedule by definition, so it takes no other, and a rolling run takes none from the pool.
3. Its search's reason why there is no schedule.

The bound is the highest that was proved for the role's own settings. It never comes from the pool.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tfmp.execution.solution_pool import baseline_settings, best_for, better, shared
from tfmp.execution.task import Task
from tfmp.io.packing import packed, unpacked
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.checks.gate import measured

LONGEST_CODE = 2000
_TAG_LENGTH = 6


class Chosen(NamedTuple):
    """A schedule that the user chose for some settings, with a sentence that says how."""

    result: Result
    note: str = ""
    # The search that runs meanwhile, if any. It may raise the bound.
    search: Task | None = None
    # Whether that search may also replace the schedule.
    improvable: bool = False


def comparison(scenario: Scenario, settings: Settings, reference: Scenario | None = None) -> dict[str, Task]:
    """Return the solves behind a page by role, leaving out any that would repeat the main run.

    The `baseline` is optimised with no fairness and no rerouting. `unrouted` has the main run's fairness and
    no rerouting, which tells the two effects apart. `unfrozen` is a live run whose slots are never fixed.
    `reference` has the main settings on another scenario.
    """
    main = settings.effective()
    if not main.rule.optimises:
        main = main.baseline()
    tasks = {"main": Task(scenario, main)}
    if reference is not None:  # It is solved next, since what an edit costs is what its user wants to know.
        tasks["reference"] = Task(reference, main)
    if baseline_settings(main) != main:
        tasks["baseline"] = Task(scenario, baseline_settings(main))
    if main.reroute and main.weight:
        tasks["unrouted"] = Task(scenario, main.replace(reroute=False))
    if main.freeze:
        tasks["unfrozen"] = Task(scenario, main.replace(freeze=0))
    return tasks


def displayed(
    scenario: Scenario,
    searched: Mapping[str, Result],
    chosen: Mapping[str, Chosen],
    pool: Iterable[Result] = (),
    reference: Scenario | None = None,
) -> dict[str, Result]:
    """Return the result of each role, by the order of precedence above.

    `searched` holds each search's best answer so far. Only the main role may come back without a schedule.
    """
    found = {role: result for role, result in searched.items() if role != "reference"}
    first = found | {role: _with_search(choice, found.get(role)) for role, choice in chosen.items()}
    candidates = [*first.values(), *(found[role] for role in chosen if role in found)]
    if all(result.settings.horizon is None for result in first.values()):
        candidates += pool
    shown = {}
    for role, result in first.items():
        is_baseline = result.settings.effective() == baseline_settings(result.settings)
        stays = role in chosen and not is_baseline
        shown[role] = result if stays else best_for(scenario, result, candidates)
    if reference is not None and "reference" in searched and "main" in shown:
        shown["reference"] = best_for(reference, searched["reference"], [shown["main"]])
    return {role: result for role, result in shown.items() if role == "main" or result.metrics}


def _with_search(choice: Chosen, searched: Result | None) -> Result:
    if searched is None:
        return choice.result
    if choice.improvable:
        return better(choice.result, searched.replace(settings=choice.result.settings))
    bounds = [result.bound for result in (choice.result, searched) if result.bound is not None]
    return choice.result.bounded_by(max(bounds)) if bounds and choice.result.metrics else choice.result


def link_code(scenario: Scenario, shown: Sequence[Result], searched: Sequence[Result]) -> str | None:
    """Return the schedules that a link must hold, as text, or None if they do not fit in a link.

    A search repeats exactly, but what a user has chosen or seen does not. So a link holds each schedule in
    `shown` that differs from what the usual searches would give to someone who follows it.
    """
    usual = {result.settings: result.schedule for result in shared(scenario, searched)}
    unusual = [result for result in shown if result.metrics and result.schedule != usual.get(result.settings)]
    # Times alone do not say which flights were pop-ups, or whose slots changed.
    if any(result.settings.in_batches for result in unusual):
        return None
    code = ".".join(_tag(scenario, result.settings) + packed(scenario, result.schedule) for result in unusual)
    return code if len(code) <= LONGEST_CODE else None


def chosen_by_link(code: str, task: Task) -> Chosen | None:
    """Return the schedule that a link holds for this task, if it holds one that passes the gate."""
    scenario, settings, _ = task
    if not code or settings.horizon is not None or settings.method != "auto":
        return None
    text = {part[:_TAG_LENGTH]: part[_TAG_LENGTH:] for part in code.split(".")}.get(_tag(scenario, settings))
    try:
        result = measured(scenario, settings, unpacked(scenario, text)) if text else None
    except InputError:
        return None
    return Chosen(result, "The schedule that the link brought.", task) if result else None


def _tag(scenario: Scenario, settings: Settings) -> str:
    """Links hold this tag, so its recipe must not change."""
    return hashlib.sha256((scenario.problem_id + settings.model_dump_json()).encode()).hexdigest()[
        :_TAG_LENGTH
    ]
