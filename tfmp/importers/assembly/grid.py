"""Lay a grid over flights, anywhere on Earth."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.airspace.reframing import widened
from tfmp.importers import limits
from tfmp.importers.assembly.timeline import Flights
from tfmp.importers.flights.traffic import FlightRequest
from tfmp.importers.notes import Notes, Omission
from tfmp.importers.options import USUAL_CELL, USUAL_LAYER, ImportOptions
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.values.coordinates import legs
from tfmp.model import Grid, InputError
from tfmp.scenarios.places import best_known_town

# Cells left round the flights for detours.
MARGIN = 2
_FINEST_CELL = 200
# Flights too far off for the grid are slips if they are no more than this share; else the grid is too fine.
_STRAY_SHARE = 0.2
_REGION_METRES = 100_000


def lay_grid(flights: Flights, options: ImportOptions, notes: Notes) -> tuple[Grid, Flights]:
    """Return the smallest grid with a margin that holds the flights, and those that it holds."""
    points = np.concatenate([request.points for _, request in flights])
    latitude, longitude = points[points[:, 0].argsort()[len(points) // 2]].tolist()
    probe = Grid(latitude=latitude, longitude=longitude, columns=1, rows=1, layers=1, cell_metres=1e-6)
    metres = np.column_stack(to_metres(probe, *points.T))
    cell, layer, extent = (
        options.cell_size or USUAL_CELL,
        options.layer_height or USUAL_LAYER,
        np.ptp(metres, axis=0),
    )
    if not options.cell_size and (finer := _mission_cell(flights, extent.max(), options.step)) < cell:
        cell = finer
        notes.assume(
            f"a sector is {cell:g} m wide, about what the missions fly in one step", Remedy("cell_size")
        )
    most = min((limits.GRID_CELLS - 2 * MARGIN - 1) * cell, limits.GRID_METRES)
    if not extent.max() <= most:
        name, farthest, kept = _without_strays(flights, metres, most, notes)
        if kept:
            return lay_grid(kept, options, notes)
        wider = round_up(min(extent.max(), limits.GRID_METRES) / 50)
        higher = round_up(_top(flights) / 10) if _top(flights) > 20 * layer else layer
        # Only times can vouch for so long a flight.
        if options.cell_size or farthest.seconds is None or not extent.max() <= limits.GRID_METRES:
            remedies = [Remedy("cell_size", f"{wider:.0f}", purpose="if that is right")]
            remedies += [Remedy("layer_height", f"{higher:.0f}")] if higher != layer else []
            remedies += (
                [Remedy("battery", "0")] if options.battery is None and not farthest.follows_path else []
            )
            raise _too_wide(f"{name}: {farthest.place}", extent.tolist(), cell, remedies)
        cell, layer = wider, options.layer_height or higher
        notes.assume(
            f"the flights span {extent.max() / 1000:,.0f} km, so a sector is {cell / 1000:g} km wide and "
            f"{layer:,g} m high",
            Remedy("cell_size"),
            Remedy("layer_height"),
        )
    # The projection bends about its centre, so the extent is measured again from the final one.
    centre = (metres.min(axis=0) + metres.max(axis=0)) / 2
    latitude, longitude = (round(float(degrees), 4) for degrees in to_degrees(probe, *centre))
    probe = probe.replace(latitude=latitude, longitude=longitude)
    columns, rows = (
        math.ceil(2 * np.abs(axis).max() / cell + 1e-6) + 2 * MARGIN for axis in to_metres(probe, *points.T)
    )
    return layered(probe.replace(columns=columns, rows=rows, cell_metres=cell), flights, layer), flights


def fit_grid(grid: Grid, flights: Flights, options: ImportOptions, notes: Notes) -> tuple[Grid, Flights]:
    """Return another scenario's grid, grown by whole cells if need be, and the flights that it holds."""
    layer = options.layer_height or grid.layer_metres
    sized = options.model_copy(update={"cell_size": grid.cell_metres, "layer_height": layer})
    own, flights = lay_grid(flights, sized, notes)
    if (beyond := float(_metres_beyond(grid, flights).max())) > 0:
        grown = widened(grid, math.ceil(min(beyond, limits.GRID_METRES) / grid.cell_metres) + MARGIN)
        if not _metres_beyond(grown, flights).max() <= 0:
            raise RefusalError(
                f"the flights, near {best_known_town(own.latitude, own.longitude)[0]}, lie too far from the "
                f"map near {best_known_town(grid.latitude, grid.longitude)[0]} to share its grid",
                Remedy("map_of"),
            )
        grid = grown
    layers = max(own.layers, grid.layers) if layer == grid.layer_metres else own.layers
    return grid.replace(layers=layers, layer_metres=layer), flights


