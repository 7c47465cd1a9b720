"""The fixed effects over all the columns of X, some of which may have been dropped as aliased."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..inference.estimates import Estimates, FTest
from .fit import MixedFit
from .inference import Inference

# How far rounding can take an estimable row from its aliases: beside its own size, and beside theirs.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-7, 1e-9


@dataclass(frozen=True)
class FixedEffects:
    """A `JointFit`. A row is estimable if it treats each dropped column as X does (Searle 1971, 5.4)."""

    fit: MixedFit
    inference: Inference

    @cached_property
    def dropped(self) -> list[int]:
        return sorted(set(range(len(self.fit.problem.x))) - set(self.fit.scaled.kept.tolist()))

    @cached_property
    def _aliases(self) -> Floats:
        """Each dropped column in terms of the orthogonal ones that were fitted."""
        x = self.fit.problem.x
        return np.asarray(x[self.dropped] @ self.fit.scaled_rows(x.T) / x.shape[1])

    def estimable(self, rows: Floats) -> Floats:
        if not self.dropped:
            return rows
        scaled, sizes = self.fit.scaled_rows(rows), np.linalg.norm(self._aliases, axis=1)
        tolerance = _RELATIVE_ROUNDING * np.abs(scaled) @ np.abs(self._aliases.T)
        tolerance += _ABSOLUTE_ROUNDING * np.where(sizes > 0, sizes, 1)
        misfit = np.abs(rows[:, self.dropped] - scaled @ self._aliases.T)
        return np.where((misfit <= tolerance).all(axis=1, keepdims=True), rows, np.nan)

    def combine(self, rows: Floats) -> Estimates:
        return self.inference.combine(self.estimable(rows))

    def test_span(self, rows: Floats) -> FTest | None:
        spanning = self.inference.spanning_rows(rows)
        return self.inference.test(spanning) if len(spanning) else None

    def rows_in_basis(self, change: Floats) -> Floats:
        """Gives a row for each kept coefficient after a change of basis, in which the same are dropped."""
        kept, dropped = self.fit.scaled.kept, self.dropped
        if not dropped or not change[dropped][:, kept].any():
            return change[kept]
        # The change of basis gives a dropped column a coefficient, which the kept ones take over.
        inverse = np.linalg.inv(change)
        in_kept = inverse[kept] + self.fit.scaled.x_transform @ self._aliases.T @ inverse[dropped]
        return np.asarray(np.linalg.inv(in_kept[:, kept]) @ np.eye(len(change))[kept])
