"""Regression imputation: Rao's analysis of the complete rows, the filling in, and the analysis again."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ....data.table.errors import ModelError
from ....data.table.notes import Note, Weight
from ....data.table.wording import counted
from ....stats.arrays import Ints
from ....stats.missing.regression import impute
from ...core.options import Settings
from ...core.shared_options import SEED, TRANSFORM
from ...report.blocks import Block, Column, Plot, Table, Trace
from ...report.numbers import number, plain
from ..common import plots
from ..common.rao_analysis import RaoAnalysis
from ..common.residuals import id_column
from ..common.units import time_axis, time_word, value_axis
from ..common.words import prefixed
from .options import IMPUTATIONS, NOISE, USUAL_IMPUTATIONS
from .result import ImputedValue
from .study import Study

_WILD_INFLATION = 2.5  # of the variance of a filled-in value's error
# SDs of the values measured at a time, beyond their range. Among ten normal values the range itself ends about
# 1.5 SDs from the mean, so a real value seldom lies this far out.
_FAR_OUTSIDE = 2


def too_few_complete(study: Study) -> str | None:
    n_complete, n_times = len(study.complete_rows), len(study.times)
    if n_complete > n_times:
        return None
    return (
        f"Regression imputation needs more complete rows than times, and these data have "
        f"{counted(n_complete, 'complete row')} and {n_times} times."
    )


class SingleImputation:
    def __init__(self, study: Study, settings: Settings) -> None:
        if cause := too_few_complete(study):
            raise ModelError(cause)
        self.study = study
        self.before = RaoAnalysis(study.data, study.times, study.complete_rows, settings)
        random = np.random.default_rng(settings[SEED]) if settings[NOISE] == "donor" else None
        self.imputation = impute(study.values, self.before.fit.fitted, self.before.fit.sample.root, random)
        self.after = RaoAnalysis(study.data, study.times, self.imputation.filled, settings)

    @property
    def notes(self) -> Iterator[Note]:
        study = self.study
        yield from (prefixed("Complete rows: ", note) for note in self.before.notes)
        if not study.summary.n_missing:
            return
        yield from (prefixed("Filled-in data: ", note) for note in self.after.notes)
        if self.after.degree > self.before.degree:
            text = (
                f"The degree rose from {self.before.degree} to {self.after.degree} after filling in. More rows "
                "can reveal a bend, but tests on filled-in values also find too many."
            )
            yield Note("degree-rose", Weight.CAUTION, text)
        yield from self._wild_value_notes()
        yield from self._few_complete_notes()
        # A bounded measure, such as a weight, can be given a value that it cannot take.
        if study.data.value_range[0] > 0 and (below := int((self.imputation.filled < 0).sum())):
            text = (
                f"Filling in gave {counted(below, 'negative value')}, though all those measured are positive."
            )
            if not study.data.request.transform:
                text += " If that is impossible, use " + TRANSFORM.remedy("log") + "."
            yield Note("negative-filled-in", Weight.CAUTION, text)

    def _weighed(self, kind: str, weight: Weight, text: str) -> Note:
        """Beside a multiple imputation, the single one is neither quoted nor saved."""
        if IMPUTATIONS in self.before.curve.settings:
            return Note(kind, Weight.REMARK, text + "Prefer the multiple imputation.")
        return Note(kind, weight, text + "Prefer " + IMPUTATIONS.remedy(USUAL_IMPUTATIONS) + ".")

    def _wild_value_notes(self) -> Iterator[Note]:
        study, (rows, columns) = self.study, self._cells
        low, high = np.nanmin(study.values, axis=0)[columns], np.nanmax(study.values, axis=0)[columns]
        filled = self.imputation.filled[rows, columns]
        outside = np.maximum(low - filled, filled - high) / np.nanstd(study.values, axis=0, ddof=1)[columns]
        if not (count := int((outside > _FAR_OUTSIDE).sum())):
            return
        at = int(outside.argmax())
        opening = "One filled-in value is" if count == 1 else f"{count:,} filled-in values are"
        text = (
            f"{opening} far outside those measured{':' if count == 1 else '. The worst:'} individual "
            f"{study.data.ids[int(rows[at])]} gets {number(filled[at])} at {time_word(study.data)} "
            f"{plain(study.times[columns[at]])}, where the others lie from {plain(low[at])} to {plain(high[at])}. "
        )
        yield self._weighed("wild-filled-in", Weight.GRAVE, text)

    def _few_complete_notes(self) -> Iterator[Note]:
        study, n_times = self.study, len(self.study.times)
        n_complete, counts = len(study.complete_rows), study.series.counts
        # Estimating k slopes from n rows multiplies a prediction's error variance by (n - 2) / (n - k - 2).
        predictors = int(counts[counts < n_times].max())
        if n_complete - 2 > _WILD_INFLATION * (n_complete - predictors - 2):
            text = (
                f"The complete rows ({n_complete}) barely outnumber the times ({n_times}), so the regression "
                "that fills the gaps is poorly determined, and its values can be wild. "
            )
            yield self._weighed("barely-enough-complete-rows", Weight.CAUTION, text)
        if (n_incomplete := len(study.values) - n_complete) >= n_complete:
            text = (
                f"The incomplete rows ({n_incomplete:,}) are not fewer than the complete ones "
                f"({n_complete:,}), on which regression imputation rests. "
            )
            yield self._weighed("few-complete-rows", Weight.CAUTION, text)

    @cached_property
    def _cells(self) -> tuple[Ints, ...]:
        return np.nonzero(self.study.gaps)

    def records(self) -> Iterator[ImputedValue]:
        ids, made, (rows, columns) = self.study.data.ids, self.imputation, self._cells
        donors = (
            [None] * len(rows)
            if made.donors is None
            else id_column(self.study.data, made.donors[rows]).values
        )
        numbers = (self.study.times[columns], made.expected[self._cells], made.filled[self._cells])
        return map(ImputedValue, map(ids.__getitem__, rows.tolist()), *(x.tolist() for x in numbers), donors)

    def tables(self) -> list[Block]:
        study, made, (rows, columns) = self.study, self.imputation, self._cells
        listing = [
            id_column(study.data, rows),
            Column("Time point", study.times[columns], "plain"),
            Column("Expected", made.expected[self._cells]),
            Column("Filled in", made.filled[self._cells]),
        ]
        footnote = "Expected is the prediction from the individual's other values."
        if made.donors is not None:
            listing.append(Column("Donor", id_column(study.data, made.donors[rows]).values, "text"))
            footnote += " To it is added the donor's residual about the average curve."
        matrix = [
            Column(plain(time), made.filled[:, j], marked=study.gaps[:, j])
            for j, time in enumerate(study.times)
        ]
        everyone = id_column(study.data, np.arange(len(study.values)))
        marks = "* filled in, not measured."
        return [
            Table("imputed", "The values filled in", listing, footnote, listing=True),
            Table("filled", "The filled-in table", [everyone, *matrix], marks, listing=True, tab="Filled in"),
        ]

    def plot(self) -> Plot:
        study, data = self.study, self.study.data
        chosen = plots.spread_sample(len(study.values), plots.MOST_CURVES)
        value, gaps = self.imputation.filled[chosen].ravel(), study.gaps[chosen].ravel()
        time, place = np.tile(study.times, len(chosen)), np.arange(len(value)) // len(study.times)
        layers = [
            Trace(plots.broken(place, time), plots.broken(place, value), "faint"),
            Trace(time[~gaps], value[~gaps], "points", "measured"),
            Trace(time[gaps], value[gaps], "stars", "filled in", series=2),
        ]
        caption = plots.sample_caption(len(chosen), len(study.values), "individuals")
        title = "The individuals' curves, filled in"
        return Plot("Individuals", title, time_axis(data), value_axis(data), layers, caption, in_figure=True)
