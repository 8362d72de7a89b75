"""The manual stays true: its examples run, its links and names resolve, and it covers the interfaces.

Each page's examples run in order, in an empty folder with a copy of `data/`.

- A `python` fence is run, and its names carry over to the page's later blocks.
- In an `sh` fence, the lines that start with `tfmp` are run with no shell, and must end with status 0.
- A `json` fence is parsed, with our reader if it has a `format`. A file name after the language saves it.
- Any other fence, such as `console`, is not run. That is for servers, long studies and users' own files.
"""

import json
import pkgutil
import re
import shlex
import shutil
from pathlib import Path
from typing import get_args
from urllib.parse import unquote

import pytest
from pydantic import BaseModel
from typer.main import get_command
from typer.testing import CliRunner

import tfmp
from tfmp.cli import cli
from tfmp.io.documents import parse_document
from tfmp.io.workspace import Workspace

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
RECORDS = {"tfmp-scenario": tfmp.Scenario, "tfmp-result": tfmp.Result, "tfmp-workspace": Workspace}
PACKAGES = "|".join(module.name for module in pkgutil.iter_modules(tfmp.__path__) if module.ispkg)
FENCE = re.compile(r"^ *```(\w*) *(\S*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)

every_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name
)


def text(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", text(page))


def anchors(page):
    titles = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if line.split()[:1] != ["tfmp"]:
            continue
        words = shlex.split(line, comments=True)
        assert words[1:2] != ["app"], f"{line}: a server never ends, so put it in a console fence"
        done = CliRunner().invoke(cli, words[1:], catch_exceptions=False)
        assert done.exit_code == 0, f"{line}: {done.output}"


def read_json(block, name):
    document = json.loads(block)
    if isinstance(document, dict) and "format" in document:
        parse_document(block.encode(), name or "the example", document["format"], RECORDS[document["format"]])
    if name:
        Path(name).write_text(block, encoding="utf-8")


def keys(annotation):
    """The field names of every record within a type."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return set(fields).union(*(keys(field.annotation) for field in fields.values()))
    return set().union(*map(keys, get_args(annotation)))


@every_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, name, block in FENCE.findall(text(page)):
        if language == "python":
            exec(compile(block, f"an example in {page.name}", "exec"), names)
        elif language == "sh":
            run_commands(block)
        elif language == "json":
            read_json(block, name)


@every_page
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


@every_page
def test_the_functions_and_files_that_are_named_exist(page):
    for name in re.findall(rf"`(?:tfmp\.)?((?:{PACKAGES})(?:\.\w+)+)(?<!\.md)(?<!\.py)`", prose(page)):
        pkgutil.resolve_name(f"tfmp.{name}")
    paths = re.findall(r"`((?:tfmp|tests|benchmarks|pages|data)/[\w./-]*(?:/|\.\w+))`", prose(page))
    assert not [path for path in paths if not (ROOT / path).exists()]


def test_every_equation_leads_to_a_function():
    table = text(DOCS / "model.md").partition("## From equation to function")[2].partition("\n## ")[0]
    numbers = set()
    for row in re.findall(r"^\| \[.*", table, re.MULTILINE):
        functions = [pkgutil.resolve_name(f"tfmp.{name}") for name in re.findall(r"`(.+?)`", row)]
        assert functions and all(map(callable, functions)), row
        numbers.update(re.findall(r"\[(\w+)\]", row))
    assert numbers == {"1", "2", *(f"3{letter}" for letter in "abcdefgh"), *map(str, range(4, 12))}


def test_every_command_and_flag_is_described():
    words = set(re.findall(r"[\w-]+", prose(DOCS / "cli.md") + prose(DOCS / "importing.md")))
    commands = get_command(cli).commands
    flags = {flag for c in commands.values() for p in c.params for flag in p.opts if flag.startswith("--")}
    assert not {*commands, *flags} - words


def test_every_export_is_described():
    assert not set(tfmp.__all__) - set(re.findall(r"`(\w+)", prose(DOCS / "cli.md")))


def test_every_key_of_our_files_is_described():
    described = set(re.findall(r'[`"](\w+)[`"]', text(DOCS / "formats.md")))
    # Settings are described as the flags of `tfmp solve`.
    assert not keys(Workspace) - keys(tfmp.Settings) - described
