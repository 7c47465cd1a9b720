"""One plot in a figure. Groups differ in colour, in line and in marker, so that any one is enough."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .blocks import Plot, Ribbon, Trace
from .characters import printable, shortened, wrapped
from .plot_series import is_crowded, is_shared, series_names

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# Okabe and Ito's colours for colour-blind readers, less their yellow, which is faint on white. The three
# lists differ in length, so that the 8th group does not look like the first.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (10, 2)), (0, (3, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvPX<"
_MANY_POINTS = 300  # from here on, markers are drawn small
_WHOLE_TICKS = 3  # an axis that spans this many units has ticks at whole numbers only
_NAME_HEIGHT = 0.09  # the share of a panel that the name above a small plot takes
_NAMES_LINE = 54  # characters of such names, side by side
_LINE = 43  # characters of a title or a label that a panel has room for


def _literal(text: str, most: int) -> str:
    """A dollar sign would start mathtext."""
    return shortened(printable(text), most).replace("$", r"\$")


def _label(*texts: str, room: int = _LINE) -> str:
    rows = [row for text in texts if text for row in wrapped(shortened(printable(text), 3 * room), room)]
    return "\n".join(_literal(row, room) for row in rows)


def _layer(axes: Axes, layer: Trace | Ribbon, several: bool) -> Artist:
    colour, dashes, marker = (kinds[layer.series % len(kinds)] for kinds in (_COLOURS, _DASHES, _MARKERS))
    if isinstance(layer, Ribbon):
        if layer.bars:
            return axes.vlines(layer.x, layer.lower, layer.upper, color=colour, linewidth=0.7, alpha=0.6)
        if several:  # where bands overlap, only their edges tell whose they are
            for edge in (layer.lower, layer.upper):
                axes.plot(layer.x, edge, color=colour, linestyle=dashes, linewidth=0.4)
        shade = 0.1 if several else 0.18
        return axes.fill_between(layer.x, layer.lower, layer.upper, color=colour, alpha=shade, linewidth=0)
    size = 3.2 if len(layer.x) < _MANY_POINTS else 1.8
    styles: dict[str, dict[str, Any]] = {
        "curve": {"linewidth": 1.5, "linestyle": dashes},
        "faint": {"linewidth": 0.6, "alpha": 0.4, "linestyle": dashes},
        "dashed": {"linewidth": 0.8, "linestyle": "--"},
        "dotted": {"linewidth": 0.9, "linestyle": ":"},
        "points": {"linestyle": "", "marker": marker, "markersize": size, "mfc": "none", "mew": 0.6},
        "stars": {"linestyle": "", "marker": "*", "markersize": 6, "mew": 0.4},
    }
    (line,) = axes.plot(layer.x, layer.y, color=colour)
    line.update(styles[layer.style])
    return line


def _add_legend(axes: Axes, plot: Plot, drawn: dict[int, Artist]) -> None:
    """A group's entry shows its marker on its line."""
    points = {
        layer.series: drawn[id(layer)]
        for layer in plot.layers
        if isinstance(layer, Trace) and layer.style == "points" and not layer.label
    }
    handles: list[Any] = []
    for layer in plot.legend:
        with_marker = isinstance(layer, Trace) and layer.style == "curve" and layer.series in points
        handles.append((drawn[id(layer)], points[layer.series]) if with_marker else drawn[id(layer)])
    legend = axes.legend(handles, ["-"] * len(handles), fontsize=7, frameon=False, handlelength=2.8)
    legend.set_title(_literal(plot.legend_title, 36))
    legend.get_title().set_fontsize(7.5)
    legend.set_alignment("left")
    # Set afterwards, as matplotlib 3.9 drops an entry whose label starts with an underscore.
    for text, layer in zip(legend.get_texts(), plot.legend, strict=True):
        text.set_text(_literal(layer.label, 36))


def _draw(axes: Axes, plot: Plot) -> None:
    several = len({layer.series for layer in plot.layers if isinstance(layer, Ribbon)}) > 1
    drawn = {id(layer): _layer(axes, layer, several) for layer in plot.layers}
    if plot.legend:
        _add_legend(axes, plot, drawn)
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(steps=[1, 2, 5, 10])
    axes.locator_params("x", integer=axes.dataLim.width >= _WHOLE_TICKS)
    if plot.x_ticks:
        axes.set_xticks(list(plot.x_ticks), [_literal(name, 16) for name in plot.x_ticks.values()])
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def _is_zero_line(layer: Trace | Ribbon) -> bool:
    return isinstance(layer, Trace) and layer.style == "dotted" and not layer.y.any()


def _draw_apart(frame: Axes, plot: Plot) -> None:
    """A small plot for each series, on common axes, within a frame that keeps only its title and labels."""
    names = series_names(plot)
    longest = max(map(len, names.values()))
    across = 2 if len(names) == 4 or longest > _NAMES_LINE // 3 else 3
    room = _NAMES_LINE // across
    is_said = all(name.casefold().startswith(plot.legend_title.casefold()) for name in names.values())
    column_name = plot.legend_title if len(plot.legend_title) + longest < room and not is_said else ""
    down, first = math.ceil(len(names) / across), None
    for place, (series, name) in enumerate(names.items()):
        row, column = divmod(place, across)
        box = (column / across, 1 - (row + 1) / down, 0.92 / across, 1 / down - _NAME_HEIGHT)
        axes = frame.inset_axes(box, sharex=first, sharey=first)
        first = first or axes
        own = [layer for layer in plot.layers if layer.series == series or is_shared(layer, plot)]
        _draw(axes, replace(plot, layers=[replace(layer, label="") for layer in own]))
        axes.set_title(_literal(f"{column_name} {name}".strip(), room), fontsize=7, pad=2)
        axes.tick_params(labelsize=7, labelleft=column == 0, labelbottom=place + across >= len(names))
    # Unseen tick labels keep the frame's labels clear of the seen ones.
    frame.set(frame_on=False, xlim=axes.get_xlim(), ylim=axes.get_ylim())
    frame.tick_params(color="none", labelcolor="none", labelsize=7)


def draw_panel(axes: Axes, plot: Plot, title: str = "", remark: str = "") -> None:
    """The remark stands under the horizontal axis."""
    # Differences are each read against zero, not against one another, so they lose nothing by standing apart.
    if is_crowded(plot) and any(map(_is_zero_line, plot.layers)):
        _draw_apart(axes, plot)
    else:
        _draw(axes, plot)
    axes.set_title(_label(title), loc="left", fontsize=9)
    axes.set_xlabel(_label(plot.x_label, remark), fontsize=8.5)
    axes.set_ylabel(_label(plot.y_label, room=36), fontsize=8.5)
