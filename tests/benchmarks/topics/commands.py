"""Whole commands, from start-up to the report."""

from tests.benchmarks.contests import Command

RACES = {
    "example": Command("cy example:monkeys-cy --batch --no-out", "import numpy, scipy.special", 2),
    "first-screen": Command("", "import textual.app", 2, until=b"Carter"),
    "million": Command("cy {} --batch --no-out", "import pandas; pandas.read_csv('{}')", 3, 4, 1_000_000),
}
