"""The JavaScript and CSS that draw in the browser, for the dashboard and for files that stand alone."""

import json
from importlib.resources import files

# Together these define `createPlayer`.
PLAYER = ("film_map.js", "film_scene.js", "mp4.js", "gif.js", "video.js", "player.js")
# And these `Deck`, which shows slides.
DECK = (*PLAYER, "labels.js", "theme.js", "deck.js")


def assets(*names: str) -> str:
    """Return the content of these files of the assets folder, one after another."""
    return "\n".join((files("tfmp.plots") / "assets" / name).read_text(encoding="utf-8") for name in names)


def script_literal(data: object) -> str:
    """Return data as JSON with no "<" in it, so that users' text cannot end a script element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
