"""What one visitor is shown for a setting: its search's schedule, or a better one that they have met.

Searches repeat exactly, but what a visitor has met does not. So a link carries each schedule that is not
the one that a newcomer would get.
"""

import contextlib
import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence

from tfmp.execution.solution_pool import Candidates, baseline_settings, best_for, shared
from tfmp.io.packing import packed, unpacked
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.gate import measured

LONGEST_CODE = 2000
_TAG = 6


def compared(settings: Settings) -> dict[str, Settings]:
    """What a page solves, by role. `unrouted` tells the effect of rerouting from that of fairness."""
    main = settings.effective()
    if not main.rule.proves:
        main = main.baseline()
    roles = {"main": main, "baseline": baseline_settings(main)}
    if main.reroute and main.weight:
        roles["unrouted"] = main.replace(reroute=False)
    return {role: wanted for role, wanted in roles.items() if role == "main" or wanted != main}


class Standings:
    """The finished schedules that a visitor has met, and those that their link brought."""

    def __init__(self, code: str = "") -> None:
        self.met = Candidates(most=40, most_flights=20_000)
        self._unread = {part[:_TAG]: part[_TAG:] for part in code.split(".")}
        self._sent: dict[str, Result] = {}

    def sent(self, scenario: Scenario, settings: Settings) -> Result | None:
        """The link's schedule for these settings, if it brought one and that keeps every rule."""
        tag = _tag(scenario, settings)
        if (text := self._unread.pop(tag, None)) and settings.horizon is None and settings.method == "auto":
            with contextlib.suppress(InputError):
                if result := measured(scenario, settings, unpacked(scenario, text)):
                    self._sent[tag] = result
        return self._sent.get(tag)

    def settle(
        self,
        scenario: Scenario,
        own: Mapping[str, Result],
        chosen: Collection[str],
        more: Iterable[Result] = (),
    ) -> dict[str, Result]:
        """Each role takes the best schedule at hand. One that was `chosen` stays, unless it is a baseline."""
        others = list(own.values())
        if all(result.settings.horizon is None for result in others):  # No link could carry a rolling run.
            others += [*self.met.of(scenario), *more]
        return {
            role: result
            if role in chosen and result.settings != baseline_settings(result.settings)
            else best_for(scenario, result, others)
            for role, result in own.items()
        }


def link_code(scenario: Scenario, shown: Sequence[Result], searched: Sequence[Result]) -> str | None:
    """Those `shown` that the usual searches do not give. None if a link cannot carry them."""
    usual = {result.settings: result.schedule for result in shared(scenario, searched)}
    odd = [result for result in shown if result.metrics and result.schedule != usual.get(result.settings)]
    code = ".".join(_tag(scenario, result.settings) + packed(scenario, result.schedule) for result in odd)
    return None if len(code) > LONGEST_CODE or any(result.settings.horizon for result in odd) else code


def _tag(scenario: Scenario, settings: Settings) -> str:
    return hashlib.sha256((scenario.problem_id + settings.model_dump_json()).encode()).hexdigest()[:_TAG]
