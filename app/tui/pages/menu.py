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
from .page import Context, Page, title_of

REPLAY, QUIT = "replay", "quit"
_QUESTION_WIDTH = 58
_REOPEN = "Reopen an earlier analysis"
_HELP = """\
gsrun analyses something that was measured several times on each of several individuals, such as weight by age.

Choose what you want to find out; the program that answers it is named on the right. Every \
program offers example data to try it on.

A few questions follow. Enter accepts what is offered, Esc goes back, and F1 explains the question. The \
report is shown on the screen and kept in the current folder, in a text file such as CY.OUT."""


def _line(question: str, name: str) -> Text:
    return Text.assemble(f" {question:<{_QUESTION_WIDTH}}", plain(name, "dim"))


def program_line(name: str) -> Text:
    return _line(MENU[name].question, name)


class Menu(Page[str]):
    """Its answer is a program's name, REPLAY or QUIT."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q", f"choose('{QUIT}')"),
        Binding("r", f"choose('{REPLAY}')"),
        Binding("escape", "point_at_quit"),
        *(Binding(str(number), f"choose('{name}')") for number, name in enumerate(MENU, 1)),
    ]

    def __init__(self) -> None:
        super().__init__(Context(f"{VERSION}  Growth curves from repeated measurements"), "Main menu")
        self._about = {
            **{name: title_of(name) for name in MENU},
            REPLAY: "replay: a transcript such as CY.OUT, with its old answers",
            QUIT: "",
        }

    def body(self) -> ComposeResult:
        yield Static(plain("What would you like to know?", "heading"), id="lead")
        lines = [Text(f" {number} ") + program_line(name) for number, name in enumerate(MENU, 1)]
        yield PickList(*lines, Text(" R ") + _line(_REOPEN, REPLAY), Text(" Q  Quit"), compact=True)
        yield Static(id="hint")

    def bar_keys(self) -> list[Key]:
        return [("enter", "Choose"), ("down", "Move"), ("f1", "Help"), ("q", "Quit")]

    def explanation(self) -> tuple[str, str]:
        return "gsrun", _HELP

    def action_point_at_quit(self) -> None:
        # One Esc too many, on the way back from the wizard, should not close the program.
        self.query_one(OptionList).action_last()

    def action_choose(self, name: str) -> None:
        self.reply(name)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self.query_one("#hint", Static).update(plain(" " + list(self._about.values())[event.option_index]))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.reply(list(self._about)[event.option_index])
