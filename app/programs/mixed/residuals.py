"""The structure of one individual's residuals: their correlation and their variances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....data.table.errors import ModelError, OptionError
from ....stats.arrays import Floats
from ....stats.mixed.correlation import Autoregressive, Continuous, Serial, common_step
from ...core.options import Settings, as_text
from ...formula.design import Design, Part
from ...formula.variables import Factor, category
from .options import CORRELATION, MOST_UNSTRUCTURED, MOST_VARIANCES, VARIANCE_BY
from .study import Study


@dataclass(frozen=True)
class Residuals:
    correlation: str | None = None
    serial: Serial | None = None
    visits: Design | None = None  # marks the times of an unstructured covariance
    by: str | None = None  # the column whose levels have their own variances
    levels: Factor | None = None

    @property
    def is_plain(self) -> bool:
        return not self.correlation and not self.by


def gaps_between_visits(study: Study, correlation: str) -> Floats:
    """Refuses two values at one time, which any of the structures would take as identical."""
    asked = CORRELATION.remedy(correlation)
    time = study.times(asked)
    within = np.ones(len(time) - 1, dtype=bool)
    within[np.cumsum(study.counts)[:-1] - 1] = False
    gaps = np.diff(time)
    if len(twice := np.flatnonzero(within & (gaps == 0))):
        raise ModelError(
            f"Individual {study.id_of_row(twice[0])} has two values at time {as_text(time[twice[0]])}, and "
            + asked
            + " needs one value a time. Correct or average them, or leave out "
            + CORRELATION.remedy()
            + ".",
            CORRELATION.name,
        )
    return np.asarray(gaps[within])


def _serial(correlation: str, gaps: Floats) -> Serial:
    if not len(gaps):
        raise ModelError("Nobody has two values, so there is no correlation to estimate.", CORRELATION.name)
    usual = float(np.median(gaps))
    if correlation == "car1":
        return Continuous(usual)
    if (step := common_step(gaps)) is None:
        raise ModelError(
            CORRELATION.remedy("ar1")
            + " needs times that lie on a grid, and the gaps between these visits have no "
            "common step. Use " + CORRELATION.remedy("car1") + ", which takes any times.",
            CORRELATION.name,
        )
    return Autoregressive(step, usual)


def _visits(study: Study) -> Design:
    name, time = study.time_name, study.times(CORRELATION.remedy("unstructured"))
    if (count := len(np.unique(time))) > MOST_UNSTRUCTURED:
        raise ModelError(
            f"These data have {count:,} different times, and the limit for an unstructured covariance is "
            f"{MOST_UNSTRUCTURED}. Use " + CORRELATION.remedy("car1") + ".",
            CORRELATION.name,
        )
    visit = Factor.of(time)
    seen = np.zeros((len(study.counts), count), dtype=np.float32)
    seen[study.owner, visit.codes] = 1
    if len(apart := np.argwhere(seen.T @ seen == 0)):
        first, second = (visit.levels[at] for at in apart[0])
        raise ModelError(
            f"Nobody was measured at both time {first} and time {second}, so "
            + CORRELATION.remedy("unstructured")
            + " cannot estimate their covariance. Use "
            + CORRELATION.remedy("ar1")
            + " or car1.",
            CORRELATION.name,
        )
    return Design(((Part(category(name, (name,), visit, lambda frame: frame[name]), 0),),))


def _levels(study: Study, name: str) -> Factor:
    levels = Factor.of(study.frame[name])
    if not 2 <= len(levels.levels) <= MOST_VARIANCES:
        raise OptionError(
            VARIANCE_BY.remedy()
            + f" needs a column with 2 to {MOST_VARIANCES} different values, such as the group; "
            f"{name} has {len(levels.levels):,}.",
            VARIANCE_BY.name,
        )
    return levels


def residual_structure(study: Study, settings: Settings) -> Residuals:
    correlation, given = settings[CORRELATION], settings[VARIANCE_BY]
    by = study.name_of(given, VARIANCE_BY) if given else None
    levels = _levels(study, by) if by else None
    if correlation is None:
        return Residuals(by=by, levels=levels)
    gaps = gaps_between_visits(study, correlation)
    if correlation == "unstructured":
        return Residuals(correlation, visits=_visits(study))
    return Residuals(correlation, _serial(correlation, gaps), by=by, levels=levels)
