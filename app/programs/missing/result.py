"""What missing returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.result import (
    BandPoint,
    ChiSquare,
    Coefficient,
    DegreeTest,
    GroupBandPoint,
    Matrix,
    Peak,
    Record,
    Result,
)
from ..common.dropout import Dropout
from ..common.observed import Observed
from ..common.pairs import Pair
from ..common.rao_analysis import RaoKeys


@dataclass(frozen=True)
class ImputedValue(Record):
    id: str
    time: float
    expected: float
    value: float
    donor: str | None


@dataclass(frozen=True)
class PooledCoefficient(Coefficient):
    missing_information: float


@dataclass(frozen=True)
class PooledKeys(Record):
    imputations: int
    degree: int
    coefficients: tuple[PooledCoefficient, ...]
    marginal: tuple[BandPoint, ...]
    velocity: tuple[BandPoint, ...] | None
    peak_velocity: Peak | None
    burn_in: int
    thinning: int
    group_marginal: tuple[GroupBandPoint, ...]
    pairs: tuple[Pair, ...]


@dataclass(frozen=True)
class GapPattern(Record):
    missing: tuple[float, ...]  # the times
    n_individuals: int


@dataclass(frozen=True, kw_only=True, repr=False)
class GapKeys(Result):
    seed: int | None
    observed: Sequence[Observed]
    n_complete: int
    patterns: Sequence[GapPattern]
    dropout: tuple[Dropout, ...]
    mcar_test: ChiSquare | None


@dataclass(frozen=True, kw_only=True, repr=False)
class MissingResult(GapKeys):
    """The keys of rao describe the complete rows. They are None where those rows cannot be analysed."""

    degree: int
    degree_tests: tuple[DegreeTest, ...]
    coefficients: tuple[Coefficient, ...] | None = None
    means: tuple[float, ...] | None = None
    covariance: Matrix | None = None
    marginal: tuple[BandPoint, ...] | None = None
    simultaneous: tuple[BandPoint, ...] | None = None
    velocity: tuple[BandPoint, ...] | None = None
    peak_velocity: Peak | None = None
    imputed: Sequence[ImputedValue] = ()
    augmented: RaoKeys | None = None
    pooled: PooledKeys | None = None
