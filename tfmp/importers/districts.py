"""A city's districts from a map file: their outlines, their names and their populations."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.analysis.sentences.wording import count
from tfmp.importers.contents import open_sources
from tfmp.importers.district_columns import TECHNICAL, name_fits, population_fits, year_counted
from tfmp.importers.flights.rows import PlaceList
from tfmp.importers.notes import Notes, listed, some_of
from tfmp.importers.remedies import RefusalError, Remedy
from tfmp.importers.sources.file import Area, Source
from tfmp.importers.sources.maps.features import coordinates
from tfmp.importers.sources.text import is_utf8
from tfmp.importers.values.cells import as_text, clean, is_number, number, words
from tfmp.importers.values.choosing import choose
from tfmp.importers.values.coordinates import EARTH, unproject
from tfmp.importers.values.numbers import ungrouped
from tfmp.io.files import read_bytes
from tfmp.model import District, Geometry, Grid, InputError, Scenario
from tfmp.scenarios.districts import outlines, polygons_of, reclaimed, residents_in_words
from tfmp.scenarios.places import best_known_town

MOST_DISTRICTS = 2_000
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Outlines are simplified to this share of a sector's side: 5 m for sectors of 1 km.
_DETAIL = 1 / 200
# An outline lies within another, or is made up of others, if this share of it does or is.
_NEARLY_ALL = 0.9
_FITS = {"name": name_fits, "population": population_fits}


@dataclass(frozen=True)
class DistrictFile:
    """A file's outlines, each with its row of properties. They are in degrees, or in the metres of `grid`."""

    name: str
    shapes: list[shapely.Geometry]
    rows: list[dict[str, Any]]
    notes: Notes
    grid: Grid | None = None

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """Return, as text, each property that some outline has a value for."""
        keys = dict.fromkeys(key for row in self.rows for key in row)
        texts = {key: [_text(row.get(key)) for row in self.rows] for key in keys}
        return {key: cells for key, cells in texts.items() if any(cells)}

    def column_for(self, role: str, notes: Notes) -> str | None:
        """Return the column that clearly holds the 'name' or the 'population'; otherwise ask."""
        fit = choose(role, _FITS[role](self.columns), notes, "district_column", decisive=role == "population")
        return fit.column if fit else None

    def places(self) -> PlaceList:
        """Return a point within each outline, to be found by a name or a code. Larger outlines come first."""
        order = np.argsort(-shapely.area(self.shapes), kind="stable").tolist()
        fits = sorted(name_fits(self.columns), key=lambda fit: fit.rank)
        keys = {fit.column: [fit.cells[k] for k in order] for fit in fits if year_counted(fit.column) is None}
        labels = next((keys.get(fit.column) for fit in fits if not fit.weak), None)
        points = shapely.get_coordinates(shapely.point_on_surface(self.shapes))
        return PlaceList(Path(self.name).name, keys, labels, points[order, ::-1])

    def on(self, grid: Grid) -> "DistrictFile":
        """Return the outlines that touch a grid, without those that only gather others."""
        frame, kept, notes = shapely.box(0, 0, *grid.size), {}, Notes(self.name)
        latitudes, _ = to_degrees(grid, *shapely.get_coordinates(frame.buffer(max(grid.size) / 10)).T)
        for k, shape in enumerate(self.shapes):
            if shape.bounds[1] < latitudes.max() and shape.bounds[3] > latitudes.min():
                metres = shapely.transform(shape, lambda x, y: to_metres(grid, y, x), interleaved=False)
                outline = shapely.make_valid(metres, method="structure", keep_collapsed=False)
                if (outline & frame).area >= 1:
                    kept[k] = outline.simplify(_DETAIL * grid.cell_metres)
        if not kept:
            raise InputError(f"{self.name}: {_elsewhere(self.shapes[0], grid)}")
        notes.add(self.notes)
        if outside := len(self.shapes) - len(kept):
            notes.assume(f"left out: {count(outside, 'outline')} off the map")
        shares = _shares_of_others(kept, frame)
        if wholes := [k for k in shares if shares[k] >= _NEARLY_ALL]:
            notes.warn(
                f"left out for being made up of smaller outlines, which are kept: {self._named(wholes)}"
            )
        if holders := [k for k in shares if shares[k] < _NEARLY_ALL]:
            notes.warn(f"other outlines lie within {self._named(holders)}, so residents may be counted twice")
        rows = [k for k in kept if k not in wholes]
        return DistrictFile(self.name, [kept[k] for k in rows], [self.rows[k] for k in rows], notes, grid)

    def read(self, columns: Mapping[str, str | None]) -> tuple[list[District], Notes]:
        """Return the districts and how they were read. `columns` may give `name` or `population`."""
        notes = Notes(self.name)
        chosen = {role: self._column_called(column, role) for role, column in columns.items()}
        chosen |= {role: self.column_for(role, notes) for role in _FITS if role not in chosen}
        if (names := chosen["name"]) is None:
            has = "" if self.columns else "; it has no columns"
            raise notes.refusal(f"{self.name}: its outlines have no names that are recognised{has}")
        counts = self._counts(chosen["population"], notes)
        groups: dict[str, list[int]] = defaultdict(list)
        for k, text in enumerate(self.columns[names]):
            name = f"{clean(names).capitalize()} {text}" if text.isdigit() else text
            groups[name[:200] or f"Unnamed outline {k + 1}"].append(k)
        if len(groups) > MOST_DISTRICTS:
            raise InputError(
                f"{self.name}: {len(groups):,} districts touch the map, which is past the limit of "
                f"{MOST_DISTRICTS:,}; use larger districts or a smaller area"
            )
        shapes = [shapely.union_all([self.shapes[k] for k in rows]) for rows in groups.values()]
        found = [
            District(
                name=name, polygons=polygons_of(shape), population=self._total(name, rows, counts, notes)
            )
            for (name, rows), shape in zip(groups.items(), shapes)
        ]
        self._sum_up(found, names, chosen["population"], notes)
        if not self.notes.warnings and shapely.area(shapes).sum() > 1.1 * shapely.union_all(shapes).area:
            notes.warn("the outlines overlap, so what lies in two of them is counted for both")
        notes.add(self.notes)
        return found, notes

    def _sum_up(self, found: list[District], names: str, population: str | None, notes: Notes) -> None:
        assert self.grid
        geometry = Geometry(grid=self.grid, districts=tuple(found))
        residents = f"{residents_in_words(geometry)} from {population!r}" if population else "no populations"
        notes.assume(f"{count(len(found), 'district')} on the map, with names from {names!r} and {residents}")
        if len(found) < len(self.rows):
            notes.assume("outlines of one name are joined into one district")
        if population and (unknown := [d.name for d in found if d.population is None]):
            notes.assume(f"no population is given for {listed(unknown)}, so no resident is counted there")
        if newer := list(reclaimed(geometry)):
            notes.assume(f"our shoreline has water at {listed(newer)}, but people live there, so it is land")

    def _column_called(self, typed: str | None, role: str) -> str | None:
        if role not in _FITS:
            fault = f"the role should be name or population, not {role[:40]!r}"
            raise RefusalError(fault, Remedy("district_column"))
        if typed is None or typed in self.columns:
            return typed
        column = next((column for column in self.columns if words(column) == words(typed)), None)
        if column is None and typed.lower() != "none":
            raise InputError(f"{self.name}: has no column {typed[:40]!r}; it has {listed(self.columns, 20)}")
        return column

    def _counts(self, column: str | None, notes: Notes) -> list[float | None]:
        """Read a column as numbers of people. As text, '12,345' and '12.345' are both thousands."""
        if column is None:
            return [None] * len(self.rows)
        written = self.columns[column]
        typed = [text if isinstance(row.get(column), str) else "" for row, text in zip(self.rows, written)]
        texts = (whole or text for whole, text in zip(ungrouped(typed, None, repr(column), notes), written))
        counts = [number(text) if is_number(text) and 0 <= number(text) <= 2e9 else None for text in texts]
        if not any(counts):
            raise InputError(f"{self.name}: the column {column!r} holds no numbers of residents")
        return counts

    def _total(self, name: str, rows: list[int], counts: list[float | None], notes: Notes) -> float | None:
        """Sum the populations of a district's outlines, unless they are pieces that repeat one record."""
        known = [amount for k in rows if (amount := counts[k]) is not None]
        if len(known) < 2 or len(set(known)) > 1 or not known[0]:
            return sum(known) if known else None
        telling = (cells for key, cells in self.columns.items() if not TECHNICAL.search(" ".join(words(key))))
        apart = any(len({cells[k] for k in rows}) > 1 for cells in telling)
        how = "they are added up, as other columns tell them apart" if apart else "they are counted once"
        notes.warn(f"the {len(known)} outlines of {name!r} each have {known[0]:,.0f} residents; {how}")
        return sum(known) if apart else known[0]

    def _named(self, rows: list[int]) -> str:
        """Name some outlines by their own properties, as each layer of a file has its own columns."""
        fits = sorted(name_fits(self.columns), key=lambda fit: fit.rank)
        return listed(next((fit.cells[k] for fit in fits if fit.cells[k]), f"outline {k + 1}") for k in rows)


