"""What every page has: a title, the answers so far, a key bar, and an answer to wait for."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Static

from ....data.table.errors import GsrunError
from ...programs import MENU
from ...report.characters import shortened
from ..widgets.keybar import Key, KeyBar
from ..widgets.look import plain
from ..widgets.wording import ADVICE_KEY, Wording
from .dialogs import Help

T = TypeVar("T")
Answers = Sequence[tuple[str, str]]  # each question's label, with its answer as shown


class Move(Enum):
    """How the user leaves a question."""

    NEXT = "next"
    BACK = "back"
    RUN = "run"  # accepts all that remains
    COLUMNS = "columns"
    FORMAT = "format"
    ADVICE = "advice"  # to the remedies of the refusal in view

    @property
    def accepts(self) -> bool:
        return self in (Move.NEXT, Move.RUN)


@dataclass(frozen=True)
class Answer(Generic[T]):
    move: Move
    value: T


def title_of(program: str) -> str:
    return f"{program}: {MENU[program].method}"


@dataclass(frozen=True)
class Context:
    """What a page shows around its question, and how it words a remedy."""

    title: str
    answers: Answers = ()
    wording: Wording = field(default_factory=Wording)


class Page(Screen[None], Generic[T]):
    """A page stays up until the next replaces it, so a refused answer is still there to be mended."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("f1", "help")]

    @dataclass
    class Ready(Message):
        page: Page[Any]

    class AnsweredTwice(Message):
        pass

    def __init__(self, context: Context, title: str) -> None:
        super().__init__()
        self.context, self.box_title = context, title
        self._answer: asyncio.Future[T] | None = None

    def body(self) -> ComposeResult:
        yield from ()

    def bar_keys(self) -> list[Key]:
        return []

    def explanation(self) -> tuple[str, str]:
        """The title and the text for F1."""
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield Static(plain(f" GSRUN  {self.context.title}"), id="title")
        with Horizontal(id="middle"):
            with Vertical(id="box") as box:
                box.border_title = plain(self.box_title)
                yield from self.body()
            if self.context.answers:
                side = Static(Text("\n").join(self._earlier("\n  ")), id="side")
                side.border_title = "Answers so far"
                yield side
        if self.context.answers:
            yield Static(self._earlier_lines(self.app.size.width - 2), id="answers")
        yield KeyBar(self.bar_keys(), id="keys")

    def _earlier(self, within: str) -> list[Text]:
        pairs = self.context.answers
        return [
            Text.assemble(plain(label + within, "dim"), plain(shortened(text, 40))) for label, text in pairs
        ]

    def _earlier_lines(self, width: int) -> Text:
        """No answer is split between lines. If they are many, the latest stay."""
        lines = list[Text]()
        for answer in self._earlier(": "):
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
            answers.update(self._earlier_lines(event.size.width - 2))

    def refresh_keys(self) -> None:
        self.query_one("#keys", KeyBar).show(self.bar_keys())

    @property
    def waiting(self) -> bool:
        return self._answer is not None and not self._answer.done()

    @property
    def may_be_passed(self) -> bool:
        """Whether an Enter that was typed ahead may answer it. A refusal must be read."""
        return not any(error.display for error in self.query(".error"))

    async def show(self, app: App[Any]) -> None:
        await (app.switch_screen(self) if len(app.screen_stack) > 1 else app.push_screen(self))

    async def answer(self) -> T:
        """Waits for the user. It can be asked again, after a refusal."""
        self._answer = asyncio.get_running_loop().create_future()
        self.call_after_refresh(self.app.post_message, self.Ready(self))
        return await self._answer

    def reply(self, answer: T) -> None:
        if self._answer is not None and self.waiting:
            self._answer.set_result(answer)

    def in_background(self, job: Callable[[], Awaitable[None]]) -> None:
        """It replaces the job before it, and ends when the page closes."""
        self.run_worker(job, exclusive=True)

    def action_help(self) -> None:
        if self.waiting:
            self.app.push_screen(Help(*self.explanation()))


class QuestionPage(Page[Answer[T]]):
    """A page that is left by a move, with its value as it stands, and whose value may be refused."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave('back')"),
        Binding("f5", "leave('run')"),
    ]

    def __init__(self, context: Context, title: str) -> None:
        super().__init__(context, title)
        self.error_line = Static(classes="error")
        self.error_line.display = False

    @property
    def value(self) -> T:
        raise NotImplementedError

    def answers(self) -> Answers:
        """What later pages keep in view."""
        return ()

    def complain(self, error: GsrunError) -> None:
        self.error_line.update(plain(self.context.wording.text(error.message)))
        self.error_line.display = True

    def leave(self, move: Move) -> None:
        if move is Move.NEXT and not self.waiting:
            self.app.post_message(self.AnsweredTwice())
        self.reply(Answer(move, self.value))

    def action_leave(self, move: str) -> None:
        self.leave(Move(move))


class StepPage(QuestionPage[T]):
    """A page between the file and the results."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "leave('columns')"),
        Binding("f3", "leave('format')"),
        Binding(ADVICE_KEY, "leave('advice')"),
    ]

    def bar_keys(self) -> list[Key]:
        return [
            ("enter", "Accept"),
            ("escape", "Back"),
            ("f1", "Help"),
            ("f2", "Columns"),
            ("f3", "Format"),
            ("f5", "Run"),
            ("ctrl+c", "Quit"),
        ]
