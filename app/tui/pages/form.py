"""A screen of questions, with a panel under them that follows the answers."""

import asyncio
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from ....data.table.errors import GsrunError
from ...core.options import Option, Settings
from ...report.blocks import Block
from ..refusals import under_field
from ..widgets.fields import Field, unanswered
from ..widgets.keybar import Key
from ..widgets.look import plain, sentence
from ..widgets.views import Panel
from .page import BACK, NEXT, Header, StepPage
from .work import in_thread

_KEYS = (
    "Enter accepts the screen, or after a change goes to the next question. ↑↓ move between questions and ←→ "
    "between choices. PgUp and PgDn scroll the panel. F5 accepts all that remains and runs."
)


@dataclass(frozen=True)
class Questions:
    """Its functions may be slow, and run off the screen's thread."""

    title: str
    options: Sequence[Option[Any]]
    offers: Callable[[Settings], Mapping[str, str]] = lambda settings: {}
    panel: Callable[[Settings], Sequence[Block]] = lambda settings: ()
    check: Callable[[Settings], object] = lambda settings: None
    # The names of the options that other answers on this screen make pointless. It must be quick.
    hidden: Callable[[Settings], Sequence[str]] = lambda settings: ()
    # From the fields as they stand to the options that they mean. It must be quick.
    settle: Callable[[Settings], Settings] = lambda settings: settings
    # For a list that may be given an item at a time, by its option's name: what to type next. It must be quick.
    prompts: Callable[[Settings], Mapping[str, str]] = lambda settings: {}


class Form(StepPage):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "enter"),
        Binding("escape", f"leave('{BACK}')"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
        Binding("pageup", "scroll_panel(-1)", priority=True),
        Binding("pagedown", "scroll_panel(1)", priority=True),
    ]

    def __init__(
        self, header: Header, questions: Questions, settings: Settings, offers: Mapping[str, str]
    ) -> None:
        super().__init__(header, questions.title)
        self.questions, self.settings = questions, settings
        width = min(max(len(option.question) for option in questions.options) + 2, 32)
        self.fields = [Field(o, settings, offers.get(o.name, ""), width) for o in questions.options]
        self._hide()

    def body(self) -> ComposeResult:
        yield VerticalScroll(*self.fields, id="fields", can_focus=False)
        yield Static(id="hint")
        yield Panel()

    def on_mount(self) -> None:
        self._shown[0].enter()
        self.on_descendant_focus()
        self.run_worker(self._follow(0), exclusive=True)

    @property
    def _shown(self) -> list[Field]:
        return [field for field in self.fields if field.asked]

    @property
    def _current(self) -> Field:
        around = self.focused.ancestors if self.focused else []
        return next((field for field in self._shown if field in around), self._shown[0])

    @property
    def _moves_on(self) -> bool:
        return self._current.edited and self._current is not self._shown[-1]

    @property
    def _prompt(self) -> str:
        return self.questions.prompts(self.settings).get(self._current.option.name, "")

    def keys(self) -> list[Key]:
        return [("enter", " Next " if self._moves_on or self._prompt else "Accept"), *super().keys()[1:]]

    def answers(self) -> list[tuple[str, str]]:
        """Those worth keeping in view: what was chosen or offered, but not every default."""
        return [
            # A question such as "Full degree (FD)" is known by its letters from here on.
            (re.sub(r".*\(([A-Z]+)\)$", r"\1", field.option.question), field.text)
            for field in self._shown
            if field.text not in ("", "auto", unanswered(field.option))
            and not field.option.name.startswith("_")
        ]

    def explanation(self) -> tuple[str, str]:
        option = self._current.option
        several = " Put ; between several answers." if option.repeat else ""
        flag = f" On the command line this is {option.flag}." if not option.name.startswith("_") else ""
        return option.question, f"{option.explain or sentence(option.help)}{several}{flag}\n\n{_KEYS}"

    def on_descendant_focus(self) -> None:
        for field in self.fields:
            field.set_class(field is self._current, "current")
        option = self._current.option
        several = " Put ; between several." if option.repeat and option.choices else ""
        # Choices show their default, and under another name than the command line's.
        hint = re.sub(r" \(default: .*\)$", "", option.help) if option.choices else option.help
        self.query_one("#hint", Static).update(plain(sentence(hint) + several))
        self.refresh_keys()

    def _hide(self) -> None:
        hidden = self.questions.hidden(self.settings)
        for field in self.fields:
            field.display = field.asked = field.option.name not in hidden

    def _collect(self) -> GsrunError | None:
        """Takes up every answer that can be understood, and returns the first that cannot."""
        errors = []
        for field in self.fields:
            field.sync()
            try:
                cleared = self.settings.set(field.option, None)
                self.settings = field.apply(cleared) if field.asked else cleared
            except GsrunError as error:
                errors.append(error)
        return errors[0] if errors else None

    def on_field_edited(self) -> None:
        self._current.complain("")
        self._collect()
        self._hide()
        self._collect()
        if not self._prompt:
            self.on_descendant_focus()
        self.refresh_keys()
        self.run_worker(self._follow(0.25), exclusive=True)

    async def _follow(self, pause: float) -> None:
        await asyncio.sleep(pause)
        questions = self.questions
        settings = questions.settle(self.settings)
        # A half-typed answer often makes no sense. The last panel stays until Enter asks for a verdict.
        with suppress(GsrunError):
            offers = await in_thread(lambda: questions.offers(settings))
            for field in self.fields:
                field.offer(offers.get(field.option.name, ""))
        with suppress(GsrunError):
            blocks = await in_thread(lambda: questions.panel(settings))
            for panel in self.query(Panel):  # none, if the page is closing
                panel.show(blocks)

    def complain(self, error: GsrunError) -> None:
        culprit = next((f for f in self._shown if f.option.name == error.option), self._current)
        message = under_field(str(error), culprit.option.flag)
        for field in self.fields:
            field.complain(message if field is culprit else "")
        culprit.enter()
        culprit.call_after_refresh(culprit.scroll_visible, animate=False)

    def on_input_submitted(self) -> None:
        self.action_enter()

    def action_enter(self) -> None:
        field, error = self._current, self._collect()
        self._hide()
        if error and error.option == field.option.name:
            self.complain(error)
        elif self._prompt:
            field.go_on()
            self.query_one("#hint", Static).update(plain(self._prompt, "title"))
        elif self._moves_on:
            field.edited = False
            self.set_focus(None)
            self._shown[self._shown.index(field) + 1].enter()
        else:
            self.action_leave(NEXT)

    def action_leave(self, move: str) -> None:
        if (error := self._collect()) and move != BACK:
            self.complain(error)
        else:
            self.action_move(move)

    def action_scroll_panel(self, pages: int) -> None:
        panel = self.query_one(Panel)
        panel.scroll_relative(y=pages * max(panel.size.height - 2, 1), animate=False)
