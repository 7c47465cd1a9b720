"""What the gaps look like, and whether they depend on the values: tests, tables, a plot and sentences."""

from typing import Any

import numpy as np

from ....data.table.notes import Note, Weight
from ....data.table.wording import counted
from ....stats.arrays import Ints, Progress
from ....stats.missing.mechanism import little_test
from ...core.result import ChiSquare, Lazy
from ...report.blocks import Block, Column, Plot, Table, Trace
from ...report.numbers import number, p_value, plain
from ..common.dropout import Dropout, dropout_records
from ..common.units import time_axis, time_word, value_axis
from .result import GapPattern
from .study import Study

_MOST_DRAWN_TIMES = 40
_MOST_LEAVING_GROUPS = 5
_FEW = 30  # individuals, below which Little's test has little power
UNSEEN = (
    "No test can rule out gaps that depend on the unseen values themselves, as when individuals leave "
    "because they have stopped growing. All methods here would then be biased."
)


def _commonest_first(study: Study) -> tuple[Ints, Ints]:
    """Gives the order of the patterns, and their sizes in that order."""
    seen, pattern = study.series.patterns
    sizes = np.bincount(pattern)
    order = np.lexsort((-seen.sum(axis=1), -sizes))
    return order, sizes[order]


def pattern_table(study: Study) -> Table:
    order, sizes = _commonest_first(study)
    seen = study.series.patterns[0][order]
    columns = [Column("Individuals", sizes, "plain"), Column("Gaps", (~seen).sum(axis=1), "plain")]
    footnote = ""
    if len(study.times) <= _MOST_DRAWN_TIMES:
        drawn = np.where(seen, "o", ".").astype("U1", order="C").view(f"U{len(study.times)}").ravel()
        columns.append(Column("Pattern", drawn, "text"))
        footnote = "A mark for each time in turn: o measured, . missing."
    return Table("patterns", "Patterns of gaps", columns, footnote, listing=True)


def description(study: Study) -> str:
    summary, n = study.summary, len(study.values)
    if not summary.n_missing:
        return "The table has no gaps."
    text = (
        f"The table lacks {summary.n_missing:,} of its {summary.n_values:,} values "
        f"({summary.share_missing:.1%}); {summary.n_complete:,} of the {n:,} individuals "
        f"{'is' if summary.n_complete == 1 else 'are'} complete. "
    )
    if summary.n_after_leaving == summary.n_missing:
        return text + "The gaps are all dropout: whoever missed a visit never came back."
    if summary.mostly_dropout:
        return (
            text + f"The gaps are mostly dropout: {counted(summary.n_leavers, 'individual')} left for good."
        )
    if summary.over_half_dropout:
        return text + "Over half of the gaps are dropout, and the others are scattered."
    return text + "The gaps are scattered, rather than due to dropout."


