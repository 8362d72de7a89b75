"""A city's districts from a map file: their outlines, their names and their populations."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.analysis.sentences.wording import count
from tfmp.importers.contents import open_sources
from tfmp.importers.notes import listed, some_of
from tfmp.importers.sources.file import Area
from tfmp.importers.sources.maps.features import coordinates
from tfmp.importers.values.cells import as_text, clean, is_number, number, words
from tfmp.importers.values.coordinates import EARTH, unproject
from tfmp.io.files import read_bytes
from tfmp.model import District, Grid, InputError, Scenario
from tfmp.scenarios.districts import polygons_of
from tfmp.scenarios.places import best_known_town

MOST_DISTRICTS = 2_000
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# Outlines are simplified to this share of a sector's side: 5 m for sectors of 1 km.
_DETAIL = 1 / 200
_NAME = re.compile(r"\b(\w*(name|naam|namn|navn)\w*|nom\w*|nimi|nazwa|nazev|label|lib|libelle\w*|title)\b")
_KIND_OF_DISTRICT = re.compile(
    r"district|distri[kt]|neigh|ward|suburb|borough|communit|commune|quart|arrond|barri|bairro|bezirk|teil|wijk|buurt"
)
_NOT_A_NAME = re.compile(
    r"\b(\w*code|cd|[fgo]?u?id|objectid|globalid|geoid|ref|type|kind|style\w*|colou?r|url)\b"
)
_POPULATION = re.compile(
    r"pop|resident|inhabit|\bhab|einw|\bewz?\b|bevolk|inwon|\binw\b|abitant|pobla|people|persons"
)
_NOT_A_COUNT = re.compile(
    r"dens|dicht|pct|perc|\bper\b|share|rate|ratio|km|\bha\b|sq|growth|change|rank|date|year"
)
_GROUPED = re.compile(r"\d{1,3}([,.]\d{3})*")


@dataclass(frozen=True)
class DistrictFile:
    """The outlines in a file that touch a map, in its metres, each with its row of properties."""

    name: str
    shapes: list[shapely.Geometry]
    rows: list[dict[str, Any]]
    remarks: list[str]

    @property
    def columns(self) -> list[str]:
        """Return the properties that some outline has a value for."""
        keys = dict.fromkeys(key for row in self.rows for key in row)
        return [key for key in keys if any(self._texts(key))]

    @property
    def name_column(self) -> str | None:
        """Return the column that is likeliest to hold the names."""

        def evidence(column: str) -> tuple[bool, bool, bool, bool, float]:
            header, texts = " ".join(words(column)), self._texts(column)
            distinct = len(set(filter(None, texts))) / len(texts)
            wordy = np.mean([bool(re.search(r"[^\W\d_]{2}", text)) for text in texts]) > 0.5
            named, of_a_kind = bool(_NAME.search(header)), bool(_KIND_OF_DISTRICT.search(header))
            plausible = named or (of_a_kind and not _POPULATION.search(header)) or (wordy and distinct > 0.5)
            plausible = plausible and not _NOT_A_NAME.search(header)
            return bool(plausible), bool(wordy), distinct > 0.5, named or of_a_kind, distinct

        best = max(self.columns, key=evidence, default=None)
        return best if best is not None and evidence(best)[0] else None

    @property
    def population_column(self) -> str | None:
        """Return the column that counts the residents. Of several, it is the latest year's largest."""
        found = []
        for column in self.columns:
            header = " ".join(words(column))
            if _POPULATION.search(header) and not _NOT_A_COUNT.search(header):
                year = max(re.findall(r"(?:19|20)\d\d", column), default="9999")
                if total := sum(filter(None, self._counts(column))):
                    found.append((year, total, column))
        latest = max((year for year, _, _ in found if year != "9999"), default="9999")
        return max(((total, column) for year, total, column in found if year >= latest), default=(0, None))[1]

    def districts(
        self, name_column: str | None, population_column: str | None
    ) -> tuple[list[District], list[str]]:
        """Return the districts by these columns, and remarks on how they were read."""
        if name_column is None:
            has = f"its columns are {listed(self.columns)}" if self.columns else "it has no columns"
            raise InputError(f"{self.name}: its outlines have no names that are recognised; {has}")
        counts = self._counts(population_column) if population_column else [None] * len(self.rows)
        if population_column and not any(counts):
            raise InputError(f"{self.name}: the column {population_column!r} holds no numbers of residents")
        groups: dict[str, list[int]] = defaultdict(list)
        for k, text in enumerate(self._texts(name_column)):
            name = f"{clean(name_column).capitalize()} {text}" if text.isdigit() else text
            groups[name[:200] or f"Unnamed outline {k + 1}"].append(k)
        if len(groups) > MOST_DISTRICTS:
            raise InputError(
                f"{self.name}: {len(groups):,} districts touch the map, which is past the limit of "
                f"{MOST_DISTRICTS:,}; use larger districts or a smaller area"
            )
        shapes = [shapely.union_all([self.shapes[k] for k in rows]) for rows in groups.values()]
        found = [
            District(name=name, polygons=polygons_of(shape), population=_total([counts[k] for k in rows]))
            for (name, rows), shape in zip(groups.items(), shapes)
        ]
        residents = f"populations from {population_column!r}" if population_column else "no populations"
        remarks = [
            f"{count(len(found), 'district')} on the map, with names from {name_column!r} and {residents}"
        ]
        remarks += self.remarks
        if len(found) < len(self.rows):
            remarks.append("outlines of one name are joined into one district")
        if population_column and (unknown := [d.name for d in found if d.population is None]):
            remarks.append(f"no population is given for {listed(unknown)}, so no resident is counted there")
        if shapely.area(shapes).sum() > 1.1 * shapely.union_all(shapes).area:
            remarks.append("the outlines overlap, so what lies in two of them is counted for both")
        return found, [f"{self.name}: {remark}" for remark in remarks]

    def _texts(self, column: str) -> list[str]:
        values = (row.get(column) for row in self.rows)
        return ["" if isinstance(value, list | dict) else clean(as_text(value)) for value in values]

    def _counts(self, column: str) -> list[float | None]:
        """Read a column as numbers of people. As text, '12,345' and '12.345' are both thousands."""
        texts = self._texts(column)
        typed = all(isinstance(row.get(column), str | None) for row in self.rows)
        if typed and all(_GROUPED.fullmatch(text) for text in texts if is_number(text)):
            texts = [re.sub(r"[,.]", "", text) for text in texts]
        return [number(text) if is_number(text) and 0 <= number(text) <= 2e9 else None for text in texts]


