"""What `curve` returns. The attributes are the keys of its JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.result import BandPoint, Coefficient, Matrix, Record, Result
from ..common.forecasts import Forecast
from ..common.observed import Observed
from ..common.pairs import Feature, Pair


@dataclass(frozen=True)
class ShapeTried(Record):
    shape: str
    loglik: float
    aic: float
    bic: float
    converged: bool
    reason: str  # why it was chosen, passed over or not fitted


@dataclass(frozen=True)
class Landmark(Record):
    landmark: str
    group: str | None
    estimate: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Individual(Record):
    id: str
    effects: tuple[float, ...]
    se: tuple[float, ...]
    peak_time: float
    peak_velocity: float


@dataclass(frozen=True)
class IndividualLandmark(Record):
    id: str
    landmark: str
    estimate: float
    se: float
    lower: float
    upper: float
    extrapolated: bool  # a peak outside the individual's own times


@dataclass(frozen=True)
class VisitMean(Observed):
    """`fit` is the typical curve's value."""

    fitted_mean: float  # of the same individuals' own curves
    missed: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class CurveResult(Result):
    shape: str
    shapes: Sequence[ShapeTried]
    converged: bool
    singular: bool
    loglik: float
    aic: float
    bic: float
    coefficients: Sequence[Coefficient]
    random_terms: tuple[str, ...]
    random_cov: Matrix
    spread: str
    sigma2: float
    power: float
    landmarks: Sequence[Landmark]
    features: Sequence[Feature]
    pairs: Sequence[Pair]
    observed: Sequence[VisitMean]
    individuals: Sequence[Individual]
    individual_landmarks: Sequence[IndividualLandmark]
    marginal: Sequence[BandPoint]
    simultaneous: Sequence[BandPoint]
    prediction: Sequence[BandPoint]
    velocity: Sequence[BandPoint]
    forecasts: Sequence[Forecast]
