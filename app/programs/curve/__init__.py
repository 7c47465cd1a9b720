"""curve: growth functions with meaningful parameters, as nonlinear mixed models."""

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ...core.options import Settings
from ...core.program import Program
from ...core.result import Lazy, Result, matrix
from ...report.blocks import Report
from ..common.inputs import left_out
from .analysis import Analysis
from .notes import notes_on
from .options import OPTIONS, RANDOM, SHAPE, SPLINE_DF, SPREAD
from .result import CurveResult
from .selection import criteria, shapes_tried
from .steps import STEPS
from .study import study_of
from .summary import summary

__all__ = ["PROGRAM", "CurveResult"]


def _report(analysis: Analysis, result: CurveResult) -> Report:
    from .report import report

    return report(analysis, result)


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> CurveResult:
    analysis = Analysis(data, settings, progress)
    study, solution, fit = analysis.study, analysis.solution, analysis.fit
    loglik, aic, bic = criteria(solution)
    lacking = np.delete(np.arange(study.data.n_individuals), study.members)
    result = CurveResult(
        program="curve",
        n_individuals=study.sample.n_individuals,
        n_observations=len(study.sample.time),
        left_out=left_out(study.data, lacking, lambda individual: f"it has no {study.group_name}"),
        shape=fit.shape.name,
        shapes=tuple(shapes_tried(analysis)),
        converged=solution.converged,
        singular=solution.singular,
        loglik=loglik,
        aic=aic,
        bic=bic,
        coefficients=analysis.coefficients(),
        random_terms=analysis.random_terms,
        random_cov=matrix(fit.random_covariance),
        spread=solution.model.spread,
        sigma2=fit.sigma2,
        power=solution.state.power,
        landmarks=tuple(analysis.landmark_records()),
        features=Lazy(analysis.features),
        pairs=Lazy(analysis.pairs),
        observed=Lazy(analysis.mean_records),
        individuals=Lazy(analysis.individual_records),
        individual_landmarks=Lazy(analysis.individual_landmark_records),
        marginal=Lazy(lambda: analysis.band(analysis.marginal)),
        simultaneous=Lazy(lambda: analysis.band(analysis.simultaneous)),
        prediction=Lazy(lambda: analysis.band(analysis.prediction)),
        velocity=Lazy(lambda: analysis.band(analysis.velocity)),
        forecasts=Lazy(analysis.forecasts),
        _notes=Lazy(lambda: notes_on(analysis)),
        _data=study.data,
    )
    return result._described(lambda: _report(analysis, result), lambda: summary(analysis, result))


def _settled(result: Result, settings: Settings) -> Settings:
    for option, key in ((SHAPE, "shape"), (RANDOM, "random_terms"), (SPREAD, "spread")):
        settings = settings.set(option, result[key])
    return settings if result["shape"] == "sitar" else settings.set(SPLINE_DF, None)


PROGRAM = Program(
    name="curve",
    title="Growth functions: logistic, Gompertz, SITAR and more",
    options=OPTIONS,
    steps=STEPS,
    analyse=_analyse,
    examples=(
        "gsrun curve",
        "gsrun curve example:heights-simulated --group sex --shape sitar --batch",
        "gsrun curve example:soybeans --shape logistic --random asymptote --spread power --batch",
    ),
    takes_groups=True,
    check_data=study_of,
    settled=_settled,
)
