"""The case for and against each value that was set aside, or that stands alone."""

from dataclasses import dataclass, fields

import numpy as np

from ..arrays import Floats, Ints, Mask
from .habits import Habits
from .model import DOUBTFUL, Model, Predictions
from .points import Points
from .slips import GROSS, Slip, corrections
from .tails import Tails

_OWN_WORTH = 4  # everyone's spread counts as this many values toward an individual's own
_CREDIBLE = 3.0  # standard deviations within which a corrected value, or a rival prediction, fits
_MENDED = 0.2  # a correction also fits if it leaves only this share of the error
_CLEAR_OF_ZERO = 2.0  # standard deviations; a value expected nearer to zero is tenfold off by chance
_A_FALL = 0.8  # of the previous value; an animal that loses less is ailing, not vanishing
_LONGEST_TREND = 1.5  # an individual's own trend is carried on for at most this many of its last intervals


@dataclass(frozen=True, eq=False)
class Suspects:
    individual: Ints
    time: Floats
    value: Floats
    expected: Floats
    slip: Ints  # each a `Slip`
    corrected: Floats  # what the value was before that slip
    excess: Floats  # its error, over the most that chance could give

    @classmethod
    def worst_first(cls, parts: "list[Suspects]") -> "Suspects":
        columns = {
            field.name: np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)
        }
        order = np.argsort(-columns["excess"], kind="stable")
        return cls(**{name: column[order] for name, column in columns.items()})


class Doubts:
    def __init__(self, points: Points, model: Model, predictions: Predictions, habits: Habits) -> None:
        self.points, self.model, self.predictions, self.habits = points, model, predictions, habits
        self.scale, self.compared = model.course.scale, predictions.neighbours.count > 0
        set_aside = ~predictions.kept & (points.totals(abs(points.value)) > 0)  # zero throughout may be true
        rows: Ints = np.flatnonzero(set_aside | (points.counts == 1))
        self.rows = rows
        self.value, self.expected = points.value[rows], self.scale.back(predictions.expected[rows])
        self.sd = predictions.sd[rows] * self._own_spread()[rows]
        self.scaled = self.scale.forward(habits.judged(self.value))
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
        found = np.flatnonzero((self.surprise > limits) & ~self._excused())
        points, rows = self.points, self.rows[found]
        return Suspects(
            points.members[points.owner[rows]],
            points.time[rows],
            self.value[found],
            self.expected[found],
            self.slips[found],
            self.corrected[found],
            (self.surprise / limits)[found],
        )

    def _excused(self) -> Mask:
        points, predictions, rows = self.points, self.predictions, self.rows
        credible = self._beyond_rivals() <= np.where(self.gross, _CREDIBLE / 2, _CREDIBLE)
        # A slip of the unit, or a gross one, may well be made several times at one visit.
        repeatable = self.gross | (self.slips == Slip.OTHER_UNIT)
        shared = self.habits.in_company(points, self.model, predictions)[rows] & ~repeatable
        if self.habits.distant_group:
            shared |= ~self.compared[rows] & (self.slips == Slip.DECIMAL_POINT)
        return np.asarray(
            credible | shared | self.habits.true_zeros(points, predictions)[rows] | self._dwindling()
        )

    def _dwindling(self) -> Mask:
        """Last values that fall step by step. Each bears out the one before, though all were set aside."""
        points, neighbours = self.points, self.predictions.neighbours
        trailing = ~self.predictions.kept & self.compared & (neighbours.earlier == neighbours.count)
        previous = np.roll(points.value, 1)
        falls = points.totals(trailing & (points.value < _A_FALL * previous))
        rises = points.totals(trailing & (points.value > previous))
        return np.asarray(trailing & (falls > 1) & (rises == 0))[self.rows]

    def _own_spread(self) -> Floats:
        """How much more than most each value's individual scatters, going by its other values."""
        points, squares = self.points, self.predictions.z**2
        counted = (points.value != 0) & self.compared
        squares = np.where(self.predictions.kept, squares, np.minimum(squares, DOUBTFUL**2))
        squares[~counted] = 0
        others, their_squares = points.totals(counted) - counted, points.totals(squares) - squares
        return np.asarray(np.sqrt(np.maximum((_OWN_WORTH + their_squares) / (_OWN_WORTH + others), 1)))

    def _likeliest_slips(self) -> tuple[Ints, Floats]:
        """The slip whose correction fits best, a gross one before any other, or `UNKNOWN`; and the corrected value."""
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
        return np.where(fits.any(axis=0), slips[best], Slip.UNKNOWN), corrected[best, np.arange(len(best))]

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
