"""Each name of Streamlit's that we use although it is not public."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from streamlit import runtime
from streamlit.runtime.scriptrunner import RerunException, get_script_run_ctx
from streamlit.testing.v1 import AppTest

from tfmp.dashboard import streamlit_internals

ROOT = Path(__file__).parents[2]
PUBLIC = {"streamlit.typing", "streamlit.delta_generator", "streamlit.components.v1"}


def test_only_one_module_imports_them():
    for path in (ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("tfmp/**/*.py")):
        text = path.read_text(encoding="utf-8")
        modules = set(re.findall(r"(?:from|import) (streamlit(?:\.[\w.]+| import))", text))
        assert path.name == "streamlit_internals.py" or modules <= PUBLIC, path


def test_the_server_is_awaited_until_its_runtime_has_started(monkeypatch):
    states = [runtime.RuntimeState.INITIAL, runtime.RuntimeState.NO_SESSIONS_CONNECTED]
    monkeypatch.setattr(runtime.Runtime, "state", property(lambda self: states.pop(0)))
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: object.__new__(runtime.Runtime))
    streamlit_internals.wait_until_serving()
    assert not states


def test_the_command_runs_in_this_process(capsys):
    with pytest.raises(SystemExit, match="0"):
        streamlit_internals.run_command(["--version"])
    assert "version" in capsys.readouterr().out


def test_the_app_opens_its_port_before_it_loads_the_model():
    script = "import sys, tfmp.__main__, tfmp.commands.server, tfmp.dashboard.server; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "streamlit" in loaded and not {"tfmp.model", "pandas", "mip"} & set(loaded)


def page():
    import sys

    import streamlit as st

    from tfmp.dashboard.streamlit_internals import is_rerun

    ends = st.session_state.setdefault("ends", [])
    try:
        st.stop() if ends else st.rerun()
    finally:
        ends.append(is_rerun(sys.exception()))


def test_a_rerun_is_told_from_a_stop():
    assert AppTest.from_function(page).run().session_state["ends"] == [True, False]
    assert issubclass(RerunException, BaseException)


@pytest.mark.parametrize("connected", [True, False])
def test_the_runtime_is_asked_whether_a_browser_is_connected(connected, monkeypatch):
    assert get_script_run_ctx(suppress_warning=True) is None
    server = object.__new__(runtime.Runtime)
    monkeypatch.setattr(runtime.Runtime, "is_active_session", lambda self, session_id: connected)
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: server)
    assert streamlit_internals.connection_check()() is connected
