"""A visitor to the whole app, with no browser. Each step returns once no solve or study is still running."""

import json
import re
import time
from base64 import b64decode
from functools import cache
from html import unescape
from pathlib import Path
from unittest.mock import patch
from urllib.parse import parse_qsl, urlsplit

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from tfmp.io.documents import scenario_text

APP = str(Path(__file__).parents[2] / "app.py")
# A quarter of an hour of the low preset, which is solved in a moment.
SMALL = "?minutes=15&seed=2"
PAGES = ["Overview", "Scenario", "What if?", "Learn", "Schedule", "Playback", "Studies", "Trade-off"]
PAGES += ["Pop-ups", "Export"]
_TEXTS = {"title", "header", "markdown", "caption", "info", "success", "warning", "error"}
_PATIENCE_SECONDS = 120


class _Navigation(PagesManager):
    """A server stops serving pages/ directly once app.py has run. AppTest would forget that on every run."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        PagesManager.uses_pages_directory = False


@cache
def _components():
    """The app registers its components once in a process, so all visitors need the same registry."""
    return BidiComponentManager()


def as_read(markdown):
    """Return what a reader sees of text that `widgets.plain` has escaped."""
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


class Visitor:
    """Opens an address such as `trade_off?minutes=20`. Controls are found by the start of their label."""

    def __init__(self, address=SMALL, settle=True):
        self.app = AppTest.from_file(APP, default_timeout=_PATIENCE_SECONDS)
        self.app._bidi_component_manager = _components()
        path, query = urlsplit(address)[2:4]
        self.app.query_params.update(parse_qsl(query))
        self.app._page_hash = calc_hash(path) if path else ""
        self.run(settle)

    @classmethod
    def opening(cls, scenario):
        """Return a visitor who has loaded a scenario file."""
        visitor = cls(f"scenario{SMALL}&view.scenario_section=Load+a+file")
        return visitor.upload({"mine.json": scenario_text(scenario)}).press("Use this scenario")

    def run(self, settle=True):
        deadline, pause = time.monotonic() + _PATIENCE_SECONDS, 0.1
        while True:
            with patch("streamlit.testing.v1.app_test.PagesManager", _Navigation):
                self.app.run()
            assert not self.app.exception and "an error of ours" not in self.text
            if not (settle and self.app.session_state["pollers"]):
                return self
            assert time.monotonic() < deadline, "the page never settled"
            time.sleep(pause := min(1, 1.5 * pause))

    def go_to(self, title):
        pages = self.app._registered_pages
        self.app._page_hash = next(key for key, page in pages.items() if page["page_name"] == title)
        return self.run()

    def control(self, label):
        found = [node for node in self.app if hasattr(node, "set_value") and hasattr(node, "label")]
        matches = [node for node in found if as_read(node.label) == label]
        matches += [node for node in found if as_read(node.label).startswith(label)]
        assert matches, f"no {label!r} among {[node.label for node in found]}"
        return matches[0]

    def fill(self, label, value):
        """Change a control of a form, which takes effect with the next press."""
        self.control(label).set_value(value)
        return self

    def set(self, label, value):
        return self.fill(label, value).run()

    def choose(self, section):
        return self.set("Section", section)

    def press(self, label, settle=True):
        return self.fill(label, True).run(settle)

    def upload(self, files):
        contents = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        self.app.file_uploader[0].set_value([(name, data, "text/plain") for name, data in contents.items()])
        return self.run()

    def pin(self, name):
        return self.go_to("What if?").fill("Name for this run", name).press("Pin")

    def download(self, label):
        """Press a download button, and return the bytes of its file."""
        self.press(label)
        assert "download" in self.app.session_state, self.text
        content = b64decode(self.app.session_state["download"]["base64"])
        del self.app.session_state["download"]
        return content

    @property
    def work(self):
        return self.app.session_state["session"]

    @property
    def link(self):
        return self.work.address

    @property
    def text(self):
        """The page's words, without the sidebar and the labels of controls."""
        lines = []
        for node in self.app.main:
            if node.type in _TEXTS:
                lines.append(as_read(node.value))
            elif node.type in ("dataframe", "table"):
                lines.append(as_read(node.value.to_csv(index=False)))
            elif node.type == "metric":
                lines.append(f"{node.label} {node.value}")
            elif node.type == "html" and not node.proto.body.startswith("<style"):
                lines.append(unescape(re.sub(r"(<[^>]*>)+", " ", node.proto.body)))
        return "\n".join(lines)

    @property
    def headline(self):
        return as_read(self.app.get_by_key("headline").markdown[0].value)

    @property
    def figures(self):
        return {metric.label: metric.value for metric in self.app.metric}

    def _charts(self):
        sent = (json.loads(node.proto.json or "{}") for node in self.app.get("bidi_component"))
        return [data for data in sent if data and "figure" in data]

    @property
    def charts(self):
        """The traces of each chart on the page."""
        return [json.loads(data["figure"])["data"] for data in self._charts()]

    @property
    def claims(self):
        """The claim that each chart's slide would have."""
        return [data["claim"] for data in self._charts()]
