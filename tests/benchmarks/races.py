"""Races gsrun against its peers: python -m tests.benchmarks.races [names of races, or their beginnings]."""

import os
import platform
import sys
import tempfile

from tests.benchmarks.timing import R_PACKAGES, version
from tests.benchmarks.topics import from_topic

TOPICS = [
    "mixed",
    "curve",
    "one_sample",
    "groups",
    "reading",
    "commands",
    "outputs",
    "data_check",
    "scaling",
]
RACES = {name: race for topic in TOPICS for name, race in from_topic(topic, "RACES").items()}


def describe_machine():
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    packages = ("numpy", "scipy", "pandas", "mixedlm", "statsmodels", *R_PACKAGES)
    print(", ".join(f"{name} {version(name)}" for name in packages if version(name)))
    for name in packages:
        if not version(name):
            how = f"apt-get install r-cran-{name}" if name in R_PACKAGES else f".venv/bin/pip install {name}"
            if name == "mmrm":
                how = "install conda-forge's r-mmrm, and set RSCRIPT_MMRM to its Rscript"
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
