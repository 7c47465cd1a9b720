"""The names of the results' tabs, as many as fit around the current one."""

from bisect import bisect_right
from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.widget import Widget

from .look import plain


class TabBar(Widget):
    ALLOW_SELECT = False

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.names, self.current = names, 0
        self._first = 0  # that is in view
        self._ends: list[int] = []

    def _in_view(self, labels: Sequence[str]) -> range:
        def fits(tabs: range) -> bool:
            arrows = 0 if len(tabs) == len(labels) else len("◄  ►")
            return sum(cell_len(labels[at]) for at in tabs) + arrows <= self.size.width

        self._first = min(self._first, self.current)
        while self._first < self.current and not fits(range(self._first, self.current + 1)):
            self._first += 1
        stops = range(len(labels), self.current, -1)
        stop = next((stop for stop in stops if fits(range(self._first, stop))), self.current + 1)
        return range(self._first, stop)

    def render(self) -> Text:
        labels = [f"{number} {name} " for number, name in enumerate(self.names, 1)]
        if cell_len(" ".join(labels)) < self.size.width:
            labels = [f" {label}" for label in labels]
        tabs = self._in_view(labels)
        text, self._ends = Text("◄ " if tabs.start else "", no_wrap=True, overflow="crop"), []
        for at in tabs:
            text.append(plain(labels[at], "chosen" if at == self.current else ""))
            self._ends.append(text.cell_len)
        return text.append(" ►" if tabs.stop < len(labels) else "")

    async def on_click(self, event: events.Click) -> None:
        on_arrow = self._first > 0 and event.x < 2
        tab = self._first - 1 if on_arrow else self._first + bisect_right(self._ends, event.x)
        await self.run_action(f"screen.tab({tab})")
