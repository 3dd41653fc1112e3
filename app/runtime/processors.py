"""How much of the machine is ours. This is imported before NumPy, which reads ONE_THREAD once."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

# The pool is the parallelism, so each process computes on one thread.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cpu_allowance(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The processors that this container may use: its quota, if less than those it can see."""
    visible = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(
                int, " ".join((cgroup / name).read_text() for name in files).split()
            )
            if quota > 0:
                return min(visible, math.ceil(quota / period))
    return visible
