"""All that we use of Streamlit that is not in its public interface. Nothing else may import these names.

requirements.txt stops at the last version of Streamlit on which they were tried. Before raising it, run
tests/dashboard/test_streamlit_internals.py and the browser's tests.
"""

import time
from collections.abc import Callable, Sequence

from streamlit import runtime
from streamlit.runtime.scriptrunner import RerunException, get_script_run_ctx


def run_command(arguments: Sequence[str]) -> None:
    """Run the `streamlit` command in this process, until it is interrupted."""
    from streamlit.web import cli

    cli.main(list(arguments), prog_name="tfmp app")


def wait_until_serving() -> None:
    """Return once the server that `run_command` starts is ready for browsers."""
    while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
        time.sleep(0.02)


def connection_check() -> Callable[[], bool]:
    """Return a function by which any thread can ask whether this page's browser is still connected."""
    context = get_script_run_ctx()
    session_id = context.session_id if context else ""
    return lambda: not runtime.exists() or runtime.get_instance().is_active_session(session_id)


def is_rerun(error: BaseException | None) -> bool:
    """Return whether Streamlit is cutting this run of a page short, in order to start another."""
    return isinstance(error, RerunException)
