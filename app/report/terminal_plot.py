"""Plots in characters, through plotext: in colour for the screen, in ASCII for the transcript."""

import re
import threading
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import plotext

from ...stats.arrays import Floats
from .blocks import Plot, Ribbon, Trace
from .characters import printable, shortened
from .characters import width as width_of
from .numbers import plain, round_ticks
from .plot_series import is_grouped, is_shared, series_names

_ASCII = str.maketrans("─│┌┐└┘├┤┬┴┼", "-|+++++++++")
_ESCAPES = re.compile(r"\x1b\[[0-9;]*m")
# Of the terminal's 256, those that stand out on blue; and for bands, a darker shade of each.
_SERIES_COLOURS = (226, 51, 213, 46, 208, 255, 141, 203)
_BAND_COLOURS = (136, 31, 133, 28, 130, 245, 97, 131)
_LONE_BAND_COLOUR = 51
_NARROWEST, _NARROWEST_PANEL, _PANEL_HEIGHT, _GUTTER = 20, 26, 12, 2
_SERIES_MARKS = "#x%@&="
_STYLE_COLOURS = {"faint": 74, "dashed": 213, "dotted": 250, "stars": 210}
_STYLE_MARKS = {"faint": ".", "dashed": "-", "dotted": ".", "stars": "*"}
# plotext draws on one global figure, and the screens draw while a worker writes the transcript.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class _Stroke:
    x: Floats
    y: Floats
    joined: bool
    mark: str
    colour: int
    label: str
    behind: bool  # drawn first, so that it hides no curve


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    ticks: list[float]
    labels: list[str]

    def place(self, values: Floats) -> Floats:
        """From 0 to 1, so that plotext never meets numbers too large or small for its rounding."""
        return (values - self.low) / (self.high - self.low)


def _series_colour(series: int, colours: tuple[int, ...] = _SERIES_COLOURS) -> int:
    return colours[series % len(colours)]


def _painted(text: str, colour: int) -> str:
    return f"\x1b[38;5;{colour}m{text}\x1b[0m"


def _stroke(layer: Trace | Ribbon, by_series: bool = False) -> _Stroke:
    """Its colour tells either its series or its style."""
    if isinstance(layer, Ribbon):
        x, y = np.r_[layer.x, np.nan, layer.x], np.r_[layer.lower, np.nan, layer.upper]
        if layer.bars:
            gap = np.full(len(layer.x), np.nan)
            x, y = np.c_[layer.x, layer.x, gap].ravel(), np.c_[layer.lower, layer.upper, gap].ravel()
        colour = _series_colour(layer.series, _BAND_COLOURS) if by_series else _LONE_BAND_COLOUR
        return _Stroke(x, y, True, "|" if layer.bars else ":", colour, layer.label, behind=True)
    marks = "o" + _SERIES_MARKS[1:] if layer.style == "points" else _SERIES_MARKS
    mark = _STYLE_MARKS.get(layer.style, marks[layer.series % len(marks)])
    colour = _series_colour(layer.series)
    if layer.style == "stars" or not by_series:
        colour = _STYLE_COLOURS.get(layer.style, colour)
    joined = layer.style not in ("points", "stars")
    return _Stroke(
        layer.x, layer.y, joined, mark, colour, layer.label, behind=layer.style in ("faint", "dotted")
    )


