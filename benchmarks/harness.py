"""Timing two things in turn, and reporting the ratio."""

import gc
import time
import tracemalloc
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROUNDS = 5


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    ratio: str
    target: str = ""
    memory: str = ""


def timed(work, *arguments):
    gc.collect()
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def compare(work, target, inputs, ours, peer, agree, memory=None):
    """Each round has new inputs, and its answers must agree. The first only warms both up."""
    times = []
    for seed in range(ROUNDS + 1):
        given = inputs(seed)
        (our_time, our_answer), (peer_time, peer_answer) = timed(ours, given), timed(peer, given)
        agree(our_answer, peer_answer)
        times.append((our_time, peer_time))
    mine, theirs = zip(*times[1:], strict=True)
    peak = memory() if memory else allocated(ours, given)
    ratio = spread([peer_time / our_time for our_time, peer_time in times[1:]], "×")
    return Row(
        work, duration(median(mine)), duration(median(theirs)), ratio, target, megabytes(peak)
    )


def allocated(work, *arguments):
    """The most that a call has allocated at once."""
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def resident(server, line="VmHWM"):
    """Of a server and its pool together, by default at their peaks. Linux only."""
    family = [server.process, *server.process.children(recursive=True)]
    statuses = (Path(f"/proc/{process.pid}/status").read_text() for process in family)
    return sum(1024 * int(status.split(f"{line}:")[1].split()[0]) for status in statuses)


def figure(value):
    return f"{value:,.0f}" if value >= 20 else f"{value:.1f}" if value >= 1 else f"{value:.2f}"


def spread(values, unit):
    return f"{figure(median(values))}{unit} ({figure(min(values))}–{figure(max(values))})"


def duration(seconds):
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def megabytes(size):
    return f"{figure(size / 1e6)} MB"
