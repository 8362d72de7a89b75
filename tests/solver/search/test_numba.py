"""What we need of Numba's private interfaces, and what happens without Numba."""

import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

import tfmp
from tfmp.model.checks.gate import rechecked
from tfmp.solver.search import numba_extensions

ROOT = Path(tfmp.__file__).parents[1]
# Before raising the upper version in requirements.txt, run this folder's tests with the new Numba.
PRIVATE_NAMES = (
    "numba.core.cgutils:alloca_once_value",
    "numba.core.cgutils:gep_inbounds",
    "numba.core.typing.templates:AttributeTemplate",
    "numba.core.cpu:CPUTargetOptions._nrt",
    "numba.core.cpu:CPUTargetOptions.no_cpython_wrapper",
    "numba.core.cpu:CPUTargetOptions.no_cfunc_wrapper",
    "numba.core.dispatcher:Dispatcher.stats",
)


@pytest.mark.parametrize("name", PRIVATE_NAMES)
def test_each_private_interface_is_there_and_is_used(name):
    pkgutil.resolve_name(name)
    assert re.split("[.:]", name)[-1] in Path(numba_extensions.__file__).read_text("utf-8")


def test_one_module_imports_numba():
    importing = re.compile(r"^\s*(import|from) numba\b", re.MULTILINE)
    users = [path.name for path in (ROOT / "tfmp").rglob("*.py") if importing.search(path.read_text("utf-8"))]
    assert users == ["numba_extensions.py"]


def test_the_requirement_allows_this_numba_and_not_next_years():
    lines = (line.partition("#")[0] for line in (ROOT / "requirements.txt").read_text("utf-8").splitlines())
    allowed = next(Requirement(line) for line in lines if line.startswith("numba")).specifier
    assert numba.__version__ in allowed and "0.99" not in allowed


def without_numba(folder, fault, *words):
    (folder / "numba.py").write_text(f"raise {fault}")
    path = os.pathsep.join([str(folder), str(ROOT)])
    environment = os.environ | {"PYTHONPATH": path, "TFMP_CACHE": str(folder / "cache")}
    command = [sys.executable, "-m", "tfmp", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Numba is missing or does not work") == 1 and "Traceback" not in done.stderr


@pytest.mark.parametrize(("method", "fault"), [("auto", "ImportError('absent')"), ("live", "SystemError")])
def test_without_numba_it_says_so_once_and_still_beats_the_queue(tmp_path, method, fault):
    scenario = tfmp.toulouse("high", minutes=10, lead=5)
    tfmp.write_scenario(scenario, tmp_path / "city.json")
    without_numba(tmp_path, fault, "solve", "city.json", f"--method={method}", "--output=result.json")
    result = rechecked(scenario, tfmp.read_result(tmp_path / "result.json"))
    assert result.objective < tfmp.solve(scenario, tfmp.Settings(method="first-filed")).objective


def test_a_study_says_so_once_for_all_its_workers_and_caches_its_figures_apart(tmp_path):
    without_numba(tmp_path, "ImportError", "rules", "--preset=low", "--minutes=4", "--draws=2")
    entries = [path.stem for path in (tmp_path / "cache").iterdir()]
    assert entries and all(entry.endswith("-without-numba") for entry in entries)
