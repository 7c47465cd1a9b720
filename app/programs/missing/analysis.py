"""The analysis that missing runs: one filling in, many, or both."""

from dataclasses import dataclass

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError, OptionError
from ....data.table.notes import Note, Weight
from ....stats.arrays import Progress
from ....stats.two_stage.individuals import default_full_degree
from ...core.options import Settings
from ...core.result import DegreeTest
from ...core.shared_options import ALPHA, GROUP, SEED, WHERE
from ..common.curve import AverageCurve
from ..common.degree import choose_degree, degree_range
from ..common.rao_analysis import rao_degrees
from ..common.words import programs
from .by_group import Groups
from .gap_account import GapAccount
from .multiple import MultipleImputation, cannot_impute_multiply
from .options import IMPUTATIONS, NOISE, USUAL_IMPUTATIONS
from .single import SingleImputation, too_few_complete
from .study import Study, stage

_OTHERS = programs("cy", "mixed") + ", which take the gaps as they are"


def check_rows(study: Study) -> None:
    if (single := too_few_complete(study)) and (multiple := cannot_impute_multiply(study)):
        raise ModelError(f"{single} {multiple} Use " + _OTHERS + ".")


def check_method(study: Study, settings: Settings) -> None:
    """More complete rows than times are enough for multiple imputation too."""
    if GROUP in settings and not settings[IMPUTATIONS]:
        raise OptionError(
            "Filling in once takes all rows together. To impute within groups add "
            + IMPUTATIONS.remedy(USUAL_IMPUTATIONS)
            + ". For one group use "
            + WHERE.remedy(f"{settings[GROUP]}=VALUE")
            + "; to compare groups use "
            + programs("groups", "mixed")
            + ".",
            IMPUTATIONS.name,
        )
    if not settings[IMPUTATIONS] and (cause := too_few_complete(study)):
        raise ModelError(
            f"{cause} Use "
            + IMPUTATIONS.remedy(USUAL_IMPUTATIONS)
            + ", which needs no complete row, or "
            + _OTHERS
            + ".",
            IMPUTATIONS.name,
        )


def degree_limits(study: Study, settings: Settings, by_rao: bool) -> tuple[int, int]:
    """Gives RD and FD: of rao on the complete rows, or else of cy on all."""
    degrees = rao_degrees(len(study.times), settings)
    return degrees if by_rao else degree_range(settings, default_full_degree(study.series, 1))


def is_random(settings: Settings) -> bool:
    return settings[NOISE] == "donor" or IMPUTATIONS in settings


@dataclass(frozen=True)
class Analysis:
    """At least one of the two imputations is there."""

    study: Study
    settings: Settings
    account: GapAccount
    single: SingleImputation | None
    multiple: MultipleImputation | None
    degrees: tuple[int, int]  # RD and FD
    degree: int
    degree_tests: tuple[DegreeTest, ...]
    notes: list[Note]  # on the methods and the degree that were chosen

    @property
    def seed(self) -> int | None:
        return self.settings[SEED] if is_random(self.settings) else None

    @property
    def quoted(self) -> AverageCurve:
        return [*self.curves.values()][-1]

    @property
    def curves(self) -> dict[str, AverageCurve]:
        """The one to quote comes last."""
        curves = {}
        if self.single:
            curves["complete rows"] = self.single.before.curve
            if self.study.summary.n_missing:
                curves["filled in once"] = self.single.after.curve
        return curves | ({"multiple imputation": self.multiple.curve} if self.multiple else {})


def _single(study: Study, settings: Settings) -> tuple[SingleImputation | None, list[Note]]:
    """Regression imputation, or a note on why multiple imputation stands alone."""
    cause = "Filling in once would mix the groups."
    if GROUP not in settings:
        degree_limits(study, settings, by_rao=True)  # refuses a degree that is too high
        try:
            return SingleImputation(study, settings), []
        except ModelError:
            if not settings[IMPUTATIONS]:
                raise
            cause = too_few_complete(study) or "The covariance matrix of the complete rows is singular."
    text = f"{cause} So regression imputation is skipped, and multiple imputation stands alone."
    return None, [Note("single-imputation-skipped", Weight.REMARK, text)]


def analyse(data: Measurements, settings: Settings, progress: Progress) -> Analysis:
    study = Study.of(data, "missing")
    check_rows(study)
    check_method(study, settings)
    count, groups, multiple = settings[IMPUTATIONS], Groups.of(study), None
    single, notes = _single(study, settings)
    degrees = degree_limits(study, settings, by_rao=single is not None)
    degree, tests = (single.before.degree, single.before.tests) if single else (degrees[0], ())
    if not single and degrees[0] < degrees[1]:
        choice = choose_degree(data, study.series, settings)
        degree, tests, degrees = choice.degree, choice.tests, (choice.reduced, choice.full)
        notes += choice.all_notes
    account = GapAccount(study, settings[ALPHA], stage(progress, 0.05, 0.1 if count else 1))
    if count:
        multiple = MultipleImputation(study, settings, degree, count, stage(progress, 0.1, 1), groups)
    return Analysis(study, settings, account, single, multiple, degrees, degree, tests, notes)
