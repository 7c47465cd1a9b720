"""The analysis that missing runs, and the questions that it asks."""

from typing import Any

from ....data.measure.measurements import Measurements
from ....data.table.errors import ModelError
from ....stats.arrays import Progress
from ....stats.two_stage.individuals import default_full_degree
from ...core.options import Settings
from ...core.outputs import FILLED
from ...core.program import Program, Step
from ...core.result import Lazy
from ...core.shared_options import ALPHA, CURVES, SEED
from ...report.blocks import Block, Paragraph
from ..common.degree import choose_degree, degree_range
from ..common.inputs import left_out
from ..common.rao_analysis import RaoKeys, rao_degrees
from ..common.steps import LEVEL_STEP, degree_step
from .gap_account import GapAccount, description, pattern_table
from .multiple import MultipleImputation, cannot_impute_multiply
from .options import IMPUTATIONS, NOISE, USUAL_IMPUTATIONS
from .report import Analysis, report
from .result import MissingResult
from .single import SingleImputation, too_few_complete
from .study import Study, stage

_MUCH_MISSING = 0.10
_OTHERS = "gsrun cy or gsrun mixed, which take the gaps as they are"


def _check_rows(study: Study) -> None:
    if (single := too_few_complete(study)) and (multiple := cannot_impute_multiply(study)):
        raise ModelError(f"{single} {multiple} Use {_OTHERS}.")


def _check_method(study: Study, settings: Settings) -> None:
    """More complete rows than times are enough for multiple imputation too."""
    if not settings[IMPUTATIONS] and (cause := too_few_complete(study)):
        raise ModelError(
            f"{cause} Use {IMPUTATIONS.flag} {USUAL_IMPUTATIONS}, which needs no complete row, or {_OTHERS}.",
            IMPUTATIONS.name,
        )


def _degrees(study: Study, settings: Settings, by_rao: bool) -> tuple[int, int]:
    """RD and FD: of rao on the complete rows, or else of cy on all."""
    degrees = rao_degrees(len(study.times), settings)
    return degrees if by_rao else degree_range(settings, default_full_degree(study.series, 1))


def _is_random(settings: Settings) -> bool:
    return settings[NOISE] == "donor" or IMPUTATIONS in settings


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> MissingResult:
    study = Study.of(data, "missing")
    _check_rows(study)
    _check_method(study, settings)
    count, notes, single, multiple = settings[IMPUTATIONS], list(study.notes), None, None
    degrees = _degrees(study, settings, by_rao=True)
    try:
        single = SingleImputation(study, settings)
    except ModelError:
        if not count:
            raise
        cause = too_few_complete(study) or "The covariance matrix of the complete rows is singular."
        notes.append(f"{cause} So regression imputation is skipped, and multiple imputation stands alone.")
        degrees = _degrees(study, settings, by_rao=False)
    keys: dict[str, Any] = {"degree": degrees[0], "degree_tests": ()}
    if single:
        keys = single.before.fields() | {"imputed": Lazy(single.records)}
        keys["augmented"] = RaoKeys(**single.after.fields())
        notes += single.notes
    elif degrees[0] < degrees[1]:
        choice = choose_degree(data, study.series, settings)
        keys, degrees = {"degree": choice.degree, "degree_tests": choice.tests}, (choice.reduced, choice.full)
        notes += choice.all_notes
    account = GapAccount(study, settings[ALPHA], stage(progress, 0.05, 0.1 if count else 1))
    if count:
        multiple = MultipleImputation(study, settings, keys["degree"], count, stage(progress, 0.1, 1))
        keys["pooled"] = multiple.keys()
        notes += multiple.notes
    analysis = Analysis(study, settings, account, single, multiple, degrees, keys["degree_tests"])
    notes += [*account.notes, *next(iter(analysis.curves.values())).notes]
    seed = settings[SEED] if _is_random(settings) else None
    if not study.summary.n_missing:
        notes.append("There are no gaps to fill in. gsrun rao and gsrun 2stg analyse complete data.")
    elif seed is not None:
        notes.append(f"The filled-in values are partly random: --seed {seed} gives the same ones again.")
    return MissingResult(
        program="missing",
        left_out=left_out(data),
        _notes=(*data.notes, *notes),
        seed=seed,
        **account.fields(),
        **keys,
        _describe=lambda: report(analysis),
    )


def _reason_for_multiple(study: Study) -> str | None:
    if too_few_complete(study):
        return "too few rows are complete for one filling in"
    if study.summary.share_missing > _MUCH_MISSING:
        return "over a tenth of the values are missing"
    if study.summary.telling_departures(ALPHA.default):
        return "those who left differed from those who stayed"
    return None


def _recommends(data: Measurements, settings: Settings) -> dict[str, str]:
    wanted = _reason_for_multiple(Study.of(data, "missing"))
    return {IMPUTATIONS.name: str(USUAL_IMPUTATIONS)} if wanted else {}


def _panel(data: Measurements, settings: Settings) -> list[Block]:
    study = Study.of(data, "missing")
    text = description(study)
    if reason := _reason_for_multiple(study):
        text += f" Multiple imputation is recommended, as {reason}."
    return [Paragraph(text), pattern_table(study)]


def _asked_degrees(data: Measurements, settings: Settings) -> tuple[int, int]:
    study = Study.of(data, "missing")
    return _degrees(study, settings, by_rao=not too_few_complete(study))


_FILLING_STEP = Step(
    "Filling in",
    (NOISE, IMPUTATIONS, SEED),
    recommends=_recommends,
    panel=_panel,
    check=lambda data, settings: _check_method(Study.of(data, "missing"), settings),
)

PROGRAM = Program(
    name="missing",
    title="Regression and multiple imputation of missing values",
    options=(NOISE, IMPUTATIONS, FILLED.option, *CURVES),
    steps=(_FILLING_STEP, degree_step(_asked_degrees), LEVEL_STEP),
    analyse=_analyse,
    examples=(
        "gsrun missing",
        "gsrun missing example:monkeys-missing --save filled.asc --batch",
        "gsrun missing example:dropout-simulated --imputations 20 --batch",
    ),
    is_random=_is_random,
    check_data=lambda data, settings: _check_rows(Study.of(data, "missing")),
)
