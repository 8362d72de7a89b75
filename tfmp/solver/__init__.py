"""solve(scenario, settings) → Result, at once or by rolling horizon. docs/solver.md says how."""

from tfmp.solver.run import solve, solve_within
from tfmp.solver.search.loader import warm_up

__all__ = ["solve", "solve_within", "warm_up"]
