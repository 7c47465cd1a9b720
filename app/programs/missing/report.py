"""The report of missing."""

import numpy as np

from ....data.table.notes import joined
from ....data.table.wording import counted
from ...core.shared_options import ALPHA, VELOCITY
from ...report.blocks import Block, Heading, Paragraph, Report
from ..common.curve_summary import written_out
from ..common.degree import degree_blocks
from ..common.findings import further_findings
from ..common.plots import individuals_plot
from ..common.residuals import fitted_table, residuals_by_time
from ..common.steps import degree_answers
from . import side_by_side
from .analysis import Analysis
from .gap_account import UNSEEN
from .multiple import MultipleImputation
from .options import IMPUTATIONS
from .saving import filled_data
from .single import SingleImputation


def _single_blocks(single: SingleImputation) -> list[Block]:
    study = single.study
    if not study.summary.n_missing:
        return [Heading("Results"), *single.before.tables()]
    return [
        Heading(f"Before filling in: {counted(len(study.complete_rows), 'complete row')}"),
        *single.before.tables(),
        Heading("Filling in"),
        *single.tables(),
        Heading(f"After filling in: all {len(study.values):,} rows"),
        *single.after.tables("augmented-"),
    ]


def _multiple_blocks(analysis: Analysis, multiple: MultipleImputation) -> list[Block]:
    tests = () if analysis.single else analysis.degree_tests
    degree = multiple.curve.basis.degree
    return [
        Heading("Multiple imputation"),
        *degree_blocks(tests, analysis.settings[ALPHA], degree),
        *multiple.tables(),
    ]


def _comparison(single: SingleImputation, multiple: MultipleImputation | None) -> list[Block]:
    curves = {"before": single.before.curve, "after": single.after.curve}
    key = "Before: the complete rows. After: all rows, filled in once."
    if multiple:
        curves["pooled"], key = multiple.curve, f"{key} Pooled: multiple imputation."
    return [
        Heading("Side by side"),
        Paragraph(key),
        *side_by_side.tests_table({"before": single.before.tests, "after": single.after.tests}),
        *side_by_side.estimate_tables(curves),
    ]


def _findings(analysis: Analysis) -> list[Block]:
    single, multiple, equation = analysis.single, analysis.multiple, written_out(analysis.quoted)
    if not analysis.study.summary.n_missing:
        return further_findings(equation)
    advice = [multiple.sentence()] if multiple else []
    if single and multiple:
        advice.append("Quote the pooled intervals: those after one filling in are too narrow.")
    if single and analysis.account.depends_on_values:
        advice.append("As the gaps depend on the values, the curve of the complete rows alone is biased.")
    return further_findings(analysis.account.details(), equation, joined(*advice), UNSEEN)


def report(analysis: Analysis) -> Report:
    study, single, multiple, curves = analysis.study, analysis.single, analysis.multiple, analysis.curves
    data, everyone, has_gaps = study.data, np.arange(len(study.values)), study.summary.n_missing > 0
    name, curve = list(curves.items())[-1]
    blocks = [
        *(multiple.by_group.blocks() if multiple and multiple.by_group else []),
        Heading("The average curve"),
        *curve.overview(),
        *([Heading("The gaps"), *analysis.account.tables()] if has_gaps else []),
        *(_single_blocks(single) if single else []),
        *(_multiple_blocks(analysis, multiple) if multiple else []),
        *(_comparison(single, multiple) if single and has_gaps else []),
        Heading("Plots"),
        side_by_side.curves_plot(curves, name),
        *([side_by_side.curves_plot(curves, name, rate=True)] if analysis.settings[VELOCITY] else []),
        single.plot() if single and has_gaps else individuals_plot(data),
        *analysis.account.plots(),
        residuals_by_time(data, everyone, curve.fitted, "the average curve"),
        *_findings(analysis),
    ]
    return Report(
        blocks,
        {**degree_answers(*analysis.degrees), IMPUTATIONS.name: "none"},
        lambda: [fitted_table(data, everyone, curve.fitted)],
        filled_data(study, single, multiple),
    )
