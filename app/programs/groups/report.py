"""The report of groups: two plots, then the tables. In text, a long table gives way to its last time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ....data.table.notes import Message, joined
from ...core.outputs import TABLES
from ...core.shared_options import GROUP
from ...report.blocks import Block, Column, Heading, Report, Table
from ...report.numbers import plain
from ..common.pairs import features_table, pairs_table
from ..common.words import percent
from .analysis import Analysis
from .plots import differences_plot, means_plot
from .result import GroupsResult

Row = TypeVar("Row")
_MOST_ROWS = 12  # that text shows of a table with a row for each time


def _columns(rows: Sequence[Any], **columns: tuple[str, Any]) -> list[Column]:
    """A column for each named field of the rows, with its title and kind."""
    return [Column(title, [row[field] for row in rows], kind) for field, (title, kind) in columns.items()]


def _with_excerpt(make: Callable[[Sequence[Row]], Table], rows: Sequence[Row], few: Sequence[Row]) -> Table:
    whole = make(rows)
    if len(rows) <= _MOST_ROWS or len(few) == len(rows):
        return whole
    pointer = Message(TABLES.option.remedy(), f" saves all {len(rows):,} rows.")
    return replace(whole, excerpt=replace(make(few), footnote=joined(whole.footnote, pointer)))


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
    footnote = (
        f"For each unit of {analysis.data.time_name}, {_span(analysis)}; {percent(analysis.level)} limits."
    )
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
    return f"from {plain(analysis.feature_times[0])} to {plain(analysis.feature_times[-1])}"


def _tables(analysis: Analysis, result: GroupsResult) -> list[Block]:
    level, last = analysis.level, analysis.last_time

    def by_time(make: Callable[[Sequence[Any]], Table], rows: Sequence[Any]) -> Table:
        return _with_excerpt(make, rows, [row for row in rows if row.time == last])

    tables: list[Block] = [
        by_time(lambda rows: _means_table(analysis, rows), result.means),
        by_time(lambda rows: replace(pairs_table(rows, level), tab="All pairs"), result.pairs),
    ]
    if result.ratios:
        tables.append(by_time(lambda rows: _ratios_table(level, rows), result.ratios))
    if result.rates:
        tables.append(_rates_table(analysis, result.rates))
    if result.features:
        footnote = f"Over {analysis.data.time_name} {_span(analysis).removeprefix('from ')}."
        tables.append(features_table(result.features, level, footnote))
    if slopes := result.coefficients:
        shown = analysis.schedule.shown.tolist()
        at_last = slopes[shown.index(analysis.last) :: len(shown)]
        tables.append(_with_excerpt(lambda rows: _slopes_table(level, rows), slopes, at_last))
    if result.dropout:
        clearest = sorted(result.dropout, key=lambda row: row.p)[: _MOST_ROWS // 2]
        tables.append(_with_excerpt(lambda rows: _dropout_table(analysis, rows), result.dropout, clearest))
    if result.tipping:
        tables.append(_tipping_table(analysis, result.tipping))
    return tables


def report(analysis: Analysis, result: GroupsResult) -> Report:
    blocks = [
        Heading("Results"),
        means_plot(analysis),
        differences_plot(analysis),
        *_tables(analysis, result),
    ]
    return Report(blocks, {GROUP.name: analysis.study.group_name})
