"""groups: do the groups differ, when, and by how much?"""

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ...core.options import Settings
from ...core.program import Program
from ...core.result import Lazy
from ..common.inputs import left_out
from ..common.pairs import Overall
from .analysis import Analysis
from .columns import request_for
from .notes import notes_on
from .options import OPTIONS
from .report import report
from .result import GroupsResult
from .steps import STEPS
from .summary import summary


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> GroupsResult:
    analysis = Analysis(data, settings, progress)
    study, data = analysis.study, analysis.data
    first_values = len(study.members) if study.baseline else 0
    result = GroupsResult(
        program="groups",
        n_individuals=len(study.members),
        n_observations=analysis.schedule.n_observations + first_values,
        left_out=left_out(data, np.delete(np.arange(data.n_individuals), study.members), study.why_left_out),
        coefficients=Lazy(analysis.slope_records),
        means=Lazy(analysis.mean_records),
        pairs=analysis.pairs,
        features=Lazy(lambda: analysis.features),
        overall=Overall(analysis.family.overall_p),
        ratios=Lazy(analysis.ratio_records),
        rates=Lazy(analysis.rate_records),
        dropout=Lazy(lambda: analysis.dropout),
        tipping=Lazy(lambda: analysis.tipping),
        _notes=Lazy(lambda: notes_on(analysis)),
        _data=data,
    )
    return result._described(lambda: report(analysis, result), lambda: summary(analysis))


PROGRAM = Program(
    name="groups",
    title="Do the groups differ, when, and by how much?",
    options=OPTIONS,
    steps=STEPS,
    analyse=_analyse,
    examples=(
        "gsrun groups",
        "gsrun groups example:chicks --batch",
        "gsrun groups example:chicks --reference 1 --at 21 --transform log --batch",
    ),
    takes_groups=True,
    request=request_for,
)
