"""A small file of each format, written here from its specification. All lie near 45.75 N, 4.85 E."""

import csv
import io
import json
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import shapely
from pyproj import Geod, Transformer

HOME = 45.75, 4.85
EARTH = Geod(ellps="WGS84")


def at(east, north=0, home=HOME):
    """The latitude and longitude some metres from home."""
    longitude, latitude, _ = EARTH.fwd(
        *home[::-1], np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    )
    return round(latitude, 7), round(longitude, 7)


def square(east, north=0, side=200):
    """A closed ring of longitudes and latitudes about a point."""
    corners = (-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)
    return [list(at(east + x * side / 2, north + y * side / 2)[::-1]) for x, y in corners]


def table(header, *rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def archive(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


# Due east for 6 km, on 14 June 2025.
FLIGHT = table(
    "id,origin_lat,origin_lon,dest_lat,dest_lon,departure,height (m)",
    ["A", *at(0), *at(6000), "2025-06-14T08:00Z", 50],
)


def litchi(unit="m", height=60):
    """1,000 m east at 10 m/s, a stay of 30 s, then 500 m north at 5 m/s."""
    return table(
        f"latitude,longitude,altitude({unit}),curvesize({unit}),actiontype1,actionparam1,altitudemode,speed(m/s)",
        [*at(0), height, 0.2, -1, 0, 0, 10],
        [*at(1000), height, 0.2, 0, 30_000, 0, 5],
        [*at(1000, 500), height, 0.2, -1, 0, 0, 0],
    )


def item(command, east=None, north=0, height=60, frame=3, params=(0, 0, 0, None), label=0):
    place = [0, 0, 0] if east is None else [*at(east, north), height]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": [*params, *place]} | {
        "doJumpId": label
    }


def plan(*items, fence=None):
    """By default 1,200 m north at 10 m/s, and a return to launch."""
    items = items or (item(22, 0), item(16, 0, 1200), item(20, frame=2))
    mission = {"plannedHomePosition": [*HOME, 170], "hoverSpeed": 10, "cruiseSpeed": 18, "vehicleType": 2}
    return json.dumps({"fileType": "Plan", "mission": mission | {"items": items}, "geoFence": fence or {}})


def waypoint_list(*items):
    """By default 900 m east at 6 m/s, with a hold of 20 s before it lands."""
    items = items or (
        item(22, 0),
        item(178, params=(1, 6, -1, 0)),
        item(16, 900, params=(20, 0, 0, 0)),
        item(21, 900),
    )
    rows = [item(16, 0, height=170, frame=0), *items]
    lines = (
        [k, int(not k), i["frame"], i["command"], *(p or 0 for p in i["params"]), 1]
        for k, i in enumerate(rows)
    )
    return "QGC WPL 110\n" + "".join("\t".join(map(str, line)) + "\n" for line in lines)


def waylines(mode="relativeToStartPoint", height=60):
    """800 m north at 8 m/s, and a hover of 15 s."""
    hover = (
        "<wpml:actionGroup><wpml:action><wpml:actionActuatorFunc>hover</wpml:actionActuatorFunc>"
        "<wpml:actionActuatorFuncParam><wpml:hoverTime>15</wpml:hoverTime></wpml:actionActuatorFuncParam>"
        "</wpml:action></wpml:actionGroup>"
    )
    marks = "".join(
        f"<Placemark><Point><coordinates>{x},{y}</coordinates></Point><wpml:index>{k}</wpml:index>"
        f"<wpml:executeHeight>{height}</wpml:executeHeight><wpml:waypointSpeed>8</wpml:waypointSpeed>"
        f"{hover * k}</Placemark>\n"
        for k, (y, x) in enumerate([at(500, -400), at(500, 400)])
    )
    return _wpml(f"<Folder><wpml:executeHeightMode>{mode}</wpml:executeHeightMode>\n{marks}</Folder>")


def wpml(mode="relativeToStartPoint", height=60):
    """A mapping mission, whose template is a polygon. It takes off 220 m above the ellipsoid."""
    ring = " ".join(f"{x},{y},0" for x, y in square(500))
    template = _wpml(
        f"<wpml:missionConfig><wpml:takeOffRefPoint>{HOME[0]},{HOME[1]},220</wpml:takeOffRefPoint>"
        f"</wpml:missionConfig><Folder><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>"
    )
    return archive(**{"wpmz/template.kml": template, "wpmz/waylines.wpml": waylines(mode, height)})


def _wpml(inside):
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:wpml="http://www.dji.com/wpmz/1.0.2"'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<kml {spaces}><Document>{inside}</Document></kml>\n'


def gpx(kind="trk"):
    """1,200 m east in 120 s, climbing from ground at 170 m to 230 m."""
    points = "".join(
        f'<{kind}pt lat="{at(400 * k)[0]}" lon="{at(400 * k)[1]}"><ele>{height}</ele>'
        + f"<time>2025-06-14T08:0{40 * k // 60}:{40 * k % 60:02}Z</time>" * (kind == "trk")
        + f"</{kind}pt>\n"
        for k, height in enumerate((170, 230, 230, 170))
    )
    points = f"<trkseg>\n{points}</trkseg>" if kind == "trk" else points
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
        f"<{kind}><name>Rhône</name>{points}</{kind}></gpx>\n"
    )