def _text(value: Any) -> str:
    return "" if isinstance(value, list | dict) else clean(as_text(value))


def _shares_of_others(by_row: dict[int, shapely.Geometry], frame: shapely.Geometry) -> dict[int, float]:
    """Return, for each outline that holds others, the share of its part of the map that they cover."""
    keys, shapes = list(by_row), np.array(list(by_row.values()))
    areas, held = shapely.area(shapes), defaultdict(list)
    for inner, outer in shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within").T.tolist():
        smaller = (areas[inner], inner) < (areas[outer], outer)
        if smaller and (shapes[inner] & shapes[outer]).area >= _NEARLY_ALL * areas[inner]:
            held[outer].append(shapes[inner])
    seen = {k: shapes[k] & frame for k in held}
    return {keys[k]: (shapely.union_all(held[k]) & seen[k]).area / (seen[k].area or 1) for k in held}


def places_of_map(geometry: Geometry | None) -> list[PlaceList]:
    """Return the districts of a scenario's map as places that trips may name, if it has any."""
    if not (geometry and (shapes := outlines(geometry))):
        return []
    east, north = shapely.get_coordinates(shapely.point_on_surface(list(shapes.values()))).T
    points = np.column_stack(to_degrees(geometry.grid, east, north))
    return [PlaceList("the map's districts", {"name": list(shapes)}, list(shapes), points)]


