"""The results: the report, and a tab for each plot or long table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from ...report.blocks import Block, Plot, Table
from ..widgets.keybar import Key, KeyBar, key_name
from ..widgets.look import plain
from ..widgets.tabbar import TabBar
from ..widgets.views import ReportView, TabView, View
from .page import Context, Page

T = TypeVar("T")
_MOVING = """\
Tab, ←→, 1-9   another tab (←→ scroll a table that is too wide)
↑↓, PgUp, PgDn, Home, End   scroll
"""


@dataclass(frozen=True)
class Command(Generic[T]):
    """A key of the results, and the answer that it gives."""

    key: str
    label: str  # in a key bar; without one, only the help names it
    explain: str
    answer: T


@dataclass(frozen=True)
class ResultsQuestion(Generic[T]):
    blocks: Sequence[Block]
    rows: Sequence[Sequence[Command[T]]]  # a key bar each; the last is the page's own


def _bar_of(commands: Sequence[Command[T]]) -> list[Key]:
    return [(command.key, command.label) for command in commands if command.label]


class Results(Page[T]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "turn(1)"),
        Binding("shift+tab", "turn(-1)"),
        Binding("right", "sideways(1)", priority=True),
        Binding("left", "sideways(-1)", priority=True),
        *(Binding(str(number), f"tab({number - 1})") for number in range(1, 10)),
    ]

    def __init__(self, context: Context, question: ResultsQuestion[T]) -> None:
        super().__init__(context, "Results")
        self._question = question
        self._commands = {command.key: command for row in question.rows for command in row}
        blocks, reword = question.blocks, context.wording.text
        tabs: dict[str, list[Block]] = {}
        for block in blocks:
            if isinstance(block, Plot | Table) and block.tab:
                tabs.setdefault(block.tab, []).append(block)
        self._views: list[View] = [
            ReportView(blocks, reword),
            *(TabView(tab, reword) for tab in tabs.values()),
        ]
        self._bar = TabBar(["Report", *tabs])

    def body(self) -> ComposeResult:
        yield self._bar
        yield from self._views
        yield Static(id="status")
        yield from (KeyBar(_bar_of(row)) for row in self._question.rows[:-1] if row)

    def bar_keys(self) -> list[Key]:
        *others, last = _bar_of(self._question.rows[-1])
        return [("tab", "View"), *others, ("f1", "Help"), last]

    def explanation(self) -> tuple[str, str]:
        lines = [f"{key_name(key):<6}{command.explain}" for key, command in self._commands.items()]
        return "Results", "\n".join([_MOVING, *lines])

    @property
    def may_be_passed(self) -> bool:
        return False

    def on_mount(self) -> None:
        self.action_tab(0)

    def on_key(self, event: events.Key) -> None:
        if command := self._commands.get(event.key.lower()):
            event.stop()
            self.reply(command.answer)

    def say(self, messages: Sequence[str], failed: bool) -> None:
        style = "warning" if failed else "title"
        said = [plain(self.context.wording.text(message), style) for message in messages]
        self.query_one("#status", Static).update(Text("\n").join(said))

    def show_marked_cells(self) -> None:
        """Turns to the first tab that has any."""
        marked = (at for at, view in enumerate(self._views) if at and any(map(_has_marks, view.blocks)))
        self.action_tab(next(marked, 0))

    @property
    def tab(self) -> str:
        return self._bar.names[self._bar.current]

    @property
    def view(self) -> View:
        return self._views[self._bar.current]

    def action_tab(self, index: int) -> None:
        if index < len(self._views):
            self._bar.current = index
            for view in self._views:
                view.display = view is self.view
            self.set_focus(self.view)
            self._bar.refresh()
            self.call_after_refresh(self.on_view_moved)  # a view that was hidden has no size until then

    def action_turn(self, by: int) -> None:
        self.action_tab((self._bar.current + by) % len(self._views))

    def action_sideways(self, by: int) -> None:
        if self.view.max_scroll_x:
            self.view.scroll_relative(x=16 * by, animate=False)
        else:
            self.action_turn(by)

    def on_view_moved(self) -> None:
        view = self.view
        total, seen = view.virtual_size.height, view.scroll_offset.y + view.size.height
        more = "↓" if seen < total else "↑"
        wide = "←→ " if view.virtual_size.width > view.size.width else ""
        position = wide + (f"{more} {min(seen / total, 1):.0%}" if total > view.size.height else "")
        warning = plain(" A WARNING FOLLOWS ", "warning") if view.hides_a_warning else Text()
        self._bar.border_subtitle = warning + plain(f" {position.strip()} " if position else "")
        self._bar.refresh()


def _has_marks(block: Block) -> bool:
    return isinstance(block, Table) and any(column.marked is not None for column in block.columns)
