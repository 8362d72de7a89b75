"""Waiting for other processes."""

import contextlib
import time

import psutil
import pytest


def eventually(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def workers(parent):
    """A process's solver workers."""
    found = []
    for child in parent.children():
        with contextlib.suppress(psutil.Error):
            found += [child] * ("tfmp.execution.worker" in child.cmdline())
    return found
