"""Choosing a file. The cursor stays in the path field, while the arrows move through the list."""

import asyncio
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from ....data.formats.catalogue import DATA_SUFFIXES
from ....data.table.errors import GsrunError
from ....data.table.paths import user_path
from ..widgets.background import in_thread
from ..widgets.keybar import Key
from ..widgets.look import plain
from ..widgets.picklist import PickList
from .browse import Item, examples, listing, preview
from .page import Context, Move, QuestionPage


@dataclass(frozen=True)
class Kind:
    title: str
    suffixes: Sequence[str]
    explain: str


DATA = Kind(
    "Data file",
    DATA_SUFFIXES,
    "Choose the file that holds your measurements: text (.ASC, .csv, .txt), a workbook, or a file of SPSS, "
    "Stata or SAS. It may have a row for each individual and a column for each visit, or a row for each "
    "visit with an id, a time and a value. gsrun never changes it.\n\nTo try things out, take an example.",
)
TRANSCRIPT = Kind(
    "Transcript",
    (".out",),
    "Choose a report that gsrun saved, such as CY.OUT. Its questions come up again with the old answers, "
    "and the results say whether the data file or the numbers have changed since.",
)
_KEYS = "Move with ↑↓, or type a path; Tab completes it. F5 runs at once, with every answer as offered."


class FilePage(QuestionPage[str]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "step(-1)"),
        Binding("down", "step(1)"),
        Binding("pageup", "step(-12)", priority=True),
        Binding("pagedown", "step(12)", priority=True),
        Binding("tab", "complete"),
    ]

    def __init__(self, context: Context, kind: Kind, source: str | None, example: str | None = None) -> None:
        """`example` is offered in a folder without data."""
        super().__init__(context, kind.title)
        self._source = source or ""
        self._kind, self._example = kind, example
        self._folder, self._items = Path(), list[Item]()
        self._input = Input(compact=True)
        self._list = PickList(compact=True)
        self._list.can_focus = False

    @property
    def value(self) -> str:
        return self._source

    def body(self) -> ComposeResult:
        yield Horizontal(Static("File"), self._input, id="path-row")
        yield self.error_line
        yield Horizontal(self._list, Static(id="preview"), id="browser")

    def bar_keys(self) -> list[Key]:
        return [
            ("enter", "Open"),
            ("down", "Move"),
            ("escape", "Menu"),
            ("f1", "Help"),
            ("f5", "Run"),
            ("ctrl+c", "Quit"),
        ]

    def explanation(self) -> tuple[str, str]:
        return self._kind.title, f"{self._kind.explain}\n\n{_KEYS}"

    def on_mount(self) -> None:
        path = user_path(self._source)
        if os.path.isdir(path):
            self._open(path)
        else:
            self._list_folder(path.parent if os.path.isdir(path.parent) else Path())
            self._point(self._match(self._source), self._source)

    def _list_folder(self, folder: Path) -> None:
        self._folder = folder
        self._items = listing(folder, self._kind.suffixes, f"{self._kind.title}s")
        self._items += examples() if self._example else []
        self._list.clear_options().add_options(
            Option(plain(f" {item.label}" if item.source else item.label), disabled=not item.source)
            for item in self._items
        )
        name = os.path.basename(os.path.abspath(folder)) or os.sep
        self.query_one("#box").border_title = plain(f"{self._kind.title} (in the folder {name})")

    def _open(self, folder: Path) -> None:
        self._list_folder(folder)
        # Someone who has begun to browse is not looking for an example.
        example = self._match(f"example:{self._example}") if not self._input.value else None
        self._point(1 if self._items[1].source else example or 2)

    def _match(self, text: str) -> int | None:
        """The item that this text names, or else the first that it begins."""
        name = os.path.basename(text).casefold()
        exact = [i for i, item in enumerate(self._items) if text and item.source == text]
        begun = [
            index
            for index, item in enumerate(self._items)
            if name
            and item.source
            and os.path.basename(item.source.rstrip(os.sep)).casefold().startswith(name)
        ]
        return next(iter(exact + begun), None)

    def _point(self, index: int | None, text: str = "") -> None:
        self._list.highlighted = index
        self._source = text or self._items[index or 0].source
        self._input.value = plain(self._source).plain
        self._input.select_all()
        self._preview(self._source)

    def _preview(self, source: str) -> None:
        pane = self.query_one("#preview", Static)  # now, since the page may close during the pause

        async def show() -> None:
            await asyncio.sleep(0.05)
            size = pane.size if pane.size.area else (42, 17)  # as at 80 x 24, if it is not laid out yet
            try:
                pane.update(await in_thread(lambda: preview(source, self._kind.suffixes, *size)))
            except GsrunError:
                pane.update(plain("No preview.", "dim"))

        self.in_background(show)

    def on_input_changed(self) -> None:
        if self._input.value == plain(self._source).plain:
            return
        self._source = self._input.value
        self.error_line.display = False
        folder = user_path(os.path.dirname(self._source))
        if os.path.dirname(self._source) and folder != self._folder and os.path.isdir(folder):
            self._list_folder(folder)
        self._list.highlighted = self._match(self._source) if os.path.isdir(folder) else None
        self._preview(self._meant())

    def _meant(self) -> str:
        # A path dragged into a terminal arrives in quotes.
        text = self._source if os.path.exists(self._source) else self._source.strip().strip("'\"")
        if self._list.highlighted is None or os.path.exists(user_path(text)):
            return text
        return self._items[self._list.highlighted].source

    def action_step(self, by: int) -> None:
        places = [index for index, item in enumerate(self._items) if item.source]
        now = -1 if self._list.highlighted is None else places.index(self._list.highlighted)
        self.error_line.display = False
        self._point(places[max(min(now + by, len(places) - 1), 0)])
        if now + by <= 0:
            self._list.scroll_home(animate=False)

    def action_complete(self) -> None:
        self._input.value = plain(self._meant()).plain
        self._input.action_end()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        """The first click previews, the second opens."""
        if self._source == self._items[event.option_index].source:
            self.leave(Move.NEXT)
        else:
            self._point(event.option_index)

    def on_input_submitted(self) -> None:
        self.leave(Move.NEXT)

    def leave(self, move: Move) -> None:
        self.on_input_changed()
        source = self._meant()
        if move is Move.BACK:
            super().leave(move)
        elif os.path.isdir(folder := user_path(source)):
            self.error_line.display = False
            self._open(folder)
        elif source == "-":
            self.complain(GsrunError("The screens cannot read standard input. Choose a file."))
        else:
            self._point(self._list.highlighted, source)
            super().leave(move)