def log(minute=0):
    """As Airdata writes it: 1,200 m in 120 s, 200 ft above the take-off."""
    return table(
        "time(millisecond),datetime(utc),latitude,longitude,height_above_takeoff(feet),"
        "altitude_above_seaLevel(feet),speed(mph)",
        *(
            [
                k * 30_000,
                f"2025-06-14 08:{minute + k // 2:02}:{k % 2 * 30:02}",
                *at(300 * k),
                up,
                560 + up,
                22.4,
            ]
            for k, up in enumerate((0, 200, 200, 200, 0))
        ),
    )


def bike_trips(days=2):
    """At 08:05, 08:45 and 17:20 on each day from 1 June 2025."""
    return table(
        "ride_id,started_at,ended_at,start_station_name,end_station_name,start_lat,start_lng,end_lat,end_lng",
        *(
            [
                f"R{day}{k}",
                f"2025-06-{day:02} {time}:00",
                f"2025-06-{day:02} {time}:50",
                "Gare",
                f"Quai {k}",
                *at(0),
                *at(2000, 1000 * k),
            ]
            for day in range(1, days + 1)
            for k, time in enumerate(("08:05", "08:45", "17:20"))
        ),
    )


def openair(shape="DC 0.1", floor="GND", ceiling="400ft AGL", more=""):
    """About 45:45:00 N 004:52:20 E, which is 1.7 km east of home."""
    return f"* Lyon\nAC P\nAN Hôpital\nAL {floor}\nAH {ceiling}\n{more}V X=45:45:00 N 004:52:20 E\n{shape}\n"


def zone(ring=None, **properties):
    geometry = {"type": "Polygon", "coordinates": [ring or square(3000)]}
    return json.dumps({"type": "Feature", "properties": {"name": "Z"} | properties, "geometry": geometry})


def gis(suffix, system="EPSG:2154", **properties):
    """The square of `zone` as a GeoPackage, or a zipped shapefile."""
    from pyogrio.raw import write

    ring = Transformer.from_crs("EPSG:4326", system, always_xy=True).itransform(square(3000))
    shapes = shapely.to_wkb(np.array([shapely.Polygon(ring)]))
    fields = {"name": "Z"} | properties
    columns = [np.array([value], object if isinstance(value, str) else None) for value in fields.values()]
    with tempfile.TemporaryDirectory() as folder:
        write(f"{folder}/zones.{suffix}", shapes, columns, list(fields), geometry_type="Polygon", crs=system)
        parts = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return archive(**parts) if suffix == "shp" else parts["zones.gpkg"]


def parquet(text):
    import pyarrow.csv
    import pyarrow.parquet

    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(io.BytesIO(text.encode())), buffer)
    return buffer.getvalue()


def ods(text, row=""):
    """`row` holds attributes for every row."""
    rows = "".join(
        f"<table:table-row{row}>"
        + "".join(
            f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'
            for cell in cells
        )
        + "</table:table-row>"
        for cells in csv.reader(io.StringIO(text))
    )
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Flights">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    manifest = f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>'
    return archive(
        mimetype="application/vnd.oasis.opendocument.spreadsheet",
        **{"content.xml": content, "META-INF/manifest.xml": manifest},
    )
