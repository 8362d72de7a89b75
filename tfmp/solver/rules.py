"""The function of each rule in `model.rules.RULES`. Each schedules one batch, and has the same signature."""

import pkgutil
from collections.abc import Callable
from typing import NamedTuple

from tfmp.model import Schedule
from tfmp.model.schedule import filing_turn
from tfmp.solver import auto, fitting, queueing
from tfmp.solver.batch import Batch, Outcome
from tfmp.solver.budget import Budget
from tfmp.solver.proof import textbook
from tfmp.solver.proof.relaxation import WarmStart


class Hints(NamedTuple):
    """What an earlier solve found. A rule is free to ignore it."""

    # A valid schedule to improve on.
    start: Schedule | None = None
    # The prices and paths of an earlier relaxation.
    warm_start: WarmStart | None = None


NO_HINTS = Hints()
RuleFunction = Callable[[Batch, Budget, Hints], Outcome]


def solve_batch(batch: Batch, budget: Budget, hints: Hints = NO_HINTS) -> Outcome:
    """Schedule a batch with the function of its rule. The outcome has a bound if the rule gives one."""
    rule = batch.settings.rule
    try:
        function: RuleFunction = pkgutil.resolve_name(rule.function)
    except (AttributeError, ImportError, ValueError) as error:
        raise NotImplementedError(
            f"The rule “{rule.name}” names the function {rule.function!r}, which cannot be found."
        ) from error
    return function(batch, budget, hints)


def first_filed(batch: Batch, budget: Budget, hints: Hints) -> Outcome:
    """Serve the flights in order of priority and then of filing, with no maximum delay."""
    window = batch.settings.booking_window
    return Outcome(queueing.serve(batch, budget, lambda flight: filing_turn(flight, window)))


def first_come(batch: Batch, budget: Budget, hints: Hints) -> Outcome:
    """Serve the flights in order of departure, within the maximum delay."""
    return Outcome(fitting.fit(batch.with_settings(fairness="none"), budget))


def textbook_program(batch: Batch, budget: Budget, hints: Hints) -> Outcome:
    """Give the paper's integer program to CBC."""
    return textbook.optimise(batch, budget)


def optimise(batch: Batch, budget: Budget, hints: Hints) -> Outcome:
    """Search for the cheapest schedule, and bound its cost from below."""
    start = hints.start
    if start is None and batch.settings.reroute and any(r.flight.alternatives for r in batch.requests):
        # Starting from the answer on the filed routes makes sure that rerouting never loses.
        filed_only = Budget(
            budget.part(0.4).deadline, budget.stopped, lambda found: budget.report(Outcome(found.schedule))
        )
        start = auto.optimise(batch.with_settings(reroute=False), filed_only).schedule
    return auto.optimise(batch, budget, start, hints.warm_start)
