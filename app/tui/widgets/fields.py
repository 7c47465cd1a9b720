"""One question on a form: a line to type on, a row of choices, or both."""

from collections.abc import Mapping
from typing import Any, ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, Static

from ...core.options import Option, Settings
from .look import plain


def typed(option: Option[Any], settings: Settings) -> str:
    """An answer as it stands in its field."""
    return "" if settings[option] in (None, ()) else "; ".join(option.texts(settings[option]))


def unanswered(option: Option[Any]) -> str:
    return typed(option, Settings()) or ("none" if "none" in option.choices else "")


class Radio(Widget, can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("left", "turn(-1)"), Binding("right,space", "turn(1)")]

    class Changed(Message):
        pass

    def __init__(self, choices: Mapping[str, str], value: str) -> None:
        super().__init__()
        self.choices, self.value = dict(choices), value

    def _places(self, width: int) -> list[tuple[int, int]]:
        """Where each choice starts. A choice is never split between two lines."""
        places, x, y = [], 0, 0
        for label in self.choices.values():
            if x and x + len(label) + 4 > width:
                x, y = 0, y + 1
            places.append((y, x))
            x += len(label) + 6
        return places

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return self._places(width)[-1][0] + 1

    def render(self) -> Text:
        text = Text(no_wrap=True, overflow="ellipsis")
        for (y, x), (value, label) in zip(self._places(self.size.width), self.choices.items(), strict=True):
            text.append("  " if x else "\n" if y else "")
            if value == self.value:
                text.append(plain(f"(•) {label}", "chosen" if self.has_focus else "heading"))
            else:
                text.append(plain(f"( ) {label}"))
        return text

    def _pick(self, index: int) -> None:
        self.value = list(self.choices)[index % len(self.choices)]
        self.refresh()
        self.post_message(self.Changed())

    def action_turn(self, by: int) -> None:
        values = list(self.choices)
        self._pick(values.index(self.value) + by if self.value in values else 0)

    def on_key(self, event: events.Key) -> None:
        """A letter picks the next choice that starts with it, as y and n do."""
        if event.character and event.character.isalnum():
            labels = [label.lower() for label in self.choices.values()]
            found = [i for i, label in enumerate(labels) if label.startswith(event.character.lower())]
            later = [i for i in found if self.value in list(self.choices)[:i]]
            if found:
                self._pick((later or found)[0])

    def on_click(self, event: events.Click) -> None:
        self._pick(sum(place <= (event.y, event.x) for place in self._places(self.size.width)) - 1)


class Field(Vertical):
    """An offer stands in the field like an answer, but leaves the option unset until it is changed."""

    class Edited(Message):
        pass

    def __init__(self, option: Option[Any], settings: Settings, offer: str, label_width: int) -> None:
        super().__init__()
        self.option, self._label_width = option, label_width
        self._given = option in settings
        self._offer = offer or unanswered(option)
        self.text = typed(option, settings) if self._given else self._offer
        self.asked = True
        self.edited = False  # since Enter was last pressed here
        self._radio = Radio(self._choices(), self.text) if option.choices else None
        self._input = None
        if option.repeat or not option.choices:
            self._input = Input(plain(self.text).plain, compact=True)
        self._shown = plain(self.text).plain
        self._error = Static(classes="error")
        self._error.display = False

    def _choices(self) -> dict[str, str]:
        choices = dict(self.option.choices)
        if self.option.repeat:
            return choices
        if self._offer not in choices:
            choices = {self._offer: self._offer or "none", **choices}
        return choices if self.text in choices else {**choices, self.text: self.text}

    def compose(self) -> ComposeResult:
        with Horizontal(classes="row"):
            label = Static(plain(self.option.question), classes="label")
            label.styles.width = self._label_width
            yield label
            line: Widget | None = self._input
            if self._radio and self._input:
                line = Horizontal(Static("or type"), self._input, classes="own")
            yield Vertical(*(each for each in (self._radio, line) if each), classes="answer")
        yield self._error

    def enter(self) -> None:
        (self._radio or self._input or self).focus()

    def apply(self, settings: Settings) -> Settings:
        if not self._given and self.text == self._offer:
            return settings.set(self.option, None)
        if self.option.repeat:
            return settings.set(self.option, [item for item in self.text.split(";") if item.strip()])
        offered_label = self._radio and self.text == self._offer and self.text not in self.option.choices
        return settings.set(self.option, None if offered_label else self.text)

    def offer(self, offer: str) -> None:
        """Follows a new offer, unless the user has answered."""
        offer = offer or unanswered(self.option)
        if not self._given and offer != self._offer:
            self._offer = offer
            self._show(offer)

    def _show(self, text: str) -> None:
        self.text, self._shown = text, plain(text).plain
        if self._input:
            self._input.value = self._shown
            self._input.select_all()
        if self._radio:
            self._radio.choices, self._radio.value = self._choices(), text
            self._radio.refresh(layout=True)

    def go_on(self) -> None:
        """Leaves the cursor where the next item of a list belongs."""
        if self._input:
            self.text = self._shown = self._input.value = self._shown.rstrip(", ") + ", "
            self._input.action_end()

    def complain(self, message: str) -> None:
        self._error.update(plain(message))
        self._error.display = bool(message)
        if message and self._input:
            self._input.select_all()

    def _edit(self, text: str) -> None:
        self.text, self._given, self.edited = text, True, True
        self.post_message(self.Edited())

    def sync(self) -> None:
        """Takes up what was typed. Enter can overtake the message that says so."""
        if self._input and self._input.value != self._shown:
            self._shown = self._input.value
            self._edit(self._shown)
            if self._radio:
                self._radio.value = self.text
                self._radio.refresh()
        elif self._radio and self._radio.value != self.text:
            self._show(self._radio.value)
            self._edit(self.text)

    def on_input_changed(self) -> None:
        self.sync()

    def on_radio_changed(self) -> None:
        self.sync()
