"""Write flown tracks as a scenario for the BlueSky air traffic simulator.

Each drone is created as it lifts off and deleted as it lands. In between it is only told a heading, a speed
and a height for each leg, which BlueSky flies with its own model of the aircraft.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.tracks import Track
from tfmp.model import Grid
from tfmp.model.checks.legs import EAST, HEIGHT, NORTH, SECONDS, airborne_legs

# The one small rotorcraft of BlueSky's that keeps any sector's slot at the usual speed, and its limit in m/s.
_AIRCRAFT, _TOP_SPEED = "AMZN", 44
# How fast BlueSky's rotorcraft change speed, in m/s², and the radius of its Earth, in metres.
_ACCELERATION, _EARTH_RADIUS = 3.5, 6_371_000
_FOOT, _NAUTICAL_MILE = 0.3048, 1852
# Seconds. Commands are timed to a hundredth.
_SHORTEST_LEG = 0.01
Command = tuple[float, str]


def callsigns(names: list[str]) -> dict[str, str]:
    """Give each flight its id in capitals, or a number if BlueSky could mistake that for something else."""
    signs: dict[str, str] = {}
    taken: set[str] = set()
    for number, name in enumerate(names, 1):
        usable = re.fullmatch(r"[A-Za-z][A-Za-z0-9-]{0,20}[0-9]", name) and name.upper() not in taken
        signs[name] = name.upper() if usable else f"D_{number}"
        taken.add(signs[name])
    return signs


def speed_warning(tracks: Mapping[str, Track]) -> str | None:
    """Return a warning if any drone must fly faster over the ground than BlueSky's aircraft can."""
    track, start, end, _ = airborne_legs(list(tracks.values()))
    seconds, east, north, _ = (end - start).T
    speeds = np.hypot(east, north) / np.maximum(seconds, _SHORTEST_LEG)
    if not (too_fast := len(np.unique(track[speeds > _TOP_SPEED + 1e-6]))):
        return None
    return (
        f"BlueSky's aircraft flies at up to {_TOP_SPEED} m/s, so {too_fast:,} of the {len(tracks):,} flights "
        f"will fall behind the plan there. The fastest, {list(tracks)[track[speeds.argmax()]]!r}, needs "
        f"{math.ceil(speeds.max() - 1e-6):,} m/s."
    )


def scenario_file(tracks: Mapping[str, Track], grid: Grid, horizontal: float, vertical: float) -> str:
    """Return the .scn file. BlueSky detects pairs within the distances, in metres, and resolves none."""
    signs = callsigns(list(tracks))
    setup = (
        f"PAN {grid.latitude:.6f},{grid.longitude:.6f}",
        "CASMACHTHR 0",  # Otherwise a low speed would be read as a Mach number.
        "CDMETHOD STATEBASED",
        "RESO OFF",
        f"ZONER {horizontal / _NAUTICAL_MILE:.8f}",
        f"ZONEDH {vertical / _FOOT:.4f}",
    )
    commands = [(0.0, command) for command in setup]
    for name, track in tracks.items():
        commands += _flight(signs[name], track, grid)
    lines = ["# Drone flights planned by tfmp. Heights are above the ground, and time starts at step 0."]
    if warning := speed_warning(tracks):
        lines.append(f"# Warning: {warning}")
    lines += [
        f"# {sign} is flight {json.dumps(name)}" for name, sign in signs.items() if sign != name.upper()
    ]
    lines += [f"{_stamp(seconds)}>{command}" for seconds, command in sorted(commands, key=lambda c: c[0])]
    return "\n".join(lines) + "\n"


def _flight(sign: str, track: Track, grid: Grid) -> Iterator[Command]:
    """Yield one drone's commands. On a round trip it is deleted at the site, and created again."""
    _, starts, ends, _ = airborne_legs([track])
    latitudes, longitudes = to_degrees(grid, *np.stack([starts, ends], axis=1)[..., [EAST, NORTH]].T)
    speed, flying = 0.0, False
    last_order = 0.0
    for k, (start, end) in enumerate(zip(starts, ends)):
        now, duration = start[SECONDS], max(end[SECONDS] - start[SECONDS], _SHORTEST_LEG)
        metres, heading = _course(latitudes[:, k], longitudes[:, k])
        wanted = metres / duration
        knots = _calibrated_knots(wanted, (start[HEIGHT] + end[HEIGHT]) / 2)
        if not flying:
            place = f"{latitudes[0, k]:.7f},{longitudes[0, k]:.7f}"
            yield now, f"CRE {sign},{_AIRCRAFT},{place},{heading:.3f},{start[HEIGHT] / _FOOT:.1f},{knots}"
            yield now, f"BANK {sign},85"  # A drone turns on the spot, where an airliner's bank would not.
            flying, last_order = True, now
        else:
            # A change of speed that is centred on the leg's start gains as much ground as it loses.
            early = max(last_order, now - abs(wanted - speed) / _ACCELERATION / 2)
            if metres > 0.1:
                yield (now if speed > 0.1 else early), f"HDG {sign},{heading:.3f}"
            if abs(wanted - speed) > 1e-4:
                yield early, f"SPD {sign},{knots}"
            last_order = early
        if abs(climb := end[HEIGHT] - start[HEIGHT]) > 0.01:
            yield now, f"ALT {sign},{end[HEIGHT] / _FOOT:.1f},{abs(climb) / duration * 60 / _FOOT:.1f}"
        speed = wanted
        if k + 1 == len(starts) or starts[k + 1, SECONDS] > end[SECONDS]:
            yield end[SECONDS], f"DEL {sign}"
            flying = False


def _course(latitudes: np.ndarray, longitudes: np.ndarray) -> tuple[float, float]:
    """Return the metres and the heading between two near points, on BlueSky's spherical Earth."""
    north = math.radians(latitudes[1] - latitudes[0])
    east = math.radians((longitudes[1] - longitudes[0] + 180) % 360 - 180)
    east *= math.cos(math.radians(latitudes.mean()))
    return _EARTH_RADIUS * math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360


def _calibrated_knots(speed: float, height: float) -> str:
    """Return the airspeed that gives this speed over the ground in the standard atmosphere, with no wind."""
    density = max(0.1, 1 - 2.25577e-5 * height) ** 4.25588
    knots = speed * math.sqrt(density) * 3600 / _NAUTICAL_MILE
    # BlueSky reads any figure between 0.1 and 1 as a Mach number.
    return f"{round(knots) if knots < 1 else knots:.3f}"


def _stamp(seconds: float) -> str:
    minutes, hundredths = divmod(max(0, round(seconds * 100)), 6000)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{hundredths / 100:05.2f}"
