"""missing: fills in the gaps, once by regression or many times by data augmentation."""

from pathlib import Path

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ...core.options import Settings
from ...core.outputs import FILLED
from ...core.program import Program
from ...core.result import Lazy
from ...core.shared_options import CURVES
from ..common.inputs import left_out
from ..common.rao_analysis import RaoKeys
from .analysis import analyse, check_rows, is_random
from .notes import notes_on
from .options import IMPUTATIONS, NOISE
from .report import report
from .result import MissingResult
from .saving import check_stacked_suffix
from .steps import STEPS
from .study import Study
from .summary import summary

__all__ = ["PROGRAM", "MissingResult"]


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> MissingResult:
    if settings[IMPUTATIONS] and (name := settings[FILLED.option]):
        check_stacked_suffix(Path(name).suffix)
    analysis = analyse(data, settings, progress)
    keys = {"degree": analysis.degree, "degree_tests": analysis.degree_tests, **analysis.account.fields()}
    if single := analysis.single:
        keys |= single.before.fields()
        keys |= {"imputed": Lazy(single.records), "augmented": RaoKeys(**single.after.fields())}
    return MissingResult(
        program="missing",
        left_out=left_out(data),
        _notes=Lazy(lambda: notes_on(analysis)),
        observed=analysis.quoted.observed,
        seed=analysis.seed,
        pooled=analysis.multiple.keys() if analysis.multiple else None,
        **keys,
        _describe=lambda: report(analysis),
        _summarise=lambda: summary(analysis),
    )


PROGRAM = Program(
    name="missing",
    title="Regression and multiple imputation of missing values",
    options=(NOISE, IMPUTATIONS, FILLED.option, *CURVES),
    steps=STEPS,
    analyse=_analyse,
    examples=(
        "gsrun missing",
        "gsrun missing example:monkeys-missing --save filled.asc --batch",
        "gsrun missing example:dropout-simulated --imputations 20 --batch",
        "gsrun missing example:chicks --imputations 20 --group Diet --batch",
    ),
    takes_groups=True,
    is_random=is_random,
    check_data=lambda data, settings: check_rows(Study.of(data, "missing")),
)
