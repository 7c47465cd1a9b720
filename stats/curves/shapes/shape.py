"""What a growth function declares. Its times run from 0 to 1 over the data, and its values are at most 1."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Self

import numpy as np

from ...arrays import Floats

# Grids for a start, in spans of the data.
TURNING_TIMES = np.linspace(-0.25, 1.5, 22)
DURATIONS = np.geomspace(0.02, 1.0, 10)
SIGNED_DURATIONS = np.r_[DURATIONS, -DURATIONS]
SIZES = (-10.0, 10.0)  # the limits of an asymptote, in units of the largest value


class Dimension(Enum):
    """How a quantity changes with the units of time and value."""

    VALUE = auto()
    LOG_VALUE = auto()
    TIME = auto()
    DURATION = auto()
    RATE = auto()
    VELOCITY = auto()
    NONE = auto()


@dataclass(frozen=True)
class Parameter:
    name: str
    dimension: Dimension
    # A group's value stays within these. They lie far beyond what data can determine, and stop a search
    # that would otherwise never end, as for the asymptote of a curve that does not bend.
    limits: tuple[float, float] = (-np.inf, np.inf)
    shared: bool = False  # the same for every group and individual


class Shape(ABC):
    """A curve whose `parameters` argument has a row for each parameter, which broadcasts against the times.

    A landmark that the shape lacks is NaN.
    """

    name: ClassVar[str]
    parameters: tuple[Parameter, ...]
    # Whether the first parameter is the size that the curve tends to, which needs data that bend.
    has_asymptote: ClassVar[bool] = False
    # Whether it can follow almost any course, at the price of parameters that say nothing by themselves.
    is_flexible: ClassVar[bool] = False
    # Whether plainer shapes are special cases of it.
    is_general: ClassVar[bool] = False
    # Parameters that others can nearly stand in for, which may be held at zero in the first group.
    dispensable: tuple[int, ...] = ()

    @classmethod
    def for_times(cls, times: Floats, spline_df: int) -> Self:
        """The shape for a study with these times."""
        return cls()

    @abstractmethod
    def value(self, times: Floats, parameters: Floats) -> Floats: ...

    @abstractmethod
    def gradient(self, times: Floats, parameters: Floats) -> Sequence[Floats | float]:
        """The derivative of the value in each parameter."""

    @abstractmethod
    def grid(self) -> dict[str, Floats]:
        """The values to try for a start. The curve is linear in the parameters that are left out."""

    def suits(self, course: Floats) -> bool:
        """Whether it is worth fitting unasked, given the mean value at the first, middle and last time."""
        return True

    def peak_time(self, parameters: Floats) -> Floats:
        """When the curve changes fastest."""
        return np.full(parameters.shape[1:], np.nan)

    def final_size(self, parameters: Floats) -> Floats:
        return np.full(parameters.shape[1:], np.nan)

    def doubling_time(self, parameters: Floats) -> Floats:
        return np.full(parameters.shape[1:], np.nan)

    def reported(self) -> Floats:
        """The matrix that turns the parameters as computed into those that are published."""
        return np.eye(len(self.parameters))

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    @property
    def individual(self) -> tuple[int, ...]:
        """The places of the parameters that groups and individuals can differ in."""
        return tuple(j for j, parameter in enumerate(self.parameters) if not parameter.shared)

    def can_vary(self, names: Sequence[str]) -> bool:
        return set(names) <= {self.names[j] for j in self.individual}

    def places(self, names: Sequence[str]) -> tuple[int, ...]:
        return tuple(j for j, name in enumerate(self.names) if name in names)

    @property
    def fewest_times(self) -> int:
        """The distinct times that determine the curve."""
        return len(self.parameters)

    def jacobian(self, times: Floats, parameters: Floats) -> Floats:
        """The gradient as one array, with the parameter as its first axis."""
        return np.array(np.broadcast_arrays(*self.gradient(times, parameters)))


class Sigmoid(Shape):
    """An S that is steepest at its midpoint. With a negative scale it falls from the asymptote to zero."""

    parameters: tuple[Parameter, ...] = (
        Parameter("asymptote", Dimension.VALUE, SIZES),
        Parameter("midpoint", Dimension.TIME, (-3, 4)),
        Parameter("scale", Dimension.DURATION, (-5, 5)),
    )
    has_asymptote = True

    def grid(self) -> dict[str, Floats]:
        return {"midpoint": TURNING_TIMES, "scale": SIGNED_DURATIONS}

    def peak_time(self, parameters: Floats) -> Floats:
        return np.asarray(parameters[1])

    def final_size(self, parameters: Floats) -> Floats:
        return np.where(parameters[2] > 0, parameters[0], np.nan)


def slows_down(course: Floats) -> bool:
    """Whether the mean rises, and by more in the first half of the period than in the second."""
    first, middle, last = course
    return bool(last > first and middle - first > last - middle)


def bounded_exp(x: Floats) -> Floats:
    """exp, held where a product of two of its values could overflow or vanish."""
    return np.asarray(np.exp(np.minimum(np.maximum(x, -300.0), 300.0)))
