"""The data check, which the shared run adds to every program's result."""

from dataclasses import dataclass
from functools import cached_property

from ....data.measure.exclusions import described
from ....data.measure.measurements import Measurements
from ....data.table.notes import joined
from ....data.table.wording import counted
from ...core.result import Lazy, Result
from ...programs.common.units import time_word
from ...report.summary import Addition
from .sensitivity import Refit, Sensitivity
from .suspects import Findings, look_for_suspects


def checked(result: Result, refit: Refit, level: float, allows_gaps: bool) -> Result:
    """The check runs when its outcome is first looked at, so that a fit alone costs no more."""
    check = _Check(result._data, refit, level, allows_gaps)
    return result._extended(check.addition, suspects=Lazy(lambda: check.findings.suspects))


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
        data, findings = self.data, self.findings
        sensitivity = Sensitivity(result, findings, self.refit, self.level)
        text = sensitivity.sentences()
        if data.excluded:
            text = joined(f"Excluded on request: {described(data.excluded, time_word(data), most=3)}.", text)
        notes = findings.notes(grave=sensitivity.suspects_matter)
        return Addition([text], notes, lambda cite: self._methods(), findings.blocks())

    def _methods(self) -> str:
        data, count, sentences = self.data, len(self.findings.suspects), []
        if data.excluded:
            sentences.append(f"The analysis excluded {described(data.excluded, time_word(data), most=40)}.")
        if self.findings.was_possible:
            outcome = (
                f"flagged {counted(count, 'value')}, which it did not remove" if count else "flagged none"
            )
            sentences.append(
                f"{'The remaining values' if data.excluded else 'Values'} were screened for recording errors "
                f"against each individual's other values and the common course; this {outcome}."
            )
        return " ".join(sentences)