def _axis(values: Floats, most_ticks: int, named: dict[float, str]) -> _Axis:
    finite = np.r_[values[np.isfinite(values)], list(named)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    if named or high - low <= 1e-9 * abs(high):
        margin = 0.5 if named else abs(high) / 10 or 1
        low, high = low - margin, high + margin
    ticks = list(named) or round_ticks(low, high, max(most_ticks, 3))
    return _Axis(low, high, ticks, list(named.values()) or [plain(tick) for tick in ticks])


def _legend(strokes: list[_Stroke], width: int, colour: bool, title: str = "") -> list[str]:
    rows = [f"  {shortened(printable(title), width // 3)}:" if title and strokes else ""]
    used = width_of(rows[0])
    for stroke in strokes:
        sample = ("━━━" if colour else stroke.mark * 3) if stroke.joined else stroke.mark
        text = shortened(f"{sample} {printable(stroke.label)}", width - 2)
        if used + width_of(text) + 2 > width:
            rows, used = [*rows, ""], 0
        rows[-1] += "  " + (_painted(text, stroke.colour) if colour else text)
        used += width_of(text) + 2
    return [row for row in rows if row][:3]


def _tick_row(axis: str, labels: list[str], width: int) -> str:
    """Labels under the axis's tick marks. plotext drops crowded ones in an order that varies by run."""
    row = ""
    for place, label in zip((match.start() for match in re.finditer("┬", axis)), labels, strict=False):
        start = min(place - width_of(label) // 2, width - width_of(label))
        if start > width_of(row):
            row += " " * (start - width_of(row)) + label
    return row


def _frame(strokes: list[_Stroke], x: _Axis, y: _Axis, width: int, height: int, colour: bool) -> list[str]:
    """The box with its scales, in this many rows."""
    with _LOCK:
        plotext.clear_figure()
        plotext.limit_size(False, False)
        plotext.plot_size(width, height)
        plotext.theme("clear")
        for stroke in sorted(strokes, key=lambda stroke: not stroke.behind):
            across, up = x.place(stroke.x), y.place(stroke.y)
            known = np.isfinite(across) & np.isfinite(up)
            across, up = (np.where(known, v, np.nan) if stroke.joined else v[known] for v in (across, up))
            if known.any():
                mark = "braille" if colour and stroke.joined else stroke.mark
                add = plotext.plot if stroke.joined else plotext.scatter
                add(across.tolist(), up.tolist(), marker=mark, color=stroke.colour)
        plotext.xlim(0, 1)
        plotext.ylim(0, 1)
        plotext.xticks(x.place(np.array(x.ticks)).tolist(), ["."] * len(x.ticks))
        plotext.yticks(y.place(np.array(y.ticks)).tolist(), y.labels)
        frame = str(plotext.build()).splitlines()[: height - 1]
    ticks = _tick_row(_ESCAPES.sub("", frame[-1]), x.labels, width)
    return [*(row if colour else _ESCAPES.sub("", row).translate(_ASCII) for row in frame), ticks]


def _axes(plot: Plot, width: int, height: int) -> tuple[_Axis, _Axis]:
    """Wide enough for every layer."""
    strokes = [_stroke(layer) for layer in plot.layers]
    room = max(width // max(len(plot.x_ticks), 1) - 3, 4)
    named = {at: shortened(printable(name), room) for at, name in sorted(plot.x_ticks.items())}
    x = _axis(np.concatenate([stroke.x for stroke in strokes]), width // 8, named)
    return x, _axis(np.concatenate([stroke.y for stroke in strokes]), (height - 1) // 2, {})


def _labelled(plot: Plot, rows: list[str], legend: list[str], width: int) -> str:
    y_label, x_label = (shortened(printable(label), width - 2) for label in (plot.y_label, plot.x_label))
    return "\n".join([y_label, *rows, " " * ((width - width_of(x_label)) // 2) + x_label, *legend])


def draw(plot: Plot, width: int, height: int, colour: bool) -> str:
    """All in one box, without the title and caption."""
    several = len({layer.series for layer in plot.layers}) > 1

    def stroke(layer: Trace | Ribbon) -> _Stroke:
        return _stroke(layer, by_series=several and not (is_grouped(plot) and is_shared(layer, plot)))

    width = max(width, _NARROWEST)
    legend = _legend([stroke(layer) for layer in plot.legend], width, colour, plot.legend_title)
    inner = max(height - len(legend) - 2, 5)
    rows = _frame([stroke(layer) for layer in plot.layers], *_axes(plot, width, inner), width, inner, colour)
    return _labelled(plot, rows, legend, width)


def draw_apart(plot: Plot, width: int, colour: bool) -> str:
    """A small box for each group, all on the same axes. It is as high as they need."""
    names, width = series_names(plot), max(width, _NARROWEST)
    across = ceil(len(names) / ceil(len(names) / max(width // _NARROWEST_PANEL, 1)))  # rows alike in length
    each = (width + _GUTTER) // across - _GUTTER
    axes = _axes(plot, each, _PANEL_HEIGHT)

    def stroke(layer: Trace | Ribbon) -> _Stroke:
        if colour:
            return _stroke(layer, by_series=not is_shared(layer, plot))
        return _stroke(replace(layer, series=0))

    def panel(series: int) -> list[str]:
        layers = [layer for layer in plot.layers if layer.series == series or is_shared(layer, plot)]
        name = f"{plot.legend_title}: {names[series]}" if plot.legend_title else names[series]
        name = shortened(printable(name), each).center(each)
        title = _painted(name, _series_colour(series)) if colour else name
        rows = [title, *_frame([stroke(layer) for layer in layers], *axes, each, _PANEL_HEIGHT, colour)]
        return [row + " " * (each - width_of(_ESCAPES.sub("", row))) for row in rows]

    panels = [panel(series) for series in names]
    bands = (zip(*panels[start : start + across], strict=True) for start in range(0, len(panels), across))
    rows = [(" " * _GUTTER).join(parts).rstrip() for band in bands for parts in band]
    legend = [stroke(layer) for layer in plot.legend if layer.label not in names.values()]
    return _labelled(plot, rows, _legend(legend, width, colour), width)
