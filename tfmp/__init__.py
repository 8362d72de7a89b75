"""Fair and efficient drone traffic flow management. The names in `__all__` are the API that we keep."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tfmp.importers.api import import_files
    from tfmp.importers.input_files import generate
    from tfmp.io.documents import read_result, read_scenario, write_result, write_scenario
    from tfmp.model import (
        Capacity,
        CapacityChange,
        Flight,
        InputError,
        NoScheduleError,
        Result,
        RouteOption,
        Scenario,
        Separation,
        Settings,
    )
    from tfmp.model.checks.marking import evaluate
    from tfmp.model.version import __version__ as __version__
    from tfmp.plots.api import plot_delays, plot_front, plot_map, plot_study
    from tfmp.scenarios.generator import toulouse
    from tfmp.scenarios.puzzles import example
    from tfmp.solver import solve
    from tfmp.solver.own_order import serve
    from tfmp.solver.program import program
    from tfmp.studies.api import compare_rules, find_capacity, stress_test, what_if
    from tfmp.studies.paper.reproduction import reproduce
    from tfmp.studies.pareto import pareto
    from tfmp.studies.popups import popup_experiment

__all__ = [
    "Capacity",
    "CapacityChange",
    "Flight",
    "InputError",
    "NoScheduleError",
    "Result",
    "RouteOption",
    "Scenario",
    "Separation",
    "Settings",
    "compare_rules",
    "evaluate",
    "example",
    "find_capacity",
    "generate",
    "import_files",
    "pareto",
    "plot_delays",
    "plot_front",
    "plot_map",
    "plot_study",
    "popup_experiment",
    "program",
    "read_result",
    "read_scenario",
    "reproduce",
    "serve",
    "solve",
    "stress_test",
    "toulouse",
    "what_if",
    "write_result",
    "write_scenario",
]

# Each is loaded on first use, so that the web server opens its port early and never loads CBC.
_MODULES = {
    **dict.fromkeys((name for name in __all__ if name[0].isupper()), "tfmp.model"),
    **dict.fromkeys(("read_result", "read_scenario", "write_result", "write_scenario"), "tfmp.io.documents"),
    "__version__": "tfmp.model.version",
    "toulouse": "tfmp.scenarios.generator",
    "generate": "tfmp.importers.input_files",
    "import_files": "tfmp.importers.api",
    "solve": "tfmp.solver",
    "example": "tfmp.scenarios.puzzles",
    "evaluate": "tfmp.model.checks.marking",
    "serve": "tfmp.solver.own_order",
    "program": "tfmp.solver.program",
    "pareto": "tfmp.studies.pareto",
    "popup_experiment": "tfmp.studies.popups",
    "compare_rules": "tfmp.studies.api",
    "find_capacity": "tfmp.studies.api",
    "stress_test": "tfmp.studies.api",
    "what_if": "tfmp.studies.api",
    "reproduce": "tfmp.studies.paper.reproduction",
    **dict.fromkeys(("plot_delays", "plot_front", "plot_map", "plot_study"), "tfmp.plots.api"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tfmp' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
