"""The figure for a paper: a panel for each main plot, legible in greyscale."""

import io
import math
import warnings
from collections.abc import Iterable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .blocks import Block, Plot, Ribbon, Trace
from .characters import printable, shortened, wrapped

# Okabe and Ito's colours for colour-blind readers; lines and markers differ too.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (10, 2)), (0, (3, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvP"
_MOST_PANELS = 8


def _literal(text: str, most: int = 60) -> str:
    """A dollar sign would start mathtext."""
    return shortened(printable(text), most).replace("$", r"\$")


def _layer(axes: Axes, layer: Trace | Ribbon) -> Artist:
    place = layer.series % len(_COLOURS)
    colour = _COLOURS[place]
    if isinstance(layer, Ribbon):
        if layer.bars:
            return axes.vlines(layer.x, layer.lower, layer.upper, color=colour, linewidth=0.7, alpha=0.6)
        return axes.fill_between(layer.x, layer.lower, layer.upper, color=colour, alpha=0.18, linewidth=0)
    size = 3.2 if len(layer.x) < 300 else 1.8
    styles: dict[str, dict[str, Any]] = {
        "curve": {"linewidth": 1.5, "linestyle": _DASHES[place]},
        "faint": {"linewidth": 0.6, "alpha": 0.4, "linestyle": _DASHES[place]},
        "dashed": {"linewidth": 0.8, "linestyle": "--"},
        "dotted": {"linewidth": 0.9, "linestyle": ":"},
        "points": {"linestyle": "", "marker": _MARKERS[place], "markersize": size, "mfc": "none", "mew": 0.6},
        "stars": {"linestyle": "", "marker": "*", "markersize": 6, "mew": 0.4},
    }
    (line,) = axes.plot(layer.x, layer.y, color=colour)
    line.update(styles[layer.style])
    return line


def _panel(axes: Axes, plot: Plot, letter: str) -> None:
    drawn = {id(layer): _layer(axes, layer) for layer in plot.layers}
    labelled = {_literal(layer.label, 36): drawn[id(layer)] for layer in plot.legend}
    if labelled:
        axes.legend(labelled.values(), labelled.keys(), fontsize=7, frameon=False, handlelength=2.8)
    title = "\n".join(_literal(row) for row in wrapped(f"{letter}{plot.title}", 43))
    axes.set_title(title, loc="left", fontsize=9)
    sample = [part for part in plot.caption.split(". ") if "sample" in part]
    axes.set_xlabel("\n".join(map(_literal, [plot.x_label, *sample])), fontsize=8.5)
    axes.set_ylabel(_literal(plot.y_label, 44), fontsize=8.5)
    axes.ticklabel_format(useOffset=False)
    if plot.x_ticks:
        axes.set_xticks(list(plot.x_ticks), [_literal(name, 16) for name in plot.x_ticks.values()])
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def draw_figure(blocks: Iterable[Block]) -> Figure:
    plots = [block for block in blocks if isinstance(block, Plot) and block.in_figure][:_MOST_PANELS]
    across = min(len(plots), 2) or 1
    down = math.ceil(len(plots) / across) or 1
    figure = Figure(figsize=(7.2, 3.0 * down) if across > 1 else (5.5, 4), layout="constrained")
    grid, odd = figure.add_gridspec(down, across), len(plots) % across
    for place, plot in enumerate(plots):
        # With an odd number of panels, the first and most important takes a whole row.
        cell = grid[0, :] if odd and not place else grid[divmod(place + odd, across)]
        _panel(figure.add_subplot(cell), plot, f"{'ABCDEFGH'[place]}. " if len(plots) > 1 else "")
    return figure


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    # Journals ask for TrueType in PDF. A name in a script that the font lacks is drawn as boxes.
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(content, format=suffix.lower().lstrip("."), dpi=300)
    return content.getvalue()
