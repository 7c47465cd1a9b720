"""The kinds of race. Each has a `run(folder)` that gives an Outcome, or None where no peer is installed."""

import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.timing import Runner, Timing, version, whole_process

FIRST_LIMIT = 90  # seconds. Later peers are stopped once they cannot be the fastest.
WARM_UP = 100  # individuals
GIB = 1024


@dataclass(frozen=True)
class Outcome:
    ours: str
    theirs: str
    ratio: str
    target: str
    held: bool


def data(folder, kind, n, topic=""):
    path = Path(folder, f"{kind}-{n}.csv")
    if not path.exists():
        subprocess.run(
            [sys.executable, "-m", "tests.benchmarks.cohort", kind, str(n), path, topic], check=True
        )
    return path


def outcome(ours, peer, lead=None, at_most=None):
    """The target is to be `lead` times as fast, or to take `at_most` so many times as long."""
    ratio, bound = peer.seconds / ours.seconds, "" if peer.runs else "over "
    sides = [f"{each.seconds:.3g} s, {each.megabytes:.0f} MiB" for each in (ours, peer)]
    sides[1] = f"{peer.name}: {bound}{sides[1]}"
    fits = ours.megabytes <= GIB
    if at_most:
        return Outcome(
            *sides, f"{1 / ratio:.2f} times as long", f"at most {at_most}", fits and ratio * at_most >= 1
        )
    return Outcome(*sides, f"{bound}{ratio:,.1f} times as fast", f"{lead:,}", fits and ratio >= lead)


@dataclass(frozen=True)
class Call:
    """The public Python call against the fastest peer that reaches the same answer."""

    task: str
    kind: str
    n: int
    peers: tuple
    lead: int | None = None
    at_most: int | None = None
    tolerance: float = 0.01
    topic: str = ""  # the topic whose own data and runners are used, where it has them

    def run(self, folder):
        files = [data(folder, self.kind, n, self.topic) for n in (WARM_UP, self.n)]
        own, finished, limit = Runner("gsrun", self.task, *files, self.topic), [], FIRST_LIMIT
        own.run(10, 2)
        for name in filter(version, self.peers):
            runner = Runner(name, self.task, *files, self.topic)
            runner.run(10, 2 if finished else 12, limit)
            peer = runner.finish()
            gap = peer.answer - own.timing.answer
            same = not abs(gap) > self.tolerance
            print(f"  {peer}" + ("" if math.isnan(gap) else f"; its answer less ours: {gap:.1e}"))
            # A peer that stops short of the optimum is out; one that passes it shows a fault here.
            if gap > self.tolerance:
                raise SystemExit(f"{name} found a better answer than gsrun.")
            if same and peer.seconds < math.inf:
                finished.append(peer)
                limit = min(limit, max(peer.seconds, 5))
            own.run(3, 1)  # between the peers, so that all meet the same load
        ours = own.finish()
        print(f"  {ours}")
        if not finished:
            return None
        return outcome(ours, min(finished, key=lambda peer: peer.seconds), self.lead, self.at_most)


@dataclass(frozen=True)
class Alone:
    """The public Python call against the clock, where no peer finishes."""

    task: str
    kind: str
    n: int
    seconds: float
    topic: str = ""

    def run(self, folder):
        files = [data(folder, self.kind, n, self.topic) for n in (WARM_UP, self.n)]
        runner = Runner("gsrun", self.task, *files, self.topic)
        runner.run(5, 2)
        ours = runner.finish()
        cost = f"{ours.seconds:.3g} s, {ours.megabytes:.0f} MiB"
        return Outcome(cost, "-", "-", f"under {self.seconds:g} s", ours.seconds < self.seconds)


@dataclass(frozen=True)
class Command:
    """The whole process against a line of Python, in turns."""

    words: str
    python: str
    at_most: float
    rounds: int = 10
    n: int | None = None  # the individuals of the file that stands for {}
    until: bytes | None = None
    kind: str = "wide"  # of that file
    against: str = ""  # a name for the line of Python, if it is too long to show

    def run(self, folder):
        name = data(folder, self.kind, self.n).name if self.n else ""
        own = [Path(sys.executable).with_name("gsrun"), *self.words.format(name).split()]
        other = [sys.executable, "-c", self.python.format(name)]
        ours, peer = Timing("gsrun"), Timing(self.against or f"`{self.python.format('FILE')}`")
        for turn in range(self.rounds + 1):
            for timing, command, until in ((ours, own, self.until), (peer, other, None)):
                seconds, timing.megabytes = whole_process(command, folder, until)
                timing.runs += [seconds] if turn else []
        print(f"  {peer}\n  {ours}")
        return outcome(ours, peer, at_most=self.at_most)


@dataclass(frozen=True)
class Scaling:
    """100,000 individuals against 10,000. Memory is what the call itself holds at its peak."""

    task: str
    kind: str
    topic: str = ""

    def run(self, folder):
        warm_up, *files = (data(folder, self.kind, n, self.topic) for n in (WARM_UP, 100_000, 10_000))
        runners = [Runner("gsrun", self.task, warm_up, file, self.topic) for file in files]
        for runner in runners * 3:
            runner.run(3, 0.5)
        memory = [runner.ask("memory") or math.inf for runner in runners]
        seconds = [runner.finish().seconds for runner in runners]
        large, small = (f"{s:.3g} s, {m:.0f} MiB" for s, m in zip(seconds, memory, strict=True))
        ratios = seconds[0] / seconds[1], memory[0] / memory[1]
        ratio = "{:.1f} times the time, {:.1f} the memory".format(*ratios)
        return Outcome(large, f"itself at 10,000: {small}", ratio, "at most 12", max(ratios) <= 12)
