"""The incumbent of a search is its best schedule so far, kept here with the best lower bound."""

import math
import threading
from collections.abc import Callable

from tfmp.model.result import is_proved
from tfmp.solver.network import Solution
from tfmp.solver.tuning import TUNING


class Incumbent:
    """The best schedule and bound so far. Threads may share it, and the listener hears of each change."""

    def __init__(self, best: Solution, bound: float, listener: Callable[[Solution, float], None]) -> None:
        self.best, self.bound, self._listener = best, bound, listener
        self._lock = threading.Lock()

    def keep(self, solution: Solution, bound: float = -math.inf) -> None:
        """Take whichever of these is better than what is known."""
        with self._lock:
            better = (not solution.whole, solution.cost) < (not self.best.whole, self.best.cost - 1e-9)
            if better or bound > self.bound:
                self.best, self.bound = solution if better else self.best, max(self.bound, bound)
                self._listener(self.best, self.bound)

    def prove(self, bound: float) -> None:
        """Take this bound if it is better."""
        self.keep(self.best, bound)

    @property
    def far_from_proof(self) -> bool:
        """Return whether the bound is too far off to guide the search for a good schedule."""
        return self.bound < TUNING.rounds.useful_bound * self.best.cost

    @property
    def settled(self) -> bool:
        """Return whether the schedule is proved optimal, or it is proved that there is none."""
        return is_proved(self.best.cost, self.bound) if self.best.whole else self.bound == math.inf
