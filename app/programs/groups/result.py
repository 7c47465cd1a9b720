"""The keys of groups' JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.result import Coefficient, Record, Result
from ..common.dropout import Dropout
from ..common.pairs import Feature, Overall, Pair


@dataclass(frozen=True)
class Mean(Record):
    """`n`, `observed` and `sd` describe the values measured; `fit` allows for gaps and covariates."""

    group: str
    time: float
    n: int
    observed: float
    sd: float
    fit: float
    se: float
    df: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Ratio(Record):
    """A row of `pairs` on the scale of the measurements: the ratio of two geometric means."""

    group: str
    versus: str
    time: float
    ratio: float
    lower: float
    upper: float
    adjusted_lower: float
    adjusted_upper: float


@dataclass(frozen=True)
class Rate(Record):
    """The steady growth, in per cent for each unit of time, that would give the group's whole change."""

    group: str
    rate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class GroupDropout(Dropout):
    group: str


@dataclass(frozen=True)
class Tipping(Record):
    """The shift in the missing values of the group `shifted` at which the pair's adjusted interval reaches zero."""

    group: str
    versus: str
    shifted: str
    shift: float


@dataclass(frozen=True, kw_only=True, repr=False)
class GroupsResult(Result):
    coefficients: Sequence[Coefficient]  # each covariate's slope at each time
    means: Sequence[Mean]
    pairs: Sequence[Pair]
    features: Sequence[Feature]
    overall: Overall
    ratios: Sequence[Ratio]  # under a log, as are the rates
    rates: Sequence[Rate]
    dropout: Sequence[GroupDropout]
    tipping: Sequence[Tipping]