def with_districts(
    scenario: Scenario, file: DistrictFile, columns: Mapping[str, str | None]
) -> tuple[Scenario, Notes]:
    """Return a scenario with a file's districts on its map, and how they were read."""
    if (geometry := scenario.geometry) is None:
        raise InputError(f"{file.name}: the flights have no positions, so there is no map to lay it over")
    found, notes = file.on(geometry.grid).read(columns)
    geometry = geometry.replace(districts=found)
    return scenario.replace(geometry=geometry, notes=(*scenario.notes, *notes.for_readers())), notes


def read_districts(
    path: str | Path, grid: Grid, columns: Mapping[str, str], encoding: str | None = None
) -> tuple[list[District], list[str]]:
    """Return the districts of a file on disk, and remarks as the command line words them."""
    found, notes = districts_on_disk(path, encoding).on(grid).read(columns)
    return found, notes.assumptions


def districts_on_disk(path: str | Path, encoding: str | None = None) -> DistrictFile:
    """Open a map file, with the other parts of a shapefile that lie beside it."""
    path = Path(path)
    files = {str(path): read_bytes(path)}
    if path.suffix.lower() == ".shp":
        beside = (other for other in path.parent.iterdir() if other.stem == path.stem)
        files |= {
            str(other): read_bytes(other) for other in beside if other.suffix.lower() in SHAPEFILE_PARTS
        }
    return open_districts(files, encoding)


