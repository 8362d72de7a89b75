"""Waiting for other processes."""

import contextlib
import os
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


def square_but_die_once(folder, number):
    """Work for a worker, which it does not survive the first time that it is given 2."""
    if number == 2 and not (folder / "died").exists():
        (folder / "died").touch()
        os._exit(9)
    return number**2


def workers(parent):
    """A process's solver workers."""
    found = []
    for child in parent.children():
        with contextlib.suppress(psutil.Error):
            found += [child] * ("tfmp.execution.worker" in child.cmdline())
    return found
