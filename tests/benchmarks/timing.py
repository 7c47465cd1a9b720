"""Times runners and whole commands, each in a process of its own.

This process imports no numpy: a child's peak memory is never reported below its parent's.
"""

import importlib.metadata
import math
import os
import pty
import select
import shutil
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

R_PACKAGES = ("lme4", "nlme", "plm", "mice", "mmrm")
_LONGEST_WAIT = 120


@dataclass
class Timing:
    name: str
    runs: list = field(default_factory=list)
    answer: float = math.nan
    megabytes: float = 0.0
    stopped_at: float | None = None  # the time limit, if it ran into it

    @property
    def seconds(self):
        return min(self.runs, default=self.stopped_at or math.inf)

    def __str__(self):
        if not self.runs:
            return (
                f"{self.name}: stopped after {self.stopped_at:.0f} s"
                if self.stopped_at
                else f"{self.name}: failed"
            )
        return f"{self.name}: {self.seconds:.3g} s (best of {len(self.runs)}), {self.megabytes:.0f} MiB"


def _rscript(package):
    """A package in another installation of R is found through a variable such as RSCRIPT_MMRM."""
    return os.environ.get(f"RSCRIPT_{package.upper()}", "Rscript")


@cache
def version(package):
    """None if it is not installed."""
    if package not in R_PACKAGES:
        try:
            return importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            return None
    if not shutil.which(_rscript(package)):
        return None
    command = [_rscript(package), "-e", f"cat(format(packageVersion('{package}')))"]
    return subprocess.run(command, capture_output=True, text=True).stdout or None


def _reap(process):
    """Waits for its end, and gives its peak memory in MiB."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


class Runner:
    """A warmed-up process that runs its task each time that it is asked."""

    def __init__(self, name, task, warm_up, path, topic=""):
        own_script = Path(__file__).with_name("topics") / f"{topic}.R"
        script = own_script if own_script.exists() else Path(__file__).with_name("runners.R")
        start = (
            [_rscript(name), script]
            if name in R_PACKAGES
            else [sys.executable, "-m", "tests.benchmarks.runners"]
        )
        self.timing = Timing(name)
        self._process = subprocess.Popen(
            [*start, name, task, warm_up, path, topic],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._alive = bool(self._listen(_LONGEST_WAIT))

    def _listen(self, limit):
        """None when the time is up, and no words if the process has died."""
        out = self._process.stdout
        return out.readline().split() if select.select([out], [], [], limit)[0] else None

    def ask(self, request, limit=_LONGEST_WAIT):
        if not self._alive:
            return None
        print(request, file=self._process.stdin, flush=True)
        words = self._listen(limit)
        self._alive = bool(words)
        if not words:
            self.timing.stopped_at = limit if words is None else None
            return None
        cost, self.timing.answer = map(float, words)
        return cost

    def run(self, times, budget, limit=_LONGEST_WAIT):
        """Up to so many times, while the budget in seconds lasts."""
        while times and budget > 0 and (seconds := self.ask("time", limit)):
            self.timing.runs.append(seconds)
            times, budget = times - 1, budget - seconds

    def finish(self):
        os.kill(self._process.pid, 9)
        self.timing.megabytes = _reap(self._process)
        return self.timing


def whole_process(command, folder, until=None):
    """Seconds and MiB. With `until`, it runs in a terminal, and is timed until that text appears."""
    ours, theirs = pty.openpty() if until else (None, subprocess.DEVNULL)
    environment = os.environ | {"TERM": "xterm-256color", "COLUMNS": "100", "LINES": "30"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    start, screen = time.perf_counter(), b""
    process = subprocess.Popen(
        command, cwd=folder, env=environment, stdin=theirs, stdout=theirs, stderr=theirs
    )
    if until:
        os.close(theirs)
        while until not in screen and select.select([ours], [], [], _LONGEST_WAIT)[0]:
            screen += os.read(ours, 65536)
        seconds = time.perf_counter() - start
        os.kill(process.pid, 9)
        os.close(ours)
        return seconds, _reap(process)
    watch = threading.Timer(_LONGEST_WAIT, process.kill)
    watch.start()
    megabytes = _reap(process)
    watch.cancel()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, megabytes
