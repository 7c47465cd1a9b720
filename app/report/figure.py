"""Figures for a paper: the sheet of the main plots, or chosen plots alone."""

from __future__ import annotations

import io
import math
import string
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from .blocks import Block, Plot
from .figure_panel import draw_panel
from .plain_matplotlib import load_matplotlib, plain_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 8
# In inches. Journals print one column at about 85 mm.
_COLUMN, _IN_DOCUMENT, _LONE, _SHEET_ROW = (85 / 25.4, 2.8), (5.5, 3.3), (5.5, 4.0), (7.2, 3.0)
_DOTS_PER_INCH = 300


def _blank(size: tuple[float, float], rows: int = 1) -> Figure:
    load_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(size[0], size[1] * rows), layout="constrained")


def _letter(place: int, count: int) -> str:
    return f"{string.ascii_uppercase[place % 26]}. " if count > 1 else ""


def draw_sheet(blocks: Iterable[Block]) -> Figure:
    plots = [block for block in blocks if isinstance(block, Plot) and block.in_figure][:_MOST_PANELS]
    across = min(len(plots), 2) or 1
    down = math.ceil(len(plots) / across) or 1
    figure = _blank(_SHEET_ROW, down) if across > 1 else _blank(_LONE)
    grid, odd = figure.add_gridspec(down, across), len(plots) % across
    for place, plot in enumerate(plots):
        # With an odd number of panels, the first and most important takes a whole row.
        cell = grid[0, :] if odd and not place else grid[divmod(place + odd, across)]
        draw_panel(figure.add_subplot(cell), plot, _letter(place, len(plots)) + plot.title, plot.sample)
    return figure


def draw_column(plots: Sequence[Plot]) -> Figure:
    """One above another, without titles, which a paper gives in the caption."""
    figure = _blank(_COLUMN, len(plots))
    for place, plot in enumerate(plots):
        axes = figure.add_subplot(len(plots), 1, place + 1)
        draw_panel(axes, plot, _letter(place, len(plots)).rstrip(". "), plot.sample)
    return figure


def figure_bytes(draw: Callable[[], Figure], suffix: str) -> bytes:
    content = io.BytesIO()
    with plain_style():
        draw().savefig(content, format=suffix.lower().lstrip("."), dpi=_DOTS_PER_INCH)
    return content.getvalue()


def picture_bytes(plot: Plot, suffix: str) -> bytes:
    """For a document, which sets the title and the caption below it."""

    def draw() -> Figure:
        figure = _blank(_IN_DOCUMENT)
        draw_panel(figure.add_subplot(), plot)
        return figure

    return figure_bytes(draw, suffix)
