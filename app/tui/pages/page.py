"""What every screen has: a title, the answers so far, a key bar, and a move to report."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Static

from ...programs import MENU
from ...report.characters import shortened
from ..widgets.keybar import Key, KeyBar
from ..widgets.look import plain
from .dialogs import Help

NEXT, BACK, REST, COLUMNS, FORMAT = "next", "back", "rest", "columns", "format"


def title_of(program: str) -> str:
    return f"{program}: {MENU[program].method}"


@dataclass(frozen=True)
class Header:
    title: str
    answers: Sequence[tuple[str, str]] = ()


class Page(Screen[None]):
    """A page stays up until the next replaces it, so a refused answer is still there to be mended."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", f"move('{BACK}')"),
        Binding("f1", "help"),
    ]

    @dataclass
    class Ready(Message):
        page: Page

    class AnsweredTwice(Message):
        pass

    def __init__(self, header: Header, title: str) -> None:
        super().__init__()
        self.header, self.box_title = header, title
        self._move: asyncio.Future[str] | None = None

    def body(self) -> ComposeResult:
        yield from ()

    def keys(self) -> list[Key]:
        return []

    def explanation(self) -> tuple[str, str]:
        """The title and the text for F1."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield Static(plain(f" GSRUN  {self.header.title}"), id="title")
        with Horizontal(id="middle"):
            with Vertical(id="box") as box:
                box.border_title = plain(self.box_title)
                yield from self.body()
            if self.header.answers:
                side = Static(Text("\n").join(self._answers("\n  ")), id="side")
                side.border_title = "Answers so far"
                yield side
        if self.header.answers:
            yield Static(self._answer_lines(self.app.size.width - 2), id="answers")
        yield KeyBar(self.keys())

    def _answers(self, within: str) -> list[Text]:
        pairs = self.header.answers
        return [
            Text.assemble(plain(label + within, "dim"), plain(shortened(text, 40))) for label, text in pairs
        ]

    def _answer_lines(self, width: int) -> Text:
        """No answer is split between lines. If they are many, the latest stay."""
        lines = list[Text]()
        for answer in self._answers(": "):
            if lines and lines[-1].cell_len + 3 + answer.cell_len <= width:
                lines[-1].append("   ").append(answer)
            else:
                lines.append(answer)
        return Text("\n").join(lines if len(lines) <= 3 else [lines[0], *lines[-2:]])

    def on_resize(self, event: events.Resize) -> None:
        self.set_class(event.size.width >= 120, "wide")
        self.set_class(event.size.width >= 86, "roomy")
        self.set_class(event.size.height >= 32, "tall")
        for answers in self.query("#answers").results(Static):
            answers.update(self._answer_lines(event.size.width - 2))

    def refresh_keys(self) -> None:
        self.query_one(KeyBar).show(self.keys())

    @property
    def waiting(self) -> bool:
        return self._move is not None and not self._move.done()

    @property
    def may_be_passed(self) -> bool:
        """Whether an Enter that was typed ahead may answer it. A refusal must be read."""
        return not any(error.display for error in self.query(".error"))

    async def move(self) -> str:
        """Waits for the user to leave the page, and says how."""
        self._move = asyncio.get_running_loop().create_future()
        self.call_after_refresh(self.app.post_message, self.Ready(self))
        return await self._move

    def action_move(self, move: str) -> None:
        if self._move is not None and self.waiting:
            self._move.set_result(move)
        elif move == NEXT:
            self.app.post_message(self.AnsweredTwice())

    def action_help(self) -> None:
        if self.waiting:
            self.app.push_screen(Help(*self.explanation()))


class StepPage(Page):
    """A page of the wizard."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", f"leave('{COLUMNS}')"),
        Binding("f3", f"leave('{FORMAT}')"),
        Binding("f5", f"leave('{REST}')"),
    ]

    def action_leave(self, move: str) -> None:
        """Leaves with the answers as they stand."""
        self.action_move(move)

    def keys(self) -> list[Key]:
        return [
            ("enter", "Accept"),
            ("escape", "Back"),
            ("f1", "Help"),
            ("f2", "Columns"),
            ("f3", "Format"),
            ("f5", "Run"),
            ("ctrl+c", "Quit"),
        ]
