"""The problem and its answers as immutable data, with cost, fairness and feasibility. No solver, no I/O."""

from tfmp.model.base import InputError, NoScheduleError
from tfmp.model.geometry import District, Geometry, Grid, Place, Zone
from tfmp.model.left_out import Cause, LeftOut
from tfmp.model.result import Diagnosis, FlightResult, Metrics, Result
from tfmp.model.scenario import Capacity, CapacityChange, Flight, Resource, RouteOption, Scenario, Separation
from tfmp.model.schedule import Plan, Schedule
from tfmp.model.settings import Settings
from tfmp.model.source import Source

__all__ = [
    "Capacity",
    "CapacityChange",
    "Cause",
    "Diagnosis",
    "District",
    "Flight",
    "FlightResult",
    "Geometry",
    "Grid",
    "InputError",
    "LeftOut",
    "Metrics",
    "NoScheduleError",
    "Place",
    "Plan",
    "Resource",
    "Result",
    "RouteOption",
    "Scenario",
    "Schedule",
    "Separation",
    "Settings",
    "Source",
    "Zone",
]
