"""The data check, which the shared run adds to every program's result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ....data.measure.exclusions import described
from ....data.table.notes import joined
from ....data.table.wording import counted
from ...core.result import Lazy, Result
from ...report.summary import Addition
from .sensitivity import Refit, Sensitivity
from .suspects import Findings, look_for_suspects

if TYPE_CHECKING:
    from ....data.measure.measurements import Measurements


def checked(result: Result, refit: Refit, level: float, allows_gaps: bool) -> Result:
    """The check runs when its outcome is first looked at, so that a caller who wants only the fit pays for no more."""
    check = _Check(result._data, refit, level, allows_gaps)
    return replace(result, suspects=Lazy(lambda: check.findings.suspects))._extended(check.addition)


@dataclass(frozen=True)
class _Check:
    data: Measurements
    refit: Refit
    level: float
    allows_gaps: bool

    @cached_property
    def findings(self) -> Findings:
        return look_for_suspects(self.data, self.allows_gaps)

    def addition(self, result: Result) -> Addition:
        findings = self.findings
        sensitivity = Sensitivity(result, findings, self.refit, self.level)
        excluded = len(self.data.excluded)
        exclusions = (
            f"Excluded on request: {described(self.data.excluded, self.data.time_name, 3)}."
            if excluded
            else ""
        )
        return Addition(
            sentences=[text for text in [joined(exclusions, sensitivity.sentences())] if text],
            notes=findings.notes(grave=sensitivity.suspects_matter),
            methods=lambda cite: self._methods(),
            blocks=findings.blocks(),
        )

    def _methods(self) -> str:
        data, count = self.data, len(self.findings.suspects)
        sentences = []
        if data.excluded:
            sentences.append(f"The analysis excluded {described(data.excluded, data.time_name, 40)}.")
        if self.findings.was_possible:
            outcome = (
                f"flagged {counted(count, 'value')}, which the analysis kept" if count else "flagged none"
            )
            sentences.append(
                f"{'The remaining values' if data.excluded else 'Values'} were screened for recording errors "
                f"against each individual's other values and the common course; this {outcome}."
            )
        return " ".join(sentences)
