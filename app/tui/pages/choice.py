"""A step that is answered by choosing one entry of a list."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.app import ComposeResult
from textual.widgets import OptionList, Static

from ..widgets.keybar import Key
from ..widgets.look import plain
from ..widgets.picklist import PickList
from .page import Context, Move, StepPage


@dataclass(frozen=True)
class ChoiceQuestion:
    title: str
    lead: str
    entries: Sequence[Text]
    explain: str
    offered: int = 0
    must_be_read: bool = False  # so an Enter that was typed ahead does not answer it


class ChoicePage(StepPage[int]):
    def __init__(self, context: Context, question: ChoiceQuestion) -> None:
        super().__init__(context, question.title)
        self._question = question
        self._list = PickList(*question.entries, compact=True)
        self._list.highlighted = question.offered

    @property
    def value(self) -> int:
        return self._list.highlighted or 0

    @property
    def may_be_passed(self) -> bool:
        return not self._question.must_be_read

    def body(self) -> ComposeResult:
        yield Static(plain(self._question.lead, "heading"), id="lead")
        yield self._list
        yield self.error_line

    def bar_keys(self) -> list[Key]:
        return [("enter", "Choose"), *super().bar_keys()[1:]]

    def explanation(self) -> tuple[str, str]:
        return self._question.title, self._question.explain

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.leave(Move.NEXT)
