"""A few choices in a row."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from .look import plain


class Radio(Widget, can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("left", "turn(-1)"), Binding("right,space", "turn(1)")]

    class Changed(Message):
        pass

    def __init__(self, choices: Mapping[str, str], value: str) -> None:
        super().__init__()
        self.choices, self.value = dict(choices), value
        self._word = ""  # as far as it has been typed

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

    def _begun_by(self, text: str) -> list[int]:
        spellings = [(value.lower(), label.lower()) for value, label in self.choices.items()]
        return [at for at, names in enumerate(spellings) if any(name.startswith(text) for name in names)]

    def on_key(self, event: events.Key) -> None:
        """A word picks the choice that it spells, and a letter the next one that starts with it."""
        character = (event.character or "").lower() if event.is_printable else ""
        spelt = self._begun_by(self._word + character) if self._word and character else []
        if spelt:
            self._word += character
            event.stop()
            self._pick(spelt[0])
            return
        self._word = character.strip()
        if self._word and (found := self._begun_by(self._word)):
            later = [at for at in found if self.value in list(self.choices)[:at]]
            self._pick((later or found)[0])

    def on_click(self, event: events.Click) -> None:
        self._pick(bisect_right(self._places(self.size.width), (event.y, event.x)) - 1)
