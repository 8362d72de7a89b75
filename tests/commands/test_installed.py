"""The wheel, installed away from the checkout. Its dependencies are those of the test run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tfmp import read_result

CHECKOUT = Path(__file__).parents[2]


def run(*command, **where):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **where)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    target = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", target, CHECKOUT)
    return target


@pytest.fixture
def elsewhere(installed, tmp_path):
    return {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}


def test_the_wheel_carries_the_app_and_its_files(installed, elsewhere):
    code = "from tfmp.commands.server import app_folder; print(app_folder())"
    app = Path(run(sys.executable, "-c", code, **elsewhere).strip())
    assert app.is_relative_to(installed.resolve())
    pages = [f"pages/{page.name}" for page in (CHECKOUT / "pages").glob("*.py")]
    for name in ("app.py", *pages, "data/low.json", "data/high.json", ".streamlit/config.toml"):
        assert (app / name).is_file(), name
    assets = [*CHECKOUT.glob("tfmp/*/assets/*"), CHECKOUT / "tfmp/briefing/document.css"]
    assert len(assets) > 5
    for asset in assets:
        assert (installed / asset.relative_to(CHECKOUT)).is_file(), asset


def test_the_command_generates_and_solves_in_another_folder(installed, elsewhere, tmp_path):
    tfmp = next(installed.glob("bin/tfmp*"))
    run(tfmp, "generate", "--rate", "40", "--minutes", "3", "--output", "a.json", **elsewhere)
    run(tfmp, "solve", "a.json", "--method", "textbook", "--output", "b.json", **elsewhere)
    result = read_result(tmp_path / "b.json")
    assert result.status == "optimal" and result.objective > 0
