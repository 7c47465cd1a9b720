"""The names of the results' tabs, shortened as far as the width demands."""

from bisect import bisect_right
from collections.abc import Sequence

from rich.text import Text
from textual import events
from textual.widget import Widget

from .look import plain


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
        await self.run_action(f"screen.tab({bisect_right(self._ends, event.x)})")
