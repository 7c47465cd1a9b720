"""The report of groups: two plots, then the tables. In text, a long table gives way to its last time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any, TypeVar

from ....data.table.notes import joined
from ...core.outputs import TABLES
from ...core.shared_options import GROUP
from ...report.blocks import Block, Column, Heading, Report, Table
from ...report.numbers import plain
from ..common.pairs import Feature, features_table, pairs_table
from ..common.words import percent
from .analysis import Analysis
from .plots import differences_plot, means_plot
from .result import GroupsResult

Row = TypeVar("Row")
_MOST_ROWS = 10  # beyond which text shows a part of a table
_CLEAREST = 2  # rows of each feature, or group, that it then keeps


def _columns(rows: Sequence[Any], **columns: tuple[str, Any]) -> list[Column]:
    """A column for each named field of the rows, with its title and kind."""
    return [Column(title, [row[field] for row in rows], kind) for field, (title, kind) in columns.items()]


def _with_excerpt(whole: Table, rows: Sequence[Row], few: Sequence[Row], which: str = "") -> Table:
    """A long table of `rows`, of which text shows only `few`."""
    kept = set(map(id, few))
    places = [place for place, row in enumerate(rows) if id(row) in kept]
    if len(rows) <= _MOST_ROWS or len(places) == len(rows):
        return replace(whole, tab="")
    columns = [replace(column, values=[column.values[place] for place in places]) for column in whole.columns]
    pointer = which + TABLES.option.remedy() + f" saves all {len(rows):,} rows."
    return replace(whole, excerpt=replace(whole, columns=columns, footnote=joined(whole.footnote, pointer)))


def _clearest(rows: Sequence[Row], within: str, p: str) -> list[Row]:
    sets = groupby(rows, key=attrgetter(within))
    return [row for _, own in sets for row in sorted(own, key=attrgetter(p))[:_CLEAREST]]


def _means_table(analysis: Analysis, rows: Sequence[Any]) -> Table:
    columns = _columns(
        rows,
        group=(analysis.study.group_name, "text"),
        time=("Time", "plain"),
        n=("n", "plain"),
        observed=("Observed", "value"),
        sd=("SD", "value"),
        fit=("Fitted", "value"),
        se=("Std error", "value"),
        lower=("Lower", "value"),
        upper=("Upper", "value"),
    )
    footnote = (
        "" if analysis.schedule.rows is None else "n, Observed and SD are of the values near each time."
    )
    return Table(
        "means", f"Means, with {percent(analysis.level)} limits", columns, footnote, True, "All means"
    )


def _ratios_table(level: float, rows: Sequence[Any]) -> Table:
    columns = [
        Column("Groups", [f"{row.group} / {row.versus}" for row in rows], "text"),
        *_columns(
            rows,
            time=("Time", "plain"),
            ratio=("Ratio", "each"),
            adjusted_lower=("Lower", "each"),
            adjusted_upper=("Upper", "each"),
        ),
    ]
    footnote = f"The {percent(level)} limits allow for all the comparisons."
    return Table("ratios", "Ratios of geometric means", columns, footnote, listing=True)


def _rates_table(analysis: Analysis, rows: Sequence[Any]) -> Table:
    columns = _columns(
        rows,
        group=(analysis.study.group_name, "text"),
        rate=("Per cent", "value"),
        lower=("Lower", "value"),
        upper=("Upper", "value"),
    )
    footnote = f"For each unit of {analysis.data.time_name}, from {_span(analysis)}; {percent(analysis.level)} limits."
    return Table("rates", "Growth rates", columns, footnote)


def _slopes_table(level: float, rows: Sequence[Any]) -> Table:
    columns = _columns(
        rows,
        term=("Covariate", "text"),
        estimate=("Slope", "each"),
        se=("Std error", "each"),
        df=("df", "df"),
        lower=("Lower", "each"),
        upper=("Upper", "each"),
    )
    return Table(
        "coefficients", f"The covariates' slopes, with {percent(level)} limits", columns, listing=True
    )


def _dropout_table(analysis: Analysis, rows: Sequence[Any]) -> Table:
    columns = _columns(
        rows,
        group=(analysis.study.group_name, "text"),
        time=("Last seen at", "plain"),
        n_left=("Left", "plain"),
        n_stayed=("Stayed", "plain"),
        difference=("Difference", "value"),
        se=("Std error", "value"),
        p=("p", "p"),
    )
    footnote = (
        "Those who left, less those who stayed, at that time (Welch's test). Finding nothing does not show "
        "dropout to be harmless."
    )
    return Table("dropout", "Did those who left differ before they left?", columns, footnote, listing=True)


def _tipping_table(analysis: Analysis, rows: Sequence[Any]) -> Table:
    columns = [
        Column("Groups", [f"{row.group} - {row.versus}" for row in rows], "text"),
        *_columns(rows, shifted=("Missing values of", "text"), shift=("Shift from expected", "number")),
    ]
    title = f"What would undo a difference at {analysis.data.time_name} {plain(analysis.last_time)}"
    return Table("tipping", title, columns, listing=True)


def _span(analysis: Analysis) -> str:
    return f"{plain(analysis.feature_times[0])} to {plain(analysis.feature_times[-1])}"


def _features_table(analysis: Analysis, rows: Sequence[Feature]) -> Table:
    whole = features_table(rows, analysis.level, f"Over {analysis.data.time_name} {_span(analysis)}.")
    few = _clearest(rows, "feature", "adjusted_p")
    return _with_excerpt(replace(whole, tab="Features"), rows, few, "Only the clearest: ")


def _tables(analysis: Analysis, result: GroupsResult) -> list[Block]:
    level, shown = analysis.level, analysis.schedule.shown.tolist()

    def by_time(table: Table, rows: Sequence[Any]) -> Table:
        at_last = rows[shown.index(analysis.last) :: len(shown)]
        return _with_excerpt(table, rows, at_last)

    tables: list[Block] = [
        by_time(_means_table(analysis, result.means), result.means),
        by_time(replace(pairs_table(result.pairs, level), tab="All pairs"), result.pairs),
    ]
    if result.ratios:
        tables.append(by_time(_ratios_table(level, result.ratios), result.ratios))
    if result.rates:
        tables.append(_rates_table(analysis, result.rates))
    if result.features:
        tables.append(_features_table(analysis, result.features))
    if result.coefficients:
        tables.append(by_time(_slopes_table(level, result.coefficients), result.coefficients))
    if result.dropout:
        whole = _dropout_table(analysis, result.dropout)
        tables.append(
            _with_excerpt(
                whole, result.dropout, _clearest(result.dropout, "group", "p"), "Only the clearest: "
            )
        )
    return tables


def report(analysis: Analysis, result: GroupsResult) -> Report:
    blocks = [
        Heading("Results"),
        means_plot(analysis),
        differences_plot(analysis),
        *_tables(analysis, result),
    ]
    tipping, answers = _tipping_table(analysis, result.tipping), {GROUP.name: analysis.study.group_name}
    if tipping.n_rows > 1:
        return Report([*blocks, tipping], answers)
    # The summary has said all that one row holds.
    return Report(blocks, answers, lambda: [tipping] if tipping.n_rows else [])
