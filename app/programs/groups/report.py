"""The report of groups: two plots, then the tables. In text, a long table gives way to its last time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from ....data.table.notes import joined
from ...core.outputs import TABLES
from ...core.result import Coefficient, Record
from ...core.shared_options import GROUP
from ...report.blocks import Block, Column, Heading, Report, Table
from ...report.numbers import plain
from ..common.pairs import Feature, features_table, pairs_table
from ..common.units import per_time, time_word
from ..common.words import percent
from .analysis import Analysis
from .options import AT
from .plots import differences_plot, means_plot
from .result import GroupDropout, GroupsResult, Mean, Rate, Ratio, Tipping

_MOST_ROWS = 10  # beyond which text shows a part of a table
_CLEAREST = 2  # rows of each feature, or group, that it then keeps


def _columns(rows: Sequence[Record], **columns: tuple[str, Any]) -> list[Column]:
    """A column for each named field of the rows, with its title and kind."""
    return [Column(title, [row[field] for row in rows], kind) for field, (title, kind) in columns.items()]


def _with_excerpt(whole: Table, places: Sequence[int], which: str = "") -> Table:
    """Text shows only these rows of a long table. A short one needs no tab of its own."""
    if whole.n_rows <= max(_MOST_ROWS, len(places)):
        return replace(whole, tab="")
    columns = [replace(column, values=[column.values[place] for place in places]) for column in whole.columns]
    pointer = which + TABLES.option.remedy() + f" saves all {whole.n_rows:,} rows."
    return replace(whole, excerpt=replace(whole, columns=columns, footnote=joined(whole.footnote, pointer)))


def _at_last_time(analysis: Analysis, whole: Table) -> Table:
    """For a table whose rows run through the times. Times that were asked for are all shown."""
    shown = analysis.schedule.shown.tolist()
    every = range(whole.n_rows)
    return _with_excerpt(
        whole, every if AT in analysis.settings else every[shown.index(analysis.last) :: len(shown)]
    )


def _at_clearest(whole: Table, sets: Sequence[str], p: Sequence[float]) -> Table:
    """For a table whose rows come in sets."""
    runs = groupby(range(whole.n_rows), key=sets.__getitem__)
    places = [place for _, run in runs for place in sorted(sorted(run, key=p.__getitem__)[:_CLEAREST])]
    return _with_excerpt(whole, places, "Only the clearest: ")


def _means_table(analysis: Analysis, rows: Sequence[Mean]) -> Table:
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


def _ratios_table(level: float, rows: Sequence[Ratio]) -> Table:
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
    footnote = f"{percent(level)} limits allow for all comparisons."
    return Table("ratios", "Ratios of geometric means", columns, footnote, listing=True)


def _rates_table(analysis: Analysis, rows: Sequence[Rate]) -> Table:
    columns = _columns(
        rows,
        group=(analysis.study.group_name, "text"),
        rate=("Per cent", "value"),
        lower=("Lower", "value"),
        upper=("Upper", "value"),
    )
    footnote = f"Growth {per_time(analysis.data)}, from {_span(analysis)}; {percent(analysis.level)} limits."
    return Table("rates", "Growth rates", columns, footnote)


def _slopes_table(level: float, rows: Sequence[Coefficient]) -> Table:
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


def _dropout_table(analysis: Analysis, rows: Sequence[GroupDropout]) -> Table:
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
    whole = Table("dropout", "Did those who left differ before they left?", columns, footnote, listing=True)
    return _at_clearest(whole, [row.group for row in rows], [row.p for row in rows])


def _tipping_table(analysis: Analysis, rows: Sequence[Tipping]) -> Table:
    columns = [
        Column("Groups", [f"{row.group} - {row.versus}" for row in rows], "text"),
        *_columns(rows, shifted=("Missing values of", "text"), shift=("Shift from expected", "number")),
    ]
    title = f"What would undo a difference at {analysis.data.time_name} {plain(analysis.last_time)}"
    return Table("tipping", title, columns, listing=True)


def _span(analysis: Analysis) -> str:
    return f"{plain(analysis.feature_times[0])} to {plain(analysis.feature_times[-1])}"


def _features_table(analysis: Analysis, rows: Sequence[Feature]) -> Table:
    whole = features_table(rows, analysis.level, f"Over {time_word(analysis.data)} {_span(analysis)}.")
    return _at_clearest(
        replace(whole, tab="Features"), [row.feature for row in rows], [row.adjusted_p for row in rows]
    )


def _tables(analysis: Analysis, result: GroupsResult) -> Iterator[Table]:
    level = analysis.level
    yield _at_last_time(analysis, _means_table(analysis, result.means))
    yield _at_last_time(analysis, replace(pairs_table(result.pairs, level), tab="All pairs"))
    if result.ratios:
        yield _at_last_time(analysis, _ratios_table(level, result.ratios))
    if result.rates:
        yield _rates_table(analysis, result.rates)
    if result.features:
        yield _features_table(analysis, result.features)
    if result.coefficients:
        yield _at_last_time(analysis, _slopes_table(level, result.coefficients))
    if result.dropout:
        yield _dropout_table(analysis, result.dropout)


def report(analysis: Analysis, result: GroupsResult) -> Report:
    blocks: list[Block] = [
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
