"""The line of keys at the foot of the screen. A click on one presses it."""

from collections.abc import Sequence

from rich.text import Text
from textual import events
from textual.widget import Widget

from .look import STYLES

Key = tuple[str, str]  # Textual's name for it, and what it does
_NAMES = {"escape": "Esc", "ctrl+c": "^C", "down": "↑↓", "right": "←→"}


def key_name(key: str) -> str:
    return _NAMES.get(key, key.capitalize())


class KeyBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, keys: Sequence[Key], id: str | None = None) -> None:
        super().__init__(id=id)
        self._keys = keys
        self._ends: list[int] = []

    def show(self, keys: Sequence[Key]) -> None:
        self._keys = keys
        self.refresh()

    def render(self) -> Text:
        names = [key_name(key) for key, _ in self._keys]
        needed = sum(len(name) + len(does) + 4 for name, (_, does) in zip(names, self._keys, strict=True))
        gap = " " if needed <= self.size.width else ""
        text = Text(no_wrap=True, overflow="crop")
        self._ends = []
        for name, (_, does) in zip(names, self._keys, strict=True):
            text.append(f" {name}{gap}", STYLES["key"]).append(f" {does} ", STYLES["chosen"])
            self._ends.append(len(text))
        return text

    def on_click(self, event: events.Click) -> None:
        for end, (key, _) in zip(self._ends, self._keys, strict=True):
            if event.x < end:
                self.app.simulate_key(key)
                return
