"""Comparisons between groups as records and tables, whichever model they come from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....data.table.errors import OptionError
from ....data.table.wording import listed, quoted
from ....stats.arrays import Floats
from ....stats.inference.comparisons import Family
from ...core.options import Settings
from ...core.result import Record
from ...core.shared_options import REFERENCE
from ...report.blocks import Column, Table
from .words import percent


@dataclass(frozen=True)
class Pair(Record):
    """`group` minus `versus`. The adjusted limits and p allow for the whole family of pairs and times."""

    group: str
    versus: str
    time: float
    estimate: float
    se: float
    df: float
    lower: float
    upper: float
    p: float
    adjusted_lower: float
    adjusted_upper: float
    adjusted_p: float


@dataclass(frozen=True)
class Feature(Record):
    """`group` minus `versus` in one feature of the curve. The adjusted p allows for that feature's pairs."""

    feature: str
    group: str
    versus: str
    estimate: float
    se: float
    df: float
    lower: float
    upper: float
    p: float
    adjusted_p: float


@dataclass(frozen=True)
class Overall(Record):
    p: float


def reference_group(settings: Settings, levels: Sequence[str], column: str) -> int | None:
    """The place among the levels of the one that the others are compared with, if one was named."""
    if (given := settings[REFERENCE]) is None:
        return None
    if given in levels:
        return levels.index(given)
    alike = [place for place, level in enumerate(levels) if level.casefold() == given.casefold()]
    if len(alike) != 1:
        raise OptionError(
            f"{column} has no group {quoted(given)}. Its groups are {listed(levels)}: name one, as in "
            + REFERENCE.remedy(levels[0])
            + ".",
            REFERENCE.name,
        )
    return alike[0]


def _plain_numbers(family: Family) -> list[Floats]:
    """Estimate, se, df, lower, upper and p, before any adjustment."""
    estimates = family.estimates
    value, half = estimates.value, estimates.half_interval(family.level)
    return [value, estimates.se, estimates.df, value - half, value + half, estimates.p]


def pair_records(
    names: Sequence[str], pairs: Sequence[tuple[int, int]], times: Floats, family: Family
) -> tuple[Pair, ...]:
    """For a family in the order of `difference_rows`."""
    value, half = family.estimates.value, family.adjusted_half
    numbers = np.column_stack([*_plain_numbers(family), value - half, value + half, family.adjusted_p])
    return tuple(
        Pair(names[group], names[versus], time, *row)
        for ((group, versus), time), row in zip(product(pairs, times.tolist()), numbers.tolist(), strict=True)
    )


def feature_records(
    feature: str, names: Sequence[str], pairs: Sequence[tuple[int, int]], family: Family
) -> tuple[Feature, ...]:
    numbers = np.column_stack([*_plain_numbers(family), family.adjusted_p])
    return tuple(
        Feature(feature, names[group], names[versus], *row)
        for (group, versus), row in zip(pairs, numbers.tolist(), strict=True)
    )


def _pair_column(rows: Sequence[Pair] | Sequence[Feature]) -> Column:
    return Column("Groups", [f"{row.group} - {row.versus}" for row in rows], "text")


def pairs_table(
    rows: Sequence[Pair], level: float, title: str = "Differences between groups", name: str = "pairs"
) -> Table:
    columns = [
        _pair_column(rows),
        Column("Time", [row.time for row in rows], "plain"),
        Column("Difference", [row.estimate for row in rows]),
        Column("Std error", [row.se for row in rows]),
        Column("df", [row.df for row in rows], "df"),
        Column("p", [row.p for row in rows], "p"),
        Column("Lower", [row.adjusted_lower for row in rows]),
        Column("Upper", [row.adjusted_upper for row in rows]),
        Column("Adj. p", [row.adjusted_p for row in rows], "p"),
    ]
    footnote = f"{percent(level)} limits and adj. p allow for all comparisons."
    return Table(name, title, columns, footnote, listing=True)


def features_table(rows: Sequence[Feature], level: float, footnote: str = "") -> Table:
    columns = [
        Column("Feature", [row.feature for row in rows], "text"),
        _pair_column(rows),
        Column("Difference", [row.estimate for row in rows], "each"),
        Column("Std error", [row.se for row in rows], "each"),
        Column("Lower", [row.lower for row in rows], "each"),
        Column("Upper", [row.upper for row in rows], "each"),
        Column("p", [row.p for row in rows], "p"),
        Column("Adj. p", [row.adjusted_p for row in rows], "p"),
    ]
    limits = f"{percent(level)} limits are unadjusted; adj. p allows for the pairs."
    title = "Differences in features of the curves"
    return Table("features", title, columns, f"{footnote} {limits}".strip(), listing=True)
