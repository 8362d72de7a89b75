"""What each stage of one visitor's import last gave, so that a rerun repeats only what has changed."""

from collections.abc import Callable, Collection, Hashable
from copy import copy
from typing import Any, TypeVar

import streamlit as st

from tfmp.model import InputError

T = TypeVar("T")

# A stage, and the upload that it belongs to, if to one alone.
Slot = tuple[str, str]


def _memory() -> dict[Slot, tuple[Hashable, Any]]:
    return st.session_state.setdefault("import_memory", {})


def remembered(slot: Slot, inputs: Hashable, compute: Callable[[], T]) -> T:
    """Return the value, or the `InputError`, that `compute` gave for these inputs."""
    memory = _memory()
    if slot not in memory or memory[slot][0] != inputs:
        with st.spinner(f"{slot[0]}…"):
            try:
                memory[slot] = inputs, compute()
            except InputError as error:
                # Without its traceback, which would keep the whole file in memory.
                memory[slot] = inputs, copy(error)
    value = memory[slot][1]
    if isinstance(value, InputError):
        raise copy(value)
    return value


def keep_only(uploads: Collection[str]) -> None:
    """Forget what came of files that are no longer uploaded."""
    memory = _memory()
    if any(upload and upload not in uploads for _, upload in memory):
        for slot in [slot for slot in memory if slot[1] not in uploads]:
            del memory[slot]