class GapAccount:
    def __init__(self, study: Study, alpha: float, progress: Progress) -> None:
        self.study, self.alpha = study, alpha
        test = little_test(study.values, progress) if study.summary.n_missing else None
        self.test = test and ChiSquare(test.statistic, test.df, test.p)
        self.dropout = dropout_records(study.times, study.summary.departures)

    @property
    def telling(self) -> list[Dropout]:
        """The significant differences, strongest first."""
        times = {self.study.times[each.time] for each in self.study.summary.telling_departures(self.alpha)}
        return sorted((each for each in self.dropout if each.time in times), key=lambda each: each.p)

    @property
    def depends_on_values(self) -> bool:
        return bool(self.telling or (self.test and self.test.p <= self.alpha))

    @property
    def notes(self) -> list[Note]:
        if self.test or not self.study.summary.n_missing:
            return []
        text = (
            "Little's test is skipped: the covariance that it needs is singular, or too poorly determined. "
            "Too few individuals reach some visit, or the values at some time follow from the others."
        )
        return [Note("test-skipped", Weight.REMARK, text)]

    def fields(self) -> dict[str, Any]:
        """Gives the fields of `GapKeys`."""
        study = self.study

        def patterns() -> list[GapPattern]:
            order, sizes = _commonest_first(study)
            rows = zip(study.series.patterns[0][order], sizes.tolist(), strict=True)
            return [GapPattern(tuple(study.times[~seen].tolist()), size) for seen, size in rows]

        return {
            "n_individuals": len(study.values),
            "n_observations": study.summary.n_values - study.summary.n_missing,
            "n_complete": study.summary.n_complete,
            "patterns": Lazy(patterns),
            "dropout": self.dropout,
            "mcar_test": self.test,
            "_data": study.data,
        }

    def tables(self) -> list[Block]:
        study, lacking = self.study, self.study.gaps.sum(axis=0)
        by_time = [
            Column("Time point", study.times, "plain"),
            Column("Measured", len(study.values) - lacking, "plain"),
            Column("Missing", lacking, "plain"),
            Column("Mean of those measured", np.nanmean(study.values, axis=0)),
        ]
        blocks: list[Block] = [Table("gaps", "Gaps at each time", by_time), pattern_table(study)]
        if rows := self.dropout:
            columns = [
                Column("Last seen at", [row.time for row in rows], "plain"),
                Column("Left", [row.n_left for row in rows], "plain"),
                Column("Stayed", [row.n_stayed for row in rows], "plain"),
                Column("Difference", [row.difference for row in rows]),
                Column("Std error", [row.se for row in rows]),
                Column("p", [row.p for row in rows], "p"),
            ]
            footnote = (
                "The mean of those who left, less that of those who stayed, at that time (Welch's test)."
            )
            blocks.append(Table("dropout", "Did those who left differ before they left?", columns, footnote))
        if test := self.test:
            columns = [
                Column("Chi-square", [test.statistic]),
                Column("df", [test.df], "df"),
                Column("p", [test.p], "p"),
            ]
            title = "Little's test that values are missing completely at random"
            blocks.append(Table("mcar-test", title, columns))
        return blocks

    def plots(self) -> list[Block]:
        """Plots the mean course of the largest groups who left together, beside that of those who stayed."""
        study, data = self.study, self.study.data
        if not self.dropout or not (study.summary.mostly_dropout or self.telling):
            return []
        largest = sorted(self.dropout, key=lambda each: -each.n_left)[:_MOST_LEAVING_GROUPS]
        last = study.series.spans[1]
        layers = []
        for series, time in enumerate(sorted({study.times[-1], *(e.time for e in largest)}, reverse=True)):
            rows = study.values[last == time]
            counts = (~np.isnan(rows)).sum(axis=0)
            x, y = study.times[counts > 0], np.nansum(rows, axis=0)[counts > 0] / counts[counts > 0]
            label = f"{f'left after {plain(time)}' if series else 'stayed'} ({len(rows):,})"
            layers += [Trace(x, y, "curve", label if len(x) > 1 else "", series)]
            layers += [Trace(x, y, "points", "" if len(x) > 1 else label, series)]
        title = "Means, by the last time seen"
        return [Plot("Dropout", title, time_axis(data), value_axis(data), layers, in_figure=True)]

    def verdict(self) -> str:
        """Says in brief whether the gaps depend on the values seen."""
        if self.depends_on_values:
            return (
                f"The gaps depend on the values. {self._evidence()[0]}"
                if self.telling
                else self._evidence()[-1]
            )
        if self.test:
            p = p_value(self.test.p, relation=True)
            return (
                f"Those with gaps did not clearly differ from the others (p {p}). So the gaps may have fallen "
                "by chance, though no test can prove it."
            )
        return "Whether the gaps depend on the values could not be tested."

    def details(self) -> str:
        return " ".join([description(self.study), *self._evidence()])

    def _evidence(self) -> list[str]:
        parts, time = list[str](), time_word(self.study.data)
        if telling := self.telling:
            first = telling[0]
            parts.append(
                f"Those who left after {time} {plain(first.time)} were then {number(abs(first.difference))} "
                f"{'above' if first.difference > 0 else 'below'} those who stayed "
                f"(p {p_value(first.p, relation=True)})."
            )
        elif self.dropout and self.study.summary.mostly_dropout:
            parts.append("Those who left did not clearly differ from the others before they left.")
        if self.test:
            p = p_value(self.test.p, relation=True)
            if self.test.p <= self.alpha:
                parts.append(f"Little's test finds that the gaps depend on the values seen (p {p}).")
            else:
                weak = (
                    ", though with so few individuals it seldom would"
                    if len(self.study.values) < _FEW
                    else ""
                )
                parts.append(f"Little's test finds no link between gaps and values (p {p}){weak}.")
        return parts
