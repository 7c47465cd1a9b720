"""Columns that describe an individual, and so hold one value for each."""

from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError
from ....data.table.notes import Note, Weight
from ....stats.arrays import Floats, Ints
from ...core.options import Option
from ...formula.covariates import Covariates
from ...formula.variables import Factor
from .words import program


@dataclass(frozen=True)
class Trait:
    """One number for each individual, NaN if unknown. A category's number is its place in `levels`."""

    name: str
    values: Floats
    levels: tuple[str, ...] | None
    notes: tuple[Note, ...]

    def factor(self, members: Ints) -> Factor:
        """A category, with the levels that these individuals have."""
        return Factor.of(Factor(self.values[members].astype(int), self.levels or ()))


def read_trait(data: Measurements, column: str, categorical: bool, option: Option[str | None]) -> Trait:
    covariate, notes = data.covariate(column, categorical), list[Note]()
    by_row = covariate.numbers
    if by_row is None:
        assert covariate.codes is not None
        by_row = np.where(covariate.codes < 0, np.nan, covariate.codes)
    values = by_row[data.rows]
    if data.roles.long:
        visits = data.visits
        each, starts = by_row[visits.row], np.cumsum(visits.counts) - visits.counts
        values = np.fmin.reduceat(each, starts)
        if (changing := np.fmax.reduceat(each, starts) > values).any():
            raise ModelError(
                f"{covariate.name} changes within individual {data.ids[int(changing.argmax())]}, and "
                + option.remedy()
                + " here takes one value for each individual. For a column that changes, use "
                + program("mixed")
                + ".",
                option.name,
            )
        if (np.isnan(each) & ~np.isnan(values)[visits.individual]).any():
            text = f"Where {covariate.name} is blank, it is taken from the individual's other rows."
            notes.append(Note("covariate-carried", Weight.GUESS, text))
    return Trait(covariate.name, values, covariate.levels, (*covariate.notes, *notes))


def traits(data: Measurements, covariates: Covariates, option: Option[str | None]) -> list[Trait]:
    return [read_trait(data, name, name in covariates.categories, option) for name in covariates.columns]


def trait_column(trait: Trait, members: Ints, option: Option[str | None]) -> Floats | Factor:
    """As a formula's frame holds it."""
    if not np.ptp(trait.values[members]):
        message = f"The covariate {trait.name} is the same for every individual used. Leave it out."
        raise ModelError(message, option.name)
    return trait.values[members] if trait.levels is None else trait.factor(members)
