"""What a visitor waits for after moving a slider, in a real browser, beside the released version."""

from collections.abc import Sequence
from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import CHECKOUT, FIGURES, chromium, fresh_app, new_page, settle, slider
from benchmarks.common import Row, log, warm
from benchmarks.released import RELEASE, released_tree

# Resolves with the seconds from the next key or click until the address has changed and the page is drawn.
# A chart learns of its new figure just after the page does, so redraws in the next frames count too.
STOPWATCH = """ready => { window.waited = new Promise(resolve => {
    const address = location.href, isReady = eval(ready);
    const start = event => {
        let drawn = null, frames = 0;
        new MutationObserver(() => drawn &&= performance.now())
            .observe(document.body, { subtree: true, attributeFilter: ['aria-busy'] });
        const check = () => {
            if (location.href != address && isReady()) drawn ??= performance.now();
            if (drawn && ++frames > 4) resolve((drawn - event.timeStamp) / 1000);
            else requestAnimationFrame(check);
        };
        check();
    };
    for (const kind of ['keydown', 'click']) addEventListener(kind, start, { once: true, capture: true });
}) }"""


def run() -> list[Row]:
    """The Overview of the `low` preset, on an empty cache of results."""
    warm()
    new, cached = [], []
    with chromium() as browser:
        for tree in (CHECKOUT, released_tree()):
            with fresh_app(tree) as app:
                page = new_page(browser)
                page.goto(app.url)
                settle(page)
                new.append(slides(page))
                cached.append(slides(page))
                page.context.close()
    return [
        (f"Slider to first answer, `low`, {len(new[0])} moves", beside(*new)),
        ("The same moves again, cached", beside(*cached)),
    ]


def beside(now: Sequence[float], released: Sequence[float]) -> str:
    """Both versions' waits."""
    return f"{spread(now)} ({RELEASE}: {spread(released)})"


def spread(seconds: Sequence[float]) -> str:
    """Some waits, in words."""
    log(*(f"{value:.2f}" for value in sorted(seconds)))
    places = 2 if median(seconds) < 2 else 1
    return f"median {median(seconds):.{places}f} s, slowest {max(seconds):.{places}f} s"


def slides(page: Page, names: Sequence[str] = ("weight", "alpha")) -> list[float]:
    """Up and down each ladder. The step back to the start is never new, so it is not timed."""
    seconds = []
    for name in names:
        for key, back in (("ArrowRight", "ArrowLeft"), ("ArrowLeft", "ArrowRight")):
            for pressed in (key, key, back, back):
                page.evaluate(STOPWATCH, FIGURES)
                slider(page, name).press(pressed)
                waited = page.evaluate("window.waited")
                seconds += [waited] * (pressed == key)
                settle(page)
    return seconds
