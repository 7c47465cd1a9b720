"""The rows of C: each characteristic as a combination of an individual's coefficients."""

from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import OptionError
from ....data.table.notes import Note
from ....data.table.wording import listed
from ....stats.algebra.columns import orthogonalise
from ....stats.algebra.polynomials import Polynomials
from ....stats.arrays import Floats
from ...core.options import number_list
from ...core.shared_options import DEGREE
from ...report.numbers import plain
from ..common.bands import extrapolation_notes, period
from .options import CHARACTERISTIC, NAMED_TIMES


@dataclass(frozen=True)
class Characteristic:
    name: str
    words: str
    row: Floats  # in the working basis
    times: tuple[float, ...] = ()  # at which it reads the curve
    power: int | None = None  # where it is the raw coefficient of one power


def _refuse(message: str) -> OptionError:
    return OptionError(message, CHARACTERISTIC.name)


def _one(text: str, basis: Polynomials, first: float, last: float) -> Characteristic:
    kind, _, where = text.partition("@")
    moments = ["start", "end"] if text == "mean" else filter(None, where.split(":"))
    times = [
        first + NAMED_TIMES[word] * (last - first) if word in NAMED_TIMES else float(word) for word in moments
    ]
    name, size = f"{kind}@{':'.join(map(plain, times))}", basis.degree + 1
    if kind in ("slope", "velocity") and size == 1:
        raise _refuse(
            f"A curve of degree 0 has no {kind}. Raise "
            + DEGREE.remedy()
            + ", or choose another characteristic."
        )
    if kind == "intercept":
        return Characteristic(kind, "the intercept", basis.to_powers()[0], (0.0,) if size > 1 else (), 0)
    if kind == "slope":
        words = "the slope" if size == 2 else "the slope at time 0"
        return Characteristic(kind, words, basis.to_powers()[1], (0.0,) if size > 2 else (), 1)
    if kind == "value":
        return Characteristic(
            name, f"the value at {plain(times[0])}", basis.rows(np.array(times))[0], (*times,)
        )
    if kind == "velocity":
        row = basis.slope_rows(np.array(times))[0]
        return Characteristic(name, f"the growth rate at {plain(times[0])}", row, (*times,))
    if kind == "mean":
        words = f"the mean from {plain(times[0])} to {plain(times[1])}"
        return Characteristic(name, words, basis.mean_row(*times), (*times,))
    weights = np.array(number_list(text))
    if len(weights) != size:
        raise _refuse(
            f"The characteristic {text} has length {len(weights)}, but a curve of degree {basis.degree} has "
            f"{size} coefficients. Give a weight for each, or change " + DEGREE.remedy() + "."
        )
    power = int(weights.argmax()) if np.count_nonzero(weights) == weights.max() == 1 else None
    return Characteristic(text, f"the combination {text}", weights @ basis.to_powers(), power=power)


def characteristics(texts: tuple[str, ...], data: Measurements, basis: Polynomials) -> list[Characteristic]:
    chosen = [_one(text, basis, *period(data)) for text in texts]
    kept = orthogonalise(np.array([each.row for each in chosen])).kept.tolist()
    for place, each in enumerate(chosen):
        if not each.row.any():
            raise _refuse(f"The characteristic {each.name} is always zero. Give another.")
        if place not in kept:
            raise _refuse(
                f"The characteristics are dependent: on a curve of degree {basis.degree}, {each.name} follows "
                f"from {listed(other.name for other in chosen[:place])}. Leave one out, or raise "
                + DEGREE.remedy()
                + "."
            )
    return chosen


def extrapolations(chosen: list[Characteristic], data: Measurements) -> list[Note]:
    return extrapolation_notes(data, np.unique([time for each in chosen for time in each.times]))