def open_districts(files: Mapping[str, bytes], encoding: str | None = None) -> DistrictFile:
    """Open one map file, or the parts of one shapefile. A code page is not meant for valid UTF-8."""
    name, data = next(iter(files.items()))
    if len(files) > 1:
        name, data = _zipped(files)
    return districts_in(open_sources(data, name, None if is_utf8(data) else encoding), name)


def districts_in(sources: Sequence[Source], name: str) -> DistrictFile:
    """Return the outlines of a parsed file."""
    areas = [
        area for source in sources for area in (*source.areas, *(a for a, _ in source.outlines.values()))
    ]
    shapes, notes = [_in_degrees(area, name) for area in areas], Notes(name)
    if not (readable := [k for k, shape in enumerate(shapes) if not shape.is_empty]):
        raise InputError(
            f"{name}: holds no outlines; districts need polygons, as GeoJSON, a shapefile or a GeoPackage"
        )
    faulty = [area.place for area, shape in zip(areas, shapes) if shape.is_empty]
    for source in sources:
        faulty += [omission.place or omission.file for omission in source.notes.left_out]
        for remark in source.notes.assumed:
            notes.assume(remark.text, *remark.remedies)
    if faulty:
        notes.assume(f"left out for having no usable outline: {some_of(faulty, 5)}")
    return DistrictFile(name, [shapes[k] for k in readable], [areas[k].properties for k in readable], notes)


def _zipped(files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """Return the name of a shapefile and its parts as a zip, which is how the reader takes them."""
    shapefiles = [name for name in files if name.lower().endswith(".shp")]
    if len(shapefiles) != 1:
        raise InputError(
            "give one file of districts, or the .shp, .shx, .dbf and .prj files of one shapefile"
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(Path(name).name, data)
    return shapefiles[0], packed.getvalue()


def _in_degrees(area: Area, file: str) -> shapely.MultiPolygon:
    """Return an area's polygons as longitudes and latitudes, or none if they cannot be read."""
    polygons = []
    try:
        for part in area.parts:
            given = part.get("coordinates", [])
            for polygon in {"Polygon": [given], "MultiPolygon": given}.get(part["type"], ()):
                rings = [coordinates(ring)[:, :2] for ring in polygon]
                if np.abs(rings[0]).max() > 360:
                    if area.system is None:
                        raise InputError(
                            f"{file}: its coordinates are not degrees, and it names no coordinate system; "
                            "export it in WGS 84, or give a shapefile with its .prj file"
                        )
                    rings = [unproject(ring, area.system, file) for ring in rings]
                polygons.append(shapely.Polygon(rings[0], rings[1:]))
    except InputError:
        raise
    except (ValueError, TypeError, IndexError):
        return shapely.MultiPolygon()
    shape = shapely.MultiPolygon(polygons)
    return shape if np.isfinite(shape.bounds).all() else shapely.MultiPolygon()


def _elsewhere(shape: shapely.Geometry, grid: Grid) -> str:
    """Say where an outline lies that is not on the map."""
    longitude, latitude = shapely.get_coordinates(shape)[0].tolist()
    if abs(latitude) > 90 or max(abs(longitude - grid.latitude), abs(latitude - grid.longitude)) < 0.5:
        return "no outline touches the map; latitude and longitude seem swapped, as longitude must come first"
    metres = EARTH.inv(longitude, latitude, grid.longitude, grid.latitude)[2]
    town, _ = best_known_town(latitude, longitude)
    return f"no outline touches the map; the first lies near {town}, {metres / 1000:,.0f} km from its centre"
