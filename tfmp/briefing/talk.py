"""A talk as one HTML file, which needs no network and prints a slide to a page."""

from collections.abc import Sequence
from html import escape

from plotly.offline import get_plotlyjs

from tfmp.io.slide import Slide
from tfmp.plots.scripts import DECK, assets, script_literal

# The browser lets the file fetch nothing, whatever a slide holds.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def talk_html(title: str, slides: Sequence[Slide]) -> str:
    """Return the file's content."""
    data = [{"id": str(number)} | slide.words | slide.picture for number, slide in enumerate(slides)]
    plotly = get_plotlyjs() if any(slide.figure for slide in slides) else ""
    script = assets(*DECK, "talk_file.js")
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{assets('player.css', 'deck.css', 'talk_file.css')}</style>"
        '<body aria-busy="true"><noscript>The slides need JavaScript: open this file in a browser.</noscript>'
        f"<script>{plotly}</script>"
        f"<script>const slides = {script_literal(data)};\n{script}</script></body></html>"
    )
