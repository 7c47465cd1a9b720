"""Why a model cannot be fitted. These carry facts; the programs put them into words."""

from collections.abc import Iterable


class FitError(Exception):
    """The data do not support the model."""


class DependentColumnsError(FitError):
    """Some columns are constant, or exact combinations of one another."""

    def __init__(self, columns: Iterable[int] = ()) -> None:
        self.columns = tuple(int(column) for column in columns)
        super().__init__(self.columns)


class UnidentifiedError(FitError):
    """The likelihood is flat along a combination of these variance parameters."""

    def __init__(self, parameters: Iterable[int]) -> None:
        self.parameters = tuple(int(parameter) for parameter in parameters)
        super().__init__(self.parameters)


class ExactFitError(FitError):
    """The model passes through every value, which leaves no residual variance."""
