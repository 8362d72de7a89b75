"""Our own versioned JSON files: scenarios and results."""

import json
from pathlib import Path
from typing import Any, TypeVar

from tfmp.io.files import decode, parse_json, read_bytes, write_atomically
from tfmp.model import InputError, Result, Scenario
from tfmp.model.base import Record
from tfmp.model.checks.gate import Tell, rechecked, with_credible_bound

R = TypeVar("R", bound=Record)

# The newest version that is read. A file is written with the lowest that holds its meaning.
VERSIONS = {"tfmp-scenario": 4, "tfmp-result": 3, "tfmp-workspace": 4}


def parse_document(data: bytes, name: str, kind: str, record: type[R]) -> R:
    """Return the record in a file of this `kind`; `name` is the file's name, for messages."""
    document = parse_json(decode(data, name)[0], name, unique_keys=True)
    wanted = f"a {kind.removeprefix('tfmp-')} file"
    if not isinstance(document, dict) or "format" not in document:
        raise InputError(f'{name}: this is not {wanted} of tfmp, which starts with {{"format": "{kind}"')
    found, version = document.pop("format"), document.pop("version", None)
    if found != kind and found in list(VERSIONS):
        raise InputError(f"{name}: this is a {found.removeprefix('tfmp-')} file, and {wanted} is needed here")
    if found != kind:
        raise InputError(f"{name}: this is not {wanted} of tfmp: its format is {repr(found)[:40]}")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"{name}: version: is missing, or not a number from 1 up")
    if version > VERSIONS[kind]:
        raise InputError(
            f"{name}: version: {version} is newer than this tfmp reads ({VERSIONS[kind]}); upgrade tfmp"
        )
    try:
        return record(**document)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def format_document(kind: str, version: int, fields: dict[str, Any]) -> str:
    """Return JSON with one line to a key and to each item of a list, which reads and diffs well."""

    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def entry(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(text, value)) + "\n ]"
        return text(value)

    fields = {"format": kind, "version": version} | fields
    return "{\n" + ",\n".join(f" {text(key)}: {entry(value)}" for key, value in fields.items()) + "\n}\n"


def scenario_text(scenario: Scenario) -> str:
    """Return the content of a scenario file."""
    fields = scenario.model_dump(mode="json")
    leading = ("id", "operator", "origin", "destination", "departure", "max_airborne")
    fields["flights"] = [
        {key: flight[key] for key in leading} | {k: v for k, v in flight.items() if v not in (None, [])}
        for flight in fields["flights"]
    ]
    given = {key: value for key, value in fields.items() if value is not None}
    return format_document("tfmp-scenario", scenario.format_version, given)


def result_text(result: Result) -> str:
    """Return the content of a result file."""
    return format_document("tfmp-result", result.format_version, result.model_dump(mode="json"))


def parse_scenario(data: bytes, name: str) -> Scenario:
    """Return the scenario in a file's content."""
    return parse_document(data, name, "tfmp-scenario", Scenario)


def parse_result(data: bytes, name: str) -> Result:
    """Return the result in a file's content, as the file states it."""
    return parse_document(data, name, "tfmp-result", Result)


def read_scenario(path: str | Path) -> Scenario:
    """Open a scenario file. `import_files` reads other people's formats.

    Args:
        path: A file written by this or an earlier version.

    Returns:
        The scenario.

    Raises:
        InputError: If the file cannot be used. The message names the file, the place and the cause.
    """
    return parse_scenario(read_bytes(path), str(path))


def read_result(path: str | Path) -> Result:
    """Open a result file.

    Args:
        path: A file written by this or an earlier version.

    Returns:
        The result. A bound above its objective is dropped, with a warning.

    Raises:
        InputError: If the file cannot be used. The message names the file, the place and the cause.
    """
    return with_credible_bound(parse_result(read_bytes(path), str(path)), str(path))


def read_result_of(scenario: Scenario, path: str | Path, tell: Tell) -> Result:
    """Open a result file of this scenario, checking its schedule and computing its figures again."""
    return rechecked(scenario, parse_result(read_bytes(path), str(path)), str(path), tell)


def write_scenario(scenario: Scenario, path: str | Path) -> None:
    """Save a scenario as JSON, in the lowest version of the format that holds it.

    Args:
        scenario: What to save.
        path: Where. An existing file is replaced only once the new one is whole.

    Raises:
        InputError: If the file cannot be written.
    """
    write_atomically(path, scenario_text(scenario))


def write_result(result: Result, path: str | Path) -> None:
    """Save a result as JSON, in the lowest version of the format that holds it.

    Args:
        result: What to save.
        path: Where. An existing file is replaced only once the new one is whole.

    Raises:
        InputError: If the file cannot be written.
    """
    write_atomically(path, result_text(result))
