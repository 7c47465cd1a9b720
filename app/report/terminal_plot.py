"""Plots in characters, through plotext: in colour for the screen, in ASCII for the transcript."""

import re
import threading
from dataclasses import dataclass

import numpy as np
import plotext

from ...stats.arrays import Floats
from .blocks import Plot, Ribbon, Trace
from .characters import printable, shortened
from .characters import width as width_of
from .numbers import plain, round_ticks

_ASCII = str.maketrans("─│┌┐└┘├┤┬┴┼", "-|+++++++++")
_ESCAPES = re.compile(r"\x1b\[[0-9;]*m")
_SERIES_COLOURS = (226, 51, 213, 120, 215, 255)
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


def _stroke(layer: Trace | Ribbon, several: bool) -> _Stroke:
    colour = _SERIES_COLOURS[layer.series % len(_SERIES_COLOURS)]
    if isinstance(layer, Ribbon):
        x, y = np.r_[layer.x, np.nan, layer.x], np.r_[layer.lower, np.nan, layer.upper]
        if layer.bars:
            gap = np.full(len(layer.x), np.nan)
            x, y = np.c_[layer.x, layer.x, gap].ravel(), np.c_[layer.lower, layer.upper, gap].ravel()
        return _Stroke(x, y, True, "|" if layer.bars else ":", colour if several else 51, layer.label)
    marks = "o" + _SERIES_MARKS[1:] if layer.style == "points" else _SERIES_MARKS
    mark = _STYLE_MARKS.get(layer.style, marks[layer.series % len(marks)])
    if layer.style == "stars" or not several:
        colour = _STYLE_COLOURS.get(layer.style, colour)
    return _Stroke(layer.x, layer.y, layer.style not in ("points", "stars"), mark, colour, layer.label)


def _axis(
    values: Floats, most_ticks: int, named: dict[float, str]
) -> tuple[float, float, list[float], list[str]]:
    finite = np.r_[values[np.isfinite(values)], list(named)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    if named or high - low <= 1e-9 * abs(high):
        margin = 0.5 if named else abs(high) / 10 or 1
        low, high = low - margin, high + margin
    ticks = list(named) or round_ticks(low, high, max(most_ticks, 3))
    return low, high, ticks, list(named.values()) or [plain(tick) for tick in ticks]


def _legend(strokes: list[_Stroke], width: int, colour: bool) -> list[str]:
    rows, used = [""], 0
    for stroke in strokes:
        sample = ("⠒⠒⠒" if colour else stroke.mark * 3) if stroke.joined else stroke.mark
        text = shortened(f"{sample} {printable(stroke.label)}", width - 2)
        if used + width_of(text) + 2 > width:
            rows, used = [*rows, ""], 0
        rows[-1] += f"  \x1b[38;5;{stroke.colour}m{text}\x1b[0m" if colour else f"  {text}"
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


def draw(plot: Plot, width: int, height: int, colour: bool) -> str:
    """Without the title and caption."""
    several = len({layer.series for layer in plot.layers}) > 1
    strokes = [_stroke(layer, several) for layer in plot.layers]
    width = max(width, 20)
    legend = _legend([_stroke(layer, several) for layer in plot.legend], width, colour)
    inner = max(height - len(legend) - 3, 4)
    room = max(width // max(len(plot.x_ticks), 1) - 3, 4)
    named = {at: shortened(printable(name), room) for at, name in sorted(plot.x_ticks.items())}
    left, right, x_ticks, x_labels = _axis(np.concatenate([s.x for s in strokes]), width // 8, named)
    bottom, top, y_ticks, y_labels = _axis(np.concatenate([s.y for s in strokes]), inner // 2, {})
    with _LOCK:
        plotext.clear_figure()
        plotext.limit_size(False, False)
        plotext.plot_size(width, inner + 1)
        plotext.theme("clear")
        # On the unit square, plotext never meets numbers too large or small for its rounding.
        for stroke in strokes:
            x, y = (stroke.x - left) / (right - left), (stroke.y - bottom) / (top - bottom)
            known = np.isfinite(x) & np.isfinite(y)
            x, y = (np.where(known, v, np.nan) if stroke.joined else v[known] for v in (x, y))
            if known.any():
                mark = "braille" if colour and stroke.joined else stroke.mark
                add = plotext.plot if stroke.joined else plotext.scatter
                add(x.tolist(), y.tolist(), marker=mark, color=stroke.colour)
        plotext.xlim(0, 1)
        plotext.ylim(0, 1)
        plotext.xticks([(tick - left) / (right - left) for tick in x_ticks], ["."] * len(x_ticks))
        plotext.yticks([(tick - bottom) / (top - bottom) for tick in y_ticks], y_labels)
        frame = str(plotext.build()).splitlines()[:inner]
    ticks = _tick_row(_ESCAPES.sub("", frame[-1]), x_labels, width)
    if not colour:
        frame = [_ESCAPES.sub("", row).translate(_ASCII) for row in frame]
    y_label, x_label = (shortened(printable(label), width - 2) for label in (plot.y_label, plot.x_label))
    return "\n".join([y_label, *frame, ticks, " " * ((width - width_of(x_label)) // 2) + x_label, *legend])
