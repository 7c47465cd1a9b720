"""Fitted values and residuals, as a plot and as a table for --tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Floats, Ints
from ....stats.two_stage.individuals import IndividualFits
from ...core.result import Lazy
from ...report.blocks import Column, Plot, Table
from . import plots
from .units import time_axis

_FEW = 1000  # ids; whoever asks for more at once is saving the whole table

# Fitted values, from each value's place among the individuals in question and its time.
Fitted = Callable[[Ints, Floats], Floats]


def own_curves(fits: IndividualFits) -> Fitted:
    return lambda place, time: np.einsum("pn,pn->n", fits.basis.at(time), fits.coefficients[:, place])


def id_column(data: Measurements, individuals: Ints) -> Column:
    return Column("Individual", Picked(data, individuals), "text")


class Picked(Lazy[str]):
    """Some individuals' ids. A listing reads only the few that it shows."""

    def __init__(self, data: Measurements, individuals: Ints) -> None:
        super().__init__(lambda: (data.ids[each] for each in individuals.tolist()))
        self._data, self._individuals = data, individuals

    def __len__(self) -> int:
        return len(self._individuals)

    def __getitem__(self, index: Any) -> Any:
        individuals = self._individuals[index]
        if not isinstance(index, slice):
            return self._data.ids[int(individuals)]
        if len(individuals) > _FEW:
            return self._data.ids.every[individuals].tolist()
        return [self._data.ids[each] for each in individuals.tolist()]


def residuals_by_time(data: Measurements, members: Ints, fitted: Fitted, about: str) -> Plot:
    chosen = plots.spread_sample(len(members), plots.MOST_POINTS * len(members) // data.n_observations + 1)
    place, time, value = plots.observed(data, members[chosen])
    caption = plots.sample_caption(len(chosen), len(members), "individuals")
    residuals = value - fitted(chosen[place], time)
    return plots.residual_plot(time, residuals, time_axis(data), f"Residuals about {about}", caption)


def fitted_table(
    data: Measurements, members: Ints, average: Fitted | None, own: Fitted | None = None
) -> Table:
    """Takes the residuals about each individual's own curve, where there is one."""
    place, time, value = plots.observed(data, members)
    curves = {title: f(place, time) for title, f in (("Average curve", average), ("Own curve", own)) if f}
    columns = [
        id_column(data, members[place]),
        Column("Time point", time, "plain"),
        Column("Value", value),
        *(Column(title, fitted) for title, fitted in curves.items()),
        Column("Residual", value - [*curves.values()][-1]),
    ]
    return Table("fitted", "Fitted values and residuals", columns)
