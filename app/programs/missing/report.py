"""The report of missing."""

import numpy as np

from ....data.table.wording import counted
from ...core.shared_options import ALPHA, VELOCITY
from ...report.blocks import Block, Heading, Paragraph, Report
from ..common.curve import AverageCurve
from ..common.degree import degree_blocks
from ..common.plots import individuals_plot
from ..common.residuals import fitted_table, residuals_by_time
from ..common.steps import degree_answers
from . import side_by_side
from .analysis import Analysis
from .gap_account import UNSEEN
from .multiple import MultipleImputation
from .options import IMPUTATIONS, USUAL_IMPUTATIONS
from .saving import filled_data
from .single import SingleImputation

_TOO_NARROW = (
    "Filled-in values are not observations. Analysed as if they were, 95% intervals cover 93-94% with a "
    "tenth of the values missing, and 90-92% with a quarter (87% at the worst time)."
)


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


def _sentences(analysis: Analysis, curve: AverageCurve) -> list[Block]:
    single, multiple, blocks = analysis.single, analysis.multiple, analysis.account.sentences()
    if not analysis.study.summary.n_missing:
        return [*blocks, *curve.sentences()]
    first, *rest = curve.sentences()
    assert isinstance(first, Paragraph)
    source = f"Pooled over {multiple.count} imputations" if multiple else "With the gaps filled in"
    blocks += [Paragraph(f"{source}, t{first.text[1:]}"), *rest]
    if multiple:
        blocks.append(Paragraph(multiple.sentence()))
    if single:
        text = f"{_TOO_NARROW} Quote the pooled intervals, not those after one filling in."
        if not multiple:
            text = (
                f"{_TOO_NARROW} For intervals that hold, add " + IMPUTATIONS.remedy(USUAL_IMPUTATIONS) + "."
            )
        if analysis.account.depends_on_values:
            text += " As the gaps depend on the values, the curve of the complete rows alone is biased."
        blocks.append(Paragraph(text, warning=not multiple))
    return [*blocks, Paragraph(UNSEEN)]


def report(analysis: Analysis) -> Report:
    study, single, multiple, curves = analysis.study, analysis.single, analysis.multiple, analysis.curves
    data, everyone, has_gaps = study.data, np.arange(len(study.values)), study.summary.n_missing > 0
    name, curve = list(curves.items())[-1]
    blocks = [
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
        Heading("What it says"),
        *_sentences(analysis, curve),
    ]
    return Report(
        blocks,
        {**degree_answers(*analysis.degrees), IMPUTATIONS.name: "none"},
        lambda: [fitted_table(data, everyone, curve.fitted)],
        filled_data(study, single, multiple),
    )
