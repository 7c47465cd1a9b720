"""What a fitted model must offer for every band, velocity and comparison to be written once."""

from typing import Protocol

from ..arrays import Floats
from .estimates import Estimates, FTest


class Fit(Protocol):
    """Coefficients with their errors, in the user's units. A row holds a weight for each coefficient."""

    def combine(self, rows: Floats) -> Estimates:
        """Estimates each row's weighted sum, or gives NaN where the data do not determine it."""


class JointFit(Fit, Protocol):
    """A fit that can also test several combinations at once."""

    def estimable(self, rows: Floats) -> Floats:
        """Gives the rows back, with NaN in each that the data do not determine."""

    def test_span(self, rows: Floats) -> FTest | None:
        """Tests that these estimable rows, which may repeat one another, all come to zero."""
