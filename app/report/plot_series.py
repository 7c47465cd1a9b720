"""A plot of several groups, taken apart so that each can be seen."""

from dataclasses import replace

from .blocks import Plot, Ribbon, Trace

_MOST_BANDS = 2  # in characters, more bands than this hide one another and the curves


def series_names(plot: Plot) -> dict[int, str]:
    """The series that have a named line of their own, in order."""
    lines = (layer for layer in plot.layers if isinstance(layer, Trace) and layer.style in ("faint", "curve"))
    return dict(sorted({line.series: line.label for line in lines if line.label}.items()))


def is_grouped(plot: Plot) -> bool:
    return len(series_names(plot)) > 1


def is_crowded(plot: Plot) -> bool:
    """Whether colour alone cannot keep its groups apart."""
    return len(series_names(plot)) > _MOST_BANDS and len(lines_alone(plot).layers) < len(plot.layers)


def is_shared(layer: Trace | Ribbon, plot: Plot) -> bool:
    """Whether it belongs to no group: a line of reference, or the individuals behind the named ones."""
    is_reference = isinstance(layer, Trace) and layer.style == "dotted" and not layer.label
    return is_reference or layer.series not in series_names(plot)


def lines_alone(plot: Plot) -> Plot:
    """Without the groups' bands, bars and points."""

    def stays(layer: Trace | Ribbon) -> bool:
        return is_shared(layer, plot) or (
            isinstance(layer, Trace) and layer.style in ("faint", "curve", "stars")
        )

    return replace(plot, layers=[layer for layer in plot.layers if stays(layer)])
