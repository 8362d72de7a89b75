"""What differs on Windows and macOS, as far as any machine can stand in for them.

The workers and commands run with no POSIX-only calls, in an ASCII locale, and among files that
shadow our modules.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import tfmp
from tfmp.cli import cli

ROOT = Path(__file__).parents[1]
# Python runs this first in every process, so also in the workers.
NO_POSIX = """
import os, signal
for name in "fork killpg getpgrp setpgid setsid nice sched_getaffinity".split():
    vars(os).pop(name, None)
for name in "SIGHUP SIGALRM alarm setitimer".split():
    vars(signal).pop(name, None)
"""
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def foreign(tmp_path):
    """Runs a program with no POSIX-only calls and no UTF-8, in a folder whose files shadow our modules."""
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text(NO_POSIX)
    for name in ("tfmp", "numpy", "queue"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a file of the user was imported')")

    def run(program, **variables):
        variables["PYTHONPATH"] = os.pathsep.join(map(str, (site, ROOT)))
        command = [sys.executable, "-P", "-c", program]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | ASCII | variables, capture_output=True)
        assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr
        return done.stdout

    return run


def commands(*lines):
    return f"""
import sys
from tfmp.cli import main
for line in {list(lines)!r}:
    sys.argv = ["tfmp", *line.split()]
    try:
        main()
    except SystemExit as stop:
        assert not stop.code, line
"""


def test_both_kinds_of_worker_solve_and_ignore_ctrl_c(foreign):
    program = """
import os, signal, psutil
from tests.processes import eventually
from tests.samples import linear, queue
from tfmp.execution.cache import ResultCache
from tfmp.execution.runner import local_runner
from tfmp.execution.task import Task
from tfmp.execution.service import Service

service, runner = Service(ResultCache(), 1), local_runner()
task = Task(queue(3, name="Ath\\u00e8nes \\u03bb"), linear(method="textbook"))
(solve,) = service.follow("ann", [task])
eventually(lambda: not solve.running)
print(solve.failure, solve.best.objective, runner.all([task])[0].objective)
print(next(runner.map(signal.getsignal, [signal.SIGINT]))[1].name)
service.close()
"""
    assert foreign(program).split() == [b"None", b"3.0", b"3.0", b"SIG_IGN"]


def test_a_worker_leaves_its_standard_streams_to_the_libraries(foreign):
    """On Windows, a library that looks at standard input hangs while another thread reads it."""
    child = """
import os
from tfmp.execution.worker import _private_pipes
incoming, output = _private_pipes()
os.write(1, b"noise")
output.write(b"[" + os.read(0, 9) + b"]" + incoming.read())
output.close()
"""
    program = f"""
import subprocess, sys
subprocess.run([sys.executable, "-P", "-c", {child!r}], input=b"request", check=True)
"""
    assert foreign(program) == b"[]request"


def test_a_cbc_that_cannot_be_loaded_is_explained(foreign, tmp_path):
    program = """
import tfmp
try:
    tfmp.solve(tfmp.toulouse(minutes=5), tfmp.Settings(method="textbook"))
except tfmp.InputError as error:
    print(error)
"""
    assert b"CBC could not be loaded" in foreign(program, PMIP_CBC_LIBRARY=str(tmp_path / "missing"))


def test_every_help_prints_on_a_windows_console(foreign):
    lines = [f"{name} --help" for name in get_command(cli).commands]
    printed = foreign(commands(*lines), PYTHONIOENCODING="cp1252").decode("cp1252")
    assert printed.count("Usage:") == len(lines) and "lambda" in printed and "\\u" not in printed


def test_files_are_utf8_whatever_the_locale(foreign, tmp_path):
    table = (ROOT / "examples" / "flights.csv").read_text(encoding="utf-8").splitlines()[:4]
    name, old = "Łódź Médecins", table[1].split(",")[table[0].split(",").index("operator")]
    (tmp_path / "flights.csv").write_text("\n".join(table).replace(old, name), encoding="utf-8")
    lines = (
        "import flights.csv --output town.json",
        "solve town.json --method fcfs --output result.json",
        "briefing town.json result.json --output briefing.html",
    )
    foreign(commands(*lines))
    assert name in {row.operator for row in tfmp.read_result(tmp_path / "result.json").flights}
    assert name in (tmp_path / "briefing.html").read_text(encoding="utf-8")
