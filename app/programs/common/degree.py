"""Choosing the degree by the step-up tests of the two-stage model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, Weight, joined
from ....data.table.wording import counted
from ....stats.failures import DependentColumnsError
from ....stats.inference.estimates import FTest
from ....stats.series import Series
from ....stats.two_stage.average import TwoStageFit, fit_two_stage, step_up
from ....stats.two_stage.individuals import (
    IndividualFits,
    default_full_degree,
    fit_individuals,
    individuals_kept,
)
from ...core.options import Settings
from ...core.result import DegreeTest
from ...core.shared_options import ALPHA, AS_PUBLISHED, DEGREE, FD, RD
from ...report.blocks import Block, Column, Table
from .inputs import named
from .words import capitalised, program, shape


def degree_range(settings: Settings, default_full: int) -> tuple[int, int]:
    """Gives RD and FD. The default FD is never below RD, nor the default RD above FD."""
    degree, full, reduced = settings[DEGREE], settings[FD], settings[RD]
    if degree is not None:
        if {full, reduced} - {None, degree}:
            either = " sets both FD and RD. Give it, or " + FD.remedy() + " and " + RD.remedy()
            raise OptionError(DEGREE.remedy() + either + ", not both.", DEGREE.name)
        return degree, degree
    if reduced is None:
        reduced = 1 if full is None else min(1, full)
    if full is not None and reduced > full:
        way_out = "Lower " + RD.remedy() + " or raise " + FD.remedy() + "."
        raise OptionError(f"RD ({reduced}) cannot be above FD ({full}). " + way_out, RD.name)
    return reduced, max(default_full, reduced) if full is None else full


def refuse_degree(settings: Settings, degree: int, cause: str, way_out: str = "") -> ModelError:
    """Blames the option that set the degree."""
    option = next((each for each in (DEGREE, FD, RD) if each in settings), DEGREE)
    can_be_lower = degree > 1 or (option in settings and degree > 0)
    advice = joined("Choose a lower " + option.remedy() if can_be_lower else "", way_out, by=", or ")
    advice = capitalised(advice or "Check that the file was read as you meant")
    blamed = option if option in settings else FD
    return ModelError(f"A curve of degree {degree} {cause}. " + advice + ".", blamed.name)


def no_degree_note(consequence: str) -> Note:
    text = f"No degree was given, {consequence} " + DEGREE.remedy() + " sets another."
    return Note("degree-chosen", Weight.GUESS, text)


def check_degree(series: Series, settings: Settings, degree: int) -> None:
    most, kept = int(series.distinct_counts.max()), individuals_kept(series, degree)
    if most <= degree:
        raise refuse_degree(settings, degree, f"needs {degree + 1} times, and nobody has more than {most}")
    if kept <= degree + 1:
        cause = (
            f"needs more than {counted(degree + 1, 'individual')} measured at {degree + 1} or more times, "
            f"and these data have {kept}"
        )
        raise refuse_degree(settings, degree, cause, "use " + program("mixed") + ", which keeps everyone")


@dataclass(frozen=True)
class DegreeChoice:
    reduced: int
    full: int
    tests: tuple[DegreeTest, ...]
    fits: IndividualFits  # at the chosen degree
    notes: tuple[Note, ...]

    @property
    def degree(self) -> int:
        return self.fits.basis.degree

    @property
    def all_notes(self) -> list[Note]:
        """The notes of a program that takes a degree, and was not given one."""
        how = f"gsrun cy's step-up tests (RD = {self.reduced}, FD = {self.full})"
        how = how if self.tests else "default, as the data allow no test of a higher one"
        return [no_degree_note(f"so {shape(self.degree)} was chosen by {how}."), *self.notes]


def two_stage_fit(fits: IndividualFits, settings: Settings, exact: bool = False) -> TwoStageFit:
    try:
        return fit_two_stage(fits, exact=exact, as_published=settings[AS_PUBLISHED])
    except DependentColumnsError:
        cause = "cannot be estimated: the individuals' own curves do not vary in all of its coefficients"
        raise refuse_degree(settings, fits.basis.degree, cause, "use " + program("mixed")) from None


def choose_degree(
    data: Measurements,
    series: Series,
    settings: Settings,
    default_full: int | None = None,
    exact: bool = False,
) -> DegreeChoice:
    reduced, full = degree_range(settings, default_full or default_full_degree(series, 1))
    check_degree(series, settings, full)
    nested = fit_individuals(series, full)
    while True:
        fits = nested.of_degree(full)
        if full == reduced:
            return DegreeChoice(reduced, full, (), fits, ())
        try:
            degree, tests = step_up(two_stage_fit(fits, settings, exact), reduced, settings[ALPHA])
            break
        except ModelError:
            # A time at which nobody differs, such as a baseline of zero, rules out the highest degree.
            if FD in settings:
                raise
            full -= 1
    notes = []
    if fits.size < len(series.counts):
        untested = np.delete(np.arange(len(series.counts)), fits.members)
        text = (
            f"The degree tests leave out {named(data, untested)} with fewer than {full + 1} times, which "
            f"FD = {full} needs. Fewer individuals make it easier to accept too low a degree."
        )
        notes.append(Note("untested-individuals", Weight.REMARK, text))
    chosen = fits if degree == full else nested.of_degree(degree)
    return DegreeChoice(reduced, full, degree_records(tests), chosen, tuple(notes))


def degree_records(tests: Mapping[int, FTest]) -> tuple[DegreeTest, ...]:
    return tuple(DegreeTest(degree, test.f, test.df1, test.df2, test.p) for degree, test in tests.items())


def degree_blocks(
    tests: Sequence[DegreeTest], alpha: float, degree: int, name: str = "degree-tests"
) -> list[Block]:
    if not tests:
        return []
    footnote = f"Degree {degree} is the first whose p is above {alpha:g}."
    if tests[-1].p <= alpha:
        footnote = f"No degree tested is adequate, so the highest allowed, {degree}, is taken untested."
    columns = [
        Column("Degree", [test.degree for test in tests], "plain"),
        Column("F", [test.f for test in tests], "number"),
        Column("df1", [test.df1 for test in tests], "df"),
        Column("df2", [test.df2 for test in tests], "df"),
        Column("p", [test.p for test in tests], "p"),
        Column("Adequate?", ["yes" if test.p > alpha else "no" for test in tests], "text"),
    ]
    return [Table(name, "Step-up tests of the degree", columns, footnote)]
