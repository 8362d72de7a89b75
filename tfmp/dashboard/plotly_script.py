"""Getting plotly.js into the browser. It imports nothing of ours, so it can run before the pages load."""

from pathlib import Path

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component


@st.cache_resource(show_spinner=False)
def loader() -> str:
    """Return JavaScript that starts loading Plotly, once, and sets `window.tfmpPlotly` to a promise of it."""
    # Declared only so that Streamlit serves the copy of plotly.js that came with the Python package.
    files = declare_component(f"plotly-{plotly.__version__}", Path(plotly.__file__).with_name("package_data"))
    base = st.get_option("server.baseUrlPath").strip("/")
    url = f"component/{files.name}/plotly.min.js"
    script = (Path(__file__).with_name("assets") / "load_plotly.js").read_text(encoding="utf-8")
    return script.replace("PLOTLY_URL", f"/{base}/{url}" if base else url)


def preload() -> None:
    """Have the browser load Plotly while the server is still working on the first page."""
    with st.container(key="preload"):
        st.html(f"<script>{loader()}</script>", unsafe_allow_javascript=True)
