"""The inner loops of the search.

This is plain Python that Numba can compile (see `compiled`), and it gives the same answers either way.
The loops allocate nothing: all their memory is in the tuples of arrays that they are given.
"""

from tfmp.solver.search.kernel.insertion import complete
from tfmp.solver.search.kernel.quick import LONGEST_STAY
from tfmp.solver.search.kernel.replanning import Replan, replan
from tfmp.solver.search.kernel.ruin import anneal
from tfmp.solver.search.kernel.state import Moves, State, new_state

__all__ = ["LONGEST_STAY", "Moves", "Replan", "State", "anneal", "complete", "new_state", "replan"]
