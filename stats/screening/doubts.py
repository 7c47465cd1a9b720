"""The case for and against each value that was set aside, or that stands alone."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from .model import DOUBTFUL, Model, Predictions
from .points import Points
from .slips import GROSS, Slip, corrections
from .tails import Tails

_OWN_WORTH = 4  # everyone's spread counts as this many values toward an individual's own
_CREDIBLE = 3.0  # standard deviations within which a corrected value, or a rival prediction, fits
_MENDED = 0.2  # a correction also fits if it leaves only this share of the error
_CLEAR_OF_ZERO = 2.0  # standard deviations; a value expected nearer to zero is tenfold off by chance
_LONGEST_TREND = 1.5  # an individual's own trend is carried on for at most this many of its last intervals
_COMMON = 0.3  # of the individuals: so many who start at zero did not all miss the first visit
_SEVERAL = 3  # individuals who do the same, such as to shrink to zero, make it something that happens
_A_GROUP = 0.08  # the least share of the individuals that is taken for a group


@dataclass(frozen=True, eq=False)
class Suspects:
    """Worst first."""

    individual: Ints
    time: Floats
    value: Floats
    expected: Floats
    slip: list[Slip | None]
    corrected: Floats  # what the value was before that slip


class Doubts:
    def __init__(self, points: Points, model: Model, predictions: Predictions) -> None:
        self.points, self.model, self.predictions = points, model, predictions
        self.scale, self.compared = model.course.scale, predictions.neighbours.count > 0
        # One who is zero throughout may well be so.
        alone = ~self.compared & (
            (points.counts == 1) | (points.totals(abs(points.value)) > 0) & ~predictions.kept
        )
        rows: Ints = np.flatnonzero((~predictions.kept & self.compared) | alone)
        self.rows = rows
        self.value, self.expected = points.value[rows], self.scale.back(predictions.expected[rows])
        self.sd = predictions.sd[rows] * self._own_spread()[rows]
        self.scaled = self.scale.forward(
            np.where(self.value == 0, _zero_stands_for(points.value), self.value)
        )
        self.surprise = abs(self.scaled - predictions.expected[rows]) / self.sd
        self.slips, self.corrected = self._likeliest_slips()
        self.gross = np.isin(self.slips, GROSS)

    def chance_errors(self) -> Floats:
        """The standardised errors, apart from zeros and from those that a gross slip explains."""
        by_chance = (self.points.value != 0) & self.compared
        by_chance[self.rows[self.gross & (self.surprise > DOUBTFUL + 1)]] = False
        return np.asarray(self.predictions.z[by_chance])

    def suspects(self, tails: Tails) -> Suspects:
        # A lone value may belong to an individual who is merely large, so only a gross slip tells against it.
        limits = np.select([self.gross, self.compared[self.rows]], [tails.gross_limit, tails.limit], np.inf)
        excused = (
            (self._beyond_rivals() <= np.where(self.gross, _CREDIBLE / 2, _CREDIBLE))
            | self._true_zeros()
            | self._in_company()
        )
        found = np.flatnonzero((self.surprise > limits) & ~excused)
        found = found[np.argsort(-(self.surprise / limits)[found], kind="stable")]
        points, rows = self.points, self.rows[found]
        return Suspects(
            points.members[points.owner[rows]],
            points.time[rows],
            self.value[found],
            self.expected[found],
            [Slip(number) if number else None for number in self.slips[found].tolist()],
            self.corrected[found],
        )

    def _own_spread(self) -> Floats:
        """How much more than most each value's individual scatters, going by its other values."""
        points, squares = self.points, self.predictions.z**2
        counted = (points.value != 0) & self.compared
        squares = np.where(self.predictions.kept, squares, np.minimum(squares, DOUBTFUL**2))
        squares[~counted] = 0
        others, their_squares = points.totals(counted) - counted, points.totals(squares) - squares
        return np.asarray(np.sqrt(np.maximum((_OWN_WORTH + their_squares) / (_OWN_WORTH + others), 1)))

    def _likeliest_slips(self) -> tuple[Ints, Floats]:
        """The slip whose correction fits best, a gross one before any other, or 0; and the corrected value."""
        rivals = corrections(self.value, self.expected)
        slips, corrected = (
            np.array([each.slip for each in rivals]),
            np.array([each.values for each in rivals]),
        )
        gross = np.isin(slips, GROSS)[:, None]
        misses = abs(self.scale.forward(corrected) - self.predictions.expected[self.rows]) / self.sd
        clear_of_zero = abs(self.expected) * self.scale.slope(self.expected) > _CLEAR_OF_ZERO * self.sd
        fits = ((misses < _CREDIBLE) & clear_of_zero) | (gross & (misses < _MENDED * self.surprise))
        best = np.where(fits, np.where(gross, misses, misses + self.surprise), np.inf).argmin(axis=0)
        return np.where(fits.any(axis=0), slips[best], 0), corrected[best, np.arange(len(best))]

    def _beside(self, values: Floats, offset: int) -> Floats:
        return self.predictions.neighbours.beside(values, offset)[self.rows]

    def _beyond_rivals(self) -> Floats:
        """The distance, in SDs, from the range of what else a sensible person might have expected.

        So a value between its neighbours, one that carries on the individual's own trend, and a first
        value like everyone's are no suspects.
        """
        points, time = self.points, self.points.time[self.rows]
        before, second_before, after = (self._beside(points.value, offset) for offset in (-1, -2, 1))
        ahead = time - self._beside(points.time, -1)
        behind = time - ahead - self._beside(points.time, -2)
        reach = np.minimum(ahead / np.where(behind > 0, behind, np.inf), _LONGEST_TREND)
        carried_on = before + reach * (before - second_before)
        common_start = np.where(np.isnan(before), self.scale.back(self.model.course.at(time)), np.nan)
        rivals = self.scale.forward(np.array([self.expected, before, after, carried_on, common_start]))
        below, above = np.nanmin(rivals, axis=0) - self.scaled, self.scaled - np.nanmax(rivals, axis=0)
        return np.asarray(np.maximum(below, above) / self.sd)

    def _in_company(self) -> Mask:
        """Errors that several individuals share at one time, as a treated group may, and that no unit explains."""
        knots, z = self.model.course.knots, self.predictions.z
        knot = knots.nearest(self.points.time)
        side = 2 * knot + (z > 0)
        company = np.bincount(side, abs(z) > DOUBTFUL)[side[self.rows]]
        enough = np.maximum(_SEVERAL, _A_GROUP * np.bincount(knot)[knot[self.rows]])
        return np.asarray((company >= enough) & ~self.gross & (self.slips != Slip.OTHER_UNIT))

    def _true_zeros(self) -> Mask:
        """Zeros that a series shrinks to, or starts from as many others do."""
        points = self.points
        zero: Mask = self.value == 0
        before, ends = self._beside(points.value, -1), np.isnan(self._beside(points.value, 1))
        shrunk = zero & (before < points.running_maximum()[self.rows] / 2)
        # Where several individuals vanish, any might, and might come back.
        if len(np.unique(points.owner[self.rows[shrunk & ends]])) >= _SEVERAL:
            vanished = shrunk | (zero & ends)
        else:
            vanished = shrunk & ends
        starts = points.value[np.diff(points.owner, prepend=-1) > 0]
        if np.mean(starts == 0) > _COMMON:
            vanished |= zero & np.isnan(before)
        return np.asarray(vanished)


def _zero_stands_for(values: Floats) -> float:
    """Where several zeros lie just below the other values, as in counts, they are judged as the least."""
    others = values[values != 0]
    if len(values) - len(others) >= _SEVERAL and 0 < others.min() < np.median(others) / 3:
        return float(others.min())
    return 0.0
