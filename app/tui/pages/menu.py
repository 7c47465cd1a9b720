"""The main menu, which leads from a researcher's question to a program."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from ...core.version import VERSION
from ...programs import MENU
from ..widgets.keybar import Key
from ..widgets.look import plain
from ..widgets.picklist import PickList
from .page import Context, Page

REPLAY, QUIT = "replay", "quit"
_ENTRIES = {
    **{name: (entry.question, f"{name}: {entry.method}") for name, entry in MENU.items()},
    REPLAY: ("Reopen an earlier analysis", "replay: a transcript such as CY.OUT, with its old answers"),
}
_HELP = """\
gsrun analyses something that was measured several times on each of several individuals, such as weight by age.

Choose what you want to find out. If in doubt, take the first line: it works with or without gaps. Every \
program offers example data to try it on.

A few questions follow. Enter accepts what is offered, Esc goes back, and F1 explains the question. The \
report is shown on the screen and kept in the current folder, in a text file such as CY.OUT."""


def program_line(name: str) -> Text:
    return Text.assemble(f" {MENU[name].question:<52}", plain(name, "dim"))


class Menu(Page[str]):
    """Its answer is a program's name, REPLAY or QUIT."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", f"choose('{QUIT}')"),
        Binding("escape", "point_at_quit"),
        *(Binding(str(number), f"choose('{name}')") for number, name in enumerate(_ENTRIES, 1)),
    ]

    def __init__(self) -> None:
        super().__init__(Context(f"{VERSION}  Growth curves from repeated measurements"), "Main menu")

    def body(self) -> ComposeResult:
        yield Static(plain("What would you like to do?", "heading"), id="lead")
        lines = [
            Text.assemble(f" {number}  {question}\n", plain(f"      {method}", "dim"))
            for number, (question, method) in enumerate(_ENTRIES.values(), 1)
        ]
        yield PickList(*lines, Text(" Q  Quit"), compact=True)

    def bar_keys(self) -> list[Key]:
        return [("enter", "Choose"), ("down", "Move"), ("f1", "Help"), ("q", "Quit")]

    def explanation(self) -> tuple[str, str]:
        return "gsrun", _HELP

    def action_point_at_quit(self) -> None:
        # One Esc too many, on the way back from the wizard, should not close the program.
        self.query_one(OptionList).action_last()

    def action_choose(self, name: str) -> None:
        self.reply(name)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.reply([*_ENTRIES, QUIT][event.option_index])
