"""Timing and reporting for the benchmark scripts."""

import compileall
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

SHARED = Path(os.environ.get("XLCGE_SHARED", Path(__file__).resolve().parents[3] / "shared"))


def median_seconds(work, repeats=15):
    """After one run that is not counted, so that imports are done."""
    work()
    return statistics.median(_seconds(work) for _ in range(repeats))


def command_seconds(*commands, repeats=9):
    """The median time of each Python command line. They take turns, so that they share any other load."""

    def once(command):
        return _seconds(
            lambda: subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)
        )

    rounds = [[once(command) for command in commands] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


class Cost(NamedTuple):
    seconds: float  # of the processor, which other load disturbs less than the clock's
    megabytes: float
    status: int


def compile_package():
    """As pip does on installing, so that a Python which may not keep bytecode is not timed at compiling."""
    compileall.compile_dir(Path(__file__).parents[2] / "xlcge", quiet=1)


def command_cost(*command, statuses=(0,)):
    """What one Python command line takes. Not on Windows.

    A small Python starts it, since a process counts as its own the memory of the one that started it.
    """
    script = (
        "import resource, subprocess, sys; status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print([used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3), status])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, sys.executable, *map(str, command)], capture_output=True, text=True
    )
    cost = Cost(*json.loads(done.stdout))
    assert cost.status in statuses, done.stderr
    return cost


def alone(module, function, *arguments):
    """A function's result and the peak megabytes of a fresh process that ran only it. Not on Windows."""
    script = (
        f"import json, resource, sys; from {module} import {function}; result = {function}(*{arguments!r});"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3);"
        "print(json.dumps([result, peak]))"
    )
    output = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])


def report(work, value, unit, target=None, *, at_least=False):
    met = target is None or (value >= target if at_least else value <= target)
    verdict = "" if target is None else f"target {target:g}: {'met' if met else 'MISSED'}"
    print(f"{work:74}{float(f'{value:.3g}'):9g} {unit:3} {verdict}", flush=True)


def _seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
