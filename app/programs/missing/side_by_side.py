"""Several estimates of one average curve, in the same tables and the same plot."""

from collections.abc import Mapping, Sequence

from ....stats.inference.mean_curve import Band
from ...core.result import BandPoint, DegreeTest
from ...core.shared_options import LEVEL
from ...report.blocks import Block, Column, Plot, Ribbon, Table, Trace
from ..common import bands, plots
from ..common.curve import AverageCurve
from ..common.units import rate_axis, time_axis, value_axis
from ..common.words import percent

Curves = Mapping[str, AverageCurve]


def half_widths(band: Sequence[BandPoint]) -> list[float]:
    return [(point.upper - point.lower) / 2 for point in band]


def tests_table(tests: Mapping[str, Sequence[DegreeTest]]) -> list[Block]:
    degrees = sorted({test.degree for own in tests.values() for test in own})
    columns = [Column("Degree", degrees, "plain")]
    for name, own in tests.items():
        f, p = {test.degree: test.f for test in own}, {test.degree: test.p for test in own}
        columns += [
            Column(f"F {name}", [f.get(degree) for degree in degrees], "number"),
            Column(f"p {name}", [p.get(degree) for degree in degrees], "p"),
        ]
    return [Table("side-by-side-tests", "Tests of the degree", columns)] if degrees else []


def estimate_tables(curves: Curves) -> list[Block]:
    """Tabulates each estimate with its half interval beside it."""
    first = next(iter(curves.values()))
    size = max(len(curve.coefficients) for curve in curves.values())
    coefficients, fitted = (
        [Column("Degree", range(size), "plain")],
        [bands.time_column(first.marginal, "Time")],
    )
    for name, curve in curves.items():
        rows, rest = curve.coefficients, [None] * (size - len(curve.coefficients))
        coefficients += [
            Column(name.capitalize(), [*(row.estimate for row in rows), *rest]),
            Column(f"+/- {name}", [*((row.upper - row.lower) / 2 for row in rows), *rest]),
        ]
        fitted += [
            Column(name.capitalize(), [point.fit for point in curve.marginal]),
            Column(f"+/- {name}", half_widths(curve.marginal)),
        ]
    footnote = f"+/- is half the {percent(first.settings[LEVEL])} interval."
    return [
        Table("side-by-side-coefficients", "Coefficients", coefficients, footnote),
        Table(
            "side-by-side-fitted", "Fitted values", fitted, bands.outside_footnote(footnote, first.marginal)
        ),
    ]


def curves_plot(curves: Curves, banded: str, rate: bool = False) -> Plot:
    """One curve alone gets its band, as several would hide each other. It is drawn last, on top."""
    main = curves[banded]
    data, level = main.data, main.settings[LEVEL]
    grid = plots.drawing_times(main.mean.period, main.times)

    def band(curve: AverageCurve) -> Band:
        return (curve.mean.velocity if rate else curve.mean).band(grid, level)

    others = [name for name in curves if name != banded]
    layers: list[Trace | Ribbon] = [
        *reversed([plots.fit_trace(band(curves[name]), name, at) for at, name in enumerate(others, 1)]),
        plots.ribbon(band(main), f"its {percent(level)} band"),
        plots.fit_trace(band(main), banded),
    ]
    layers = plots.with_data_ends(layers, main.mean.period)
    if rate:
        unit = rate_axis(data)
        return Plot("Growth rate", "The growth rate", time_axis(data), unit, layers, in_figure=True)
    return Plot("Curve", "The average curve", time_axis(data), value_axis(data), layers, in_figure=True)
