"""The results: the report, and a tab for each plot or long table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from ...report.blocks import Block, Plot, Table
from ...session.run import Run
from ..widgets.keybar import Key, KeyBar
from ..widgets.look import plain
from ..widgets.views import ReportView, TabView, View
from .page import BACK, Header, Page

CHANGE, FIGURE, TABLES, OTHER, SAVE, MENU, QUIT = (
    "change",
    "figure",
    "tables",
    "other",
    "save",
    "menu",
    "quit",
)
FILLED = "filled "  # before a program's name: run it on the saved file
ON_FILLED = {"g": "2stg", "r": "rao", "y": "cy"}
_HELP = """\
Tab, ←→, 1-9   another tab (←→ scroll a table that is too wide)
↑↓, PgUp, PgDn, Home, End   scroll

Esc   back to the last question, with the answers kept
C     change the answers, from the first question
F     save a figure as SVG, PDF or PNG
T     save every table, whole, as CSV
P     run another program on the same data
M     main menu
Q     quit"""
_HELP_SAVE = "\n\nS         save the filled-in data"
_HELP_THEN = "\nG, R, Y   run 2stg, rao or cy on the saved file"


class TabBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.names, self.current = names, 0
        self._ends: list[int] = []

    def render(self) -> Text:
        width = self.size.width
        labels = [f" {number} {name} " for number, name in enumerate(self.names, 1)]
        if len("".join(labels)) > width:
            labels = [label[1:] for label in labels]
        if len("".join(labels)) > width:
            labels = [f" {name} " for name in self.names]
        if len("".join(labels)) > width:
            each = max((width - len(labels[self.current])) // max(len(labels) - 1, 1), 3)
            labels = [
                label if i == self.current else label[: each - 1] + " " for i, label in enumerate(labels)
            ]
        text, self._ends = Text(no_wrap=True, overflow="crop"), []
        for index, label in enumerate(labels):
            text.append(plain(label, "chosen" if index == self.current else ""))
            self._ends.append(text.cell_len)
        return text

    async def on_click(self, event: events.Click) -> None:
        await self.run_action(f"screen.tab({sum(event.x >= end for end in self._ends)})")


class Results(Page):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", f"move('{BACK}')"),
        Binding("tab", "turn(1)"),
        Binding("shift+tab", "turn(-1)"),
        Binding("right", "sideways(1)", priority=True),
        Binding("left", "sideways(-1)", priority=True),
        *(Binding(str(number), f"tab({number - 1})") for number in range(1, 10)),
        *(
            Binding(f"{key},{key.upper()}", f"move('{move}')")
            for key, move in zip("cftpsmq", (CHANGE, FIGURE, TABLES, OTHER, SAVE, MENU, QUIT), strict=True)
        ),
        *(Binding(f"{key},{key.upper()}", f"move('{FILLED}{name}')") for key, name in ON_FILLED.items()),
    ]

    def __init__(self, header: Header, run: Run, verdict: Sequence[str]) -> None:
        super().__init__(header, "Results")
        self._filled = run.result._report.filled
        blocks = run.result._blocks
        tabs: dict[str, list[Block]] = {}
        for block in blocks:
            if isinstance(block, Plot | Table) and block.tab:
                tabs.setdefault(block.tab, []).append(block)
        self._verdict = [" ".join(verdict)] if verdict else []
        self._views: list[View] = [ReportView(blocks), *map(TabView, tabs.values())]
        self._bar = TabBar(["Report", *tabs])
        if self._filled and not verdict and not run.result._failed:
            marked = (any(map(_has_marks, view.blocks)) for view in self._views[1:])
            self._bar.current = next((index for index, has in enumerate(marked, 1) if has), 0)

    def body(self) -> ComposeResult:
        yield self._bar
        yield from self._views
        yield Static(id="status")
        if self._filled:
            then = (
                []
                if self._filled.stacked
                else [(key, f"Run {name} on it") for key, name in ON_FILLED.items()]
            )
            yield KeyBar([("s", "Save the filled-in data"), *then])

    def keys(self) -> list[Key]:
        return [
            ("tab", "View"),
            ("c", "Change"),
            ("f", "Figure"),
            ("t", "Tables"),
            ("p", "Program"),
            ("m", "Menu"),
            ("f1", "Help"),
            ("q", "Quit"),
        ]

    def explanation(self) -> tuple[str, str]:
        more = _HELP_SAVE + _HELP_THEN * (not self._filled.stacked) if self._filled else ""
        return "Results", _HELP + more

    @property
    def may_be_passed(self) -> bool:
        return False

    def on_mount(self) -> None:
        self.action_tab(self._bar.current)

    def say(self, messages: Sequence[str], failed: bool) -> None:
        said = [plain(message, "warning" if failed else "title") for message in [*self._verdict, *messages]]
        self.query_one("#status", Static).update(Text("\n").join(said))

    @property
    def view(self) -> View:
        return self._views[self._bar.current]

    def action_tab(self, index: int) -> None:
        if index < len(self._views):
            self._bar.current = index
            for view in self._views:
                view.display = view is self.view
            self.set_focus(self.view)
            self.on_view_moved()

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
        self._bar.border_subtitle = f" {position.strip()} " if position else ""
        self._bar.refresh()


def _has_marks(block: Block) -> bool:
    return isinstance(block, Table) and any(column.marked is not None for column in block.columns)
