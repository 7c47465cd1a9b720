"""Which plots a figure holds, and what their axes are called."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...data.table.errors import OptionError
from ...data.table.wording import listed, quoted
from ..report.blocks import Plot
from ..report.contents import Contents, panel_name
from .options import Option, Settings
from .shared_options import VELOCITY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Fields differ in what they call these.
_SYNONYMS = (("velocity", "growth-rate"), ("curve", "curves", "means"), ("difference", "differences"))

# fmt: off
PANEL: Option[tuple[str, ...]] = Option(
    "panel", str, (), "Plots", "this plot alone, a journal's column wide, such as curve or velocity",
    "A plot is named as its tab is. Several stand one above another. With none, the figure is a sheet of "
    "the main plots.", "NAME", repeat=True, writes=True)
X_LABEL: Option[str | None] = Option(
    "x_label", str, None, "Horizontal axis", "your own label for the horizontal axis, such as 'Age (years)'",
    metavar="TEXT", writes=True)
Y_LABEL: Option[str | None] = Option(
    "y_label", str, None, "Vertical axis", "your own label for the vertical axis, such as 'Height (cm)'",
    metavar="TEXT", writes=True)
# fmt: on


def _own_name(given: str, contents: Contents) -> str:
    name, panels = panel_name(given), contents.panels
    alike = next((names for names in _SYNONYMS if name in names), ())
    for candidate in (name, *alike):
        if candidate in panels:
            return candidate
    message = f"There is no plot {quoted(given)}. This result has {listed(panels, len(panels)) or 'none'}."
    if VELOCITY.name in alike:
        message += " The growth rate is drawn with " + VELOCITY.remedy() + "."
    raise OptionError(message, PANEL.name)


def first_plot(contents: Contents, settings: Settings) -> Plot | None:
    """The first that was chosen, or else the first of all."""
    names = [_own_name(given, contents) for given in settings[PANEL][:1]] or list(contents.panels)
    return contents.panels[names[0]] if names else None


def labelled(contents: Contents, settings: Settings) -> Contents:
    """With the user's labels, which are for the first plot."""
    plot = first_plot(contents, settings)
    return contents.relabelled(plot, settings[X_LABEL], settings[Y_LABEL]) if plot else contents


def chosen_figure(contents: Contents, settings: Settings) -> Figure:
    from ..report.figure import draw_column, draw_sheet

    contents = labelled(contents, settings)
    names = dict.fromkeys(_own_name(given, contents) for given in settings[PANEL])
    return draw_column([contents.panels[name] for name in names]) if names else draw_sheet(contents.blocks)
