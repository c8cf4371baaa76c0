"""Timing, and the rows of the table of results."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Line:
    """A row of the table of results. `against` names the peer, and `theirs` is the peer's time."""

    work: str
    ours: str
    against: str
    theirs: str
    result: str
    target: str
    met: bool

    def __str__(self):
        cells = (self.work, self.ours, self.against, self.theirs, self.result, self.target)
        return f"| {' | '.join(cells)} | {'yes' if self.met else '**no**'} |"


def timed(work, repeats=3):
    """Call `work` several times. Return (the best time in seconds, the last value returned)."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        best = min(best, time.perf_counter() - start)
    return best, answer


def process(*words):
    """Run Python with these arguments, and return (seconds, peak bytes of memory).

    The memory is NaN on a system that has no `os.wait4`, such as Windows.
    """
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL)
    peak = float("nan")
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if child.wait():
        raise SystemExit(f"failed: {words}")
    return time.perf_counter() - start, peak


def side_by_side(*commands, repeats=5):
    """Return (seconds, peak bytes) of the fastest run of each command.

    The commands take turns, so that a passing load on the machine affects them all alike.
    """
    runs = [[process(*words) for words in commands] for _ in range(repeats)]
    return [min(column) for column in zip(*runs, strict=True)]


def seconds(value):
    """Return a time in seconds as text, in µs, ms or s."""
    if value < 1e-3:
        return f"{1e6 * value:.3g} µs"
    return f"{1e3 * value:.3g} ms" if value < 1 else f"{value:.3g} s"


def faster(work, ours, against, theirs, target):
    """Return a line whose target is to be `target` times faster. Times are in seconds."""
    ratio = theirs / ours
    result, goal = f"{ratio:,.{int(ratio < 100)}f} times faster", f"{target} times"
    return Line(work, seconds(ours), against, seconds(theirs), result, goal, ratio >= target)
