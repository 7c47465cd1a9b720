"""Sets aside the values that fit worst, predicts them from the rest, and judges how surprising they are."""

import numpy as np

from ..algebra.grouping import BATCH, pieces
from ..arrays import Floats, Mask
from ..series import Series
from .doubts import Doubts, Suspects
from .habits import Habits
from .model import DOUBTFUL, NEIGHBOURS, Model, Predictions, fit_model
from .points import Points
from .sieve import sieve
from .tails import Tails

_SAMPLE_VALUES = 2000  # enough to learn the model of a study of any size
_LEAST_DF = 4
_ROUNDS = 4


def find_suspects(series: Series) -> Suspects | None:
    """None where the data are too few to tell a slip from chance."""
    sample = Points.sample(series, _SAMPLE_VALUES)
    # Zeros may stand for gaps, however many there are, so they are judged but never trusted.
    trusted = sample.value != 0
    if len(sample.successive(trusted)[0]) <= _LEAST_DF:
        return None
    model = fit_model(sample, trusted)
    predictions = _set_aside(sample, model)
    if (predictions.kept != trusted).any() and len(sample.successive(predictions.kept)[0]) > _LEAST_DF:
        model = fit_model(sample, predictions.kept)
        predictions = _set_aside(sample, model)
    residual_df = len(sample.successive(predictions.kept)[0]) - len(model.course.heights) + 1
    if residual_df < _LEAST_DF:
        return None
    habits = Habits.of(sample, model, predictions)
    doubts = Doubts(sample, model, predictions, habits)
    n_values = round(len(sample.value) * series.size / len(sample.members))
    tails = Tails.of(doubts.chance_errors(), residual_df, n_values)
    found = [doubts.suspects(tails)]
    if len(sample.members) < series.size:
        others = np.setdiff1d(sieve(series, model, sample), sample.members)
        for piece in pieces(len(others), BATCH * len(sample.members) // len(sample.value)):
            points = Points.of(series, others[piece])
            found.append(Doubts(points, model, _set_aside(points, model), habits).suspects(tails))
    return Suspects.worst_first(found)


def _set_aside(points: Points, model: Model) -> Predictions:
    """Predictions from the values that are not doubtful. At most half of an individual's go one by one."""
    kept = (points.value != 0) & ~model.in_another_unit(points)
    least_kept = np.ceil(points.totals(kept) / 2)
    predictions = model.predict(points, kept)
    for _ in range(_ROUNDS):
        far = abs(predictions.z) > DOUBTFUL
        doubtful = kept & far & (points.totals(kept) > least_kept)
        if not doubtful.any():
            break
        kept = kept & ~(doubtful & _worst_nearby(points, np.where(doubtful, predictions.blame, 0)))
        predictions = model.predict(points, kept)
    return predictions


def _worst_nearby(points: Points, badness: Floats) -> Mask:
    """A slip spoils its neighbours' predictions, so they wait for the next round."""
    worst = np.ones(len(badness), dtype=bool)
    for lag in range(1, NEIGHBOURS + 1):
        apart = points.owner[lag:] != points.owner[:-lag]
        worst[lag:] &= apart | (badness[lag:] > badness[:-lag])
        worst[:-lag] &= apart | (badness[:-lag] >= badness[lag:])
    return worst
