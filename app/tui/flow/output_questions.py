"""The questions about an output that holds plots: under what name, which of them, and with what labels."""

from dataclasses import replace

from ...core.options import Settings
from ...core.outputs import Output
from ...core.panels import PANEL, X_LABEL, Y_LABEL, first_plot, labelled
from ...core.program import Choice, Pick
from ...report.blocks import Block
from ...report.contents import Contents
from ..pages.form import Questions


def with_plot_in_view(settings: Settings, output: Output, contents: Contents, tab: str) -> Settings:
    """The plot that the user is looking at is the one to offer."""
    names = [name for name, plot in contents.panels.items() if plot.tab == tab]
    return settings.set(PANEL, names[0]) if names and PANEL in output.details else settings


def output_questions(output: Output, contents: Contents, suggested: str) -> Questions:
    def offers(settings: Settings) -> dict[str, str]:
        plot = first_plot(contents, settings)
        labels = {X_LABEL.name: plot.x_label, Y_LABEL.name: plot.y_label} if plot else {}
        return {output.option.name: suggested, **labels}

    def panel(settings: Settings) -> list[Block]:
        plot = first_plot(labelled(contents, settings), settings)
        return [replace(plot, caption="")] if plot else []

    plots = [Choice(name, plot.tab or name, plot.title) for name, plot in contents.panels.items()]
    lists = {PANEL.name: Pick([Choice("", "A sheet", "the main plots together"), *plots])}
    name = replace(output.option, question="Save as", help=output.prompt)
    return Questions(output.option.question, [name, *output.details], offers, panel, lists=lambda _: lists)