def _total(counts: list[float | None]) -> float | None:
    """Sum the populations of a district's outlines. One figure that they all repeat is the district's."""
    known = [amount for amount in counts if amount is not None]
    if not known:
        return None
    return known[0] if len(set(known)) == 1 else sum(known)


def with_districts(scenario: Scenario, path: str | Path, columns: Mapping[str, str]) -> Scenario:
    """Return a scenario with a file's districts on its map, and how they were read in its notes."""
    if (geometry := scenario.geometry) is None:
        raise InputError(f"{path}: the flights have no positions, so there is no map to lay districts over")
    found, remarks = read_districts(path, geometry.grid, columns)
    notes = [remark.replace(str(path), Path(path).name, 1) for remark in remarks]
    return scenario.replace(geometry=geometry.replace(districts=found), notes=(*scenario.notes, *notes))


def read_districts(
    path: str | Path, grid: Grid, columns: Mapping[str, str]
) -> tuple[list[District], list[str]]:
    """Return a file's districts, and remarks. `columns` may name the `name` and the `population` column."""
    path = Path(path)
    files = {str(path): read_bytes(path)}
    if path.suffix.lower() == ".shp":
        beside = (other for other in path.parent.iterdir() if other.stem == path.stem)
        files |= {
            str(other): read_bytes(other) for other in beside if other.suffix.lower() in SHAPEFILE_PARTS
        }
    file = open_districts(files, grid)
    chosen = {"name": file.name_column, "population": file.population_column}
    by_words = {words(column): column for column in file.columns}
    for role, column in columns.items():
        if role not in chosen:
            raise InputError(f"--district-column: the role should be name or population, not {role[:40]!r}")
        if column not in file.columns and words(column) not in by_words and column.lower() != "none":
            raise InputError(f"{path}: has no column {column[:40]!r}; it has {listed(file.columns, 20)}")
        chosen[role] = column if column in file.columns else by_words.get(words(column))
    try:
        return file.districts(chosen["name"], chosen["population"])
    except InputError as error:
        if chosen["name"] is None and file.columns:
            raise InputError(f"{error}. Name one, as in --district-column name={file.columns[0]}") from None
        raise


def open_districts(files: Mapping[str, bytes], grid: Grid) -> DistrictFile:
    """Read one map file, or the parts of one shapefile, and keep the outlines that touch a grid."""
    name, data = next(iter(files.items()))
    if len(files) > 1:
        name, data = _zipped(files)
    sources = open_sources(data, name)
    areas = [
        area for source in sources for area in (*source.areas, *(a for a, _ in source.outlines.values()))
    ]
    shapes = [_in_degrees(area, name) for area in areas]
    if not (readable := [(area, shape) for area, shape in zip(areas, shapes) if not shape.is_empty]):
        raise InputError(
            f"{name}: holds no outlines; districts need polygons, as GeoJSON, a shapefile or a GeoPackage"
        )
    frame, kept = shapely.box(0, 0, *grid.size), []
    latitudes, _ = to_degrees(grid, *shapely.get_coordinates(frame.buffer(max(grid.size) / 10)).T)
    for area, shape in readable:
        if shape.bounds[1] < latitudes.max() and shape.bounds[3] > latitudes.min():
            metres = shapely.transform(shape, lambda x, y: to_metres(grid, y, x), interleaved=False)
            outline = shapely.make_valid(metres, method="structure", keep_collapsed=False)
            if (outline & frame).area >= 1:
                kept.append((area.properties, outline.simplify(_DETAIL * grid.cell_metres)))
    if not kept:
        raise InputError(f"{name}: {_elsewhere(readable[0][1], grid)}")
    remarks = []
    if outside := len(readable) - len(kept):
        remarks.append(f"left out: {count(outside, 'outline')} off the map")
    faulty = [area.place for area, shape in zip(areas, shapes) if shape.is_empty]
    faulty += [omission.place or omission.file for source in sources for omission in source.notes.left_out]
    if faulty:
        remarks.append(f"left out for having no usable outline: {some_of(faulty, 5)}")
    return DistrictFile(name, [shape for _, shape in kept], [row for row, _ in kept], remarks)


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
