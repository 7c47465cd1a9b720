"""What `mixed` returns. The attributes are the keys of its JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.result import BandPoint, Coefficient, DegreeTest, Matrix, Peak, Record, Result
from ..common.forecasts import Forecast
from ..common.observed import Observed
from ..common.pairs import Pair


@dataclass(frozen=True)
class PeakVelocity(Peak):
    group: str | None


@dataclass(frozen=True)
class Contrast(Coefficient):
    p: float


@dataclass(frozen=True)
class TermTest(Record):
    term: str
    f: float
    df1: int
    df2: float
    p: float


@dataclass(frozen=True)
class VarianceComponent(Record):
    kind: str  # variance, correlation, residual variance or rho
    term: str
    estimate: float
    lower: float
    upper: float
    scope: str  # the stratum, or the clusters' column; empty for what all individuals share


@dataclass(frozen=True)
class ResidualVariance(Record):
    level: str
    variance: float


@dataclass(frozen=True)
class LevelCovariance(Record):
    """The variances of the individuals at one level of a column."""

    level: str
    random_cov: Matrix
    sigma2: float | None
    rho: float | None
    residual_variances: Sequence[ResidualVariance]
    residual_cov: Matrix | None


@dataclass(frozen=True)
class Individual(Record):
    id: str
    effects: tuple[float, ...]
    se: tuple[float, ...]


@dataclass(frozen=True)
class Difference(Record):
    group: str
    versus: str
    time: float
    estimate: float
    se: float
    lower: float
    upper: float
    extrapolated: bool


@dataclass(frozen=True)
class Comparison(Record):
    """Another model, this one (`own_`) by the same method, and the likelihood-ratio test between them."""

    model: str
    method: str
    loglik: float
    aic: float
    n_parameters: int
    own_loglik: float
    own_aic: float
    own_n_parameters: int
    statistic: float
    df: int
    p: float


@dataclass(frozen=True, kw_only=True, repr=False)
class MixedResult(Result):
    formula: str
    method: str
    degree: int | None
    degree_tests: Sequence[DegreeTest]
    converged: bool
    singular: bool
    iterations: int
    history: Sequence[float]
    loglik: float
    aic: float
    bic: float
    coefficients: Sequence[Coefficient]
    contrasts: Sequence[Contrast]
    term_tests: Sequence[TermTest]
    random_terms: tuple[str, ...]
    random_cov: Matrix
    sigma2: float | None
    rho: float | None
    step: float | None  # the lag at which the correlation is rho
    residual_variances: Sequence[ResidualVariance]
    residual_cov: Matrix | None
    covariances: Sequence[LevelCovariance]  # in place of the five above, where each level has its own
    cluster_terms: tuple[str, ...]
    cluster_cov: Matrix | None
    clusters: Sequence[Individual]
    variance_components: Sequence[VarianceComponent]
    comparisons: Sequence[Comparison]
    individuals: Sequence[Individual]
    observed: Sequence[Observed]
    marginal: Sequence[BandPoint]
    simultaneous: Sequence[BandPoint]
    prediction: Sequence[BandPoint]
    velocity: Sequence[BandPoint] | None
    peak_velocities: Sequence[PeakVelocity]
    group_tests: Sequence[TermTest]  # that the curves differ at all; then that they differ in shape
    differences: Sequence[Difference]
    pairs: Sequence[Pair] | None
    forecasts: Sequence[Forecast]
