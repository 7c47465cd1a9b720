"""A file, its program and the answers so far: which steps they call for, and where each option is asked."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ....data.table.errors import GsrunError
from ...core import outputs
from ...core.options import Option, Settings
from ...core.program import Program, Step
from ...core.shared_options import ALPHA, BASIS, CENTER, DEGREE, FD, GROUP, LEVEL, RD, READING, TIMES
from ..widgets.wording import ADVICE_KEY, Wording
from .column_roles import ROLE_OPTIONS
from .data_questions import DATE_OPTIONS, GAP_OPTIONS
from .dataset import TABLE_OPTIONS, Dataset
from .route import Place, Stage
from .time_questions import TIME_OPTIONS, coding_options, has_labels

if TYPE_CHECKING:
    from ....data.layouts.roles import Roles
    from ....data.measure.measurements import Measurements

# The answers that mean the same to every program.
_CARRIED_OVER = (*READING, ALPHA, LEVEL, CENTER, BASIS, outputs.NO_OUT)


def wording_for(program: Program) -> Wording:
    return Wording({option.name: option.question for option in program.all_options}, other_key=ADVICE_KEY)


@dataclass(frozen=True)
class Inquiry:
    file: Dataset
    settings: Settings

    @property
    def program(self) -> Program:
        return self.file.program

    @classmethod
    def begin(cls, file: Dataset, given: Settings) -> Inquiry:
        """Where the steps ask for FD and RD alone, a degree that was given fills in both."""
        settings = given.only(file.program.all_options)
        asked = [option for step in file.program.steps for option in step.options]
        if DEGREE in settings and FD in asked and DEGREE not in asked and not settings.only([FD, RD]).given:
            settings = settings.set(FD, settings[DEGREE]).set(RD, settings[DEGREE]).set(DEGREE, None)
        return cls(file, settings)

    def answered(self, settings: Settings) -> Inquiry:
        return replace(self, settings=settings)

    def handed_to(self, program: Program) -> Inquiry:
        kept = [option for option in _CARRIED_OVER if option is not GROUP or program.takes_groups]
        return Inquiry.begin(self.file.read_by(program), self.settings.only(kept))

    def data(self) -> Measurements:
        return self.file.data(self.settings)

    def roles(self) -> Roles:
        return self.file.roles(self.settings)

    def option(self, name: str | None) -> Option[Any] | None:
        return next((option for option in self.program.all_options if option.name == name), None)

    def given(self) -> list[Option[Any]]:
        return [
            option for option in self.program.all_options if option in self.settings and not option.writes
        ]

    def steps(self) -> list[Step]:
        """Those that these data and answers call for."""
        return [step for step in self.program.steps if step.when(self.data(), self.settings)]

    def unasked(self) -> list[Option[Any]]:
        """The options that no page would show."""
        asked = [*READING, *coding_options(self.program)]
        asked += [option for step in self.steps() for option in step.options]
        return [option for option in self.program.all_options if option not in asked and not option.writes]

    def objection(self) -> GsrunError | None:
        """Why the program cannot take these data, whatever the answers."""
        try:
            self.program.check_data(self.data(), self.settings)
        except GsrunError as error:
            return error
        return None

    def place_of(self, name: str | None) -> Place:
        """Where this option is asked. Without a name, the place most likely to settle a refusal."""
        option = self.option(name)
        try:
            roles = self.roles()
        except GsrunError:
            return Stage.FORMAT if option or self.settings.only(TABLE_OPTIONS).given else Stage.FILE
        if place := self._place_among_data_questions(option, roles):
            return place
        steps = None
        with suppress(GsrunError):
            steps = self.steps()
        if step := _step_asking(option, steps or []):
            return step
        if option in ROLE_OPTIONS.values():
            return Stage.COLUMNS
        if steps is None:
            return Stage.FORMAT if option or self.given() else Stage.FILE
        if option in coding_options(self.program):
            return Stage.TIMES
        return steps[0] if steps and option is None else Stage.OTHERS

    def _place_among_data_questions(self, option: Option[Any] | None, roles: Roles) -> Stage | None:
        if option in (*TABLE_OPTIONS, *DATE_OPTIONS) or (option is GROUP and not self.program.takes_groups):
            return Stage.FORMAT
        if option in GAP_OPTIONS:
            return Stage.GAPS
        if option in TIME_OPTIONS:
            return Stage.TIMES if not roles.long or (option is TIMES and has_labels(roles)) else Stage.FORMAT
        return None


def _step_asking(option: Option[Any] | None, steps: list[Step]) -> Step | None:
    """FD stands in for the degree where no step asks for that."""
    for wanted in (option, FD) if option is DEGREE else (option,):
        for step in steps:
            if wanted in step.options:
                return step
    return None