def lie_on(grid: Grid, flights: Flights) -> bool:
    """Return whether at least half of the flights' points are on a map."""
    return bool((_metres_beyond(grid, flights) <= 0).mean() >= 0.5)


def _metres_beyond(grid: Grid, flights: Flights) -> np.ndarray:
    """Return how far each point of the flights lies past the map's edge; 0 or less if it is on the map."""
    points, half = np.concatenate([request.points for _, request in flights]), np.array(grid.size) / 2
    return (np.abs(np.column_stack(to_metres(grid, *points.T)) - half) - half).max(axis=1)


def _mission_cell(flights: Flights, extent: float, step: float) -> float:
    """Return a cell size that suits missions, which are often too short and slow for the usual one."""
    if not all(request.planned for _, request in flights):
        return USUAL_CELL
    speeds = [legs(r.points).sum() / r.seconds[-1] for _, r in flights if r.seconds is not None]
    return round_up(max(float(np.median(speeds)) * step, _FINEST_CELL, min(extent, limits.GRID_METRES) / 50))


def _without_strays(
    flights: Flights, metres: np.ndarray, most: float, notes: Notes
) -> tuple[str, FlightRequest, Flights]:
    """Return the farthest flight with its file, and the flights that are left; none if they are no strays."""
    starts = list(accumulate((len(request.points) for _, request in flights), initial=0))[:-1]
    # Distances count from a flight of the busiest region.
    _, firsts, counts = np.unique(
        metres[starts] // _REGION_METRES, axis=0, return_index=True, return_counts=True
    )
    busiest = int(firsts[np.lexsort((firsts, -counts))[0]])
    away = np.hypot(*(metres - metres[starts[busiest]]).T)
    distances = np.maximum.reduceat(away, starts)
    strays, elsewhere = ~(distances <= most / 2), np.minimum.reduceat(away, starts) > most / 2
    # Strays stand well apart from the rest; traffic that merely spreads wide does not.
    if (
        not 0 < strays.mean() < 1
        or (strays & ~elsewhere).mean() > _STRAY_SHARE
        or distances[strays].min() < 3 * distances[~strays].max()
    ):
        return *flights[int(distances.argmax())], []
    if elsewhere.any():
        here, there = (
            best_known_town(*flights[k][1].points[0])[0] for k in (busiest, int(elsewhere.argmax()))
        )
        notes.warn(
            f"the flights lie in two places or more, too far apart for one map: the {(~strays).sum():,} near "
            f"{here} are kept, and not the {elsewhere.sum():,} elsewhere, as near {there}. To study another "
            "place, put its flights in a file of their own"
        )
    for k in np.flatnonzero(strays):
        name, request = flights[k]
        reason = f"it reaches {distances[k] / 1000:,.0f} km from the other flights, too far for one grid"
        notes.left_out.append(Omission(name, request.place, request.id, reason, "elsewhere"))
    return name, request, [flight for flight, stray in zip(flights, strays) if not stray]


def _too_wide(where: str, extent: Sequence[float], cell: float, remedies: list[Remedy]) -> InputError:
    span = f"{where}: the flights span {extent[0] / 1000:,.0f} km by {extent[1] / 1000:,.0f} km, more than"
    if not max(extent) <= limits.GRID_METRES:
        return InputError(f"{span} the limit of {limits.GRID_METRES // 1000:,} km; check this position")
    return RefusalError(f"{span} the limit of {limits.GRID_CELLS} cells of {cell:g} m a side", *remedies)


def layered(grid: Grid, flights: Flights, metres: float) -> Grid:
    """Return the grid with layers of this height: one more than the flights use, for rerouting."""
    top = _top(flights)
    layers = int(top // metres) + 2
    if layers > limits.GRID_LAYERS:
        raise RefusalError(
            f"the flights reach {top:,.0f} m, more than the limit of {limits.GRID_LAYERS:,} layers of "
            f"{metres:g} m",
            Remedy("layer_height", f"{round_up(top / 10):.0f}", purpose="for thicker layers"),
        )
    return grid.replace(layers=layers, layer_metres=metres)


def _top(flights: Flights) -> float:
    return max(r.height if r.heights is None else float(r.heights.max()) for _, r in flights)


def round_up(value: float) -> float:
    """Return the next of 1, 2, 5, 10, 20 and so on."""
    power = 10 ** math.floor(math.log10(max(value, 1)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= value)
