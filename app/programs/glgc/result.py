"""What glgc returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.result import Coefficient, Matrix, Record, Result


@dataclass(frozen=True)
class VariationTest(Record):
    test: str
    statistic: float
    df1: int | None
    df2: float | None
    p: float


@dataclass(frozen=True)
class StandardEstimate(Record):
    model: str
    term: str
    estimate: float
    se: float
    bias: float


@dataclass(frozen=True)
class IndividualCharacteristics(Record):
    id: str
    values: tuple[float, ...]
    se: tuple[float, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class GlgcResult(Result):
    degree: int
    characteristics: tuple[str, ...]
    coefficients: tuple[Coefficient, ...]
    sigma2: float
    b: Matrix
    converged: bool
    variation_tests: tuple[VariationTest, ...]
    versus_standard: tuple[StandardEstimate, ...] | None
    individuals: Sequence[IndividualCharacteristics]
