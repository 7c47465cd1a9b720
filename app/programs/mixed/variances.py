"""The fitted variances as records and tables: each stratum's, and the clusters'."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....stats.arrays import Floats
from ....stats.mixed.components import Component, Components, variance_components
from ....stats.mixed.diagnostics import effects_in_basis
from ...core.result import matrix
from ...formula.design import INTERCEPT
from ...report.blocks import Column, Table
from ..common.bands import limit_columns, matrix_table
from .fitting import Fitted
from .model import Model
from .result import Individual, LevelCovariance, MixedResult, ResidualVariance, VarianceComponent

_LABELS = {
    "variance": "Var({})",
    "correlation": "Corr({})",
    "residual variance": "Residual variance {}",
    "rho": "rho",
}


def _in_basis(covariance: Floats, change: Floats) -> tuple[tuple[float, ...], ...]:
    return matrix(change @ covariance @ change.T)


def level_covariances(fitted: Fitted) -> tuple[LevelCovariance, ...]:
    """Gives one for each stratum. A model without strata has one, of no level."""
    model, records = fitted.model, []
    visits, levels = model.residuals.visits, model.residuals.levels.levels if model.residuals.levels else ()
    for name, own in zip(model.strata.levels if model.strata else [""], fitted.fit.strata, strict=True):
        covariance, variances = _in_basis(own.random, fitted.random_shown), own.residual.tolist()
        records.append(
            LevelCovariance(
                level=name,
                random_cov=() if visits else covariance,
                sigma2=variances[0] if len(variances) == 1 else None,
                rho=own.rho,
                residual_variances=tuple(map(ResidualVariance, levels, variances)),
                residual_cov=covariance if visits else None,
            )
        )
    return tuple(records)


def cluster_covariance(fitted: Fitted) -> tuple[tuple[float, ...], ...] | None:
    between = fitted.fit.between_clusters
    return _in_basis(between.random, fitted.cluster_shown) if between else None


def cluster_effects(fitted: Fitted) -> Iterator[Individual]:
    if clusters := fitted.model.clusters:
        effects, errors = effects_in_basis(*fitted.fit.cluster_effects, fitted.cluster_shown)
        for name, own, se in zip(clusters.levels, effects.T.tolist(), errors.T.tolist(), strict=True):
            yield Individual(name, tuple(own), tuple(se))


def _records(
    model: Model, found: Components, names: Sequence[str], scope: str
) -> Iterator[VarianceComponent]:
    def record(kind: str, term: str, each: Component) -> VarianceComponent:
        return VarianceComponent(kind, term, each.estimate, each.lower, each.upper, scope)

    for (a, b), each in found.random.items():
        yield (
            record("variance", names[a], each)
            if a == b
            else record("correlation", f"{names[a]}, {names[b]}", each)
        )
    by, levels = model.residuals.by, model.residuals.levels
    terms = [f"{by}[{level}]" for level in levels.levels] if levels else [""]
    for term, each in zip(terms, found.residual, strict=False):
        yield record("residual variance", term, each)
    if found.rho:
        yield record("rho", "", found.rho)


def variance_records(fitted: Fitted, level: float) -> Iterator[VarianceComponent]:
    model, fit = fitted.model, fitted.fit
    for scope, own in zip(model.stratum_names, fit.strata, strict=True):
        yield from _records(
            model, variance_components(fit, own, level, fitted.random_shown), model.z.names, scope
        )
    if model.clusters and fit.between_clusters:
        found = variance_components(fit, fit.between_clusters, level, fitted.cluster_shown)
        yield from _records(model, found, model.w.names, model.clusters.name)


def _components_table(rows: Sequence[VarianceComponent], level: float) -> Table:
    names = [_LABELS[row.kind].format(row.term.replace(INTERCEPT, "Intercept")).strip() for row in rows]
    columns = [
        Column("Parameter", names, "text"),
        Column("Estimate", [row.estimate for row in rows], "each"),
        *(replace(column, kind="each") for column in limit_columns(rows, level)),
        Column("SD", [row.estimate**0.5 if "variance" in row.kind else None for row in rows], "each"),
    ]
    return Table("variances", "Variances and correlations", columns)


def variance_tables(model: Model, result: MixedResult, level: float) -> Iterator[Table]:
    def of(scope: str) -> Table:
        return _components_table([row for row in result.variance_components if row.scope == scope], level)

    footnote = (
        f"Var and Corr describe the individuals' departures from {model.individuals_centre}."
        if model.blocks
        else ""
    )
    unstructured = [each.residual_cov for each in result.covariances] or [result.residual_cov]
    for number, (scope, covariance) in enumerate(zip(model.stratum_names, unstructured, strict=True), 1):
        suffix, whose = (f"-{number}", f" in {scope}") if scope else ("", "")
        table = of(scope)
        yield Table(
            table.name + suffix, table.title + whose, table.columns, footnote, listing=not model.blocks
        )
        if covariance:
            title, times = (
                f"Covariance of one individual's values{whose}",
                np.unique(model.study.times("")).tolist(),
            )
            yield matrix_table(f"residual-covariance{suffix}", title, "Time point", times, covariance)
    if clusters := model.clusters:
        table, footnote = (
            of(clusters.name),
            f"Var and Corr describe each {clusters.name}'s departure from the average.",
        )
        yield Table("cluster-variances", f"{table.title} of {clusters.name}", table.columns, footnote)
