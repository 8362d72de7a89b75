"""How many cores this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

# A container's quota of processor time and its period, under version 2 and version 1 of Linux's cgroups.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable_cores(cgroups: Path = Path("/sys/fs/cgroup")) -> int:
    """Return the cores that this process may run on, or fewer if its container's quota allows fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # With no quota, the files are missing or say "max" or -1.
            quota, period = map(int, b" ".join((cgroups / name).read_bytes() for name in names).split())
            if quota > 0 and period > 0:
                return min(cores, math.ceil(quota / period))
    return cores
