"""The textbook program in the open: to add to, to relax, to solve, and to write for other solvers."""

import gzip
import hashlib
import math
import tempfile
import time
from pathlib import Path
from typing import Literal

import mip

from tfmp.model import Diagnosis, InputError, Result, Scenario, Schedule, Settings
from tfmp.model.base import summary_html
from tfmp.model.checks.gate import checked_result
from tfmp.model.checks.marking import checked_arguments, flight_named, marked, whole_steps
from tfmp.solver.batch import Batch
from tfmp.solver.budget import Budget
from tfmp.solver.diagnosis import diagnose
from tfmp.solver.proof import cbc, textbook
from tfmp.solver.proof.named_model import NamedModel


def program(scenario: Scenario, settings: Settings | None = None) -> "Program":
    """Build the paper's integer program in python-mip, for you to read, add to and solve.

    Args:
        scenario: The flights and their capacities.
        settings: The objective, rerouting and any time limit. The program holds all flights at once, so
            the rule and the horizon do not apply.

    Returns:
        A `Program`, with `model`, `w`, `delay`, `relax` and `solve`.

    Raises:
        InputError: If the scenario has no flights, or would need too many variables.
    """
    return Program(scenario, checked_arguments(scenario, settings))


class Program:
    """The textbook program of a scenario. `model` is a `mip.Model`, which the user may add to."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self._scenario, self._settings = scenario, settings.with_rule("textbook").replace(horizon=None)
        self.model, self._routes = _built(scenario, self._settings)
        self._one = self.model.var_by_name(textbook.ONE)
        self._as_built = self._fingerprint()

    def w(self, flight: str, event: int | str, step: int) -> mip.Var | mip.LinExpr:
        """Return the paper's w, which is 1 if a flight has reached an event of its filed route by a step.

        Event 0 is the take-off, event k is the entry into the route's sector k, and the last, or -1, is the
        landing. A sector's name stands for the first entry into it. Outside the steps at which the event
        can happen, w is an expression that is fixed at 0 or 1.
        """
        events = self._routes_of(flight)[0].events
        sectors = [visit.resource[1] for visit in events[:-1]]
        if event in sectors:
            event = sectors.index(str(event))
        elif isinstance(event, str) or not -len(events) <= whole_steps(event, "the event") < len(events):
            raise InputError(
                f"{events[0].flight} has no event {event!r}. Its events are 0 to {len(sectors)}: "
                f"it enters {', '.join(sectors)}, and then it lands."
            )
        term = events[int(event)].w(whole_steps(step, "the step"))
        return self._one - 1 + term if isinstance(term, int) else term

    def delay(self, flight: str) -> mip.LinExpr:
        """Return a flight's total delay in steps: how much later than it asked it lands."""
        landings = [route.events[-1] for route in self._routes_of(flight)]
        delay = mip.xsum((t - event.due) * event.at(t) for event in landings for t in event.steps)
        return delay + self._one - 1  # Even with no room to wait, it then holds a variable.

    def relax(self) -> float:
        """Return the value of the linear relaxation, or infinity if even that has no solution.

        Each variable's `x` then holds its value, which may be a fraction.
        """
        self.model.lp_method = mip.LP_Method.DUAL  # CBC's own choice can be wrong in the fifth digit.
        with cbc.silenced():
            status = self.model.optimize(relax=True)
        if status == mip.OptimizationStatus.INFEASIBLE:
            return math.inf
        if status != mip.OptimizationStatus.OPTIMAL:
            raise InputError(_UNBOUNDED)
        return float(self.model.objective_value)

    def solve(self) -> Result:
        """Solve the program as it now stands, and return its schedule, checked like any other.

        The result's `objective` is that of the settings, and `model.objective_value` is that of your own
        objective. Only a program that was not changed gives a bound, and so can be `optimal`.

        Raises:
            InputError: If a change lets the program break a rule of the scenario, or fall without limit.
        """
        began, scenario, settings = time.monotonic(), self._scenario, self._settings
        changed = self._fingerprint() != self._as_built
        budget = Budget(began + (settings.time_limit or math.inf))
        answer = cbc.solve_integer(self.model, budget)
        proved = answer.bound == math.inf
        if self.model.status == mip.OptimizationStatus.UNBOUNDED:
            raise InputError(_UNBOUNDED)
        if answer.found and changed:
            result = marked(scenario, settings, self._schedule(), "program")
        elif answer.found:
            result = checked_result(scenario, settings, self._schedule(), max(0, answer.bound))
        else:
            result = Result(
                settings=settings,
                status="infeasible" if proved else "unknown",
                diagnosis=Diagnosis(message=_TOO_STRICT if proved else _TOO_SLOW)
                if changed
                else diagnose(scenario, settings, proved, budget),
                own="program" if changed else None,
            )
        return result.replace(seconds=time.monotonic() - began, problem_id=scenario.problem_id)

    def _repr_html_(self) -> str:
        """Return its size, for Jupyter."""
        model = self.model
        sizes = {"Variables": model.num_cols, "Binary": model.num_int, "Constraints": model.num_rows}
        facts = {name: f"{size:,}" for name, size in sizes.items()}
        return summary_html(f"The integer program of {self._scenario.name}", facts)

    def _routes_of(self, name: str) -> list[textbook.Route]:
        flight = flight_named(self._scenario, name)
        return [route for route in self._routes if route.request.flight is flight]

    def _schedule(self) -> Schedule:
        events = (event for route in self._routes for event in route.events)
        if any(1e-4 < w.x < 1 - 1e-4 for event in events for w in event.by if not isinstance(w, int)):
            raise InputError(
                "the answer flies fractions of drones, so it is no schedule; keep every w binary"
            )
        schedule = textbook.schedule_of(self._routes)
        for name in self._scenario.by_id.keys() - schedule.keys():
            raise InputError(f"the changed program lets {name} stay on the ground for good")
        return schedule

    def _fingerprint(self) -> tuple[object, ...]:
        """Return something that differs after any change that could alter the optimum."""
        model = self.model
        special = model.has_special_constraints, model.cuts_generator, model.lazy_constrs_generator
        content = hashlib.sha256(_file(model, "mps")).digest()
        return content, model.sense, model.objective_const, model.cutoff, *special


_UNBOUNDED = "the objective can fall without limit; give each variable that you added a bound"
_TOO_STRICT = "No schedule keeps every constraint of the changed program. Loosen one that you added."
_TOO_SLOW = "No schedule of the changed program was found in time. Allow a longer time limit."


def program_file(scenario: Scenario, settings: Settings, kind: Literal["lp", "mps"]) -> bytes:
    """Return the program of all flights, whatever the horizon. Its optimum is that of an optimal result."""
    return _file(_built(scenario, settings)[0], kind)


def _built(scenario: Scenario, settings: Settings) -> tuple[NamedModel, list[textbook.Route]]:
    if not scenario.flights:
        raise InputError("a scenario with no flights has no integer program")
    return textbook.build(Batch.whole(scenario, settings))


def _file(model: mip.Model, kind: Literal["lp", "mps"]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        with cbc.silenced():
            model.write(str(Path(folder, f"tfmp.{kind}")))
        # CBC may add to the name, and may compress.
        written = next(Path(folder).iterdir())
        return gzip.decompress(written.read_bytes()) if written.suffix == ".gz" else written.read_bytes()
