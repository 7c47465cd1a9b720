"""A page of questions, with a panel under them that follows the answers."""

import asyncio
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from ....data.table.errors import GsrunError
from ...core.options import Option, Settings
from ...core.program import Pick
from ...report.blocks import Block
from ..widgets.background import in_thread
from ..widgets.fields import Field, LineField, field_for, unanswered
from ..widgets.keybar import Key
from ..widgets.look import plain, sentence
from ..widgets.views import Panel
from .page import Answers, Context, Move, StepPage

_TYPING_PAUSE = 0.25  # seconds; the panel is not redrawn for every letter
_WIDEST_LABEL = 32
_KEYS = (
    "Enter accepts the screen, or after a change goes to the next question. ↑↓ and Tab move between "
    "questions, and ←→ between choices. PgUp and PgDn scroll the panel, and Ctrl with ←→ scrolls it "
    "sideways. F5 accepts all that remains and runs."
)


@dataclass(frozen=True)
class Offers:
    """What the questions propose, by option name."""

    texts: Mapping[str, str] = field(default_factory=dict)
    lists: Mapping[str, Pick] = field(default_factory=dict)


@dataclass(frozen=True)
class Questions:
    """Its functions may be slow, and run off the screen's thread."""

    title: str
    options: Sequence[Option[Any]]
    offers: Callable[[Settings], Mapping[str, str]] = lambda settings: {}
    panel: Callable[[Settings], Sequence[Block]] = lambda settings: ()
    check: Callable[[Settings], object] = lambda settings: None
    lists: Callable[[Settings], Mapping[str, Pick]] = lambda settings: {}
    # The names of the options that other answers on this screen make pointless. It must be quick.
    hidden: Callable[[Settings], Sequence[str]] = lambda settings: ()
    # From the fields as they stand to the options that they mean. It must be quick.
    settle: Callable[[Settings], Settings] = lambda settings: settings
    # For a series that may be given an item at a time, by its option's name: what to type next. It must be quick.
    prompts: Callable[[Settings], Mapping[str, str]] = lambda settings: {}

    def proposed(self, settings: Settings, before: Offers | None = None) -> Offers:
        """What cannot be worked out from these answers stays as it was before."""
        texts, lists = (before.texts, before.lists) if before else ({}, {})
        with suppress(GsrunError):
            texts = self.offers(settings)
        with suppress(GsrunError):
            lists = self.lists(settings)
        return Offers(texts, lists)


def _short_label(question: str) -> str:
    """A question such as "Full degree (FD)" is known by its letters from then on."""
    letters = question.removesuffix(")").rpartition("(")[2]
    return letters if letters.isupper() else question


