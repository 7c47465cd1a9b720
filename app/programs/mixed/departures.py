"""The tables of how each cluster, individual and value departs from the average."""

import numpy as np

from ...report.blocks import Block, Column, Table
from ..common.bands import (
    matrix_table,
)
from ..common.residuals import id_column
from .analysis import Analysis
from .further import extremes
from .groupings import Grouping
from .result import MixedResult


def cluster_table(clusters: Grouping, result: MixedResult) -> Table:
    columns = [
        Column(clusters.name, clusters.levels, "text"),
        Column("Individuals", np.bincount(clusters.codes), "plain"),
    ]
    for j, name in enumerate(result.cluster_terms):
        columns.append(Column(name, [each.effects[j] for each in result.clusters], "number"))
        columns.append(Column(f"SE {name}", [each.se[j] for each in result.clusters], "number"))
    return Table("clusters", f"Each {clusters.name}'s departure from the average", columns, listing=True)


def individual_tables(analysis: Analysis, result: MixedResult) -> list[Block]:
    study, (effects, errors), blocks = analysis.study, analysis.fitted.effects, list[Block]()
    if not len(effects):
        return []
    if picked := [
        (j, side, who) for j, *ends in extremes(analysis) for side, end in enumerate(ends) for who in end
    ]:
        effect, side, who = np.array(picked).T
        columns = [
            Column("Effect", [result.random_terms[j] for j in effect], "text"),
            Column("End", [("lowest", "highest")[each] for each in side], "text"),
            id_column(study.data, study.members[who]),
            Column("Departure", effects[effect, who]),
            Column("Std error", errors[effect, who]),
        ]
        blocks.append(Table("extremes", "The most extreme individuals", columns))
    columns = [id_column(study.data, study.members), Column("Values", study.counts, "plain")]
    for name, own, se in zip(result.random_terms, effects, errors, strict=True):
        columns += [Column(name, own, "number"), Column(f"SE {name}", se, "number")]
    footnote = "The errors allow for the average being estimated (Laird and Ware's Eq. 3.5)."
    title = f"Each individual's departure from {analysis.model.individuals_centre}"
    return [*blocks, Table("individuals", title, columns, footnote, True)]


def extra_tables(analysis: Analysis, result: MixedResult) -> list[Table]:
    study, (average, own), y = analysis.study, analysis.fit.fitted, analysis.fit.problem.y
    columns = [
        id_column(study.data, study.members[study.owner]),
        *([] if study.time is None else [Column("Time point", study.time, "plain")]),
        Column("Value", y),
        Column("Average curve", average),
        Column("Own curve", own),
        Column("Residual", y - own),
    ]
    tables = [Table("fitted", "Fitted values and residuals", columns)]
    if result.random_cov:
        title = "Covariance of the random effects"
        tables.append(
            matrix_table("random-covariance", title, "Effect", result.random_terms, result.random_cov)
        )
    return tables
