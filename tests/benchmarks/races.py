"""Races gsrun against its peers: python -m tests.benchmarks.races [names of races, or their beginnings]."""

import math
import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.timing import R_PACKAGES, Runner, Timing, version, whole_process

MIXED_PEERS = ("mixedlm", "lme4", "nlme", "statsmodels")  # the usually fastest first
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


def data(folder, kind, n):
    path = Path(folder, f"{kind}-{n}.csv")
    if not path.exists():
        subprocess.run([sys.executable, "-m", "tests.benchmarks.cohort", kind, str(n), path], check=True)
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

    def run(self, folder):
        files = data(folder, self.kind, WARM_UP), data(folder, self.kind, self.n)
        own, finished, limit = Runner("gsrun", self.task, *files), [], FIRST_LIMIT
        own.run(10, 2)
        for name in filter(version, self.peers):
            runner = Runner(name, self.task, *files)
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
class Command:
    """The whole process against a line of Python, in turns."""

    words: str
    python: str
    at_most: int
    rounds: int = 10
    n: int | None = None  # the individuals of the file that stands for {}
    until: bytes | None = None

    def run(self, folder):
        name = data(folder, "wide", self.n).name if self.n else ""
        own = [Path(sys.executable).with_name("gsrun"), *self.words.format(name).split()]
        other = [sys.executable, "-c", self.python.format(name)]
        ours, peer = Timing("gsrun"), Timing(f"`{self.python.format('FILE')}`")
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

    def run(self, folder):
        warm_up = data(folder, self.kind, WARM_UP)
        runners = [Runner("gsrun", self.task, warm_up, data(folder, self.kind, n)) for n in (100_000, 10_000)]
        for runner in runners * 3:
            runner.run(3, 0.5)
        memory = [runner.ask("memory") or math.inf for runner in runners]
        seconds = [runner.finish().seconds for runner in runners]
        large, small = (f"{s:.3g} s, {m:.0f} MiB" for s, m in zip(seconds, memory, strict=True))
        ratios = seconds[0] / seconds[1], memory[0] / memory[1]
        ratio = "{:.1f} times the time, {:.1f} the memory".format(*ratios)
        return Outcome(large, f"itself at 10,000: {small}", ratio, "at most 12", max(ratios) <= 12)


RACES = {
    "planned-10000": Call("quadratic", "planned", 10_000, MIXED_PEERS, 30),
    "planned-100000": Call("quadratic", "planned", 100_000, MIXED_PEERS, 30),
    "individual-10000": Call("quadratic", "individual", 10_000, MIXED_PEERS, 10),
    "individual-100000": Call("quadratic", "individual", 100_000, MIXED_PEERS, 10),
    "small": Call("quadratic", "planned", 1000, MIXED_PEERS, 1),
    "covariates": Call("covariates", "covariates", 10_000, MIXED_PEERS, 1),
    "sleepstudy": Call("line", "sleepstudy", 18, MIXED_PEERS, 1),
    "ar1": Call("ar1", "ar1", 10_000, ("nlme",), 30),
    "cy": Call("cy", "planned", 10_000, ("plm",), 1000),
    "imputation": Call("impute", "wide", 1000, ("mice",), 10),
    "reading": Call("read", "wide", 1_000_000, ("pandas",), at_most=2),
    "reading-german": Call("read", "german", 1_000_000, ("pandas",), at_most=2),
    "reading-spaces": Call("read", "spaces", 1_000_000, ("pandas",), at_most=2),
    "reading-quoted": Call("read", "quoted", 1_000_000, ("pandas",), at_most=2),
    "reading-export": Call("read", "export", 139_000, ("pandas",), at_most=2),
    "reading-long": Call("read", "planned", 1_000_000, ("pandas",), at_most=2),
    "example": Command("cy example:monkeys-cy --batch --no-out", "import numpy, scipy.special", 2),
    "first-screen": Command("", "import textual.app", 2, until=b"Carter"),
    "million": Command("cy {} --batch --no-out", "import pandas; pandas.read_csv('{}')", 3, 4, 1_000_000),
    "scaling-cy": Scaling("cy", "planned"),
    "scaling-2stg": Scaling("2stg", "complete"),
    "scaling-rao": Scaling("rao", "complete"),
    "scaling-missing": Scaling("missing", "wide"),
    "scaling-imputation": Scaling("impute", "wide"),
    "scaling-mixed": Scaling("quadratic", "individual"),
    "scaling-glgc": Scaling("glgc", "covariates"),
    "scaling-glgc-ml": Scaling("glgc-ml", "covariates"),
    "scaling-compare": Scaling("compare", "wide"),
}


def describe_machine():
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    packages = ("numpy", "scipy", "pandas", "mixedlm", "statsmodels", *R_PACKAGES)
    print(", ".join(f"{name} {version(name)}" for name in packages if version(name)))
    for name in packages:
        if not version(name):
            how = f"apt-get install r-cran-{name}" if name in R_PACKAGES else f".venv/bin/pip install {name}"
            print(f"Skipping {name}. To include it: {how}")


def main(wanted):
    chosen = [
        name for word in wanted for name in ([word] if word in RACES else RACES) if name.startswith(word)
    ]
    if wanted and not chosen:
        return f"The races are: {', '.join(RACES)}"
    sys.stdout.reconfigure(line_buffering=True)
    describe_machine()
    rows = ["", "| Race | gsrun | Against | Ratio | Target | Met |", "|---|---|---|---|---|---|"]
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen or RACES:
            print(f"{name} (load {os.getloadavg()[0]:.1f})")
            if result := RACES[name].run(folder):
                cells = (
                    name,
                    result.ours,
                    result.theirs,
                    result.ratio,
                    result.target,
                    "yes" if result.held else "no",
                )
                rows.append(f"| {' | '.join(cells)} |")
    print("\n".join(rows))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
