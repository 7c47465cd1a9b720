"""The report of compare."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...core.shared_options import LEVEL, VELOCITY
from ...report.blocks import Block, Column, Heading, Paragraph, Plot, Ribbon, Table, Trace
from ...report.numbers import plain
from ..common import bands
from ..common.curve import AverageCurve
from ..common.findings import further_findings
from ..common.plots import individuals_plot
from ..common.units import time_axis, value_axis
from ..common.words import percent, shape
from ..missing.gap_account import GapAccount
from ..missing.side_by_side import curves_plot, half_widths
from .analysis import Method, Outcome
from .summary import Advice, quoted_method

Curves = Mapping[Method, AverageCurve]
_MOST_BARS = 6


def _overview(outcomes: Mapping[Method, Outcome], advice: Advice, degree: int) -> list[Block]:
    curves = [outcome.curve for outcome in outcomes.values()]
    verdicts = [
        "cannot run" if not outcome.curve else "yes" if method in advice.trusted else "no"
        for method, outcome in outcomes.items()
    ]
    widths = [2 * float(np.mean(half_widths(curve.marginal))) if curve else None for curve in curves]
    columns = [
        Column("Method", [method.column for method in outcomes], "text"),
        Column("gsrun", [method.program + method.how for method in outcomes], "text"),
        Column("Individuals", [outcome.n_individuals or None for outcome in outcomes.values()], "plain"),
        Column("Mean width", widths),
        Column("Advised?", verdicts, "text"),
    ]
    footnote = (
        "Mean width is that of the intervals for the curve. Narrower is better only if the method holds."
    )
    return [
        Table("methods", f"Five ways to fit {shape(degree)}", columns, footnote),
        *(
            Paragraph(f"No result from {m.name}. " + each.reason)
            for m, each in outcomes.items()
            if each.reason
        ),
    ]


def _tables(curves: Curves) -> list[Block]:
    first = next(iter(curves.values()))
    level = percent(first.settings[LEVEL])
    degrees, times = (
        Column("Degree", range(len(first.coefficients)), "plain"),
        bands.time_column(first.marginal),
    )

    def table(
        name: str,
        title: str,
        rows: Column,
        values: Callable[[AverageCurve], Sequence[float]],
        footnote: str = "",
    ) -> Table:
        footnote = bands.outside_footnote(footnote, first.marginal) if rows is times else footnote
        return Table(name, title, [rows, *(Column(m.column, values(c)) for m, c in curves.items())], footnote)

    basis = bands.basis_footnote(first.data.time_name, first.settings, first.basis.mean_time)
    blocks: list[Block] = [
        table("coefficients", "Coefficients", degrees, lambda c: [x.estimate for x in c.coefficients], basis),
        table("standard-errors", "Their standard errors", degrees, lambda c: [x.se for x in c.coefficients]),
        table("fitted-values", "Fitted values", times, lambda c: [x.fit for x in c.marginal]),
        table("half-intervals", f"Half their {level} intervals", times, lambda c: half_widths(c.marginal)),
    ]
    if first.velocity:
        blocks += [
            table("velocity", "Growth rates", times, lambda c: [x.fit for x in c.velocity or ()]),
            table(
                "velocity-half-intervals",
                f"Half their {level} intervals",
                times,
                lambda c: half_widths(c.velocity or ()),
            ),
        ]
    return blocks


def _interval_plot(curves: Curves, best: Method) -> Plot:
    """Plots differences from one curve: on the scale of the growth itself they would be too small to see."""
    reference = curves[best]
    shown = np.unique(np.linspace(0, len(reference.times) - 1, _MOST_BARS).round().astype(int))
    centre, places = np.array([reference.marginal[at].fit for at in shown]), np.arange(len(shown))
    # The zero line runs on to the right, which leaves the figure's legend a clear space.
    layers: list[Trace | Ribbon] = [Trace(np.array([-0.45, 1.25 * len(shown) - 0.4]), np.zeros(2), "dotted")]
    others = [method for method in curves if method != best]
    for place, (method, curve) in reversed(list(enumerate(curves.items()))):
        points = [curve.marginal[at] for at in shown]
        fit, lower, upper = np.array([[each.fit, each.lower, each.upper] for each in points]).T - centre
        x = places + (place - (len(curves) - 1) / 2) * 0.15
        series = 0 if method == best else others.index(method) + 1
        layers += [
            Ribbon(x, lower, upper, series=series, bars=True),
            Trace(x, fit, "points", method.name, series),
        ]
    return Plot(
        "Intervals",
        f"Each method's {percent(reference.settings[LEVEL])} intervals, about the curve of {best.name}",
        time_axis(reference.data),
        f"difference in {value_axis(reference.data)}",
        layers,
        in_figure=True,
        x_ticks={float(place): plain(reference.times[at]) for place, at in zip(places, shown, strict=True)},
    )


def blocks(
    account: GapAccount, outcomes: Mapping[Method, Outcome], advice: Advice, degree: int
) -> list[Block]:
    curves = {method: outcome.curve for method, outcome in outcomes.items() if outcome.curve}
    results = _overview(outcomes, advice, degree)
    if quoted := quoted_method(outcomes, advice):
        best, curve = quoted
        named = {method.name: curve for method, curve in curves.items()}
        results += [
            *curve.overview(f"Fitted ({best.column})"),
            *_tables(curves),
            Heading("Plots"),
            _interval_plot(curves, best),
            curves_plot(named, best.name),
            *([curves_plot(named, best.name, rate=True)] if curves[best].settings[VELOCITY] else []),
            *(account.plots() or [individuals_plot(account.study.data)]),
        ]
    return [
        *([Heading("The gaps"), *account.tables()] if account.study.summary.n_missing else []),
        Heading("The methods side by side"),
        *results,
        *further_findings(account.details(), advice.caveat),
    ]
