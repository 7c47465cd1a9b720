"""Small boxes over a page: help, one question, a choice, and the progress of long work."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from ..widgets.keybar import Key, KeyBar
from ..widgets.look import plain
from ..widgets.picklist import PickList

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close")]
    KEYS: ClassVar[Sequence[Key]] = (("enter", "Accept"), ("escape", "Back"))

    def __init__(self, title: str, text: str) -> None:
        super().__init__()
        self.box_title, self.text = title, text

    def body(self) -> ComposeResult:
        yield Static(plain(self.text))

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as box:
            box.border_title = plain(self.box_title)
            yield from self.body()
        yield KeyBar(self.KEYS)

    def close(self, answer: T | None) -> None:
        # A key that repeats can arrive after the box has gone.
        if self.is_active:
            self.dismiss(answer)

    def action_close(self) -> None:
        self.close(None)


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,f1", "close")]
    KEYS = (("escape", "Close"),)

    def body(self) -> ComposeResult:
        yield VerticalScroll(Static(plain(self.text)))


class Ask(Dialog[str]):
    def __init__(self, title: str, text: str, offer: str, error: str = "") -> None:
        super().__init__(title, text)
        self._offer, self._error = offer, error

    def body(self) -> ComposeResult:
        yield from super().body()
        yield Input(plain(self._offer).plain, compact=True)
        if self._error:
            yield Static(plain(self._error), classes="error")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.close(event.value.strip() or None)


class Choose(Dialog[int]):
    KEYS = (("enter", "Choose"), ("down", "Move"), ("escape", "Back"))

    def __init__(self, title: str, text: str, choices: Sequence[Text], details: Sequence[str] = ()) -> None:
        """The detail of the choice under the cursor stands below the list."""
        super().__init__(title, text)
        self._choices, self._details = choices, details

    def body(self) -> ComposeResult:
        yield from super().body()
        yield PickList(*self._choices, compact=True)
        if self._details:
            yield Static(id="detail")

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        for detail in self.query("#detail").results(Static):
            detail.update(plain(self._details[event.option_index], "dim"))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(event.option_index)


class Working(Dialog[None]):
    WIDTH = 56

    def __init__(self, title: str, fraction: Callable[[], float], cancel: Callable[[], None] | None) -> None:
        super().__init__(title, "")
        self._fraction, self._cancel, self._ticks = fraction, cancel, 0

    def on_mount(self) -> None:
        cancel = [("escape", "Cancel")] if self._cancel else []
        self.query_one(KeyBar).show([*cancel, ("ctrl+c", "Quit")])
        self._draw()
        self.set_interval(0.1, self._draw)

    def _draw(self) -> None:
        self._ticks += 1
        if fraction := min(self._fraction(), 1):
            bar = ("█" * round(fraction * self.WIDTH)).ljust(self.WIDTH, "░") + f" {fraction:4.0%}"
        else:
            # Work that cannot say how far it is still shows that it is alive.
            start = abs((self._ticks * 2 + self.WIDTH - 8) % (2 * self.WIDTH - 16) - self.WIDTH + 8)
            bar = ("░" * start + "█" * 8).ljust(self.WIDTH, "░") + f" {self._ticks // 10:2d} s"
        for line in self.query(Static):
            line.update(plain(bar, "title"))

    def action_close(self) -> None:
        if self._cancel:
            self._cancel()
