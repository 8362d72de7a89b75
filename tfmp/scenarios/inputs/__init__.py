"""The one table of inputs. Flags, keywords, controls, links and sweeps all follow from it.

`entry` says what an entry holds, `traffic`, `depot_terms` and `solver` list them, and `changes` reads and
applies them. A new input is one entry.
"""

from tfmp.scenarios.inputs.changes import INPUTS, apply, differences, find, generated, in_steps_of, value_of
from tfmp.scenarios.inputs.depot_terms import DEPOT_TERMS
from tfmp.scenarios.inputs.entry import Input, Setup
from tfmp.scenarios.inputs.notice import leads_of
from tfmp.scenarios.inputs.solver import SOLVER
from tfmp.scenarios.inputs.traffic import TRAFFIC

__all__ = [
    "DEPOT_TERMS",
    "INPUTS",
    "SOLVER",
    "TRAFFIC",
    "Input",
    "Setup",
    "apply",
    "differences",
    "find",
    "generated",
    "in_steps_of",
    "leads_of",
    "value_of",
]
