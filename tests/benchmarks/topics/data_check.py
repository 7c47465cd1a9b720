"""What the data check adds to a whole run on clean data."""

from tests.benchmarks.contests import Command

_UNCHECKED = (
    "from gsrun.app.session import data_check; data_check.checked = lambda result, *rest: result; "
    "from gsrun.cli import main; main('{}'.split())"
)


def _race(program, kind, n):
    words = f"{program} {{}} --batch --no-out"
    return Command(
        words, _UNCHECKED.format(words), 1.2, 6, n, kind=kind, against="the same without the check"
    )


RACES = {
    "check-100": _race("cy", "wide", 100),
    "check-100000": _race("cy", "wide", 100_000),
    "check-100000-individual": _race("cy", "individual", 100_000),
}
