"""mixed: the general linear mixed model of Laird and Ware (1982)."""

import math

import numpy as np

from ....data.measure.measurements import Measurements
from ....stats.arrays import Progress
from ....stats.mixed.correlation import Autoregressive
from ...core.options import Settings
from ...core.program import Program
from ...core.result import Lazy
from ...core.shared_options import VELOCITY
from ..common.bands import coefficient_records
from ..common.inputs import left_out
from .analysis import Analysis
from .notes import notes_on
from .options import METHOD, OPTIONS
from .overview import observed
from .report import report
from .result import LevelCovariance, MixedResult
from .steps import STEPS
from .study import request_for
from .summary import summary
from .variances import cluster_covariance, cluster_effects, level_covariances, variance_records

__all__ = ["PROGRAM", "MixedResult"]


def _analyse(data: Measurements, settings: Settings, progress: Progress) -> MixedResult:
    analysis = Analysis(data, settings, progress)
    study, model, fitted, fit, curves = (
        analysis.study, analysis.model, analysis.fitted, analysis.fit, analysis.curves
    )  # fmt: skip
    serial, loglik, covariances = model.residuals.serial, fit.loglik + fitted.shift, level_covariances(fitted)
    common = LevelCovariance("", (), None, None, (), None) if model.strata else covariances[0]
    everyone = len(study.members) == study.data.n_individuals
    lacking = () if everyone else np.delete(np.arange(study.data.n_individuals), study.members)
    result: MixedResult = MixedResult(
        program="mixed",
        n_individuals=len(study.members),
        n_observations=len(study.owner),
        left_out=left_out(study.data, lacking, lambda individual: "a covariate is missing at every visit"),
        _notes=Lazy(lambda: notes_on(analysis)),
        formula=model.text,
        method=settings[METHOD],
        degree=model.degree,
        degree_tests=analysis.choice.tests if analysis.choice else (),
        converged=bool(fit.optimum.converged),
        singular=fit.singular,
        iterations=len(fit.optimum.deviances),
        history=Lazy(lambda: [each + fitted.shift for each in fit.history]),
        loglik=loglik,
        aic=2 * fit.n_parameters - 2 * loglik,
        bic=math.log(len(study.owner)) * fit.n_parameters - 2 * loglik,
        coefficients=coefficient_records(fitted.names, analysis.estimates, analysis.level),
        contrasts=analysis.contrasts(),
        term_tests=Lazy(fitted.term_tests),
        random_terms=() if model.residuals.visits else tuple(model.z.names),
        random_cov=common.random_cov,
        sigma2=common.sigma2,
        rho=common.rho,
        step=(serial.step if isinstance(serial, Autoregressive) else 1.0) if serial else None,
        residual_variances=common.residual_variances,
        residual_cov=common.residual_cov,
        covariances=covariances if model.strata else (),
        cluster_terms=tuple(model.w.names),
        cluster_cov=cluster_covariance(fitted),
        clusters=Lazy(lambda: cluster_effects(fitted)),
        variance_components=Lazy(lambda: variance_records(fitted, analysis.level)),
        comparisons=Lazy(analysis.comparisons),
        individuals=Lazy(analysis.individuals),
        observed=Lazy(lambda: observed(analysis)),
        marginal=analysis.band(curves.marginal),
        simultaneous=analysis.band(curves.simultaneous),
        prediction=analysis.band(curves.prediction),
        velocity=analysis.band(curves.velocity) if settings[VELOCITY] else None,
        peak_velocities=Lazy(analysis.peak_velocities),
        group_tests=Lazy(analysis.group_tests),
        differences=Lazy(analysis.differences),
        pairs=analysis.pairs(),
        forecasts=Lazy(analysis.forecasts),
        _data=study.data,
    )
    return result._described(lambda: report(analysis, result), lambda: summary(analysis, result))


PROGRAM = Program(
    name="mixed",
    title="Mixed models: groups, covariates and forecasts (Laird-Ware)",
    options=OPTIONS,
    steps=STEPS,
    analyse=_analyse,
    examples=(
        "gsrun mixed",
        "gsrun mixed example:dental --group sex --degree 1 --batch",
        "gsrun mixed example:pollution-simulated --value fev --visit-means --varying after --batch",
        "gsrun mixed example:dental --formula 'value ~ time * sex + (1 | id)' --correlation ar1 --batch",
        "gsrun mixed example:monkeys --degree 2 --predict example:new-monkey --at 3,4,5 --batch",
    ),
    takes_groups=True,
    request=request_for,
)