class Form(StepPage[Settings]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "enter"),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
        Binding("pageup", "scroll_panel(0, -1)", priority=True),
        Binding("pagedown", "scroll_panel(0, 1)", priority=True),
        Binding("ctrl+left", "scroll_panel(-1, 0)", priority=True),
        Binding("ctrl+right", "scroll_panel(1, 0)", priority=True),
    ]

    def __init__(
        self, context: Context, questions: Questions, settings: Settings, offers: Offers, first: str = ""
    ) -> None:
        """The cursor starts at the option named `first`."""
        super().__init__(context, questions.title)
        self._questions, self._settings, self._offers, self._first = questions, settings, offers, first
        width = min(max(len(option.question) for option in questions.options) + 2, _WIDEST_LABEL)
        self._fields = [
            field_for(
                option, settings, offers.texts.get(option.name, ""), width, offers.lists.get(option.name)
            )
            for option in questions.options
        ]
        self._hide()

    def body(self) -> ComposeResult:
        yield VerticalScroll(*self._fields, id="fields", can_focus=False)
        yield Static(id="hint")
        yield Panel((), self._worded)

    def on_mount(self) -> None:
        self.set_focus((self._named(self._first) or self._shown[0]).control)
        self.on_descendant_focus()
        self.in_background(partial(self._follow, 0))

    @property
    def value(self) -> Settings:
        return self._questions.settle(self._settings)

    @property
    def _shown(self) -> list[Field]:
        return [field for field in self._fields if field.asked]

    def _named(self, name: str | None) -> Field | None:
        return next((field for field in self._shown if field.option.name == name), None)

    @property
    def _current(self) -> Field:
        return next((field for field in self._shown if field.control is self.focused), self._shown[0])

    @property
    def _moves_on(self) -> bool:
        return self._current.edited and self._current is not self._shown[-1]

    @property
    def _prompt(self) -> str:
        return self._questions.prompts(self._settings).get(self._current.option.name, "")

    def bar_keys(self) -> list[Key]:
        return [("enter", " Next " if self._moves_on or self._prompt else "Accept"), *super().bar_keys()[1:]]

    def answers(self) -> Answers:
        """What was chosen or offered, but not every default."""
        return [
            (_short_label(field.option.question), field.text)
            for field in self._shown
            if field.text not in ("", "auto", unanswered(field.option))
            and not field.option.name.startswith("_")
        ]

    def _worded(self, text: str) -> str:
        return self.context.wording.keyless.text(text)

    def explanation(self) -> tuple[str, str]:
        option = self._current.option
        text = self._worded(option.explain) or sentence(self._worded(option.help))
        several = " Put ; between several answers." if option.repeat else ""
        return option.question, f"{text}{several}\n\n{_KEYS}"

    def on_descendant_focus(self) -> None:
        current = self._current
        for each in self._fields:
            each.set_class(each is current, "current")
        hint = self._worded(current.option.help)
        if current.option.choices:
            # Choices show their default, and under another name than the command line's.
            hint = hint.partition(" (default: ")[0]
        self.query_one("#hint", Static).update(plain(f"{sentence(hint)}\n{current.keys_hint}".strip()))
        current.call_after_refresh(current.scroll_visible, animate=False)
        self.refresh_keys()

    def _hide(self) -> None:
        hidden = self._questions.hidden(self._settings)
        for each in self._fields:
            each.display = each.asked = each.option.name not in hidden

    def _collect(self) -> GsrunError | None:
        """Takes up every answer that can be understood, and returns the first that cannot."""
        errors = []
        for each in self._fields:
            each.sync()
            try:
                cleared = self._settings.set(each.option, None)
                self._settings = each.apply(cleared) if each.asked else cleared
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
        self.in_background(partial(self._follow, _TYPING_PAUSE))

    async def _follow(self, pause: float) -> None:
        await asyncio.sleep(pause)
        questions, settings = self._questions, self.value
        # A half-typed answer often makes no sense. The last panel stays until Enter asks for a verdict.
        with suppress(GsrunError):
            self._offers = await in_thread(lambda: questions.proposed(settings, self._offers))
            for each in self._fields:
                name = each.option.name
                each.follow(self._offers.texts.get(name, ""), self._offers.lists.get(name))
            blocks = await in_thread(lambda: questions.panel(settings))
            for panel in self.query(Panel):  # none, if the page is closing
                panel.show(blocks)

    def complain(self, error: GsrunError) -> None:
        culprit = self._named(error.option) or self._current
        message = self.context.wording.text(error.message, [each.option.name for each in self._shown])
        for each in self._fields:
            each.complain(message if each is culprit else "")
        self.set_focus(culprit.control)
        culprit.call_after_refresh(culprit.scroll_visible, animate=False)

    def on_input_submitted(self) -> None:
        self.action_enter()

    def action_enter(self) -> None:
        current = self._current
        current.confirm()
        error = self._collect()
        self._hide()
        if error and error.option == current.option.name:
            self.complain(error)
        elif self._prompt and isinstance(current, LineField):
            current.go_on()
            self.query_one("#hint", Static).update(plain(self._prompt, "title"))
        elif self._moves_on:
            current.edited = False
            self.set_focus(self._shown[self._shown.index(current) + 1].control)
        else:
            self.leave(Move.NEXT)

    def leave(self, move: Move) -> None:
        if move is Move.RUN:
            self._current.confirm()
        if (error := self._collect()) and move is not Move.BACK:
            self.complain(error)
        else:
            super().leave(move)

    def action_scroll_panel(self, across: int, down: int) -> None:
        panel = self.query_one(Panel)
        width, height = panel.size
        panel.scroll_relative(across * (width // 2), down * max(height - 3, 1), animate=False)


class SideForm(Form):
    """Questions that stand over the results, and lead nowhere but back to them."""

    @property
    def _moves_on(self) -> bool:
        """The first question is the one that matters, so Enter there accepts, changed or not."""
        return self._current is not self._shown[0] and super()._moves_on

    def bar_keys(self) -> list[Key]:
        return [super().bar_keys()[0], ("escape", "Back"), ("f1", "Help")]

    @asynccontextmanager
    async def over(self, app: App[Any]) -> AsyncIterator[None]:
        await app.push_screen(self)
        yield
        await app.pop_screen()

    @property
    def may_be_passed(self) -> bool:
        return False

    def leave(self, move: Move) -> None:
        if move.accepts or move is Move.BACK:
            super().leave(move)
