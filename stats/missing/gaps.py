"""The gaps of an individuals x times matrix, and the normal distribution of what belongs in them."""

from dataclasses import dataclass

import numpy as np

from ..algebra.grouping import patterns
from ..arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class _Layer:
    """The rows that lack the same number of values."""

    cells: Ints  # (rows, gaps): places in the flattened matrix
    pattern: Ints  # of each row, among this layer's patterns
    pairs: Ints  # (patterns, gaps, gaps): places in a flattened times x times matrix
    sizes: Ints


class Gaps:
    def __init__(self, values: Floats) -> None:
        self.missing: Mask = np.isnan(values)
        self.patterns, self.pattern = patterns(~self.missing)
        self.sizes = np.bincount(self.pattern)
        lacking = (~self.patterns).sum(axis=1)
        self._layers = [self._layer(lacking == count) for count in np.unique(lacking[lacking > 0])]

    def _layer(self, chosen: Mask) -> _Layer:
        n_times = self.missing.shape[1]
        times = np.nonzero(~self.patterns[chosen])[1].reshape(chosen.sum(), -1)
        rows = np.flatnonzero(chosen[self.pattern])
        pattern = (np.cumsum(chosen) - 1)[self.pattern[rows]]
        pairs = times[:, :, None] * n_times + times[:, None, :]
        return _Layer(rows[:, None] * n_times + times[pattern], pattern, pairs, self.sizes[chosen])

    def conditional_covariances(self, precision: Floats) -> list[Floats]:
        """Gives those of the missing values given the observed, by one solve for each pattern."""
        blocks = (precision.take(layer.pairs) for layer in self._layers)
        return [1 / block if block.shape[1] == 1 else np.linalg.inv(block) for block in blocks]

    def move(self, filled: Floats, pull: Floats, covariances: list[Floats]) -> None:
        """Adds to each row's missing values their conditional covariance times the pull on them.

        A pull of precision x (mean - row) takes them to their conditional mean, from anywhere. Noise in
        the pull with the precision as its covariance makes that a draw from their distribution.
        """
        flat = filled.reshape(-1)
        for layer, covariance in zip(self._layers, covariances, strict=True):
            each = covariance.take(layer.pattern, axis=0)
            flat[layer.cells] += np.einsum("nij,nj->ni", each, pull.take(layer.cells))

    def total_covariance(self, covariances: list[Floats]) -> Floats:
        """Sums the rows' conditional covariances, as a times x times matrix."""
        n_times = self.missing.shape[1]
        total = np.zeros(n_times**2)
        for layer, covariance in zip(self._layers, covariances, strict=True):
            weighted = covariance * layer.sizes[:, None, None]
            total += np.bincount(layer.pairs.ravel(), weighted.ravel(), n_times**2)
        return total.reshape(n_times, n_times)
