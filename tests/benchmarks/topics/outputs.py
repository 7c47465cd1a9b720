"""Whole runs of mixed: the start-up, and a large one that saves every table."""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.contests import Command, Outcome, data
from tests.benchmarks.timing import Timing, whole_process


@dataclass(frozen=True)
class WithTables:
    """From start-up to the last CSV file, against a budget of time and memory."""

    kind: str
    n: int = 100_000
    seconds: int = 4
    megabytes: int = 400
    rounds: int = 3

    def run(self, folder):
        words = ["mixed", data(folder, self.kind, self.n).name, "--degree", "2", "--tables", "tables"]
        ours = Timing("gsrun")
        for turn in range(self.rounds + 1):
            seconds, ours.megabytes = whole_process([Path(sys.executable).with_name("gsrun"), *words], folder)
            ours.runs += [seconds] if turn else []
            shutil.rmtree(Path(folder, "tables"))
        print(f"  {ours}")
        held = ours.seconds <= self.seconds and ours.megabytes <= self.megabytes
        budget = f"{self.seconds} s, {self.megabytes} MiB"
        return Outcome(f"{ours.seconds:.3g} s, {ours.megabytes:.0f} MiB", "", "", budget, held)


RACES = {
    "example-mixed": Command(
        "mixed example:dental --group sex --no-out", "import numpy, scipy.special, plotext", 2
    ),
    "tables-planned": WithTables("planned"),
    "tables-individual": WithTables("individual"),
}
