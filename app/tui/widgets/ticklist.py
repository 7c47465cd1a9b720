"""The list under a question, whose ticked lines are the answer."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from ...core.program import Choice
from .look import plain

_WIDEST_LABEL = 34
_FEWEST_LINES = 6  # at 24 rows, more would push the other questions off the screen


class TickList(Widget):
    """The cursor moves without changing the answer, so the arrows can pass through to the next question."""

    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        choice: Choice

    def __init__(self, several: bool) -> None:
        super().__init__()
        self.several = several
        self.choices: Sequence[Choice] = ()
        self.cursor: int | None = None
        self._ticked: Collection[str] = ()
        self._top = 0

    def show(self, choices: Sequence[Choice], ticked: Collection[str], cursor: int | None) -> None:
        self.choices, self._ticked, self.cursor = choices, ticked, cursor
        self.refresh(layout=True)

    @property
    def _room(self) -> int:
        most = max(_FEWEST_LINES, self.app.size.height // 3)
        return len(self.choices) if len(self.choices) <= most + 1 else most

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return min(len(self.choices), self._room + 1)

    def _line(self, at: int, width: int) -> Text:
        choice = self.choices[at]
        on, off = ("[x]", "[ ]") if self.several else ("(•)", "( )")
        ticked = choice.value in self._ticked
        label = f"{on if ticked else off} {set_cell_size(plain(choice.label).plain, width)}"
        style = "chosen" if at == self.cursor else "heading" if ticked else ""
        return Text.assemble(plain(label, style), "  ", plain(choice.detail, "dim"))

    def render(self) -> Text:
        room, count = self._room, len(self.choices)
        cursor = self._top if self.cursor is None else self.cursor
        self._top = max(min(self._top, cursor, count - room), cursor - room + 1, 0)
        labels = [cell_len(plain(choice.label).plain) for choice in self.choices]
        width = min(max(labels, default=0), _WIDEST_LABEL)
        lines = [self._line(at, width) for at in range(self._top, min(self._top + room, count))]
        if room < count:
            lines.append(plain(f"    ↑↓ lines {self._top + 1} to {self._top + room} of {count:,}", "dim"))
        return Text("\n").join(lines)

    def on_click(self, event: events.Click) -> None:
        if event.y < self._room:
            self.post_message(self.Clicked(self.choices[self._top + event.y]))
