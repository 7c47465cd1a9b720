"""Forecasts for the individuals in a --predict file."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import GsrunError
from ....data.table.notes import Note, Weight
from ....data.table.wording import listed
from ....stats.arrays import Floats, Ints, Mask
from ....stats.inference.estimates import Estimates
from ....stats.mixed.forecast import Cases, forecast
from ...core.options import as_text
from ...core.shared_options import AT, PREDICT
from ...formula.variables import Factor, pick
from ..common.forecasts import refusal
from .curves import Curves
from .fitting import Fitted
from .options import CORRELATION
from .study import Study, gaps_in, read_column


def _merged(first: Floats | Factor, second: Floats | Factor) -> Floats | Factor:
    if isinstance(first, Factor) and isinstance(second, Factor):
        levels = tuple(dict.fromkeys(first.levels + second.levels))
        return Factor(np.r_[first.codes, second.among(levels)], levels)
    return np.asarray(np.r_[first, second])


@dataclass(frozen=True)
class Forecaster:
    curves: Curves
    new: Measurements

    @property
    def fitted(self) -> Fitted:
        return self.curves.fitted

    @property
    def _study(self) -> Study:
        return self.fitted.model.study

    @cached_property
    def _covariates(self) -> dict[str, Floats | Factor]:
        """An entry for each row of the new table."""
        model, found = self.fitted.model, {}
        names = model.fixed.columns | model.covariance_columns | set(model.response_columns[1:])
        for name in sorted(names - {self._study.time_name}):
            categorical = isinstance(self._study.frame[name], Factor)
            try:
                found[name] = read_column(self.new, name, categorical)[0]
            except GsrunError as error:
                raise refusal(error.message) from None
            if isinstance(found[name], Factor) != categorical:
                raise refusal(f"{name} must hold numbers, as it does in the data.")
        return found

    def _by_time(self, name: str, who: Ints, times: Floats) -> tuple[Floats | Factor | None, Mask]:
        """Gives a covariate as the time settles it in the data, and the times at which it does."""
        study, curves = self._study, self.curves
        if follower := curves.following.get(name):
            group = np.zeros(len(times), dtype=int)
            if curves.group_name:
                group = Factor.of(self._wanted(curves.group_name, who, times)[0]).among(tuple(curves.groups))
            return follower.at(times, group), group >= 0
        if (like := study.rows_like(name, study.time_name, times)) is None:
            return None, np.zeros(len(times), dtype=bool)
        return pick(study.frame[name], like), like >= 0

    def _wanted(self, name: str, who: Ints, times: Floats) -> tuple[Floats | Factor, bool]:
        """Gives a covariate at the times to forecast, and whether some value was carried from another time.

        It comes from the individual's row at that time; else from the data, if the time settles it
        there; else from the individual's latest earlier row, or failing that the first.
        """
        new, column = self.new, self._covariates[name]
        rows, owner, when = new.rows, np.arange(new.n_individuals), np.zeros(new.n_individuals)
        if new.slots:
            rows, owner, when = new.slots.row, new.slots.individual, new.slots.time
        known = np.flatnonzero(~gaps_in(column)[rows])
        known = known[np.lexsort((when[known], owner[known]))]
        rows, owner, when = (
            np.r_[rows[known], 0],
            np.r_[owner[known], new.n_individuals],
            np.r_[when[known], 0],
        )
        clock = np.unique(np.r_[when, times])
        keys = owner * len(clock) + clock.searchsorted(when)
        at = keys.searchsorted(who * len(clock) + clock.searchsorted(times), "right") - 1
        at = np.maximum(at, owner.searchsorted(who))
        exact = (owner[at] == who) & (when[at] == times)
        by_time, settled = self._by_time(name, who, times)
        settled &= ~exact
        if len(lacking := who[(owner[at] != who) & ~settled]):
            raise refusal(f"individual {new.ids[int(lacking[0])]} has no {name}, which the model needs.")
        values = pick(column, rows[at])
        if by_time is not None:
            both = _merged(values, by_time)
            values = pick(both, np.arange(len(times)) + np.where(settled, len(times), 0))
        return values, bool((~exact & ~settled).any())

    def first_level(self, name: str, times: Floats) -> str:
        """Gives the first individual's category at the first of the times."""
        return Factor.of(self._wanted(name, np.zeros(1, dtype=int), times[:1])[0]).levels[0]

    def _changes_within(self, name: str) -> bool:
        column = self._study.frame[name]
        values = column.codes if isinstance(column, Factor) else column
        return bool(((values[1:] != values[:-1]) & (np.diff(self._study.owner) == 0)).any())

    @cached_property
    def seen(self) -> tuple[dict[str, Floats | Factor], Floats]:
        """The frame of the values already seen, and those values on the model's scale."""
        visits, study = self.new.visits, self._study
        frame = {name: pick(column, visits.row) for name, column in self._covariates.items()}
        for name, column in frame.items():
            if len(lacking := visits.individual[gaps_in(column)]):
                raise refusal(
                    f"a value of individual {self.new.ids[int(lacking[0])]} has no {name} beside it."
                )
        frame |= {study.time_name: visits.time, study.value_name: visits.value}
        values = self.fitted.model.respond(frame)
        if not np.isfinite(values).all():
            raise refusal(f"{self.fitted.model.response} cannot be computed for every value.")
        if self.fitted.model.residuals.correlation and self.new.repeated:
            who, time = self.new.repeated
            raise refusal(
                f"individual {who} has two values at time {as_text(time)}; "
                + CORRELATION.remedy()
                + " needs one."
            )
        return frame, values

    def at(self, times: Floats, individuals: int | None = None) -> tuple[Estimates, list[Note]]:
        """Forecasts each of the first `individuals` in turn, with notes."""
        model, study, count = self.fitted.model, self._study, individuals or self.new.n_individuals
        counts = self.new.visits.counts[:count]
        first, (seen, values) = np.arange(counts.sum()), self.seen
        who, when = np.arange(count).repeat(len(times)), np.tile(times, count)
        wanted = {name: self._wanted(name, who, when) for name in self._covariates}
        wanted[study.time_name] = when, False
        owner = np.r_[self.new.visits.individual[first], who]
        order = np.argsort(owner, kind="stable")
        frame = {name: pick(_merged(pick(seen[name], first), wanted[name][0]), order) for name in wanted}
        time = np.r_[self.new.visits.time[first], when][order]
        x = self.fitted.fixed.estimable(model.fixed.matrix(frame, len(order)).T).T
        z, level, stratum, known = model.covariance_rows(frame, len(order))
        if len(bad := np.flatnonzero(~(np.isfinite(x).all(axis=0) & known))):
            cells = {name: Factor.of(pick(column, bad[:1])).levels[0] for name, column in frame.items()}
            raise refusal(
                f"the model says nothing of {listed(f'{name} = {value}' for name, value in cells.items())} "
                f"(individual {self.new.ids[int(owner[order[bad[0]]])]}), as the data hold no such case. "
                "Check the categories, and the times of " + AT.remedy() + "."
            )
        y = np.r_[values[first], np.zeros(len(who))][order]
        carried = [name for name, (_, moved) in wanted.items() if moved and self._changes_within(name)]
        sizes = counts + len(times)
        found = forecast(
            self.fitted.fit, Cases(sizes, len(times), y, x, z, level, time, stratum[sizes.cumsum() - 1])
        )
        if not carried:
            return found, []
        text = f"The forecasts take {listed(carried)} to stay as last seen. To say otherwise, give the "
        text += PREDICT.remedy() + " file a row for each time to forecast, with the measurement left empty."
        return found, [Note("covariate-carried", Weight.GUESS, text)]
