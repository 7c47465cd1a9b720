"""What compare returns."""

from dataclasses import dataclass

from ...core.result import BandPoint, Coefficient, DegreeTest, Record
from ..missing.result import GapKeys


@dataclass(frozen=True)
class MethodKeys(Record):
    """A method that cannot run has a reason, and nothing else."""

    method: str
    n_individuals: int | None
    coefficients: tuple[Coefficient, ...] | None
    marginal: tuple[BandPoint, ...] | None
    velocity: tuple[BandPoint, ...] | None
    reason: str | None


@dataclass(frozen=True, kw_only=True, repr=False)
class CompareResult(GapKeys):
    degree: int
    degree_tests: tuple[DegreeTest, ...]
    methods: tuple[MethodKeys, ...]
    advised: tuple[str, ...]
    advice: tuple[str, ...]
